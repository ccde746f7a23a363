//! Peels off a design's bugs one by one, and then makes each edit the best that the others allow.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::patch::Patch;
use super::pool::{Pool, Results, Sample};
use super::sacrifice::{self, Sacrifice, Tested};
use super::standard::Standards;
use super::step::{Draft, Move, Step};
use super::{costs, work};
use crate::datapath::Design;
use crate::engine::EngineKind;
use crate::verify::case::Case;
use crate::verify::harness::Harness;
use crate::verify::screening::spread;
use crate::verify::shrink::shrink_while;
use crate::verify::{Budget, TestPlan, Verdict, compare, test};

/// No repair has more steps than this.
const MOST_STEPS: usize = 7;
/// How often a path may take another move than the best.
const MOST_DETOURS: usize = 3;
/// How often a draft's moves are ranked again, when the full test finds more than the pool has.
const MOST_RANKINGS: usize = 4;
/// In each step, so many failing programs are cut down, and so many of those are tried.
const MOST_SHRUNK: usize = 6;
const MOST_SPECIMENS: usize = 3;

/// A draft that has passed the full test.
#[derive(Clone)]
pub struct Solution {
    pub draft: Arc<Draft>,
    pub verdict: Arc<Verdict>,
}

pub struct Search<'a> {
    original: &'a Design,
    /// The original's.
    verdict: &'a Verdict,
    /// What a repair must pass.
    plan: &'a TestPlan,
    reference: Option<&'a Design>,
    pub pool: Pool<'a>,
    standards: Standards,
    /// By a draft's text, until the pool learns something.
    known_moves: FxHashMap<String, Vec<Move>>,
    /// The texts that are not to be offered again.
    rejected: FxHashSet<String>,
    is_thorough: bool,
    /// A move may slow no more of the programs that the original gets right.
    most_slowed: usize,
    spent: u64,
    allowance: u64,
    report_progress: &'a (dyn Fn(f64) + Sync),
}

impl<'a> Search<'a> {
    pub fn new(task: &super::Task<'a>, pool: Pool<'a>, allowance: u64) -> Self {
        Self {
            original: task.design,
            verdict: task.verdict,
            plan: task.plan,
            reference: task.reference,
            pool,
            standards: Standards::new(task.plan.starter.as_ref()),
            known_moves: FxHashMap::default(),
            rejected: FxHashSet::default(),
            is_thorough: false,
            most_slowed: usize::MAX,
            spent: 0,
            allowance,
            report_progress: task.report_progress,
        }
    }

    fn spend(&mut self, work: u64) {
        self.spent += work;
        (self.report_progress)((self.spent as f64 / self.allowance as f64).min(1.0));
    }

    fn is_exhausted(&self) -> bool {
        self.spent >= self.allowance
    }

    pub fn results(&mut self, design: &Design) -> Results {
        let (results, work) = self.pool.run(design);
        self.spend(work);
        results
    }

    /// A draft has been found wrong on these programs.
    pub fn learn(&mut self, draft: &Draft, failing: &[Case]) {
        self.rejected.insert(draft.design.source.text().to_owned());
        self.pool.add(failing.iter().cloned());
        self.known_moves.clear();
    }

    pub fn best(&mut self) -> Option<Solution> {
        let first = self.solve()?;
        let first = self.improve(first);
        if self.sacrifice(&first).is_none() {
            return Some(first);
        }
        self.most_slowed = self.slowed_by(&first) / 2;
        self.allowance = self.allowance.min(self.spent + work::ALLOWANCE / 4);
        let second = self.solve().map(|second| self.improve(second));
        self.most_slowed = usize::MAX;
        let best = second.filter(|it| self.is_better(&it.draft, &first.draft));
        let best = best.unwrap_or(first);
        // Enough stalls hide any hazard, and are no advice.
        let is_contrived = best.draft.patch.cost() > costs::LARGE && self.slows_many(&best);
        (!is_contrived).then_some(best)
    }

