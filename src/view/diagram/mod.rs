//! Instructions against cycles.

mod line;
pub mod svg;
pub mod text;

pub(super) use line::Line;
