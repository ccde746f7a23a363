//! `hclsim compare`

use std::io::Write;
use std::path::PathBuf;

use super::timing::TimingFlags;
use crate::cli::failure::{Exit, Failure, show};
use crate::cli::files;
use crate::cli::inputs::DesignFlags;
use crate::datapath::Bundled;
use crate::jobs::Loaded;
use crate::report::{compare, json};
use crate::source::Source;
use crate::timing::Comparison;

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
        self.check_argument_order()?;
        let source = files::read(&self.program)?;
        let delays = self.timing.delays()?;
        let mut designs = Vec::new();
        for name in &self.designs {
            // Each design has an instruction set of its own to read the program by.
            let design = self.flags.design(name)?;
            let program = design.read_program(Source::new(source.name(), source.text()))?;
            let loaded = Loaded::new(&design, program)?;
            if designs.is_empty() {
                show(&loaded.program.source, &loaded.program.warnings);
            }
            let timing = self.timing.analyse(design.as_ref().into(), &delays)?;
            designs.push(self.timing.run_program(&loaded, timing)?);
        }
        let comparison = Comparison::new(designs);
        if self.timing.json {
            json::write(out, &compare::json(&comparison))?;
        } else {
            compare::write(out, source.name(), &comparison)?;
        }
        Ok(Exit::Done)
    }

    /// Every other command takes the design first.
    fn check_argument_order(&self) -> Result<(), Failure> {
        let is_bundled =
            !self.program.exists() && self.program.to_str().and_then(Bundled::named).is_some();
        let is_hcl = self
            .program
            .extension()
            .is_some_and(|extension| extension == "hcl");
        if is_bundled || is_hcl {
            let message = format!("{} is a design, not a program", files::shown(&self.program));
            let help = "here the program comes first: `hclsim compare PROGRAM DESIGN...`";
            return Err(Failure::usage(message, help));
        }
        Ok(())
    }
}
