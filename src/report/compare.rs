//! The report of `hclsim compare`, as text and as JSON.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::json::verdict;
use super::timing::{CAVEAT, decimal, duration, grouped, run_json};
use super::{Align, Table};
use crate::gates::{Performance, Timing};
use crate::trace::Ending;

/// One design, with its run of the program.
pub struct Entry {
    pub name: String,
    pub timing: Timing,
    pub performance: Performance,
    /// Whether the run agrees with the ISA model.
    pub is_right: bool,
}

impl Entry {
    /// Why its time is not that of the whole program, done right.
    fn objection(&self) -> Option<String> {
        let outcome = &self.performance.outcome;
        match outcome.ending {
            Ending::Limit | Ending::Stuck => Some("stopped by the limit".to_owned()),
            Ending::Halt => (!self.is_right).then(|| "wrong result".to_owned()),
            _ => Some(format!("stopped with status {}", outcome.status)),
        }
    }
}

pub fn write(out: &mut dyn Write, program: &str, entries: &[Entry]) -> io::Result<()> {
    let Some(first) = entries.first() else { return Ok(()) };
    writeln!(out, "{program}, with {} adders\n", first.timing.adder.name())?;
    let mut table = Table::new(0, &[&[Align::Left][..], &[Align::Right; 7]].concat());
    table.row(["design", "cycles", "CPI", "period", "time", "speedup", "gates", "flip-flops"]);
    let base = entries.iter().find(|entry| entry.objection().is_none());
    for entry @ Entry { name, timing, performance, .. } in entries {
        let speedup = base.filter(|_| entry.objection().is_none());
        table.row([
            name.clone(),
            grouped(performance.outcome.cycles),
            decimal(performance.outcome.cycles_per_instruction()),
            format!("{} ps", timing.path.period),
            duration(performance.time),
            decimal(speedup.and_then(|base| performance.speedup_over(&base.performance))),
            grouped(timing.area.total.gates),
            grouped(timing.area.total.flip_flops),
            entry.objection().unwrap_or_default(),
        ]);
    }
    writeln!(out, "{table}\n{CAVEAT}")
}

pub fn json(entries: &[Entry]) -> Value {
    let design = |Entry { name, timing, performance, is_right }: &Entry| {
        json!({
            "design": name,
            "period_ps": timing.path.period,
            "gates": timing.area.total.gates,
            "flip_flops": timing.area.total.flip_flops,
            "run": run_json(performance),
            "verdict": verdict(*is_right),
        })
    };
    json!({ "designs": entries.iter().map(design).collect::<Vec<_>>() })
}