    /// Even the right stall slows a few programs, which passed by luck.
    fn slows_many(&mut self, solution: &Solution) -> bool {
        const ONE_IN: usize = 10;
        self.slowed_by(solution) * ONE_IN > self.pool.samples.len()
    }

    fn slowed_by(&mut self, solution: &Solution) -> usize {
        let before = self.results(self.original);
        self.results(&solution.draft.design).slowed_from(&before)
    }

    pub fn sacrifice(&mut self, solution: &Solution) -> Option<Sacrifice> {
        let is_slower = self.slowed_by(solution) > 0;
        let before = Tested {
            design: self.original,
            unfired: &self.verdict.unfired,
        };
        let after = Tested {
            design: &solution.draft.design,
            unfired: &solution.verdict.unfired,
        };
        let named = sacrifice::of(before, after, &solution.draft.patch, is_slower);
        named.or_else(|| self.slows_many(solution).then_some(Sacrifice::Speed))
    }

    /// A limited discrepancy search: first the best move at each step, then paths with detours.
    fn solve(&mut self) -> Option<Solution> {
        let start = Draft::new(self.original, Patch::default())?;
        for is_thorough in [false, true] {
            self.is_thorough = is_thorough;
            self.known_moves.clear();
            let most = if is_thorough { MOST_DETOURS } else { 1 };
            if let Some(solution) =
                (0..=most).find_map(|detours| self.solve_from(&start, 0, detours))
            {
                self.is_thorough = false;
                return Some(solution);
            }
        }
        None
    }

