//! `hclsim [DESIGN] PROGRAM`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::engine_flag::EngineFlag;
use super::failure::{Exit, Failure, show};
use super::inputs::{DesignFlags, is_program, load, number};
use super::progress::CtrlC;
use super::views::ViewFlags;
use super::{files, progress};
use crate::classic;
use crate::engine::EngineKind;
use crate::isa::doubts_about_run;
use crate::jobs::{DEFAULT_LIMIT, Loaded, check_gate_limit};
use crate::report::{self, json};
use crate::trace::{Code, Column, Outcome};

#[derive(clap::Args)]
pub struct Arguments {
    /// An HCL file, or a bundled design such as pipe-std; leave it out to run on the ISA model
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
        if self.program.is_none() && self.verbosity.is_none() && is_program(design_path) {
            return self.run_without_design(out, design_path);
        }
        let design = self.flags.design(design_path)?;
        check_gate_limit(&design, self.engine.kind())?;
        let program_path = self.program_path(design_path)?;
        let loaded = load(&design, program_path)?;
        let code = loaded.places().code();
        let inputs = [design_path, program_path];
        let watched = self.views.check(code, Some(&loaded.design), &inputs)?;
        match self.verbosity {
            Some(verbosity) => self.run_classic(out, &loaded, &watched, verbosity),
            None => self.run_and_report(out, &loaded, &watched),
        }
    }

    fn run_without_design(&self, out: &mut dyn Write, path: &Path) -> Result<Exit, Failure> {
        if self.check {
            return Err(Failure::needs_design("-t"));
        }
        let lone = self.flags.without_design()?.program(path)?;
        let image = lone.image()?;
        let code = lone.code(&image);
        let watched = self.views.check(code, None, &[path])?;
        let outcome = run_on_model(code, self.limit)?;
        self.views.show_model(out, code, &outcome, &watched)?;
        let mut out = self.report_stream(out);
        if self.json {
            json::write(&mut out, &json::outcome(code, &outcome))?;
        } else {
            report::run::write_of_model(&mut out, code, &outcome)?;
        }
        Ok(Exit::Done)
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
        watched: &[Column],
        verbosity: u8,
    ) -> Result<Exit, Failure> {
        let engine = self.engine.kind();
        super::stand_in::refuse_bare(&loaded.design)?;
        let limit = self.limit.unwrap_or(classic::DEFAULT_LIMIT);
        if self.views.is_any() {
            // The views need a run of their own, which also shows the doubts.
            let outcome = run_to_limit(loaded, engine, Some(limit))?;
            self.views.show(out, loaded, engine, &outcome, watched)?;
        } else {
            show_doubts(loaded.places().code(), limit);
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
        watched: &[Column],
    ) -> Result<Exit, Failure> {
        let engine = self.engine.kind();
        let outcome = run_quietly(loaded, engine, self.limit, CtrlC::StopsRun)?;
        show_warnings(loaded.places().code(), &outcome);
        if !outcome.interrupted {
            self.views.show(out, loaded, engine, &outcome, watched)?;
        }
        let check = self.check.then(|| loaded.check(engine, &outcome));

        let mut out = self.report_stream(out);
        let places = loaded.places();
        if self.json {
            let value = json::checked_outcome(places, &outcome, check.as_ref());
            json::write(&mut out, &value)?;
        } else {
            let words = self.flags.command_words(loaded);
            report::run::write(&mut out, places, &outcome, &words)?;
            if let Some(check) = &check {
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

/// Warns of instructions of doubtful meaning among the first `steps` executed.
fn show_doubts(code: Code, steps: u64) {
    let doubts = doubts_about_run(code.isa, code.program, code.image, steps);
    show(&code.program.source, &doubts);
}

fn show_warnings(code: Code, outcome: &Outcome) {
    show(&code.program.source, &report::run::warnings(code, outcome));
}

fn cycle_limit(limit: Option<u64>) -> Result<u64, Failure> {
    match limit.unwrap_or(DEFAULT_LIMIT) {
        0 => Err(Failure::usage(
            "a limit of 0 allows no cycle",
            "give -l at least 1",
        )),
        limit => Ok(limit),
    }
}

/// As [`run_to_limit`], with no design.
pub fn run_on_model(code: Code, limit: Option<u64>) -> Result<Outcome, Failure> {
    let outcome = Outcome::of_model(code, cycle_limit(limit)?);
    show_warnings(code, &outcome);
    Ok(outcome)
}

/// Runs the program, and warns of what the run shows to be doubtful in it.
pub fn run_to_limit(
    loaded: &Loaded,
    engine: EngineKind,
    limit: Option<u64>,
) -> Result<Outcome, Failure> {
    let outcome = run_quietly(loaded, engine, limit, CtrlC::EndsProcess)?;
    show_warnings(loaded.places().code(), &outcome);
    Ok(outcome)
}

/// As [`run_to_limit`], with no warnings.
pub fn run_quietly(
    loaded: &Loaded,
    engine: EngineKind,
    limit: Option<u64>,
    ctrl_c: CtrlC,
) -> Result<Outcome, Failure> {
    let limit = cycle_limit(limit)?;
    Ok(loaded.run(engine, |run| progress::finish(run, limit, ctrl_c)))
}
