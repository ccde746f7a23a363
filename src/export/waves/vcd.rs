//! A value change dump, for GTKWave and Surfer.

use std::io::{self, Write};

use vcd::{IdCode, SimulationCommand, TimescaleUnit, Value, Writer};

use crate::datapath::Stage;
use crate::trace::Samples;

/// Cycle `n` starts with a rising edge at `n` times this many nanoseconds.
const PERIOD: u64 = 10;

pub fn write(out: &mut dyn Write, samples: Samples) -> io::Result<()> {
    let (design, mut vcd) = (samples.design, Writer::new(out));
    let signals: Vec<_> = samples.signals.iter().map(|&signal| &design.signals[signal]).collect();
    let widths: Vec<u32> = signals.iter().map(|signal| design.netlist.width(signal.node)).collect();
    vcd.version(concat!("hclsim ", env!("CARGO_PKG_VERSION")))?;
    vcd.timescale(1, TimescaleUnit::NS)?;
    vcd.add_module("processor")?;
    let (clock, counter) = (vcd.add_wire(1, "clock")?, vcd.add_wire(64, "cycle")?);
    let mut codes = vec![IdCode::FIRST; signals.len()];
    let mut by_stage: Vec<(Stage, usize)> = signals.iter().map(|signal| signal.stage).zip(0..).collect();
    by_stage.sort();
    for group in by_stage.chunk_by(|a, b| a.0 == b.0) {
        vcd.add_module(&group[0].0.name().to_lowercase().replace(' ', "_"))?;
        for &(_, at) in group {
            codes[at] = vcd.add_wire(widths[at], &signals[at].name)?;
        }
        vcd.upscope()?;
    }
    vcd.upscope()?;
    vcd.enddefinitions()?;

    let (mut before, mut end) = (Vec::new(), 0);
    for (cycle, values) in samples {
        vcd.timestamp(cycle * PERIOD)?;
        if before.is_empty() {
            vcd.begin(SimulationCommand::Dumpvars)?;
        }
        change(&mut vcd, clock, 1, 1)?;
        change(&mut vcd, counter, 64, cycle)?;
        for (at, value) in values.iter().enumerate().filter(|&(at, value)| before.get(at) != Some(value)) {
            change(&mut vcd, codes[at], widths[at], *value)?;
        }
        if before.is_empty() {
            vcd.end()?;
        }
        vcd.timestamp(cycle * PERIOD + PERIOD / 2)?;
        change(&mut vcd, clock, 1, 0)?;
        (before, end) = (values, (cycle + 1) * PERIOD);
    }
    vcd.timestamp(end)
}

/// Formats the line itself, because the library makes a call to the formatter for every bit.
fn change(vcd: &mut Writer<&mut dyn Write>, code: IdCode, width: u32, value: u64) -> io::Result<()> {
    match width {
        1 => vcd.change_scalar(code, Value::from(value != 0)),
        _ => writeln!(vcd.writer(), "b{value:b} {code}"),
    }
}