    fn solve_from(&mut self, draft: &Draft, steps: usize, detours: usize) -> Option<Solution> {
        'ranking: for _ in 0..MOST_RANKINGS {
            for (detour, next) in self.moves(draft).iter().take(detours + 1).enumerate() {
                if next.is_complete() {
                    match self.confirm(&next.draft) {
                        None => continue 'ranking,
                        solution => return solution,
                    }
                }
                if steps + 1 < MOST_STEPS
                    && let Some(solution) =
                        self.solve_from(&next.draft, steps + 1, detours - detour)
                {
                    return Some(solution);
                }
            }
            break;
        }
        None
    }

    fn moves(&mut self, draft: &Draft) -> Vec<Move> {
        let text = draft.design.source.text();
        if self.is_exhausted() {
            return Vec::new();
        }
        if let Some(known) = self.known_moves.get(text) {
            return known.clone();
        }
        let specimens = self.add_specimens(&draft.design);
        let results = self.results(&draft.design);
        let original = (self.most_slowed < usize::MAX).then(|| self.results(self.original));
        let mut step = Step::new(self.original, draft, &self.pool, &results, &self.standards);
        let mut moves = Vec::new();
        for at in specimens.into_iter().take(MOST_SPECIMENS) {
            let left = self.allowance.saturating_sub(self.spent);
            if !moves.is_empty() || step.work > left {
                break;
            }
            moves = step.moves(&self.pool.samples[at], self.is_thorough, left);
            moves.retain(|it| {
                let slowed = original
                    .as_ref()
                    .map_or(0, |before| it.results.slowed_from(before));
                let is_rejected = self.rejected.contains(it.draft.design.source.text());
                slowed <= self.most_slowed && !(is_rejected && it.is_complete())
            });
        }
        let work = step.work;
        self.spend(work);
        moves.truncate(MOST_DETOURS + 1);
        self.known_moves.insert(text.to_owned(), moves.clone());
        moves
    }

    /// Cuts down some programs that the design fails, and adds them to the pool. Gives their
    /// indices, the shortest first, since that is the likeliest to meet only one bug.
    fn add_specimens(&mut self, design: &Design) -> Vec<usize> {
        let results = self.results(design);
        let samples = self.pool.samples.iter().zip(&results.0);
        let failing: Vec<&Sample> = samples.filter(|it| it.1.is_none()).map(|it| it.0).collect();
        let shrink = |sample: &Sample| self.shrunk(sample, &[design]);
        let mut cases: Vec<Case> = spread(&failing, MOST_SHRUNK)
            .into_par_iter()
            .map(shrink)
            .collect();
        cases.sort_by_key(|case| (case.instruction_count(), case.data.len()));
        cases.dedup_by_key(|case| case.outline());
        self.spend(MOST_SHRUNK as u64 * 3 * work::of_compiling(design));

        let first = self.pool.samples.len();
        self.pool.add(cases);
        (first..self.pool.samples.len()).collect()
    }

    /// The sample, cut down for as long as each of the designs fails it.
    pub fn shrunk(&self, sample: &Sample, designs: &[&Design]) -> Case {
        let pool = &self.pool;
        let mut reference = pool.reference();
        let designs = designs.iter();
        let mut harnesses = Vec::from_iter(designs.map(|it| Harness::new(it, EngineKind::Interp)));
        shrink_while(
            pool.repertoire,
            sample.case.clone(),
            |case, program, budget| {
                let wanted = Sample::cycles_wanted(case, program, reference.as_mut());
                harnesses.iter_mut().all(|harness| {
                    let attempt = harness.run(program, pool.pace, budget);
                    !attempt.is_right(wanted)
                })
            },
        )
    }

    /// The full test, and the comparison with the reference. What fails joins the pool.
    fn confirm(&mut self, draft: &Arc<Draft>) -> Option<Solution> {
        let design = &draft.design;
        let budget = Budget::of_steps(work::ALLOWANCE * 4);
        let Ok(verdict) = test(design, self.plan, &budget) else {
            self.spend(work::ALLOWANCE / 4);
            self.learn(draft, &[]);
            return None;
        };
        let work = 2 * work::of_runs(design, verdict.programs(), verdict.cycles);
        self.spend(work);
        let tests_as_much = self.pool.repertoire.is_within(&verdict.scope);
        if !verdict.passed() || !tests_as_much {
            self.learn(draft, &verdict.failing);
            return None;
        }
        if let Some(reference) = self.reference {
            self.spend(2 * work);
            let likeness = compare(design, reference, self.plan, &budget).ok();
            if likeness.as_ref().is_none_or(|it| it.differing > 0) {
                self.learn(draft, likeness.as_ref().map_or(&[], |it| &it.unequal));
                return None;
            }
        }
        Some(Solution {
            draft: Arc::clone(draft),
            verdict: Arc::new(verdict),
        })
    }

    /// Fewer cycles come first, and then the smaller change.
    fn is_better(&mut self, new: &Draft, old: &Draft) -> bool {
        let [new_results, old_results] = [new, old].map(|draft| self.results(&draft.design));
        let is_smaller = new.patch.cost() < old.patch.cost();
        old_results.is_slower_than(&new_results)
            || is_smaller && !new_results.is_slower_than(&old_results)
    }

    /// An edit was chosen while other bugs blurred the view. With the others made, it is the cure
    /// for a single bug, which can be judged exactly; or it is needless.
    fn improve(&mut self, mut best: Solution) -> Solution {
        for hunk in best.draft.patch.hunks.clone() {
            let hunks = &best.draft.patch.hunks;
            if hunks.len() == 1 || !hunks.contains(&hunk) {
                continue;
            }
            let Some(rest) = Draft::new(self.original, best.draft.patch.without(&hunk)) else {
                continue;
            };
            let rival = if self.results(&rest.design).failures() == 0 {
                Some(Arc::new(rest))
            } else if hunk.is_standard {
                None
            } else {
                let complete = self.moves(&rest).into_iter().find(Move::is_complete);
                let drafts = complete.map(|it| it.draft);
                drafts.filter(|draft| self.is_better(draft, &best.draft))
            };
            if let Some(better) = rival.and_then(|draft| self.confirm(&draft)) {
                best = better;
            }
        }
        best
    }
}
