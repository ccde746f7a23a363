//! Results as JSON. Every field here is a promise. Words are hex strings, because many readers
//! of JSON round integers above 2^53.

use std::io::{self, Write};

use serde_json::{Map, Value, json};

use super::{check, run};
use crate::datapath::{CacheShape, CacheSide};
use crate::datapath::{Compiled, Design};
use crate::isa::Machine;
use crate::source::{Diagnostic, Rejection, Source};
use crate::trace::{CacheCounts, Code, Lead, Losses, Outcome, Places};
use crate::verify::{Agreement, Check, Evidence, WrongStep};

pub fn write(out: &mut dyn Write, value: &Value) -> io::Result<()> {
    writeln!(out, "{value:#}")
}

pub fn hex(value: u64) -> String {
    format!("{value:#x}")
}

pub fn lost_cycles(losses: &Losses) -> Value {
    json!({
        "load_use": losses.load_use,
        "mispredict": losses.mispredict,
        "ret": losses.ret,
        "other": losses.other,
    })
}

/// The part of `other` that each cache costs.
pub fn cache_cycles(losses: &Losses) -> Value {
    let entry = |side: CacheSide| (side.name().to_owned(), losses.to_misses(side).into());
    Value::Object(CacheSide::BOTH.into_iter().map(entry).collect())
}

fn caches(counts: &[CacheCounts], losses: &Losses) -> Value {
    let entry = |cache: &CacheCounts| {
        let CacheShape {
            sets,
            ways,
            block,
            miss,
        } = cache.shape;
        let figures = json!({
            "hits": cache.hits,
            "misses": cache.misses,
            "lost_cycles": losses.to_misses(cache.side),
            "sets": sets,
            "ways": ways,
            "block": block,
            "miss": miss,
        });
        (cache.side.name().to_owned(), figures)
    };
    Value::Object(counts.iter().map(entry).collect())
}

/// How one of several runs ended.
pub fn ending(code: Code, outcome: &Outcome) -> Value {
    json!({
        "file": code.program.source.name(),
        "status": outcome.status.to_string(),
        "limit_reached": outcome.is_cut_short(),
        "message": run::ending(code, outcome),
        "cycles": outcome.cycles,
    })
}

pub fn checked_outcome(places: Places, result: &Outcome, check: Option<&Check>) -> Value {
    let mut value = outcome(places.code(), result);
    if let Some(check) = check {
        value["check"] = isa_check(places, check);
    }
    value
}

pub fn outcome(code: Code, outcome: &Outcome) -> Value {
    let start = Machine::new(code.isa.word, code.image.to_vec());
    let end = &outcome.machine;
    let mut registers = Map::new();
    for change in start.register_differences(end) {
        registers.insert(change.place.to_owned(), hex(change.right).into());
    }
    let mut memory = Map::new();
    for change in run::memory_changes(&start, outcome) {
        memory.insert(hex(change.place), hex(change.right).into());
    }
    let losses = outcome.losses.clone().unwrap_or_default();
    json!({
        "status": outcome.status.to_string(),
        "limit_reached": outcome.is_cut_short(),
        "message": run::ending(code, outcome),
        "pc": outcome.pc.map(hex),
        "line": outcome.pc.and_then(|pc| code.program.line_at(pc)),
        "cycles": outcome.cycles,
        "instructions": outcome.instructions,
        "cpi": outcome.cycles_per_instruction(),
        "lost_cycles": lost_cycles(&losses),
        "caches": caches(&outcome.caches, &losses),
        "flags": outcome.has_flags.then(|| json!({
            "Z": u8::from(end.flags.zero()),
            "S": u8::from(end.flags.sign()),
            "O": u8::from(end.flags.overflow()),
        })),
        "registers": registers,
        "memory": memory,
    })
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

fn isa_check(places: Places, check: &Check) -> Value {
    let first_wrong_step = match &check.wrong {
        Some((wrong, evidence)) => wrong_step(places, wrong, evidence),
        None => Value::Null,
    };
    json!({
        "verdict": verdict(check.passed),
        "result": result(check.agreement()),
        "first_wrong_step": first_wrong_step,
    })
}

fn wrong_step(places: Places, wrong: &WrongStep, evidence: &Evidence) -> Value {
    let design = places.design;
    let instruction = format!("`{}`", wrong.instruction);
    let excuse = wrong.excuse.as_ref();
    let hazard = evidence.hazard.as_ref();
    let signals: Vec<Value> = evidence
        .leads
        .iter()
        .map(|found| lead(design, found))
        .collect();
    json!({
        "pc": hex(wrong.pc),
        "line": places.program.line_at(wrong.pc),
        "cycle": wrong.cycle,
        "message": check::sentence(design, &instruction, wrong, evidence),
        "program_cause": excuse.map(|excuse| check::excuse_text(places, excuse)),
        "hazard": hazard.map(|hazard| check::hazard_text(design, hazard)),
        "signals": signals,
    })
}

fn lead(design: &Design, lead: &Lead) -> Value {
    json!({
        "signal": design.name(lead.signal),
        "line": design.source.line_of(lead.span),
        "cycle": lead.cycle,
    })
}

pub fn compilation(result: &Result<Compiled, Rejection>) -> Value {
    let diagnostics = match result {
        Ok(compiled) => diagnostics(&compiled.circuit().source, &compiled.circuit().warnings),
        Err(rejection) => diagnostics(&rejection.file, &rejection.diagnostics),
    };
    let datapath = match result {
        Ok(Compiled::Processor(design)) => Some(design.datapath.name()),
        _ => None,
    };
    let circuit = result.as_ref().ok().map(Compiled::circuit);
    json!({
        "ok": result.is_ok(),
        "datapath": datapath,
        "bits": circuit.map(|circuit| circuit.word.bits()),
        "diagnostics": diagnostics,
    })
}

fn diagnostics(source: &Source, all: &[Diagnostic]) -> Vec<Value> {
    all.iter().map(|found| diagnostic(source, found)).collect()
}

fn diagnostic(source: &Source, found: &Diagnostic) -> Value {
    json!({
        "severity": found.severity,
        "message": found.message,
        "file": source.name(),
        "line": found.span.map(|span| source.line_of(span)),
        "column": found.span.map(|span| source.column_of(span)),
        "notes": found.notes,
        "help": found.help,
    })
}
