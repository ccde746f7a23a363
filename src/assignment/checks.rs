//! The checks that share a part's points, and their tables in the file.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use toml::Spanned;

use super::program::{ProgramCheck, Word};
use crate::cpe::{Rules, Scale};
use crate::source::{Diagnostic, Span, span_of_value};
use crate::verify::{Extras, HazardKind};

pub struct Check {
    pub name: String,
    pub span: Span,
    /// Its share of the part's.
    pub points: f64,
    /// If it fails, the part earns nothing.
    pub is_required: bool,
    pub is_hidden: bool,
    pub task: Task,
}

pub enum Task {
    Design(DesignCheck),
    Program(ProgramCheck),
    Function(Rules),
    /// All that a kit has of a hidden check.
    Withheld,
}

#[derive(Default)]
pub struct DesignCheck {
    /// These three narrow the part's instructions, for partial credit.
    only: Vec<String>,
    without: Vec<String>,
    hazards: Option<Vec<HazardKind>>,
    pub proves: bool,
    pub cycles: Option<Cycles>,
    /// The teacher's own, which take the place of the generated ones.
    pub programs: Vec<String>,
    /// In a kit, these take the place of the reference.
    pub timings: Vec<Timing>,
}

/// How a design's cycles must compare with the reference's.
#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Cycles {
    Equal,
    AtMost,
}

impl Cycles {
    pub fn allows(self, own: u64, reference: u64) -> bool {
        own == reference || self == Self::AtMost && own < reference
    }
}

/// A program's text, and the cycles that the reference takes over it.
#[derive(Clone, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Timing {
    pub program: String,
    pub cycles: u64,
}

impl DesignCheck {
    pub fn is_narrow(&self) -> bool {
        !self.only.is_empty() || !self.without.is_empty() || self.hazards.is_some()
    }

    /// The instructions to test, given the part's.
    pub fn narrowed(&self, mut extras: Extras) -> Extras {
        if !self.only.is_empty() {
            extras.only = self.only.clone();
        }
        extras.without.extend_from_slice(&self.without);
        extras.hazards = self.hazards.clone();
        extras
    }
}

impl Check {
    pub fn is_withheld(&self) -> bool {
        matches!(self.task, Task::Withheld)
    }

    /// Whether it is a kit's, and has only some of the programs whose cycles the teacher compares.
    pub fn samples_cycles(&self) -> bool {
        matches!(&self.task, Task::Design(it) if it.programs.is_empty() && !it.timings.is_empty())
    }

    pub(super) fn files(&self) -> Vec<(&str, Option<Span>)> {
        let Task::Design(check) = &self.task else {
            return Vec::new();
        };
        let names = check.programs.iter();
        names.map(|name| (name.as_str(), Some(self.span))).collect()
    }
}

#[derive(Debug, thiserror::Error)]
enum Mistake {
    #[error("`{key}` is for {wanted}, and this part is {found}")]
    Misplaced {
        key: &'static str,
        wanted: &'static str,
        found: &'static str,
    },
    #[error("`weight` is a number that is not negative")]
    Weight,
    #[error("no check of this part has any weight, so its points cannot be earned")]
    NoWeight,
    #[error("a program needs a `[[part.check]]` with `registers` or `memory`")]
    NothingExpected,
    #[error("`cpe` has the CPE that earns all the points, and then a higher one that earns none")]
    Scale,
    #[error("`{0}` cannot go with `{1}`")]
    Conflict(&'static str, &'static str),
    #[error("`timings` stand for the reference, in the kit that `hclsim new` writes")]
    Timings,
}

/// What a part's file is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Subject {
    Design,
    Program,
    Function,
}

impl Subject {
    fn name(self) -> &'static str {
        match self {
            Self::Design => "a design",
            Self::Program => "a whole program",
            Self::Function => "a function that has a `design` to run on",
        }
    }
}

