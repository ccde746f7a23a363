//! Reads files, and remembers them so that no output replaces one.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use same_file::Handle;

use super::locale::language_hint;
use super::{is_standard_stream, shown};
use crate::cli::failure::{plain, tell};
use crate::datapath::Settings;
use crate::jobs::{Error, Files, PathKind, decode};
use crate::source::{Fix, MAX_FILE_BYTES, Source, rewrite};

/// One byte more than is allowed shows that a file is too large.
const TOO_MANY_BYTES: usize = MAX_FILE_BYTES + 1;

/// What the current command has read, on any thread. These are paths and not open handles, because
/// `grade` may read more files than a process can keep open.
static INPUTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn inputs() -> MutexGuard<'static, Vec<PathBuf>> {
    INPUTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts a new command, which may replace what an earlier one in this process read.
pub fn forget_inputs() {
    inputs().clear();
}

/// Whether this command has read the file at `path`, under any name.
pub fn was_read(path: &Path) -> bool {
    inputs().iter().any(|input| is_same_file(input, path))
}

/// Whether `input`, which may be `-`, is the regular file at `path`.
pub(super) fn is_same_file(input: &Path, path: &Path) -> bool {
    // Telling files apart opens them, and opening a pipe could wait for ever.
    if !path.is_file() {
        return false;
    }
    let input = if is_standard_stream(input) {
        Handle::stdin()
    } else if input.is_file() {
        Handle::from_path(input)
    } else {
        return false;
    };
    match (input, Handle::from_path(path)) {
        (Ok(input), Ok(file)) => input == file,
        _ => false,
    }
}

/// `-` is standard input.
pub fn read(path: &Path) -> Result<Source, Error> {
    decode(
        &name_of(path),
        &read_bytes(path, TOO_MANY_BYTES)?,
        language_hint(),
    )
}

fn name_of(path: &Path) -> String {
    if is_standard_stream(path) {
        "<stdin>".to_owned()
    } else {
        shown(path)
    }
}

/// At most so many of its first bytes.
pub fn read_bytes(path: &Path, most: usize) -> Result<Vec<u8>, Error> {
    let bytes =
        first_bytes(path, most).map_err(|error| Error::Read(name_of(path), plain(&error)))?;
    inputs().push(path.to_owned());
    Ok(bytes)
}

/// The file at `path` with changes made, as its author saved it, if it still reads as `source`.
pub fn rewritten(path: &Path, source: &Source, changes: &[Fix]) -> Option<Vec<u8>> {
    let bytes = path
        .is_file()
        .then(|| first_bytes(path, TOO_MANY_BYTES))?
        .ok()?;
    let is_same = decode("", &bytes, language_hint()).ok()?.text() == source.text();
    is_same.then(|| rewrite(&bytes, language_hint(), changes))?
}

fn first_bytes(path: &Path, most: usize) -> io::Result<Vec<u8>> {
    let limit = most as u64;
    let mut bytes = Vec::new();
    if is_standard_stream(path) {
        io::stdin().take(limit).read_to_end(&mut bytes)?;
    } else {
        File::open(path)?.take(limit).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

/// The first bytes of a file, enough to tell who wrote it. Empty unless it is a readable file.
pub fn start_of(path: &Path) -> Vec<u8> {
    let mut start = Vec::new();
    if path.is_file()
        && let Ok(file) = File::open(path)
    {
        _ = file.take(512).read_to_end(&mut start);
    }
    start
}

/// The machine's own files.
pub struct Disk {
    pub announces_settings: bool,
}

impl Files for Disk {
    fn read(&self, path: &Path) -> Result<Source, Error> {
        read(path)
    }

    fn read_settings(&self, path: &Path) -> Result<Settings, Error> {
        let is_news = self.announces_settings && !was_read(path);
        let settings = Settings::read(read(path)?)?;
        if is_news {
            tell(&format!("note: using the settings in {}\n", shown(path)));
        }
        Ok(settings)
    }

    fn read_bytes(&self, path: &Path, most: usize) -> Result<Vec<u8>, Error> {
        read_bytes(path, most)
    }

    fn is_link(&self, path: &Path) -> bool {
        path.is_symlink()
    }

    fn kind(&self, path: &Path) -> PathKind {
        match path.metadata() {
            Ok(found) if found.is_file() => PathKind::File,
            Ok(found) if found.is_dir() => PathKind::Folder,
            Ok(_) => PathKind::Special,
            Err(_) if path.is_symlink() => PathKind::BrokenLink,
            Err(_) => PathKind::Missing,
        }
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        let entries = folder.read_dir()?.flatten();
        let visible =
            entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
        let mut paths = Vec::from_iter(visible.map(|entry| entry.path()));
        paths.sort();
        Ok(paths)
    }

    fn absolute(&self, path: &Path) -> io::Result<PathBuf> {
        std::path::absolute(path)
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        path.canonicalize()
    }

    fn is_same_file(&self, one: &Path, other: &Path) -> bool {
        is_same_file(one, other)
    }
}
