//! The default report of a run.

use std::io::{self, Write};
use std::ops::Range;

use super::check::CommandWords;
use super::trace::stray_warning;
use super::{leads, losses};
use crate::datapath::Design;
use crate::isa::{
    Difference, InstructionSet, Machine, Provenance, Radix, WordSize, doubts_about_run,
};
use crate::source::{Align, Diagnostic, Table, counted};
use crate::trace::{Clue, Code, Ending, Lead, Outcome, Places, first_stray_return};

const MOST_WORDS: usize = 24;
/// Where the first few pushes go if the stack pointer is still 0.
const JUST_BELOW_ZERO: Range<i64> = -64..0;

/// `sum.ys on pipe-std (PIPE, Y86-64)`
pub fn heading(program: &str, design: &Design) -> String {
    let name = design.source.name();
    format!(
        "{program} on {name} ({}, {})",
        design.kind_name(),
        design.word
    )
}

/// Why some reports cannot be given for this design, if that is so.
pub fn unfollowed_text(design: &Design) -> Option<String> {
    let reason = design.ports.unfollowed?;
    Some(format!(
        "instructions cannot be followed through {}: {reason}",
        design.source.file_name()
    ))
}

pub fn model_heading(code: Code) -> String {
    let program = code.program.source.name();
    format!("{program} on the ISA model ({})", code.isa.word)
}

pub fn write(
    out: &mut dyn Write,
    places: Places,
    outcome: &Outcome,
    words: &CommandWords,
) -> io::Result<()> {
    let code = places.code();
    writeln!(
        out,
        "{}\n",
        heading(code.program.source.name(), places.design)
    )?;
    writeln!(out, "{}", ending(code, outcome))?;
    let leads = leads::table(places.design, Radix::Hex, ending_leads(&outcome.ending));
    write!(out, "{leads}")?;
    write_state(out, code, outcome)?;
    if let Some(text) = unfollowed_text(places.design) {
        return writeln!(
            out,
            "\n{}\nThere is no CPI, since {text}.",
            counted(outcome.cycles, "cycle")
        );
    }
    write_counts(out, code, outcome, words)?;
    losses::write_caches(out, outcome)
}

/// What a run shows to be doubtful in its program.
pub fn warnings(code: Code, outcome: &Outcome) -> Vec<Diagnostic> {
    let mut warnings = doubts_about_run(code.isa, code.program, code.image, outcome.instructions);
    warnings.extend(first_stray_return(code, outcome).map(|stray| stray_warning(code, &stray)));
    warnings
}

/// For a run with no design.
pub fn write_of_model(out: &mut dyn Write, code: Code, outcome: &Outcome) -> io::Result<()> {
    writeln!(out, "{}\n", model_heading(code))?;
    writeln!(out, "{}", ending(code, outcome))?;
    write_state(out, code, outcome)?;
    writeln!(out, "\n{}", counted(outcome.instructions, "instruction"))
}

fn write_state(out: &mut dyn Write, code: Code, outcome: &Outcome) -> io::Result<()> {
    let word = code.isa.word;
    let end = &outcome.machine;
    match outcome.has_flags {
        true => writeln!(out, "Status {}, flags {}", outcome.status, end.flags)?,
        false => writeln!(out, "Status {}", outcome.status)?,
    }

    let start = Machine::new(word, code.image.to_vec());
    let registers = start.register_differences(end);
    write_changes(out, "registers", word, &registers, str::to_owned)?;
    let labels = code.program.labels();
    let address_text = |address| match labels.name_of(address) {
        Some(name) => format!("{address:#06x} <{name}>"),
        None => format!("{address:#06x}"),
    };
    let memory = memory_changes(&start, outcome);
    write_changes(out, "memory", word, &memory, address_text)
}

pub fn memory_changes(start: &Machine, outcome: &Outcome) -> Vec<Difference<u64>> {
    let mut changes = start.memory_differences(&outcome.machine);
    let outside = outcome.outside_words.iter();
    changes.extend(outside.map(|(&place, &right)| Difference {
        place,
        left: 0,
        right,
    }));
    changes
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

fn write_counts(
    out: &mut dyn Write,
    code: Code,
    outcome: &Outcome,
    words: &CommandWords,
) -> io::Result<()> {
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
    let command = format!("hclsim profile {} {}", words.design, words.program);
    losses::write(out, code, losses, outcome.instructions, &command)
}

/// How the run ended, in a sentence or two.
pub fn ending(code: Code, outcome: &Outcome) -> String {
    let what = what_ended_it(code, outcome);
    match outcome.clue {
        None => what,
        Some(Clue::CameFrom(from)) => format!("{what} {}", came_from(code, from)),
        Some(Clue::Restarts(from)) => format!(
            "{what} It keeps starting again: {} has no `call` to return to, \
             so it goes to address 0. A program ends with `halt`.",
            code.describe(from)
        ),
    }
}

fn came_from(code: Code, address: u64) -> String {
    format!("Control came from {}.", code.describe(address))
}

fn what_ended_it(code: Code, outcome: &Outcome) -> String {
    let cycles = counted(outcome.cycles, "cycle");
    let pc = outcome.pc.unwrap_or(0);
    let last = match outcome.pc {
        Some(pc) => code.describe(pc),
        None => "the last instruction".to_owned(),
    };
    if outcome.interrupted {
        return format!("Stopped by Ctrl-C after {cycles}, near {last}.");
    }
    if let Ending::Halt | Ending::BadInstruction { .. } = outcome.ending
        && let Some(byte) = overwritten_code(code, outcome, pc)
    {
        return format!(
            "Stopped at {last}, which the program had overwritten with {byte:#04x}. \
             Is the stack too close to the code?"
        );
    }

    let memory = format!("memory is 0x0 to {:#x}", code.image.len() - 1);
    match outcome.ending {
        Ending::Halt if code.program.line_at(pc).is_none() => format!(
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
                Some(from) => format!("Stopped: {what}. {}", came_from(code, from)),
                None => format!("Stopped: {what}."),
            }
        }
        Ending::BadInstruction { code: byte, .. } => bad_instruction(code.isa, byte, &last),
        Ending::BadAccess { address, writes } => {
            let verb = if writes { "writes to" } else { "reads from" };
            let mut text = format!("Stopped: {last} {verb} address {address:#x}, but {memory}.");
            if writes && JUST_BELOW_ZERO.contains(&code.isa.word.signed(address)) {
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
fn overwritten_code(code: Code, outcome: &Outcome, address: u64) -> Option<u8> {
    code.program.line_at(address)?;
    let before = code.image[address as usize];
    let after = outcome.machine.memory[address as usize];
    if after == before { None } else { Some(after) }
}

/// `place` describes the instruction, whose first byte is `code`.
fn bad_instruction(isa: &InstructionSet, code: u8, place: &str) -> String {
    let Some(known) = isa.by_code(code) else {
        return format!("Stopped at {place}: the byte {code:#04x} is not an instruction.");
    };
    if known.provenance == Provenance::Base {
        return format!("Stopped: the design turns down {place}.");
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
