//! A value change dump, for GTKWave and Surfer.

use std::io::{self, Write};

use vcd::{IdCode, SimulationCommand, TimescaleUnit, Value, Writer};

use crate::datapath::{Design, SignalId};
use crate::trace::Sample;

/// Cycle `n` starts with a rising edge at `n` times this many nanoseconds.
const PERIOD: u64 = 10;

#[derive(Clone, Copy)]
struct Variable {
    code: IdCode,
    width: u32,
}

/// The samples are of [`Design::own_signals`].
pub fn write(
    out: &mut dyn Write,
    design: &Design,
    samples: impl Iterator<Item = Sample>,
) -> io::Result<()> {
    let signals: Vec<SignalId> = design.own_signals().collect();
    let mut vcd = Writer::new(out);
    vcd.version(concat!("hclsim ", env!("CARGO_PKG_VERSION")))?;
    vcd.timescale(1, TimescaleUnit::NS)?;
    vcd.add_module("processor")?;
    let clock = declare(&mut vcd, "clock", 1)?;
    let counter = declare(&mut vcd, "cycle", 64)?;
    let variables = declare_by_stage(&mut vcd, design, &signals)?;
    vcd.upscope()?;
    vcd.enddefinitions()?;

    let mut previous: Vec<u64> = Vec::new();
    let mut end_time = 0;
    for (cycle, values) in samples {
        let is_first = previous.is_empty();
        vcd.timestamp(cycle * PERIOD)?;
        if is_first {
            vcd.begin(SimulationCommand::Dumpvars)?;
        }
        change(&mut vcd, clock, 1)?;
        change(&mut vcd, counter, cycle)?;
        for (index, &value) in values.iter().enumerate() {
            if is_first || previous[index] != value {
                change(&mut vcd, variables[index], value)?;
            }
        }
        if is_first {
            vcd.end()?;
        }
        vcd.timestamp(cycle * PERIOD + PERIOD / 2)?;
        change(&mut vcd, clock, 0)?;
        previous = values;
        end_time = (cycle + 1) * PERIOD;
    }
    vcd.timestamp(end_time)
}

fn declare(vcd: &mut Writer<&mut dyn Write>, name: &str, width: u32) -> io::Result<Variable> {
    Ok(Variable {
        code: vcd.add_wire(width, name)?,
        width,
    })
}

/// Declares a scope for each stage, and gives the variables in the order of `signals`.
fn declare_by_stage(
    vcd: &mut Writer<&mut dyn Write>,
    design: &Design,
    signals: &[SignalId],
) -> io::Result<Vec<Variable>> {
    let signal = |index: usize| &design.signals[signals[index]];
    let mut by_stage: Vec<usize> = (0..signals.len()).collect();
    by_stage.sort_by_key(|&index| signal(index).stage);
    let mut variables = vec![
        Variable {
            code: IdCode::FIRST,
            width: 0
        };
        signals.len()
    ];
    for scope in by_stage.chunk_by(|&one, &next| signal(one).stage == signal(next).stage) {
        vcd.add_module(
            &signal(scope[0])
                .stage
                .name()
                .to_lowercase()
                .replace(' ', "_"),
        )?;
        for &index in scope {
            variables[index] = declare(
                vcd,
                &signal(index).name,
                design.netlist.width(signal(index).node),
            )?;
        }
        vcd.upscope()?;
    }
    Ok(variables)
}

/// Formats the line itself, because the library makes a call to the formatter for every bit.
fn change(
    vcd: &mut Writer<&mut dyn Write>,
    Variable { code, width }: Variable,
    value: u64,
) -> io::Result<()> {
    match width {
        1 => vcd.change_scalar(code, Value::from(value != 0)),
        _ => writeln!(vcd.writer(), "b{value:b} {code}"),
    }
}
