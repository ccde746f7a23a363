//! Runs a netlist on unknown values, and asks a SAT solver about the result. Like an engine, it
//! does not know what the netlist is a circuit of.

mod applications;
mod arithmetic;
mod claim;
mod comparisons;
mod formula;
mod rewiring;
mod solver;
mod system;
mod tables;
#[cfg(test)]
mod tests;
mod unrolling;
mod value;
mod words;

pub use arithmetic::constant;
pub use claim::always_holds;
pub use formula::{Bit, Cnf, Formula};
pub use solver::{Answer, Assignment, Solver};
pub use system::{Matching, Reach, System};
pub use unrolling::{Start, Unrolling};
pub use words::Precision;
