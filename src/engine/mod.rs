//! Evaluates a netlist cycle by cycle. No engine knows what the netlist is a circuit of.

mod gate_level;
mod interface;
mod interpreter;
#[cfg(feature = "jit")]
mod jit;
#[cfg(test)]
pub mod reference;
mod rounds;
mod schedule;
mod scheduler;
mod state;
mod tabulate;
#[cfg(test)]
mod tests;

pub use gate_level::for_packed_gates;
pub use interface::{Engine, EngineKind, Watch};
pub use interpreter::Interpreter;
pub use state::State;
