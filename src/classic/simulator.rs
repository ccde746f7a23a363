//! Runs a design as `ssim` or `psim` would.

use std::io::{self, Write};

use super::model::ModelRun;
use super::state::{status_name, write_memory, write_registers};
use super::trace::Tracer;
use crate::datapath::{Bundled, Design};
use crate::engine::EngineKind;
use crate::isa::{Machine, Status};
use crate::trace::{Places, Run};

/// `psim` gives up after this many cycles for each instruction of its limit.
const CYCLES_PER_INSTRUCTION: u64 = 5;

pub struct Settings {
    pub verbosity: u8,
    pub limit: u64,
    pub check: bool,
    pub engine: EngineKind,
}

/// Returns whether the check, if any, passed.
pub fn simulate(out: &mut dyn Write, places: Places, settings: &Settings) -> io::Result<bool> {
    let Places {
        design,
        program,
        image,
    } = places;
    let traces = settings.verbosity == 2;
    if design.ports.pipeline.is_none() || traces {
        write_banner(out, design)?;
    }
    if traces {
        writeln!(out, "{} bytes of code read", program.byte_count())?;
    }
    let mut run = Run::watching(design, image, settings.engine, |probes| {
        let mut nodes: Vec<_> = probes
            .pipeline
            .iter()
            .flat_map(|probes| [probes.idle, probes.lead_in])
            .collect();
        if traces {
            nodes.extend(design.signals.iter().map(|signal| signal.node));
        }
        nodes
    });
    if settings.limit > 0 {
        run_to_limit(
            out,
            &mut run,
            settings.limit,
            traces.then(|| Tracer::new(design)),
        )?;
    }
    if settings.verbosity > 0 {
        write_summary(out, &run, settings.limit > 0)?;
    }
    let passed = !settings.check || check(out, &run, settings)?;
    write_cpi(out, &run)?;
    Ok(passed)
}

fn write_banner(out: &mut dyn Write, design: &Design) -> io::Result<()> {
    let family = design.word.pick("Y86", "Y86-64");
    let extension = if Bundled::named(design.source.name()).is_some() {
        ".hcl"
    } else {
        ""
    };
    writeln!(
        out,
        "{family} Processor: {}{extension}",
        design.source.file_name()
    )
}

/// What `psim` has counted up to and including the current cycle.
fn executed(run: &Run) -> u64 {
    let idle = match &run.probes().pipeline {
        Some(probes) => run.value(probes.idle) + u64::from(run.status() == Status::BUB),
        None => 0,
    };
    run.cycle() + 1 - idle
}

fn run_to_limit(
    out: &mut dyn Write,
    run: &mut Run,
    limit: u64,
    mut tracer: Option<Tracer>,
) -> io::Result<()> {
    loop {
        let cycles_left = limit.saturating_mul(CYCLES_PER_INSTRUCTION) - (run.cycle() + 1);
        let room = cycles_left.min(limit - executed(run));
        let is_last = room == 0 || run.has_ended();
        if let Some(tracer) = &mut tracer {
            tracer.cycle(out, run, is_last)?;
        }
        if is_last {
            return Ok(());
        }
        run.advance(if tracer.is_some() { 1 } else { room });
    }
}

fn write_summary(out: &mut dyn Write, run: &Run, has_run: bool) -> io::Result<()> {
    let start = Machine::new(run.design.word, run.image.to_vec());
    let end = run.machine();
    let count = if has_run { executed(run) } else { 0 };
    let status = if has_run { run.status() } else { Status::AOK };
    writeln!(
        out,
        "{count} instructions executed\nStatus = {}",
        status_name(status.0)
    )?;
    writeln!(
        out,
        "Condition Codes: {}\nChanged Register State:",
        end.flags
    )?;
    write_registers(out, &start, &end)?;
    writeln!(out, "Changed Memory State:")?;
    write_memory(out, &start, &end)
}

fn check(out: &mut dyn Write, run: &Run, settings: &Settings) -> io::Result<bool> {
    let model = ModelRun::new(&run.design.isa, run.image, settings.limit);
    model.write_complaint(out)?;
    let expected = &model.machine;
    let actual = &run.machine();
    if settings.verbosity > 0 {
        if expected.registers != actual.registers {
            writeln!(out, "ISA Register != Pipeline Register File")?;
            write_registers(out, expected, actual)?;
        }
        if expected.memory != actual.memory {
            writeln!(out, "ISA Memory != Pipeline Memory")?;
            write_memory(out, expected, actual)?;
        }
        if expected.flags != actual.flags {
            writeln!(
                out,
                "ISA Cond. Codes ({}) != Pipeline Cond. Codes ({})",
                expected.flags, actual.flags
            )?;
        }
    }
    let passed = expected == actual;
    writeln!(
        out,
        "ISA Check {}",
        if passed { "Succeeds" } else { "Fails" }
    )?;
    Ok(passed)
}

fn write_cpi(out: &mut dyn Write, run: &Run) -> io::Result<()> {
    let Some(probes) = &run.probes().pipeline else {
        return Ok(());
    };
    let (instructions, _) = run.totals();
    let cycles = if instructions == 0 {
        0
    } else {
        run.cycle() + 1 - run.value(probes.lead_in)
    };
    let cpi = if instructions == 0 {
        1.0
    } else {
        cycles as f64 / instructions as f64
    };
    writeln!(
        out,
        "CPI: {cycles} cycles/{instructions} instructions = {cpi:.2}"
    )
}
