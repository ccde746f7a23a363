//! The processors. Each wires units together, and demands definitions from the HCL.

pub mod bare;
mod pipe;
mod purpose;
mod seq;

use std::fmt;

use self::bare::BareHardware;
use self::seq::PcUpdate;
use super::builder::CircuitBuilder;
use super::{Caches, Ports};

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
    /// Only the memories, the register file and the status. The design does all the rest.
    Bare,
}

/// A datapath before the file is plugged in.
pub(super) enum Built {
    Whole(Box<Ports>),
    /// Its ports depend on the file's own registers.
    Bare(BareHardware),
}

impl Datapath {
    /// Whether the book's simulators run it, and its figures and tables show it.
    pub(crate) fn is_in_book(self) -> bool {
        matches!(self, Self::Seq | Self::SeqPlus | Self::Pipe)
    }

    pub(super) const ALL: [Self; 4] = [Self::Pipe, Self::Seq, Self::SeqPlus, Self::Bare];

    /// As flags, settings and JSON spell it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Seq => "seq",
            Self::SeqPlus => "seq+",
            Self::Pipe => "pipe",
            Self::Bare => "bare",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|datapath| datapath.name().eq_ignore_ascii_case(name))
    }

    /// Adds this datapath's hardware to an empty circuit.
    pub(super) fn build(
        self,
        circuit: &mut CircuitBuilder,
        memory_size: usize,
        caches: Caches,
    ) -> Built {
        Built::Whole(Box::new(match self {
            Self::Seq => seq::build(circuit, memory_size, PcUpdate::Last),
            Self::SeqPlus => seq::build(circuit, memory_size, PcUpdate::First),
            Self::Pipe => pipe::build(circuit, memory_size, caches),
            Self::Bare => return Built::Bare(BareHardware::new(circuit, memory_size)),
        }))
    }
}

impl fmt::Display for Datapath {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Bare => f.write_str(self.name()),
            _ => f.write_str(&self.name().to_uppercase()),
        }
    }
}
