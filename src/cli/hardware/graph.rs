//! `hclsim graph`

use std::io::Write;
use std::path::PathBuf;

use super::subject::Input;
use crate::cli::engine_flag::AdderFlag;
use crate::cli::failure::{Exit, Failure};
use crate::cli::files::Output;
use crate::cli::inputs::DesignFlags;
use crate::cli::why::find_signal;
use crate::datapath::{Circuit, SignalId};
use crate::export::circuit::dot;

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
    #[arg(short = 'o', value_name = "OUT", default_value = "-", hide_default_value = true)]
    output: PathBuf,
    #[command(flatten)]
    flags: DesignFlags,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        if let Some(picture) =
            self.output.extension().filter(|found| ["svg", "png", "pdf"].iter().any(|known| found == known))
        {
            let help =
                format!("let Graphviz draw it: `hclsim graph ... | dot -T{} -o FILE`", picture.display());
            return Err(Failure::usage("graph writes DOT text, not a picture", help));
        }
        let input = Input::load(&self.flags, &self.design, None)?;
        let (subject, adder) = (input.subject(), self.adder.adder());
        let signal = self.signal.as_deref().map(|text| self.find(subject.circuit, text)).transpose()?;
        let text = match (signal, self.gates) {
            (None, false) => Ok(dot::design(subject)),
            (None, true) => dot::all_gates(subject, adder),
            (Some((signal, _)), false) => Ok(dot::signal(subject.circuit, signal)),
            (Some((signal, bit)), true) => dot::signal_gates(subject.circuit, signal, bit, adder),
        };
        let text = text.map_err(|error| subject.refusal(error))?;
        Output { path: &self.output, inputs: &[&self.design] }
            .write(out, |file| file.write_all(text.as_bytes()))?;
        Ok(Exit::Done)
    }

    fn find(&self, circuit: &Circuit, text: &str) -> Result<(SignalId, Option<u32>), Failure> {
        let Some((name, bit)) = text.strip_suffix(']').and_then(|text| text.split_once('[')) else {
            return Ok((find_signal(circuit, text)?, None));
        };
        let signal = find_signal(circuit, name)?;
        let width = circuit.netlist.width(circuit.signals[signal].node);
        match bit.parse().ok().filter(|&bit| bit < width) {
            _ if !self.gates => Err(Failure::usage("a single bit is drawn only as gates", "add --gates")),
            None => Err(Failure::usage(
                format!("`{name}` has no such bit"),
                format!("it has bits 0 to {}", width - 1),
            )),
            bit => Ok((signal, bit)),
        }
    }
}
