//! A class's results: one row for each design.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::test::cause;
use crate::report::{Table, json};
use crate::source::counted;
use crate::verify::{Grade, Timing};

pub struct Row {
    design: String,
    /// `pass`, `fail`, or `error` for a file that could not be tested.
    verdict: &'static str,
    extras: Vec<String>,
    suspect: Option<(String, usize)>,
    cause: String,
    timings: Vec<Timing>,
}

impl Row {
    /// `graded` has the reason, if the file could not be tested.
    pub fn new(design: String, graded: Result<Grade, String>) -> Self {
        let Grade { design: compiled, verdict, timings } = match graded {
            Ok(grade) => grade,
            Err(cause) => {
                return Self {
                    design,
                    verdict: "error",
                    extras: Vec::new(),
                    suspect: None,
                    cause,
                    timings: Vec::new(),
                };
            }
        };
        let first = verdict.findings.first();
        let suspect = first.and_then(|finding| finding.suspects.first());
        Self {
            design,
            verdict: json::verdict(verdict.passed()),
            suspect: suspect
                .map(|top| (compiled.signals[top.signal].name.clone(), compiled.source.line_of(top.span))),
            cause: first.map(|finding| cause(&compiled, finding)).unwrap_or_default(),
            extras: verdict.extras,
            timings,
        }
    }

    pub fn passed(&self) -> bool {
        self.verdict == json::verdict(true)
    }

    fn cells(&self, programs: usize) -> Vec<String> {
        let timings = (0..programs).map(|at| match self.timings.get(at) {
            Some(Timing::Cycles(cycles)) => cycles.to_string(),
            other => other.map(outcome).unwrap_or_default().to_owned(),
        });
        let suspect =
            self.suspect.as_ref().map(|(signal, line)| format!("{signal}, line {line}")).unwrap_or_default();
        let first = [self.design.clone(), self.verdict.to_owned(), self.extras.join(" ")];
        first.into_iter().chain(timings).chain([suspect, self.cause.clone()]).collect()
    }
}

fn outcome(timing: &Timing) -> &'static str {
    match timing {
        Timing::Cycles(_) => "ok",
        Timing::Wrong => "wrong",
        Timing::Unfinished => "unfinished",
        Timing::Unsuitable(_) => "unsuitable",
    }
}

fn heading(programs: &[String]) -> Vec<String> {
    let named = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect::<Vec<_>>();
    [&named(&["design", "verdict", "extras"])[..], programs, &named(&["suspect", "cause"])].concat()
}

pub fn write_table(out: &mut dyn Write, programs: &[String], rows: &[Row]) -> io::Result<()> {
    let mut table = Table::new(0, &[]);
    table.row(heading(programs));
    rows.iter().for_each(|row| table.row(row.cells(programs.len())));
    let passed = rows.iter().filter(|row| row.passed()).count();
    writeln!(out, "{table}\n{passed} of {} passed.", counted(rows.len() as u64, "design"))
}

pub fn write_csv(out: &mut dyn Write, programs: &[String], rows: &[Row]) -> io::Result<()> {
    // Students choose their file names, and a spreadsheet would run one that starts like a formula.
    let as_text = |cell: String| {
        if cell.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{cell}") } else { cell }
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    for cells in [heading(programs)].into_iter().chain(rows.iter().map(|row| row.cells(programs.len()))) {
        writer.write_record(cells.into_iter().map(as_text))?;
    }
    out.write_all(&writer.into_inner().map_err(|failed| failed.into_error())?)
}

pub fn to_json(programs: &[String], rows: &[Row]) -> Value {
    let timing = |(program, timing): (&String, &Timing)| {
        let cycles = if let Timing::Cycles(cycles) = timing { Some(cycles) } else { None };
        let message = if let Timing::Unsuitable(why) = timing { Some(why) } else { None };
        json!({ "program": program, "result": outcome(timing), "cycles": cycles, "message": message })
    };
    let row = |row: &Row| {
        json!({
            "design": row.design,
            "verdict": row.verdict,
            "extra_instructions": row.extras,
            "cause": Some(&row.cause).filter(|cause| !cause.is_empty()),
            "suspect": row.suspect.as_ref().map(|(signal, line)| json!({ "signal": signal, "line": line })),
            "programs": programs.iter().zip(&row.timings).map(timing).collect::<Vec<_>>(),
        })
    };
    rows.iter().map(row).collect()
}
