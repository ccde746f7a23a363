//! Drawings for Graphviz: a whole design, one signal's logic, and gates.

mod blocks;
mod connections;
mod gates;
mod logic;
mod syntax;

pub use blocks::design;
pub use gates::{all_gates, signal_gates};
pub use logic::signal;
