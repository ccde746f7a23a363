//! `hclsim logisim`

use std::io::Write;
use std::path::{Path, PathBuf};

use super::graph::find_part;
use super::input::HardwareInput;
use crate::cli::engine_flag::AdderFlag;
use crate::cli::failure::{Exit, Failure, tell};
use crate::cli::files::{self, Format, Output};
use crate::cli::inputs::DesignFlags;
use crate::export::circuit::logisim::{MARK, Naming};
use crate::source::shell_word;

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
        let output = Output::new(&self.output, Format::Logisim, &[]);
        output.check()?;
        refuse_a_drawn_circuit(&self.output)?;
        let export = input.export(self.gates.then(|| self.adder.adder()));
        let part = find_part(export.hardware.circuit, self.signal.as_deref(), self.gates)?;
        let naming = match self.evolution {
            true => Naming::UnlikeTunnels,
            false => Naming::AsInTheDesign,
        };
        let file = export.logisim(part, naming)?;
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
