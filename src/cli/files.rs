//! Reads with a bound, and writes whole files or nothing.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use super::failure::Failure;
use crate::source::{MAX_FILE_BYTES, Source};

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A path as text that cannot steer a terminal.
pub fn shown(path: &Path) -> String {
    path.to_string_lossy().replace(char::is_control, "?")
}

/// `-` is standard input.
pub fn read(path: &Path) -> Result<Source, Failure> {
    let (name, opened): (_, io::Result<Box<dyn Read>>) = match is_standard_stream(path) {
        true => ("<stdin>".to_owned(), Ok(Box::new(io::stdin()))),
        false => (shown(path), File::open(path).map(|file| Box::new(file) as _)),
    };
    let mut bytes = Vec::new();
    match opened.and_then(|reader| reader.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)) {
        Ok(_) => Source::decode(name.clone(), &bytes).map_err(|reason| Failure::Unreadable { name, reason }),
        Err(error) => Err(Failure::Read { name, error }),
    }
}

/// The first bytes of a file, enough to tell who wrote it. Empty unless it is a readable file.
pub fn start_of(path: &Path) -> Vec<u8> {
    let mut start = Vec::new();
    if path.is_file() {
        _ = File::open(path).and_then(|file| file.take(512).read_to_end(&mut start));
    }
    start
}

const HAND_WRITTEN: [&str; 7] = ["hcl", "ys", "toml", "c", "h", "pl", "pm"];

/// A file that a command is about to write.
pub struct Output<'a> {
    pub path: &'a Path,
    /// The command's inputs, which it must not replace.
    pub inputs: &'a [&'a Path],
}

impl Output<'_> {
    /// Refuses to replace an input, or anything named like a design, a program or a script.
    pub fn check(&self) -> Result<(), Failure> {
        self.protect(&HAND_WRITTEN).and_then(|()| self.protect(&["yo"]))
    }

    fn protect(&self, extensions: &[&str]) -> Result<(), Failure> {
        let Ok(real) = self.path.canonicalize() else { return Ok(()) };
        let is_source = |path: &Path| {
            path.extension()
                .is_some_and(|found| extensions.iter().any(|known| found.eq_ignore_ascii_case(known)))
        };
        let is_input = self.inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == real));
        if real.is_file() && (is_input || is_source(&real) || is_source(self.path)) {
            let message = format!("{} is a source file, and hclsim never overwrites one", shown(self.path));
            return Err(Failure::usage(message, "choose another name for the output"));
        }
        Ok(())
    }

    /// `-` is `out`, the standard output.
    pub fn write(
        &self,
        out: &mut dyn Write,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        if is_standard_stream(self.path) {
            return Ok(fill(out)?);
        }
        self.check()?;
        replace(self.path, false, fill)
    }

    /// As [`Output::write`], for the one kind of output that may replace a listing.
    pub fn write_listing(&self, out: &mut dyn Write, listing: &str) -> Result<(), Failure> {
        if is_standard_stream(self.path) {
            return Ok(out.write_all(listing.as_bytes())?);
        }
        self.protect(&HAND_WRITTEN)?;
        replace(self.path, false, |file| file.write_all(listing.as_bytes()))
    }
}

/// Fills a temporary file beside `path` and renames it, so that `path` is never half written.
pub fn replace(
    path: &Path,
    executable: bool,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Failure> {
    let write_to = |file: &File| {
        let mut buffered = BufWriter::new(file);
        fill(&mut buffered).and_then(|()| buffered.flush())
    };
    let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let result = if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
        // A device or a pipe cannot be renamed over.
        File::options().write(true).open(path).and_then(|file| write_to(&file))
    } else {
        temporary(&real, executable).and_then(|file| {
            write_to(file.as_file())?;
            file.persist(&real).map(drop).map_err(|failed| failed.error)
        })
    };
    result.map_err(|error| Failure::Write { name: shown(path), error })
}

fn temporary(beside: &Path, executable: bool) -> io::Result<tempfile::NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(if executable { 0o777 } else { 0o666 }));
    #[cfg(not(unix))]
    let _ = executable;
    builder.prefix(".hclsim").tempfile_in(folder_of(beside)).map_err(|error| error.kind().into())
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
