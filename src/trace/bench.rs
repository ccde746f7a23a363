use crate::datapath::{Circuit, SignalId};
use crate::engine::{Engine, Interpreter, Watch};
use crate::netlist::{BlockKind, Builder, NodeId, Op};

/// A stand-alone circuit with its inputs to hand.
pub struct Bench<'a> {
    circuit: &'a Circuit,
    engine: Interpreter,
}

impl<'a> Bench<'a> {
    pub fn new(circuit: &'a Circuit) -> Self {
        let mut builder = Builder::extending(circuit.netlist.clone(), "bench", BlockKind::Probe);
        let stop = builder.constant(0);
        let netlist = builder.finish().expect("a constant makes no loop");
        let nodes: Vec<NodeId> = circuit.signals.iter().map(|signal| signal.node).collect();
        Self { circuit, engine: Interpreter::new(&netlist, &Watch { stop, nodes: &nodes }) }
    }

    /// Each value must fit its input.
    pub fn set(&mut self, inputs: &[(SignalId, u64)]) {
        self.engine.edit(&mut |state| {
            for &(signal, value) in inputs {
                if let Op::Input(index) = self.circuit.netlist.nodes[self.circuit.signals[signal].node].op {
                    state.inputs[index as usize] = value;
                }
            }
        });
    }

    pub fn clock(&mut self) {
        self.engine.advance(1);
    }

    pub fn value(&self, signal: SignalId) -> u64 {
        self.engine.value(self.circuit.signals[signal].node)
    }
}
