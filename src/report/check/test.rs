//! The report of `hclsim test`.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::sentences::signal_list;
use super::{hazard_text, likeness, scope, sentence};
use crate::datapath::{Design, SignalId};
use crate::report::json;
use crate::source::{Align, Diagnostic, Span, Table, counted, grouped, listed};
use crate::verify::{Agreement, Finding, Grounds, Likeness, Omissions, Suspect, Verdict};

const MOST_UNFIRED: usize = 12;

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
            let judge = design.name(design.ports.validity());
            format!("`{mnemonic}` is not implemented: `{judge}` does not accept it.")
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

/// `commands` has, for each finding that was saved, the command that runs it.
pub fn write(
    out: &mut dyn Write,
    design: &Design,
    verdict: &Verdict,
    likeness: Option<&Likeness>,
    commands: &[String],
) -> io::Result<()> {
    write_heading(out, design, verdict)?;
    if !verdict.passed() {
        return write_failures(out, design, verdict, commands);
    }
    if let Some(unlike) = likeness.filter(|likeness| likeness.differing > 0) {
        return likeness::write(out, unlike, commands.first());
    }
    write_coverage(out, design, verdict)?;
    let advice = design
        .ports
        .book
        .map_or("", |_| "; `hclsim prove` covers every program");
    writeln!(out, "\nThese programs are a sample{advice}.")?;
    let instructions = scope::instructions(&verdict.scope);
    writeln!(out, "  The sample is of programs of {instructions},")?;
    scope::write(out, &verdict.scope)?;
    writeln!(
        out,
        "PASS: all {} agree with the ISA model.",
        counted(verdict.programs(), "program")
    )?;
    likeness.map_or(Ok(()), |alike| likeness::write(out, alike, None))
}

pub fn write_heading(out: &mut dyn Write, design: &Design, verdict: &Verdict) -> io::Result<()> {
    write!(
        out,
        "{} ({}, {}",
        design.source.name(),
        design.kind_name(),
        design.word
    )?;
    let extras = &verdict.scope.extras;
    if !extras.is_empty() {
        write!(out, ", with {}", listed(extras, "and"))?;
    }
    writeln!(out, ")")?;
    for note in scope::notes(verdict) {
        writeln!(out, "{note}")?;
    }
    Ok(())
}

pub(super) fn write_findings(
    out: &mut dyn Write,
    design: &Design,
    verdict: &Verdict,
    commands: &[String],
) -> io::Result<()> {
    for (at, finding) in verdict.findings.iter().enumerate() {
        write!(out, "\nFailure {} of {}: ", at + 1, verdict.findings.len())?;
        write_finding(out, design, finding)?;
        if let Some(command) = commands.get(at) {
            writeln!(out, "  To see it happen: {command}")?;
        }
    }
    Ok(())
}

pub(super) fn saving_hint(verdict: &Verdict, commands: &[String]) -> &'static str {
    if commands.is_empty() && !verdict.findings.is_empty() {
        " `--save DIR` keeps the programs above."
    } else {
        ""
    }
}

pub(super) fn write_failures(
    out: &mut dyn Write,
    design: &Design,
    verdict: &Verdict,
    commands: &[String],
) -> io::Result<()> {
    write_findings(out, design, verdict, commands)?;
    if let Some(map) = &verdict.instructions {
        super::repair::write_map(out, map)?;
    }
    if let Some(repair) = &verdict.repair {
        super::repair::write(out, design, repair, None, commands)?;
    }
    if design.ports.book.is_none() && verdict.scope.has_whole_base_set() {
        writeln!(
            out,
            "\nIf the design has only some instructions yet, name them, as in `--only irmovq,rrmovq,jmp`."
        )?;
    }
    let hint = saving_hint(verdict, commands);
    writeln!(out, "\nFAIL: {}.{hint}", failure_counts(verdict))
}

