//! Chosen signals, registers and words, cycle by cycle.

use std::io::{self, Write};

use crate::isa::Radix;
use crate::source::{Align, Table};
use crate::trace::{Column, Sample, radix_of};

/// A long table repeats its heading, and so needs no more memory than a short one.
const ROWS_PER_HEADING: usize = 1000;

/// With no `radix`, each stretch of rows has the one that suits it.
pub fn write(
    out: &mut dyn Write,
    columns: &[Column],
    mut samples: impl Iterator<Item = Sample>,
    radix: Option<Radix>,
) -> io::Result<()> {
    loop {
        let rows: Vec<Sample> = samples.by_ref().take(ROWS_PER_HEADING).collect();
        if rows.is_empty() {
            return Ok(());
        }
        let radix = radix.unwrap_or_else(|| radix_of(columns, &rows));
        let mut table = Table::new(0, &[Align::Right]);
        let names = columns.iter().map(|column| column.name.as_str());
        table.row(["cycle"].into_iter().chain(names));
        for (cycle, values) in rows {
            let shown = columns
                .iter()
                .zip(values)
                .map(|(column, value)| column.show(radix, value));
            table.row([cycle.to_string()].into_iter().chain(shown));
        }
        writeln!(out, "{table}")?;
    }
}
