//! Sifts edits for those that mend one short program and break no others, cheapest test first.

use rayon::prelude::*;

use super::edit::{Change, Edit, Term};
use super::pool::{Results, Sample};
use super::trial::{Frame, OverridableNetlist, Trial};
use super::work;
use crate::datapath::{Design, ValueKind};
use crate::verify::harness::Pace;

/// One bug can hide another, so even the right edit may break a few programs.
const MOST_BROKEN: usize = 2;
/// Most wrong edits break two of the first few programs, once those have been reordered.
const FIRST_GUARDS: usize = 8;
/// For each task: how many sets of edits are scored, widened and kept.
const MOST_SCORED: usize = 40;
const MOST_WIDENED: usize = 4;
const MOST_KEPT: usize = 5;
/// Of those that behave alike, so many are kept.
const MOST_ALIKE: usize = 2;
/// An edit is dropped once it has left this many more failures than a cheaper one does.
const SLACK: usize = 10;

/// Edits that are made together, and how they do on the failing programs and then the guards.
#[derive(Clone)]
pub struct Scored {
    pub edits: Vec<Edit>,
    pub results: Results,
}

impl Scored {
    pub fn cost(&self) -> u32 {
        self.edits.iter().map(|edit| edit.cost).sum()
    }
}

/// How much an edit of this cost is worth. `fastest` has the best that any rival does, so that
/// one which cures much by stalling for everything does not come first.
pub fn merit(results: &Results, cost: u32, before: &Results, fastest: &Results) -> i64 {
    /// A cost of this much halves an edit's worth.
    const HALVING_COST: i64 = 30;
    let cured = results.cured_of(before) as i64;
    let broken = before.cured_of(results) as i64;
    let slowed = results.slowed_from(fastest) as i64;
    let gain = 1000 * (cured - 4 * broken - 2 * slowed);
    if gain > 0 {
        gain / (HALVING_COST + i64::from(cost))
    } else {
        gain - i64::from(cost)
    }
}

pub struct Sieve<'a> {
    pub design: &'a Design,
    pub overridable: &'a OverridableNetlist,
    pub pace: Pace,
    /// The program to mend, and its cycles on the design as it is.
    pub specimen: &'a Sample,
    pub history: Vec<Frame>,
    pub failing: &'a [&'a Sample],
    /// Programs that pass.
    pub guards: &'a [&'a Sample],
    /// The design's own results on both of those.
    pub before: &'a Results,
}

/// What some tasks have found, and the work that it took.
#[derive(Default)]
pub struct Sifted {
    pub kept: Vec<Scored>,
    pub work: u64,
}

impl Sieve<'_> {
    /// Does one task for each item, on all cores. The result does not depend on their number.
    pub fn each<T: Sync>(&self, items: &[T], work: impl Fn(&mut Task, &T) + Sync) -> Sifted {
        let new_trial = || Trial::new(self.design, self.overridable, self.pace);
        let run = |trial: &mut Trial<'_>, item: &T| {
            trial.work = 0;
            let mut task = Task {
                sieve: self,
                trial,
                guard_order: (0..self.guards.len()).collect(),
                kept: Vec::new(),
                scored: 0,
                widened: 0,
            };
            work(&mut task, item);
            (task.kept, task.trial.work)
        };
        let tasks = items.par_iter().with_max_len(1).map_init(new_trial, run);
        let (kept, work): (Vec<_>, Vec<u64>) = tasks.unzip();
        Sifted {
            kept: kept.concat(),
            work: work.iter().sum(),
        }
    }
}

pub struct Task<'a, 't> {
    sieve: &'a Sieve<'a>,
    trial: &'a mut Trial<'t>,
    /// A guard that has sunk an edit is likely to sink the next, so it moves to the front.
    guard_order: Vec<usize>,
    /// The best first.
    kept: Vec<Scored>,
    scored: usize,
    widened: usize,
}

impl Task<'_, '_> {
    pub fn is_done(&self) -> bool {
        self.scored >= MOST_SCORED || self.trial.work > work::OF_TASK
    }

    /// Tries every way to take `size` of the edits.
    pub fn try_subsets(&mut self, edits: &[&Edit], size: usize) {
        self.extend_subset(&mut Vec::new(), edits, size);
    }

    fn extend_subset<'e>(&mut self, chosen: &mut Vec<&'e Edit>, rest: &[&'e Edit], size: usize) {
        if chosen.len() == size {
            return self.try_together(chosen);
        }
        for (at, &edit) in rest.iter().enumerate() {
            if self.is_done() || chosen.len() + rest.len() - at < size {
                return;
            }
            if !chosen.iter().any(|other| other.collides_with(edit)) {
                chosen.push(edit);
                self.extend_subset(chosen, &rest[at + 1..], size);
                chosen.pop();
            }
        }
    }

