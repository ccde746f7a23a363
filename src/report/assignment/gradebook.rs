//! A row for each student: as a table, as CSV and as JSON.

use std::io::{self, Write};

use serde::Serialize;

use super::{standing_name, standing_text};
use crate::assignment::{Assignment, CheckMarks, Marks, PartMarks, Standing};
use crate::report::spreadsheet;
use crate::source::{Align, Table, listed};

pub fn write_table(
    out: &mut dyn Write,
    assignment: &Assignment,
    class: &[Marks],
) -> io::Result<()> {
    let mut aligns = vec![Align::Right; assignment.parts.len() + 2];
    aligns[0] = Align::Left;
    let mut table = Table::new(0, &aligns);
    let headings = assignment
        .parts
        .iter()
        .map(|part| format!("{}/{}", part.name, part.points));
    table.row(
        [
            "student".to_owned(),
            format!("total/{}", assignment.points()),
        ]
        .into_iter()
        .chain(headings),
    );
    let cell = |part: &PartMarks| match part.standing {
        Standing::Done | Standing::Unfinished => part.points().to_string(),
        other => format!("({}) {}", standing_text(other), part.points()),
    };
    for marks in class {
        let own = [marks.student.clone(), marks.total().to_string()];
        table.row(own.into_iter().chain(marks.parts.iter().map(cell)));
    }
    write!(out, "{table}")
}

/// All that a teacher may want to look into.
fn remarks(marks: &Marks) -> Vec<String> {
    let mut remarks = marks.notes.clone();
    for part in &marks.parts {
        let cause = part
            .first_failure()
            .filter(|_| part.standing != Standing::Untouched);
        let twins = (!part.same_as.is_empty())
            .then(|| format!("The same as that of {}.", listed(&part.same_as, "and")));
        let own = cause
            .map(|it| it.cause.clone())
            .into_iter()
            .chain(part.notes.clone())
            .chain(twins);
        remarks.extend(own.map(|remark| format!("{}: {remark}", part.name)));
    }
    remarks
}

pub fn write_csv(out: &mut dyn Write, assignment: &Assignment, class: &[Marks]) -> io::Result<()> {
    let parts = &assignment.parts;
    let mut heading = Vec::from(["student", "id", "total"].map(str::to_owned));
    heading.extend(parts.iter().map(|part| part.name.clone()));
    heading.extend(parts.iter().map(|part| format!("{} status", part.name)));
    heading.push("notes".to_owned());
    let row = |marks: &Marks| {
        let mut cells = vec![
            marks.student.clone(),
            marks.id.clone().unwrap_or_default(),
            marks.total().to_string(),
        ];
        cells.extend(marks.parts.iter().map(|part| part.points().to_string()));
        cells.extend(
            marks
                .parts
                .iter()
                .map(|part| standing_name(part.standing).to_owned()),
        );
        cells.push(remarks(marks).join(" "));
        cells
    };
    // Without this mark, Excel reads the file in the machine's own code page.
    write!(out, "\u{feff}")?;
    spreadsheet::write(out, [heading].into_iter().chain(class.iter().map(row)))
}

#[derive(Serialize)]
pub struct MarksJson<'a> {
    student: &'a str,
    id: Option<&'a str>,
    total: f64,
    maximum: f64,
    parts: Vec<PartJson<'a>>,
    notes: &'a [String],
}

#[derive(Serialize)]
struct PartJson<'a> {
    name: &'a str,
    file: Option<&'a str>,
    status: &'static str,
    points: f64,
    maximum: f64,
    cause: Option<&'a str>,
    checks: Vec<CheckJson<'a>>,
    same_as: &'a [String],
    notes: &'a [String],
}

#[derive(Serialize)]
struct CheckJson<'a> {
    name: &'a str,
    /// Null if it was not run.
    passed: Option<bool>,
    points: f64,
    maximum: f64,
    hidden: bool,
}

/// `tells_causes` is false for a student who is to know only the verdict.
pub fn to_json<'a>(class: &'a [Marks], tells_causes: bool) -> Vec<MarksJson<'a>> {
    let check = |check: &'a CheckMarks| CheckJson {
        name: &check.name,
        passed: check.was_run.then_some(check.has_passed()),
        points: check.points,
        maximum: check.maximum,
        hidden: check.is_hidden,
    };
    let part = |part: &'a PartMarks| PartJson {
        name: &part.name,
        file: part.found.as_deref(),
        status: standing_name(part.standing),
        points: part.points(),
        maximum: part.maximum,
        cause: part
            .first_failure()
            .filter(|_| tells_causes)
            .map(|it| it.cause.as_str()),
        checks: part.checks.iter().map(check).collect(),
        same_as: &part.same_as,
        notes: &part.notes,
    };
    let student = |marks: &'a Marks| MarksJson {
        student: &marks.student,
        id: marks.id.as_deref(),
        total: marks.total(),
        maximum: marks.maximum(),
        parts: marks.parts.iter().map(part).collect(),
        notes: &marks.notes,
    };
    class.iter().map(student).collect()
}
