//! Sifts the candidate edits for those that cure a failure, cheapest test first.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::candidates;
use super::edit::{Atom, Change, Edit, Test};
use super::trial::{History, Switchboard, Trial, disturbs};
use super::vocabulary::Vocabulary;
use crate::datapath::{Design, SignalId, ValueKind};
use crate::verify::case::Prepared;
use crate::verify::generate::Programs;
use crate::verify::suite::spread;

/// How many definitions' best edits get the thorough tests.
const LEADERS: usize = 6;
/// Failing programs besides the shrunk ones that an edit is scored on, and that the leaders are.
const MORE_FAILING: usize = 40;
const FINAL_FAILING: usize = 250;
/// Passing programs that every promising edit must not break, and that the leaders must not.
const QUICK_GUARDS: usize = 150;
const THOROUGH_GUARDS: usize = 2500;
/// For each definition: how many edits are run, how many are scored, and how many are kept.
const MOST_TRIED: usize = 2500;
const MOST_SCORED: usize = 60;
const MOST_KEPT: usize = 4;
const COST_OF_SLOWING: u32 = 6;

pub struct Search<'a> {
    pub(super) design: &'a Design,
    programs: &'a Programs<'a>,
    board: Switchboard,
    edits: Vec<Vec<Edit>>,
    pub(super) specimens: Vec<&'a Prepared>,
    more_failing: Vec<Prepared>,
    final_failing: Vec<Prepared>,
    quick_guards: Vec<Prepared>,
    thorough_guards: Vec<usize>,
}

#[derive(Clone)]
pub struct Scored {
    pub edit: Edit,
    /// Indices of the failing programs that it cures; the specimens come first.
    pub cured: Vec<usize>,
}

impl Scored {
    pub fn rank(&self) -> (Reverse<usize>, u32) {
        (Reverse(self.cured.len()), self.edit.cost)
    }
}

impl<'a> Search<'a> {
    /// `failing` and `passing` are numbers of `programs`.
    pub fn new(
        design: &'a Design,
        programs: &'a Programs,
        specimens: Vec<&'a Prepared>,
        failing: &[usize],
        passing: &[usize],
    ) -> Self {
        let prepared = |all: &[usize], most| {
            spread(all, most).into_iter().filter_map(|index| Some(programs.get(index)?.1)).collect()
        };
        let (vocabulary, signals) = (Vocabulary::new(design), design.signal_ids().collect::<Vec<_>>());
        let cheapest_first = |&signal: &SignalId| {
            let mut edits = candidates::edits(&vocabulary, signal);
            edits.sort_by_key(|edit| edit.cost);
            Some(edits).filter(|edits| !edits.is_empty())
        };
        Self {
            design,
            programs,
            board: Switchboard::new(design),
            edits: signals.par_iter().filter_map(cheapest_first).collect(),
            specimens,
            more_failing: prepared(failing, MORE_FAILING),
            final_failing: prepared(failing, FINAL_FAILING),
            quick_guards: prepared(passing, QUICK_GUARDS),
            thorough_guards: spread(passing, THOROUGH_GUARDS),
        }
    }

    /// How many failing programs each of [`Search::repairs`] is scored on.
    pub(super) fn tried(&self) -> usize {
        self.specimens.len() + self.final_failing.len()
    }

    /// For some definitions, the best edit that cures the specimen and breaks nothing.
    /// `icode` is the instruction that the specimen is most likely about.
    pub(super) fn repairs(&self, specimen: usize, icode: Option<u64>) -> Vec<Scored> {
        let trial = || Trial::new(self.design, &self.board);
        let history = trial().history(self.specimens[specimen]);
        let sifted = self
            .edits
            .par_iter()
            .with_max_len(1)
            .map_init(trial, |trial, edits| self.sift(trial, edits, specimen, &history));
        let mut leaders: Vec<Vec<Scored>> = sifted.filter(|kept| !kept.is_empty()).collect();
        if leaders.iter().all(|kept| kept[0].cured.len() < self.specimens.len() + self.more_failing.len()) {
            leaders.extend(
                icode.and_then(|icode| self.enrol(&mut trial(), specimen, icode)).map(|best| vec![best]),
            );
        }
        leaders.sort_by_key(|kept| kept[0].rank());
        leaders.truncate(LEADERS);
        let confirmed = leaders.into_par_iter().with_max_len(1).map_init(trial, |trial, kept| {
            let (cycles, edit) = kept
                .iter()
                .find_map(|Scored { edit, .. }| Some((self.cycles_on_guards(trial, edit)?, edit)))?;
            Some((cycles, self.score(trial, edit, &self.final_failing)))
        });
        let confirmed: Vec<(u64, Scored)> = confirmed.flatten().collect();
        // Stalling more hides many a bug, but is seldom what its author meant.
        let fastest = confirmed.iter().map(|&(cycles, _)| cycles).min().unwrap_or(0);
        let charge = |(cycles, mut repair): (u64, Scored)| {
            repair.edit.cost += if cycles * 100 > fastest * 102 { COST_OF_SLOWING } else { 0 };
            repair
        };
        confirmed.into_iter().map(charge).collect()
    }

