//! Evaluates a netlist cycle by cycle. No engine knows what the netlist is a circuit of.

mod interface;
mod interpreter;
#[cfg(feature = "jit")]
mod jit;
mod plan;
mod planner;
#[cfg(test)]
pub mod reference;
mod state;
mod tabulate;
#[cfg(test)]
mod tests;

pub use interface::{Engine, EngineKind, Watch};
pub use interpreter::Interpreter;
pub use state::State;
