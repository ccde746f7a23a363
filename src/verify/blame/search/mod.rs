//! Sifts the candidate edits for those that cure a failure, cheapest test first.

mod sets;
mod speed;

use std::cmp::Reverse;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::candidates;
use super::edit::{Change, Edit, Test};
use super::trial::{History, OverridableNetlist, Trial, disturbs};
use super::vocabulary::Vocabulary;
use crate::datapath::{Design, SignalId};
use crate::engine::EngineKind;
use crate::verify::budget::steps_per_cycle;
use crate::verify::case::Prepared;
use crate::verify::findings::STEPS_PER_TASK;
use crate::verify::generate::Programs;
use crate::verify::harness::{Harness, Pace};
use crate::verify::screening::{Screening, Tried, spread};
use crate::verify::{Agreement, Budget};

/// How many definitions' best edits get the thorough tests.
const LEADERS: usize = 6;
/// Failing programs besides the shrunk ones that an edit is scored on, and that the leaders are.
const MORE_FAILING: usize = 40;
const FINAL_FAILING: usize = 250;
/// Passing programs that every promising edit must not break, and that the leaders must not.
const FIRST_GUARDS: usize = 12;
const QUICK_GUARDS: usize = 150;
const THOROUGH_GUARDS: usize = 2500;
/// Programs, run before or not, of which an edit that leaves failures must break none.
const WIDEST_GUARDS: usize = 20_000;
/// New programs that an invented condition must get right, if it is to be the whole cure.
const UNSEEN_PROGRAMS: usize = 1000;
/// For each definition: how many edits are run, how many are scored, and how many are kept.
const MOST_TRIED: usize = 2500;
const MOST_SCORED: usize = 60;
const MOST_KEPT: usize = 4;
const COST_OF_SLOWING: u32 = 6;
/// A difference in speed on fewer programs than this may be chance.
const FEWEST_SLOWED: usize = 5;
/// The steps of a program for which the counts above are meant. A costlier design gets fewer.
const USUAL_PROGRAM_STEPS: u64 = 60_000;
/// The steps that all the definitions share, in one search.
const SIFTING_STEPS: u64 = 30 * STEPS_PER_TASK;

pub struct Search<'a> {
    pub(super) design: &'a Design,
    programs: &'a Programs<'a>,
    overridable: OverridableNetlist,
    pace: Pace,
    /// For each definition, the cheapest first.
    edits: Vec<Vec<Edit>>,
    specimens: Vec<&'a Prepared>,
    more_failing: Vec<Prepared>,
    final_failing: Vec<Prepared>,
    quick_guards: Vec<Prepared>,
    thorough_guards: Vec<Tried>,
    widest_guards: usize,
    unseen_programs: usize,
}

#[derive(Clone)]
pub struct Scored {
    pub edit: Edit,
    /// Indices of the failing programs that it cures; the specimens come first.
    pub cured: Vec<usize>,
    /// The passing programs that it makes slower. They are looked for only in the thorough tests.
    pub slowed: Vec<Tried>,
    /// The cycles of each program in the thorough tests; `None` if it still fails.
    cycles: Vec<Option<u64>>,
}

impl Scored {
    pub fn rank(&self) -> (Reverse<usize>, u32) {
        (Reverse(self.cured.len()), self.edit.cost)
    }

    /// Failing programs count too, because those that use an unfinished feature are among them.
    pub fn is_slower_than(&self, other: &Self) -> bool {
        let pairs = self.cycles.iter().zip(&other.cycles);
        let both_right = pairs.filter_map(|(own, others)| own.zip(*others));
        let losses = both_right
            .clone()
            .filter(|(own, others)| own > others)
            .count();
        let wins = both_right.filter(|(own, others)| own < others).count();
        losses >= FEWEST_SLOWED + 2 * wins
    }

    fn total_cycles(&self, guards: usize) -> u64 {
        self.cycles.iter().take(guards).flatten().sum()
    }
}