/// The part that some checks belong to.
#[derive(Clone, Copy)]
pub(super) struct Owner {
    pub subject: Subject,
    pub span: Span,
    pub points: f64,
    pub is_kit: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct CheckTable {
    name: Spanned<String>,
    weight: Option<f64>,
    #[serde(default)]
    required: bool,
    #[serde(default)]
    hidden: bool,

    only: Option<Vec<String>>,
    without: Option<Vec<String>>,
    hazards: Option<Vec<HazardKind>>,
    #[serde(default)]
    prove: bool,
    cycles: Option<Cycles>,
    programs: Option<Vec<String>>,
    timings: Option<Vec<Timing>>,

    data: Option<IndexMap<String, Vec<Word>>>,
    registers: Option<IndexMap<String, Word>>,
    memory: Option<IndexMap<String, Vec<Word>>>,
    nested_calls: Option<u64>,

    cpe: Option<[f64; 2]>,
    max_bytes: Option<u64>,
}

/// Of some keys, those that a table has.
pub(super) fn given<const N: usize>(
    keys: [(&'static str, bool); N],
) -> impl Iterator<Item = &'static str> {
    keys.into_iter()
        .filter_map(|(key, is_given)| is_given.then_some(key))
}

pub(super) fn read(
    tables: Vec<CheckTable>,
    owner: Owner,
    errors: &mut Vec<Diagnostic>,
) -> Vec<Check> {
    if tables.is_empty() {
        return Vec::from_iter(
            usual_check(owner).map_err(|it| errors.push(Diagnostic::error(it, owner.span))),
        );
    }
    let total: f64 = tables.iter().map(CheckTable::weight).sum();
    if total <= 0.0 && owner.points > 0.0 {
        errors.push(Diagnostic::error(Mistake::NoWeight, owner.span));
    }
    let mut checks = Vec::new();
    let mut weight_so_far = 0.0;
    let mut points_so_far = 0.0;
    for table in tables {
        let span = span_of_value(&table.name);
        errors.extend(
            table
                .mistakes(owner)
                .into_iter()
                .map(|it| Diagnostic::error(it, span)),
        );
        // Rounding the running sum keeps the shares adding up to the whole.
        weight_so_far += table.weight();
        let share = if total > 0.0 {
            weight_so_far / total
        } else {
            0.0
        };
        let points = super::marks::rounded(owner.points * share - points_so_far);
        points_so_far += points;
        checks.push(Check {
            name: table.name.get_ref().clone(),
            span,
            points,
            is_required: table.required,
            is_hidden: table.hidden,
            task: table.into_task(owner),
        });
    }
    checks
}

/// For a part that lists none.
fn usual_check(owner: Owner) -> Result<Check, Mistake> {
    let (name, task) = match owner.subject {
        Subject::Design => ("The whole test", Task::Design(DesignCheck::default())),
        Subject::Function => ("Cycles per element", Task::Function(Rules::default())),
        Subject::Program => return Err(Mistake::NothingExpected),
    };
    Ok(Check {
        name: name.to_owned(),
        span: owner.span,
        points: owner.points,
        is_required: false,
        is_hidden: false,
        task,
    })
}

impl CheckTable {
    fn weight(&self) -> f64 {
        self.weight.unwrap_or(if self.required { 0.0 } else { 1.0 })
    }

    fn narrowing_keys(&self) -> impl Iterator<Item = &'static str> {
        given([
            ("only", self.only.is_some()),
            ("without", self.without.is_some()),
            ("hazards", self.hazards.is_some()),
        ])
    }

    fn keys_for(&self, subject: Subject) -> Vec<&'static str> {
        match subject {
            Subject::Design => given([
                ("prove", self.prove),
                ("cycles", self.cycles.is_some()),
                ("programs", self.programs.is_some()),
            ])
            .chain(self.narrowing_keys())
            .collect(),
            Subject::Program => given([
                ("data", self.data.is_some()),
                ("registers", self.registers.is_some()),
                ("memory", self.memory.is_some()),
                ("nested-calls", self.nested_calls.is_some()),
            ])
            .collect(),
            Subject::Function => given([
                ("cpe", self.cpe.is_some()),
                ("max-bytes", self.max_bytes.is_some()),
            ])
            .collect(),
        }
    }

    fn is_withheld(&self, owner: Owner) -> bool {
        self.hidden && owner.is_kit
    }

    fn mistakes(&self, owner: Owner) -> Vec<Mistake> {
        let mut mistakes = Vec::new();
        let subjects = [Subject::Design, Subject::Program, Subject::Function];
        for other in subjects.into_iter().filter(|&it| it != owner.subject) {
            mistakes.extend(
                self.keys_for(other)
                    .into_iter()
                    .map(|key| Mistake::Misplaced {
                        key,
                        wanted: other.name(),
                        found: owner.subject.name(),
                    }),
            );
        }
        if !(self.weight().is_finite() && self.weight() >= 0.0) {
            mistakes.push(Mistake::Weight);
        }
        let expects_nothing = self.registers.iter().all(IndexMap::is_empty)
            && self
                .memory
                .iter()
                .flatten()
                .all(|(_, words)| words.is_empty());
        if owner.subject == Subject::Program && expects_nothing && !self.is_withheld(owner) {
            mistakes.push(Mistake::NothingExpected);
        }
        if self
            .cpe
            .is_some_and(|[full, zero]| !(full.is_finite() && zero.is_finite() && full < zero))
        {
            mistakes.push(Mistake::Scale);
        }
        if self.timings.is_some() != (owner.is_kit && self.cycles.is_some()) {
            mistakes.push(Mistake::Timings);
        }
        if self.prove && self.hazards.is_some() {
            mistakes.push(Mistake::Conflict("prove", "hazards"));
        }
        if self.programs.is_some() {
            let of_generated = self.narrowing_keys().chain(self.prove.then_some("prove"));
            mistakes.extend(of_generated.map(|key| Mistake::Conflict(key, "programs")));
        }
        mistakes
    }

    fn into_task(self, owner: Owner) -> Task {
        match owner.subject {
            _ if self.is_withheld(owner) => Task::Withheld,
            Subject::Design => Task::Design(DesignCheck {
                only: self.only.unwrap_or_default(),
                without: self.without.unwrap_or_default(),
                hazards: self.hazards,
                proves: self.prove,
                cycles: self.cycles,
                programs: self.programs.unwrap_or_default(),
                timings: self.timings.unwrap_or_default(),
            }),
            Subject::Program => Task::Program(ProgramCheck {
                data: self.data.unwrap_or_default(),
                registers: self.registers.unwrap_or_default(),
                memory: self.memory.unwrap_or_default(),
                nested_calls: self.nested_calls.unwrap_or(0),
            }),
            Subject::Function => Task::Function(Rules {
                most_bytes: self.max_bytes.unwrap_or(Rules::default().most_bytes),
                scale: self.cpe.map(|[full, zero]| Scale { full, zero }),
            }),
        }
    }
}
