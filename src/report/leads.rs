//! Signals and their values, in terms of the design's text.

use crate::datapath::{Circuit, SignalId};
use crate::isa::Radix;
use crate::source::Table;
use crate::trace::Lead;

/// `d_srcA = %rax`
pub fn equation(circuit: &Circuit, radix: Radix, signal: SignalId, value: u64) -> String {
    let signal = &circuit.signals[signal];
    let value = circuit.show_in(radix, signal.kind, value);
    format!("{} = {value}", signal.name)
}

pub fn table(circuit: &Circuit, radix: Radix, leads: &[Lead]) -> Table {
    let source = &circuit.source;
    let mut table = Table::new(2, &[]);
    for lead in leads {
        table.row([
            source.place(lead.span),
            format!("cycle {}", lead.cycle),
            equation(circuit, radix, lead.signal, lead.value),
            source.excerpt(lead.span, 90),
        ]);
    }
    table
}
