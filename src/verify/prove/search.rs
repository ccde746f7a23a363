//! Deepens the two halves of the induction, side by side, until one of them settles the matter.

use std::sync::atomic::{AtomicBool, Ordering};

use super::counterexample::{Example, Examples};
use super::induction::{Runs, TooLarge, stall_limits};
use super::monitor::{Duty, Monitor};
use super::{Obstacle, Supervisor};
use crate::netlist::NodeId;
use crate::symbolic::{Answer, Bit, Precision, Start};
use crate::verify::case::Case;

/// The depths at which the step is tried. SEQ needs the first, and the book's PIPE the third.
const DEPTHS: [usize; 13] = [1, 2, 5, 6, 7, 8, 9, 12, 16, 20, 26, 32, MOST_CYCLES];
pub const MOST_CYCLES: usize = 40;
/// From this cycle on, a run is searched for that has completed nothing for `IDLE_CYCLES`.
const FIRST_SUSPECTED_HANG: usize = 12;
const IDLE_CYCLES: usize = 8;
/// An arm that takes more than this to settle is not listed as dead.
const CONFLICTS_FOR_AN_ARM: u64 = 3_000;
/// Where no proof is at stake, a question that takes more than this is passed over.
const CONFLICTS_FOR_A_LOOK: u64 = 15_000;

/// What a search is for.
#[derive(Clone, Copy)]
pub enum Aim {
    /// That the duties always hold, and that instructions keep completing.
    Proof {
        /// For how many more cycles a program is searched for, once no proof is possible.
        patience: usize,
    },
    /// That the duties always hold, where progress is known.
    Safety,
    /// A failing program, within so many cycles.
    Counterexample(usize),
}

pub enum Ending {
    /// With the indices of the monitor's arms that can never fire.
    Proved(Vec<usize>),
    Refuted(Case),
    GivenUp(Obstacle),
}

/// How the step of the induction was put.
#[derive(Clone, Copy)]
pub struct Method {
    pub precision: Precision,
    /// At this depth it shows the duties to hold. Progress may take a greater one.
    pub depth: Option<usize>,
    /// Progress is shown from an instruction that completes in this cycle, and not from any state.
    pub anchor: Option<usize>,
}

impl Method {
    pub const FIRST: Self = Self {
        precision: Precision::Abstract,
        depth: None,
        anchor: None,
    };
}

pub struct Searched {
    pub ending: Ending,
    /// No program breaks a duty in so many cycles from reset.
    pub cycles: usize,
    pub method: Method,
}

/// Why a search stops short of a proof.
enum Stop {
    Refuted(Case),
    GivenUp(Obstacle),
}

impl From<TooLarge> for Stop {
    fn from(_: TooLarge) -> Self {
        Self::GivenUp(Obstacle::Size)
    }
}

pub fn search(
    monitor: &Monitor,
    examples: &Examples,
    aim: Aim,
    supervisor: &Supervisor,
) -> Searched {
    let mut base = Base::new(monitor, examples, aim, supervisor);
    let mut method = Method::FIRST;
    let result = match aim {
        Aim::Counterexample(cycles) => base
            .check_up_to(cycles)
            .and(Err(Stop::GivenUp(Obstacle::Depth))),
        Aim::Proof { .. } | Aim::Safety => k_induction(&mut base, &mut method),
    };
    let mut cycles = base.first_skipped.unwrap_or(base.cycles);
    let ending = match (result, base.breach) {
        (Ok(()), _) => Ending::Proved(base.silent_arms),
        (Err(Stop::Refuted(case)), _) => Ending::Refuted(case),
        (Err(Stop::GivenUp(obstacle)), None) => Ending::GivenUp(obstacle),
        (Err(Stop::GivenUp(obstacle)), Some((duty, cycle))) => {
            cycles = cycles.min(cycle);
            Ending::GivenUp(Obstacle::Unconfirmed {
                duty,
                is_out_of_time: obstacle == Obstacle::Time,
            })
        }
    };
    Searched {
        ending,
        cycles,
        method,
    }
}

