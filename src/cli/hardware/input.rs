//! Loads what the hardware commands work on.

use std::path::Path;

use crate::cli::failure::{Failure, show};
use crate::cli::inputs::DesignFlags;
use crate::datapath::{Compiled, Hardware, compile};
use crate::gates::Adder;
use crate::jobs::{Export, Loaded};

/// Any circuit, or a processor with a program.
pub enum HardwareInput {
    Alone(Compiled),
    Running(Box<Loaded>),
}

impl HardwareInput {
    pub fn load(
        flags: &DesignFlags,
        design: &Path,
        program: Option<&Path>,
    ) -> Result<Self, Failure> {
        if let Some(program) = program {
            return Ok(Self::Running(Box::new(flags.load(design, program)?)));
        }
        let (source, course) = flags.open(design, flags.overrides())?;
        let compiled = compile(&source, &course.options)?;
        show(&source, &compiled.circuit().warnings);
        Ok(Self::Alone(compiled))
    }

    pub fn hardware(&self) -> Hardware<'_> {
        match self {
            Self::Alone(compiled) => compiled.into(),
            Self::Running(loaded) => loaded.places().design.into(),
        }
    }

    pub fn export(&self, gates: Option<Adder>) -> Export<'_> {
        Export {
            hardware: self.hardware(),
            image: self.loaded().map(|loaded| &loaded.image[..]),
            gates,
        }
    }

    pub fn loaded(&self) -> Option<&Loaded> {
        match self {
            Self::Alone(_) => None,
            Self::Running(loaded) => Some(loaded),
        }
    }
}
