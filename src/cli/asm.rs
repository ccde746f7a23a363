//! `hclsim asm`

use std::io::Write;
use std::path::PathBuf;

use super::failure::{Exit, Failure, show};
use super::files::{self, Output};
use super::inputs::IsaFlags;
use crate::export::circuit::image;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// A listing, as yas writes it (.yo)
    Yo,
    /// Logisim-evolution's "v3.0 hex words addressed" (.hex)
    Logisim,
    /// Logisim's "v2.0 raw" (.hex)
    LogisimRaw,
    /// All of memory, for Verilog's $readmemh (.memh)
    Memh,
}

impl Format {
    fn extension(self) -> &'static str {
        match self {
            Self::Yo => "yo",
            Self::Logisim | Self::LogisimRaw => "hex",
            Self::Memh => "memh",
        }
    }
}

#[derive(clap::Args)]
pub struct Arguments {
    /// A .ys file (or .yo, for a memory image), or - for standard input
    program: PathBuf,
    /// Where to write, or - for standard output
    /// [default: the program's name with the format's ending]
    #[arg(short = 'o', value_name = "OUT")]
    output: Option<PathBuf>,
    /// What to write
    #[arg(long, default_value = "yo")]
    format: Format,
    #[command(flatten)]
    flags: IsaFlags,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        let folder = files::folder_of(&self.program);
        let lone = self.flags.quiet_program(&self.program, folder)?;
        lone.refuse_first_edition()?;
        let program = &lone.program;
        show(&program.source, &program.warnings);
        if program.is_listing && self.format == Format::Yo && self.output.is_none() {
            let message = format!("{} is already assembled", program.source.name());
            return Err(Failure::usage(message, "give `hclsim asm` the `.ys` file"));
        }
        let path = &self.output_path();
        if self.format == Format::Yo {
            // A listing needs no image, so it need not fit in memory.
            let output = Output::new(path, files::Format::Listing, &[]);
            output.write(out, |file| file.write_all(program.listing().as_bytes()))?;
            return Ok(Exit::Done);
        }
        let memory = &lone.image()?;
        let output = Output::new(path, files::Format::MemoryImage, &[]);
        output.write(out, |file| match self.format {
            Format::Logisim => image::logisim(file, program, memory),
            Format::LogisimRaw => image::logisim_raw(file, program, memory),
            _ => image::memh(file, memory),
        })?;
        Ok(Exit::Done)
    }

    fn output_path(&self) -> PathBuf {
        match &self.output {
            Some(path) => path.clone(),
            None if files::is_standard_stream(&self.program) => self.program.clone(),
            None => self.program.with_extension(self.format.extension()),
        }
    }
}
