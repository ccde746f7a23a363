//! Loads programs, and runs them.

use std::sync::Arc;

use super::Error;
use crate::datapath::{Circuit, Design, Options, unless_it_is_a_design};
use crate::engine::EngineKind;
use crate::isa::{InstructionSet, Program};
use crate::report::run::unfollowed_text;
use crate::source::Source;
use crate::timing;
use crate::trace::{Code, Outcome, Places, Run};
use crate::verify::{self, Check};

pub const DEFAULT_LIMIT: u64 = 1_000_000;

/// Refuses a circuit that is to be run as gates, and has too many.
pub fn check_gate_limit(circuit: &Circuit, engine: EngineKind) -> Result<(), Error> {
    if let EngineKind::Gates(adder) = engine {
        timing::lower_every_signal(circuit, adder)?;
    }
    Ok(())
}

/// For a job that needs to know which instruction is where.
pub fn refuse_unfollowed(design: &Design) -> Result<(), Error> {
    unfollowed_text(design).map_or(Ok(()), |text| Err(Error::Unfollowed(text)))
}

/// A design with a program for it.
pub struct Loaded {
    pub design: Arc<Design>,
    pub program: Program,
    pub image: Vec<u8>,
}

impl Loaded {
    pub fn new(design: &Arc<Design>, program: Program) -> Result<Self, Error> {
        Ok(Self {
            design: Arc::clone(design),
            image: program.image(design.memory_size)?,
            program,
        })
    }

    pub fn places(&self) -> Places<'_> {
        Places {
            design: &self.design,
            program: &self.program,
            image: &self.image,
        }
    }

    /// `finish` takes the run to its end or its limit, and may show progress on the way.
    pub fn run(&self, engine: EngineKind, finish: impl FnOnce(Run) -> Outcome) -> Outcome {
        let mut outcome = finish(Run::start(&self.design, &self.image, engine));
        outcome.look_for_clue(&self.design, &self.program, &self.image);
        outcome
    }

    /// Compares a run with the ISA model's.
    pub fn check(&self, engine: EngineKind, outcome: &Outcome) -> Check {
        verify::check(&self.design, &self.image, engine, outcome)
    }
}

/// A program that was read with no design to say which edition it must be.
pub struct LoneProgram {
    pub program: Program,
    pub isa: InstructionSet,
    options: Options,
}

impl LoneProgram {
    pub fn read(source: Source, options: Options) -> Result<Self, Error> {
        let read = Program::read_any(source, &options.catalogue, options.word);
        let (program, isa) = read.map_err(unless_it_is_a_design)?;
        Ok(Self {
            program,
            isa,
            options,
        })
    }

    pub fn image(&self) -> Result<Vec<u8>, Error> {
        Ok(self.program.image(self.options.memory_size)?)
    }

    pub fn code<'a>(&'a self, image: &'a [u8]) -> Code<'a> {
        Code {
            isa: &self.isa,
            program: &self.program,
            image,
        }
    }

    /// The simulators of a first-edition handout would misread the bytes that we write.
    pub fn refuse_first_edition(&self) -> Result<(), Error> {
        match &self.options.catalogue.header {
            Some(header)
                if header.is_first_edition() && header.word() != Some(self.isa.word.other()) =>
            {
                Err(Error::FirstEdition(header.name.clone()))
            }
            _ => Ok(()),
        }
    }
}
