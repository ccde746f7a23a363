//! Signals and their values, in terms of the design's text.

use crate::datapath::{Circuit, SignalId};
use crate::source::Table;
use crate::trace::Lead;

/// `d_srcA = %rax`
pub fn equation(circuit: &Circuit, signal: SignalId, value: u64) -> String {
    let signal = &circuit.signals[signal];
    format!("{} = {}", signal.name, circuit.show(signal.kind, value))
}

pub fn table(circuit: &Circuit, leads: &[Lead]) -> Table {
    let source = &circuit.source;
    let mut table = Table::new(2, &[]);
    for lead in leads {
        table.row([
            source.place(lead.span),
            format!("cycle {}", lead.cycle),
            equation(circuit, lead.signal, lead.value),
            source.excerpt(lead.span, 90),
        ]);
    }
    table
}
