//! One student's marks as Gradescope's `results.json`.

use serde::Serialize;

use super::feedback::advice_on_check;
use crate::assignment::{CheckMarks, Marks, PartMarks};

#[derive(Serialize)]
pub struct Results {
    score: f64,
    output: String,
    /// Otherwise a student's own text would be taken for HTML.
    output_format: &'static str,
    tests: Vec<Test>,
}

#[derive(Serialize)]
struct Test {
    name: String,
    number: String,
    score: f64,
    max_score: f64,
    status: &'static str,
    visibility: &'static str,
    output: String,
}

pub fn results(marks: &Marks) -> Results {
    let mut tests = Vec::new();
    for (part_number, part) in (1..).zip(&marks.parts) {
        for (number, check) in (1..).zip(&part.checks) {
            tests.push(Test {
                name: format!("{}: {}", part.wanted, check.name),
                number: format!("{part_number}.{number}"),
                score: check.points,
                max_score: check.maximum,
                status: if check.has_passed() {
                    "passed"
                } else {
                    "failed"
                },
                visibility: if check.is_hidden {
                    "after_published"
                } else {
                    "visible"
                },
                output: output(part, check),
            });
        }
    }
    let of_parts = marks.parts.iter().flat_map(|part| &part.notes);
    Results {
        score: marks.total(),
        output: Vec::from_iter(marks.notes.iter().chain(of_parts).map(String::as_str)).join("\n"),
        output_format: "text",
        tests,
    }
}

fn output(part: &PartMarks, check: &CheckMarks) -> String {
    match &part.obstacle {
        Some(obstacle) => obstacle.advice.clone(),
        None if check.has_passed() && check.points < check.maximum => {
            "It passes, but earns nothing while a required check fails.".to_owned()
        }
        None => advice_on_check(check).to_owned(),
    }
}
