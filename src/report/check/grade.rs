//! A class's results: one row for each design, and for each submission that has none.

use std::io::{self, Write};

use indexmap::IndexSet;
use serde::Serialize;

use super::failure::cause;
use super::likeness::{self, LikenessJson};
use super::prove::{conclusion_name, obstacle_text};
use super::scope::{self, ScopeJson};
use crate::report::cpe::{PRIVATE_INSTRUCTION, Scoring, ScoringJson};
use crate::report::json;
use crate::report::spreadsheet;
use crate::source::{Table, counted, listed};
use crate::verify::{
    Agreement, Conclusion, Departure, Grade, Likeness, Processor, ProgramResult, Scope,
};

/// The columns that a teacher can ask for.
pub struct Columns {
    pub programs: Vec<String>,
    pub has_proof: bool,
    pub has_score: bool,
}

/// It keeps nothing of the compiled design, so a large class takes little memory.
#[derive(Default)]
pub struct Row {
    design: String,
    /// These two are absent for a submission that could not be tested.
    agreement: Option<Agreement>,
    pub processor: Option<Processor>,
    has_passed: bool,
    proof: Option<&'static str>,
    likeness: Option<Likeness>,
    scope: Option<Scope>,
    suspect: Option<TopSuspect>,
    cause: String,
    results: Vec<ProgramResult>,
    scoring: Option<Scoring>,
    pub departures: Vec<Departure>,
    pub notes: Vec<String>,
}

#[derive(Serialize)]
struct TopSuspect {
    signal: String,
    line: usize,
}

impl Row {
    pub fn graded(name: String, grade: Grade, scoring: Option<Scoring>) -> Self {
        let Grade {
            design,
            verdict,
            conclusion,
            likeness,
            results,
            departures,
            budget: _,
        } = grade;
        let first = verdict.findings.first();
        let suspect = first.and_then(|finding| finding.suspects.first());
        let wrong_result = first.map(|finding| cause(&design, finding));
        let wrong_time = likeness.as_ref().and_then(likeness::cause);
        let mut notes = design.isa.caveats.clone();
        notes.extend(scope::notes(&verdict));
        if let Some(Conclusion::Unknown(obstacle)) = &conclusion {
            notes.push(format!("It was not proved. {}", obstacle_text(obstacle)));
        }
        notes.extend(likeness.as_ref().and_then(likeness::doubt));
        Self {
            design: name,
            agreement: Some(verdict.agreement),
            processor: Some(Processor::of(&design)),
            has_passed: verdict.passed_with(likeness.as_ref()),
            proof: conclusion.as_ref().map(conclusion_name),
            likeness,
            suspect: suspect.map(|top| TopSuspect {
                signal: top.name.clone(),
                line: design.source.line_of(top.span),
            }),
            cause: wrong_result.or(wrong_time).unwrap_or_default(),
            notes,
            scoring,
            scope: Some(verdict.scope),
            results,
            departures,
        }
    }

    pub fn ungraded(name: String, cause: String) -> Self {
        Self {
            design: name,
            cause,
            ..Self::default()
        }
    }

    fn extras(&self) -> &[String] {
        self.scope.as_ref().map_or(&[], |scope| &scope.extras)
    }

    fn passed(&self) -> bool {
        self.has_passed
    }

    /// The design passes, and so does the function if there is one to score.
    pub fn is_faultless(&self) -> bool {
        self.passed() && self.scoring.as_ref().is_none_or(Scoring::is_correct)
    }

    /// A word or two for each reason to look at the submission before trusting its figures.
    fn flags(&self) -> Vec<&'static str> {
        let mut flags = IndexSet::new();
        if self.scoring.is_some() && !self.passed() {
            flags.insert("design fails");
        }
        flags.extend(self.departures.iter().map(departure_flag));
        flags.extend(self.scoring.iter().flat_map(Scoring::flags));
        flags.into_iter().collect()
    }

    /// The CPE, the score and the flags.
    fn score_cells(&self) -> [String; 3] {
        let scoring = self.scoring.as_ref();
        [
            scoring.map(Scoring::cpe_text).unwrap_or_default(),
            scoring.map(Scoring::score_text).unwrap_or_default(),
            self.flags().join(", "),
        ]
    }

    fn all_notes(&self) -> Vec<String> {
        let flagged = self.departures.iter().map(|departure| {
            let flag = departure_flag(departure);
            format!("Flagged ({flag}): {}.", departure_text(departure))
        });
        self.notes.iter().cloned().chain(flagged).collect()
    }

    fn verdict(&self) -> &'static str {
        if self.agreement.is_some() {
            json::verdict(self.passed())
        } else {
            "error"
        }
    }

    fn datapath(&self) -> Option<&'static str> {
        self.processor.map(|processor| processor.datapath.name())
    }

    /// The columns up to the cause, which scripts may count on.
    fn cells(&self, programs: usize) -> Vec<String> {
        let mut cells = vec![
            self.design.clone(),
            self.verdict().to_owned(),
            self.extras().join(" "),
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
                .map(|TopSuspect { signal, line }| format!("{signal}, line {line}"))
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
            .chain(self.scoring.iter().flat_map(Scoring::remarks))
            .chain(self.all_notes())
            .collect()
    }
}

fn departure_flag(departure: &Departure) -> &'static str {
    match departure {
        Departure::Renumbered { .. } => "renumbered",
        Departure::PrivateInstruction(_) | Departure::PrivateFunction(_) => PRIVATE_INSTRUCTION,
        Departure::Datapath { .. } => "other datapath",
        Departure::WordSize { .. } => "other word size",
    }
}