/// The precision is raised if the base case shows that the step needs it.
fn k_induction(base: &mut Base, method: &mut Method) -> Result<(), Stop> {
    let supervisor = base.supervisor;
    let base_has_ended = AtomicBool::new(false);
    let step_should_stop = || base_has_ended.load(Ordering::Relaxed) || (supervisor.should_stop)();
    let monitor = base.quick.monitor;
    let limits = stall_limits(monitor, supervisor.should_stop);
    base.quick.stall_limits = limits.clone();
    let steps = |precision| {
        let mut runs = Runs::new(monitor, Start::Anywhere, precision, &step_should_stop);
        runs.stall_limits = limits.clone();
        runs
    };
    let mut step = steps(method.precision);
    for depth in DEPTHS {
        let is_safe = base.is_safe;
        let check_base = || {
            base.check_up_to(depth)
                .inspect_err(|_| base_has_ended.store(true, Ordering::Relaxed))
        };
        let check_step = || {
            step.reach(depth)?;
            Ok::<_, Stop>(is_safe || keeps_duties(&mut step)?)
        };
        let (base_result, mut step_result) = rayon::join(check_base, check_step);
        base_result?;
        if base.needs_arithmetic && method.precision == Precision::Abstract {
            method.precision = Precision::Exact;
            step = steps(method.precision);
            step.reach(depth)?;
            step_result = keeps_duties(&mut step);
        }
        base.is_safe = step_result? && base.breach.is_none();
        if base.is_safe {
            method.depth.get_or_insert(depth);
            if makes_progress(base, &mut step, method)? {
                keep_silent_arms(&mut step, &mut base.silent_arms);
                return Ok(());
            }
        }
    }
    Err(Stop::GivenUp(Obstacle::Depth))
}

