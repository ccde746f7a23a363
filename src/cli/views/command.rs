//! `hclsim view`, `hclsim diagram` and `hclsim stages`

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::page;
use super::sheet::{Sheet, Version};
use super::window::{SHORT, Window};
use crate::cli::failure::{Exit, Failure};
use crate::cli::files::{self, Format, Output};
use crate::cli::inputs::{DesignFlags, load, number};
use crate::cli::simulate::run_to_limit;
use crate::datapath::Design;
use crate::engine::EngineKind;
use crate::jobs::Loaded;
use crate::report;
use crate::trace::{Outcome, Timeline};
use crate::view::diagram::{self, Diagram};
use crate::view::picture;
use crate::view::stages::{self, StageTables};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Write a web page that shows the datapath running a program
    View {
        /// The page to write, or - for standard output; a .svg gets the cycle of --from [default: run.html]
        #[arg(short = 'o', value_name = "FILE")]
        output: Option<PathBuf>,
        /// Also print the check against the ISA model, and exit with 1 if it fails
        #[arg(short = 't')]
        check: bool,
        #[command(flatten)]
        run: RunArguments,
    },
    /// Draw instructions against cycles, with stalls, bubbles and forwarding
    Diagram {
        #[command(flatten)]
        sheet: Sheet,
        #[command(flatten)]
        run: RunArguments,
    },
    /// Show what each stage does for each instruction, with real values
    Stages {
        #[command(flatten)]
        sheet: Sheet,
        #[command(flatten)]
        run: RunArguments,
    },
}

// Which run to show, and which cycles of it. A doc comment here would become help text.
#[derive(clap::Args)]
pub struct RunArguments {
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

impl RunArguments {
    fn simulate(&self, design: &Arc<Design>) -> Result<(Loaded, Outcome), Failure> {
        let loaded = load(design, &self.program)?;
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
            Self::View { output, check, run } => write_page(out, &run, output.as_deref(), check),
            Self::Diagram { sheet, run } => write_diagram(out, &run, &sheet),
            Self::Stages { sheet, run } => write_stages(out, &run, &sheet),
        }
    }
}

/// The page always has the check in it. `reports_check` is whether to print it and exit by it too.
fn write_page(
    out: &mut dyn Write,
    run: &RunArguments,
    path: Option<&Path>,
    reports_check: bool,
) -> Result<Exit, Failure> {
    let path = path.map_or_else(page::usual_path, Ok)?;
    let inputs = run.inputs();
    let is_picture = files::has_extension(path, &["svg"]);
    let format = if is_picture {
        Format::Diagram
    } else {
        Format::Page
    };
    let output = Output::new(path, format, &inputs);
    output.check()?;
    let (loaded, outcome) = run.simulate(&run.flags.design(&run.design)?)?;
    let check = loaded.check(EngineKind::default(), &outcome);
    if is_picture {
        let (history, cycle) = page::one_cycle(&loaded, &outcome, run.window)?;
        output.write(out, |file| {
            picture::write(file, loaded.places(), &history, cycle)
        })?;
    } else {
        let page = page::new(&loaded, &outcome, &check, run.window)?;
        output.write(out, |file| page.write(file))?;
    }
    if !files::is_standard_stream(path) {
        writeln!(out, "Wrote {}", files::shown(path))?;
        if reports_check {
            let words = run.flags.command_words(&loaded);
            report::check::write(out, loaded.places(), &outcome, &check, &words)?;
        }
    }
    Ok(Exit::of_check(check.passed || !reports_check))
}

fn write_diagram(out: &mut dyn Write, run: &RunArguments, sheet: &Sheet) -> Result<Exit, Failure> {
    let inputs = run.inputs();
    let versions = sheet.versions(Format::Diagram, &inputs)?;
    let (loaded, outcome) = run.simulate(&run.flags.followed_design(&run.design)?)?;
    let cycles = run.window.within(outcome.cycles, SHORT, "the diagram")?;
    let timeline = Timeline::of(&loaded.design, &loaded.image, &cycles);
    for Version {
        output,
        path,
        first_blank,
    } in versions
    {
        let diagram = Diagram::new(loaded.places(), &timeline, first_blank);
        output.write(out, |file| match files::has_extension(path, &["svg"]) {
            _ if sheet.json => report::json::write(file, &Vec::from_iter(diagram.lines())),
            true => diagram::svg::write(file, &diagram),
            false => diagram::text::write(file, &diagram),
        })?;
    }
    Ok(Exit::Done)
}

fn write_stages(out: &mut dyn Write, run: &RunArguments, sheet: &Sheet) -> Result<Exit, Failure> {
    let inputs = run.inputs();
    let versions = sheet.versions(Format::Text, &inputs)?;
    let (loaded, outcome) = run.simulate(&run.flags.design(&run.design)?)?;
    if !loaded.design.datapath.is_in_book() {
        let message = "the stage tables are of the book's datapaths, and this design has its own";
        return Err(Failure::usage(
            message,
            "`diagram`, `--watch` and `view` show its stages",
        ));
    }
    let cycles = run
        .window
        .within(outcome.cycles, SHORT, "the list of stages")?;
    let mut tables = StageTables::new(loaded.places());
    let timeline = Timeline::observing(&loaded.design, &loaded.image, &cycles, |moment| {
        tables.observe(moment)
    });
    for Version {
        output,
        first_blank,
        ..
    } in versions
    {
        let tables = tables.tables(&timeline, first_blank);
        output.write(out, |file| match sheet.json {
            true => report::json::write(file, &tables),
            false => stages::write(file, &tables),
        })?;
    }
    Ok(Exit::Done)
}
