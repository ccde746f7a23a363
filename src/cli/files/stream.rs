//! Outputs that are written in place: open descriptors, pipes and devices.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::folder_of;

/// Linux follows no more than this either.
const MOST_LINKS: usize = 40;

/// `path`, and then each path that symbolic links lead to from it. The last need not exist.
pub(super) fn link_chain(path: &Path) -> Vec<PathBuf> {
    let mut chain = vec![path.to_owned()];
    let mut current = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(target) = current.read_link() else {
            break;
        };
        current = folder_of(&current).join(target);
        chain.push(current.clone());
    }
    chain
}

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Whether `path` is `-`, or a name for something already open, such as `/dev/stdout` or `/dev/fd/3`.
pub fn is_open_stream(path: &Path) -> bool {
    is_standard_stream(path) || descriptor(path).is_some()
}

pub(super) enum Stream {
    Stdout,
    Stderr,
    Other(File),
}

impl Stream {
    /// `None` for a regular file or a new one, which is replaced whole.
    pub fn open(path: &Path) -> io::Result<Option<Self>> {
        if is_standard_stream(path) {
            return Ok(Some(Self::Stdout));
        }
        if let Some(descriptor) = descriptor(path) {
            return Self::open_descriptor(&descriptor).map(Some);
        }
        if path.exists() && !path.is_file() {
            let device = File::options().write(true).open(path)?;
            return Ok(Some(Self::Other(device)));
        }
        Ok(None)
    }

    fn open_descriptor(descriptor: &Path) -> io::Result<Self> {
        let is_ours = Path::new("/dev/fd")
            .canonicalize()
            .is_ok_and(|ours| ours == folder_of(descriptor));
        if is_ours && descriptor.ends_with("1") {
            return Ok(Self::Stdout);
        }
        if is_ours && descriptor.ends_with("2") {
            return Ok(Self::Stderr);
        }

        // Linux opens the file anew, and would not mind that the descriptor is only for reading.
        if descriptor.symlink_metadata()?.permissions().readonly() {
            return Err(io::Error::other("it is not open for writing"));
        }
        let file = File::options().append(true).open(descriptor)?;

        // After `3>&1`, two positions in one file would write over each other.
        let handle = Handle::from_file(file.try_clone()?)?;
        if Handle::stdout().is_ok_and(|stdout| stdout == handle) {
            return Ok(Self::Stdout);
        }
        if Handle::stderr().is_ok_and(|stderr| stderr == handle) {
            return Ok(Self::Stderr);
        }
        Ok(Self::Other(file))
    }

    pub fn write(self, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        let result = match self {
            Self::Stdout => fill_buffered(io::stdout(), fill),
            Self::Stderr => fill_buffered(io::stderr(), fill),
            Self::Other(file) => fill_buffered(file, fill),
        };
        match result {
            // The reader has seen enough, and the command may still have a verdict to give.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            result => result,
        }
    }
}

pub(super) fn fill_buffered(
    writer: impl Write,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut buffered = BufWriter::with_capacity(1 << 16, writer);
    fill(&mut buffered)?;
    buffered.flush()
}

/// The entry in `/dev/fd` or `/proc/PID/fd` that `path` is, or leads to.
fn descriptor(path: &Path) -> Option<PathBuf> {
    for link in link_chain(path) {
        let folder = folder_of(&link).canonicalize().ok()?;
        let is_in_proc = folder.starts_with("/proc") && folder.ends_with("fd");
        if is_in_proc || folder == Path::new("/dev/fd") {
            return Some(folder.join(link.file_name()?));
        }
    }
    None
}
