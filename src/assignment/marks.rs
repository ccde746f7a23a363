//! What one student has earned.

use super::{Check, Part};

#[derive(Clone, Default)]
pub struct Marks {
    pub student: String,
    /// What the course's platform knows the student by, if it says.
    pub id: Option<String>,
    pub parts: Vec<PartMarks>,
    /// What was guessed or passed over, in finding the student's files.
    pub notes: Vec<String>,
}

#[derive(Clone)]
pub struct PartMarks {
    pub name: String,
    pub maximum: f64,
    /// The name of the file to hand in, and where the student's was found.
    pub wanted: String,
    pub found: Option<String>,
    pub standing: Standing,
    /// Why no check was run.
    pub obstacle: Option<Failure>,
    pub checks: Vec<CheckMarks>,
    pub notes: Vec<String>,
    /// The students whose file is the same as this, but for names and layout.
    pub same_as: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Missing,
    /// It is still the starter.
    Untouched,
    /// It cannot be read or compiled, or it is not clear which file it is.
    Unusable,
    BreaksRules,
    /// Some check fails.
    Unfinished,
    Done,
}

#[derive(Clone)]
pub struct CheckMarks {
    pub name: String,
    pub points: f64,
    pub maximum: f64,
    pub is_required: bool,
    pub is_hidden: bool,
    pub was_run: bool,
    /// Why it has not earned all its points.
    pub failure: Option<Failure>,
}

#[derive(Clone, Default)]
pub struct Failure {
    /// A few words, which are the same for all who have this bug.
    pub kind: String,
    /// One line, for the teacher.
    pub cause: String,
    /// As much as the student may be told.
    pub advice: String,
}

impl Failure {
    /// One that every student is told in full.
    pub fn plain(kind: impl Into<String>, cause: String) -> Self {
        Self {
            kind: kind.into(),
            advice: format!("{cause}\n"),
            cause,
        }
    }
}

/// To the hundredth, as a gradebook has points.
pub fn rounded(points: f64) -> f64 {
    // Adding zero turns -0 into 0.
    (points * 100.0).round() / 100.0 + 0.0
}

impl Marks {
    pub fn total(&self) -> f64 {
        rounded(self.parts.iter().map(PartMarks::points).sum())
    }

    pub fn maximum(&self) -> f64 {
        rounded(self.parts.iter().map(|part| part.maximum).sum())
    }

    /// Whether nothing that could be checked is left to do.
    pub fn is_complete(&self) -> bool {
        self.parts.iter().all(PartMarks::is_complete)
    }
}

impl PartMarks {
    /// With no check run.
    pub fn new(part: &Part) -> Self {
        Self {
            name: part.name.clone(),
            maximum: part.points,
            wanted: part.file.clone(),
            found: None,
            standing: Standing::Missing,
            obstacle: None,
            checks: part.checks.iter().map(CheckMarks::new).collect(),
            notes: Vec::new(),
            same_as: Vec::new(),
        }
    }

    pub fn stop(&mut self, standing: Standing, obstacle: Failure) {
        self.standing = standing;
        self.obstacle = Some(obstacle);
    }

    /// Once its checks have been run.
    pub fn settle(&mut self) {
        if self
            .checks
            .iter()
            .any(|check| check.is_required && check.failure.is_some())
        {
            self.checks.iter_mut().for_each(|check| check.points = 0.0);
        }
        self.standing = match self.is_complete() {
            true => Standing::Done,
            false => Standing::Unfinished,
        };
    }

    pub fn points(&self) -> f64 {
        rounded(self.checks.iter().map(|check| check.points).sum())
    }

    pub fn is_complete(&self) -> bool {
        self.first_failure().is_none()
    }

    pub fn first_failure(&self) -> Option<&Failure> {
        let of_checks = self.checks.iter().find_map(|check| check.failure.as_ref());
        self.obstacle.as_ref().or(of_checks)
    }
}

impl CheckMarks {
    fn new(check: &Check) -> Self {
        Self {
            name: check.name.clone(),
            points: 0.0,
            maximum: check.points,
            is_required: check.is_required,
            is_hidden: check.is_hidden,
            was_run: false,
            failure: None,
        }
    }

    /// `share` of its points are earned.
    pub fn record(&mut self, share: f64, failure: Option<Failure>) {
        self.was_run = true;
        self.points = rounded(self.maximum * share);
        self.failure = failure;
    }

    pub fn has_passed(&self) -> bool {
        self.was_run && self.failure.is_none()
    }
}
