//! The default report of a run.

use std::io::{self, Write};
use std::ops::Range;

use super::leads;
use crate::isa::{Difference, InstructionSet, Machine, Provenance, WordSize};
use crate::source::{Align, Table, counted};
use crate::trace::{Clue, Ending, Lead, LineLoss, Losses, Outcome, Places};

const MOST_WORDS: usize = 24;
const MOST_LINES: usize = 5;
/// Where the first few pushes go if the stack pointer is still 0.
const JUST_BELOW_ZERO: Range<i64> = -64..0;

pub fn write(out: &mut dyn Write, places: Places, outcome: &Outcome) -> io::Result<()> {
    let design = places.design;
    let program_name = places.program.source.name();
    let design_name = design.source.name();
    let processor = format!("{}, {}", design.datapath, design.word);
    writeln!(out, "{program_name} on {design_name} ({processor})\n")?;

    writeln!(out, "{}", ending(places, outcome))?;
    let leads = leads::table(design, ending_leads(&outcome.ending));
    write!(out, "{leads}")?;
    let end = &outcome.machine;
    writeln!(out, "Status {}, flags {}", outcome.status, end.flags)?;

    let start = Machine::new(design.word, places.image.to_vec());
    let registers = start.register_differences(end);
    write_changes(out, "registers", design.word, &registers, str::to_owned)?;
    let memory = start.memory_differences(end);
    let address_text = |address| format!("{address:#06x}");
    write_changes(out, "memory", design.word, &memory, address_text)?;

    write_counts(out, places, outcome)
}

fn write_changes<Place: Copy>(
    out: &mut dyn Write,
    what: &str,
    word: WordSize,
    changes: &[Difference<Place>],
    place_text: impl Fn(Place) -> String,
) -> io::Result<()> {
    if changes.is_empty() {
        return writeln!(out, "\nNo change to {what}");
    }
    let hex_width = "0x".len() + 2 * word.bytes();
    let mut table = Table::new(2, &[Align::Left, Align::Left, Align::Right]);
    for change in changes.iter().take(MOST_WORDS) {
        let was = match change.left {
            0 => String::new(),
            old => format!("(was {old:#x})"),
        };
        let hex = format!("{:#0hex_width$x}", change.right);
        let decimal = word.signed(change.right).to_string();
        table.row([place_text(change.place), hex, decimal, was]);
    }
    write!(out, "\nChanged {what}\n{table}")?;
    if changes.len() > MOST_WORDS {
        let rest = counted((changes.len() - MOST_WORDS) as u64, "more word");
        writeln!(out, "  ... and {rest} (--json lists all)")?;
    }
    Ok(())
}

fn write_counts(out: &mut dyn Write, places: Places, outcome: &Outcome) -> io::Result<()> {
    let cycles = counted(outcome.cycles, "cycle");
    let instructions = counted(outcome.instructions, "instruction");
    write!(out, "\n{cycles}, {instructions}")?;
    let Some(cpi) = outcome.cycles_per_instruction() else {
        return writeln!(out);
    };
    let Some(losses) = &outcome.losses else {
        return writeln!(out, ", CPI {cpi:.2}");
    };
    writeln!(out, ", CPI {cpi:.2} once the pipeline has filled")?;
    write_losses(out, places, losses, outcome.instructions)
}

fn write_losses(
    out: &mut dyn Write,
    places: Places,
    losses: &Losses,
    instructions: u64,
) -> io::Result<()> {
    let shares = [
        (losses.load_use, "load/use"),
        (losses.mispredict, "mispredict"),
        (losses.ret, "ret"),
        (losses.other, "other"),
    ];
    if shares.iter().all(|&(cycles, _)| cycles == 0) {
        return Ok(());
    }
    write!(out, "CPI = 1")?;
    for (cycles, cause) in shares {
        let per_instruction = cycles as f64 / instructions as f64;
        write!(out, " + {per_instruction:.2} {cause}")?;
    }
    writeln!(out)?;

    let table = loss_table(places, &losses.by_address);
    if !table.is_empty() {
        write!(out, "\nLines that lose most\n{table}")?;
    }
    Ok(())
}

fn loss_table(places: Places, losses: &[LineLoss]) -> Table {
    let mut table = Table::new(2, &[Align::Right]);
    for loss in losses.iter().take(MOST_LINES) {
        table.row([
            counted(loss.cycles, "cycle"),
            loss.cause.name().to_owned(),
            places.line(loss.address),
            places.instruction(loss.address),
        ]);
    }
    table
}

