//! The report of `hclsim compare`, as text and as JSON.

use std::io::{self, Write};

use serde::Serialize;

use super::json::verdict;
use super::switching::{self, whole};
use super::timing::{CAVEAT, RunJson, decimal, duration, grouped};
use crate::source::{Align, Table};
use crate::timing::{CellCount, Comparison, ComparisonRow, Objection};

fn describe(objection: Objection) -> String {
    match objection {
        Objection::Unfinished => "stopped by the limit".to_owned(),
        Objection::WrongResult => "wrong result".to_owned(),
        Objection::Stopped(status) => format!("stopped with status {status}"),
    }
}

pub fn write(out: &mut dyn Write, program: &str, comparison: &Comparison) -> io::Result<()> {
    let Some(first) = comparison.rows.first() else {
        return Ok(());
    };
    writeln!(
        out,
        "{program}, with {} adders\n",
        first.design.timing.adder.name()
    )?;
    let heading = [
        "design",
        "cycles",
        "CPI",
        "period",
        "time",
        "speedup",
        "gates",
        "flip-flops",
        "switches/instr",
    ];
    let mut aligns = vec![Align::Right; heading.len()];
    aligns[0] = Align::Left;
    let mut table = Table::new(0, &aligns);
    table.row(heading);
    for ComparisonRow {
        design,
        objection,
        speedup,
    } in &comparison.rows
    {
        let outcome = &design.performance.outcome;
        table.row([
            design.name.clone(),
            grouped(outcome.cycles),
            decimal(outcome.cycles_per_instruction()),
            format!("{} ps", design.timing.path.period),
            duration(design.performance.time),
            decimal(*speedup),
            grouped(design.timing.area.total.gates),
            grouped(design.timing.area.total.flip_flops),
            whole(design.performance.activity.per_instruction()),
            objection.map(describe).unwrap_or_default(),
        ]);
    }
    writeln!(out, "{table}\n{CAVEAT}\n{}", switching::CAVEAT)?;
    let mut runs = comparison.rows.iter().map(|row| &row.design.performance);
    match runs.find_map(switching::shortfall) {
        Some(shortfall) => writeln!(out, "{shortfall}"),
        None => Ok(()),
    }
}

#[derive(Serialize)]
pub struct ComparisonJson<'a> {
    designs: Vec<DesignJson<'a>>,
}

#[derive(Serialize)]
struct DesignJson<'a> {
    design: &'a str,
    period_ps: u64,
    #[serde(flatten)]
    cells: CellCount,
    run: RunJson,
    verdict: &'static str,
}

pub fn json(comparison: &Comparison) -> ComparisonJson<'_> {
    let mut designs = Vec::new();
    for ComparisonRow { design, .. } in &comparison.rows {
        designs.push(DesignJson {
            design: &design.name,
            period_ps: design.timing.path.period,
            cells: design.timing.area.total,
            run: RunJson::of(&design.performance),
            verdict: verdict(design.is_right),
        });
    }
    ComparisonJson { designs }
}
