//! The report of `-t`.

use std::io::{self, Write};

use crate::datapath::Design;
use crate::isa::{Machine, Status};
use crate::report::{Places, Table};
use crate::source::{counted, shell_word};
use crate::trace::Outcome;
use crate::verify::{Check, Evidence, Excuse, Symptom, WrongStep};

const MOST_DIFFERENCES: usize = 12;

pub fn verdict(passed: bool) -> &'static str {
    if passed { "ISA Check Succeeds" } else { "ISA Check Fails" }
}

pub fn write(out: &mut dyn Write, places: Places, outcome: &Outcome, check: &Check) -> io::Result<()> {
    writeln!(out)?;
    if let Some((status, machine)) = check.expected.as_ref().filter(|_| !check.passed) {
        writeln!(
            out,
            "The final state differs from the ISA model's\n{}",
            differences(*status, machine, outcome)
        )?;
    }
    match &check.wrong {
        Some((wrong, evidence)) => write_wrong_step(out, places, wrong, evidence)?,
        None if check.expected.is_none() => {
            writeln!(
                out,
                "Only the {} completed before the limit could be checked.",
                counted(outcome.instructions, "instruction")
            )?;
        }
        None => {}
    }
    writeln!(out, "{}", verdict(check.passed))
}

fn differences(status: Status, expected: &Machine, outcome: &Outcome) -> Table {
    let (actual, word, mut table) = (&outcome.machine, expected.word, Table::new(2, &[]));
    table.row(["", "expected", "actual"]);
    if status != outcome.status {
        table.row(["status".to_owned(), status.to_string(), outcome.status.to_string()]);
    }
    if expected.flags != actual.flags {
        table.row(["flags".to_owned(), expected.flags.to_string(), actual.flags.to_string()]);
    }
    for found in expected.register_differences(actual) {
        table.row([found.place.to_owned(), word.show(found.left), word.show(found.right)]);
    }
    let memory = expected.memory_differences(actual);
    for found in memory.iter().take(MOST_DIFFERENCES) {
        table.row([format!("{:#06x}", found.place), word.show(found.left), word.show(found.right)]);
    }
    if memory.len() > MOST_DIFFERENCES {
        table.row(["...".to_owned(), counted((memory.len() - MOST_DIFFERENCES) as u64, "more word")]);
    }
    table
}

fn write_wrong_step(
    out: &mut dyn Write,
    places: Places,
    wrong: &WrongStep,
    evidence: &Evidence,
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
    let mut pipeline = Table::new(2, &[]);
    for (stage, address) in "FDEMW".chars().zip(&evidence.pipeline) {
        let held = address.map_or_else(
            || ["bubble".to_owned(), String::new()],
            |at| [places.instruction(at), places.line(at)],
        );
        pipeline.row([stage.to_string()].into_iter().chain(held));
    }
    if !pipeline.is_empty() {
        write!(out, "\nThe pipeline in cycle {}\n{pipeline}", wrong.cycle)?;
    }
    if let Some(first) = evidence.stale.as_ref().map(|stale| &stale.lead).or(evidence.leads.first()) {
        write!(out, "\nThe HCL that produced this\n{}", places.leads(&evidence.leads))?;
        if let Some(missed) = &evidence.missed {
            let (place, arm) = (design.source.place(missed.span), design.source.excerpt(missed.span, 90));
            writeln!(out, "The arm `{arm}` at {place} had the right address, but its condition was false.")?;
        }
        let (name, signal) = (&design.arguments, &design.signals[first.signal].name);
        writeln!(out, "\nNext: `hclsim test {name}` ranks the suspect lines, and")?;
        writeln!(
            out,
            "`hclsim why {name} {} {signal} --cycle {}` explains a value.",
            shell_word(places.program.source.name()),
            first.cycle
        )?;
    }
    writeln!(out)
}

/// What `subject`, the wrong instruction, did.
pub fn sentence(design: &Design, subject: &str, wrong: &WrongStep, evidence: &Evidence) -> String {
    let word = design.word;
    let register = |id: u64| word.register_name(id).unwrap_or_default();
    let what = match wrong.symptom {
        Symptom::Register { id, expected, actual } => {
            format!(
                "leaves {} = {}; expected {}",
                register(id.into()),
                word.show(actual),
                word.show(expected)
            )
        }
        Symptom::Memory { address, expected, actual } => {
            format!("leaves {} at address {address:#x}; expected {}", word.show(actual), word.show(expected))
        }
        Symptom::Flags { expected, actual } => format!("leaves the flags {actual}; expected {expected}"),
        Symptom::NextPc { expected, actual } => {
            format!("is followed by the instruction at {actual:#x}; expected {expected:#x}")
        }
        Symptom::Status { actual: Status::PIP, .. } => {
            "never completes: a pipeline register gets stall and bubble together (status PIP)".to_owned()
        }
        Symptom::Status { expected, actual: Status::AOK } => {
            format!("does not end the run; expected status {expected}")
        }
        Symptom::Status { expected, actual } => {
            format!("ends the run with status {actual}; expected {expected}")
        }
        Symptom::NoProgress => "never completes: the design makes no progress".to_owned(),
    };
    let mut text =
        format!("{subject} {}{what}.", if wrong.is_intruder { "should have no effect, but " } else { "" });
    if let Some(stale) = &evidence.stale {
        let (name, got) = (&design.signals[stale.lead.signal].name, word.show(stale.lead.value));
        let (register, expected) = (register(stale.register), word.show(stale.expected));
        text += &format!(
            " In cycle {}, `{name}` gave it {got} for {register}, whose true value is {expected}.",
            stale.lead.cycle
        );
        if stale.awaits_load {
            text += " The instruction ahead had not loaded it yet.";
        }
    }
    text
}

pub fn excuse_text(places: Places, excuse: &Excuse) -> String {
    match excuse {
        Excuse::DesignLacks(mnemonic) => {
            format!(
                "The program uses `{mnemonic}`, an instruction that this design lacks: `instr_valid` does not accept it."
            )
        }
        Excuse::ModelLacks(code) => format!(
            "The design accepts the code {code:#04x}, which the ISA model does not know. If it is a course's instruction, describe it with --isa."
        ),
        Excuse::SelfModifying(store) => format!(
            "The cause is the program, which modifies itself: {} changes this instruction after a pipeline has fetched it.",
            places.describe(*store)
        ),
        Excuse::NoRegister => {
            "The cause may be the program: this instruction has no register where one is usual, and the \
                               book's forwarding logic then matches RNONE like any register."
                .to_owned()
        }
        Excuse::EndOfMemory => {
            "The cause is the program: this instruction is so near the end of memory that the \
                                processor and the ISA model disagree on whether it can be fetched."
                .to_owned()
        }
    }
}
