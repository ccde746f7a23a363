use crate::engine::EngineKind;
use crate::gates::Adder;

#[derive(Clone, Copy, clap::ValueEnum)]
enum EngineName {
    Interp,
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
    #[arg(long, default_value = "interp")]
    engine: EngineName,
    #[command(flatten)]
    adder: AdderFlag,
}

impl EngineFlag {
    pub fn kind(self) -> EngineKind {
        match self.engine {
            EngineName::Interp => EngineKind::Interp,
            EngineName::Gates => EngineKind::Gates(self.adder.adder()),
        }
    }
}
