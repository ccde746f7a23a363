//! Finds the smallest set of edits that makes a design right, and checks it.
//!
//! An edit is judged by whether it mends one short failing program and breaks no others, so bugs
//! come off one by one. All that is guesswork on samples. What is said of a repair rests only on
//! compiling its text and giving that the whole test, and the proof if one was asked for.

mod candidates;
mod costs;
mod declarations;
mod edit;
mod ingredients;
mod insertions;
mod patch;
mod pool;
mod sacrifice;
mod search;
mod sift;
mod standard;
mod step;
mod trial;
mod vocabulary;
mod work;

use self::patch::Hunk;
pub use self::patch::{Splice, apply};
use self::pool::Pool;
pub use self::sacrifice::Sacrifice;
use self::search::{Search, Solution};
use self::step::Draft;
use super::findings::{Finding, check_briefly};
use super::repertoire::Repertoire;
use super::suite::resized_for_testing;
use super::{
    Agreement, Budget, Conclusion, Detail, Likeness, Supervisor, TestPlan, Verdict, prove,
};
use crate::datapath::Design;
use crate::source::{Fix, Source, Span};

/// A repair is tested on so many more random programs than the design was.
const EXTRA_PROGRAMS: usize = 8000;
/// How many repairs are put to the proof before giving up.
const MOST_PROOFS: usize = 4;
/// A design that has not begun more kinds of instruction than this gets only a short search.
const MOST_NOT_BEGUN: usize = 2;

pub struct Repair {
    /// In the order of the text.
    pub edits: Vec<RepairEdit>,
    /// How many programs the mended design passed.
    pub programs: u64,
    /// If a proof was asked for, what came of it: proved, or unknown.
    pub proof: Option<Conclusion>,
    /// It was held to the cycles of a reference.
    pub matches_reference: bool,
    pub sacrifice: Option<Sacrifice>,
}

pub struct RepairEdit {
    /// As in "leave out `IRET`".
    pub description: String,
    /// In order. Their spans are in the design as it was given.
    pub splices: Vec<Splice>,
    /// A short program that is wrong without this edit, even with all the others.
    pub mends: Option<Finding>,
}

impl RepairEdit {
    /// Where to point a reader.
    pub fn place(&self, source: &Source) -> Span {
        self.splices[0].place(source)
    }

    pub fn fixes(&self) -> Vec<Fix> {
        let fix = |Splice { span, text, .. }| Fix { span, text };
        self.splices.iter().cloned().map(fix).collect()
    }
}

impl Repair {
    /// The text of the mended design.
    pub fn text(&self, design: &Design) -> String {
        apply(design.source.text(), self.splices())
    }

    /// All its changes to the text, in order.
    pub fn fixes(&self) -> Vec<Fix> {
        let mut fixes = Vec::from_iter(self.edits.iter().flat_map(RepairEdit::fixes));
        fixes.sort_by_key(|fix| fix.span);
        fixes
    }

    fn splices(&self) -> impl Iterator<Item = &Splice> {
        self.edits.iter().flat_map(|edit| &edit.splices)
    }
}

/// A design that has failed, and what it failed.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub design: &'a Design,
    pub plan: &'a TestPlan,
    pub verdict: &'a Verdict,
    /// The design whose cycles it must take, and how it compared if it got that far.
    pub reference: Option<&'a Design>,
    pub likeness: Option<&'a Likeness>,
    /// With this, a repair must withstand the proof too.
    pub supervisor: Option<&'a Supervisor<'a>>,
    /// It does less work than usual if little of this is left.
    pub budget: &'a Budget,
    /// It is given the share of the allowance that has been used.
    pub report_progress: &'a (dyn Fn(f64) + Sync),
}

