//! A drawing of a design's datapath. What is drawn and what is joined come from the netlist alone;
//! a floor plan only says where the parts that every design has would stand in a textbook.

mod floor_plan;
mod geometry;
mod links;
mod model;
mod parts;
mod pins;
mod place;
mod router;
mod signals;
mod stages;
mod svg;
#[cfg(test)]
mod tests;
mod usage;
mod wires;

pub use model::{Link, Schematic, Source};
pub use svg::{Occupant, Snapshot};
