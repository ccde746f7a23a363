//! What the playground is told. The editors' answers are in `editing`.

use serde::Serialize;

use super::assignment::{Kit, Points};
use super::editing::{AnalysisReply, Completions, Tooltip};
use crate::view::page::{CircuitData, PageData};

/// One for each kind of request, under the same name.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(tag = "ask", content = "value", rename_all = "lowercase")]
pub enum Answer {
    Menu(Vec<MenuEntry>),
    Decode(Decoded),
    Analyze(AnalysisReply),
    Complete(Completions),
    Hover(Option<Tooltip>),
    Run(RunReply),
    Test(Findings),
    Prove(Findings),
    Cpe(Findings),
    Assignment(Kit),
    Grade(Points),
}

/// Why a request has no answer. All but the message is for an error in a file.
#[derive(Default, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct ProblemReply {
    pub message: String,
    pub file: Option<String>,
    pub line: Option<usize>,
    /// Every message, as the command prints them.
    pub details: Option<String>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct MenuEntry {
    pub name: &'static str,
    pub text: String,
    pub instruction_sets: Vec<&'static str>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Decoded {
    pub kind: FileRole,
    pub text: String,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum FileRole {
    Design,
    Program,
    Course,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(untagged)]
pub enum RunReply {
    Program(Box<Ran>),
    Circuit { circuit: CircuitData },
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct Ran {
    /// SVG, in which all users' text is escaped.
    pub drawing: String,
    pub data: PageData,
    pub report: String,
    pub warnings: String,
    pub passed: bool,
    pub has_ended: bool,
    /// The status that it stopped with, if not by `halt`.
    pub fault: Option<String>,
    /// How the lab's function did, if the program is that.
    pub call: Option<Call>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct Call {
    pub length: usize,
    pub is_right: bool,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Findings {
    /// `pass`, `proved`, `fail` or `unknown`.
    pub verdict: &'static str,
    pub report: String,
    pub failures: Vec<Failure>,
    /// Those of a repair, which take the place of the failures.
    pub edits: Vec<Edit>,
    /// One in which the lab's function fails.
    pub driver: Option<String>,
}

impl Findings {
    pub fn new(verdict: &'static str, report: String) -> Self {
        Self {
            verdict,
            report,
            failures: Vec::new(),
            edits: Vec::new(),
            driver: None,
        }
    }
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Edit {
    pub title: String,
    pub line: usize,
    /// The old lines and the new, marked `-` and `+`.
    pub difference: String,
    /// What to write, and where in the design.
    pub changes: Vec<(crate::view::page::Utf16Span, String)>,
    pub mends: Option<Failure>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Failure {
    pub message: String,
    pub program: String,
    pub diagnosis: Option<String>,
    pub suspects: Vec<Suspect>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Suspect {
    pub signal: String,
    pub line: usize,
    pub reason: String,
}
