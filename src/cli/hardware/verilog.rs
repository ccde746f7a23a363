//! `hclsim verilog`

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::subject::Input;
use crate::cli::engine_flag::AdderFlag;
use crate::cli::failure::{Exit, Failure, tell};
use crate::cli::files::{self, Output};
use crate::cli::inputs::DesignFlags;
use crate::cli::simulate::DEFAULT_LIMIT;
use crate::export::circuit::verilog::{FILE_NAMES, File, MARK, Verilog};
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
            return Err(Failure::usage(message, "Verilog takes several files; name a folder with -o"));
        }
        let input = Input::load(&self.flags, &self.design, self.program.as_deref())?;
        let (subject, image) = (input.subject(), input.loaded().map(|loaded| &loaded.image[..]));
        let gates = self.gates.then(|| subject.lower(self.adder.adder()));
        let gates = gates.transpose().map_err(|error| subject.refusal(error))?;
        let files = Verilog { subject, gates: gates.as_ref(), image, limit: DEFAULT_LIMIT }.files();
        self.write(&files, out)?;
        let (names, folder) = (listed(files.iter().map(|file| file.name), "and"), files::shown(&self.folder));
        writeln!(out, "Wrote {names} in {folder}")?;
        if image.is_some() {
            writeln!(out, "To run it there: iverilog -o sim *.v && vvp -n sim")?;
        }
        Ok(Exit::Done)
    }

    /// Replaces an earlier export, and nothing else.
    fn write(&self, files: &[File], out: &mut dyn Write) -> Result<(), Failure> {
        let mut paths = files.iter().map(|file| self.folder.join(file.name));
        if let Some(path) = paths.find(|path| path.exists() && !is_ours(path)) {
            let message = format!("{} was not written by hclsim, so it stays", files::shown(&path));
            return Err(Failure::usage(message, "choose another folder"));
        }
        let failed = |path: &Path, error| Failure::Write { name: files::shown(path), error };
        fs::create_dir_all(&self.folder).map_err(|error| failed(&self.folder, error))?;
        for name in FILE_NAMES {
            let path = self.folder.join(name);
            match files.iter().find(|file| file.name == name) {
                Some(file) => {
                    Output { path: &path, inputs: &[] }.write(out, |to| to.write_all(&file.text))?
                }
                // It may have been edited since, so it is not for us to remove.
                None if is_ours(&path) => {
                    tell(&format!("note: {} is left from an earlier export\n", files::shown(&path)))
                }
                None => {}
            }
        }
        Ok(())
    }
}

fn is_ours(path: &Path) -> bool {
    files::start_of(path).starts_with(MARK.as_bytes())
}
