use super::{Adder, Network, TooLarge, lower};
use crate::datapath::{Circuit, Compiled, Design, Stage};
use crate::netlist::{NodeId, Op};
use crate::source::{Diagnostic, Rejection};

/// A processor or a stand-alone circuit, as hardware to measure, draw or export.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub circuit: &'a Circuit,
    pub design: Option<&'a Design>,
}

impl<'a> From<&'a Design> for Subject<'a> {
    fn from(design: &'a Design) -> Self {
        Self { circuit: design, design: Some(design) }
    }
}

impl<'a> From<&'a Compiled> for Subject<'a> {
    fn from(compiled: &'a Compiled) -> Self {
        match compiled {
            Compiled::Processor(design) => Self::from(&**design),
            Compiled::StandAlone(circuit) => Self { circuit, design: None },
        }
    }
}

impl Subject<'_> {
    /// What can be seen from outside, besides the memories. Logic that affects none of it is not built.
    pub fn outputs(self) -> Vec<NodeId> {
        match self.design {
            Some(design) => vec![design.wire("Stat"), design.wire("cc"), design.terminals.stop],
            None => self.circuit.signals.iter().map(|signal| signal.node).collect(),
        }
    }

    pub fn lower(self, adder: Adder) -> Result<Network, TooLarge> {
        lower(&self.circuit.netlist, &self.outputs(), adder)
    }

    pub fn refusal(self, error: TooLarge) -> Rejection {
        let note = "a 64-bit division alone takes tens of thousands";
        Rejection::new(&self.circuit.source, vec![Diagnostic::about_file(error).note(note)])
    }

    /// By block, the stage of its first signal.
    pub fn block_stages(self) -> Vec<Stage> {
        let netlist = &self.circuit.netlist;
        let mut stages = vec![Stage::Control; netlist.blocks.len()];
        for signal in self.circuit.signals.iter().rev() {
            stages[netlist.nodes[signal.node].origin.block.index()] = signal.stage;
        }
        stages
    }

    /// By net, the stage that it is counted in. A register counts in the stage that loads it, as
    /// that is whose time its gates take.
    pub(super) fn net_stages(self, network: &Network) -> Vec<Stage> {
        let Circuit { netlist, signals, banks, .. } = self.circuit;
        let (mut by_block, mut by_register) =
            (self.block_stages(), vec![Stage::Control; netlist.registers.len()]);
        for bank in banks {
            for field in bank.fields.iter().rev() {
                by_block[bank.block.index()] = signals[field.input].stage;
                by_register[field.register.index()] = signals[field.input].stage;
            }
        }
        let stage =
            |&owner: &NodeId| match netlist.nodes.get(owner.index()).map(|node| (node.op, node.origin)) {
                Some((Op::Register(id), _)) => by_register[id.index()],
                Some((_, origin)) => by_block[origin.block.index()],
                None => Stage::Control,
            };
        network.owners.iter().map(stage).collect()
    }
}