pub fn failure_counts(verdict: &Verdict) -> String {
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

fn write_finding(out: &mut dyn Write, design: &Design, finding: &Finding) -> io::Result<()> {
    writeln!(out, "{}\n\n{}", cause(design, finding), finding.program)?;
    if let Some(diagnosis) = diagnosis(design, finding) {
        writeln!(out, "  {diagnosis}\n")?;
    }
    if !finding.suspects.is_empty() {
        writeln!(out, "  Suspects, likeliest first")?;
    }
    let source = &design.source;
    for (rank, suspect) in (1..).zip(&finding.suspects) {
        let line = source.excerpt(
            source
                .line_span(source.line_of(suspect.span))
                .to(suspect.span),
            80,
        );
        writeln!(
            out,
            "  {rank}. {}, {}: {line}",
            suspect.name,
            source.place(suspect.span)
        )?;
        if !matches!(suspect.grounds, Grounds::Silent) {
            writeln!(out, "     {}", grounds_text(&suspect.grounds))?;
        }
    }
    Ok(())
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

fn write_coverage(out: &mut dyn Write, design: &Design, verdict: &Verdict) -> io::Result<()> {
    let mut topics = Table::new(2, &[Align::Right]);
    for (&topic, &count) in &verdict.topics {
        topics.row([counted(count, "program"), topic.to_owned()]);
    }
    write!(
        out,
        "\nCovered in {}\n{topics}",
        counted(verdict.cycles, "cycle")
    )?;
    let arms = counted(verdict.arms as u64, "arm");
    if verdict.unfired.is_empty() {
        return writeln!(out, "\nAll {arms} fired.");
    }
    let unfired = arm_table(
        design,
        &verdict.unfired[..verdict.unfired.len().min(MOST_UNFIRED)],
    );
    write!(
        out,
        "\n{} of {arms} never fired, so nothing is known of them\n{unfired}",
        verdict.unfired.len()
    )
}

pub(super) fn arm_table(design: &Design, arms: &[(SignalId, Span)]) -> Table {
    let mut table = Table::new(2, &[]);
    for &(signal, span) in arms {
        table.row([
            design.source.place(span),
            design.name(signal).to_owned(),
            design.source.excerpt(span, 80),
        ]);
    }
    table
}

fn place_json(design: &Design, signal: SignalId, span: Span) -> Value {
    json!({ "signal": design.name(signal), "line": design.source.line_of(span) })
}

pub(super) fn arms_json(design: &Design, arms: &[(SignalId, Span)]) -> Value {
    arms.iter()
        .map(|&(signal, span)| place_json(design, signal, span))
        .collect()
}

pub(super) fn failures_json(design: &Design, verdict: &Verdict) -> Value {
    let suspect = |suspect: &Suspect| json!({ "signal": suspect.name, "line": design.source.line_of(suspect.span) });
    let failure = |finding: &Finding| {
        json!({
            "program": finding.program,
            "instructions": finding.instructions,
            "message": cause(design, finding),
            "diagnosis": diagnosis(design, finding),
            "suspects": finding.suspects.iter().map(suspect).collect::<Value>(),
        })
    };
    verdict.findings.iter().map(failure).collect()
}

pub fn to_json(design: &Design, verdict: &Verdict, likeness: Option<&Likeness>) -> Value {
    json!({
        "verdict": json::verdict(verdict.passed_with(likeness)),
        "result": json::result(verdict.agreement),
        "programs": verdict.programs(),
        "extra_instructions": verdict.scope.extras,
        "notes": scope::notes(verdict),
        "scope": scope::to_json(&verdict.scope),
        "unfired_arms": verdict.passed().then(|| arms_json(design, &verdict.unfired)),
        "failures": failures_json(design, verdict),
        "instructions": verdict.instructions.as_ref().map(super::repair::map_json),
        "repair": verdict.repair.as_ref().map(|it| super::repair::to_json(design, it)),
        "like": likeness.map(likeness::to_json),
    })
}
