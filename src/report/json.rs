//! Results as JSON. Every released field stays. Words are hex strings, because many readers
//! of JSON round integers above 2^53.

use std::io::{self, Write};

use indexmap::IndexMap;
use serde::Serialize;

use super::{check, run};
use crate::datapath::{CacheShape, CacheSide, Compiled};
use crate::isa::Machine;
use crate::source::{Diagnostic, Rejection, Severity, Source};
use crate::trace::{CacheCounts, Code, Lead, Losses, Outcome, Places};
use crate::verify::{Agreement, Check, Evidence, WrongStep};

pub fn write(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    writeln!(out, "{}", serde_json::to_string_pretty(value)?)
}

pub fn hex(value: u64) -> String {
    format!("{value:#x}")
}

/// The part of `other` that each cache costs.
pub fn cache_cycles(losses: &Losses) -> IndexMap<&'static str, u64> {
    let entry = |side: CacheSide| (side.name(), losses.to_misses(side));
    CacheSide::BOTH.map(entry).into()
}

#[derive(Serialize)]
struct CacheJson {
    hits: u64,
    misses: u64,
    lost_cycles: u64,
    #[serde(flatten)]
    shape: CacheShape,
}

#[derive(Serialize)]
struct StatusJson {
    status: String,
    limit_reached: bool,
    message: String,
}

fn status(code: Code, outcome: &Outcome) -> StatusJson {
    StatusJson {
        status: outcome.status.to_string(),
        limit_reached: outcome.is_cut_short(),
        message: run::ending(code, outcome),
    }
}

/// How one of several runs ended.
#[derive(Serialize)]
pub struct EndingJson {
    file: String,
    #[serde(flatten)]
    status: StatusJson,
    cycles: u64,
}

pub fn ending(code: Code, outcome: &Outcome) -> EndingJson {
    EndingJson {
        file: code.program.source.name().to_owned(),
        status: status(code, outcome),
        cycles: outcome.cycles,
    }
}

#[derive(Serialize)]
pub struct OutcomeJson {
    #[serde(flatten)]
    status: StatusJson,
    pc: Option<String>,
    line: Option<usize>,
    cycles: u64,
    instructions: u64,
    cpi: Option<f64>,
    lost_cycles: Losses,
    caches: IndexMap<&'static str, CacheJson>,
    flags: Option<FlagsJson>,
    registers: IndexMap<&'static str, String>,
    memory: IndexMap<String, String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    check: Option<CheckJson>,
}

#[derive(Serialize)]
#[serde(rename_all = "UPPERCASE")]
struct FlagsJson {
    z: u8,
    s: u8,
    o: u8,
}

pub fn checked_outcome(places: Places, result: &Outcome, check: Option<&Check>) -> OutcomeJson {
    OutcomeJson {
        check: check.map(|check| isa_check(places, check)),
        ..outcome(places.code(), result)
    }
}

pub fn outcome(code: Code, outcome: &Outcome) -> OutcomeJson {
    let start = Machine::new(code.isa.word, code.image.to_vec());
    let end = &outcome.machine;
    let registers = start.register_differences(end).into_iter();
    let registers = registers.map(|change| (change.place, hex(change.right)));
    let memory = run::memory_changes(&start, outcome).into_iter();
    let memory = memory.map(|change| (hex(change.place), hex(change.right)));
    let losses = outcome.losses.clone().unwrap_or_default();
    let cache = |cache: &CacheCounts| {
        let figures = CacheJson {
            hits: cache.hits,
            misses: cache.misses,
            lost_cycles: losses.to_misses(cache.side),
            shape: cache.shape,
        };
        (cache.side.name(), figures)
    };
    OutcomeJson {
        status: status(code, outcome),
        pc: outcome.pc.map(hex),
        line: outcome.pc.and_then(|pc| code.program.line_at(pc)),
        cycles: outcome.cycles,
        instructions: outcome.instructions,
        cpi: outcome.cycles_per_instruction(),
        caches: outcome.caches.iter().map(cache).collect(),
        lost_cycles: losses,
        flags: outcome.has_flags.then(|| FlagsJson {
            z: end.flags.zero().into(),
            s: end.flags.sign().into(),
            o: end.flags.overflow().into(),
        }),
        registers: registers.collect(),
        memory: memory.collect(),
        check: None,
    }
}

