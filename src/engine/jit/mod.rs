//! Compiles a netlist to machine code with Cranelift.
//!
//! There are two kinds of code, from one generator. The general loop computes any cycle. A long
//! run also gets code that is specialised to the control states that it keeps coming back to.

mod codegen;
mod constant_bytes;
mod control_graph;
mod cost;
#[cfg(test)]
mod cost_tests;
mod emit;
mod native;
mod partial;
mod policy;
mod prepare;
mod recorder;
mod roles;
mod specialiser;
#[cfg(test)]
mod tests;
mod tiers;

pub use policy::Policy;
pub use tiers::Jit;
