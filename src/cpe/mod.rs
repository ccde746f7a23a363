//! The lab's Part C: checks a function that copies words, and times it in cycles per element.

mod checker;
mod diagnosis;
mod driver;
mod fault;
mod function;
mod layout;
mod rehearsal;
#[cfg(test)]
mod tests;
mod timing;
mod trials;

use self::checker::Checker;
pub use self::diagnosis::{Blame, Evidence, Failure};
pub use self::driver::{Call, Driver};
pub use self::fault::Fault;
pub use self::function::Function;
pub use self::layout::{Place, Placement};
pub use self::rehearsal::Lapse;
pub use self::timing::{Cost, Timing};
pub use self::trials::Novelty;
use self::trials::{LONGER, timed_signs};
use crate::datapath::Design;
use crate::isa::WordSize;
use crate::verify::Budget;

/// The lab times the lengths from 0 to this.
pub const LONGEST_TIMED: usize = 64;
pub const POINTS: f64 = 60.0;
/// Long enough for an unrolled loop and a remainder, and short enough to step through.
pub const SAMPLE_LENGTH: usize = 23;

#[derive(Clone, Copy)]
pub struct Rules {
    pub most_bytes: u64,
    /// Absent for that of the book's handout.
    pub scale: Option<Scale>,
}

impl Default for Rules {
    fn default() -> Self {
        Self {
            most_bytes: 1000,
            scale: None,
        }
    }
}

/// The CPEs that earn all the points, and none. Between them the score is a straight line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    pub full: f64,
    pub zero: f64,
}

impl Scale {
    fn of_handout(word: WordSize) -> Self {
        Self {
            full: word.pick(10.0, 7.5),
            zero: word.pick(12.5, 10.5),
        }
    }

    fn score(self, cpe: f64) -> f64 {
        POINTS * ((self.zero - cpe) / (self.zero - self.full)).clamp(0.0, 1.0)
    }
}

pub struct Assessment {
    /// Absent unless the function returns for every timed length.
    pub timing: Option<Timing>,
    /// That of the shortest length.
    pub failure: Option<Failure>,
    /// It fails only because it counts the words of the other sign.
    pub counts_other_sign: bool,
    pub longest_checked: usize,
    pub most_bytes: u64,
    pub is_too_long: bool,
    pub scale: Scale,
    pub cautions: Vec<Caution>,
}

/// What is wrong with a function that the lab's checks accept.
pub enum Caution {
    /// It fails on a call that the lab never makes.
    Fails(Novelty, Box<Failure>),
    Lapse(Lapse, Call),
    /// At this length the design does not run it as the ISA model does.
    LeavesIsa(usize),
}

impl Assessment {
    pub fn is_correct(&self) -> bool {
        self.failure.is_none() && !self.is_too_long
    }

    /// The call that fails, or else one that a caution is about.
    pub fn faulty_call(&self) -> Option<&Call> {
        let cautioned = self.cautions.iter().find_map(|caution| match caution {
            Caution::Fails(_, failure) => Some(&failure.call),
            Caution::Lapse(_, call) => Some(call),
            Caution::LeavesIsa(_) => None,
        });
        let failing = self.failure.as_ref().map(|failure| &failure.call);
        failing.or(cautioned)
    }

    pub fn cpe(&self) -> Option<f64> {
        self.timing.as_ref().map(Timing::cpe)
    }

    pub fn score(&self) -> f64 {
        let cpe = self.cpe().filter(|_| self.is_correct());
        cpe.map_or(0.0, |cpe| self.scale.score(cpe))
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Unassessed {
    #[error(
        "the function and {length} words to copy need {needed} bytes of memory, and there are {size}"
    )]
    NoRoom {
        length: usize,
        needed: u64,
        size: usize,
    },
    #[error("the submission's budget of work ran out before it was scored")]
    OverBudget,
}

pub fn assess(
    design: &Design,
    function: &Function,
    rules: Rules,
    budget: &Budget,
) -> Result<Assessment, Unassessed> {
    let is_too_long = function.bytes.max(function.all_bytes) > rules.most_bytes;
    // One that is too long has failed anyway, and may leave no room for the longer blocks.
    let longer: &[usize] = if is_too_long { &[] } else { &LONGER };
    let longest_checked = longer.last().copied().unwrap_or(LONGEST_TIMED);
    function.check_room(longest_checked)?;
    let mut checker = Checker::new(design, function, budget);

    let mut tallies = Vec::new();
    let mut failure = None;
    for length in 0..=LONGEST_TIMED {
        if failure.is_none() {
            failure = checker.first_failure(trials::of_lab(length))?;
        }
        let driver = checker.driver(Call::with_signs(timed_signs(length)));
        let (tally, fault) = match checker.time(&driver) {
            // The verdict is known, and only the figures of a wrong function are lost.
            Err(Unassessed::OverBudget) if failure.is_some() => break,
            timed => timed?,
        };
        if let Some(fault) = fault.filter(|_| failure.is_none()) {
            failure = Some(Failure::diagnose(&mut checker, driver, fault)?);
        }
        if fault == Some(Fault::NoReturn) {
            break;
        }
        tallies.push(tally);
    }
    if failure.is_none() {
        failure = checker.first_failure(longer.iter().copied().flat_map(trials::of_lab))?;
    }

    let mut cautions = Vec::new();
    if failure.is_none() {
        for novelty in Novelty::ALL {
            let found = checker.first_failure(novelty.trials(design.word))?;
            cautions.extend(found.map(|found| Caution::Fails(novelty, Box::new(found))));
        }
        cautions.append(&mut checker.cautions);
    }
    let has_returned = tallies.len() > LONGEST_TIMED;
    Ok(Assessment {
        timing: has_returned.then(|| Timing::new(design, function, &tallies)),
        counts_other_sign: failure.is_some() && counts_other_sign(&mut checker),
        failure,
        longest_checked,
        most_bytes: rules.most_bytes,
        is_too_long,
        scale: rules.scale.unwrap_or(Scale::of_handout(design.word)),
        cautions,
    })
}

/// Whether, on the ISA model, it always copies rightly and counts the words that it should not.
fn counts_other_sign(checker: &mut Checker) -> bool {
    let mut trials = (0..=LONGEST_TIMED).flat_map(trials::of_lab);
    trials.all(|trial| {
        let driver = checker.driver(trial.call);
        let count = match checker.rehearse(&driver) {
            None => driver.due_count(),
            Some(Fault::Count { found, .. }) => found,
            Some(_) => return false,
        };
        count == driver.length() as i64 - driver.due_count()
    })
}

/// The timed driver of one length, for a person to study.
pub fn sample_driver<'a>(design: &'a Design, function: &'a Function) -> Driver<'a> {
    let call = Call::with_signs(timed_signs(SAMPLE_LENGTH));
    Driver::new(design, function, call)
}