pub fn verdict(passed: bool) -> &'static str {
    if passed { "pass" } else { "fail" }
}

pub fn result(agreement: Agreement) -> &'static str {
    match agreement {
        Agreement::Agrees => "agrees",
        Agreement::Differs => "differs",
        Agreement::OutOfTime => "out_of_time",
    }
}

#[derive(Serialize)]
struct CheckJson {
    verdict: &'static str,
    result: &'static str,
    first_wrong_step: Option<WrongStepJson>,
}

fn isa_check(places: Places, check: &Check) -> CheckJson {
    let wrong = check.wrong.as_ref();
    CheckJson {
        verdict: verdict(check.passed),
        result: result(check.agreement()),
        first_wrong_step: wrong.map(|(wrong, evidence)| wrong_step(places, wrong, evidence)),
    }
}

#[derive(Serialize)]
struct WrongStepJson {
    pc: String,
    line: Option<usize>,
    cycle: u64,
    message: String,
    program_cause: Option<String>,
    hazard: Option<String>,
    signals: Vec<LeadJson>,
}

#[derive(Serialize)]
struct LeadJson {
    signal: String,
    line: usize,
    cycle: u64,
}

fn wrong_step(places: Places, wrong: &WrongStep, evidence: &Evidence) -> WrongStepJson {
    let design = places.design;
    let instruction = format!("`{}`", wrong.instruction);
    let excuse = wrong.excuse.as_ref();
    let hazard = evidence.hazard.as_ref();
    let lead = |lead: &Lead| LeadJson {
        signal: design.name(lead.signal).to_owned(),
        line: design.source.line_of(lead.span),
        cycle: lead.cycle,
    };
    WrongStepJson {
        pc: hex(wrong.pc),
        line: places.program.line_at(wrong.pc),
        cycle: wrong.cycle,
        message: check::sentence(design, &instruction, wrong, evidence),
        program_cause: excuse.map(|excuse| check::excuse_text(places, excuse)),
        hazard: hazard.map(|hazard| check::hazard_text(design, hazard)),
        signals: evidence.leads.iter().map(lead).collect(),
    }
}

#[derive(Serialize)]
pub struct CompilationJson<'a> {
    ok: bool,
    datapath: Option<&'static str>,
    bits: Option<u32>,
    diagnostics: Vec<DiagnosticJson<'a>>,
}

pub fn compilation(result: &Result<Compiled, Rejection>) -> CompilationJson<'_> {
    let diagnostics = match result {
        Ok(compiled) => diagnostics(&compiled.circuit().source, &compiled.circuit().warnings),
        Err(rejection) => diagnostics(&rejection.file, &rejection.diagnostics),
    };
    let datapath = match result {
        Ok(Compiled::Processor(design)) => Some(design.datapath.name()),
        _ => None,
    };
    let circuit = result.as_ref().ok().map(Compiled::circuit);
    CompilationJson {
        ok: result.is_ok(),
        datapath,
        bits: circuit.map(|circuit| circuit.word.bits()),
        diagnostics,
    }
}

#[derive(Serialize)]
struct DiagnosticJson<'a> {
    severity: Severity,
    message: &'a str,
    file: &'a str,
    line: Option<usize>,
    column: Option<usize>,
    notes: &'a [String],
    help: Option<&'a str>,
}

fn diagnostics<'a>(source: &'a Source, all: &'a [Diagnostic]) -> Vec<DiagnosticJson<'a>> {
    let diagnostic = |found: &'a Diagnostic| DiagnosticJson {
        severity: found.severity,
        message: &found.message,
        file: source.name(),
        line: found.span.map(|span| source.line_of(span)),
        column: found.span.map(|span| source.column_of(span)),
        notes: &found.notes,
        help: found.help.as_deref(),
    };
    all.iter().map(diagnostic).collect()
}
