//! What the playground shows of a stand-alone circuit: its gates, and their values.

use serde_json::{Value, json};

use super::design::{self, Offsets};
use crate::datapath::{Circuit, Driver};
use crate::hcl::ExprId;
use crate::netlist::NodeId;

pub struct CircuitPage<'a> {
    circuit: &'a Circuit,
    inner: Vec<ExprId>,
}

impl<'a> CircuitPage<'a> {
    pub fn new(circuit: &'a Circuit) -> Self {
        // There is only one cycle to record, so no gate is left out.
        let inner = design::smallest_gates(circuit, usize::MAX);
        Self { circuit, inner }
    }

    /// Each signal, and then the values inside definitions.
    pub fn nodes_shown(&self) -> Vec<NodeId> {
        let of_signals = self.circuit.signals.iter().map(|signal| signal.node);
        let inner = (self.inner.iter()).filter_map(|&expr| self.circuit.expr_node(expr));
        of_signals.chain(inner).collect()
    }

    /// `values` are those of [`CircuitPage::nodes_shown`].
    pub fn data(&self, values: &[u64]) -> Value {
        let circuit = self.circuit;
        let offsets = Offsets::new(circuit.source.text());
        let signal = |id| {
            let mut signal = design::describe_signal(circuit, &offsets, id);
            signal["isInput"] = (circuit.signals[id].driver == Driver::Input).into();
            signal
        };
        let text = |&value: &u64| circuit.word.signed(value).to_string();
        json!({
            "text": circuit.source.text(),
            "signals": Value::from_iter(circuit.signal_ids().map(signal)),
            "exprs": design::describe_exprs(circuit, &offsets, &self.inner),
            "values": Value::from_iter(values.iter().map(text)),
            "hasClock": !circuit.netlist.registers.is_empty() || !circuit.netlist.memories.is_empty(),
        })
    }
}
