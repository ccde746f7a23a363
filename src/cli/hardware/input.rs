//! Loads what the hardware commands work on.

use std::path::Path;

use crate::cli::failure::{Failure, show};
use crate::cli::inputs::{DesignFlags, Loaded};
use crate::datapath::{Compiled, Hardware, compile};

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
        let (source, options) = flags.source(design)?;
        let compiled = compile(&source, &options)?;
        show(&source, &compiled.circuit().warnings);
        Ok(Self::Alone(compiled))
    }

    pub fn hardware(&self) -> Hardware<'_> {
        match self {
            Self::Alone(compiled) => compiled.into(),
            Self::Running(loaded) => (&loaded.design).into(),
        }
    }

    pub fn loaded(&self) -> Option<&Loaded> {
        match self {
            Self::Alone(_) => None,
            Self::Running(loaded) => Some(loaded),
        }
    }
}
