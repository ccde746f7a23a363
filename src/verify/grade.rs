//! Tests one submission, and times it on a teacher's programs.

use std::sync::Arc;

use super::departure::{Departure, private_function, renumbering};
use super::likeness::compile_reference;
use super::{
    Budget, Conclusion, Exclusion, Likeness, Refusal, Supervisor, TestPlan, Verdict, check,
    compare, prove, test,
};
use crate::datapath::{Design, Options};
use crate::isa::{Fault, InstructionSet, Model, Program, WordSize, doubts_about_run};
use crate::source::{Diagnostic, Rejection, Severity, Source, counted};
use crate::trace::Run;

/// What a teacher holds every submission to.
pub struct Marking {
    pub plan: TestPlan,
    pub programs: Vec<TeachersProgram>,
    /// The most cycles that each of the programs may take.
    pub limit: u64,
    /// The most steps of work for one submission.
    pub budget: u64,
    /// The design whose cycles a submission must match.
    pub reference: Option<Arc<Source>>,
}

/// A program that is known to be fit for counting cycles on.
pub struct TeachersProgram {
    pub source: Arc<Source>,
    pub warnings: Vec<Diagnostic>,
    word: WordSize,
    /// The instructions before its `halt`, if it reaches that within the limit.
    steps: Option<u64>,
}

#[derive(Debug, thiserror::Error)]
enum Unfit {
    #[error(
        "this program stops with status {status} after {steps}, so its cycles would mean nothing"
    )]
    Faults {
        status: crate::isa::Status,
        steps: String,
    },
    #[error(
        "this program never reaches a `halt` of its own: control goes to address {0:#x}, where it has no instruction"
    )]
    Strays(u64),
    #[error("this program has not ended after {0}, so no design is likely to finish it")]
    Endless(String),
}

impl TeachersProgram {
    /// Tries it on the ISA model, since its own mistake would otherwise show as every student's.
    pub fn vet(
        program: Program,
        isa: &InstructionSet,
        memory_size: usize,
        limit: u64,
    ) -> Result<Self, Rejection> {
        let image = program.image(memory_size)?;
        let mut model = Model::new(isa, image.clone());
        let fault = model.run(limit);
        let refuse = |unfit: Unfit| {
            let help = "give a whole program: a function such as `ncopy.ys` needs a driver that sets the stack, calls it and halts";
            Rejection::new(
                &program.source,
                vec![
                    Diagnostic {
                        span: program.span_at(model.pc),
                        ..Diagnostic::about_file(unfit)
                    }
                    .help(help),
                ],
            )
        };
        let steps = counted(model.steps, "instruction");
        let mut warnings = program.warnings.clone();
        warnings.extend(doubts_about_run(isa, &program, &image, limit));
        match fault {
            Some(Fault::Halt)
                if program.line_at(model.pc).is_some() || program.has_code_ending_at(model.pc) => {}
            Some(Fault::Halt) => return Err(refuse(Unfit::Strays(model.pc))),
            Some(fault) => {
                return Err(refuse(Unfit::Faults {
                    status: fault.status(),
                    steps,
                }));
            }
            None => {
                let warning =
                    Diagnostic::about_file(Unfit::Endless(steps)).help("`-l N` allows more");
                warnings.push(Diagnostic {
                    severity: Severity::Warning,
                    ..warning
                });
            }
        }
        Ok(Self {
            source: program.source,
            warnings,
            word: isa.word,
            steps: fault.map(|_| model.steps),
        })
    }
}

pub struct Grade {
    pub design: Design,
    pub verdict: Verdict,
    /// If a proof was asked for.
    pub conclusion: Option<Conclusion>,
    /// If there is a reference, and the design is right.
    pub likeness: Option<Likeness>,
    /// One for each of the teacher's programs.
    pub results: Vec<ProgramResult>,
    pub departures: Vec<Departure>,
    /// With the work so far spent.
    pub budget: Budget,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ProgramResult {
    /// Every clock cycle, whatever the design says is in it.
    Cycles(u64),
    /// The ISA check fails, so the time counts for nothing.
    Wrong,
    Unfinished,
    OverBudget,
    /// The program is not one for this design's instruction set.
    Unsuitable(String),
}

#[derive(Debug, thiserror::Error)]
pub enum Ungraded {
    #[error(transparent)]
    Rejected(#[from] Rejection),
    #[error(transparent)]
    Refused(#[from] Refusal),
}

/// With a `supervisor`, it tries to prove the design too.
pub fn grade(
    source: &Arc<Source>,
    options: &Options,
    marking: &Marking,
    supervisor: Option<&Supervisor>,
) -> Result<Grade, Ungraded> {
    let design = Design::compile(source, options)?;
    let budget = Budget::of_steps(marking.budget);
    let (verdict, conclusion) = match supervisor {
        Some(supervisor) => {
            let proof = prove(&design, &marking.plan, &budget, supervisor)?;
            (proof.verdict, Some(proof.conclusion))
        }
        None => (test(&design, &marking.plan, &budget)?, None),
    };
    let mut likeness = None;
    if let Some(reference) = marking.reference.as_ref().filter(|_| verdict.passed()) {
        let reference = compile_reference(reference, options)?;
        likeness = Some(compare(&design, &reference, &marking.plan, &budget)?);
    }
    let mut departures = Vec::from_iter(renumbering(&design, &options.catalogue));
    for exclusion in &verdict.scope.exclusions {
        if let Exclusion::Undescribed { code, .. } = *exclusion {
            departures.push(Departure::PrivateInstruction(code));
        }
    }
    // A faulty design can give any result by accident.
    if verdict.passed() {
        departures.extend(private_function(&design, &budget));
    }
    let results = marking
        .programs
        .iter()
        .map(|program| time(&design, program, marking, &budget))
        .collect();
    Ok(Grade {
        design,
        verdict,
        conclusion,
        likeness,
        results,
        departures,
        budget,
    })
}

fn time(
    design: &Design,
    program: &TeachersProgram,
    marking: &Marking,
    budget: &Budget,
) -> ProgramResult {
    let image = match image_for(design, program) {
        Ok(image) => image,
        Err(reason) => return ProgramResult::Unsuitable(reason),
    };
    if budget.is_overspent() {
        return ProgramResult::OverBudget;
    }
    let engine = marking.plan.engine;
    let limit = budget.allow(design, marking.limit);
    let outcome = Run::start(design, &image, engine).finish(limit);
    budget.spend(design, outcome.cycles);
    if outcome.is_cut_short() && limit < marking.limit {
        ProgramResult::OverBudget
    } else if outcome.is_cut_short() {
        ProgramResult::Unfinished
    } else if check(design, &image, engine, &outcome).passed {
        ProgramResult::Cycles(outcome.cycles)
    } else {
        ProgramResult::Wrong
    }
}

/// The program in the design's own numbering. A listing has only the teacher's, and means
/// something else in another.
fn image_for(design: &Design, program: &TeachersProgram) -> Result<Vec<u8>, String> {
    let source = Source::new(program.source.name(), program.source.text());
    let read = Program::read(source, &design.isa).and_then(|read| read.image(design.memory_size));
    let image = read.map_err(|rejection| rejection.summary())?;
    if let Some(steps) = program.steps.filter(|_| program.word == design.word) {
        let mut model = Model::new(&design.isa, image.clone());
        if model.run(steps + 1) != Some(Fault::Halt) || model.steps != steps {
            return Err(
                "in this design's numbering of the instructions, it is another program".to_owned(),
            );
        }
    }
    Ok(image)
}
