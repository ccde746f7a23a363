//! Holds every submission to what a teacher has set.

mod class;
mod pairing;
mod rows;

use std::sync::Arc;

pub use self::class::Class;
pub(super) use self::class::{ARCHIVES, is_named_as_version};
use super::trial::Basis;
use super::{Course, Error, LoneProgram, Observer, Trial};
use crate::datapath::{Design, Options};
use crate::isa::{Header, WordSize};
use crate::source::Source;
use crate::verify::{self, Budget, Grade, LeftOut, TeachersProgram};

/// A user gives a budget in billions of steps.
pub const BILLION: u64 = 1_000_000_000;

/// What comes from the teacher. It refuses a mistake in that, which would otherwise show as every
/// student's.
pub struct Grader {
    course: Course,
    trial: Trial,
    /// The most steps of work for one submission.
    budget: u64,
    pub programs: Vec<TeachersProgram>,
    /// The name of the function to score beside each design, such as `ncopy.ys`.
    pub function: Option<String>,
}

impl Grader {
    pub fn new(mut course: Course, trial: Trial, budget: u64) -> Result<Self, Error> {
        course.options.catalogue.distrusts_header = true;
        refuse_unknown_requirements(&course.options, &trial.plan.extras.required)?;
        if let Some(reference) = &trial.compile_reference(&course.options)? {
            verify::compare(reference, reference, &trial.plan, &Budget::unlimited())?;
        }
        Ok(Self {
            course,
            trial,
            budget,
            programs: Vec::new(),
            function: None,
        })
    }

    /// Each design is to be timed on this program, for at most `limit` cycles.
    pub fn add_program(
        &mut self,
        source: Source,
        header: Option<Header>,
        limit: u64,
        observer: Observer,
    ) -> Result<(), Error> {
        let mut options = self.course.options.clone();
        options.catalogue.header = header;
        let memory_size = options.memory_size;
        let lone = LoneProgram::read(source, options)?;
        let program = TeachersProgram::vet(lone.program, &lone.isa, memory_size, limit)?;
        (observer.on_warnings)(&program.source, &program.warnings);
        self.programs.push(program);
        Ok(())
    }

    pub fn grade(
        &self,
        source: &Arc<Source>,
        mut options: Options,
        observer: Observer,
    ) -> Result<Grade, Error> {
        options.catalogue.distrusts_header = true;
        let design = Design::compile(source, &options)?;
        let budget = Budget::of_steps(self.budget);
        let mut judgement = self.trial.judge(&design, &budget, observer)?;
        // A row names a line only for a wrong result.
        if !judgement.verdict().passed() {
            self.trial
                .repair(&design, &mut judgement, &budget, observer)?;
        }
        let (verdict, conclusion) = match judgement.basis {
            Basis::Test(verdict) => (verdict, None),
            Basis::Proof(proof) => (proof.verdict, Some(proof.conclusion)),
        };
        let time =
            |program: &TeachersProgram| program.time(&design, self.trial.plan.engine, &budget);
        Ok(Grade {
            departures: verify::departures(&design, &verdict, &budget),
            results: self.programs.iter().map(time).collect(),
            likeness: judgement.likeness,
            design,
            verdict,
            conclusion,
            budget,
        })
    }
}

fn refuse_unknown_requirements(options: &Options, required: &[String]) -> Result<(), Error> {
    let word = options.word.unwrap_or(WordSize::Bits64);
    let usual = options.catalogue.instruction_set(word);
    // Unless the course fixes the word size, an instruction of either edition will do.
    let other = options.catalogue.instruction_set(word.other()).ok();
    let sets = match other.filter(|_| options.word.is_none()) {
        Some(other) => Vec::from_iter(usual.into_iter().chain([other])),
        None => vec![usual?],
    };
    let is_known = |name: &str| {
        name == LeftOut::OVERFLOW || sets.iter().any(|isa| isa.by_mnemonic(name).is_some())
    };
    let unknown = required.iter().find(|name| !is_known(name));
    unknown.map_or(Ok(()), |name| Err(Error::UnknownRequirement(name.clone())))
}
