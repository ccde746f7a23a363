//! A processor or a stand-alone circuit, as hardware to measure, draw or export.
//!
//! Those uses know no signal, unit or memory by its name, and no datapath: they ask here.

use super::{Circuit, Compiled, Design, SignalId, Stage};
use crate::netlist::{Layout, Memory, Netlist, NodeId, Op};

#[derive(Clone, Copy)]
pub struct Hardware<'a> {
    pub circuit: &'a Circuit,
    /// `None` for a stand-alone circuit.
    pub design: Option<&'a Design>,
}

impl<'a> From<&'a Design> for Hardware<'a> {
    fn from(design: &'a Design) -> Self {
        Self { circuit: design, design: Some(design) }
    }
}

impl<'a> From<&'a Compiled> for Hardware<'a> {
    fn from(compiled: &'a Compiled) -> Self {
        match compiled {
            Compiled::Processor(design) => Self::from(&**design),
            Compiled::StandAlone(circuit) => Self { circuit, design: None },
        }
    }
}

impl Design {
    pub fn status_output(&self) -> SignalId {
        self.hardware("Stat")
    }

    pub fn flags_output(&self) -> SignalId {
        self.hardware("cc")
    }

    /// The cycles that an instruction takes if it never waits.
    pub fn latency_in_cycles(&self) -> u64 {
        self.datapath.pick(1, 5)
    }
}

impl Hardware<'_> {
    /// What can be seen from outside, besides the memories. Logic that affects none of it is not built.
    pub fn outputs(self) -> Vec<NodeId> {
        let signals = &self.circuit.signals;
        match self.design {
            Some(design) => vec![
                signals[design.status_output()].node,
                signals[design.flags_output()].node,
                design.terminals.stop,
            ],
            None => signals.iter().map(|signal| signal.node).collect(),
        }
    }

    /// By block, the stage of its first signal.
    pub fn block_stages(self) -> Vec<Stage> {
        let netlist = &self.circuit.netlist;
        let mut stages = vec![Stage::Control; netlist.blocks.len()];
        for signal in self.circuit.signals.iter().rev() {
            let block = netlist.nodes[signal.node].origin.block;
            stages[block.index()] = signal.stage;
        }
        stages
    }
}

/// The unit that a read of a memory belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReadPortKind {
    InstructionMemory,
    DataMemory,
    RegisterFile,
    /// One that the design declares.
    Table,
}

impl ReadPortKind {
    /// `None` if the node is no read.
    pub fn of(netlist: &Netlist, node: NodeId) -> Option<Self> {
        let node = netlist.nodes[node];
        let Op::Read { memory, .. } = node.op else { return None };
        let unit = netlist.blocks[node.origin.block].name.as_str();
        Some(match (unit, netlist.memories[memory].layout) {
            ("instruction memory", _) => Self::InstructionMemory,
            ("register file", _) => Self::RegisterFile,
            (_, Layout::Bytes) => Self::DataMemory,
            (_, Layout::Words { .. }) => Self::Table,
        })
    }
}

pub fn is_register_file(memory: &Memory) -> bool {
    memory.name == "registers"
}
