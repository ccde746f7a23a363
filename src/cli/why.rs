//! `hclsim why`

use std::io::Write;
use std::path::PathBuf;

use clap::value_parser;

use super::engine_flag::EngineFlag;
use super::failure::{Exit, Failure};
use super::flags::RadixFlag;
use super::inputs::DesignFlags;
use crate::datapath::{Circuit, SignalId};
use crate::jobs::check_gate_limit;
use crate::report;
use crate::source::nearest;
use crate::trace::explain;

const LATEST_CYCLE: u64 = 1_000_000_000;
const MOST_DEPTH: i64 = 200;
/// How many signals to list for a name that is like none of them.
const MOST_NAMES: usize = 200;

#[derive(clap::Args)]
pub struct Arguments {
    /// An HCL file, or a bundled design
    design: PathBuf,
    /// A .yo or .ys file, or - for standard input
    program: PathBuf,
    /// The signal to explain, such as d_valA
    signal: String,
    /// The cycle, counted from 0
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(..=LATEST_CYCLE))]
    cycle: u64,
    /// How many levels to show
    #[arg(long, value_name = "N", default_value_t = 3)]
    #[arg(value_parser = value_parser!(u32).range(..=MOST_DEPTH))]
    depth: u32,
    #[command(flatten)]
    radix: RadixFlag,
    #[command(flatten)]
    engine: EngineFlag,
    #[command(flatten)]
    flags: DesignFlags,
}

pub fn find_signal(circuit: &Circuit, name: &str) -> Result<SignalId, Failure> {
    let signal = circuit.signal_named(name);
    signal.ok_or_else(|| no_such_signal(circuit, name))
}

pub fn no_such_signal(circuit: &Circuit, name: &str) -> Failure {
    let message = format!("{} has no signal `{name}`", circuit.source.name());
    let help = if let Some(similar) = nearest(name, circuit.signal_names()) {
        format!("did you mean `{similar}`?")
    } else if name.starts_with('%') {
        "ask about the signal that reads it, such as `valA` or `d_valA`".to_owned()
    } else {
        let names: Vec<_> = circuit.signal_names().take(MOST_NAMES).collect();
        format!("its signals are {}", names.join(" "))
    };
    Failure::usage(message, help)
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        let loaded = self.flags.load(&self.design, &self.program)?;
        let design = &loaded.design;
        let signal = find_signal(design, &self.signal)?;
        let engine = self.engine.kind();
        check_gate_limit(design, engine)?;
        let subject = (signal, self.cycle);
        let too_late = |last_cycle| {
            let message = format!("the run ends before cycle {}", self.cycle);
            Failure::usage(message, format!("it has cycles 0 to {last_cycle}"))
        };
        let explanation =
            explain(design, &loaded.image, engine, subject, self.depth).map_err(too_late)?;
        report::why::write(out, loaded.places(), &explanation, self.radix.radix)?;
        Ok(Exit::Done)
    }
}
