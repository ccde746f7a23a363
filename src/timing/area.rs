//! Counts gates and flip-flops.

use std::collections::BTreeMap;

use crate::datapath::Stage;
use crate::gates::{Gate, Network};
use crate::netlist::{BlockId, Netlist};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct CellCount {
    pub gates: u64,
    pub flip_flops: u64,
}

impl CellCount {
    fn add(&mut self, cell: Gate) {
        if cell.is_logic() {
            self.gates += 1;
        } else {
            self.flip_flops += 1;
        }
    }
}

/// A gate that two blocks share is counted in one, so each list sums to the total. Those with
/// nothing are left out.
#[derive(Debug, Default)]
pub struct Area {
    pub total: CellCount,
    pub by_stage: BTreeMap<Stage, CellCount>,
    pub by_block: BTreeMap<BlockId, CellCount>,
}

impl Area {
    /// `stages` is by net.
    pub(super) fn new(netlist: &Netlist, network: &Network, stages: &[Stage]) -> Self {
        let mut area = Self::default();
        for net in network.nets() {
            let cell = network.gates[net];
            if cell.is_logic() || matches!(cell, Gate::FlipFlop { .. }) {
                let block = netlist.nodes[network.owners[net.index()]].origin.block;
                area.total.add(cell);
                area.by_stage
                    .entry(stages[net.index()])
                    .or_default()
                    .add(cell);
                area.by_block.entry(block).or_default().add(cell);
            }
        }
        area
    }
}
