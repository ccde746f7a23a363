//! `hclsim shim` writes a script that stands in for a classic tool.

mod script;

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};

use self::script::Language;
use super::failure::{Exit, Failure};
use super::files::{self, Format, Output};
use super::inputs::DesignFlags;
use super::stand_in::Tool;
use crate::datapath::Datapath;
use crate::isa::WordSize;

/// How programs start on Linux, on macOS (for one processor or several) and on Windows.
const PROGRAM_MAGIC: [&[u8]; 4] = [
    b"\x7fELF",
    b"\xcf\xfa\xed\xfe",
    b"\xca\xfe\xba\xbe",
    b"MZ\x90",
];

#[derive(clap::Args)]
pub struct Arguments {
    /// The tool to stand in for
    tool: Tool,
    /// The design that psim or ssim runs, read afresh each time [default: the standard one]
    design: Option<PathBuf>,
    /// Where to write the stand-in
    #[arg(short = 'o', value_name = "PATH")]
    output: PathBuf,
    #[command(flatten)]
    flags: DesignFlags,
}

impl Arguments {
    pub fn run(mut self, out: &mut dyn Write) -> Result<Exit, Failure> {
        self.flags.classic_order = true;
        let design = self.checked_design()?;
        let hclsim = std::env::current_exe()?;
        let command = self.command(&hclsim, design.as_deref());

        if files::is_open_stream(&self.output) {
            let text = script_text(Language::Shell, &command)?;
            Output::new(&self.output, Format::Script, &[])
                .write(out, |stream| stream.write_all(&text))?;
            return Ok(Exit::Done);
        }

        // Neither script is written unless both may be.
        let mut scripts = Vec::new();
        for (path, language) in scripts_for(&self.output, cfg!(windows)) {
            Output::new(&path, Format::Script, &[&hclsim]).check()?;
            refuse_other_text(&path)?;
            scripts.push((path, script_text(language, &command)?));
        }
        for (path, text) in scripts {
            files::replace(&path, true, |file| file.write_all(&text))?;
            writeln!(
                out,
                "Wrote {}, which stands in for {}.",
                files::shown(&path),
                self.tool.name()
            )?;
        }
        Ok(Exit::Done)
    }

    /// The words that the script runs, before its own arguments.
    fn command(&self, hclsim: &Path, design: Option<&Path>) -> Vec<OsString> {
        let mut words: Vec<OsString> =
            vec![hclsim.into(), "stand-in".into(), self.tool.name().into()];
        if let Some(design) = design {
            words.push("--design".into());
            words.push(stored_name(design));
        }
        words.extend(self.flags.words(stored_name));
        words.push("--folder".into());
        words.push(absolute(self.folder()));
        words
    }

    /// Where the shim will be.
    fn folder(&self) -> &Path {
        if files::is_open_stream(&self.output) {
            Path::new(".")
        } else {
            files::folder_of(&self.output)
        }
    }

    /// The design to store. For yas and yis a design only settles the word size.
    fn checked_design(&mut self) -> Result<Option<PathBuf>, Failure> {
        if self.tool == Tool::Hclrs && self.design.is_some() {
            return Err(Failure::usage(
                "hclrs is given its design each time that it runs",
                "leave the design out",
            ));
        }
        if matches!(self.tool, Tool::Yas | Tool::Yis | Tool::Hclrs) {
            match &self.design {
                Some(name) => self.flags.isa.bits = Some(self.flags.design(name)?.word),
                // A mistake in `--isa` should show now, and not each time the shim runs.
                None => _ = self.flags.isa.course_at(self.folder())?,
            }
            return Ok(None);
        }

        let name = match &self.design {
            Some(name) => name.clone(),
            None => self.standard_design()?,
        };
        let design = self.flags.design(&name)?;
        super::stand_in::refuse_bare(&design)?;
        let datapath = design.datapath;
        let simulator = if datapath == Datapath::Pipe {
            Tool::Psim
        } else {
            Tool::Ssim
        };
        if self.tool != simulator {
            let file = design.source.name();
            let message = format!(
                "{file} is a {datapath} design, which {} does not run",
                self.tool.name()
            );
            return Err(Failure::usage(
                message,
                format!("use `hclsim shim {}`", simulator.name()),
            ));
        }
        Ok(Some(name))
    }

    /// The book's design for this simulator, in the word size of the handout around the shim.
    fn standard_design(&self) -> Result<PathBuf, Failure> {
        let handout = self.flags.isa.course_at(self.folder())?.options;
        let word = handout.word.or(handout.catalogue.header_word());
        let edition = if word == Some(WordSize::Bits32) {
            "y86-32/"
        } else {
            ""
        };
        let design = if self.tool == Tool::Psim {
            "pipe-std"
        } else {
            "seq-std"
        };
        Ok(format!("{edition}{design}").into())
    }
}

/// A file by its full path, since a shim runs from any folder. Anything else is a bundled name.
fn stored_name(path: &Path) -> OsString {
    if path.is_file() {
        absolute(path)
    } else {
        path.into()
    }
}

fn absolute(path: &Path) -> OsString {
    std::path::absolute(path)
        .unwrap_or_else(|_| path.to_owned())
        .into()
}

/// Windows gets two: a batch file for its own shells, and a shell script for Git Bash and MSYS.
fn scripts_for(output: &Path, on_windows: bool) -> Vec<(PathBuf, Language)> {
    if files::has_extension(output, &["cmd", "bat"]) {
        return vec![(output.to_owned(), Language::Batch)];
    }
    let mut scripts = vec![(output.to_owned(), Language::Shell)];
    if on_windows {
        scripts.push((output.with_added_extension("cmd"), Language::Batch));
    }
    scripts
}

fn script_text(language: Language, command: &[OsString]) -> Result<Vec<u8>, Failure> {
    script::text(language, command).map_err(|unquotable| {
        let message = format!(
            "a batch file cannot hold the name {}",
            files::shown(unquotable.as_ref())
        );
        Failure::usage(message, "rename it, using only printable characters")
    })
}

fn refuse_other_text(path: &Path) -> Result<(), Failure> {
    let start = files::start_of(path);
    let is_compiled = PROGRAM_MAGIC.iter().any(|magic| start.starts_with(magic));
    if start.is_empty() || is_compiled || script::is_shim(&start) {
        return Ok(());
    }
    let message = format!(
        "{} is a text file that hclsim did not write",
        files::shown(path)
    );
    Err(Failure::usage(
        message,
        "a shim replaces only a compiled tool or another shim",
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_gets_a_batch_file_beside_the_shell_script() {
        let shell = (PathBuf::from("pipe/psim"), Language::Shell);
        let batch = (PathBuf::from("pipe/psim.cmd"), Language::Batch);
        assert_eq!(
            scripts_for(Path::new("pipe/psim"), true),
            [shell.clone(), batch.clone()]
        );
        assert_eq!(scripts_for(Path::new("pipe/psim"), false), [shell]);
        assert_eq!(scripts_for(Path::new("pipe/psim.cmd"), true), [batch]);
    }
}
