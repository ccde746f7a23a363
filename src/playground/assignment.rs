//! An assignment's statement and starters, and the points so far.

use serde::Serialize;

use super::Reply;
use super::files::File;
use crate::assignment::{CheckMarks, Part, PartMarks};
use crate::editor::Language;
use crate::jobs::{self, Audience, HandIn, Marker, Observer};
use crate::report::assignment::{feedback, standing_text};

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Kit {
    title: String,
    /// Markdown.
    statement: String,
    /// One for each part, which is empty if the teacher gave none.
    starters: Vec<Starter>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Starter {
    kind: Language,
    name: String,
    text: String,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Points {
    total: f64,
    maximum: f64,
    parts: Vec<PartPoints>,
    /// The file to work on next, and why.
    next: Option<(String, String)>,
    notes: Vec<String>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct PartPoints {
    row: PointsRow,
    checks: Vec<PointsRow>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
struct PointsRow {
    name: String,
    points: String,
    result: String,
    is_done: bool,
}

pub fn describe(file: &File) -> Reply<Kit> {
    let assignment = jobs::assignment_in(file.source()?)?;
    let starter = |part: &Part| Starter {
        kind: if part.is_design() {
            Language::Hcl
        } else {
            Language::Assembly
        },
        name: part.file.clone(),
        text: assignment
            .file(part.starter.as_ref())
            .map_or("", |it| it.text())
            .to_owned(),
    };
    Ok(Kit {
        title: assignment.title.clone(),
        statement: assignment.statement().to_owned(),
        starters: assignment.parts.iter().map(starter).collect(),
    })
}

/// There is no budget, since the page can end the work at any time.
pub fn grade(assignment: &File, files: &[File]) -> Reply<Points> {
    let marker = Marker::new(jobs::assignment_in(assignment.source()?)?, u64::MAX)?;
    let mut hand_ins = Vec::new();
    for part in &marker.assignment.parts {
        let file = files
            .iter()
            .find(|file| file.name == part.file && !file.text.trim().is_empty());
        let source = file.map(File::source).transpose()?;
        hand_ins.push(source.map_or(HandIn::Missing, |it| HandIn::of(it.into())));
    }
    let marks = marker.mark(hand_ins, Audience::Student, Observer::SILENT);
    let advised = |part: &PartMarks| Some((part.wanted.clone(), feedback::advice(part)?));
    Ok(Points {
        total: marks.total(),
        maximum: marks.maximum(),
        parts: marks.parts.iter().map(part_points).collect(),
        next: feedback::next_part(&marks.parts).and_then(advised),
        notes: feedback::notes(&marker.assignment, &marks),
    })
}

fn part_points(part: &PartMarks) -> PartPoints {
    let of_check = |check: &CheckMarks| PointsRow {
        name: check.name.clone(),
        points: feedback::points_of(check),
        result: feedback::check_result(check).to_owned(),
        is_done: check.has_passed(),
    };
    PartPoints {
        row: PointsRow {
            name: part.wanted.clone(),
            points: format!("{} of {}", part.points(), part.maximum),
            result: standing_text(part.standing),
            is_done: part.is_complete(),
        },
        checks: part.checks.iter().map(of_check).collect(),
    }
}
