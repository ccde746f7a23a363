//! `hclsim compare`

use std::io::Write;
use std::path::PathBuf;

use super::timing::TimingFlags;
use crate::cli::failure::{Exit, Failure, show};
use crate::cli::files;
use crate::cli::inputs::DesignFlags;
use crate::datapath::Bundled;
use crate::engine::EngineKind;
use crate::isa::Program;
use crate::report::compare::{self, Entry};
use crate::report::json;
use crate::source::Source;
use crate::verify;

#[derive(clap::Args)]
pub struct Arguments {
    /// A .yo or .ys file, or - for standard input
    program: PathBuf,
    /// HCL files, or bundled designs such as seq-std and pipe-std
    #[arg(required = true, value_name = "DESIGN")]
    designs: Vec<PathBuf>,
    #[command(flatten)]
    timing: TimingFlags,
    #[command(flatten)]
    flags: DesignFlags,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        let is_bundled = !self.program.exists() && self.program.to_str().and_then(Bundled::named).is_some();
        if is_bundled || self.program.extension().is_some_and(|found| found == "hcl") {
            let message = format!("{} is a design, not a program", files::shown(&self.program));
            return Err(Failure::usage(
                message,
                "here the program comes first: `hclsim compare PROGRAM DESIGN...`",
            ));
        }
        let (source, delays) = (files::read(&self.program)?, self.timing.delays()?);
        let mut entries = Vec::new();
        for name in &self.designs {
            // Each design has an instruction set of its own to read the program by.
            let design = self.flags.design(name)?;
            let program = Program::read(Source::new(source.name(), source.text()), &design.isa)?;
            let image = program.image(design.memory_size)?;
            if entries.is_empty() {
                show(&program.source, &program.warnings);
            }
            let timing = self.timing.measure((&design).into(), &delays)?;
            let performance = self.timing.perform(&design, &image, &timing);
            let is_right = verify::check(&design, &image, EngineKind::default(), &performance.outcome).passed;
            entries.push(Entry { name: design.source.name().to_owned(), timing, performance, is_right });
        }
        match self.timing.json {
            true => json::write(out, &compare::json(&entries))?,
            false => compare::write(out, source.name(), &entries)?,
        }
        Ok(Exit::Done)
    }
}
