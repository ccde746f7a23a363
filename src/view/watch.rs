//! Chosen signals, cycle by cycle.

use std::io::{self, Write};

use crate::source::{Align, Table};
use crate::trace::Samples;

/// A long table repeats its heading, and so needs no more memory than a short one.
const ROWS_PER_HEADING: usize = 1000;

pub fn write(out: &mut dyn Write, samples: Samples) -> io::Result<()> {
    let design = samples.design;
    let signals: Vec<_> = samples
        .signals
        .iter()
        .map(|&signal| &design.signals[signal])
        .collect();
    let mut samples = samples.peekable();
    while samples.peek().is_some() {
        let mut table = Table::new(0, &[Align::Right]);
        table.row(
            ["cycle"]
                .into_iter()
                .chain(signals.iter().map(|signal| signal.name.as_str())),
        );
        for (cycle, values) in samples.by_ref().take(ROWS_PER_HEADING) {
            let shown = signals
                .iter()
                .zip(values)
                .map(|(signal, value)| design.show(signal.kind, value));
            table.row([cycle.to_string()].into_iter().chain(shown));
        }
        writeln!(out, "{table}")?;
    }
    Ok(())
}
