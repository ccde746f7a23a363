//! Results as text and JSON: ours, and the classic tools'.

pub mod check;
pub mod classic;
mod classic_trace;
pub mod compare;
pub mod json;
mod places;
pub mod run;
mod table;
pub mod timing;
pub mod why;

pub use places::Places;
pub use table::{Align, Table};
