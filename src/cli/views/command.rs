use std::io::Write;
use std::path::{Path, PathBuf};

use super::page;
use super::window::{SHORT, Window};
use crate::cli::failure::{Exit, Failure};
use crate::cli::files::{self, Output};
use crate::cli::inputs::{DesignFlags, Loaded, number};
use crate::cli::simulate::run_to_limit;
use crate::engine::EngineKind;
use crate::trace::{Outcome, Timeline};
use crate::view::diagram;
use crate::view::stages::StageTables;
use crate::{report, verify};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Write a web page that shows the datapath running a program
    View {
        /// The page to write, or - for standard output [default: run.html]
        #[arg(short = 'o', value_name = "FILE")]
        output: Option<PathBuf>,
        /// Also print the check against the ISA model, and exit with 1 if it fails
        #[arg(short = 't')]
        check: bool,
        #[command(flatten)]
        subject: Subject,
    },
    /// Draw instructions against cycles, with stalls, bubbles and forwarding
    Diagram {
        /// Write it to a file: as SVG if the name ends in .svg, else as text
        #[arg(
            short = 'o',
            value_name = "FILE",
            default_value = "-",
            hide_default_value = true
        )]
        output: PathBuf,
        #[command(flatten)]
        subject: Subject,
    },
    /// Show what each stage does for each instruction, with real values
    Stages(Subject),
}

#[derive(clap::Args)]
pub struct Subject {
    /// An HCL file, or a bundled design
    design: PathBuf,
    /// A .yo or .ys file, or - for standard input
    program: PathBuf,
    /// Stop after N cycles [default: 1000000]
    #[arg(short = 'l', value_name = "N", value_parser = number)]
    limit: Option<u64>,
    #[command(flatten)]
    window: Window,
    #[command(flatten)]
    flags: DesignFlags,
}

impl Subject {
    fn run(&self) -> Result<(Loaded, Outcome), Failure> {
        let loaded = self.flags.load(&self.design, &self.program)?;
        let outcome = run_to_limit(&loaded, EngineKind::default(), self.limit)?;
        Ok((loaded, outcome))
    }

    fn inputs(&self) -> [&Path; 2] {
        [&self.design, &self.program]
    }
}

impl Command {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        match self {
            Self::View {
                output,
                check: reports,
                subject,
            } => {
                let (loaded, outcome) = subject.run()?;
                let check = verify::check(
                    &loaded.design,
                    &loaded.image,
                    EngineKind::default(),
                    &outcome,
                );
                let page = page::new(&loaded, &outcome, &check, subject.window)?;
                let output = Output {
                    path: output.as_deref().map_or_else(page::usual_path, Ok)?,
                    inputs: &subject.inputs(),
                };
                output.write(out, |file| page.write(file))?;
                if !files::is_standard_stream(output.path) {
                    writeln!(out, "Wrote {}", files::shown(output.path))?;
                    if reports {
                        report::check::write(
                            out,
                            loaded.places(),
                            &outcome,
                            &check,
                            &subject.flags.command_words(&loaded),
                        )?;
                    }
                }
                return Ok(Exit::of_check(check.passed || !reports));
            }
            Self::Diagram { output, subject } => {
                let (loaded, outcome) = subject.run()?;
                let cycles = subject
                    .window
                    .within(outcome.cycles, SHORT, "the diagram")?;
                let timeline = Timeline::of(&loaded.design, &loaded.image, &cycles);
                let is_svg = output
                    .extension()
                    .is_some_and(|extension| extension.eq_ignore_ascii_case("svg"));
                let write = if is_svg {
                    diagram::svg::write
                } else {
                    diagram::text::write
                };
                Output {
                    path: &output,
                    inputs: &subject.inputs(),
                }
                .write(out, |file| write(file, loaded.places(), &timeline))?;
            }
            Self::Stages(subject) => {
                let (loaded, outcome) = subject.run()?;
                let cycles = subject
                    .window
                    .within(outcome.cycles, SHORT, "the list of stages")?;
                let mut tables = StageTables::new(loaded.places());
                let timeline =
                    Timeline::observing(&loaded.design, &loaded.image, &cycles, |moment| {
                        tables.observe(moment)
                    });
                tables.write(out, &timeline)?;
            }
        }
        Ok(Exit::Done)
    }
}
