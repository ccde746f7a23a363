use std::io::Write;
use std::path::PathBuf;

use super::failure::{Exit, Failure};
use super::files::{self, Output};
use super::inputs::IsaFlags;

#[derive(clap::Args)]
pub struct Arguments {
    /// A .ys file, or - for standard input
    program: PathBuf,
    /// Where to write, or - for standard output [default: the program's name with .yo]
    #[arg(short = 'o', value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    flags: IsaFlags,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        let (program, _) = self.flags.program(&self.program, Some(files::folder_of(&self.program)))?;
        if program.is_listing && self.output.is_none() {
            let message = format!("{} is already assembled", program.source.name());
            return Err(Failure::usage(message, "give `hclsim asm` the `.ys` file"));
        }
        let path = self.output.unwrap_or_else(|| match files::is_standard_stream(&self.program) {
            true => self.program.clone(),
            false => self.program.with_extension("yo"),
        });
        Output { path: &path, inputs: &[&self.program] }
            .write(out, |file| file.write_all(program.listing().as_bytes()))?;
        Ok(Exit::Done)
    }
}
