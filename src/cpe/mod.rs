//! The lab's Part C: checks a function that copies words, and times it in cycles per element.

mod diagnosis;
mod driver;
mod fault;
mod function;
#[cfg(test)]
mod tests;
mod timing;

use fastrand::Rng;

pub use self::diagnosis::{Blame, Evidence, Failure};
pub use self::driver::{Driver, Place};
pub use self::fault::Fault;
pub use self::function::Function;
pub use self::timing::{Cost, Timing};
use crate::datapath::Design;
use crate::isa::WordSize;
use crate::profile::{Tally, profiled_run};
use crate::trace::Run;

/// The lab times the lengths from 0 to this, and checks these longer ones too.
pub const LONGEST_TIMED: usize = 64;
const LONGER: [usize; 3] = [128, 192, 256];
/// Up to this length, every pattern of signs is tried.
const LONGEST_EXHAUSTED: usize = 4;
/// Up to this length, words unlike the lab's are tried too.
const LONGEST_UNUSUAL: usize = 16;
const SEED: u64 = 86;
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
    pub longest_checked: usize,
    pub most_bytes: u64,
    pub is_too_long: bool,
    pub scale: Scale,
    pub cautions: Vec<Caution>,
}

/// What is wrong with a function that the lab's checks accept.
pub enum Caution {
    /// It fails on zeros or large words, which the lab's data never has.
    UnusualWords(Box<Failure>),
    /// At this length the design does not run it as the ISA model does.
    LeavesIsa(usize),
}

impl Assessment {
    pub fn is_correct(&self) -> bool {
        self.failure.is_none() && !self.is_too_long
    }

    /// On the lab's data, or else on other words.
    pub fn any_failure(&self) -> Option<&Failure> {
        let unusual = self.cautions.iter().find_map(|caution| match caution {
            Caution::UnusualWords(failure) => Some(&**failure),
            Caution::LeavesIsa(_) => None,
        });
        self.failure.as_ref().or(unusual)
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
#[error(
    "the function and {length} words to copy need {needed} bytes of memory, and there are {size}"
)]
pub struct NoRoom {
    length: usize,
    pub needed: u64,
    size: usize,
}

pub fn assess(design: &Design, function: &Function, rules: Rules) -> Result<Assessment, NoRoom> {
    let is_too_long = function.bytes.max(function.all_bytes) > rules.most_bytes;
    // One that is too long has failed anyway, and may leave no room for the longer blocks.
    let longer: &[usize] = if is_too_long { &[] } else { &LONGER };
    let longest_checked = longer.last().copied().unwrap_or(LONGEST_TIMED);
    function.check_room(longest_checked)?;
    let trials = Trials::new(design, function, longer);

    let mut run = profiled_run(design, &function.image);
    let tallies = time(&mut run, &trials.timed);
    let mut checked = Vec::from_iter(trials.others.iter().chain(trials.failed_timing(&tallies)));
    checked.sort_by_key(|driver| driver.length());
    let failure = first_failure(&mut run, checked);

    let mut cautions = Vec::new();
    if failure.is_none() {
        let unusual = first_failure(&mut run, &trials.unusual);
        cautions.extend(unusual.map(|failure| Caution::UnusualWords(Box::new(failure))));
        let mut timed = trials.timed.iter().zip(&tallies);
        let straying = timed.find(|(driver, timed)| !follows_isa(design, driver, &timed.tally));
        cautions.extend(straying.map(|(driver, _)| Caution::LeavesIsa(driver.length())));
    }
    let has_returned = tallies
        .iter()
        .all(|timed| timed.fault != Some(Fault::NoReturn));
    let tallies = Vec::from_iter(tallies.into_iter().map(|timed| timed.tally));
    Ok(Assessment {
        timing: has_returned.then(|| Timing::new(design, function, &tallies)),
        failure,
        longest_checked,
        most_bytes: rules.most_bytes,
        is_too_long,
        scale: rules.scale.unwrap_or(Scale::of_handout(design.word)),
        cautions,
    })
}

