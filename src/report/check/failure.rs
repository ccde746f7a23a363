//! A design's failures, in words. The first is told at once, and the advice when it is ready.

use std::io::{self, Write};

use serde::Serialize;

use super::sentences::signal_list;
use super::test::PlaceJson;
use super::{hazard_text, repair, sentence};
use crate::datapath::Design;
use crate::source::{Diagnostic, counted, grouped};
use crate::verify::{Agreement, Detail, Finding, Grounds, Omissions, Verdict};

/// What went wrong in a finding's program.
pub fn cause(design: &Design, finding: &Finding) -> String {
    match (&finding.omissions, &finding.wrong) {
        (
            Some(Omissions {
                mnemonic,
                is_accepted: false,
                ..
            }),
            _,
        ) => {
            let validity = design.name(design.ports.validity());
            format!("`{mnemonic}` is not implemented: `{validity}` does not accept it.")
        }
        (_, Some((wrong, evidence))) => {
            sentence(design, &format!("`{}`", wrong.instruction), wrong, evidence)
        }
        _ if finding.agreement == Agreement::OutOfTime => {
            "The run does not end, though no wrong step was found in it.".to_owned()
        }
        _ => "The final state differs from the ISA model's.".to_owned(),
    }
}

/// What the finding's design leaves undone, if that can be named.
pub fn diagnosis(design: &Design, finding: &Finding) -> Option<String> {
    if let Some(Omissions {
        constant, silent, ..
    }) = &finding.omissions
        && !silent.is_empty()
    {
        let names = signal_list(design, silent);
        return Some(format!(
            "An instruction like this usually needs {names}, where `{constant}` is not mentioned yet."
        ));
    }
    let (_, evidence) = finding.wrong.as_ref()?;
    Some(hazard_text(design, evidence.hazard.as_ref()?))
}

/// A finding as an error on the line of its likeliest suspect, for an editor.
pub fn first_suspect(design: &Design, finding: &Finding) -> Diagnostic {
    let suspect = finding.suspects.first();
    let mut error = Diagnostic::about_file(format!("a test fails: {}", cause(design, finding)));
    error.span = suspect.map(|suspect| suspect.span);
    error.notes.extend(diagnosis(design, finding));
    error
        .notes
        .push(format!("the program is\n{}", finding.program.trim_end()));
    error.help = suspect.map(|suspect| grounds_text(&suspect.grounds));
    error
}

/// A finding as a file of its own, with what is wrong in a comment.
pub fn saved_program(design: &Design, finding: &Finding) -> String {
    format!(
        "# On {}: {}\n{}",
        design.source.file_name(),
        cause(design, finding),
        finding.program
    )
}

pub fn counts(verdict: &Verdict) -> String {
    let programs = counted(verdict.programs(), "program");
    let differing = grouped(verdict.differing);
    let unfinished = grouped(verdict.unfinished);
    match (verdict.differing, verdict.unfinished) {
        (_, 0) => format!("{differing} of the {programs} run disagree with the ISA model"),
        (0, _) => {
            format!("{unfinished} of the {programs} run had not ended when their time ran out")
        }
        _ => {
            format!(
                "{differing} of the {programs} run disagree with the ISA model, and {unfinished} more ran out of time"
            )
        }
    }
}

pub fn grounds_text(grounds: &Grounds) -> String {
    let fixed = match grounds {
        Grounds::Edit(description) => return format!("the checked repair is to {description}"),
        Grounds::Mendable => "is changed by a repair that passes the test",
        Grounds::MissedArm => "had the right value, but did not fire",
        Grounds::NoWait => "did not make the instruction wait for its operand",
        Grounds::NoRecovery => "did not act on the misprediction",
        Grounds::NeedlessRecovery => "acted as if the jump had been mispredicted",
        Grounds::WrongOperand => "chose the wrong operand",
        Grounds::Conflict => "was set together with the register's other control",
        Grounds::Silent => "does not mention the instruction yet",
    };
    fixed.to_owned()
}

