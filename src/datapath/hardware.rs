//! A processor or a stand-alone circuit, as hardware to measure, draw or export.

use super::{Circuit, Compiled, Design, Stage};
use crate::netlist::NodeId;

#[derive(Clone, Copy)]
pub struct Hardware<'a> {
    pub circuit: &'a Circuit,
    /// `None` for a stand-alone circuit.
    pub design: Option<&'a Design>,
}

impl<'a> From<&'a Design> for Hardware<'a> {
    fn from(design: &'a Design) -> Self {
        Self {
            circuit: design.built.as_deref().unwrap_or(design),
            design: Some(design),
        }
    }
}

impl<'a> From<&'a Compiled> for Hardware<'a> {
    fn from(compiled: &'a Compiled) -> Self {
        match compiled {
            Compiled::Processor(design) => Self::from(&**design),
            Compiled::StandAlone(circuit) => Self {
                circuit,
                design: None,
            },
        }
    }
}

impl Hardware<'_> {
    /// What can be seen from outside, besides the memories. Logic that affects none of it is not
    /// built.
    pub fn outputs(self) -> Vec<NodeId> {
        let signals = &self.circuit.signals;
        match self.design {
            Some(design) => vec![
                signals[design.ports.status].node,
                signals[design.ports.flags.value].node,
                design.ports.stop,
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
