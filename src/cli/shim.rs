//! Writes a shell script that stands in for a classic tool.

use std::ffi::{OsStr, OsString};
use std::io::Write;
use std::path::{Path, PathBuf};

use super::failure::{Exit, Failure};
use super::files::{self, Output};
use super::inputs::DesignFlags;
use super::stand_in::Tool;
use crate::datapath::Datapath;
use crate::isa::WordSize;

const OPENING: &str = "#!/bin/sh\n# Written by `hclsim shim`.\n";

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
        let mut words: Vec<OsString> =
            vec![std::env::current_exe()?.into(), "stand-in".into(), self.tool.name().into()];
        let absolute =
            |path: &Path| OsString::from(std::path::absolute(path).unwrap_or_else(|_| path.into()));
        let stored = |path: &Path| if path.is_file() { absolute(path) } else { path.into() };
        words.extend(design.iter().flat_map(|path| ["--design".into(), stored(path)]));
        words.extend(self.flags.words(stored));
        words.extend(["--folder".into(), absolute(files::folder_of(&self.output))]);

        let script = |file: &mut dyn Write| {
            write!(file, "{OPENING}exec")?;
            words.iter().try_for_each(|word| file.write_all(&quoted(word)))?;
            writeln!(file, " -- \"$@\"")
        };
        if files::is_standard_stream(&self.output) {
            script(out)?;
            return Ok(Exit::Done);
        }
        Output { path: &self.output, inputs: &[] }.check()?;
        if holds_other_text(&self.output) {
            let message = format!("{} is a text file that hclsim did not write", files::shown(&self.output));
            return Err(Failure::usage(message, "a shim replaces only a compiled tool or another shim"));
        }
        files::replace(&self.output, true, script)?;
        writeln!(out, "Wrote {}, which stands in for {}.", files::shown(&self.output), self.tool.name())?;
        Ok(Exit::Done)
    }

    /// The design to store. For yas and yis a design only settles the word size.
    fn checked_design(&mut self) -> Result<Option<PathBuf>, Failure> {
        let simulates = matches!(self.tool, Tool::Psim | Tool::Ssim);
        let name = match self.design.clone() {
            Some(name) => name,
            None if simulates => {
                let beside =
                    self.flags.isa.catalogue(Some(files::folder_of(&self.output)), None)?.header_word();
                let edition = self.flags.isa.bits.or(beside).unwrap_or(WordSize::Bits64).pick("y86-32/", "");
                format!("{edition}{}-std", if self.tool == Tool::Psim { "pipe" } else { "seq" }).into()
            }
            None => return self.flags.isa.catalogue(None, None).map(|_| None),
        };
        let design = self.flags.design(&name)?;
        if !simulates {
            self.flags.isa.bits = Some(design.word);
            return Ok(None);
        }
        if (design.datapath == Datapath::Pipe) != (self.tool == Tool::Psim) {
            let message = format!(
                "{} is a {} design, which {} does not run",
                design.source.name(),
                design.datapath,
                self.tool.name()
            );
            return Err(Failure::usage(
                message,
                format!("use `hclsim shim {}`", design.datapath.pick("ssim", "psim")),
            ));
        }
        Ok(Some(name))
    }
}

/// One shell word, after a space, that is exactly `word`.
fn quoted(word: &OsStr) -> Vec<u8> {
    let pieces: Vec<&[u8]> = word.as_encoded_bytes().split(|&byte| byte == b'\'').collect();
    [b" '", &pieces.join(&b"'\\''"[..])[..], b"'"].concat()
}

fn holds_other_text(path: &Path) -> bool {
    let start = files::start_of(path);
    let is_compiled = [&b"\x7fELF"[..], b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe", b"MZ\x90"]
        .iter()
        .any(|magic| start.starts_with(magic));
    !start.is_empty() && !is_compiled && !start.starts_with(OPENING.as_bytes())
}
