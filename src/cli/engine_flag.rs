//! `--engine` and `--adder`.

use crate::engine::EngineKind;
use crate::gates::Adder;

#[derive(Clone, Copy, clap::ValueEnum)]
enum EngineName {
    /// Interpret, and compile once the run is long enough to repay it
    Auto,
    /// Interpret only
    Interp,
    /// Compile to machine code before the first cycle
    Jit,
    /// Simulate every one-bit gate
    Gates,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum AdderName {
    Ripple,
    Prefix,
}

#[derive(Clone, Copy, clap::Args)]
pub struct AdderFlag {
    /// How adders are built from gates
    #[arg(long, default_value = "prefix")]
    adder: AdderName,
}

impl AdderFlag {
    pub fn adder(self) -> Adder {
        match self.adder {
            AdderName::Ripple => Adder::Ripple,
            AdderName::Prefix => Adder::Prefix,
        }
    }
}

#[derive(Clone, Copy, clap::Args)]
#[command(next_help_heading = "Engine")]
pub struct EngineFlag {
    /// How to evaluate the circuit
    #[arg(long, default_value = "auto")]
    engine: EngineName,
    #[command(flatten)]
    adder: AdderFlag,
}

impl EngineFlag {
    pub fn kind(self) -> EngineKind {
        match self.engine {
            EngineName::Auto => EngineKind::Auto,
            EngineName::Jit => EngineKind::Jit,
            EngineName::Interp => EngineKind::Interp,
            EngineName::Gates => EngineKind::Gates(self.adder.adder()),
        }
    }
}