pub fn departure_text(departure: &Departure) -> String {
    match departure {
        Departure::Renumbered {
            mnemonic,
            own,
            usual,
        } => format!(
            "`{mnemonic}` has the code {own:#04x} here, and {usual:#04x} in the teacher's numbering"
        ),
        Departure::PrivateInstruction(icode) => {
            format!("the course has no instruction with code {icode}")
        }
        Departure::PrivateFunction(byte) => {
            format!("the course has no ALU function {byte:#04x}, and this design computes one")
        }
        Departure::Datapath { own, usual } => {
            format!("this design is {own}, and the class's datapath is {usual}")
        }
        Departure::WordSize { own, usual } => {
            format!("this design is for {own}, and the class's are for {usual}")
        }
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
    for Processor { datapath, .. } in rows.iter().filter_map(|row| row.processor) {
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

pub fn write_table(out: &mut dyn Write, columns: &Columns, rows: &[Row]) -> io::Result<()> {
    const AFTER_VERDICT: usize = 2;
    let programs = &columns.programs;
    let has_flags = rows.iter().any(|row| !row.departures.is_empty());
    let mut table = Table::new(0, &[]);
    let mut add_row = |mut cells: Vec<String>, proof: &str, score: [String; 3], datapath| {
        let mut inserted = Vec::new();
        if columns.has_proof {
            inserted.push(proof.to_owned());
        }
        let [cpe, score, flags] = score;
        if columns.has_score {
            inserted.extend([cpe, format!("{score} {flags}")]);
        } else if has_flags {
            inserted.push(flags);
        }
        inserted.push(datapath);
        cells.splice(AFTER_VERDICT..AFTER_VERDICT, inserted);
        table.row(cells);
    };
    let flag_heading = if columns.has_score { "" } else { "flag" };
    let score_heading = ["cpe", "score", flag_heading].map(str::to_owned);
    add_row(
        heading(programs),
        "proof",
        score_heading,
        "datapath".to_owned(),
    );
    for row in rows {
        let datapath = row.processor.map(|own| own.datapath.to_string());
        add_row(
            row.cells(programs.len()),
            row.proof.unwrap_or_default(),
            row.score_cells(),
            datapath.unwrap_or_default(),
        );
    }
    writeln!(out, "{table}")?;
    for row in rows {
        for remark in row.remarks(programs) {
            writeln!(out, "{}: {remark}", row.design)?;
        }
    }
    let scopes = rows.iter().filter(|row| row.passed());
    let scopes: Vec<&Scope> = scopes.filter_map(|row| row.scope.as_ref()).collect();
    scope::write_shared(out, &scopes)?;
    let passed = rows.iter().filter(|row| row.passed()).count();
    writeln!(
        out,
        "{passed} of {} passed.",
        counted(rows.len() as u64, "design")
    )
}

pub fn write_csv(out: &mut dyn Write, columns: &Columns, rows: &[Row]) -> io::Result<()> {
    let programs = &columns.programs;
    let mut records = Vec::new();
    let mut write_row = |mut cells: Vec<String>, always: [&str; 2], proof: &str, score| {
        cells.extend(always.map(str::to_owned));
        if columns.has_proof {
            cells.push(proof.to_owned());
        }
        if columns.has_score {
            cells.extend::<[String; 3]>(score);
        }
        records.push(cells);
    };
    let score_heading = ["cpe", "score", "flag"].map(str::to_owned);
    write_row(
        heading(programs),
        ["datapath", "notes"],
        "proof",
        score_heading,
    );
    for row in rows {
        let notes = row.remarks(programs).join(" ");
        write_row(
            row.cells(programs.len()),
            [row.datapath().unwrap_or_default(), &notes],
            row.proof.unwrap_or_default(),
            row.score_cells(),
        );
    }
    spreadsheet::write(out, records)
}

#[derive(Serialize)]
pub struct RowJson<'a> {
    design: &'a str,
    verdict: &'static str,
    result: Option<&'static str>,
    proof: Option<&'static str>,
    cpe: Option<ScoringJson<'a>>,
    like: Option<LikenessJson<'a>>,
    datapath: Option<&'static str>,
    bits: Option<u32>,
    extra_instructions: &'a [String],
    scope: Option<ScopeJson<'a>>,
    cause: Option<&'a String>,
    suspect: Option<&'a TopSuspect>,
    notes: Vec<String>,
    flags: Vec<&'static str>,
    programs: Vec<ProgramJson<'a>>,
}

#[derive(Serialize)]
struct ProgramJson<'a> {
    program: &'a str,
    result: &'static str,
    cycles: Option<u64>,
    message: Option<&'a str>,
}

pub fn to_json<'a>(programs: &'a [String], rows: &'a [Row]) -> Vec<RowJson<'a>> {
    let result = |(program, result): (&'a String, &'a ProgramResult)| ProgramJson {
        program,
        result: result_name(result),
        cycles: match *result {
            ProgramResult::Cycles(cycles) => Some(cycles),
            _ => None,
        },
        message: result_message(result),
    };
    let row = |row: &'a Row| RowJson {
        design: &row.design,
        verdict: row.verdict(),
        result: row.agreement.map(json::result),
        proof: row.proof,
        cpe: (row.scoring.as_ref()).map(|scoring| scoring.to_json(!row.passed())),
        like: row.likeness.as_ref().map(likeness::to_json),
        datapath: row.datapath(),
        bits: row.processor.map(|processor| processor.word.bits()),
        extra_instructions: row.extras(),
        scope: row.scope.as_ref().map(scope::to_json),
        cause: Some(&row.cause).filter(|cause| !cause.is_empty()),
        suspect: row.suspect.as_ref(),
        notes: row.all_notes(),
        flags: row.flags(),
        programs: programs.iter().zip(&row.results).map(result).collect(),
    };
    rows.iter().map(row).collect()
}