/// Whether, from any state, so many good cycles are followed by another.
fn keeps_duties(step: &mut Runs) -> Result<bool, Stop> {
    // A hint that holds is remembered. If one does not, the rest are unlikely to.
    for &hint in &step.monitor.hints {
        if is_possible(step.can_break(hint))? {
            break;
        }
    }
    for &(_, holds) in &step.monitor.duties {
        if is_possible(step.can_break(holds))? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether no run goes on for as long as these with nothing completing.
fn makes_progress(base: &mut Base, step: &mut Runs, method: &mut Method) -> Result<bool, Stop> {
    if matches!(base.aim, Aim::Safety) {
        return Ok(true);
    }
    let hangs = step.hangs(None);
    if !is_possible(step.can_hold(&[hangs]))? {
        return Ok(true);
    }
    // It may hang only in a state that it never reaches, such as having halted with no `halt`.
    // So see that one instruction completes after reset, and another after each.
    let anchor = base.cycles / 2;
    let never_starts = base.quick.is_idle_from(anchor);
    let hangs = step.hangs(Some(anchor));
    let holds = !is_possible(base.quick.can_hold(&[never_starts]))?
        && !is_possible(step.can_hold(&[hangs]))?;
    method.anchor = holds.then_some(anchor);
    Ok(holds)
}

/// Keeps the arms that cannot fire in the last cycle of `runs`.
fn keep_silent_arms(runs: &mut Runs, arms: &mut Vec<usize>) {
    arms.retain(|&arm| {
        let fires = runs.now(runs.monitor.arms[arm]);
        matches!(
            runs.can_soon_hold(&[fires], CONFLICTS_FOR_AN_ARM),
            Answer::Never
        )
    });
}

/// The runs from reset. What seems to go wrong in the abstract ones is tried again in exact ones.
struct Base<'a> {
    examples: &'a Examples<'a>,
    supervisor: &'a Supervisor<'a>,
    aim: Aim,
    quick: Runs<'a>,
    exact: Runs<'a>,
    /// How many have been checked.
    cycles: usize,
    /// The first in which a question was passed over.
    first_skipped: Option<usize>,
    silent_arms: Vec<usize>,
    /// The duties are known to hold in every cycle.
    is_safe: bool,
    /// A duty holds only by some law of arithmetic.
    needs_arithmetic: bool,
    /// The first duty that was broken with no program to show for it, and the cycle.
    breach: Option<(Duty, usize)>,
    /// It has been seen to wait for long, and then go on.
    recovers_from_waits: bool,
}

impl<'a> Base<'a> {
    fn new(
        monitor: &'a Monitor,
        examples: &'a Examples,
        aim: Aim,
        supervisor: &'a Supervisor,
    ) -> Self {
        let runs = |precision| Runs::new(monitor, Start::Reset, precision, supervisor.should_stop);
        let mut quick = runs(Precision::Abstract);
        if matches!(aim, Aim::Counterexample(_)) {
            quick.most_conflicts = CONFLICTS_FOR_A_LOOK;
        }
        Self {
            examples,
            supervisor,
            aim,
            quick,
            exact: runs(Precision::Exact),
            cycles: 0,
            first_skipped: None,
            silent_arms: (0..monitor.arms.len()).collect(),
            is_safe: false,
            needs_arithmetic: false,
            breach: None,
            recovers_from_waits: false,
        }
    }

    fn check_up_to(&mut self, cycles: usize) -> Result<(), Stop> {
        while self.cycles < cycles {
            let patience = match self.aim {
                Aim::Proof { patience } => patience,
                Aim::Safety | Aim::Counterexample(_) => IDLE_CYCLES / 2,
            };
            self.quick.reach(self.cycles)?;
            for &(duty, holds) in &self.quick.monitor.duties {
                self.check(duty, holds)?;
            }
            let may_hang = !self.recovers_from_waits && !matches!(self.aim, Aim::Safety);
            if self.cycles >= FIRST_SUSPECTED_HANG && may_hang {
                self.look_for_a_hang()?;
            }
            if self
                .breach
                .is_some_and(|(_, cycle)| self.cycles >= cycle + patience)
            {
                return Err(Stop::GivenUp(Obstacle::Depth));
            }
            keep_silent_arms(&mut self.quick, &mut self.silent_arms);
            self.cycles += 1;
            (self.supervisor.has_checked)(self.cycles);
        }
        Ok(())
    }

    fn check(&mut self, duty: Duty, holds: NodeId) -> Result<(), Stop> {
        if self.is_safe || self.quick.waived == Some(duty) {
            return Ok(());
        }
        let answer = self.quick.can_break(holds);
        let may_skip =
            matches!(self.aim, Aim::Counterexample(_)) && !(self.supervisor.should_stop)();
        if may_skip && matches!(answer, Answer::Undecided) {
            self.first_skipped.get_or_insert(self.cycles);
            return Ok(());
        }
        if !is_possible(answer)? {
            return Ok(());
        }
        self.exact.reach(self.cycles)?;
        if !is_possible(self.exact.can_break(holds))? {
            self.needs_arithmetic = true;
            return Ok(());
        }
        self.breach.get_or_insert((duty, self.cycles));
        let broken = !self.exact.now(holds);
        self.refute(broken)?;
        // Wrong flags of a design's own may show only in what later instructions do.
        if self.quick.monitor.lemma == Some(duty) {
            self.quick.waived = Some(duty);
            self.exact.waived = Some(duty);
        }
        Ok(())
    }

    /// Ends the search if a run in which `goal` holds gives a failing program.
    fn refute(&mut self, goal: Bit) -> Result<(), Stop> {
        match self.examples.find(&mut self.exact, goal) {
            Example::Fails(case) => Err(Stop::Refuted(case)),
            Example::Undecided => Err(Stop::GivenUp(Obstacle::Time)),
            Example::None => Ok(()),
        }
    }

    fn look_for_a_hang(&mut self) -> Result<(), Stop> {
        let first = self.cycles + 1 - IDLE_CYCLES;
        let is_idle = self.quick.is_idle_from(first);
        if !is_possible(self.quick.can_hold(&[is_idle]))? {
            return Ok(());
        }
        self.exact.reach(self.cycles)?;
        let is_idle = self.exact.is_idle_from(first);
        if is_possible(self.exact.can_hold(&[is_idle]))? {
            self.refute(is_idle)?;
            self.recovers_from_waits = true;
        }
        Ok(())
    }
}

fn is_possible(answer: Answer) -> Result<bool, Stop> {
    match answer {
        Answer::Never => Ok(false),
        Answer::Sometimes(_) => Ok(true),
        Answer::Undecided => Err(Stop::GivenUp(Obstacle::Time)),
    }
}
