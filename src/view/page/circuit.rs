//! What the playground shows of a stand-alone circuit: its gates, and their values.

use serde::Serialize;

use super::design::{self, Expr, Offsets, Signal};
use crate::datapath::{Circuit, Driver};
use crate::hcl::ExprId;
use crate::netlist::NodeId;

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct CircuitData {
    text: String,
    signals: Vec<CircuitSignal>,
    exprs: Vec<Expr>,
    /// Each signal's, and then those inside definitions.
    values: Vec<String>,
    has_clock: bool,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
struct CircuitSignal {
    #[serde(flatten)]
    signal: Signal,
    is_input: bool,
}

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
    pub fn data(&self, values: &[u64]) -> CircuitData {
        let circuit = self.circuit;
        let offsets = Offsets::new(circuit.source.text());
        let signal = |id| CircuitSignal {
            signal: design::describe_signal(circuit, &offsets, id),
            is_input: circuit.signals[id].driver == Driver::Input,
        };
        let text = |&value: &u64| circuit.word.signed(value).to_string();
        let netlist = &circuit.netlist;
        CircuitData {
            text: circuit.source.text().to_owned(),
            signals: circuit.signal_ids().map(signal).collect(),
            exprs: design::describe_exprs(circuit, &offsets, &self.inner),
            values: values.iter().map(text).collect(),
            has_clock: !netlist.registers.is_empty() || !netlist.memories.is_empty(),
        }
    }
}
