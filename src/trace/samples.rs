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
    next: u64,
    last: u64,
}

impl<'a> Samples<'a> {
    pub fn new(
        design: &'a Design,
        image: &'a [u8],
        kind: EngineKind,
        signals: &'a [SignalId],
        cycles: &RangeInclusive<u64>,
    ) -> Self {
        let nodes: Vec<NodeId> = signals
            .iter()
            .map(|&signal| design.signals[signal].node)
            .collect();
        let run = Run::watching(design, image, kind, |_| nodes.clone());
        Self {
            design,
            signals,
            run,
            nodes,
            next: *cycles.start(),
            last: *cycles.end(),
        }
    }
}

impl Iterator for Samples<'_> {
    /// A cycle, and each signal's value in it.
    type Item = (u64, Vec<u64>);

    fn next(&mut self) -> Option<Self::Item> {
        let edges = self.next - self.run.cycle();
        if self.next > self.last || self.run.advance(edges) < edges {
            return None;
        }
        self.next += 1;
        Some((
            self.run.cycle(),
            self.nodes
                .iter()
                .map(|&node| self.run.value(node))
                .collect(),
        ))
    }
}
