//! The default report of a run.

use std::io::{self, Write};

use super::leads;
use crate::isa::{Difference, Machine, Provenance, WordSize};
use crate::source::{Align, Table, counted};
use crate::trace::{Clue, Ending, Lead, LineLoss, Losses, Outcome, Places};

const MOST_WORDS: usize = 24;
const MOST_LINES: usize = 5;

pub fn write(out: &mut dyn Write, places: Places, outcome: &Outcome) -> io::Result<()> {
    let Places {
        design,
        program,
        image,
    } = places;
    writeln!(
        out,
        "{} on {} ({}, {})\n",
        program.source.name(),
        design.source.name(),
        design.datapath,
        design.word
    )?;
    writeln!(out, "{}", ending(places, outcome))?;
    write!(
        out,
        "{}",
        leads::table(design, ending_leads(&outcome.ending))
    )?;
    writeln!(
        out,
        "Status {}, flags {}",
        outcome.status, outcome.machine.flags
    )?;

    let (start, end) = (Machine::new(design.word, image.to_vec()), &outcome.machine);
    let registers = start
        .register_differences(end)
        .into_iter()
        .map(|found| (found.place.to_owned(), found.left, found.right));
    changes(out, "registers", design.word, registers.collect())?;
    let memory = start.memory_differences(end).into_iter();
    changes(
        out,
        "memory",
        design.word,
        memory
            .map(|Difference { place, left, right }| (format!("{place:#06x}"), left, right))
            .collect(),
    )?;

    write!(
        out,
        "\n{}, {}",
        counted(outcome.cycles, "cycle"),
        counted(outcome.instructions, "instruction")
    )?;
    match (outcome.cycles_per_instruction(), &outcome.losses) {
        (None, _) => writeln!(out),
        (Some(cpi), None) => writeln!(out, ", CPI {cpi:.2}"),
        (Some(cpi), Some(losses)) => {
            writeln!(out, ", CPI {cpi:.2} once the pipeline has filled")?;
            write_losses(out, places, losses, outcome.instructions)
        }
    }
}

fn changes(
    out: &mut dyn Write,
    what: &str,
    word: WordSize,
    rows: Vec<(String, u64, u64)>,
) -> io::Result<()> {
    if rows.is_empty() {
        return writeln!(out, "\nNo change to {what}");
    }
    let mut table = Table::new(2, &[Align::Left, Align::Left, Align::Right]);
    for (place, old, new) in rows.iter().take(MOST_WORDS) {
        let was = if *old == 0 {
            String::new()
        } else {
            format!("(was {old:#x})")
        };
        table.row([
            place.clone(),
            format!("{new:#0digits$x}", digits = 2 + 2 * word.bytes()),
            word.signed(*new).to_string(),
            was,
        ]);
    }
    write!(out, "\nChanged {what}\n{table}")?;
    if rows.len() > MOST_WORDS {
        writeln!(
            out,
            "  ... and {} (--json lists all)",
            counted((rows.len() - MOST_WORDS) as u64, "more word")
        )?;
    }
    Ok(())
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
    if shares.iter().all(|share| share.0 == 0) {
        return Ok(());
    }
    let terms =
        shares.map(|(cycles, name)| format!("{:.2} {name}", cycles as f64 / instructions as f64));
    writeln!(out, "CPI = 1 + {}", terms.join(" + "))?;
    let mut table = Table::new(2, &[Align::Right]);
    for &LineLoss {
        address,
        cause,
        cycles,
    } in losses.by_address.iter().take(MOST_LINES)
    {
        table.row([
            counted(cycles, "cycle"),
            cause.name().to_owned(),
            places.line(address),
            places.instruction(address),
        ]);
    }
    if table.is_empty() {
        Ok(())
    } else {
        write!(out, "\nLines that lose most\n{table}")
    }
}

/// How the run ended, in a sentence or two.
pub fn ending(places: Places, outcome: &Outcome) -> String {
    let what = what_ended_it(places, outcome);
    match outcome.clue {
        None => what,
        Some(Clue::CameFrom(from)) => {
            format!("{what} Control came from {}.", places.describe(from))
        }
        Some(Clue::Restarts(from)) => format!(
            "{what} It keeps starting again: {} has no `call` to return to, so it goes to address 0. A program ends with `halt`.",
            places.describe(from)
        ),
    }
}

fn what_ended_it(places: Places, outcome: &Outcome) -> String {
    let (design, limit) = (places.design, counted(outcome.cycles, "cycle"));
    let pc = outcome.pc.unwrap_or(0);
    let last = outcome.pc.map_or_else(
        || "the last instruction".to_owned(),
        |pc| places.describe(pc),
    );
    let is_overwritten = places.program.line_at(pc).is_some()
        && outcome.machine.memory[pc as usize] != places.image[pc as usize];
    let memory = format!("memory is 0x0 to {:#x}", design.memory_size - 1);
    match &outcome.ending {
        _ if outcome.interrupted => format!("Stopped by Ctrl-C after {limit}, near {last}."),
        Ending::Halt | Ending::BadInstruction { .. } if is_overwritten => format!(
            "Stopped at {last}, which the program had overwritten with {:#04x}. Is the stack too close to the code?",
            outcome.machine.memory[pc as usize]
        ),
        Ending::Halt if places.program.line_at(pc).is_none() => {
            format!(
                "Halted at address {pc:#x}, where the program has no instruction: a zero byte is `halt`."
            )
        }
        Ending::Halt => format!("Halted by {last}."),
        Ending::Limit if outcome.clue.is_some() => format!("Stopped by the limit of {limit}."),
        Ending::Limit => format!(
            "Stopped by the limit of {limit}, near {last}. The program had not ended; -l N allows more."
        ),
        Ending::Stuck => format!(
            "Stopped by the limit of {limit}. The design makes no progress: only bubbles reach write back."
        ),
        Ending::BadFetch { from } => {
            let from = from
                .map(|from| format!(" Control came from {}.", places.describe(from)))
                .unwrap_or_default();
            format!("Stopped: no instruction can be fetched at address {pc:#x} ({memory}).{from}")
        }
        Ending::BadInstruction { code, .. } => match design.isa.by_code(*code) {
            Some(known) if known.provenance == Provenance::Base => {
                format!("Stopped: `instr_valid` turns down {last}.")
            }
            Some(known) => format!(
                "Stopped at {last}: this design does not have `{}`.",
                known.mnemonic
            ),
            None => format!("Stopped at {last}: the byte {code:#04x} is not an instruction."),
        },
        Ending::BadAccess { address, writes } => {
            let near_zero = (-64..0).contains(&design.word.signed(*address)) && *writes;
            let hint = if near_zero {
                " Has the stack pointer been set?"
            } else {
                ""
            };
            format!(
                "Stopped: {last} {} address {address:#x}, but {memory}.{hint}",
                if *writes { "writes to" } else { "reads from" }
            )
        }
        Ending::Conflict {
            register, cycle, ..
        } => {
            format!(
                "Stopped: in cycle {cycle}, pipeline register {register} got stall and bubble together."
            )
        }
        Ending::Unprompted(_) => format!(
            "Stopped at {last}: the design set `Stat` to {}, with no fault from any unit.",
            outcome.status
        ),
    }
}

pub fn ending_leads(ending: &Ending) -> &[Lead] {
    match ending {
        Ending::Conflict { leads, .. } => leads,
        Ending::BadInstruction { lead, .. } | Ending::Unprompted(lead) => lead.as_slice(),
        _ => &[],
    }
}
