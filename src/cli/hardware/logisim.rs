//! `hclsim logisim`

use std::io::Write;
use std::path::{Path, PathBuf};

use super::graph::find_signal_and_bit;
use super::input::HardwareInput;
use crate::cli::engine_flag::AdderFlag;
use crate::cli::failure::{Exit, Failure, tell};
use crate::cli::files::{self, Format, Output};
use crate::cli::inputs::DesignFlags;
use crate::export::circuit::logisim::{self, LogisimFile, MARK, Naming};
use crate::source::shell_word;
use crate::timing::SignalGates;

#[derive(clap::Args)]
#[command(after_help = "Example: hclsim logisim pipe-std sum.ys -o pipe.circ")]
pub struct Arguments {
    /// An HCL file, or a bundled design such as pipe-std
    design: PathBuf,
    /// A .yo or .ys file for memory to start with
    #[arg(conflicts_with = "signal")]
    program: Option<PathBuf>,
    /// The file to write, or - for standard output
    #[arg(short = 'o', value_name = "FILE.circ")]
    output: PathBuf,
    /// Write only this signal's logic; with --gates, NAME[N] is one bit of it
    #[arg(long, value_name = "NAME")]
    signal: Option<String>,
    /// Write the signal as one-bit gates
    #[arg(long, requires = "signal")]
    gates: bool,
    /// End subcircuits' names in _box, so that Logisim-evolution can reopen what it saves
    #[arg(long)]
    evolution: bool,
    #[command(flatten)]
    adder: AdderFlag,
    #[command(flatten)]
    flags: DesignFlags,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        let input = HardwareInput::load(&self.flags, &self.design, self.program.as_deref())?;
        let output = Output {
            path: &self.output,
            format: Format::Logisim,
            inputs: &[&self.design],
        };
        output.check()?;
        refuse_a_drawn_circuit(&self.output)?;
        let file = self.export(&input)?;
        output.write(out, |to| to.write_all(file.text.as_bytes()))?;
        for note in &file.notes {
            tell(&format!("note: {note}\n"));
        }
        if is_ours(&self.output) {
            let name = files::shown(&self.output);
            tell(&format!("Wrote {name}\n"));
            if input.loaded().is_some() {
                let word = shell_word(&name);
                tell(&format!(
                    "To run it with no window: logisim {word} -tty table\n"
                ));
            }
        }
        Ok(Exit::Done)
    }

    fn export(&self, input: &HardwareInput) -> Result<LogisimFile, Failure> {
        let hardware = input.hardware();
        let circuit = hardware.circuit;
        let Some(argument) = &self.signal else {
            let image = input.loaded().map_or(&[][..], |loaded| &loaded.image);
            let naming = if self.evolution {
                Naming::UnlikeTunnels
            } else {
                Naming::AsInTheDesign
            };
            return Ok(logisim::design(hardware, image, naming)?);
        };
        let (signal, bit) = find_signal_and_bit(circuit, argument, self.gates)?;
        if self.gates {
            let gates = SignalGates::exactly(circuit, signal, bit, self.adder.adder())?;
            Ok(logisim::signal_gates(circuit, &gates)?)
        } else {
            Ok(logisim::signal(hardware, signal)?)
        }
    }
}

fn is_ours(path: &Path) -> bool {
    !files::is_standard_stream(path)
        && String::from_utf8_lossy(&files::start_of(path)).contains(MARK)
}

/// A circuit that Logisim has saved is someone's own work.
fn refuse_a_drawn_circuit(path: &Path) -> Result<(), Failure> {
    let start = files::start_of(path);
    let is_circuit = files::has_extension(path, &["circ"])
        || String::from_utf8_lossy(&start).contains("<project source=");
    if is_circuit && !start.is_empty() && !is_ours(path) {
        let name = files::shown(path);
        let message =
            format!("{name} was not written by hclsim, or has been saved since, so it stays");
        return Err(Failure::usage(
            message,
            "choose another name for the output",
        ));
    }
    Ok(())
}
