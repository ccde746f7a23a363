//! The programs by which drafts of a repair are compared.

use super::work;
use crate::datapath::Design;
use crate::engine::EngineKind;
use crate::isa::DEFAULT_MEMORY;
use crate::verify::Budget;
use crate::verify::case::{Case, Prepared};
use crate::verify::generate::Programs;
use crate::verify::harness::{Attempt, Harness, Pace};
use crate::verify::likeness::Reference;
use crate::verify::repertoire::Repertoire;

/// How many of the generated programs it starts with, in memory of the usual size.
const DIRECTED: usize = 1200;
const RANDOM: usize = 250;

pub struct Sample {
    pub case: Case,
    pub program: Prepared,
    /// The reference's cycles, if it must take them.
    cycles: Option<u64>,
}

impl Sample {
    /// The cycles that the reference takes, if there is one and it gets the program right.
    pub fn cycles_wanted(
        case: &Case,
        program: &Prepared,
        reference: Option<&mut Reference>,
    ) -> Option<u64> {
        let attempt = reference?.run(case, program, &Budget::unlimited())?;
        attempt.is_right(None).then_some(attempt.cycles)
    }

    /// The cycles of a run, if it was right. One that never ends counts none.
    pub fn result(&self, attempt: Attempt) -> Option<u64> {
        let cycles = self.program.fault.map_or(0, |_| attempt.cycles);
        attempt.is_right(self.cycles).then_some(cycles)
    }

    pub fn run(&self, harness: &mut Harness, pace: Pace) -> Option<u64> {
        self.result(harness.run(&self.program, pace, &Budget::unlimited()))
    }
}

/// For each of some programs, its cycles on one design, or `None` if it fails.
#[derive(Clone, Default, PartialEq)]
pub struct Results(pub Vec<Option<u64>>);

impl Results {
    pub fn failures(&self) -> usize {
        self.0.iter().filter(|result| result.is_none()).count()
    }

    fn count(&self, other: &Self, matters: fn(Option<u64>, Option<u64>) -> bool) -> usize {
        let pairs = self.0.iter().zip(&other.0);
        pairs.filter(|&(&own, &other)| matters(own, other)).count()
    }

    /// How many pass here and fail there.
    pub fn cured_of(&self, other: &Self) -> usize {
        self.count(other, |own, other| own.is_some() && other.is_none())
    }

    /// How many pass on both, and take longer here.
    pub fn slowed_from(&self, other: &Self) -> usize {
        self.count(other, |own, other| other.is_some() && own > other)
    }

    /// A difference on very few programs may be luck.
    pub fn is_slower_than(&self, other: &Self) -> bool {
        self.slowed_from(other) > 1 + 2 * other.slowed_from(self)
    }

    /// Takes the better result for each program.
    pub fn keep_best(&mut self, other: &Self) {
        for (own, &other) in self.0.iter_mut().zip(&other.0) {
            *own = own.zip(other).map(|(a, b)| a.min(b)).or(*own).or(other);
        }
    }
}

pub struct Pool<'a> {
    pub repertoire: &'a Repertoire<'a>,
    pub samples: Vec<Sample>,
    pub pace: Pace,
    design: &'a Design,
    reference: Option<&'a Design>,
}

impl<'a> Pool<'a> {
    pub fn new(
        design: &'a Design,
        reference: Option<&'a Design>,
        repertoire: &'a Repertoire,
        pace: Pace,
    ) -> Self {
        let thinning = (design.memory_size / DEFAULT_MEMORY).max(1);
        let programs = Programs::new(repertoire, 0, RANDOM / thinning);
        let indices =
            (0..DIRECTED / thinning).chain(programs.len() - RANDOM / thinning..programs.len());
        let mut pool = Self {
            repertoire,
            samples: Vec::new(),
            pace,
            design,
            reference,
        };
        pool.add(indices.filter_map(|index| Some(programs.get(index)?.0)));
        pool.pace = pool.ample_pace().unwrap_or(pace);
        pool
    }

    /// A wrong edit often makes a design hang, so it is given no longer than it could need.
    fn ample_pace(&self) -> Option<Pace> {
        let (results, _) = self.run(self.design);
        let timed = self.samples.iter().zip(&results.0);
        let paces =
            timed.filter_map(|(sample, &cycles)| Some(Pace::ample_for(&sample.program, cycles?)));
        paces
            .max()
            .filter(|_| results.failures() * 2 < self.samples.len())
    }

    pub fn reference(&self) -> Option<Reference<'a>> {
        let reference = self.reference?;
        Some(Reference::new(self.design, reference, EngineKind::Interp))
    }

    pub fn add(&mut self, cases: impl IntoIterator<Item = Case>) {
        let mut reference = self.reference();
        for case in cases {
            if let Ok(program) = case.prepare(self.repertoire.isa) {
                let cycles = Sample::cycles_wanted(&case, &program, reference.as_mut());
                self.samples.push(Sample {
                    case,
                    program,
                    cycles,
                });
            }
        }
    }

    /// Also gives the work that it took.
    pub fn run(&self, design: &Design) -> (Results, u64) {
        let mut harness = Harness::new(design, EngineKind::Interp);
        let mut cycles = 0;
        let run = |sample: &Sample| {
            let attempt = harness.run(&sample.program, self.pace, &Budget::unlimited());
            cycles += attempt.cycles;
            sample.result(attempt)
        };
        let results = Results(self.samples.iter().map(run).collect());
        (
            results,
            work::of_runs(design, self.samples.len() as u64, cycles),
        )
    }
}
