//! `--like`: holds a design to the cycles that a reference takes.

use std::sync::Arc;

use rayon::prelude::*;

use super::case::{Case, Prepared};
use super::generate::Programs;
use super::harness::{Attempt, Harness, Pace};
use super::prove::{Ending, Rival, settle_cycles};
use super::repertoire::Repertoire;
use super::screening::spread;
use super::shrink::shrink_while;
use super::suite::{MOST_FAILURES_KEPT, resized_for_testing};
use super::{Agreement, Budget, Detail, Obstacle, Proof, Refusal, Supervisor, TestPlan};
use crate::datapath::{Design, Options};
use crate::engine::EngineKind;
use crate::isa::InstructionSet;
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
    /// If a proof was tried, once the test's programs had shown no difference.
    pub proof: Option<LikenessProof>,
    /// Some of the programs on which they differ.
    pub(super) unequal: Vec<Case>,
}

pub enum LikenessProof {
    Proved,
    /// The example is the proof's.
    Refuted,
    Unknown {
        obstacle: Obstacle,
        /// No instruction completes at different times in so many cycles from reset.
        cycles: usize,
    },
}

/// A program on which the two take different times.
#[derive(serde::Serialize)]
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

/// Runs a design's programs on a reference, which may number its instructions otherwise.
pub(super) struct Reference<'a> {
    /// The design's.
    isa: &'a InstructionSet,
    harness: Harness<'a>,
    is_numbered_alike: bool,
}

impl<'a> Reference<'a> {
    pub fn new(design: &'a Design, reference: &'a Design, kind: EngineKind) -> Self {
        let codes = |design: &'a Design| {
            let instructions = design.isa.instructions.iter();
            instructions.map(|known| (&known.mnemonic, known.code))
        };
        Self {
            isa: &design.isa,
            harness: Harness::new(reference, kind),
            is_numbered_alike: codes(design).eq(codes(reference)),
        }
    }

    /// `None` if the program cannot be timed on both.
    pub fn run(&mut self, case: &Case, program: &Prepared, budget: &Budget) -> Option<Attempt> {
        // A program that never ends takes no number of cycles.
        program.fault?;
        if self.is_numbered_alike {
            return Some(self.harness.run(program, Pace::SLOWEST, budget));
        }
        let theirs = &self.harness.design.isa;
        // A program that reads its own code would read other numbers.
        let translated = case
            .translated(self.isa, theirs)
            .filter(|_| !case.may_touch_code)?;
        Some(
            self.harness
                .run(&translated.prepare(theirs).ok()?, Pace::SLOWEST, budget),
        )
    }
}

struct Pair<'a> {
    design: Harness<'a>,
    reference: Reference<'a>,
    may_be_faster: bool,
}

impl<'a> Pair<'a> {
    fn new(design: &'a Design, reference: &'a Design, kind: EngineKind, plan: &TestPlan) -> Self {
        Self {
            may_be_faster: plan.may_be_faster,
            design: Harness::new(design, kind),
            reference: Reference::new(design, reference, kind),
        }
    }

    fn race(&mut self, case: &Case, program: &Prepared, budget: &Budget) -> Option<Race> {
        let expected = self.reference.run(case, program, budget)?;
        if expected.agreement != Agreement::Agrees {
            return Some(Race::Void);
        }
        let cycles = self.design.run(program, Pace::SLOWEST, budget).cycles;
        Some(
            if cycles == expected.cycles || self.may_be_faster && cycles < expected.cycles {
                Race::Tie
            } else {
                Race::Unequal {
                    cycles,
                    reference_cycles: expected.cycles,
                }
            },
        )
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
        let mut pair = Pair::new(design, reference, plan.engine, plan);
        let mut results = Vec::new();
        for index in (lane..programs.len()).step_by(lanes) {
            if let Some((case, program)) = programs.get(index)
                && let Some(race) = pair.race(&case, &program, budget)
            {
                results.push((race, case.prominence(&program), index));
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
    let case_of = |&(.., index): &(_, _, usize)| Some(programs.get(index)?.0);
    let cases = results.iter().take(MOST_SHRUNK).filter_map(case_of);
    let example = (plan.detail > Detail::Verdict)
        .then(|| shortest(design, reference, plan, &repertoire, cases));
    Ok(Likeness {
        reference: name,
        compared,
        differing: results.len() as u64,
        left_out,
        example: example.flatten(),
        proof: None,
        unequal: spread(&results, MOST_FAILURES_KEPT)
            .iter()
            .filter_map(case_of)
            .collect(),
    })
}

impl Likeness {
    /// Goes on from [`compare`] to all programs. `proof` is the design's.
    pub fn prove(
        &mut self,
        [design, reference]: [&Design; 2],
        plan: &TestPlan,
        proof: &Proof,
        supervisor: &Supervisor,
    ) -> Result<(), Refusal> {
        if let (Some(design), Some(reference)) = (
            resized_for_testing(design)?,
            resized_for_testing(reference)?,
        ) {
            return self.prove([&design, &reference], plan, proof, supervisor);
        }
        let rivals = [(design, reference), (reference, design)].map(|(design, other)| Rival {
            design,
            repertoire: shared_repertoire(design, other, plan).0,
        });
        let differ = |case: &Case, program: &Prepared| {
            let mut pair = Pair::new(design, reference, EngineKind::Interp, plan);
            matches!(
                pair.race(case, program, &Budget::unlimited()),
                Some(Race::Unequal { .. })
            )
        };
        let searched = settle_cycles(&rivals, proof, &differ, supervisor);
        self.proof = Some(match searched.ending {
            Ending::Proved(_) => LikenessProof::Proved,
            Ending::GivenUp(obstacle) => LikenessProof::Unknown {
                obstacle,
                cycles: searched.cycles,
            },
            Ending::Refuted(case) => {
                self.compared += 1;
                self.differing += 1;
                self.unequal.push(case.clone());
                if plan.detail > Detail::Verdict {
                    self.example = shortest(
                        design,
                        reference,
                        plan,
                        &rivals[0].repertoire,
                        [case].into_iter(),
                    );
                }
                LikenessProof::Refuted
            }
        });
        Ok(())
    }

    /// Whether a proof was tried, and has not settled it.
    pub fn is_unknown(&self) -> bool {
        matches!(self.proof, Some(LikenessProof::Unknown { .. }))
    }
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

fn shortest(
    design: &Design,
    reference: &Design,
    plan: &TestPlan,
    repertoire: &Repertoire,
    cases: impl Iterator<Item = Case>,
) -> Option<Disparity> {
    let mut pair = Pair::new(design, reference, EngineKind::Interp, plan);
    let shrunk = cases.filter_map(|case| {
        let case = shrink_while(repertoire, case, |case, program, budget| {
            matches!(pair.race(case, program, budget), Some(Race::Unequal { .. }))
        });
        Some((case.prepare(&design.isa).ok()?, case))
    });
    let (program, case) = shrunk.min_by_key(|(program, case)| case.prominence(program))?;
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
