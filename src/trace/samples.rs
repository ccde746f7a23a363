//! A few signals over many cycles, for tables and waveforms.

use std::ops::RangeInclusive;

use super::Run;
use crate::datapath::{Design, SignalId};
use crate::engine::EngineKind;
use crate::netlist::NodeId;

/// The values of some signals, cycle after cycle, in constant memory.
pub struct Samples<'a> {
    pub design: &'a Design,
    pub signals: &'a [SignalId],
    run: Run<'a>,
    nodes: Vec<NodeId>,
    next_cycle: u64,
    last_cycle: u64,
}

impl<'a> Samples<'a> {
    pub fn new(
        design: &'a Design,
        image: &'a [u8],
        kind: EngineKind,
        signals: &'a [SignalId],
        cycles: &RangeInclusive<u64>,
    ) -> Self {
        let nodes: Vec<NodeId> = signals.iter().map(|&signal| design.node(signal)).collect();
        let run = Run::watching(design, image, kind, |_| nodes.clone());
        Self {
            design,
            signals,
            run,
            nodes,
            next_cycle: *cycles.start(),
            last_cycle: *cycles.end(),
        }
    }
}

impl Iterator for Samples<'_> {
    /// A cycle, and each signal's value in it.
    type Item = (u64, Vec<u64>);

    fn next(&mut self) -> Option<Self::Item> {
        if self.next_cycle > self.last_cycle {
            return None;
        }
        let edges = self.next_cycle - self.run.cycle();
        let edges_given = self.run.advance(edges);
        if edges_given < edges {
            return None;
        }
        self.next_cycle += 1;
        let values = self.nodes.iter().map(|&node| self.run.value(node));
        Some((self.run.cycle(), values.collect()))
    }
}
