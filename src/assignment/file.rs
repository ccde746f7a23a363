//! Reads an assignment's TOML. Its keys for the course are those of a settings file.

use std::sync::Arc;

use indexmap::IndexMap;
use serde::Deserialize;
use toml::Spanned;

use super::checks::{self, CheckTable, Subject};
use super::rules::{self, DesignRules};
use super::{Assignment, Part, is_design_name};
use crate::datapath::{Datapath, Settings};
use crate::source::{Diagnostic, Rejection, Source, read_versioned, span_of_value};
use crate::verify::{Detail, Extras};

const FORMAT: i64 = 1;
const MOST_POINTS: f64 = 1e6;

#[derive(Debug, thiserror::Error)]
enum Mistake {
    #[error("an assignment needs at least one `[[part]]`")]
    NoParts,
    #[error("`file` is a name that ends in `.hcl` or `.ys`, with no folder")]
    FileName,
    #[error("an earlier part has this name, or this file")]
    Repeated,
    #[error("`points` is a number from 0 to {MOST_POINTS}")]
    Points,
    #[error("this part has no `reference`, so nothing shows that its points can be earned")]
    NoReference,
    #[error("`{0}` is for a design, and this part is a program")]
    OnlyForDesigns(&'static str),
    #[error("`design` is what a function runs on, and this part is a design itself")]
    OnlyForFunctions,
    #[error("a function's design must be an earlier part that is a design, or a file of yours")]
    LaterDesign,
    #[error("`datapath` is \"seq\", \"seq+\", \"pipe\" or \"bare\"")]
    Datapath,
    #[error("`{0}` is no operator")]
    Operator(String),
    #[error("give `may-change` or `may-not-change`, and not both")]
    BothLists,
    #[error("with no `starter`, nothing says what an unchanged definition is")]
    NoStarter,
}

/// [`Settings`] refuses the keys that neither it nor this knows.
#[derive(Deserialize)]
struct File {
    title: Option<String>,
    #[serde(default)]
    statement: String,
    #[serde(default)]
    detail: Detail,
    #[serde(default)]
    kit: bool,
    #[serde(default)]
    part: Vec<PartTable>,
    #[serde(default)]
    files: IndexMap<String, String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct PartTable {
    name: Option<String>,
    file: Spanned<String>,
    points: f64,
    starter: Option<String>,
    reference: Option<String>,
    design: Option<String>,
    datapath: Option<String>,
    require: Option<Vec<String>>,
    only: Option<Vec<String>>,
    without: Option<Vec<String>>,
    may_change: Option<Vec<String>>,
    may_not_change: Option<Vec<String>>,
    operators: Option<Vec<String>>,
    late_reads: Option<bool>,
    #[serde(default)]
    check: Vec<CheckTable>,
}

impl Assignment {
    /// `settings` were read from `source` too.
    pub fn read(source: &Arc<Source>, settings: &Settings) -> Result<Self, Rejection> {
        let file: File = read_versioned(source, "assignment", FORMAT)?;
        let as_file =
            |(name, text): (String, String)| (name.clone(), Source::new(name, text).into());
        let usual_title = || source.file_name().trim_end_matches(".toml").to_owned();
        let mut assignment = Self {
            source: Arc::clone(source),
            settings: settings.clone(),
            title: file.title.unwrap_or_else(usual_title),
            statement: file.statement,
            detail: file.detail,
            is_kit: file.kit,
            parts: Vec::new(),
            files: file.files.into_iter().map(as_file).collect(),
        };
        let mut errors = Vec::new();
        if file.part.is_empty() {
            errors.push(Diagnostic::about_file(Mistake::NoParts));
        }
        for table in file.part {
            let part = table.into_part(&assignment, &mut errors);
            assignment.parts.push(part);
        }
        match errors.is_empty() {
            true => Ok(assignment),
            false => Err(Rejection::new(source, errors)),
        }
    }
}

fn is_plain_name(name: &str) -> bool {
    let is_plain = |c: char| c.is_alphanumeric() || "+-_.".contains(c);
    let has_ending = is_design_name(name) || name.ends_with(".ys");
    has_ending && name.chars().all(is_plain) && !name.starts_with(['.', '-'])
}

impl PartTable {
    fn name(&self) -> &str {
        let file = self.file.get_ref();
        let stem = file.rsplit_once('.').map_or(&file[..], |(stem, _)| stem);
        self.name.as_deref().unwrap_or(stem)
    }

