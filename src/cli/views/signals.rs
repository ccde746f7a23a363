//! The flags of a plain run that show it.

use std::io::Write;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::window::{SHORT, Size, Window};
use super::{page, watched};
use crate::cli::failure::Failure;
use crate::cli::files::{self, Format, Output};
use crate::cli::flags::RadixFlag;
use crate::datapath::Design;
use crate::engine::EngineKind;
use crate::export::waves::{vcd, wavedrom};
use crate::jobs::Loaded;
use crate::trace::{Code, Column, Outcome, Sample, sample_design, sample_model};
use crate::view::watch;

/// The table of `--watch` is written as it is made, so it may be asked for at any length.
const TABLE_SIZE: Size = Size {
    most: u64::MAX,
    ..SHORT
};
const WHOLE_RUN: Size = Size {
    usual: u64::MAX,
    most: u64::MAX,
};

#[derive(clap::Args)]
#[command(next_help_heading = "Views")]
pub struct ViewFlags {
    /// Open the page of `hclsim view` in a browser
    #[arg(short = 'g')]
    graphical: bool,
    /// Print these in each cycle: signals, registers, and the words at labels or addresses
    #[arg(
        long,
        value_name = "A,B,...",
        value_delimiter = ',',
        conflicts_with = "json"
    )]
    watch: Vec<String>,
    /// Write every signal as a waveform, for GTKWave or Surfer
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// Write what is watched for WaveDrom
    #[arg(long, value_name = "FILE", requires = "watch")]
    wavedrom: Option<PathBuf>,
    #[command(flatten)]
    window: Window,
    #[command(flatten)]
    radix: RadixFlag,
}

impl ViewFlags {
    pub fn is_any(&self) -> bool {
        self.graphical || !self.watch.is_empty() || self.vcd.is_some()
    }

    /// Whether a file goes to standard output, which then has no room for anything else.
    pub fn takes_output(&self) -> bool {
        self.files().any(files::is_standard_stream)
    }

    fn files(&self) -> impl Iterator<Item = &Path> {
        self.vcd.iter().chain(&self.wavedrom).map(PathBuf::as_path)
    }

    /// Finds what can be found wrong before the run, and gives what is watched.
    pub fn check<'a>(
        &self,
        code: Code,
        design: Option<&'a Design>,
        inputs: &[&Path],
    ) -> Result<Vec<Column<'a>>, Failure> {
        if design.is_none() && (self.graphical || self.vcd.is_some()) {
            let flag = if self.graphical { "-g" } else { "--vcd" };
            return Err(Failure::needs_design(flag));
        }
        if self.radix.radix.is_some() && self.watch.is_empty() {
            let message = "--radix is for the values of --watch, and there are none";
            return Err(Failure::usage(
                message,
                "the report gives words in both radixes",
            ));
        }
        if self.window.is_given() && !self.is_any() {
            let help = "add --watch, --vcd or -g; to stop the run early, use -l";
            return Err(Failure::usage(
                "--from and --to choose the cycles of a view, and there is none",
                help,
            ));
        }
        if self.vcd.is_some() && self.vcd == self.wavedrom {
            return Err(Failure::usage(
                "--vcd and --wavedrom name the same file",
                "give each its own",
            ));
        }
        for (path, format) in [(&self.vcd, Format::Vcd), (&self.wavedrom, Format::WaveJson)] {
            if let Some(path) = path {
                Output::new(path, format, inputs).check()?;
            }
        }
        watched::columns(&self.watch, code, design)
    }

    pub fn show(
        &self,
        out: &mut dyn Write,
        loaded: &Loaded,
        engine: EngineKind,
        outcome: &Outcome,
        watched: &[Column],
    ) -> Result<(), Failure> {
        let design = &loaded.design;
        let image = &loaded.image;
        self.show_watched(out, outcome, watched, |cycles| {
            sample_design(design, image, engine, watched, cycles)
        })?;
        if let Some(path) = &self.vcd {
            let cycles = self.window.within(outcome.cycles, WHOLE_RUN, "--vcd")?;
            let column = |signal| Column::of_signal(design, signal);
            let columns: Vec<Column> = design.own_signals().map(column).collect();
            let samples = || sample_design(design, image, engine, &columns, cycles.clone());
            Output::new(path, Format::Vcd, &[])
                .write(out, |file| vcd::write(file, design, samples()))?;
        }
        if self.graphical {
            page::open(loaded, outcome, self.window)?;
        }
        Ok(())
    }

    /// For a run with no design.
    pub fn show_model(
        &self,
        out: &mut dyn Write,
        code: Code,
        outcome: &Outcome,
        watched: &[Column],
    ) -> Result<(), Failure> {
        self.show_watched(out, outcome, watched, |cycles| {
            sample_model(code, watched, cycles)
        })
    }

    fn show_watched<Samples: Iterator<Item = Sample>>(
        &self,
        out: &mut dyn Write,
        outcome: &Outcome,
        watched: &[Column],
        sample: impl Fn(RangeInclusive<u64>) -> Samples,
    ) -> Result<(), Failure> {
        if watched.is_empty() {
            return Ok(());
        }
        let size = if self.wavedrom.is_some() {
            SHORT
        } else {
            TABLE_SIZE
        };
        let cycles = self.window.within(outcome.cycles, size, "--watch")?;
        let radix = self.radix.radix;
        if let Some(path) = &self.wavedrom {
            let samples: Vec<Sample> = sample(cycles.clone()).collect();
            Output::new(path, Format::WaveJson, &[])
                .write(out, |file| wavedrom::write(file, watched, &samples, radix))?;
        }
        if !self.takes_output() {
            watch::write(out, watched, sample(cycles), radix)?;
        }
        Ok(())
    }
}
