//! The text of `ssim`, `psim` and `yis`, byte for byte, with their ways of counting and checking.

use std::io::{self, Write};

use super::Places;
use super::check::verdict;
use super::classic_trace::Tracer;
use crate::datapath::{Bundled, Datapath};
use crate::engine::EngineKind;
use crate::isa::{Behaviour, Decoded, Fault, InstructionSet, Machine, Model, Operand, STACK_POINTER, Status};
use crate::trace::Run;

pub const DEFAULT_LIMIT: u64 = 10_000;

pub struct Settings {
    pub verbosity: u8,
    pub limit: u64,
    pub check: bool,
    pub engine: EngineKind,
}

/// What `psim` has counted up to and including the current cycle.
fn executed(run: &Run) -> u64 {
    let idle = run
        .probes()
        .pipeline
        .as_ref()
        .map(|probes| run.value(probes.idle) + u64::from(run.status() == Status::BUB));
    run.cycle() + 1 - idle.unwrap_or(0)
}

/// Runs a design as `ssim` or `psim` would, and returns whether the check, if any, passed.
pub fn simulate(out: &mut dyn Write, places: Places, settings: &Settings) -> io::Result<bool> {
    let (Places { design, program, image }, &Settings { verbosity, limit, .. }) = (places, settings);
    if design.datapath != Datapath::Pipe || verbosity == 2 {
        let extension = if Bundled::named(design.source.name()).is_some() { ".hcl" } else { "" };
        writeln!(
            out,
            "{} Processor: {}{extension}",
            design.word.pick("Y86", "Y86-64"),
            design.source.file_name()
        )?;
    }
    if verbosity == 2 {
        writeln!(out, "{} bytes of code read", program.byte_count())?;
    }
    let mut tracer = (verbosity == 2).then(|| Tracer::new(design));
    let mut run = Run::watching(design, image, settings.engine, |probes| {
        let counters = probes.pipeline.iter().flat_map(|probes| [probes.idle, probes.lead_in]);
        counters.chain(design.signals.iter().map(|signal| signal.node).filter(|_| verbosity == 2)).collect()
    });
    let has_run = limit > 0;
    let mut is_last = !has_run;
    while !is_last {
        let room = (limit - executed(&run)).min(limit.saturating_mul(5) - (run.cycle() + 1));
        is_last = room == 0 || run.has_ended();
        if let Some(tracer) = &mut tracer {
            tracer.cycle(out, &run, is_last)?;
        }
        run.advance(if tracer.is_some() { room.min(1) } else { room });
    }

    let (start, end) = (Machine::new(design.word, image.to_vec()), run.machine());
    if verbosity > 0 {
        let (count, status) = if has_run { (executed(&run), run.status()) } else { (0, Status::AOK) };
        writeln!(out, "{count} instructions executed\nStatus = {}", status_name(status.0))?;
        writeln!(out, "Condition Codes: {}\nChanged Register State:", end.flags)?;
        write_registers(out, &start, &end)?;
        writeln!(out, "Changed Memory State:")?;
        write_memory(out, &start, &end)?;
    }
    let passed = !settings.check || check(out, &design.isa, image, &end, settings)?;
    if let Some(probes) = &run.probes().pipeline {
        let instructions = run.totals().0;
        let cycles = if instructions == 0 { 0 } else { run.cycle() + 1 - run.value(probes.lead_in) };
        let cpi = if instructions == 0 { 1.0 } else { cycles as f64 / instructions as f64 };
        writeln!(out, "CPI: {cycles} cycles/{instructions} instructions = {cpi:.2}")?;
    }
    Ok(passed)
}

pub(super) fn status_name(status: u64) -> &'static str {
    Status(status).name().unwrap_or("Invalid Status")
}

fn check(
    out: &mut dyn Write,
    isa: &InstructionSet,
    image: &[u8],
    actual: &Machine,
    settings: &Settings,
) -> io::Result<bool> {
    let (model, ..) = run_model(out, isa, image, settings.limit)?;
    let expected = &model.machine;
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
            writeln!(out, "ISA Cond. Codes ({}) != Pipeline Cond. Codes ({})", expected.flags, actual.flags)?;
        }
    }
    writeln!(out, "{}", verdict(expected == actual))?;
    Ok(expected == actual)
}

