//! The commands about the circuit itself.

pub mod compare;
pub mod graph;
mod input;
pub mod logisim;
pub mod timing;
pub mod verilog;
