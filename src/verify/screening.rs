//! Runs the generated programs, and sorts them by how they come out. The verdict rests on this alone.

use indexmap::IndexMap;
use rayon::prelude::*;

use super::coverage::{ArmPlace, CoverageNetlist, all_arms};
use super::generate::{Programs, RANDOM_TOPIC};
use super::harness::{Attempt, Harness, Pace};
use super::{Agreement, Budget};
use crate::datapath::Design;
use crate::engine::EngineKind;

/// More failures than this tell nothing new.
const ENOUGH_FAILURES: usize = 300;
const MOST_PASSES_KEPT: usize = 20_000;
/// Once this many programs in a row never end, others that are late are not waited for.
const MOST_WAITED_FOR: usize = 2;

/// A program, by its number, and how it came out.
#[derive(Clone, Copy, Debug)]
pub struct Tried {
    pub index: usize,
    pub attempt: Attempt,
}

pub struct Screening {
    /// How many programs were run on each topic.
    pub topics: IndexMap<&'static str, u64>,
    /// Those that differ or ran out of time.
    pub failing: Vec<Tried>,
    /// Only the first are kept.
    pub passing: Vec<Tried>,
    /// Of all the programs that passed.
    pub cycles: u64,
    /// Enough for every program that was seen to end.
    pub pace: Pace,
    /// A program that does not end even at the slowest pace.
    pub endless: Option<usize>,
    pub arms: usize,
    pub unfired: Vec<ArmPlace>,
    /// The budget ran out, so not all programs were run.
    pub is_incomplete: bool,
}

struct Screener<'a> {
    design: &'a Design,
    programs: &'a Programs<'a>,
    kind: EngineKind,
    budget: &'a Budget,
    found: Screening,
}

/// Works in batches of fixed sizes, so the result does not depend on the number of cores.
pub fn screen(
    design: &Design,
    programs: &Programs,
    kind: EngineKind,
    budget: &Budget,
) -> Screening {
    let unfired = all_arms(design);
    let found = Screening {
        topics: IndexMap::new(),
        failing: Vec::new(),
        passing: Vec::new(),
        cycles: 0,
        pace: Pace::USUAL,
        endless: None,
        arms: unfired.len(),
        unfired,
        is_incomplete: false,
    };
    let mut screener = Screener {
        design,
        programs,
        kind,
        budget,
        found,
    };
    let mut start = 0;
    while start < programs.len() && screener.found.failing.len() < ENOUGH_FAILURES {
        let end = programs.len().min(start + (start * 7).clamp(256, 1 << 16));
        let Some(batch) = screener.run_patiently((start..end).collect()) else {
            screener.found.is_incomplete = true;
            break;
        };
        screener.record(batch);
        start = end;
    }
    screener
        .found
        .topics
        .sort_by_cached_key(|&topic, _| (topic == RANDOM_TOPIC, topic));
    screener.found
}

impl Screener<'_> {
    /// Slows the pace until every program has ended, or one is found that never does. `None` if
    /// the budget runs out.
    fn run_patiently(&mut self, mut indices: Vec<usize>) -> Option<Vec<Tried>> {
        let mut settled = Vec::new();
        loop {
            let (late, ended): (Vec<Tried>, Vec<Tried>) = self
                .run(&indices)
                .into_iter()
                .partition(|tried| tried.attempt.agreement == Agreement::OutOfTime);
            settled.extend(ended);
            indices = late.iter().map(|tried| tried.index).collect();
            let endless_before = self.found.endless;
            let needed = self.pace_needed(&indices);
            if self.budget.is_overspent() {
                self.found.endless = endless_before;
                return None;
            }
            match needed {
                Some(pace) => self.found.pace = pace,
                None => {
                    settled.extend(late);
                    settled.sort_by_key(|tried| tried.index);
                    return Some(settled);
                }
            }
        }
    }

    /// Waits as long as any design may take for the first of some late programs.
    fn pace_needed(&mut self, late: &[usize]) -> Option<Pace> {
        if late.is_empty() || self.found.endless.is_some() {
            return None;
        }
        let mut harness = Harness::new(self.design, self.kind);
        for &index in late.iter().take(MOST_WAITED_FOR) {
            let (_, program) = self.programs.get(index)?;
            let attempt = harness.run(&program, Pace::SLOWEST, self.budget);
            if attempt.agreement != Agreement::OutOfTime {
                return Some(Pace::ample_for(&program, attempt.cycles));
            }
            self.found.endless.get_or_insert(index);
        }
        None
    }

    /// Watches only the arms that have not fired yet, which soon costs nothing. The results are in order.
    fn run(&mut self, indices: &[usize]) -> Vec<Tried> {
        let coverage = CoverageNetlist::new(self.design, &self.found.unfired);
        let lanes = rayon::current_num_threads().min(indices.len().div_ceil(128));
        let run_lane =
            |lane: usize| self.run_lane(&coverage, indices[lane..].iter().copied().step_by(lanes));
        let (results, fired): (Vec<_>, Vec<_>) = (0..lanes).into_par_iter().map(run_lane).unzip();

        let arms = self.found.unfired.iter().enumerate();
        self.found.unfired = arms
            .filter(|&(at, _)| fired.iter().all(|lane| !lane[at]))
            .map(|(_, &arm)| arm)
            .collect();
        let mut results = results.concat();
        results.sort_by_key(|tried| tried.index);
        results
    }

    /// Also gives, for each arm that `coverage` watches, whether it fired.
    fn run_lane(
        &self,
        coverage: &CoverageNetlist,
        indices: impl Iterator<Item = usize>,
    ) -> (Vec<Tried>, Vec<bool>) {
        let mut harness =
            Harness::watching(self.design, &coverage.netlist, self.kind, &coverage.latches);
        let mut results = Vec::new();
        let mut fired = vec![false; coverage.latches.len()];
        for index in indices.take_while(|_| !self.budget.is_overspent()) {
            let Some((_, program)) = self.programs.get(index) else {
                continue;
            };
            results.push(Tried {
                index,
                attempt: harness.run(&program, self.found.pace, self.budget),
            });
            for (ever, &latch) in fired.iter_mut().zip(&coverage.latches) {
                *ever |= harness.engine.value(latch) != 0;
            }
        }
        (results, fired)
    }

    fn record(&mut self, batch: Vec<Tried>) {
        let found = &mut self.found;
        for tried in batch {
            *found
                .topics
                .entry(self.programs.topic(tried.index))
                .or_default() += 1;
            if tried.attempt.agreement != Agreement::Agrees {
                found.failing.push(tried);
                continue;
            }
            found.cycles += tried.attempt.cycles;
            if found.passing.len() < MOST_PASSES_KEPT {
                found.passing.push(tried);
            }
        }
    }
}

impl Screening {
    pub fn count(&self, agreement: Agreement) -> u64 {
        self.failing
            .iter()
            .filter(|tried| tried.attempt.agreement == agreement)
            .count() as u64
    }

    /// A program that is sure to fail, however long it is given.
    pub fn witness(&self) -> Option<usize> {
        let differing = self
            .failing
            .iter()
            .find(|tried| tried.attempt.agreement == Agreement::Differs);
        differing.map(|tried| tried.index).or(self.endless)
    }
}

/// Up to `most` of `all`, evenly spread.
pub fn spread<T: Copy>(all: &[T], most: usize) -> Vec<T> {
    all.iter()
        .copied()
        .step_by(all.len().div_ceil(most).max(1))
        .collect()
}
