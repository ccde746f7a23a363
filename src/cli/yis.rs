//! `hclsim yis`

use std::io::Write;
use std::path::PathBuf;

use super::failure::{Exit, Failure, show};
use super::inputs::{IsaFlags, number};
use crate::classic;
use crate::isa::doubts_about_run;

#[derive(clap::Args)]
pub struct Arguments {
    /// A .yo or .ys file, or - for standard input
    program: PathBuf,
    /// Stop after this many instructions
    #[arg(default_value_t = classic::DEFAULT_LIMIT, value_parser = number)]
    steps: u64,
    #[command(flatten)]
    flags: IsaFlags,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        let lone = self.flags.program(&self.program)?;
        let image = lone.image()?;
        let doubts = doubts_about_run(&lone.isa, &lone.program, &image, self.steps);
        show(&lone.program.source, &doubts);
        classic::yis(out, &lone.isa, &image, self.steps)?;
        Ok(Exit::Done)
    }
}
