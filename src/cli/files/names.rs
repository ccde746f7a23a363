//! What a path says, and how it is shown.

use std::path::{Path, PathBuf};

/// Linux follows no more than this either.
const MOST_LINKS: usize = 40;

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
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
