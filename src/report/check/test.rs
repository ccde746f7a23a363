//! The report of `hclsim test`.

use std::io::{self, Write};

use serde::Serialize;

use super::failure::{self, FailureJson};
use super::likeness::{self, LikenessJson};
use super::repair::{self, RepairJson};
use super::scope::{self, ScopeJson};
use crate::datapath::{Design, SignalId};
use crate::report::json;
use crate::source::{Align, Span, Table, counted, listed};
use crate::verify::{InstructionMap, Likeness, Verdict};

const MOST_UNFIRED: usize = 12;

/// All of the report but [`failure::write_advice`].
pub fn write(
    out: &mut dyn Write,
    design: &Design,
    verdict: &Verdict,
    likeness: Option<&Likeness>,
) -> io::Result<()> {
    write_heading(out, design, verdict)?;
    if !verdict.passed() {
        return failure::write_first(out, design, verdict, &failure::counts(verdict));
    }
    if let Some(unlike) = likeness.filter(|likeness| likeness.differing > 0) {
        return likeness::write(out, unlike);
    }
    write_coverage(out, design, verdict)?;
    let advice = match verdict.is_provable {
        true => "; `hclsim prove` covers every program",
        false => "",
    };
    writeln!(out, "\nThese programs are a sample{advice}.")?;
    let instructions = scope::instructions(&verdict.scope);
    writeln!(out, "  The sample is of programs of {instructions},")?;
    scope::write(out, &verdict.scope)?;
    writeln!(
        out,
        "PASS: all {} agree with the ISA model.",
        counted(verdict.programs(), "program")
    )?;
    likeness.map_or(Ok(()), |alike| likeness::write(out, alike))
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

#[derive(Serialize)]
pub struct PlaceJson<'a> {
    pub(super) signal: &'a str,
    pub(super) line: usize,
}

pub(super) fn arms_json<'a>(design: &'a Design, arms: &[(SignalId, Span)]) -> Vec<PlaceJson<'a>> {
    let place = |&(signal, span): &(SignalId, Span)| PlaceJson {
        signal: design.name(signal),
        line: design.source.line_of(span),
    };
    arms.iter().map(place).collect()
}

/// What the JSON of a test and of a proof share.
#[derive(Serialize)]
pub struct VerdictJson<'a> {
    extra_instructions: &'a [String],
    notes: Vec<String>,
    scope: ScopeJson<'a>,
    failures: Vec<FailureJson<'a>>,
    instructions: Option<&'a InstructionMap>,
    repair: Option<RepairJson<'a>>,
}

pub(super) fn verdict_json<'a>(design: &'a Design, verdict: &'a Verdict) -> VerdictJson<'a> {
    let findings = verdict.findings.iter();
    VerdictJson {
        extra_instructions: &verdict.scope.extras,
        notes: scope::notes(verdict),
        scope: scope::to_json(&verdict.scope),
        failures: findings.map(|it| failure::to_json(design, it)).collect(),
        instructions: verdict.instructions.as_ref(),
        repair: verdict
            .repair
            .as_ref()
            .map(|it| repair::to_json(design, it)),
    }
}

#[derive(Serialize)]
pub struct TestJson<'a> {
    verdict: &'static str,
    result: &'static str,
    programs: u64,
    #[serde(flatten)]
    shared: VerdictJson<'a>,
    unfired_arms: Option<Vec<PlaceJson<'a>>>,
    like: Option<LikenessJson<'a>>,
}

pub fn to_json<'a>(
    design: &'a Design,
    verdict: &'a Verdict,
    likeness: Option<&'a Likeness>,
) -> TestJson<'a> {
    TestJson {
        verdict: json::verdict(verdict.passed_with(likeness)),
        result: json::result(verdict.agreement),
        programs: verdict.programs(),
        shared: verdict_json(design, verdict),
        unfired_arms: verdict
            .passed()
            .then(|| arms_json(design, &verdict.unfired)),
        like: likeness.map(likeness::to_json),
    }
}
