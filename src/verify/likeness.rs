//! `test --like`: holds a design to the cycles that a reference takes.

use std::sync::Arc;

use rayon::prelude::*;

use super::case::{Case, Prepared};
use super::generate::Programs;
use super::harness::{Harness, Pace};
use super::repertoire::Repertoire;
use super::shrink::shrink_while;
use super::{Agreement, Budget, Refusal, TestPlan};
use crate::datapath::{Design, Options};
use crate::engine::EngineKind;
use crate::isa::Fault;
use crate::source::{Rejection, Source};
use crate::trace::Run;

/// So many of the shortest programs that differ are cut down.
const MOST_SHRUNK: usize = 12;

pub struct Likeness {
    /// The name of the reference.
    pub reference: String,
    pub compared: u64,
    pub differing: u64,
    /// The shortest that was found.
    pub example: Option<Disparity>,
}

/// A program on which the two take different times.
pub struct Disparity {
    pub program: String,
    pub cycles: u64,
    pub reference_cycles: u64,
}

#[derive(Clone, Copy, PartialEq)]
enum Race {
    Tie,
    Unequal,
    /// The reference gets the program wrong.
    Void,
}

struct Pair<'a> {
    design: Harness<'a>,
    reference: Harness<'a>,
}

impl<'a> Pair<'a> {
    fn new(design: &'a Design, reference: &'a Design, kind: EngineKind) -> Self {
        Self {
            design: Harness::new(design, kind),
            reference: Harness::new(reference, kind),
        }
    }

    fn race(&mut self, program: &Prepared, budget: &Budget) -> Race {
        let expected = self.reference.run(program, Pace::SLOWEST, budget);
        if expected.agreement != Agreement::Agrees {
            return Race::Void;
        }
        if self.design.run(program, Pace::SLOWEST, budget).cycles == expected.cycles {
            Race::Tie
        } else {
            Race::Unequal
        }
    }
}

/// `options` are the design's, so that both number the instructions alike.
pub fn compile_reference(source: &Arc<Source>, options: &Options) -> Result<Design, Rejection> {
    Design::compile(
        source,
        &Options {
            datapath: None,
            word: None,
            ..options.clone()
        },
    )
}

/// Compares the two on `test`'s programs, but for those with an instruction that only one has.
/// The design should have passed the test.
pub fn compare(
    design: &Design,
    reference: &Design,
    plan: &TestPlan,
    budget: &Budget,
) -> Result<Likeness, Refusal> {
    let name = reference.source.name().to_owned();
    if design.word != reference.word {
        return Err(Refusal::OtherWordSize { reference: name });
    }
    let repertoire = shared_repertoire(design, reference, plan);
    let programs = Programs::new(&repertoire, plan.seed, plan.count);
    let lanes = rayon::current_num_threads();
    let run_lane = |lane: usize| {
        let mut pair = Pair::new(design, reference, plan.engine);
        let mut results = Vec::new();
        for index in (lane..programs.len()).step_by(lanes) {
            if let Some((case, program)) = programs.get(index) {
                results.push((
                    pair.race(&program, budget),
                    prominence(&case, &program),
                    index,
                ));
            }
            if results.last().is_some_and(|&(race, ..)| race == Race::Void) {
                break;
            }
        }
        results
    };
    let mut results: Vec<_> = (0..lanes).into_par_iter().flat_map_iter(run_lane).collect();
    if budget.is_overspent() {
        return Err(Refusal::OverBudget);
    }
    if results.iter().any(|&(race, ..)| race == Race::Void) {
        return Err(Refusal::WrongReference { reference: name });
    }

    let compared = results.len() as u64;
    results.retain(|&(race, ..)| race == Race::Unequal);
    results.sort_by_key(|&(_, prominence, index)| (prominence, index));
    let cases = results
        .iter()
        .take(MOST_SHRUNK)
        .filter_map(|&(.., index)| Some(programs.get(index)?.0));
    let example = shortest(design, reference, &repertoire, cases);
    Ok(Likeness {
        reference: name,
        compared,
        differing: results.len() as u64,
        example,
    })
}

fn shared_repertoire<'a>(
    design: &'a Design,
    reference: &Design,
    plan: &TestPlan,
) -> Repertoire<'a> {
    let mut shared = Repertoire::of(design, &plan.extras);
    let of_reference = Repertoire::of(reference, &plan.extras);
    let accepted = of_reference
        .extras
        .iter()
        .filter(|which| !of_reference.refused.contains(which));
    let codes: Vec<u8> = accepted
        .map(|&which| of_reference.instruction(which).code)
        .collect();
    shared
        .extras
        .retain(|&which| codes.contains(&design.isa.instructions[usize::from(which)].code));
    shared
        .invalid
        .retain(|byte| of_reference.invalid.contains(byte));
    shared
}

/// Lower is better: a program that halts, and then a short one.
fn prominence(case: &Case, program: &Prepared) -> (bool, usize) {
    (program.fault != Fault::Halt, case.instruction_count())
}

fn shortest(
    design: &Design,
    reference: &Design,
    repertoire: &Repertoire,
    cases: impl Iterator<Item = Case>,
) -> Option<Disparity> {
    let mut pair = Pair::new(design, reference, EngineKind::Interp);
    let shrunk = cases.filter_map(|case| {
        let case = shrink_while(repertoire, case, |program, budget| {
            pair.race(program, budget) == Race::Unequal
        });
        Some((case.prepare(&design.isa).ok()?, case))
    });
    let (program, case) = shrunk.min_by_key(|(program, case)| prominence(case, program))?;
    let cycles_on = |processor| {
        Run::start(processor, &program.image, EngineKind::Interp)
            .finish(Pace::SLOWEST.cycles_for(&program))
            .cycles
    };
    Some(Disparity {
        program: case.text(&design.isa),
        cycles: cycles_on(design),
        reference_cycles: cycles_on(reference),
    })
}
