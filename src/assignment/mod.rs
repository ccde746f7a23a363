//! What a teacher sets: parts, each with a file to hand in and the checks that earn its points.

mod bundled;
mod checks;
mod file;
mod marks;
mod packing;
mod program;
mod resemblance;
mod rules;

use std::sync::Arc;

use indexmap::IndexMap;

pub use self::bundled::{BUNDLED_ASSIGNMENTS, BundledAssignment};
pub use self::checks::{Check, Cycles, DesignCheck, Task, Timing};
pub use self::marks::{CheckMarks, Failure, Marks, PartMarks, Standing};
pub use self::program::{Mismatch, ProgramCheck};
pub use self::resemblance::{Shape, unexplained_matches};
pub use self::rules::{Breach, DesignRules};
use crate::datapath::Settings;
use crate::source::{Diagnostic, Rejection, Source, Span};
use crate::verify::{Detail, Extras};

pub struct Assignment {
    pub source: Arc<Source>,
    pub settings: Settings,
    pub title: String,
    /// Markdown, or the name of a file of that.
    statement: String,
    /// The most that a student is told of a failure.
    pub detail: Detail,
    /// It is the students' copy, which lacks the references and the hidden checks.
    pub is_kit: bool,
    pub parts: Vec<Part>,
    /// By the names that it gives them. At first it has only those of its own `[files]`.
    pub files: IndexMap<String, Arc<Source>>,
}

pub struct Part {
    pub name: String,
    /// The name of the file to hand in.
    pub file: String,
    pub span: Span,
    pub points: f64,
    /// These three name files of the assignment.
    pub starter: Option<String>,
    pub reference: Option<String>,
    /// What a function runs on: the file of an earlier part, or one of the assignment's.
    pub design: Option<String>,
    /// For a design: the instructions that it must have, and the rules that it must keep.
    pub extras: Extras,
    pub rules: DesignRules,
    pub checks: Vec<Check>,
}

impl Part {
    pub fn is_design(&self) -> bool {
        is_design_name(&self.file)
    }
}

fn is_design_name(file: &str) -> bool {
    file.to_ascii_lowercase().ends_with(".hcl")
}

impl Assignment {
    pub fn points(&self) -> f64 {
        self.parts.iter().map(|part| part.points).sum()
    }

    pub fn statement(&self) -> &str {
        let file = self.statement_file().and_then(|name| self.files.get(name));
        file.map_or(&self.statement, |file| file.text())
    }

    fn statement_file(&self) -> Option<&str> {
        let is_name = self.statement.ends_with(".md") && !self.statement.contains('\n');
        is_name.then_some(&self.statement)
    }

    pub fn part_of(&self, file_name: &str) -> Option<&Part> {
        let mut parts = self.parts.iter();
        parts.find(|part| part.file.eq_ignore_ascii_case(file_name))
    }

    /// `None` if there is no name, or the file has not been gathered.
    pub fn file(&self, name: Option<&String>) -> Option<&Arc<Source>> {
        self.files.get(name?)
    }

    /// The files that students are given, each with the place that names it.
    fn open_files(&self) -> Vec<(&str, Option<Span>)> {
        let general = self.settings.isa.iter().map(String::as_str);
        let mut names = Vec::from_iter(general.chain(self.statement_file()).map(|it| (it, None)));
        for part in &self.parts {
            let design = part.design.iter().filter(|it| self.part_of(it).is_none());
            let own = part.starter.iter().chain(design);
            names.extend(own.map(|name| (name.as_str(), Some(part.span))));
            let open = part.checks.iter().filter(|check| !check.is_hidden);
            names.extend(open.flat_map(Check::files));
        }
        names
    }

    /// All the files that it names, each with the place that does.
    pub fn named_files(&self) -> Vec<(&str, Option<Span>)> {
        let mut names = self.open_files();
        for part in &self.parts {
            names.extend(part.reference.as_deref().map(|it| (it, Some(part.span))));
            let hidden = part.checks.iter().filter(|check| check.is_hidden);
            names.extend(hidden.flat_map(Check::files));
        }
        names
    }

    pub fn refuse(&self, error: Diagnostic) -> Rejection {
        Rejection::new(&self.source, vec![error])
    }
}
