//! `hclsim DESIGN PROGRAM`

use std::io::Write;
use std::path::{Path, PathBuf};

use super::engine_flag::EngineFlag;
use super::failure::{Exit, Failure};
use super::inputs::{DesignFlags, Loaded, number};
use super::views::ViewFlags;
use super::{files, progress};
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
        let (name, engine) = (
            self.design.as_deref().unwrap_or(Path::new("")),
            self.engine.kind(),
        );
        let design = self.flags.design(name)?;
        // Like the classic simulators, `-v` reads standard input when it is given no file.
        let Some(program) = self
            .program
            .as_deref()
            .or(self.verbosity.map(|_| Path::new("-")))
        else {
            let help = format!(
                "name one, as in `hclsim {0} prog.yo`; `hclsim check {0}` only compiles",
                files::shown(name)
            );
            return Err(Failure::usage("there is no program to run", help));
        };
        let loaded = Loaded::new(design, program)?;
        let (design, image, places) = (&loaded.design, &loaded.image, loaded.places());
        let watched = self.views.check(&loaded, &[name, program])?;
        let mut nowhere = std::io::sink();
        if let Some(verbosity) = self.verbosity {
            let limit = self.limit.unwrap_or(classic::DEFAULT_LIMIT);
            if !self.views.is_any() {
                loaded.show_doubts(limit);
            }
            if self.views.is_any() {
                self.views.show(
                    out,
                    (
                        &loaded,
                        engine,
                        &run_to_limit(&loaded, engine, Some(limit))?,
                    ),
                    &watched,
                )?;
            }
            let out = if self.views.takes_output() {
                &mut nowhere
            } else {
                out
            };
            let settings = classic::Settings {
                verbosity,
                limit,
                check: self.check,
                engine,
            };
            return Ok(Exit::of_check(classic::simulate(out, places, &settings)?));
        }
        let outcome = run_to_limit(&loaded, engine, self.limit)?;
        if !outcome.interrupted {
            self.views
                .show(out, (&loaded, engine, &outcome), &watched)?;
        }
        let out = if self.views.takes_output() {
            &mut nowhere
        } else {
            out
        };
        let check = self
            .check
            .then(|| verify::check(design, image, engine, &outcome));
        if self.json {
            json::write(out, &json::outcome(places, &outcome, check.as_ref()))?;
        } else {
            report::run::write(out, places, &outcome)?;
            if let Some(check) = &check {
                report::check::write(
                    out,
                    places,
                    &outcome,
                    check,
                    &self.flags.command_words(&loaded),
                )?;
            }
        }
        if outcome.interrupted {
            out.flush()?;
            progress::pass_on_interrupt();
        }
        Ok(Exit::of_check(check.is_none_or(|check| check.passed)))
    }
}

pub fn run_to_limit(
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
    let Loaded {
        design,
        program,
        image,
    } = loaded;
    let mut outcome = progress::finish(Run::start(design, image, engine), limit);
    outcome.look_for_clue(design, program, image);
    loaded.show_doubts(outcome.instructions);
    Ok(outcome)
}