impl<'a> Search<'a> {
    pub fn new(
        design: &'a Design,
        programs: &'a Programs,
        specimens: Vec<&'a Prepared>,
        screening: &Screening,
    ) -> Self {
        let tried = || screening.passing.iter().chain(&screening.failing);
        let mean_cycles =
            tried().map(|tried| tried.attempt.cycles).sum::<u64>() / tried().count().max(1) as u64;
        let costliness =
            (mean_cycles * steps_per_cycle(design) / USUAL_PROGRAM_STEPS).max(1) as usize;
        let scaled = |count: usize| (count / costliness).max(FIRST_GUARDS);
        let prepared = |all: &[Tried], count: usize| -> Vec<Prepared> {
            spread(all, scaled(count))
                .into_iter()
                .filter_map(|tried| Some(programs.get(tried.index)?.1))
                .collect()
        };
        let vocabulary = Vocabulary::new(design);
        let edits = vocabulary
            .editable
            .par_iter()
            .map(|&signal| candidates::edits(&vocabulary, signal));
        Self {
            design,
            programs,
            overridable: OverridableNetlist::new(design, &vocabulary.editable),
            pace: screening.pace,
            edits: edits.filter(|edits| !edits.is_empty()).collect(),
            specimens,
            more_failing: prepared(&screening.failing, MORE_FAILING),
            final_failing: prepared(&screening.failing, FINAL_FAILING),
            quick_guards: prepared(&screening.passing, QUICK_GUARDS),
            thorough_guards: spread(&screening.passing, scaled(THOROUGH_GUARDS)),
            widest_guards: scaled(WIDEST_GUARDS),
            unseen_programs: scaled(UNSEEN_PROGRAMS),
        }
    }

