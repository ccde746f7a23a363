//! The report of `-t`.

use std::io::{self, Write};

use super::{excuse_text, hazard_text, sentence};
use crate::isa::{Machine, Status};
use crate::report::leads;
use crate::source::{Table, counted};
use crate::trace::{Outcome, Places};
use crate::verify::{Agreement, Check, Evidence, WrongStep};

const MOST_DIFFERENCES: usize = 12;

pub fn verdict(check: &Check) -> &'static str {
    match check.agreement() {
        Agreement::Agrees => "ISA Check Succeeds",
        Agreement::OutOfTime if check.passed => "ISA Check Succeeds so far: the run had not ended",
        Agreement::OutOfTime | Agreement::Differs => "ISA Check Fails",
    }
}

/// How the user names the design, with its flags, and the program in a command.
#[derive(Clone, Debug, Default)]
pub struct CommandWords {
    pub design: String,
    pub program: String,
}

pub fn write(
    out: &mut dyn Write,
    places: Places,
    outcome: &Outcome,
    check: &Check,
    words: &CommandWords,
) -> io::Result<()> {
    writeln!(out)?;
    if let Some((status, machine)) = check.expected.as_ref().filter(|_| !check.passed) {
        writeln!(
            out,
            "The final state differs from the ISA model's\n{}",
            differences(*status, machine, outcome)
        )?;
    }
    match &check.wrong {
        Some((wrong, evidence)) => write_wrong_step(out, places, wrong, evidence, words)?,
        None if check.expected.is_none() => {
            writeln!(
                out,
                "Only the {} completed before the limit could be checked.",
                counted(outcome.instructions, "instruction")
            )?;
        }
        None => {}
    }
    writeln!(out, "{}", verdict(check))
}

fn differences(status: Status, expected: &Machine, outcome: &Outcome) -> Table {
    let (actual, word, mut table) = (&outcome.machine, expected.word, Table::new(2, &[]));
    table.row(["", "expected", "actual"]);
    if status != outcome.status {
        table.row([
            "status".to_owned(),
            status.to_string(),
            outcome.status.to_string(),
        ]);
    }
    if expected.flags != actual.flags {
        table.row([
            "flags".to_owned(),
            expected.flags.to_string(),
            actual.flags.to_string(),
        ]);
    }
    for found in expected.register_differences(actual) {
        table.row([
            found.place.to_owned(),
            word.show(found.left),
            word.show(found.right),
        ]);
    }
    let memory = expected.memory_differences(actual);
    for found in memory.iter().take(MOST_DIFFERENCES) {
        table.row([
            format!("{:#06x}", found.place),
            word.show(found.left),
            word.show(found.right),
        ]);
    }
    if memory.len() > MOST_DIFFERENCES {
        table.row([
            "...".to_owned(),
            counted((memory.len() - MOST_DIFFERENCES) as u64, "more word"),
        ]);
    }
    table
}

fn write_wrong_step(
    out: &mut dyn Write,
    places: Places,
    wrong: &WrongStep,
    evidence: &Evidence,
    words: &CommandWords,
) -> io::Result<()> {
    let design = places.design;
    writeln!(
        out,
        "First wrong step: {}, instruction {}, in cycle {}",
        places.describe(wrong.pc),
        wrong.number,
        wrong.cycle
    )?;
    writeln!(out, "  {}", sentence(design, "It", wrong, evidence))?;
    if let Some(excuse) = &wrong.excuse {
        return writeln!(out, "  {}\n", excuse_text(places, excuse));
    }
    if let Some(hazard) = &evidence.hazard {
        writeln!(out, "  {}", hazard_text(design, hazard))?;
    }
    let mut pipeline = Table::new(2, &[]);
    for (stage, address) in design.ports.stages().iter().zip(&evidence.pipeline) {
        let held = address.map_or_else(
            || ["bubble".to_owned(), String::new()],
            |at| [places.instruction(at), places.line(at)],
        );
        pipeline.row([stage.letter.to_string()].into_iter().chain(held));
    }
    if !pipeline.is_empty() {
        write!(out, "\nThe pipeline in cycle {}\n{pipeline}", wrong.cycle)?;
    }
    if let Some(first) = evidence.first_lead() {
        write!(
            out,
            "\nThe HCL that produced this\n{}",
            leads::table(design, &evidence.leads)
        )?;
        if let Some(missed) = &evidence.missed {
            let (place, arm) = (
                design.source.place(missed.span),
                design.source.excerpt(missed.span, 90),
            );
            writeln!(
                out,
                "The arm `{arm}` at {place} had the right address, but its condition was false."
            )?;
        }
        let CommandWords {
            design: name,
            program,
        } = words;
        let signal = design.name(first.signal);
        writeln!(
            out,
            "\nNext: `hclsim test {name}` ranks the suspect lines, and"
        )?;
        writeln!(
            out,
            "`hclsim why {name} {program} {signal} --cycle {}` explains a value.",
            first.cycle
        )?;
    }
    writeln!(out)
}
