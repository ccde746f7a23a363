//! The report of `-t`.

use std::fmt::Display;
use std::io::{self, Write};

use super::sentences::radix_of;
use super::{excuse_text, hazard_text, sentence};
use crate::datapath::Design;
use crate::isa::{Machine, Radix, Status};
use crate::report::leads;
use crate::source::{Table, counted};
use crate::trace::{Outcome, Places};
use crate::verify::{Agreement, Check, Evidence, WrongStep};

const MOST_DIFFERENCES: usize = 12;
/// How many characters of an arm to quote.
const LONGEST_ARM: usize = 90;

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
    if !check.passed
        && let Some((status, machine)) = &check.expected
    {
        writeln!(out, "The final state differs from the ISA model's")?;
        writeln!(out, "{}", differences(*status, machine, outcome))?;
    }
    if let Some((wrong, evidence)) = &check.wrong {
        write_wrong_step(out, places, wrong, evidence, words)?;
    } else if places.design.ports.unfollowed.is_some() && !check.passed {
        writeln!(
            out,
            "Only the final state of this design can be checked, so no step is named."
        )?;
    } else if check.expected.is_none() {
        let instructions = counted(outcome.instructions, "instruction");
        writeln!(
            out,
            "Only the {instructions} completed before the limit could be checked."
        )?;
    }
    writeln!(out, "{}", verdict(check))
}

fn differences(status: Status, expected: &Machine, outcome: &Outcome) -> Table {
    let actual = &outcome.machine;
    let word = expected.word;
    let mut table = Table::new(2, &[]);
    let mut row = |place: &str, expected: &dyn Display, actual: &dyn Display| {
        table.row([place.to_owned(), expected.to_string(), actual.to_string()]);
    };
    row("", &"expected", &"actual");
    if status != outcome.status {
        row("status", &status, &outcome.status);
    }
    if expected.flags != actual.flags {
        row("flags", &expected.flags, &actual.flags);
    }
    let mut word_row = |place: &str, pair: [u64; 2]| {
        let radix = Radix::suiting(word, pair);
        let [expected, actual] = pair.map(|value| radix.show(word, value));
        row(place, &expected, &actual);
    };
    for found in expected.register_differences(actual) {
        word_row(found.place, [found.left, found.right]);
    }
    let memory = expected.memory_differences(actual);
    for found in memory.iter().take(MOST_DIFFERENCES) {
        let address = format!("{:#06x}", found.place);
        word_row(&address, [found.left, found.right]);
    }
    if memory.len() > MOST_DIFFERENCES {
        let rest = counted((memory.len() - MOST_DIFFERENCES) as u64, "more word");
        table.row(["...", &rest]);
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
    let place = places.describe(wrong.pc);
    let WrongStep { number, cycle, .. } = wrong;
    writeln!(
        out,
        "First wrong step: {place}, instruction {number}, in cycle {cycle}"
    )?;
    writeln!(out, "  {}", sentence(design, "It", wrong, evidence))?;
    // With a cause outside the design, its lines would only mislead.
    if let Some(excuse) = &wrong.excuse {
        return writeln!(out, "  {}\n", excuse_text(places, excuse));
    }
    if let Some(hazard) = &evidence.hazard {
        writeln!(out, "  {}", hazard_text(design, hazard))?;
    }
    let pipeline = pipeline_table(places, evidence);
    if !pipeline.is_empty() {
        write!(out, "\nThe pipeline in cycle {cycle}\n{pipeline}")?;
    }
    if let Some(first) = evidence.first_lead() {
        write_leads(out, design, radix_of(design, wrong, evidence), evidence)?;
        write_next_commands(out, words, design.name(first.signal), first.cycle)?;
    }
    writeln!(out)
}

fn pipeline_table(places: Places, evidence: &Evidence) -> Table {
    let stages = places.design.ports.stages();
    let mut table = Table::new(2, &[]);
    for (stage, &address) in stages.iter().zip(&evidence.pipeline) {
        let letter = stage.letter.to_string();
        match address {
            Some(address) => table.row([letter, places.instruction(address), places.line(address)]),
            None => table.row([&letter, "bubble", ""]),
        }
    }
    table
}

fn write_leads(
    out: &mut dyn Write,
    design: &Design,
    radix: Radix,
    evidence: &Evidence,
) -> io::Result<()> {
    writeln!(out, "\nThe HCL that produced this")?;
    write!(out, "{}", leads::table(design, radix, &evidence.leads))?;
    if let Some(missed) = &evidence.missed {
        let place = design.source.place(missed.span);
        let arm = design.source.excerpt(missed.span, LONGEST_ARM);
        writeln!(
            out,
            "The arm `{arm}` at {place} had the right address, but its condition was false."
        )?;
    }
    Ok(())
}

fn write_next_commands(
    out: &mut dyn Write,
    words: &CommandWords,
    signal: &str,
    cycle: u64,
) -> io::Result<()> {
    let CommandWords { design, program } = words;
    let test = format!("hclsim test {design}");
    let why = format!("hclsim why {design} {program} {signal} --cycle {cycle}");
    writeln!(out, "\nNext: `{test}` ranks the suspect lines, and")?;
    writeln!(out, "`{why}` explains a value.")
}
