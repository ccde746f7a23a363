//! `hclsim graph`

use std::io::Write;
use std::path::PathBuf;

use super::input::HardwareInput;
use crate::cli::engine_flag::AdderFlag;
use crate::cli::failure::{Exit, Failure};
use crate::cli::files::{Format, Output};
use crate::cli::inputs::DesignFlags;
use crate::cli::why::find_signal;
use crate::datapath::{Circuit, Hardware, SignalId};
use crate::export::circuit::dot;
use crate::timing::{self, Excerpt, SignalGates};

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
        let text = match &self.signal {
            Some(signal) => self.draw_signal(input.hardware().circuit, signal)?,
            None => self.draw_all(input.hardware())?,
        };
        let output = Output {
            path: &self.output,
            format: Format::Dot,
            inputs: &[&self.design],
        };
        output.write(out, |file| file.write_all(text.as_bytes()))?;
        Ok(Exit::Done)
    }

    fn draw_all(&self, hardware: Hardware) -> Result<String, Failure> {
        if self.gates {
            Ok(dot::all_gates(
                hardware,
                &timing::lower(hardware, self.adder.adder())?,
            ))
        } else {
            Ok(dot::design(hardware))
        }
    }

    fn draw_signal(&self, circuit: &Circuit, argument: &str) -> Result<String, Failure> {
        let (signal, bit) = find_signal_and_bit(circuit, argument, self.gates)?;
        if self.gates {
            Ok(dot::signal_gates(
                circuit,
                &SignalGates::new(circuit, signal, bit, self.adder.adder())?,
            ))
        } else {
            Ok(dot::signal(circuit, &Excerpt::new(circuit, signal)))
        }
    }
}

/// Reads `NAME` or `NAME[N]`.
pub fn find_signal_and_bit(
    circuit: &Circuit,
    argument: &str,
    as_gates: bool,
) -> Result<(SignalId, Option<u32>), Failure> {
    let Some((name, bit)) = argument
        .strip_suffix(']')
        .and_then(|text| text.split_once('['))
    else {
        return Ok((find_signal(circuit, argument)?, None));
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
        Ok(bit) if bit < width => Ok((signal, Some(bit))),
        _ => {
            let help = format!("it has bits 0 to {}", width - 1);
            Err(Failure::usage(format!("`{name}` has no such bit"), help))
        }
    }
}
