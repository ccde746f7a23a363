//! The list of datapaths.

use std::fmt;

use super::builder::CircuitBuilder;
use super::{Ports, pipe, seq};
use crate::isa::InstructionSet;

/// The hardware that a design is the control logic of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Datapath {
    /// One instruction in each cycle.
    Seq,
    /// SEQ, with the PC computed at the start of a cycle.
    SeqPlus,
    /// The five-stage pipeline.
    Pipe,
}

impl Datapath {
    pub(super) const ALL: [Self; 3] = [Self::Pipe, Self::Seq, Self::SeqPlus];

    /// As flags, settings and JSON spell it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Seq => "seq",
            Self::SeqPlus => "seq+",
            Self::Pipe => "pipe",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|datapath| datapath.name().eq_ignore_ascii_case(name))
    }

    pub(super) fn build(self, isa: &InstructionSet, memory_size: usize) -> (CircuitBuilder, Ports) {
        let mut circuit = CircuitBuilder::new(isa);
        let ports = match self {
            Self::Seq => seq::build(&mut circuit, memory_size, false),
            Self::SeqPlus => seq::build(&mut circuit, memory_size, true),
            Self::Pipe => pipe::build(&mut circuit, memory_size),
        };
        (circuit, ports)
    }
}

impl fmt::Display for Datapath {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.name().to_uppercase())
    }
}
