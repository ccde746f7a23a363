//! Results as JSON. Every field here is a promise. Words are hex strings, because many readers
//! of JSON round integers above 2^53.

use std::io::{self, Write};

use serde_json::{Map, Value, json};

use super::{check, run};
use crate::datapath::Compiled;
use crate::isa::Machine;
use crate::source::{Diagnostic, Rejection, Source};
use crate::trace::{Lead, Losses, Outcome, Places};
use crate::verify::{Agreement, Check};

pub fn write(out: &mut dyn Write, value: &Value) -> io::Result<()> {
    writeln!(out, "{value:#}")
}

pub fn hex(value: u64) -> String {
    format!("{value:#x}")
}

pub fn outcome(places: Places, outcome: &Outcome, check: Option<&Check>) -> Value {
    let (start, end) = (
        Machine::new(places.design.word, places.image.to_vec()),
        &outcome.machine,
    );
    let registers = start
        .register_differences(end)
        .into_iter()
        .map(|found| (found.place.to_owned(), hex(found.right).into()));
    let memory = start
        .memory_differences(end)
        .into_iter()
        .map(|found| (hex(found.place), hex(found.right).into()));
    let Losses {
        load_use,
        mispredict,
        ret,
        other,
        ..
    } = outcome.losses.clone().unwrap_or_default();
    let mut value = json!({
        "status": outcome.status.to_string(),
        "limit_reached": outcome.is_cut_short(),
        "message": run::ending(places, outcome),
        "pc": outcome.pc.map(hex),
        "line": outcome.pc.and_then(|pc| places.program.line_at(pc)),
        "cycles": outcome.cycles,
        "instructions": outcome.instructions,
        "cpi": outcome.cycles_per_instruction(),
        "lost_cycles": { "load_use": load_use, "mispredict": mispredict, "ret": ret, "other": other },
        "flags": { "Z": u8::from(end.flags.zero()), "S": u8::from(end.flags.sign()), "O": u8::from(end.flags.overflow()) },
        "registers": registers.collect::<Map<_, _>>(),
        "memory": memory.collect::<Map<_, _>>(),
    });
    if let Some(check) = check {
        value["check"] = isa_check(places, check);
    }
    value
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
    let design = places.design;
    let lead = |lead: &Lead| json!({ "signal": design.signals[lead.signal].name, "line": design.source.line_of(lead.span), "cycle": lead.cycle });
    let wrong = check.wrong.as_ref().map(|(wrong, evidence)| {
        json!({
            "pc": hex(wrong.pc),
            "line": places.program.line_at(wrong.pc),
            "cycle": wrong.cycle,
            "message": check::sentence(design, &format!("`{}`", wrong.instruction), wrong, evidence),
            "program_cause": wrong.excuse.as_ref().map(|excuse| check::excuse_text(places, excuse)),
            "hazard": evidence.hazard.as_ref().map(|hazard| check::hazard_text(design, hazard)),
            "signals": evidence.leads.iter().map(lead).collect::<Vec<_>>(),
        })
    });
    json!({ "verdict": verdict(check.passed), "result": result(check.agreement()), "first_wrong_step": wrong })
}

pub fn compilation(result: &Result<Compiled, Rejection>) -> Value {
    let (source, found) = match result {
        Ok(compiled) => (&compiled.circuit().source, &compiled.circuit().warnings),
        Err(rejection) => (&rejection.file, &rejection.diagnostics),
    };
    json!({
        "ok": result.is_ok(),
        "datapath": match result {
            Ok(Compiled::Processor(design)) => Some(design.datapath.name()),
            _ => None,
        },
        "bits": result.as_ref().ok().map(|compiled| compiled.circuit().word.bits()),
        "diagnostics": found.iter().map(|found| diagnostic(source, found)).collect::<Vec<_>>(),
    })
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
