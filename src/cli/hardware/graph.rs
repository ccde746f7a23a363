//! `hclsim graph`

use std::io::Write;
use std::path::PathBuf;

use super::input::HardwareInput;
use crate::cli::engine_flag::AdderFlag;
use crate::cli::failure::{Exit, Failure};
use crate::cli::files::{Format, Output};
use crate::cli::inputs::DesignFlags;
use crate::cli::why::find_signal;
use crate::datapath::Circuit;
use crate::jobs::Part;

#[derive(clap::Args)]
#[command(after_help = "Example: hclsim graph pipe-std --signal d_valA | dot -Tsvg -o d_valA.svg")]
pub struct Arguments {
    /// An HCL file, or a bundled design such as pipe-std
    design: PathBuf,
    /// Draw only this signal's logic; with --gates, NAME[N] is one bit of it
    #[arg(long, value_name = "NAME")]
    signal: Option<String>,
    /// Draw one-bit gates
    #[arg(long)]
    gates: bool,
    #[command(flatten)]
    adder: AdderFlag,
    /// Where to write [default: standard output]
    #[arg(
        short = 'o',
        value_name = "OUT",
        default_value = "-",
        hide_default_value = true
    )]
    output: PathBuf,
    #[command(flatten)]
    flags: DesignFlags,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        let input = HardwareInput::load(&self.flags, &self.design, None)?;
        let export = input.export(self.gates.then(|| self.adder.adder()));
        let part = find_part(export.hardware.circuit, self.signal.as_deref(), self.gates)?;
        let text = export.graph(part)?;
        let output = Output::new(&self.output, Format::Dot, &[]);
        output.write(out, |file| file.write_all(text.as_bytes()))?;
        Ok(Exit::Done)
    }
}

/// Reads `NAME` or `NAME[N]`.
pub fn find_part(
    circuit: &Circuit,
    argument: Option<&str>,
    as_gates: bool,
) -> Result<Option<Part>, Failure> {
    let Some(argument) = argument else {
        return Ok(None);
    };
    let Some((name, bit)) = argument
        .strip_suffix(']')
        .and_then(|text| text.split_once('['))
    else {
        return Ok(Some((find_signal(circuit, argument)?, None)));
    };
    let signal = find_signal(circuit, name)?;
    if !as_gates {
        return Err(Failure::usage(
            "a single bit is drawn only as gates",
            "add --gates",
        ));
    }
    let width = circuit.netlist.width(circuit.signals[signal].node);
    match bit.parse() {
        Ok(bit) if bit < width => Ok(Some((signal, Some(bit)))),
        _ => {
            let help = format!("it has bits 0 to {}", width - 1);
            Err(Failure::usage(format!("`{name}` has no such bit"), help))
        }
    }
}
