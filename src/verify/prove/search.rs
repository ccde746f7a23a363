//! Deepens the two halves of the induction, side by side, until one of them settles the matter.

use std::sync::atomic::{AtomicBool, Ordering};

use super::counterexample::{Example, Examples};
use super::induction::{Runs, TooLarge};
use super::monitor::{Duty, Monitor};
use super::{Obstacle, Supervisor};
use crate::symbolic::{Answer, Precision, Start};
use crate::verify::case::Case;

/// The depths at which the step is tried. SEQ needs the first, and the book's PIPE the fourth.
const DEPTHS: [usize; 10] = [1, 2, 5, 9, 12, 16, 20, 26, 32, 40];
/// From this cycle on, a run is searched for that has completed nothing for `IDLE_CYCLES`.
const FIRST_SUSPECTED_HANG: usize = 12;
const IDLE_CYCLES: usize = 8;
/// For how many more cycles a program is searched for, once no proof is possible.
const CYCLES_AFTER_A_BREACH: usize = 4;
/// An arm that takes more than this to settle is not listed as dead.
const CONFLICTS_FOR_AN_ARM: u64 = 3_000;

pub enum Ending {
    /// With the indices of the monitor's arms that can never fire.
    Proved(Vec<usize>),
    Refuted(Case),
    GivenUp(Obstacle),
}

pub struct Searched {
    pub ending: Ending,
    /// No program breaks a duty in so many cycles from reset.
    pub cycles: usize,
    pub precision: Precision,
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

pub fn search(examples: &Examples, supervisor: &Supervisor) -> Searched {
    let mut base = Base::new(examples, supervisor);
    let mut precision = Precision::Abstract;
    let result = k_induction(&mut base, &mut precision);
    let mut cycles = base.cycles;
    let ending = match (result, base.breach) {
        (Ok(()), _) => Ending::Proved(base.silent_arms),
        (Err(Stop::Refuted(case)), _) => Ending::Refuted(case),
        (Err(Stop::GivenUp(obstacle)), None) => Ending::GivenUp(obstacle),
        (Err(Stop::GivenUp(obstacle)), Some((duty, cycle))) => {
            cycles = cycle;
            Ending::GivenUp(Obstacle::Unconfirmed {
                duty,
                is_out_of_time: obstacle == Obstacle::Time,
            })
        }
    };
    Searched {
        ending,
        cycles,
        precision,
    }
}

/// `precision` is raised if the base case shows that the step needs it.
fn k_induction(base: &mut Base, precision: &mut Precision) -> Result<(), Stop> {
    let monitor = base.examples.monitor;
    let supervisor = base.supervisor;
    let base_has_ended = AtomicBool::new(false);
    let step_should_stop = || base_has_ended.load(Ordering::Relaxed) || (supervisor.should_stop)();
    let mut step = Runs::new(monitor, Start::Anywhere, *precision, &step_should_stop);
    for depth in DEPTHS {
        let check_base = || {
            base.check_up_to(depth)
                .inspect_err(|_| base_has_ended.store(true, Ordering::Relaxed))
        };
        let (base_result, mut step_result) =
            rayon::join(check_base, || holds_after(&mut step, depth));
        base_result?;
        if base.needs_arithmetic && *precision == Precision::Abstract {
            *precision = Precision::Exact;
            step = Runs::new(monitor, Start::Anywhere, *precision, &step_should_stop);
            step_result = holds_after(&mut step, depth);
        }
        if step_result? && base.breach.is_none() {
            keep_silent_arms(&mut step, &mut base.silent_arms);
            return Ok(());
        }
    }
    Err(Stop::GivenUp(Obstacle::Depth))
}

/// Whether, from any state, `depth` good cycles are followed by another.
fn holds_after(step: &mut Runs, depth: usize) -> Result<bool, Stop> {
    step.reach(depth)?;
    for duty in Duty::ALL {
        match step.can_break(duty) {
            Answer::Never => {}
            Answer::Sometimes(_) => return Ok(false),
            Answer::Undecided => return Err(Stop::GivenUp(Obstacle::Time)),
        }
    }
    Ok(true)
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
    quick: Runs<'a>,
    exact: Runs<'a>,
    /// How many have been checked.
    cycles: usize,
    silent_arms: Vec<usize>,
    /// A duty holds only by some law of arithmetic.
    needs_arithmetic: bool,
    /// The first duty that was broken with no program to show for it, and the cycle.
    breach: Option<(Duty, usize)>,
    /// It has been seen to wait for long, and then go on.
    recovers_from_waits: bool,
}

impl<'a> Base<'a> {
    fn new(examples: &'a Examples, supervisor: &'a Supervisor) -> Self {
        let monitor: &Monitor = examples.monitor;
        let runs = |precision| Runs::new(monitor, Start::Reset, precision, supervisor.should_stop);
        Self {
            examples,
            supervisor,
            quick: runs(Precision::Abstract),
            exact: runs(Precision::Exact),
            cycles: 0,
            silent_arms: (0..monitor.arms.len()).collect(),
            needs_arithmetic: false,
            breach: None,
            recovers_from_waits: false,
        }
    }

    fn check_up_to(&mut self, cycles: usize) -> Result<(), Stop> {
        while self.cycles < cycles {
            if let Some((_, cycle)) = self.breach
                && self.cycles > cycle + CYCLES_AFTER_A_BREACH
            {
                return Err(Stop::GivenUp(Obstacle::Depth));
            }
            self.quick.reach(self.cycles)?;
            for &duty in Duty::OF_ONE_CYCLE {
                self.check(duty)?;
            }
            if self.cycles >= FIRST_SUSPECTED_HANG && !self.recovers_from_waits {
                self.look_for_a_hang()?;
            }
            keep_silent_arms(&mut self.quick, &mut self.silent_arms);
            self.cycles += 1;
            (self.supervisor.has_checked)(self.cycles);
        }
        Ok(())
    }

    fn check(&mut self, duty: Duty) -> Result<(), Stop> {
        if !is_possible(self.quick.can_break(duty))? {
            return Ok(());
        }
        self.exact.reach(self.cycles)?;
        let broken = self.exact.breaks(duty);
        match self.examples.find(&mut self.exact, broken) {
            Example::Fails(case) => return Err(Stop::Refuted(case)),
            Example::Undecided => return Err(Stop::GivenUp(Obstacle::Time)),
            Example::None => {}
        }
        if is_possible(self.exact.can_break(duty))? {
            self.breach.get_or_insert((duty, self.cycles));
        } else {
            self.needs_arithmetic = true;
        }
        Ok(())
    }

    fn look_for_a_hang(&mut self) -> Result<(), Stop> {
        let is_idle = self.quick.is_idle_for(IDLE_CYCLES);
        if !is_possible(self.quick.can_hold(&[is_idle]))? {
            return Ok(());
        }
        self.exact.reach(self.cycles)?;
        let is_idle = self.exact.is_idle_for(IDLE_CYCLES);
        if !is_possible(self.exact.can_hold(&[is_idle]))? {
            return Ok(());
        }
        match self.examples.find(&mut self.exact, is_idle) {
            Example::Fails(case) => Err(Stop::Refuted(case)),
            Example::Undecided => Err(Stop::GivenUp(Obstacle::Time)),
            Example::None => {
                self.recovers_from_waits = true;
                Ok(())
            }
        }
    }
}

fn is_possible(answer: Answer) -> Result<bool, Stop> {
    match answer {
        Answer::Never => Ok(false),
        Answer::Sometimes(_) => Ok(true),
        Answer::Undecided => Err(Stop::GivenUp(Obstacle::Time)),
    }
}
