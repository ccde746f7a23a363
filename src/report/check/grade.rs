//! A class's results: one row for each design, and for each submission that has none.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::test::{cause, note_text};
use crate::datapath::Datapath;
use crate::isa::WordSize;
use crate::report::json;
use crate::source::{Table, counted, listed};
use crate::verify::{Agreement, Grade, ProgramResult};

/// It keeps nothing of the compiled design, so a large class takes little memory.
#[derive(Default)]
pub struct Row {
    design: String,
    /// These two are absent for a submission that could not be tested.
    agreement: Option<Agreement>,
    processor: Option<(Datapath, WordSize)>,
    extras: Vec<String>,
    suspect: Option<(String, usize)>,
    cause: String,
    results: Vec<ProgramResult>,
    pub notes: Vec<String>,
}

impl Row {
    pub fn graded(
        name: String,
        Grade {
            design,
            verdict,
            results,
        }: Grade,
    ) -> Self {
        let first = verdict.findings.first();
        let suspect = first.and_then(|finding| finding.suspects.first());
        Self {
            design: name,
            agreement: Some(verdict.agreement),
            processor: Some((design.datapath, design.word)),
            suspect: suspect.map(|top| {
                (
                    design.name(top.signal).to_owned(),
                    design.source.line_of(top.span),
                )
            }),
            cause: first
                .map(|finding| cause(&design, finding))
                .unwrap_or_default(),
            notes: design
                .isa
                .caveats
                .iter()
                .cloned()
                .chain(verdict.notes.iter().map(note_text))
                .collect(),
            extras: verdict.extras,
            results,
        }
    }

    pub fn ungraded(name: String, cause: String) -> Self {
        Self {
            design: name,
            cause,
            ..Self::default()
        }
    }

    pub fn passed(&self) -> bool {
        self.agreement == Some(Agreement::Agrees)
    }

    fn verdict(&self) -> &'static str {
        if self.agreement.is_some() {
            json::verdict(self.passed())
        } else {
            "error"
        }
    }

    fn datapath(&self) -> Option<&'static str> {
        self.processor.map(|(datapath, _)| datapath.name())
    }

    /// The columns up to the cause, which scripts may count on.
    fn cells(&self, programs: usize) -> Vec<String> {
        let mut cells = vec![
            self.design.clone(),
            self.verdict().to_owned(),
            self.extras.join(" "),
        ];
        for at in 0..programs {
            cells.push(match self.results.get(at) {
                Some(ProgramResult::Cycles(cycles)) => cycles.to_string(),
                Some(other) => result_name(other).to_owned(),
                None => String::new(),
            });
        }
        cells.push(
            self.suspect
                .as_ref()
                .map(|(signal, line)| format!("{signal}, line {line}"))
                .unwrap_or_default(),
        );
        cells.push(self.cause.clone());
        cells
    }

    /// Its notes, with why any of the programs has no count.
    fn remarks(&self, programs: &[String]) -> Vec<String> {
        let about = |(program, result)| Some(format!("{program}: {}", result_message(result)?));
        programs
            .iter()
            .zip(&self.results)
            .filter_map(about)
            .chain(self.notes.clone())
            .collect()
    }
}

fn result_name(result: &ProgramResult) -> &'static str {
    match result {
        ProgramResult::Cycles(_) => "ok",
        ProgramResult::Wrong => "wrong",
        ProgramResult::Unfinished | ProgramResult::OverBudget => "unfinished",
        ProgramResult::Unsuitable(_) => "unsuitable",
    }
}

fn result_message(result: &ProgramResult) -> Option<&str> {
    match result {
        ProgramResult::Unsuitable(reason) => Some(reason),
        ProgramResult::OverBudget => Some("the submission's budget of work ran out"),
        _ => None,
    }
}

fn heading(programs: &[String]) -> Vec<String> {
    let names = ["design", "verdict", "extras"]
        .into_iter()
        .chain(programs.iter().map(String::as_str));
    names
        .chain(["suspect", "cause"])
        .map(str::to_owned)
        .collect()
}

/// A warning, if the rows' counts of cycles cannot be compared with each other.
pub fn mixed_datapaths(rows: &[Row]) -> Option<String> {
    let mut counts: indexmap::IndexMap<String, u64> = indexmap::IndexMap::new();
    for (datapath, _) in rows.iter().filter_map(|row| row.processor) {
        *counts.entry(format!("{datapath} design")).or_default() += 1;
    }
    let kinds = listed(
        counts.iter().map(|(kind, &count)| counted(count, kind)),
        "and",
    );
    (counts.len() > 1).then(|| {
        format!(
            "the class has {kinds}, whose cycles do not compare; `--datapath` accepts only one kind"
        )
    })
}

pub fn write_table(out: &mut dyn Write, programs: &[String], rows: &[Row]) -> io::Result<()> {
    const DATAPATH_COLUMN: usize = 2;
    let mut table = Table::new(0, &[]);
    let mut heading = heading(programs);
    heading.insert(DATAPATH_COLUMN, "datapath".to_owned());
    table.row(heading);
    for row in rows {
        let mut cells = row.cells(programs.len());
        cells.insert(
            DATAPATH_COLUMN,
            row.processor
                .map(|(datapath, _)| datapath.to_string())
                .unwrap_or_default(),
        );
        table.row(cells);
    }
    writeln!(out, "{table}")?;
    for row in rows {
        for remark in row.remarks(programs) {
            writeln!(out, "{}: {remark}", row.design)?;
        }
    }
    let passed = rows.iter().filter(|row| row.passed()).count();
    writeln!(
        out,
        "{passed} of {} passed.",
        counted(rows.len() as u64, "design")
    )
}

pub fn write_csv(out: &mut dyn Write, programs: &[String], rows: &[Row]) -> io::Result<()> {
    // Students choose their file names, and a spreadsheet would run one that starts like a formula.
    let as_text = |cell: String| {
        if cell.starts_with(['=', '+', '-', '@', '\t', '\r']) {
            format!("'{cell}")
        } else {
            cell
        }
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    let last_headings = ["datapath", "notes"].map(str::to_owned);
    writer.write_record(
        heading(programs)
            .into_iter()
            .chain(last_headings)
            .map(as_text),
    )?;
    for row in rows {
        let last_cells = [
            row.datapath().unwrap_or_default().to_owned(),
            row.remarks(programs).join(" "),
        ];
        writer.write_record(
            row.cells(programs.len())
                .into_iter()
                .chain(last_cells)
                .map(as_text),
        )?;
    }
    out.write_all(&writer.into_inner().map_err(|failed| failed.into_error())?)
}

pub fn to_json(programs: &[String], rows: &[Row]) -> Value {
    let result = |(program, result): (&String, &ProgramResult)| {
        let cycles = if let ProgramResult::Cycles(cycles) = result {
            Some(cycles)
        } else {
            None
        };
        json!({ "program": program, "result": result_name(result), "cycles": cycles, "message": result_message(result) })
    };
    let row = |row: &Row| {
        json!({
            "design": row.design,
            "verdict": row.verdict(),
            "result": row.agreement.map(json::result),
            "datapath": row.datapath(),
            "bits": row.processor.map(|(_, word)| word.bits()),
            "extra_instructions": row.extras,
            "cause": Some(&row.cause).filter(|cause| !cause.is_empty()),
            "suspect": row.suspect.as_ref().map(|(signal, line)| json!({ "signal": signal, "line": line })),
            "notes": row.notes,
            "programs": programs.iter().zip(&row.results).map(result).collect::<Value>(),
        })
    };
    rows.iter().map(row).collect()
}
