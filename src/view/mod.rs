//! Pictures of a run: pipeline diagrams, stage tables and the interactive page.

pub mod diagram;
mod markup;
pub mod page;
pub mod picture;
mod schematic;
pub mod stages;
pub mod watch;
