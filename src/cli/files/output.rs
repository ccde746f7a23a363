//! Decides whether a file may be written, and how.

use std::io::{self, Write};
use std::path::Path;

use super::format::Format;
use super::input::{is_same_file, was_read};
use super::stream::{Stream, is_open_stream, link_chain};
use super::{atomic, has_extension, is_standard_stream, shown};
use crate::cli::failure::Failure;

const HAND_WRITTEN: [&str; 7] = ["hcl", "ys", "toml", "c", "h", "pl", "pm"];

/// A file that a command is about to write.
pub struct Output<'a> {
    path: &'a Path,
    format: Format,
    inputs: &'a [&'a Path],
}

impl<'a> Output<'a> {
    /// It replaces none of `inputs`, nor any file that the command has read.
    pub fn new(path: &'a Path, format: Format, inputs: &'a [&'a Path]) -> Self {
        Self {
            path,
            format,
            inputs,
        }
    }

    /// Refuses to replace an input, a read-only file, or anything named like a design, a program or a script.
    /// Refuses a name that suggests another format, too.
    pub fn check(&self) -> Result<(), Failure> {
        if is_standard_stream(self.path) {
            return Ok(());
        }
        if self
            .inputs
            .iter()
            .any(|input| is_same_file(input, self.path))
        {
            return Err(source_refusal(self.path));
        }
        // Only a listing may replace a listing.
        if self.format != Format::Listing {
            self.refuse_named(&["yo"])?;
        }
        self.refuse_named(&HAND_WRITTEN)?;
        refuse_protected(self.path)?;
        self.format.refuse_wrong_name(self.path)
    }

    /// `-` is `out`, the standard output.
    pub fn write(
        &self,
        out: &mut dyn Write,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        self.check()?;
        self.format.warn_of_doubtful_name(self.path);
        let written = match Stream::open(self.path) {
            // Through `out`, it keeps its place among what else is printed.
            Ok(Some(Stream::Stdout)) => return Ok(fill(out)?),
            Ok(Some(stream)) => stream.write(fill),
            Ok(None) => atomic::replace(self.path, false, fill),
            Err(error) => Err(error),
        };
        written.map_err(Failure::writing(self.path))
    }

    fn refuse_named(&self, extensions: &[&str]) -> Result<(), Failure> {
        // Writing to an open stream replaces nothing, whatever its file is called.
        if is_open_stream(self.path) || !self.path.is_file() {
            return Ok(());
        }
        if link_chain(self.path)
            .iter()
            .any(|name| has_extension(name, extensions))
        {
            return Err(source_refusal(self.path));
        }
        Ok(())
    }
}

/// Writes `path` whatever its name, unless it is an input or read-only. A file is never half written.
pub fn replace(
    path: &Path,
    executable: bool,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Failure> {
    refuse_protected(path)?;
    let written = match Stream::open(path) {
        Ok(Some(stream)) => stream.write(fill),
        Ok(None) => atomic::replace(path, executable, fill),
        Err(error) => Err(error),
    };
    written.map_err(Failure::writing(path))
}

fn refuse_protected(path: &Path) -> Result<(), Failure> {
    if was_read(path) {
        return Err(source_refusal(path));
    }
    if !is_open_stream(path) && atomic::is_read_only(path) {
        let message = format!("{} is read-only", shown(path));
        return Err(Failure::usage(
            message,
            "make it writable, or choose another name for the output",
        ));
    }
    Ok(())
}

fn source_refusal(path: &Path) -> Failure {
    let message = format!(
        "{} is a source file, and hclsim never overwrites one",
        shown(path)
    );
    Failure::usage(message, "choose another name for the output")
}