/// The first failure, and the verdict. `summary` is the rest of its line.
pub fn write_first(
    out: &mut dyn Write,
    design: &Design,
    verdict: &Verdict,
    summary: &str,
) -> io::Result<()> {
    if let Some(first) = verdict.findings.first() {
        write_finding(out, design, "First failure", first)?;
    }
    if let Some(map) = verdict
        .instructions
        .as_ref()
        .filter(|map| !map.not_begun.is_empty())
    {
        repair::write_map(out, map)?;
    }
    writeln!(out, "\nFAIL: {summary}.")
}

fn write_finding(
    out: &mut dyn Write,
    design: &Design,
    title: &str,
    finding: &Finding,
) -> io::Result<()> {
    write!(
        out,
        "\n{title}: {}\n\n{}",
        cause(design, finding),
        finding.program
    )?;
    diagnosis(design, finding).map_or(Ok(()), |diagnosis| writeln!(out, "\n  {diagnosis}"))
}

/// The repair, or else the other failures and what each points at. `shown` is the program of the
/// first failure. `commands` has, for each finding that was saved, the command that runs it.
pub fn write_advice(
    out: &mut dyn Write,
    design: &Design,
    verdict: &Verdict,
    shown: Option<&str>,
    commands: &[String],
) -> io::Result<()> {
    if let Some(found) = &verdict.repair {
        return repair::write(out, design, found, shown, commands);
    }
    let mut suspects = verdict
        .findings
        .iter()
        .flat_map(|finding| &finding.suspects);
    if verdict.detail >= Detail::Lines
        && !suspects.any(|it| matches!(it.grounds, Grounds::Mendable))
    {
        writeln!(out, "\n{}", repair::NONE_FOUND)?;
    }
    // The one that has been shown comes first, to stand by its program.
    let mut findings = Vec::from_iter(verdict.findings.iter().enumerate());
    findings.sort_by_key(|(_, finding)| shown != Some(&finding.program));
    for (at, finding) in findings {
        let is_shown = shown == Some(&finding.program);
        if !is_shown {
            write_finding(out, design, "Another failure", finding)?;
        }
        write_suspects(
            out,
            design,
            finding,
            if is_shown { "The first failure" } else { "It" },
        )?;
        if let Some(command) = commands.get(at) {
            writeln!(out, "  To see it happen: {command}")?;
        }
    }
    let is_news =
        |map: &&crate::verify::InstructionMap| map.not_begun.is_empty() && !map.wrong.is_empty();
    let map = verdict.instructions.as_ref().filter(is_news);
    map.map_or(Ok(()), |map| repair::write_map(out, map))
}

fn write_suspects(
    out: &mut dyn Write,
    design: &Design,
    finding: &Finding,
    subject: &str,
) -> io::Result<()> {
    if !finding.suspects.is_empty() {
        writeln!(out, "\n  {subject} points at")?;
    }
    let source = &design.source;
    for (rank, suspect) in (1..).zip(&finding.suspects) {
        let line = source.line_span(source.line_of(suspect.span));
        let text = source.excerpt(line.to(suspect.span), 80);
        writeln!(
            out,
            "  {rank}. {}, {}: {text}",
            suspect.name,
            source.place(suspect.span)
        )?;
        if !matches!(suspect.grounds, Grounds::Silent) {
            writeln!(out, "     {}", grounds_text(&suspect.grounds))?;
        }
    }
    Ok(())
}

#[derive(Serialize)]
pub struct FailureJson<'a> {
    program: &'a str,
    instructions: usize,
    message: String,
    diagnosis: Option<String>,
    suspects: Vec<PlaceJson<'a>>,
}

pub fn to_json<'a>(design: &Design, finding: &'a Finding) -> FailureJson<'a> {
    let suspects = finding.suspects.iter().map(|suspect| PlaceJson {
        signal: &suspect.name,
        line: design.source.line_of(suspect.span),
    });
    FailureJson {
        program: &finding.program,
        instructions: finding.instructions,
        message: cause(design, finding),
        diagnosis: diagnosis(design, finding),
        suspects: suspects.collect(),
    }
}
