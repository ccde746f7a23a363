//! The flags of a plain run that show it.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::page;
use super::window::{SHORT, Size, Window};
use crate::cli::failure::Failure;
use crate::cli::files::{self, Output};
use crate::cli::inputs::Loaded;
use crate::cli::why::find_signal;
use crate::datapath::SignalId;
use crate::engine::EngineKind;
use crate::export::waves::{vcd, wavedrom};
use crate::trace::{Outcome, Samples};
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
    /// Print these signals in each cycle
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
    /// Write the watched signals for WaveDrom
    #[arg(long, value_name = "FILE", requires = "watch")]
    wavedrom: Option<PathBuf>,
    #[command(flatten)]
    window: Window,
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

    /// Finds what can be found wrong before the run, and gives the watched signals.
    pub fn check(&self, loaded: &Loaded, inputs: &[&Path]) -> Result<Vec<SignalId>, Failure> {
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
        for path in self.files() {
            Output { path, inputs }.check()?;
        }
        self.watch
            .iter()
            .map(|name| find_signal(&loaded.design, name.trim()))
            .collect()
    }

    pub fn show(
        &self,
        out: &mut dyn Write,
        run: (&Loaded, EngineKind, &Outcome),
        watched: &[SignalId],
    ) -> Result<(), Failure> {
        let (loaded, engine, outcome) = run;
        let design = &loaded.design;
        let image = &loaded.image;
        if !watched.is_empty() {
            let size = if self.wavedrom.is_some() {
                SHORT
            } else {
                TABLE_SIZE
            };
            let cycles = self.window.within(outcome.cycles, size, "--watch")?;
            let samples = || Samples::new(design, image, engine, watched, &cycles);
            if let Some(path) = &self.wavedrom {
                checked_output(path).write(out, |file| wavedrom::write(file, samples()))?;
            }
            if !self.takes_output() {
                watch::write(out, samples())?;
            }
        }
        if let Some(path) = &self.vcd {
            let cycles = self.window.within(outcome.cycles, WHOLE_RUN, "--vcd")?;
            let signals: Vec<SignalId> = design.signal_ids().collect();
            let samples = || Samples::new(design, image, engine, &signals, &cycles);
            checked_output(path).write(out, |file| vcd::write(file, samples()))?;
        }
        if self.graphical {
            page::open(loaded, outcome, self.window)?;
        }
        Ok(())
    }
}

/// A file that [`ViewFlags::check`] has already found to be none of the inputs.
fn checked_output(path: &Path) -> Output<'_> {
    Output { path, inputs: &[] }
}