    /// Adds a half-finished instruction to several sets at once: to the fewest that cure the
    /// specimen, up to three, and then to any other that cures more.
    fn enrol(&self, trial: &mut Trial, specimen: usize, icode: u64) -> Option<Scored> {
        const MOST_SETS: usize = 36;
        const MOST_STARTS: usize = 8;
        let change = Change::AddMember(Atom::Constant(ValueKind::Icode, icode));
        let mut sets: Vec<&Edit> = self
            .edits
            .iter()
            .flatten()
            .filter(|edit| edit.change == change && edit.copies.is_empty())
            .collect();
        sets.sort_by_key(|edit| edit.cost);
        sets.truncate(MOST_SETS);
        // A trial needs the definitions in the order in which they feed each other.
        sets.sort_by_key(|edit| edit.site.signal);
        let together = |chosen: &[usize]| {
            let copies = chosen[1..].iter().map(|&at| sets[at].site).collect();
            Edit { copies, cost: chosen.iter().map(|&at| sets[at].cost).sum(), ..*sets[chosen[0]] }
        };
        let (mut choices, mut curing) = (vec![Vec::new()], Vec::new());
        while curing.is_empty() && choices.first().is_some_and(|choice: &Vec<usize>| choice.len() < 3) {
            let longer = |choice: Vec<usize>| {
                (choice.last().map_or(0, |last| last + 1)..sets.len())
                    .map(move |at| [&choice[..], &[at]].concat())
            };
            choices = choices.into_iter().flat_map(longer).collect();
            let cures = |choice: &&Vec<usize>| {
                let edit = together(choice);
                [self.specimens[specimen]]
                    .into_iter()
                    .chain(&self.quick_guards)
                    .all(|program| trial.passes(&edit, program))
            };
            curing = choices.iter().filter(cures).take(MOST_STARTS).cloned().collect();
        }
        let scored = curing
            .into_iter()
            .map(|choice| (self.score(trial, &together(&choice), &self.more_failing), choice));
        let (mut best, mut chosen) = scored.min_by_key(|(scored, _)| scored.rank())?;
        for at in 0..sets.len() {
            let mut wider = [&chosen[..], &[at]].concat();
            wider.sort_unstable();
            let scored = self.score(trial, &together(&wider), &self.more_failing);
            if scored.cured.len() > best.cured.len()
                && self.quick_guards.iter().all(|guard| trial.passes(&scored.edit, guard))
            {
                (best, chosen) = (scored, wider);
            }
        }
        Some(best).filter(|_| chosen.len() > 1)
    }

    /// The best of one definition's edits that cure the specimen, best first.
    fn sift(&self, trial: &mut Trial, edits: &[Edit], specimen: usize, history: &History) -> Vec<Scored> {
        // A program that has sunk one edit is likely to sink the next.
        let mut guards: Vec<&Prepared> = self.quick_guards.iter().collect();
        let mut is_harmless = |trial: &mut Trial, edit: &Edit, most: usize| {
            let broken = guards.iter().take(most).position(|guard| !trial.passes(edit, guard));
            broken.inspect(|&at| guards[..=at].rotate_right(1)).is_none()
        };
        let (mut kept, mut scored, total) =
            (Vec::<Scored>::new(), 0, self.specimens.len() + self.more_failing.len());
        for edit in edits.iter().filter(|edit| disturbs(self.design, edit, history)).take(MOST_TRIED) {
            if !trial.passes(edit, self.specimens[specimen]) || !is_harmless(trial, edit, 12) {
                continue;
            }
            let candidate = self.score(trial, edit, &self.more_failing);
            let is_contender = kept.get(MOST_KEPT - 1).is_none_or(|last| candidate.rank() < last.rank());
            if is_contender && is_harmless(trial, edit, QUICK_GUARDS) {
                kept.insert(kept.partition_point(|better| better.rank() <= candidate.rank()), candidate);
                kept.truncate(MOST_KEPT);
            }
            scored += 1;
            if scored == MOST_SCORED || kept.get(MOST_KEPT - 1).is_some_and(|last| last.cured.len() == total)
            {
                break;
            }
        }
        // A lost arm may have served several instructions, where the edits so far name one.
        let arm = kept
            .iter()
            .find(|scored| matches!(scored.edit.change, Change::AddArm(_, Test::Among(_, _, None), _)));
        if let Some(mut best) = arm.filter(|_| kept[0].cured.len() < total).cloned() {
            for value in 0..16 {
                let Change::AddArm(at, Test::Among(subject, values, _), atom) = best.edit.change else {
                    break;
                };
                let edit = Edit {
                    change: Change::AddArm(at, Test::Among(subject, values | 1 << value, None), atom),
                    ..best.edit.clone()
                };
                let wider = self.score(trial, &edit, &self.more_failing);
                if wider.cured.len() > best.cured.len() && is_harmless(trial, &edit, QUICK_GUARDS) {
                    best = wider;
                }
            }
            kept.insert(kept.partition_point(|better| better.rank() <= best.rank()), best);
        }
        kept
    }

    fn score(&self, trial: &mut Trial, edit: &Edit, more: &[Prepared]) -> Scored {
        let failing = self.specimens.iter().copied().chain(more);
        let cured = failing.enumerate().filter(|(_, program)| trial.passes(edit, program));
        Scored { edit: edit.clone(), cured: cured.map(|(at, _)| at).collect() }
    }

    /// `None` if the edit breaks one of them.
    fn cycles_on_guards(&self, trial: &mut Trial, edit: &Edit) -> Option<u64> {
        let guards = self.thorough_guards.iter().filter_map(|&index| self.programs.get(index));
        guards.map(|(_, program)| trial.run(edit, &program)).sum()
    }
}
