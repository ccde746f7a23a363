//! Compiles a netlist to machine code with Cranelift.
//!
//! There are two kinds of code, from one generator. The general loop computes any cycle. A long
//! run also gets code that is specialised to the control states that it keeps coming back to.

mod chart;
mod circuit;
mod flow;
mod lower;
mod native;
mod partial;
mod roles;
mod specialist;
mod survey;
#[cfg(test)]
mod tests;
mod tiers;

pub use tiers::{Jit, Policy};