    fn trial(&self) -> Trial<'_> {
        Trial::new(self.design, &self.overridable, self.pace)
    }

    /// How many failing programs each of [`Search::repairs`] is scored on.
    pub fn tried(&self) -> usize {
        self.specimens.len() + self.final_failing.len()
    }

    /// How many passing programs they are timed on.
    pub fn timed(&self) -> usize {
        self.thorough_guards.len()
    }

    /// For some definitions, the best edit that cures the specimen and breaks nothing.
    /// `icode` is the instruction that the specimen is most likely about.
    pub fn repairs(&self, specimen: usize, icode: Option<u64>) -> Vec<Scored> {
        let history = self.trial().history(self.specimens[specimen]);
        let sift = |trial: &mut Trial, edits: &Vec<Edit>| {
            trial.budget = Budget::of_steps(SIFTING_STEPS / self.edits.len() as u64);
            self.sift(trial, edits, specimen, &history)
        };
        let sifted = self
            .edits
            .par_iter()
            .with_max_len(1)
            .map_init(|| self.trial(), sift);
        let mut leaders: Vec<Vec<Scored>> = sifted.filter(|kept| !kept.is_empty()).collect();
        if let Some(icode) = icode
            && !leaders
                .iter()
                .any(|kept| self.cures_all(&kept[0]) && !kept[0].edit.change.is_invention())
        {
            leaders.extend(self.add_to_sets(specimen, icode).map(|best| vec![best]));
        }
        leaders.sort_by_key(|kept| kept[0].rank());
        leaders.truncate(LEADERS);

        let confirm = |trial: &mut Trial, kept: Vec<Scored>| {
            let best = kept
                .iter()
                .find_map(|scored| self.confirm(trial, &scored.edit))?;
            Some(self.fastest_like(best, specimen, &history))
        };
        let confirmed = leaders
            .into_par_iter()
            .with_max_len(1)
            .map_init(|| self.trial(), confirm);
        let mut repairs: Vec<Scored> = confirmed.flatten().collect();

        // Where forwarding a load is the cure, a slower edit only switches the feature off.
        let forwarding = repairs
            .iter()
            .find(|repair| repair.edit.change.forwards_load());
        if let Some(forwarding) = forwarding.cloned() {
            repairs.retain(|repair| {
                repair.cured.len() > forwarding.cured.len() || !repair.is_slower_than(&forwarding)
            });
        }
        // Stalling more hides many a bug, but is seldom what its author meant.
        let total_cycles = |repair: &Scored| repair.total_cycles(self.timed());
        let fastest = repairs.iter().map(total_cycles).min().unwrap_or(0);
        for repair in &mut repairs {
            if total_cycles(repair) * 100 > fastest * 102 {
                repair.edit.cost += COST_OF_SLOWING;
            }
        }
        repairs
    }

    /// Whether a first scoring left nothing uncured.
    fn cures_all(&self, scored: &Scored) -> bool {
        scored.cured.len() == self.specimens.len() + self.more_failing.len()
    }

    /// The thorough tests. `None` if the edit breaks a program, or only fits those it was chosen by.
    fn confirm(&self, trial: &mut Trial, edit: &Edit) -> Option<Scored> {
        trial.budget = Budget::of_steps(10 * STEPS_PER_TASK);
        let mut cycles = Vec::new();
        let mut slowed = Vec::new();
        for &guard in &self.thorough_guards {
            let taken = trial.run(edit, &self.programs.get(guard.index)?.1)?;
            cycles.push(Some(taken));
            if taken > guard.attempt.cycles {
                slowed.push(guard);
            }
        }
        let mut cured = Vec::new();
        for (at, program) in self.failing().enumerate() {
            let taken = trial.run(edit, program);
            cycles.push(taken);
            if taken.is_some() {
                cured.push(at);
            }
        }
        let needs_new_programs = edit.change.is_invention() && cured.len() == self.tried();
        if needs_new_programs
            && !self
                .programs
                .unseen(self.unseen_programs)
                .all(|program| trial.passes(edit, &program))
        {
            return None;
        }
        Some(Scored {
            edit: edit.clone(),
            cured,
            slowed,
            cycles,
        })
    }

    /// The failing programs of the thorough tests.
    fn failing(&self) -> impl Iterator<Item = &Prepared> {
        self.specimens.iter().copied().chain(&self.final_failing)
    }

    /// Whether an edit fails a program that the design gets right. Screening stops once it has
    /// enough failures, so this also runs the programs that it never reached.
    pub fn breaks_any(&self, edit: &Edit) -> bool {
        let indices: Vec<usize> = (0..self.programs.len()).collect();
        let breaks_one_of = |indices: &[usize]| {
            let mut trial = self.trial();
            let mut unedited = Harness::new(self.design, EngineKind::Interp);
            let mut programs = indices.iter().filter_map(|&index| self.programs.get(index));
            programs.any(|(_, program)| {
                !trial.passes(edit, &program)
                    && unedited
                        .run(&program, self.pace, &Budget::unlimited())
                        .agreement
                        == Agreement::Agrees
            })
        };
        spread(&indices, self.widest_guards)
            .par_chunks(1024)
            .any(breaks_one_of)
    }

    /// Whether the edits for several bugs, all made at once, cure every failure.
    pub fn cure_all_together(&self, repairs: &[&Scored]) -> bool {
        let mut edits: Vec<&Edit> = repairs.iter().map(|repair| &repair.edit).collect();
        edits.sort_by_key(|edit| edit.site.signal);
        let signals_of =
            |edit: &Edit| -> FxHashSet<SignalId> { edit.sites().map(|site| site.signal).collect() };
        let mut edited = FxHashSet::default();
        let are_apart = edits
            .iter()
            .flat_map(|edit| signals_of(edit))
            .all(|signal| edited.insert(signal));
        let mut trial = self.trial();
        are_apart
            && self
                .failing()
                .all(|program| trial.run_together(&edits, program).is_some())
    }

    /// The value of a signal in one cycle of a specimen, after an edit.
    pub fn value_after(&self, edit: &Edit, specimen: usize, signal: SignalId, cycle: u64) -> u64 {
        self.trial()
            .value_in_cycle(edit, self.specimens[specimen], signal, cycle)
    }

    fn is_harmless(&self, trial: &mut Trial, edit: &Edit) -> bool {
        self.quick_guards
            .iter()
            .all(|guard| trial.passes(edit, guard))
    }

    /// The best of one definition's edits that cure the specimen, best first.
    fn sift(
        &self,
        trial: &mut Trial,
        edits: &[Edit],
        specimen: usize,
        history: &History,
    ) -> Vec<Scored> {
        let mut guards = Guards(self.quick_guards.iter().collect());
        let mut kept: Vec<Scored> = Vec::new();
        let mut scored = 0;
        for edit in edits
            .iter()
            .filter(|edit| disturbs(self.design, edit, history))
            .take(MOST_TRIED)
        {
            let worst_kept = kept.get(MOST_KEPT - 1);
            if scored == MOST_SCORED
                || trial.budget.is_overspent()
                || worst_kept.is_some_and(|worst| self.cures_all(worst))
            {
                break;
            }
            if !trial.passes(edit, self.specimens[specimen])
                || !guards.allow(trial, edit, FIRST_GUARDS)
            {
                continue;
            }
            scored += 1;
            let candidate = self.score(trial, edit, &self.more_failing);
            let is_contender = worst_kept.is_none_or(|worst| candidate.rank() < worst.rank());
            if is_contender && guards.allow(trial, edit, QUICK_GUARDS) {
                insert_by_rank(&mut kept, candidate);
                kept.truncate(MOST_KEPT);
            }
        }
        let is_arm_for_one = |scored: &&Scored| {
            matches!(
                scored.edit.change,
                Change::AddArm(_, Test::Among(_, _, None), _)
            )
        };
        if let Some(arm) = kept.iter().find(is_arm_for_one).cloned()
            && !self.cures_all(&kept[0])
        {
            trial.budget = Budget::of_steps(STEPS_PER_TASK);
            let widest = self.widen(trial, arm);
            insert_by_rank(&mut kept, widest);
        }
        kept
    }

    /// A lost arm may have served several instructions, where a new one names one.
    fn widen(&self, trial: &mut Trial, mut best: Scored) -> Scored {
        for value in 0..16 {
            let Change::AddArm(at, Test::Among(subject, values, _), atom) = best.edit.change else {
                break;
            };
            let change = Change::AddArm(at, Test::Among(subject, values | 1 << value, None), atom);
            let wider = self.score(
                trial,
                &Edit {
                    change,
                    ..best.edit.clone()
                },
                &self.more_failing,
            );
            if wider.cured.len() > best.cured.len() && self.is_harmless(trial, &wider.edit) {
                best = wider;
            }
        }
        best
    }

    fn score(&self, trial: &mut Trial, edit: &Edit, more: &[Prepared]) -> Scored {
        let failing = self.specimens.iter().copied().chain(more);
        let cured = failing
            .enumerate()
            .filter(|(_, program)| trial.passes(edit, program));
        Scored {
            edit: edit.clone(),
            cured: cured.map(|(at, _)| at).collect(),
            slowed: Vec::new(),
            cycles: Vec::new(),
        }
    }
}

/// Programs that an edit must get right. One that has sunk an edit is likely to sink the next, so it moves to the front.
struct Guards<'a>(Vec<&'a Prepared>);

impl Guards<'_> {
    /// Whether the edit breaks none of the first `count`.
    fn allow(&mut self, trial: &mut Trial, edit: &Edit, count: usize) -> bool {
        let Some(broken) = self
            .0
            .iter()
            .take(count)
            .position(|guard| !trial.passes(edit, guard))
        else {
            return true;
        };
        self.0[..=broken].rotate_right(1);
        false
    }
}

fn insert_by_rank(kept: &mut Vec<Scored>, new: Scored) {
    kept.insert(
        kept.partition_point(|better| better.rank() <= new.rank()),
        new,
    );
}