/// How the run ended, in a sentence or two.
pub fn ending(places: Places, outcome: &Outcome) -> String {
    let what = what_ended_it(places, outcome);
    match outcome.clue {
        None => what,
        Some(Clue::CameFrom(from)) => format!("{what} {}", came_from(places, from)),
        Some(Clue::Restarts(from)) => format!(
            "{what} It keeps starting again: {} has no `call` to return to, \
             so it goes to address 0. A program ends with `halt`.",
            places.describe(from)
        ),
    }
}

fn came_from(places: Places, address: u64) -> String {
    format!("Control came from {}.", places.describe(address))
}

fn what_ended_it(places: Places, outcome: &Outcome) -> String {
    let design = places.design;
    let cycles = counted(outcome.cycles, "cycle");
    let pc = outcome.pc.unwrap_or(0);
    let last = match outcome.pc {
        Some(pc) => places.describe(pc),
        None => "the last instruction".to_owned(),
    };
    if outcome.interrupted {
        return format!("Stopped by Ctrl-C after {cycles}, near {last}.");
    }
    if let Ending::Halt | Ending::BadInstruction { .. } = outcome.ending
        && let Some(byte) = overwritten_code(places, outcome, pc)
    {
        return format!(
            "Stopped at {last}, which the program had overwritten with {byte:#04x}. \
             Is the stack too close to the code?"
        );
    }

    let memory = format!("memory is 0x0 to {:#x}", design.memory_size - 1);
    match outcome.ending {
        Ending::Halt if places.program.line_at(pc).is_none() => format!(
            "Halted at address {pc:#x}, where the program has no instruction: \
             a zero byte is `halt`."
        ),
        Ending::Halt => format!("Halted by {last}."),
        Ending::Limit if outcome.clue.is_some() => format!("Stopped by the limit of {cycles}."),
        Ending::Limit => format!(
            "Stopped by the limit of {cycles}, near {last}. \
             The program had not ended; -l N allows more."
        ),
        Ending::Stuck => format!(
            "Stopped by the limit of {cycles}. \
             The design makes no progress: only bubbles reach write back."
        ),
        Ending::BadFetch { from } => {
            let what = format!("no instruction can be fetched at address {pc:#x} ({memory})");
            match from {
                Some(from) => format!("Stopped: {what}. {}", came_from(places, from)),
                None => format!("Stopped: {what}."),
            }
        }
        Ending::BadInstruction { code, .. } => bad_instruction(&design.isa, code, &last),
        Ending::BadAccess { address, writes } => {
            let verb = if writes { "writes to" } else { "reads from" };
            let mut text = format!("Stopped: {last} {verb} address {address:#x}, but {memory}.");
            if writes && JUST_BELOW_ZERO.contains(&design.word.signed(address)) {
                text += " Has the stack pointer been set?";
            }
            text
        }
        Ending::Conflict {
            ref register,
            cycle,
            ..
        } => format!(
            "Stopped: in cycle {cycle}, pipeline register {register} got stall and bubble together."
        ),
        Ending::Unprompted(_) => format!(
            "Stopped at {last}: the design set `Stat` to {}, with no fault from any unit.",
            outcome.status
        ),
    }
}

/// The byte at `address`, if the program has a line there and the run changed it.
fn overwritten_code(places: Places, outcome: &Outcome, address: u64) -> Option<u8> {
    places.program.line_at(address)?;
    let before = places.image[address as usize];
    let after = outcome.machine.memory[address as usize];
    if after == before { None } else { Some(after) }
}

/// `place` describes the instruction, whose first byte is `code`.
fn bad_instruction(isa: &InstructionSet, code: u8, place: &str) -> String {
    let Some(known) = isa.by_code(code) else {
        return format!("Stopped at {place}: the byte {code:#04x} is not an instruction.");
    };
    if known.provenance == Provenance::Base {
        return format!("Stopped: `instr_valid` turns down {place}.");
    }
    let mnemonic = &known.mnemonic;
    format!("Stopped at {place}: this design does not have `{mnemonic}`.")
}

pub fn ending_leads(ending: &Ending) -> &[Lead] {
    match ending {
        Ending::Conflict { leads, .. } => leads,
        Ending::BadInstruction { lead, .. } | Ending::Unprompted(lead) => lead.as_slice(),
        _ => &[],
    }
}
