//! The two halves of a proof by induction over cycles.
//!
//! The base case: from reset, the duties hold in each of the first k cycles. The step: from any
//! state at all, k cycles in which they hold are followed by another.

use super::monitor::{Duty, Monitor};
use crate::netlist::NodeId;
use crate::symbolic::{Answer, Bit, Precision, Solver, Start, Unrolling};

/// This many gates take a few hundred megabytes in the solver.
const MOST_GATES: usize = 1_200_000;
/// This is deep enough to part a store's address from its data.
const CASE_DEPTH: u32 = 7;

/// Runs of some cycles that keep the assumption in all, and the duties in all but the last.
pub struct Runs<'a> {
    pub monitor: &'a Monitor,
    pub unrolling: Unrolling<'a>,
    solver: Solver<'a>,
    /// For each cycle, all that is taken as given up to it.
    givens: Vec<Bit>,
}

pub struct TooLarge;

impl<'a> Runs<'a> {
    pub fn new(
        monitor: &'a Monitor,
        start: Start,
        precision: Precision,
        should_stop: &'a (dyn Fn() -> bool + Sync),
    ) -> Self {
        let unrolling = Unrolling::new(&monitor.netlist, start, precision);
        Self {
            monitor,
            unrolling,
            solver: Solver::new(should_stop),
            givens: Vec::new(),
        }
    }

    pub fn last_cycle(&self) -> usize {
        self.unrolling.cycles() - 1
    }

    pub fn now(&self, node: NodeId) -> Bit {
        self.unrolling.bit(self.last_cycle(), node)
    }

    /// Lengthens the runs until their last cycle is `cycle`.
    pub fn reach(&mut self, cycle: usize) -> Result<(), TooLarge> {
        while self.unrolling.cycles() <= cycle {
            let mut given = Vec::new();
            if self.unrolling.cycles() > 0 {
                given.extend(self.monitor.duties.iter().map(|&(_, duty)| self.now(duty)));
                given.push(!self.now(self.monitor.stop));
            }
            if !self.unrolling.extend(MOST_GATES) {
                return Err(TooLarge);
            }
            given.push(self.now(self.monitor.assumption));
            given.extend(self.unrolling.take_facts());

            for &bit in &given {
                self.solver.assume(self.unrolling.formula(), bit);
            }
            given.extend(self.givens.last());
            self.givens.push(self.unrolling.formula_mut().all(given));
        }
        Ok(())
    }

    pub fn can_hold(&mut self, bits: &[Bit]) -> Answer {
        self.can_soon_hold(bits, u64::MAX)
    }

    pub fn can_soon_hold(&mut self, bits: &[Bit], most_conflicts: u64) -> Answer {
        self.solver
            .can_hold(self.unrolling.formula(), bits, most_conflicts)
    }

    /// Whether no instruction has completed in the last `cycles` cycles.
    pub fn is_idle_for(&mut self, cycles: usize) -> Bit {
        let recent = self.unrolling.cycles().saturating_sub(cycles)..self.unrolling.cycles();
        let completions: Vec<Bit> = recent
            .map(|cycle| self.unrolling.bit(cycle, self.monitor.completes))
            .collect();
        !self.unrolling.formula_mut().any(completions)
    }

    pub fn breaks(&mut self, duty: Duty) -> Bit {
        match self.monitor.duties.iter().find(|&&(own, _)| own == duty) {
            Some(&(_, node)) => !self.now(node),
            None => self.is_idle_for(self.unrolling.cycles()),
        }
    }

    /// Whether the duty can be broken in the last cycle. One that cannot helps with the next.
    pub fn can_break(&mut self, duty: Duty) -> Answer {
        let broken = self.breaks(duty);
        // The solver is quicker when it rules out one way at a time.
        if duty != Duty::Progress {
            for case in self.unrolling.formula().cases(broken, CASE_DEPTH) {
                match self.rule_out(&case) {
                    Answer::Never => {}
                    answer => return answer,
                }
            }
        }
        self.rule_out(&[broken])
    }

    /// Asks whether `bits` can hold together, and remembers it if they cannot.
    fn rule_out(&mut self, bits: &[Bit]) -> Answer {
        let answer = self.can_hold(bits);
        if matches!(answer, Answer::Never) {
            let all = self.unrolling.formula_mut().all(bits.iter().copied());
            self.solver.assume(self.unrolling.formula(), !all);
        }
        answer
    }

    /// Set if this is such a run, and it breaks one of `duties` in the last cycle.
    pub fn is_counterexample(&mut self, duties: &[Duty]) -> Bit {
        let breaches: Vec<Bit> = duties.iter().map(|&duty| self.breaks(duty)).collect();
        let given = self.givens[self.last_cycle()];
        let formula = self.unrolling.formula_mut();
        let breaks_one = formula.any(breaches);
        formula.and(given, breaks_one)
    }
}
