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
/// Within so many cycles, the stages ahead of a stalled one have emptied.
const LONGEST_STALL: usize = 5;

/// Runs of some cycles that keep the assumption in all. In all but the last, they keep the duties
/// and do not stand still.
pub struct Runs<'a> {
    pub monitor: &'a Monitor,
    pub unrolling: Unrolling<'a>,
    solver: Solver<'a>,
    /// For each cycle, all that is taken as given up to it.
    givens: Vec<Bit>,
    /// This duty is no longer taken as given.
    pub waived: Option<Duty>,
    /// For each question about a duty.
    pub most_conflicts: u64,
    /// See [`stall_limits`].
    pub stall_limits: Vec<(NodeId, usize)>,
}

pub struct TooLarge;

/// A stall soon comes to stand still, which these runs never do. For each that is shown to, this
/// gives a number of cycles that it never lasts. The solver is far quicker for knowing them.
pub fn stall_limits(
    monitor: &Monitor,
    should_stop: &(dyn Fn() -> bool + Sync),
) -> Vec<(NodeId, usize)> {
    let mut runs = Runs::new(monitor, Start::Anywhere, Precision::Abstract, should_stop);
    let mut open = monitor.long_stalls.clone();
    let mut limits = Vec::new();
    for cycles in 1..=LONGEST_STALL {
        if open.is_empty() || runs.reach(cycles).is_err() {
            break;
        }
        let is_too_long = |&mut stall: &mut NodeId| {
            let throughout = runs.stalls_from(0, stall);
            matches!(runs.can_hold(&[throughout]), Answer::Never)
        };
        limits.extend(
            open.extract_if(.., is_too_long)
                .map(|stall| (stall, cycles)),
        );
    }
    limits
}

impl<'a> Runs<'a> {
    pub fn new(
        monitor: &'a Monitor,
        start: Start,
        precision: Precision,
        should_stop: &'a (dyn Fn() -> bool + Sync),
    ) -> Self {
        let unrolling = Unrolling::new(&monitor.system, start, precision);
        Self {
            monitor,
            unrolling,
            solver: Solver::new(should_stop),
            givens: Vec::new(),
            waived: None,
            most_conflicts: u64::MAX,
            stall_limits: Vec::new(),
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
                let duties = self.monitor.duties.iter();
                let kept = duties.filter(|&&(duty, _)| Some(duty) != self.waived);
                given.extend(kept.map(|&(_, holds)| self.now(holds)));
                given.push(!self.now(self.monitor.stop));
                given.push(!self.now(self.monitor.stands_still));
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
            for (stall, cycles) in self.stall_limits.clone() {
                if let Some(first) = self.last_cycle().checked_sub(cycles) {
                    let throughout = self.stalls_from(first, stall);
                    self.solver.assume(self.unrolling.formula(), !throughout);
                }
            }
        }
        Ok(())
    }

    /// Whether `stall` is set in each cycle from `first` on, but for the last.
    fn stalls_from(&mut self, first: usize, stall: NodeId) -> Bit {
        let bits = Vec::from_iter(
            (first..self.last_cycle()).map(|cycle| self.unrolling.bit(cycle, stall)),
        );
        self.unrolling.formula_mut().all(bits)
    }

    pub fn can_hold(&mut self, bits: &[Bit]) -> Answer {
        self.can_soon_hold(bits, u64::MAX)
    }

    pub fn can_soon_hold(&mut self, bits: &[Bit], most_conflicts: u64) -> Answer {
        self.solver
            .can_hold(self.unrolling.formula(), bits, most_conflicts)
    }

    /// Whether no instruction completes from cycle `first` on.
    pub fn is_idle_from(&mut self, first: usize) -> Bit {
        let cycles = first..self.unrolling.cycles();
        let completions = cycles.map(|cycle| self.unrolling.bit(cycle, self.monitor.completes));
        let mut signs_of_life = Vec::from_iter(completions);
        signs_of_life.push(self.now(self.monitor.stands_still));
        !self.unrolling.formula_mut().any(signs_of_life)
    }

    /// Whether an instruction completes in cycle `anchor`, if there is one, and none after it.
    pub fn hangs(&mut self, anchor: Option<usize>) -> Bit {
        let Some(anchor) = anchor else {
            return self.is_idle_from(0);
        };
        let completes = self.unrolling.bit(anchor, self.monitor.completes);
        let is_idle = self.is_idle_from(anchor + 1);
        self.unrolling.formula_mut().and(completes, is_idle)
    }

    /// For each duty, whether it is broken in the last cycle.
    pub fn breaches(&self) -> Vec<Bit> {
        let duties = self.monitor.duties.iter();
        duties.map(|&(_, holds)| !self.now(holds)).collect()
    }

    /// Whether a duty can be broken in the last cycle. One that cannot helps with the next.
    pub fn can_break(&mut self, duty: NodeId) -> Answer {
        let broken = !self.now(duty);
        // The solver is quicker when it rules out one way at a time.
        for case in self.unrolling.formula().cases(broken, CASE_DEPTH) {
            match self.rule_out(&case) {
                Answer::Never => {}
                answer => return answer,
            }
        }
        self.rule_out(&[broken])
    }

    /// Asks whether `bits` can hold together, and remembers it if they cannot.
    fn rule_out(&mut self, bits: &[Bit]) -> Answer {
        let answer = self.can_soon_hold(bits, self.most_conflicts);
        if matches!(answer, Answer::Never) {
            let all = self.unrolling.formula_mut().all(bits.iter().copied());
            self.solver.assume(self.unrolling.formula(), !all);
        }
        answer
    }

    /// Set if this is such a run, and one of `faults` holds.
    pub fn is_counterexample(&mut self, faults: Vec<Bit>) -> Bit {
        let given = self.givens[self.last_cycle()];
        let formula = self.unrolling.formula_mut();
        let has_one = formula.any(faults);
        formula.and(given, has_one)
    }
}