pub fn repair(task: &Task) -> Option<Repair> {
    let resized = resized_for_testing(task.design).ok()?;
    let resized_reference = task.reference.map(resized_for_testing).transpose().ok()?;
    let design = resized.as_ref().unwrap_or(task.design);
    let repertoire = Repertoire::as_meant(design, &task.plan.extras)?;
    let mut plan = task.plan.clone();
    plan.count += EXTRA_PROGRAMS;
    plan.detail = Detail::Verdict;
    plan.extras.required.extend(repertoire.scope(&[]).extras);
    let task = &Task {
        design,
        plan: &plan,
        reference: resized_reference.iter().flatten().next().or(task.reference),
        ..*task
    };

    let mut pool = Pool::new(design, task.reference, &repertoire, task.verdict.pace);
    let unequal = task.likeness.iter().flat_map(|likeness| &likeness.unequal);
    let failing = task.verdict.failing.iter().chain(unequal);
    pool.add(failing.filter(|case| repertoire.has_all_of(case)).cloned());
    let map = task.verdict.instructions.as_ref();
    let is_half_done = map.is_some_and(|map| map.kinds_not_begun > MOST_NOT_BEGUN);
    let allowance = if is_half_done {
        work::SHORT_ALLOWANCE
    } else {
        work::ALLOWANCE
    };
    let mut search = Search::new(
        task,
        pool,
        allowance
            .min(task.budget.left() / work::STEPS_PER_UNIT)
            .max(1),
    );

    for _ in 0..MOST_PROOFS {
        let solution = search.best()?;
        let Some(supervisor) = task.supervisor else {
            return Some(describe(task, &mut search, &solution, None));
        };
        let proof = prove(
            &solution.draft.design,
            &plan,
            &Budget::unlimited(),
            supervisor,
        )
        .ok()?;
        if proof.verdict.passed() {
            return Some(describe(
                task,
                &mut search,
                &solution,
                Some(proof.conclusion),
            ));
        }
        search.learn(&solution.draft, &proof.verdict.failing);
    }
    None
}

fn describe(
    task: &Task,
    search: &mut Search,
    solution: &Solution,
    proof: Option<Conclusion>,
) -> Repair {
    let mut edits = Vec::new();
    for hunk in &solution.draft.patch.hunks {
        let mut in_order = hunk.clone();
        in_order.splices.sort_by_key(|splice| splice.span);
        edits.push(RepairEdit {
            description: in_order.describe(&task.design.source),
            splices: in_order.splices,
            mends: mended_by(task, search, solution, hunk),
        });
    }
    edits.sort_by_key(|edit| edit.splices[0].span);
    Repair {
        edits,
        programs: solution.verdict.programs(),
        proof,
        matches_reference: task.reference.is_some(),
        sacrifice: search.sacrifice(solution),
    }
}

fn mended_by(
    task: &Task,
    search: &mut Search,
    solution: &Solution,
    hunk: &Hunk,
) -> Option<Finding> {
    /// So many programs are cut down to find a short one.
    const MOST_SHRUNK: usize = 8;
    let design = task.design;
    let rest = Draft::new(design, solution.draft.patch.without(hunk))?;

    // The reader has seen the first failure, so its program is the best if it will do.
    if let Some(first) = task.verdict.findings.first()
        && let Ok(program) = first.case.prepare(&design.isa)
    {
        let agrees = |design| {
            check_briefly(design, &program, search.pool.pace).agreement() == Agreement::Agrees
        };
        if agrees(&solution.draft.design) && !agrees(&rest.design) {
            return Some(first.clone());
        }
    }

    let designs = [&rest.design, design];
    let results = designs.map(|design| search.results(design));
    let samples = &search.pool.samples;
    let failing = (0..samples.len()).filter(|&at| results.iter().all(|it| it.0[at].is_none()));
    let mut failing: Vec<usize> = failing.collect();
    failing.sort_by_key(|&at| samples[at].case.prominence(&samples[at].program));

    let shrunk = failing.into_iter().take(MOST_SHRUNK).filter_map(|at| {
        let case = search.shrunk(&samples[at], &designs);
        Some((case.prepare(&design.isa).ok()?, case))
    });
    let (program, case) = shrunk.min_by_key(|(program, case)| case.prominence(program))?;
    Some(Finding::of(design, &case, &program, search.pool.pace))
}