pub fn yis(out: &mut dyn Write, isa: &InstructionSet, image: &[u8], limit: u64) -> io::Result<()> {
    let (model, steps, status) = run_model(out, isa, image, limit)?;
    let (start, end) = (Machine::new(isa.word, image.to_vec()), &model.machine);
    writeln!(out, "Stopped in {steps} steps at PC = {:#x}.  Status '{status}', CC {}", model.pc, end.flags)?;
    writeln!(out, "Changes to registers:")?;
    write_registers(out, &start, end)?;
    writeln!(out, "\nChanges to memory:")?;
    write_memory(out, &start, end)
}

/// The classic model turns down a register that does not exist, except in an ALU operation or as a base.
#[inline]
fn refused_register(isa: &InstructionSet, decoded: &Decoded) -> Option<u8> {
    let is_absent = |id: u8| usize::from(id) >= isa.word.registers().len();
    let (uses_a, uses_b) = match decoded.behaviour {
        Behaviour::Move => (true, true),
        Behaviour::Store | Behaviour::Load | Behaviour::Push | Behaviour::Pop => (true, false),
        Behaviour::MoveImmediate | Behaviour::AddImmediate => (false, true),
        Behaviour::Described => {
            let instruction = &isa.instructions[decoded.instruction];
            (instruction.has(Operand::RegA), instruction.has(Operand::RegB))
        }
        _ => (false, false),
    };
    (uses_a && is_absent(decoded.ra))
        .then_some(decoded.ra)
        .or((uses_b && is_absent(decoded.rb)).then_some(decoded.rb))
}

/// Runs the model with the classic one's habits, and prints its complaint if it has one.
fn run_model<'a>(
    out: &mut dyn Write,
    isa: &'a InstructionSet,
    image: &[u8],
    limit: u64,
) -> io::Result<(Model<'a>, u64, Status)> {
    let mut model = Model::new(isa, image.to_vec());
    let (status, complaint) = loop {
        model.sprint(limit);
        if model.steps >= limit {
            break (Status::AOK, None);
        }
        let fetched = model.fetch();
        if let Some(id) = fetched.as_ref().ok().and_then(|decoded| refused_register(isa, decoded)) {
            break (Status::INS, Some(format!("Invalid register ID {id:#x}")));
        }
        let Err(fault) = fetched.and_then(|decoded| model.execute(decoded)) else { continue };
        let complaint = match fault {
            Fault::Halt | Fault::Load(_) => None,
            Fault::Fetch => Some("Invalid instruction address".to_owned()),
            Fault::Instruction(byte) => Some(format!("Invalid instruction {byte:02x}")),
            Fault::Store(address) => Some(format!("Invalid data address {address:#x}")),
            Fault::Stack { address, pointer } => {
                model.machine.registers[usize::from(STACK_POINTER)] = pointer;
                Some(format!("Invalid stack address {address:#x}"))
            }
        };
        break (fault.status(), complaint);
    };
    if let Some(complaint) = complaint {
        writeln!(out, "PC = {:#x}, {complaint}", model.pc)?;
    }
    let steps = model.steps + u64::from(status != Status::AOK);
    Ok((model, steps, status))
}

fn write_registers(out: &mut dyn Write, left: &Machine, right: &Machine) -> io::Result<()> {
    let digits = 2 + 2 * left.word.bytes();
    let mut rows = left.register_differences(right).into_iter();
    rows.try_for_each(|row| {
        writeln!(out, "{}:\t{:#0digits$x}\t{:#0digits$x}", row.place, row.left, row.right)
    })
}

fn write_memory(out: &mut dyn Write, left: &Machine, right: &Machine) -> io::Result<()> {
    let digits = 2 + 2 * left.word.bytes();
    let mut rows = left.memory_differences(right).into_iter();
    rows.try_for_each(|row| {
        writeln!(out, "{:#06x}:\t{:#0digits$x}\t{:#0digits$x}", row.place, row.left, row.right)
    })
}
