//! `hclsim DESIGN PROGRAM`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::engine_flag::EngineFlag;
use super::failure::{Exit, Failure};
use super::inputs::{DesignFlags, Loaded, number};
use super::views::ViewFlags;
use super::{files, progress};
use crate::datapath::SignalId;
use crate::engine::EngineKind;
use crate::report::{self, json};
use crate::trace::{Outcome, Run};
use crate::{classic, verify};

pub const DEFAULT_LIMIT: u64 = 1_000_000;

#[derive(clap::Args)]
pub struct Arguments {
    /// An HCL file, or a bundled design such as pipe-std
    #[arg(required = true)]
    design: Option<PathBuf>,
    /// A .yo or .ys file, or - for standard input
    program: Option<PathBuf>,
    /// Check the result against the ISA model
    #[arg(short = 't')]
    check: bool,
    /// Stop after N cycles [default: 1000000; with -v, 10000 as psim counts]
    #[arg(short = 'l', value_name = "N", value_parser = number)]
    limit: Option<u64>,
    /// Print what ssim or psim prints at this verbosity
    #[arg(short = 'v', value_name = "0|1|2", value_parser = clap::value_parser!(u8).range(..=2))]
    verbosity: Option<u8>,
    /// Print the report as JSON
    #[arg(long, conflicts_with = "verbosity")]
    json: bool,
    #[command(flatten)]
    views: ViewFlags,
    #[command(flatten)]
    engine: EngineFlag,
    #[command(flatten)]
    flags: DesignFlags,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        // clap insists on a design whenever there is no subcommand.
        let design_path = self.design.as_deref().unwrap_or(Path::new(""));
        let design = self.flags.design(design_path)?;
        let program_path = self.program_path(design_path)?;
        let loaded = Loaded::new(design, program_path)?;
        let watched = self.views.check(&loaded, &[design_path, program_path])?;
        match self.verbosity {
            Some(verbosity) => self.run_classic(out, &loaded, &watched, verbosity),
            None => self.run_and_report(out, &loaded, &watched),
        }
    }

    fn program_path(&self, design_path: &Path) -> Result<&Path, Failure> {
        if let Some(path) = &self.program {
            return Ok(path);
        }
        // Like the classic simulators, `-v` reads standard input when it is given no file.
        if self.verbosity.is_some() {
            return Ok(Path::new("-"));
        }
        let design = files::shown(design_path);
        let help = format!(
            "name one, as in `hclsim {design} prog.yo`; `hclsim check {design}` only compiles"
        );
        Err(Failure::usage("there is no program to run", help))
    }

    fn run_classic(
        &self,
        out: &mut dyn Write,
        loaded: &Loaded,
        watched: &[SignalId],
        verbosity: u8,
    ) -> Result<Exit, Failure> {
        let engine = self.engine.kind();
        let limit = self.limit.unwrap_or(classic::DEFAULT_LIMIT);
        if self.views.is_any() {
            // The views need a run of their own, which also shows the doubts.
            let outcome = run_to_limit(loaded, engine, Some(limit))?;
            self.views.show(out, (loaded, engine, &outcome), watched)?;
        } else {
            loaded.show_doubts(limit);
        }
        let settings = classic::Settings {
            verbosity,
            limit,
            check: self.check,
            engine,
        };
        let mut out = self.report_stream(out);
        let passed = classic::simulate(&mut out, loaded.places(), &settings)?;
        Ok(Exit::of_check(passed))
    }

    fn run_and_report(
        &self,
        out: &mut dyn Write,
        loaded: &Loaded,
        watched: &[SignalId],
    ) -> Result<Exit, Failure> {
        let engine = self.engine.kind();
        let outcome = run_to_limit(loaded, engine, self.limit)?;
        if !outcome.interrupted {
            self.views.show(out, (loaded, engine, &outcome), watched)?;
        }
        let check = if self.check {
            Some(verify::check(
                &loaded.design,
                &loaded.image,
                engine,
                &outcome,
            ))
        } else {
            None
        };

        let mut out = self.report_stream(out);
        let places = loaded.places();
        if self.json {
            json::write(&mut out, &json::outcome(places, &outcome, check.as_ref()))?;
        } else {
            report::run::write(&mut out, places, &outcome)?;
            if let Some(check) = &check {
                let words = self.flags.command_words(loaded);
                report::check::write(&mut out, places, &outcome, check, &words)?;
            }
        }
        if outcome.interrupted {
            out.flush()?;
            progress::pass_on_interrupt();
        }
        Ok(Exit::of_check(check.is_none_or(|check| check.passed)))
    }

    /// The report is dropped if a view's file goes to standard output.
    fn report_stream<'a>(&self, out: &'a mut dyn Write) -> Box<dyn Write + 'a> {
        if self.views.takes_output() {
            Box::new(io::sink())
        } else {
            Box::new(out)
        }
    }
}

/// Runs the program, and warns of the instructions of doubtful meaning that it executed.
pub fn run_to_limit(
    loaded: &Loaded,
    engine: EngineKind,
    limit: Option<u64>,
) -> Result<Outcome, Failure> {
    let outcome = run_quietly(loaded, engine, limit)?;
    loaded.show_doubts(outcome.instructions);
    Ok(outcome)
}

/// As [`run_to_limit`], with no warnings.
pub fn run_quietly(
    loaded: &Loaded,
    engine: EngineKind,
    limit: Option<u64>,
) -> Result<Outcome, Failure> {
    let limit = limit.unwrap_or(DEFAULT_LIMIT);
    if limit == 0 {
        return Err(Failure::usage(
            "a limit of 0 allows no cycle",
            "give -l at least 1",
        ));
    }
    let run = Run::start(&loaded.design, &loaded.image, engine);
    let mut outcome = progress::finish(run, limit);
    outcome.look_for_clue(&loaded.design, &loaded.program, &loaded.image);
    Ok(outcome)
}
