//! `hclsim verilog`

use std::io::Write;
use std::path::{Path, PathBuf};

use super::input::HardwareInput;
use crate::cli::engine_flag::AdderFlag;
use crate::cli::failure::{Exit, Failure, tell};
use crate::cli::files::{self, Format, Output};
use crate::cli::inputs::DesignFlags;
use crate::export::circuit::verilog::{FILE_NAMES, MARK, VerilogFile};
use crate::source::listed;

#[derive(clap::Args)]
pub struct Arguments {
    /// An HCL file, or a bundled design such as pipe-std
    design: PathBuf,
    /// A .yo or .ys file, for which to add a memory image and a test bench
    program: Option<PathBuf>,
    /// The folder to write into
    #[arg(short = 'o', value_name = "DIR")]
    folder: PathBuf,
    /// Write one-bit gates and flip-flops
    #[arg(long)]
    gates: bool,
    #[command(flatten)]
    adder: AdderFlag,
    #[command(flatten)]
    flags: DesignFlags,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        if files::is_standard_stream(&self.folder) || self.folder.is_file() {
            let message = format!("{} is not a folder", files::shown(&self.folder));
            return Err(Failure::usage(
                message,
                "Verilog takes several files; name a folder with -o",
            ));
        }
        let input = HardwareInput::load(&self.flags, &self.design, self.program.as_deref())?;
        let export = input.export(self.gates.then(|| self.adder.adder()));
        let files = export.verilog()?;
        self.write(&files, out)?;
        let names = listed(files.iter().map(|file| file.name), "and");
        let folder = files::shown(&self.folder);
        writeln!(out, "Wrote {names} in {folder}")?;
        if export.image.is_some() {
            writeln!(out, "To run it there: iverilog -o sim *.v && vvp -n sim")?;
        }
        Ok(Exit::Done)
    }

    /// Replaces an earlier export, and nothing else.
    fn write(&self, files: &[VerilogFile], out: &mut dyn Write) -> Result<(), Failure> {
        let mut paths = files.iter().map(|file| self.folder.join(file.name));
        if let Some(path) = paths.find(|path| path.exists() && !is_ours(path)) {
            let message = format!(
                "{} was not written by hclsim, so it stays",
                files::shown(&path)
            );
            return Err(Failure::usage(message, "choose another folder"));
        }
        files::create_folder(&self.folder)?;
        for name in FILE_NAMES {
            let path = self.folder.join(name);
            if let Some(file) = files.iter().find(|file| file.name == name) {
                Output::new(&path, Format::Verilog, &[])
                    .write(out, |to| to.write_all(&file.text))?;
            } else if is_ours(&path) {
                // It may have been edited since, so it is not for us to remove.
                tell(&format!(
                    "note: {} is left from an earlier export\n",
                    files::shown(&path)
                ));
            }
        }
        Ok(())
    }
}

fn is_ours(path: &Path) -> bool {
    files::start_of(path).starts_with(MARK.as_bytes())
}
