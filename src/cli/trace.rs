//! `hclsim trace`

use std::io::Write;
use std::path::PathBuf;

use super::failure::{Exit, Failure};
use super::flags::RadixFlag;
use super::inputs::{DesignFlags, load, number};
use super::simulate::{run_on_model, run_to_limit};
use super::views::{Size, Window};
use crate::datapath::Design;
use crate::engine::EngineKind;
use crate::report;
use crate::trace::{Code, Journal, Outcome};

/// A trace is written as it is made, so it may be asked for at any length.
const SIZE: Size = Size {
    usual: 10_000,
    most: u64::MAX,
};

#[derive(clap::Args)]
#[command(allow_missing_positional = true)]
pub struct Arguments {
    /// An HCL file, or a bundled design; with none, the ISA model takes a cycle an instruction
    design: Option<PathBuf>,
    /// A .yo or .ys file, or - for standard input
    program: PathBuf,
    /// Stop after N cycles [default: 1000000]
    #[arg(short = 'l', value_name = "N", value_parser = number)]
    limit: Option<u64>,
    /// Write JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    window: Window,
    #[command(flatten)]
    radix: RadixFlag,
    #[command(flatten)]
    flags: DesignFlags,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        if let Some(design) = &self.design {
            let loaded = load(&self.flags.followed_design(design)?, &self.program)?;
            let outcome = run_to_limit(&loaded, EngineKind::default(), self.limit)?;
            return self.write(out, loaded.places().code(), Some(&loaded.design), &outcome);
        }
        let lone = self.flags.without_design()?.program(&self.program)?;
        let image = lone.image()?;
        let code = lone.code(&image);
        self.write(out, code, None, &run_on_model(code, self.limit)?)
    }

    fn write(
        &self,
        out: &mut dyn Write,
        code: Code,
        design: Option<&Design>,
        outcome: &Outcome,
    ) -> Result<Exit, Failure> {
        let cycles = self.window.within(outcome.cycles, SIZE, "the trace")?;
        let entries = Journal::new(code, design, outcome.cycles)
            .skip_while(|entry| entry.cycle < *cycles.start())
            .take_while(|entry| entry.cycle <= *cycles.end());
        if self.json {
            report::trace::write_json(out, code, entries)?;
            return Ok(Exit::Done);
        }
        report::trace::write(out, code, entries, self.radix.radix)?;
        writeln!(out, "{}", report::run::ending(code, outcome))?;
        Ok(Exit::Done)
    }
}