    /// Tries each of `edits` in turn, together with `made`.
    pub fn try_each<'e>(&mut self, made: &[&Edit], edits: impl IntoIterator<Item = &'e Edit>) {
        let sieve = self.sieve;
        let after_made;
        let history = if made.is_empty() {
            &sieve.history
        } else {
            after_made = self.trial.history(made, sieve.specimen);
            &after_made
        };
        let mut together: Vec<&Edit> = made.to_vec();
        for edit in edits {
            if self.is_done() {
                return;
            }
            together.truncate(made.len());
            together.push(edit);
            let collides = made.iter().any(|other| other.collides_with(edit));
            if !collides && self.trial.disturbs(&together, history) {
                self.try_together(&together);
            }
        }
    }

    pub fn try_together(&mut self, edits: &[&Edit]) {
        let is_promising = self.trial.run(edits, self.sieve.specimen).is_some()
            && self.breaks_few_of_first_guards(edits);
        if !is_promising {
            return;
        }
        let widest = self.widest(edits);
        let edits: Vec<&Edit> = widest.as_ref().map_or(edits.to_vec(), |edit| vec![edit]);
        if let Some(results) = self.score(&edits) {
            self.scored += 1;
            let edits = edits.into_iter().cloned().collect();
            self.keep(Scored { edits, results });
        }
    }

    fn breaks_few_of_first_guards(&mut self, edits: &[&Edit]) -> bool {
        let mut broken = 0;
        for at in 0..FIRST_GUARDS.min(self.guard_order.len()) {
            let guard = self.sieve.guards[self.guard_order[at]];
            if self.trial.run(edits, guard).is_none() {
                self.guard_order[..=at].rotate_right(1);
                broken += 1;
            }
            if broken == MOST_BROKEN {
                return false;
            }
        }
        true
    }

    /// `None` if the edits break too many programs, or leave far more than others do.
    fn score(&mut self, edits: &[&Edit]) -> Option<Results> {
        let sieve = self.sieve;
        let fewest = self.kept.iter().map(|it| it.results.failures()).min();
        let mut allowed = fewest.map_or(usize::MAX, |fewest| fewest + SLACK);
        let mut results = Vec::new();
        for sample in sieve.failing {
            let result = self.trial.run(edits, sample);
            allowed = allowed.checked_sub(result.is_none().into())?;
            results.push(result);
        }
        let mut allowed = MOST_BROKEN;
        results.resize(sieve.failing.len() + sieve.guards.len(), None);
        for at in 0..self.guard_order.len() {
            let guard = self.guard_order[at];
            let result = self.trial.run(edits, sieve.guards[guard]);
            if result.is_none() {
                self.guard_order[..=at].rotate_right(1);
                allowed = allowed.checked_sub(1)?;
            }
            results[sieve.failing.len() + guard] = result;
        }
        Some(Results(results))
    }

    /// A lost arm or term may have served several instructions, where a new one names one.
    fn widest(&mut self, edits: &[&Edit]) -> Option<Edit> {
        let [first] = edits else {
            return None;
        };
        let (Change::AddTerm(_, condition) | Change::AddArm { condition, .. }) = &first.change
        else {
            return None;
        };
        let kind = condition.walk().find_map(|term| match *term {
            Term::Constant(kind @ (ValueKind::Icode | ValueKind::Status), _) => Some(kind),
            _ => None,
        })?;
        if self.widened == MOST_WIDENED || first.widened(Term::TRUE).is_none() {
            return None;
        }
        self.widened += 1;

        let sieve = self.sieve;
        let mut best = (*first).clone();
        let mut uncured = sieve.failing.to_vec();
        uncured.retain(|sample| self.trial.run(&[&best], sample).is_none());
        let named = (0..16).filter(|&value| sieve.design.constant_name(kind, value).is_some());
        for value in named {
            let Some(wider) = best.widened(Term::Constant(kind, value)) else {
                continue;
            };
            let mut left = uncured.clone();
            left.retain(|sample| self.trial.run(&[&wider], sample).is_none());
            if left.len() < uncured.len() && self.breaks_few_of_first_guards(&[&wider]) {
                best = wider;
                best.cost += 1;
                uncured = left;
            }
        }
        Some(best)
    }

    fn keep(&mut self, new: Scored) {
        let alike = self.kept.iter().filter(|old| old.results == new.results);
        if alike.count() < MOST_ALIKE {
            self.kept.push(new);
            rank(&mut self.kept, self.sieve.before);
            self.kept.truncate(MOST_KEPT);
        }
    }
}

/// Puts the best first.
pub fn rank(all: &mut [Scored], before: &Results) {
    let mut fastest = before.clone();
    for scored in &*all {
        fastest.keep_best(&scored.results);
    }
    all.sort_by_cached_key(|it| -merit(&it.results, it.cost(), before, &fastest));
}