/// The timed driver of one length, for a person to study.
pub fn sample_driver<'a>(design: &'a Design, function: &'a Function) -> Driver<'a> {
    Driver::with_signs(design, function, &timed_signs(SAMPLE_LENGTH))
}

struct Trials<'a> {
    /// One for each length, from 0.
    timed: Vec<Driver<'a>>,
    others: Vec<Driver<'a>>,
    unusual: Vec<Driver<'a>>,
}

impl<'a> Trials<'a> {
    fn new(design: &'a Design, function: &'a Function, longer: &[usize]) -> Self {
        let driver = |signs: &[bool]| Driver::with_signs(design, function, signs);
        let mut timed = Vec::new();
        let mut others = Vec::new();
        for length in 0..=LONGEST_TIMED {
            let signs = timed_signs(length);
            timed.push(driver(&signs));
            if length > LONGEST_EXHAUSTED {
                // Between them, the two have each word with both signs.
                others.push(driver(&Vec::from_iter(signs.iter().map(|sign| !sign))));
                continue;
            }
            for pattern in 0..1 << length {
                let signs = (0..length).map(|index| pattern >> index & 1 == 1);
                others.push(driver(&Vec::from_iter(signs)));
            }
        }
        others.extend(longer.iter().map(|&length| driver(&timed_signs(length))));

        let largest = (design.word.mask() >> 1) as i64;
        let mut unusual = Vec::new();
        for length in 1..=LONGEST_UNUSUAL {
            let extremes = [largest, -largest - 1].into_iter().cycle().take(length);
            unusual.push(Driver::new(design, function, vec![0; length]));
            unusual.push(Driver::new(design, function, extremes.collect()));
        }
        Self {
            timed,
            others,
            unusual,
        }
    }

    fn failed_timing(&self, results: &[Timed]) -> Option<&Driver<'a>> {
        let length = results.iter().position(|timed| timed.fault.is_some())?;
        Some(&self.timed[length])
    }
}

/// As in the lab, half are positive, rounded down. Each is by the toss of a coin until one kind
/// has its share, so the last few tend to be alike.
fn timed_signs(length: usize) -> Vec<bool> {
    let mut coin = Rng::with_seed(SEED + length as u64);
    let mut positives_left = length / 2;
    let mut signs = Vec::new();
    for words_left in (1..=length).rev() {
        let is_positive = positives_left == words_left || positives_left > 0 && coin.bool();
        positives_left -= usize::from(is_positive);
        signs.push(is_positive);
    }
    signs
}

struct Timed {
    tally: Tally,
    fault: Option<Fault>,
}

/// It stops after a driver to which the function does not return.
fn time<'a>(run: &mut Run<'a>, drivers: &'a [Driver]) -> Vec<Timed> {
    let mut results = Vec::new();
    for driver in drivers {
        run.restart(&driver.image);
        let tally = Tally::of(run, driver.most_cycles());
        let fault = Fault::of_run(driver, run);
        results.push(Timed { tally, fault });
        if fault == Some(Fault::NoReturn) {
            break;
        }
    }
    results
}

fn first_failure<'a>(
    run: &mut Run<'a>,
    drivers: impl IntoIterator<Item = &'a Driver<'a>>,
) -> Option<Failure> {
    drivers.into_iter().find_map(|driver| {
        run.restart(&driver.image);
        run.advance(driver.most_cycles() - 1);
        let fault = Fault::of_run(driver, run)?;
        Some(Failure::diagnose(driver, fault))
    })
}

fn follows_isa(design: &Design, driver: &Driver, tally: &Tally) -> bool {
    let outcome = driver.run_on(None);
    let executions: u64 = (tally.by_address.values())
        .map(|counts| counts.executions)
        .sum();
    // With no pipeline, each step of an instruction that takes two is counted.
    let is_same_path = executions == outcome.instructions || design.ports.pipeline.is_none();
    is_same_path && Fault::of_outcome(driver, &outcome).is_none()
}
