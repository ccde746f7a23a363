//! What a front end hears while a job runs.

use crate::source::{Diagnostic, Source};

#[derive(Clone, Copy)]
pub enum Progress {
    /// A design's test begins, and so does the time for its proof.
    Started,
    /// No program goes wrong in so many cycles from reset.
    Checked(usize),
    /// The search for a repair has used this share of its allowance.
    Repairing(f64),
    /// So many more submissions have their rows.
    Graded(usize),
}

#[derive(Clone, Copy)]
pub struct Observer<'a> {
    /// Whether a proof has had its time.
    pub should_stop: &'a (dyn Fn() -> bool + Sync),
    pub on_progress: &'a (dyn Fn(Progress) + Sync),
    pub on_warnings: &'a (dyn Fn(&Source, &[Diagnostic]) + Sync),
}

impl Observer<'_> {
    pub const SILENT: Self = Self {
        should_stop: &|| false,
        on_progress: &|_| {},
        on_warnings: &|_, _| {},
    };
}
