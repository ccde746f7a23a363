//! The report of `hclsim test`.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::sentence;
use crate::datapath::{Design, SignalId};
use crate::report::{Align, Table, json};
use crate::source::{counted, listed, shell_word};
use crate::verify::{Finding, Suspect, Verdict};

const MOST_UNFIRED: usize = 12;

/// What went wrong in a finding's program.
pub fn cause(design: &Design, finding: &Finding) -> String {
    match &finding.wrong {
        Some((wrong, evidence)) => sentence(design, &format!("`{}`", wrong.instruction), wrong, evidence),
        None => "The final state differs from the ISA model's.".to_owned(),
    }
}

/// A finding as a file of its own, with what is wrong in a comment.
pub fn saved_program(design: &Design, finding: &Finding) -> String {
    format!("# On {}: {}\n{}", design.source.file_name(), cause(design, finding), finding.program)
}

/// `saved` has the file of each finding, if they were saved.
pub fn write(out: &mut dyn Write, design: &Design, verdict: &Verdict, saved: &[String]) -> io::Result<()> {
    let (name, programs) = (design.source.name(), counted(verdict.programs(), "program"));
    let extras = if verdict.extras.is_empty() {
        String::new()
    } else {
        format!(", with {}", listed(&verdict.extras, "and"))
    };
    writeln!(out, "{name} ({}, {}{extras})", design.datapath, design.word)?;
    verdict.notes.iter().try_for_each(|note| writeln!(out, "{note}"))?;
    if verdict.passed() {
        write_coverage(out, design, verdict)?;
        return writeln!(out, "\nPASS: all {programs} agree with the ISA model.");
    }
    for (at, finding) in verdict.findings.iter().enumerate() {
        writeln!(
            out,
            "\nFailure {} of {}: {}\n\n{}",
            at + 1,
            verdict.findings.len(),
            cause(design, finding),
            finding.program
        )?;
        if !finding.suspects.is_empty() {
            writeln!(out, "  Suspects, likeliest first")?;
        }
        (1..)
            .zip(&finding.suspects)
            .try_for_each(|(rank, suspect)| write_suspect(out, design, rank, suspect))?;
        if let Some(file) = saved.get(at) {
            writeln!(out, "  To see it happen: hclsim {} {} -t", design.arguments, shell_word(file))?;
        }
    }
    let hint = if saved.is_empty() { " `--save DIR` keeps the programs above." } else { "" };
    writeln!(out, "\nFAIL: {} of the {programs} run disagree with the ISA model.{hint}", verdict.failed)
}

fn write_suspect(out: &mut dyn Write, design: &Design, rank: usize, suspect: &Suspect) -> io::Result<()> {
    let source = &design.source;
    let line = source.excerpt(source.line_span(source.line_of(suspect.span)).to(suspect.span), 80);
    writeln!(
        out,
        "  {rank}. {}, {}: {line}",
        design.signals[suspect.signal].name,
        source.place(suspect.span)
    )?;
    match &suspect.repair {
        Some(repair) if repair.cured == repair.tried => {
            writeln!(out, "     {} cures every failure tried", repair.description)
        }
        Some(repair) if rank > 1 => {
            writeln!(out, "     a small edit here cures {} of {} failures tried", repair.cured, repair.tried)
        }
        Some(repair) => writeln!(
            out,
            "     {} cures {} of {} failures tried",
            repair.description, repair.cured, repair.tried
        ),
        None => writeln!(out, "     {}", suspect.role),
    }
}

fn write_coverage(out: &mut dyn Write, design: &Design, verdict: &Verdict) -> io::Result<()> {
    let mut table = Table::new(2, &[Align::Right]);
    verdict
        .topics
        .iter()
        .for_each(|(&topic, &count)| table.row([counted(count, "program"), topic.to_owned()]));
    write!(out, "\nCovered in {}\n{table}", counted(verdict.cycles, "cycle"))?;
    if verdict.unfired.is_empty() {
        return writeln!(out, "\nAll {} fired.", counted(verdict.arms as u64, "arm"));
    }
    let mut table = Table::new(2, &[]);
    for &(signal, span) in verdict.unfired.iter().take(MOST_UNFIRED) {
        table.row([
            design.source.place(span),
            design.signals[signal].name.clone(),
            design.source.excerpt(span, 80),
        ]);
    }
    write!(
        out,
        "\n{} of {} never fired, so nothing is known of them\n{table}",
        verdict.unfired.len(),
        counted(verdict.arms as u64, "arm")
    )
}

pub fn to_json(design: &Design, verdict: &Verdict) -> Value {
    let place = |signal: SignalId, span| json!({ "signal": design.signals[signal].name, "line": design.source.line_of(span) });
    let failure = |finding: &Finding| {
        json!({
            "program": finding.program,
            "instructions": finding.instructions,
            "message": cause(design, finding),
            "suspects": finding.suspects.iter().map(|suspect| place(suspect.signal, suspect.span)).collect::<Vec<_>>(),
        })
    };
    json!({
        "verdict": json::verdict(verdict.passed()),
        "programs": verdict.programs(),
        "extra_instructions": verdict.extras,
        "notes": verdict.notes,
        "unfired_arms": verdict.passed().then(|| verdict.unfired.iter().map(|&(signal, span)| place(signal, span)).collect::<Vec<_>>()),
        "failures": verdict.findings.iter().map(failure).collect::<Vec<_>>(),
    })
}
