//! Counts gates and flip-flops.

use std::collections::BTreeMap;

use super::{Gate, Network, Subject};
use crate::datapath::Stage;
use crate::netlist::BlockId;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Size {
    pub gates: u64,
    pub flip_flops: u64,
}

/// A gate that two blocks share is counted in one, so each list sums to the total. Those with
/// nothing are left out.
#[derive(Debug, Default)]
pub struct Area {
    pub total: Size,
    pub by_stage: BTreeMap<Stage, Size>,
    pub by_block: BTreeMap<BlockId, Size>,
}

impl Area {
    pub(super) fn new(subject: Subject, network: &Network, stages: &[Stage]) -> Self {
        let mut area = Self::default();
        for ((&gate, &owner), &stage) in network.gates.iter().zip(&network.owners).zip(stages) {
            if gate.is_logic() || matches!(gate, Gate::FlipFlop { .. }) {
                let block = subject.circuit.netlist.nodes[owner].origin.block;
                for size in [
                    &mut area.total,
                    area.by_stage.entry(stage).or_default(),
                    area.by_block.entry(block).or_default(),
                ] {
                    *if gate.is_logic() { &mut size.gates } else { &mut size.flip_flops } += 1;
                }
            }
        }
        area
    }
}
