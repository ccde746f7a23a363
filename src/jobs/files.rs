//! How a job finds files, and how it shows their names.

use std::io;
use std::path::{Path, PathBuf};

use super::Error;
use crate::datapath::Settings;
use crate::source::{LanguageHint, Source};

/// What a path leads to, through any links.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PathKind {
    File,
    Folder,
    /// A pipe or a device.
    Special,
    BrokenLink,
    Missing,
}

/// A tree of files to read.
pub trait Files: Sync {
    fn read(&self, path: &Path) -> Result<Source, Error>;
    /// Apart from [`Files::read`], so that a front end can say which settings are in use.
    fn read_settings(&self, path: &Path) -> Result<Settings, Error>;
    /// At most so many of a file's first bytes.
    fn read_bytes(&self, path: &Path, most: usize) -> Result<Vec<u8>, Error>;
    fn kind(&self, path: &Path) -> PathKind;
    fn is_link(&self, path: &Path) -> bool;
    /// The paths in a folder, sorted, without the hidden ones.
    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>>;
    fn absolute(&self, path: &Path) -> io::Result<PathBuf>;
    /// As [`Files::absolute`], with links followed.
    fn canonical(&self, path: &Path) -> io::Result<PathBuf>;
    fn is_same_file(&self, one: &Path, other: &Path) -> bool;

    fn is_file(&self, path: &Path) -> bool {
        self.kind(path) == PathKind::File
    }

    fn is_folder(&self, path: &Path) -> bool {
        self.kind(path) == PathKind::Folder
    }

    fn exists(&self, path: &Path) -> bool {
        !matches!(self.kind(path), PathKind::BrokenLink | PathKind::Missing)
    }
}

/// `hint` helps to choose among old encodings.
pub fn decode(name: &str, bytes: &[u8], hint: Option<LanguageHint>) -> Result<Source, Error> {
    let decoded = match hint {
        Some(hint) => Source::decode_with_hint(name, bytes, hint),
        None => Source::decode(name, bytes),
    };
    decoded.map_err(|reason| Error::Unreadable(name.to_owned(), reason))
}

pub fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    }
}

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let Some(found) = path.extension() else {
        return false;
    };
    extensions
        .iter()
        .any(|extension| found.eq_ignore_ascii_case(extension))
}

/// A path as text that cannot steer a terminal. Bytes that are not printable are shown as `\xNN`,
/// so different paths give different text.
pub fn shown(path: &Path) -> String {
    let mut text = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        let valid = chunk.valid();
        for (offset, c) in valid.char_indices() {
            // On Windows a backslash ends a folder's name, and `\x64` is an ordinary folder.
            let looks_like_escape = !cfg!(windows) && valid[offset..].starts_with(r"\x");
            if looks_like_escape || steers_text(c) {
                push_escaped(&mut text, c.to_string().as_bytes());
            } else {
                text.push(c);
            }
        }
        push_escaped(&mut text, chunk.invalid());
    }
    text
}

fn steers_text(c: char) -> bool {
    let breaks_line = matches!(c, '\u{2028}' | '\u{2029}');
    let sets_direction = matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    c.is_control() || breaks_line || sets_direction
}

fn push_escaped(text: &mut String, bytes: &[u8]) {
    for byte in bytes {
        text.push_str(&format!(r"\x{byte:02x}"));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_could_steer_a_terminal_is_escaped() {
        assert_eq!(shown(Path::new(r"我的 设计\é.hcl")), r"我的 设计\é.hcl");
        assert_eq!(
            shown(Path::new("a\x1b[2J\n\u{9b}\u{202e}")),
            r"a\x1b[2J\x0a\xc2\x9b\xe2\x80\xae"
        );
    }

    #[cfg(unix)]
    #[test]
    fn different_names_look_different() {
        use std::os::unix::ffi::OsStrExt;

        let show = |name: &[u8]| shown(std::ffi::OsStr::from_bytes(name).as_ref());
        assert_eq!(show(b"\xd5\xc5.hcl"), r"\xd5\xc5.hcl");
        assert_eq!(show(b"\xc0\xee.hcl"), r"\xc0\xee.hcl");
        assert_eq!(show(br"\xc0\xee.hcl"), r"\x5cxc0\x5cxee.hcl");
    }
}
