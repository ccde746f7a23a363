use std::io::Write;
use std::path::PathBuf;

use super::failure::{Exit, Failure};
use super::inputs::{IsaFlags, number};
use crate::report::classic;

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
        let (program, isa) = self.flags.program(&self.program)?;
        classic::yis(out, &isa, &program.image(self.flags.mem_size)?, self.steps)?;
        Ok(Exit::Done)
    }
}