    /// `so_far` has the earlier parts.
    fn into_part(self, so_far: &Assignment, errors: &mut Vec<Diagnostic>) -> Part {
        let span = span_of_value(&self.file);
        for mistake in self.mistakes(so_far) {
            let help = matches!(mistake, Mistake::Operator(_)).then(rules::operator_help);
            errors.push(Diagnostic {
                help,
                ..Diagnostic::error(mistake, span)
            });
        }
        let subject = match &self.design {
            _ if is_design_name(self.file.get_ref()) => Subject::Design,
            Some(_) => Subject::Function,
            None => Subject::Program,
        };
        let settings = &so_far.settings;
        let name = self.name().to_owned();
        let owner = checks::Owner {
            subject,
            span,
            points: self.points,
            is_kit: so_far.is_kit,
        };
        Part {
            name,
            file: self.file.into_inner(),
            span,
            points: self.points,
            starter: self.starter,
            reference: self.reference,
            design: self.design,
            extras: Extras {
                required: self.require.unwrap_or_else(|| settings.require.clone()),
                only: self.only.unwrap_or_else(|| settings.only.clone()),
                without: self.without.unwrap_or_else(|| settings.without.clone()),
                ..Extras::default()
            },
            rules: DesignRules {
                datapath: self
                    .datapath
                    .as_deref()
                    .and_then(Datapath::named)
                    .or(settings.datapath),
                may_change: self.may_change,
                may_not_change: self.may_not_change.unwrap_or_default(),
                operators: self.operators,
                allows_late_reads: self.late_reads.unwrap_or_default(),
            },
            checks: checks::read(self.check, owner, errors),
        }
    }

    fn mistakes(&self, so_far: &Assignment) -> Vec<Mistake> {
        let file = self.file.get_ref();
        let is_repeated =
            so_far.part_of(file).is_some() || so_far.parts.iter().any(|it| it.name == self.name());
        let runs_on_a_program = |design: &String| {
            design.eq_ignore_ascii_case(file)
                || so_far.part_of(design).is_some_and(|it| !it.is_design())
        };
        let is_unknown_datapath = |name: &String| Datapath::named(name).is_none();
        let limits_changes = self.may_change.is_some() || self.may_not_change.is_some();
        let possible = [
            (!is_plain_name(file), Mistake::FileName),
            (is_repeated, Mistake::Repeated),
            (!(0.0..=MOST_POINTS).contains(&self.points), Mistake::Points),
            (
                self.reference.is_none() && !so_far.is_kit,
                Mistake::NoReference,
            ),
            (
                is_design_name(file) && self.design.is_some(),
                Mistake::OnlyForFunctions,
            ),
            (
                self.design.as_ref().is_some_and(runs_on_a_program),
                Mistake::LaterDesign,
            ),
            (
                self.datapath.as_ref().is_some_and(is_unknown_datapath),
                Mistake::Datapath,
            ),
            (
                self.may_change.is_some() && self.may_not_change.is_some(),
                Mistake::BothLists,
            ),
            (limits_changes && self.starter.is_none(), Mistake::NoStarter),
        ];
        let made = possible.into_iter().filter(|(is_made, _)| *is_made);
        let mut mistakes = Vec::from_iter(made.map(|(_, mistake)| mistake));

        let unknown = self
            .operators
            .iter()
            .flatten()
            .filter(|it| !rules::is_operator(it));
        mistakes.extend(unknown.cloned().map(Mistake::Operator));
        if !is_design_name(file) {
            mistakes.extend(self.keys_of_designs().map(Mistake::OnlyForDesigns));
        }
        mistakes
    }

    fn keys_of_designs(&self) -> impl Iterator<Item = &'static str> {
        checks::given([
            ("datapath", self.datapath.is_some()),
            ("require", self.require.is_some()),
            ("only", self.only.is_some()),
            ("without", self.without.is_some()),
            ("may-change", self.may_change.is_some()),
            ("may-not-change", self.may_not_change.is_some()),
            ("operators", self.operators.is_some()),
            ("late-reads", self.late_reads.is_some()),
        ])
    }
}
