//! `hclsim prove`: shows that a design is right for every program, or finds one that breaks it.
//!
//! A monitor beside the design holds it to the specification in each cycle. Induction over cycles
//! shows that the monitor never objects.

mod accesses;
mod attempts;
mod checks;
mod counterexample;
mod cycles;
mod dimacs;
mod effects;
mod endings;
mod fetching;
mod flags;
mod habits;
mod induction;
mod invariants;
mod latch;
mod matching;
mod monitor;
mod one_memory;
mod outcome;
mod recall;
mod search;
mod slots;
mod specification;
#[cfg(test)]
mod tests;
mod twins;
mod waits;

pub(super) use self::attempts::{Rival, settle_cycles};
use self::attempts::{Settled, settle};
use self::habits::Habits;
pub use self::monitor::Duty;
use self::monitor::{Subject, Units};
pub(super) use self::search::Ending;
use self::search::Method;
use super::generate::Programs;
use super::suite::{judge, resized_for_testing, testable};
use super::{Budget, Refusal, TestPlan, Verdict};
use crate::datapath::{Design, SignalId};
use crate::source::Span;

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
    habits: Habits,
    units: Units,
    method: Method,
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
#[derive(Clone, Debug, PartialEq, Eq)]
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
    /// Instructions cannot be followed through the design, so only the ends of runs were compared.
    Unfollowed {
        reason: &'static str,
        is_out_of_time: bool,
    },
    /// All is proved but the products of the instructions with these mnemonics.
    Product(Vec<String>),
    /// Cycles are compared only between designs that are proved, and this one is not.
    Unproved(String),
    /// The reference gives its instructions other codes.
    Numbering,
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
    let (mut verdict, screening) = judge(design, &programs, plan, budget)?;
    let habits = Habits::of(design, &programs, screening.pace);
    if !verdict.passed() {
        return Ok(Proof {
            conclusion: Conclusion::FailsTest,
            verdict,
            cycles: 0,
            habits,
            units: Units::AsBuilt,
            method: Method::FIRST,
        });
    }

    let subject = Subject {
        design,
        repertoire: &repertoire,
        habits: &habits,
    };
    let Settled {
        searched,
        units,
        habits,
    } = settle(subject, &screening.unfired, supervisor);
    let conclusion = match searched.ending {
        Ending::Proved(arms) => {
            let exclusions = &mut verdict.scope.exclusions;
            exclusions.retain(|exclusion| !exclusion.is_of_sample());
            let silent_arms = arms.into_iter().map(|arm| verdict.unfired[arm]).collect();
            Conclusion::Proved { silent_arms }
        }
        Ending::GivenUp(obstacle) => Conclusion::Unknown(obstacle),
        Ending::Refuted(case) => {
            programs.add_counterexample(case);
            verdict = judge(design, &programs, plan, &Budget::unlimited())?.0;
            Conclusion::Refuted
        }
    };
    Ok(Proof {
        conclusion,
        verdict,
        cycles: searched.cycles,
        habits,
        units,
        method: searched.method,
    })
}

impl Proof {
    pub fn is_proved(&self) -> bool {
        matches!(self.conclusion, Conclusion::Proved { .. })
    }

    /// Whether it holds however long a cache keeps the design waiting.
    pub fn allows_any_wait(&self) -> bool {
        self.units == Units::AnyWaits
    }
}
