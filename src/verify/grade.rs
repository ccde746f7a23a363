//! What is known of one submission, and its time on a teacher's programs.

use std::sync::Arc;

use super::{Budget, Conclusion, Departure, Likeness, Verdict, check};
use crate::datapath::Design;
use crate::engine::EngineKind;
use crate::isa::{Fault, InstructionSet, Model, Program, WordSize, doubts_about_run};
use crate::source::{Diagnostic, Rejection, Severity, Source, counted};
use crate::trace::Run;

/// A program that is known to be fit for counting cycles on.
pub struct TeachersProgram {
    pub source: Arc<Source>,
    pub warnings: Vec<Diagnostic>,
    word: WordSize,
    /// The most cycles that it may take.
    limit: u64,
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
            let mut error = Diagnostic::about_file(unfit).help(help);
            error.span = program.span_at(model.pc);
            Rejection::new(&program.source, vec![error])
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
            limit,
            steps: fault.map(|_| model.steps),
        })
    }

    pub fn time(&self, design: &Design, engine: EngineKind, budget: &Budget) -> ProgramResult {
        let image = match image_for(design, self) {
            Ok(image) => image,
            Err(reason) => return ProgramResult::Unsuitable(reason),
        };
        if budget.is_overspent() {
            return ProgramResult::OverBudget;
        }
        let limit = budget.allow(design, self.limit);
        let outcome = Run::start(design, &image, engine).finish(limit);
        budget.spend(design, outcome.cycles);
        if outcome.is_cut_short() && limit < self.limit {
            ProgramResult::OverBudget
        } else if outcome.is_cut_short() {
            ProgramResult::Unfinished
        } else if check(design, &image, engine, &outcome).passed {
            ProgramResult::Cycles(outcome.cycles)
        } else {
            ProgramResult::Wrong
        }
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
