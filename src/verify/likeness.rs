//! `test --like`: holds a design to the cycles that a reference takes.

use std::sync::Arc;

use rayon::prelude::*;

use super::case::{Case, Prepared};
use super::generate::Programs;
use super::harness::{Harness, Pace};
use super::repertoire::Repertoire;
use super::shrink::shrink_while;
use super::suite::resized_for_testing;
use super::{Agreement, Budget, Refusal, TestPlan};
use crate::datapath::{Design, Options};
use crate::engine::EngineKind;
use crate::source::{Rejection, Source};

/// So many of the shortest programs that differ are cut down.
const MOST_SHRUNK: usize = 12;

pub struct Likeness {
    /// The name of the reference.
    pub reference: String,
    pub compared: u64,
    pub differing: u64,
    /// The design's optional instructions that the reference lacks.
    pub left_out: Vec<String>,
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
    Unequal {
        cycles: u64,
        reference_cycles: u64,
    },
    /// The reference gets the program wrong.
    Void,
}

struct Pair<'a> {
    design: Harness<'a>,
    reference: Harness<'a>,
    are_numbered_alike: bool,
}

impl<'a> Pair<'a> {
    fn new(design: &'a Design, reference: &'a Design, kind: EngineKind) -> Self {
        let codes = |design: &'a Design| {
            let instructions = design.isa.instructions.iter();
            instructions.map(|known| (&known.mnemonic, known.code))
        };
        Self {
            are_numbered_alike: codes(design).eq(codes(reference)),
            design: Harness::new(design, kind),
            reference: Harness::new(reference, kind),
        }
    }

    /// The case as the reference numbers its instructions, if that is the same program.
    fn for_reference(&self, case: &Case) -> Option<Prepared> {
        let theirs = &self.reference.design.isa;
        let translated = case.translated(&self.design.design.isa, theirs)?;
        // A program that reads its own code would read other numbers.
        translated
            .prepare(theirs)
            .ok()
            .filter(|_| !case.may_touch_code)
    }

    /// `None` if the program cannot be timed on both.
    fn race(&mut self, case: &Case, program: &Prepared, budget: &Budget) -> Option<Race> {
        // A program that never ends takes no number of cycles.
        program.fault?;
        let renumbered = match self.are_numbered_alike {
            true => None,
            false => Some(self.for_reference(case)?),
        };
        let theirs = renumbered.as_ref().unwrap_or(program);
        let expected = self.reference.run(theirs, Pace::SLOWEST, budget);
        if expected.agreement != Agreement::Agrees {
            return Some(Race::Void);
        }
        let cycles = self.design.run(program, Pace::SLOWEST, budget).cycles;
        Some(if cycles == expected.cycles {
            Race::Tie
        } else {
            Race::Unequal {
                cycles,
                reference_cycles: expected.cycles,
            }
        })
    }
}

/// `options` are the design's, so that both have the course's instructions.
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
    if let (Some(design), Some(reference)) = (
        resized_for_testing(design)?,
        resized_for_testing(reference)?,
    ) {
        return compare(&design, &reference, plan, budget);
    }
    let (repertoire, left_out) = shared_repertoire(design, reference, plan);
    let programs = Programs::new(&repertoire, plan.seed, plan.count);
    let lanes = rayon::current_num_threads();
    let run_lane = |lane: usize| {
        let mut pair = Pair::new(design, reference, plan.engine);
        let mut results = Vec::new();
        for index in (lane..programs.len()).step_by(lanes) {
            if let Some((case, program)) = programs.get(index)
                && let Some(race) = pair.race(&case, &program, budget)
            {
                results.push((race, prominence(&case, &program), index));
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
    results.retain(|&(race, ..)| race != Race::Tie);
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
        left_out,
        example,
    })
}

/// What both have, and the mnemonics that only the design has.
fn shared_repertoire<'a>(
    design: &'a Design,
    reference: &Design,
    plan: &TestPlan,
) -> (Repertoire<'a>, Vec<String>) {
    let mut shared = Repertoire::of(design, &plan.extras);
    let theirs = Repertoire::of(reference, &plan.extras);
    let mnemonic = |which: u8| &design.isa.instructions[usize::from(which)].mnemonic;
    let reference_lacks = |which: &mut u8| {
        let there = reference.isa.index_of(mnemonic(*which));
        there.is_none_or(|it| !theirs.extras.contains(&it) || theirs.refused.contains(&it))
    };
    let lacked = shared.extras.extract_if(.., reference_lacks);
    let left_out = lacked.map(|which| mnemonic(which).clone()).collect();
    shared.invalid.retain(|byte| theirs.invalid.contains(byte));
    (shared, left_out)
}

/// Lower is better: a program that halts, and then a short one.
fn prominence(case: &Case, program: &Prepared) -> (bool, usize) {
    (!program.halts(), case.instruction_count())
}

fn shortest(
    design: &Design,
    reference: &Design,
    repertoire: &Repertoire,
    cases: impl Iterator<Item = Case>,
) -> Option<Disparity> {
    let mut pair = Pair::new(design, reference, EngineKind::Interp);
    let shrunk = cases.filter_map(|case| {
        let case = shrink_while(repertoire, case, |case, program, budget| {
            matches!(pair.race(case, program, budget), Some(Race::Unequal { .. }))
        });
        Some((case.prepare(&design.isa).ok()?, case))
    });
    let (program, case) = shrunk.min_by_key(|(program, case)| prominence(case, program))?;
    let Race::Unequal {
        cycles,
        reference_cycles,
    } = pair.race(&case, &program, &Budget::unlimited())?
    else {
        return None;
    };
    Some(Disparity {
        program: case.text(&design.isa),
        cycles,
        reference_cycles,
    })
}
