//! `hclsim prove`: shows that a design is right for every program, or finds one that breaks it.
//!
//! A monitor beside the design holds it to the specification in each cycle. Induction over cycles
//! shows that the monitor never objects.

mod accesses;
mod checks;
mod counterexample;
mod effects;
mod induction;
mod latch;
mod monitor;
mod one_memory;
mod recall;
mod search;
mod slots;
mod specification;
#[cfg(test)]
mod tests;

use self::counterexample::Examples;
use self::induction::Runs;
pub use self::monitor::Duty;
use self::monitor::Monitor;
use self::search::{Ending, search};
use super::generate::Programs;
use super::harness::Pace;
use super::repertoire::Repertoire;
use super::suite::{judge, resized_for_testing, testable};
use super::{Budget, Refusal, TestPlan, Verdict};
use crate::datapath::{Design, SignalId};
use crate::source::Span;
use crate::symbolic::{Cnf, Precision, Start};
use crate::trace::Retirements;

/// Keeps the time, and hears how far the search has come.
pub struct Supervisor<'a> {
    pub should_stop: &'a (dyn Fn() -> bool + Sync),
    /// It is given the number of cycles from reset.
    pub has_checked: &'a (dyn Fn(usize) + Sync),
}

pub struct Proof {
    pub conclusion: Conclusion,
    /// Of `test`'s programs, and of the counterexample if one was found.
    pub verdict: Verdict,
    /// No program breaks a duty in so many cycles from reset. For a proof it is also the depth.
    pub cycles: usize,
    in_steps: bool,
    precision: Precision,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Conclusion {
    Proved {
        /// They fire in no program that the proof covers.
        silent_arms: Vec<(SignalId, Span)>,
    },
    /// One of `test`'s programs fails.
    FailsTest,
    /// Only the counterexample does.
    Refuted,
    Unknown(Obstacle),
}

/// Why a search ended with neither a proof nor a failing program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    Time,
    Size,
    /// The step of the induction held at no depth.
    Depth,
    /// This duty can be broken in the next cycle, but no program was seen to fail for it.
    Unconfirmed {
        duty: Duty,
        /// The search for such a program was cut short.
        is_out_of_time: bool,
    },
    /// Instructions cannot be followed through the design.
    Unfollowed(&'static str),
    /// The design has no ALU of the book's, on which a proof relies.
    Bare,
    /// A part of the ISA was left out.
    LeftOut,
}

/// `budget` is for running programs, and `supervisor` bounds the rest.
pub fn prove(
    design: &Design,
    plan: &TestPlan,
    budget: &Budget,
    supervisor: &Supervisor,
) -> Result<Proof, Refusal> {
    if let Some(resized) = resized_for_testing(design)? {
        let mut proof = prove(&resized, plan, budget, supervisor)?;
        proof.verdict.scope.leave_out_memory(design.memory_size);
        return Ok(proof);
    }
    let repertoire = testable(design, plan)?;
    let mut programs = Programs::new(&repertoire, plan.seed, plan.count);
    let (verdict, screening) = judge(design, &programs, plan, budget)?;
    let in_steps = completes_in_steps(design, &programs, screening.pace);
    let mut proof = Proof {
        conclusion: Conclusion::FailsTest,
        verdict,
        cycles: 0,
        in_steps,
        precision: Precision::Abstract,
    };
    if !proof.verdict.passed() {
        return Ok(proof);
    }

    if let Some(obstacle) = obstacle_from_the_start(design, &repertoire) {
        proof.conclusion = Conclusion::Unknown(obstacle);
        return Ok(proof);
    }
    let monitor = Monitor::new(design, &repertoire, &screening.unfired, in_steps);
    let searched = search(
        &Examples {
            design,
            repertoire: &repertoire,
            monitor: &monitor,
        },
        supervisor,
    );
    proof.cycles = searched.cycles;
    proof.precision = searched.precision;
    match searched.ending {
        Ending::Proved(arms) => {
            let silent_arms = arms
                .into_iter()
                .map(|arm| proof.verdict.unfired[arm])
                .collect();
            proof.conclusion = Conclusion::Proved { silent_arms };
            let exclusions = &mut proof.verdict.scope.exclusions;
            exclusions.retain(|exclusion| !exclusion.is_of_sample());
        }
        Ending::GivenUp(obstacle) => proof.conclusion = Conclusion::Unknown(obstacle),
        Ending::Refuted(case) => {
            proof.conclusion = Conclusion::Refuted;
            programs.add_counterexample(case);
            proof.verdict = judge(design, &programs, plan, &Budget::unlimited())?.0;
        }
    }
    Ok(proof)
}

pub(super) fn obstacle_from_the_start(
    design: &Design,
    repertoire: &Repertoire,
) -> Option<Obstacle> {
    match design.ports.unfollowed {
        Some(reason) => Some(Obstacle::Unfollowed(reason)),
        None if design.ports.book.is_none() => Some(Obstacle::Bare),
        None => (!repertoire.left_out.is_nothing()).then_some(Obstacle::LeftOut),
    }
}

/// Whether the design is seen to fetch an instruction again, as for a pop in two steps. A wrong
/// answer can lose a proof, but not make one.
fn completes_in_steps(design: &Design, programs: &Programs, pace: Pace) -> bool {
    const SAMPLE: usize = 60;
    programs.unseen(SAMPLE).any(|program| {
        let steps = Retirements::new(design, &program.image, pace.cycles_for(&program));
        let instructions = steps
            .filter(|step| !step.is_bubble && step.ending.is_none())
            .count();
        instructions as u64 > program.steps
    })
}

impl Proof {
    pub fn is_proved(&self) -> bool {
        matches!(self.conclusion, Conclusion::Proved { .. })
    }

    /// The depth of [`Proof::problem`]. Where there is no proof, it is enough for the book's PIPE.
    pub fn depth(&self) -> usize {
        const USUAL_DEPTH: usize = 9;
        if self.is_proved() {
            self.cycles
        } else {
            USUAL_DEPTH
        }
    }

    /// Clauses that can be satisfied exactly if the base case or the step fails at the depth.
    /// `None` if there would be too many, or the design is none that a proof can be tried on.
    pub fn problem(&self, design: &Design, plan: &TestPlan) -> Option<Cnf> {
        let resized = resized_for_testing(design).ok()?;
        let design = resized.as_ref().unwrap_or(design);
        let repertoire = Repertoire::of(design, &plan.extras);
        if obstacle_from_the_start(design, &repertoire).is_some() {
            return None;
        }
        let monitor = Monitor::new(design, &repertoire, &[], self.in_steps);
        let runs = |start| Runs::new(&monitor, start, self.precision, &|| false);

        let mut base = runs(Start::Reset);
        let mut base_failures = Vec::new();
        for cycle in 0..self.depth() {
            base.reach(cycle).ok()?;
            base_failures.push(base.is_counterexample(Duty::OF_ONE_CYCLE));
        }
        let base_fails = base.unrolling.formula_mut().any(base_failures);

        let mut step = runs(Start::Anywhere);
        step.reach(self.depth()).ok()?;
        let step_fails = step.is_counterexample(&Duty::ALL);

        let mut cnf = Cnf::default();
        let either = vec![
            cnf.define(base.unrolling.formula(), base_fails),
            cnf.define(step.unrolling.formula(), step_fails),
        ];
        cnf.clauses.push(either);
        Some(cnf)
    }
}
