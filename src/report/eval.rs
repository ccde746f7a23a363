//! The report of `hclsim eval`.

use std::io::{self, Write};

use crate::datapath::Circuit;
use crate::source::{Align, Table};
use crate::trace::{Experiment, Readings};

pub fn write(
    out: &mut dyn Write,
    circuit: &Circuit,
    experiment: Experiment,
    readings: &Readings,
) -> io::Result<()> {
    let names = readings.signals.iter().map(|&signal| circuit.name(signal));
    let shown = |&value: &u64| circuit.word.signed(value).to_string();
    if experiment == Experiment::Once {
        for (name, value) in names.zip(&readings.rows[0]) {
            writeln!(out, "{name} = {}", shown(value))?;
        }
        return Ok(());
    }
    let counts_cycles = matches!(experiment, Experiment::Cycles(_));
    let mut table = Table::new(0, &vec![Align::Right; readings.signals.len() + 1]);
    table.row(counts_cycles.then_some("cycle").into_iter().chain(names));
    for (cycle, values) in readings.rows.iter().enumerate() {
        let number = counts_cycles.then(|| cycle.to_string());
        table.row(number.into_iter().chain(values.iter().map(shown)));
    }
    write!(out, "{table}")
}
