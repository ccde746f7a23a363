//! Several designs on one program.

use super::{Performance, StaticTiming};
use crate::isa::Status;
use crate::trace::Ending;

/// One design, with its run of the program.
pub struct ComparedDesign {
    pub name: String,
    pub timing: StaticTiming,
    pub performance: Performance,
    /// Whether the run agrees with the ISA model.
    pub is_right: bool,
}

/// Why a run's time is not that of the whole program, done right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objection {
    Unfinished,
    WrongResult,
    /// It ended other than by a halt.
    Stopped(Status),
}

impl ComparedDesign {
    fn objection(&self) -> Option<Objection> {
        let outcome = &self.performance.outcome;
        match outcome.ending {
            Ending::Halt if self.is_right => None,
            Ending::Halt => Some(Objection::WrongResult),
            Ending::Limit | Ending::Stuck => Some(Objection::Unfinished),
            _ => Some(Objection::Stopped(outcome.status)),
        }
    }
}

pub struct ComparisonRow {
    pub design: ComparedDesign,
    pub objection: Option<Objection>,
    /// Over the first design that has no objection. A design that has one has no speedup.
    pub speedup: Option<f64>,
}

pub struct Comparison {
    pub rows: Vec<ComparisonRow>,
}

impl Comparison {
    pub fn new(designs: Vec<ComparedDesign>) -> Self {
        let base = designs.iter().find(|design| design.objection().is_none());
        let speedup = |design: &ComparedDesign| match design.objection() {
            Some(_) => None,
            None => design.performance.speedup_over(&base?.performance),
        };
        let speedups: Vec<Option<f64>> = designs.iter().map(speedup).collect();
        let mut rows = Vec::new();
        for (design, speedup) in designs.into_iter().zip(speedups) {
            rows.push(ComparisonRow {
                objection: design.objection(),
                design,
                speedup,
            });
        }
        Self { rows }
    }
}
