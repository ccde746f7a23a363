//! The delays that lowering goes by when it lets late signals join a tree last. All are in picoseconds.

use super::Gate;
use crate::netlist::{Netlist, NodeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GateDelays {
    pub not: u64,
    pub and: u64,
    pub or: u64,
    pub xor: u64,
}

impl GateDelays {
    pub const STANDARD: Self = Self {
        not: 5,
        and: 10,
        or: 10,
        xor: 15,
    };

    /// It is 0 for all but logic.
    pub fn of(&self, gate: Gate) -> u64 {
        match gate {
            Gate::Not(_) => self.not,
            Gate::And(..) => self.and,
            Gate::Or(..) => self.or,
            Gate::Xor(..) => self.xor,
            Gate::Const(_)
            | Gate::Input { .. }
            | Gate::FlipFlop { .. }
            | Gate::Read(_)
            | Gate::Data { .. } => 0,
        }
    }
}

/// How long a node that reads a memory takes.
pub type ReadDelay<'a> = &'a dyn Fn(&Netlist, NodeId) -> u64;

/// The [`ReadDelay`] for gates that will not be timed.
pub fn instant_reads(_: &Netlist, _: NodeId) -> u64 {
    0
}
