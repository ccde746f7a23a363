//! Undoes what editors, terminals and input methods do to a text.

use std::ops::Range;

/// Leaves `\n` as the only line break, and nothing that is invisible or could steer a terminal.
pub(super) fn normalise(text: &str) -> String {
    let mut clean = String::with_capacity(text.len());
    for_each_normal_char(text, |c, _| clean.push(c));
    clean
}

/// Gives each character of the normal text, with the bytes of `text` that it stands for.
pub fn for_each_normal_char(text: &str, mut take: impl FnMut(char, Range<usize>)) {
    // DOS editors end a file with Ctrl-Z.
    let text = text.trim_end_matches('\x1a');
    // Carriage returns are line breaks of their own unless a line feed follows them.
    let mut pending_returns: Vec<usize> = Vec::new();
    let mut chars = text.chars();
    while let Some(c) = chars.next() {
        let end = text.len() - chars.as_str().len();
        let mut start = end - c.len_utf8();
        // Colour codes come with text that was saved from a terminal.
        if c == '\x1b'
            && let Some(rest) = after_colour_code(chars.as_str())
        {
            chars = rest.chars();
            continue;
        }
        if c == '\r' {
            pending_returns.push(start);
            continue;
        }
        for at in pending_returns.drain(..) {
            if c == '\n' {
                start = start.min(at);
            } else {
                take('\n', at..at + 1);
            }
        }
        match c {
            ' '..='~' | '\n' | '\t' => take(c, start..end),
            _ if is_invisible(c) => {}
            _ if c.is_whitespace() => take(' ', start..end),
            _ if c.is_control() => take(char::REPLACEMENT_CHARACTER, start..end),
            _ => take(c, start..end),
        }
    }
    for at in pending_returns {
        take('\n', at..at + 1);
    }
}

/// The byte-order mark, the soft hyphen, and the spaces, joiners and marks that have no width.
fn is_invisible(c: char) -> bool {
    matches!(
        c,
        '\u{feff}' | '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}'
    )
}

fn after_colour_code(text: &str) -> Option<&str> {
    let parameters = text.strip_prefix('[')?;
    let command = parameters.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
    command.strip_prefix(['m', 'K'])
}

/// The ASCII character that an input method or a typesetter replaced with `c`.
pub fn ascii_twin(c: char) -> Option<char> {
    Some(match c {
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(c as u32 - 0xfee0)?,
        '‘' | '’' | '´' | '′' => '\'',
        '“' | '”' => '"',
        '‐' | '‑' | '–' | '—' | '−' => '-',
        '、' => ',',
        '。' => '.',
        '【' | '「' => '[',
        '】' | '」' => ']',
        '《' => '<',
        '》' => '>',
        '∶' => ':',
        '\u{37e}' => ';',
        '∣' | '¦' => '|',
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::normalise;

    #[test]
    fn line_endings_become_line_feeds() {
        assert_eq!(normalise("a\r\nb\rc\r\r\nd\r\re\r"), "a\nb\nc\nd\n\ne\n");
    }

    #[test]
    fn escape_codes_do_not_survive() {
        assert_eq!(
            normalise("\x1b[1;31mnop\x1b[0m # \x1b[2J\0"),
            "nop # \u{fffd}[2J\u{fffd}"
        );
    }

    proptest::proptest! {
        /// A source made from another's text has the same spans.
        #[test]
        fn normal_text_stays_as_it_is(text in "[a\r\n\x1a\x1b\\[m1\u{feff}\u{a0}\u{85}é]{0,12}") {
            let once = normalise(&text);
            assert_eq!(normalise(&once), once);
        }
    }
}
