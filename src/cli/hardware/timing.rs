//! `hclsim timing`

use std::io::Write;
use std::path::PathBuf;

use super::input::HardwareInput;
use crate::cli::engine_flag::AdderFlag;
use crate::cli::failure::{Exit, Failure, tell};
use crate::cli::files;
use crate::cli::inputs::{DesignFlags, number};
use crate::cli::simulate::run_to_limit;
use crate::datapath::Hardware;
use crate::engine::EngineKind;
use crate::jobs::{self, DEFAULT_LIMIT, Loaded};
use crate::report::json;
use crate::report::timing::{TimedRun, TimingReport};
use crate::timing::{ComparedDesign, Delays, StaticTiming};

#[derive(clap::Args)]
pub struct Arguments {
    /// An HCL file, or a bundled design such as pipe-std
    design: PathBuf,
    /// A .yo or .ys file, for run time, throughput, latency and switching activity
    program: Option<PathBuf>,
    #[command(flatten)]
    timing: TimingFlags,
    #[command(flatten)]
    flags: DesignFlags,
}

/// What `timing` and `compare` share.
#[derive(clap::Args)]
pub struct TimingFlags {
    #[command(flatten)]
    adder: AdderFlag,
    /// A TOML file of delays in picoseconds, such as `data_memory = 200`
    #[arg(long, value_name = "FILE")]
    delays: Option<PathBuf>,
    /// Stop the program after N cycles
    #[arg(short = 'l', value_name = "N", default_value_t = DEFAULT_LIMIT, value_parser = cycles)]
    limit: u64,
    /// Print the report as JSON
    #[arg(long)]
    pub json: bool,
}

fn cycles(text: &str) -> Result<u64, String> {
    match number(text)? {
        0 => Err("a limit of 0 allows no cycle".to_owned()),
        limit => Ok(limit),
    }
}

impl TimingFlags {
    pub fn delays(&self) -> Result<Delays, Failure> {
        match &self.delays {
            Some(path) => Ok(Delays::read(files::read(path)?)?),
            None => Ok(Delays::STANDARD),
        }
    }

    pub fn analyse(&self, hardware: Hardware, delays: &Delays) -> Result<StaticTiming, Failure> {
        Ok(StaticTiming::new(hardware, self.adder.adder(), delays)?)
    }

    pub fn run_program(
        &self,
        loaded: &Loaded,
        timing: StaticTiming,
    ) -> Result<ComparedDesign, Failure> {
        let outcome = run_to_limit(loaded, EngineKind::default(), Some(self.limit))?;
        Ok(jobs::time_run(loaded, timing, outcome)?)
    }
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        let input = HardwareInput::load(&self.flags, &self.design, self.program.as_deref())?;
        let hardware = input.hardware();
        let mut timing = self.timing.analyse(hardware, &self.timing.delays()?)?;
        let mut run = None;
        if let Some(loaded) = input.loaded() {
            let timed = self.timing.run_program(loaded, timing)?;
            if !timed.is_right {
                tell(
                    "warning: this design gets the program wrong, so its run time means little; -t shows where\n",
                );
            }
            timing = timed.timing;
            run = Some(TimedRun {
                places: loaded.places(),
                performance: timed.performance,
            });
        }
        let report = TimingReport {
            hardware,
            timing: &timing,
            run,
        };
        if self.timing.json {
            json::write(out, &report.json())?;
        } else {
            report.write(out)?;
        }
        Ok(Exit::Done)
    }
}
