use std::io::Write;
use std::path::PathBuf;

use super::engine_flag::EngineFlag;
use super::failure::{Exit, Failure};
use super::inputs::DesignFlags;
use crate::datapath::{Circuit, SignalId};
use crate::report;
use crate::source::nearest;
use crate::trace::{Recording, explain};

#[derive(clap::Args)]
pub struct Arguments {
    /// An HCL file, or a bundled design
    design: PathBuf,
    /// A .yo or .ys file, or - for standard input
    program: PathBuf,
    /// The signal to explain, such as d_valA
    signal: String,
    /// The cycle, counted from 0
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(..=1_000_000_000))]
    cycle: u64,
    /// How many levels to show
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u32).range(..=200))]
    depth: u32,
    #[command(flatten)]
    engine: EngineFlag,
    #[command(flatten)]
    flags: DesignFlags,
}

pub fn find_signal(circuit: &Circuit, name: &str) -> Result<SignalId, Failure> {
    circuit.signal_named(name).ok_or_else(|| {
        let help = match nearest(name, circuit.signal_names()) {
            Some(similar) => format!("did you mean `{similar}`?"),
            None if name.starts_with('%') => {
                "ask about the signal that reads it, such as `valA` or `d_valA`".to_owned()
            }
            None => {
                format!(
                    "its signals are {}",
                    circuit
                        .signal_names()
                        .take(200)
                        .collect::<Vec<_>>()
                        .join(" ")
                )
            }
        };
        Failure::usage(
            format!("{} has no signal `{name}`", circuit.source.name()),
            help,
        )
    })
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        let loaded = self.flags.load(&self.design, &self.program)?;
        let (design, signal) = (&loaded.design, find_signal(&loaded.design, &self.signal)?);
        let recording =
            Recording::leading_to(design, &loaded.image, self.engine.kind(), self.cycle);
        let Some(frame) = recording.frame(self.cycle) else {
            let help = format!("it has cycles 0 to {}", recording.last().cycle);
            return Err(Failure::usage(
                format!("the run ends before cycle {}", self.cycle),
                help,
            ));
        };
        report::why::write(
            out,
            design,
            &explain(design, &recording, frame, signal, self.depth),
        )?;
        Ok(Exit::Done)
    }
}
