//! What the shim for hclrs runs: that tool's flags, defaults and exit codes.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use clap::Parser;

use super::failure::{Failure, show};
use super::files;
use super::inputs::program_source;
use crate::classic::hclrs;
use crate::datapath::{Design, Options};
use crate::hcl::Language;
use crate::isa::MAX_MEMORY;
use crate::jobs::Loaded;

#[derive(Parser)]
#[command(name = "hclrs", version, args_override_self = true)]
pub struct Hclrs {
    /// Only compile the design
    #[arg(short, long)]
    check: bool,
    /// Print every wire after each cycle
    #[arg(short, long)]
    debug: bool,
    /// Print only the last state
    #[arg(short, long)]
    quiet: bool,
    /// Leave out the design's own registers
    #[arg(short, long)]
    testing: bool,
    /// Wait for Enter after each cycle
    #[arg(short, long)]
    interactive: bool,
    /// With -d, list the wires in one table
    #[arg(long)]
    ungroup_debug_wires: bool,
    #[arg(value_name = "HCL-FILE")]
    design: PathBuf,
    #[arg(value_name = "YO-FILE", required_unless_present = "check")]
    program: Option<PathBuf>,
    /// Stop after so many cycles
    #[arg(default_value_t = hclrs::DEFAULT_TIMEOUT)]
    timeout: u64,
}

impl Hclrs {
    pub fn run(self, out: &mut dyn Write) -> Result<(), Failure> {
        let options = Options {
            language: Some(Language::Hclrs),
            ..Options::default()
        };
        let design = Design::compile(&Arc::new(files::read(&self.design)?), &options)?;
        let Some(path) = self.program.filter(|_| !self.check) else {
            return Ok(writeln!(out, "syntax OK")?);
        };
        let program = design.read_program(program_source(&path)?)?;
        show(&program.source, &program.unknown_mnemonics(&design.isa));
        // Memory has no end here, but the part of it that holds the program is the quick one.
        let size = program.end().clamp(options.memory_size, MAX_MEMORY);
        let design = design.with_memory_size(size)?.unwrap_or(design);
        let loaded = Loaded::new(&design.into(), program)?;
        let settings = hclrs::Settings {
            is_quiet: self.quiet,
            is_testing: self.testing,
            shows_wires: self.debug,
            groups_wires: !self.ungroup_debug_wires,
            timeout: self.timeout,
        };
        let mut wait = |out: &mut dyn Write| {
            writeln!(out, "(press enter to continue)")?;
            out.flush()?;
            io::stdin().read_line(&mut String::new()).map(drop)
        };
        let wait = self.interactive.then_some(&mut wait as _);
        Ok(hclrs::simulate(out, loaded.places(), settings, wait)?)
    }
}
