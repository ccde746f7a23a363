//! `hclsim timing`

use std::io::Write;
use std::path::PathBuf;

use super::subject::Input;
use crate::cli::engine_flag::AdderFlag;
use crate::cli::failure::{Exit, Failure, tell};
use crate::cli::inputs::{DesignFlags, number};
use crate::cli::simulate::DEFAULT_LIMIT;
use crate::cli::{files, progress};
use crate::datapath::Design;
use crate::engine::EngineKind;
use crate::gates::{Delays, Performance, Subject, Timing};
use crate::report::json;
use crate::report::timing::Report;
use crate::trace::Run;
use crate::verify;

#[derive(clap::Args)]
pub struct Arguments {
    /// An HCL file, or a bundled design such as pipe-std
    design: PathBuf,
    /// A .yo or .ys file, for run time, throughput and latency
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
    Some(number(text)?).filter(|&limit| limit > 0).ok_or_else(|| "a limit of 0 allows no cycle".to_owned())
}

impl TimingFlags {
    pub fn delays(&self) -> Result<Delays, Failure> {
        match &self.delays {
            Some(path) => Ok(Delays::read(files::read(path)?)?),
            None => Ok(Delays::STANDARD),
        }
    }

    pub fn measure(&self, subject: Subject, delays: &Delays) -> Result<Timing, Failure> {
        Timing::new(subject, self.adder.adder(), delays).map_err(|error| subject.refusal(error).into())
    }

    pub fn perform(&self, design: &Design, image: &[u8], timing: &Timing) -> Performance {
        let outcome = progress::finish(Run::start(design, image, EngineKind::default()), self.limit);
        if outcome.interrupted {
            progress::pass_on_interrupt();
        }
        Performance::new(design, timing.path.period, outcome)
    }
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        let input = Input::load(&self.flags, &self.design, self.program.as_deref())?;
        let (subject, loaded) = (input.subject(), input.loaded());
        let timing = self.timing.measure(subject, &self.timing.delays()?)?;
        let performance = loaded.map(|loaded| self.timing.perform(&loaded.design, &loaded.image, &timing));
        if let Some((loaded, performance)) = loaded.zip(performance.as_ref())
            && !verify::check(&loaded.design, &loaded.image, EngineKind::default(), &performance.outcome)
                .passed
        {
            tell(
                "warning: this design gets the program wrong, so its run time means little; -t shows where\n",
            );
        }
        let run = loaded.map(|loaded| loaded.places()).zip(performance.as_ref());
        let report = Report { subject, timing: &timing, run };
        if self.timing.json { json::write(out, &report.json()) } else { report.write(out) }?;
        Ok(Exit::Done)
    }
}
