use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

pub const MAX_FILE_BYTES: usize = 8 << 20;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unreadable {
    #[error("it is empty")]
    Empty,
    #[error("it is a binary file, not text")]
    Binary,
    #[error("it is a rich-text (RTF) document; save it as plain text")]
    RichText,
    #[error("it is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20)]
    TooLarge,
}

pub(super) fn decode(bytes: &[u8]) -> Result<String, Unreadable> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(Unreadable::TooLarge);
    }
    let text = to_unicode(bytes);
    // One stray control character is better reported at its place, and is harmless in a comment.
    let controls = text.bytes().filter(|&byte| byte < b' ' && !b"\t\n\x0c\r\x1a\x1b".contains(&byte)).count();
    if controls > 1 && controls * 50 > text.len() {
        return Err(Unreadable::Binary);
    }
    if text.starts_with("{\\rtf") {
        return Err(Unreadable::RichText);
    }
    let text = normalise(&text);
    if text.trim().is_empty() { Err(Unreadable::Empty) } else { Ok(text) }
}

fn to_unicode(bytes: &[u8]) -> Cow<'_, str> {
    match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => return utf32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => return utf32(rest, u32::from_be_bytes),
        _ => {}
    }
    if let Some(encoding) = Encoding::for_bom(bytes).map(|found| found.0).or_else(|| unmarked_utf16(bytes)) {
        return encoding.decode(bytes).0;
    }
    if is_mostly_utf8(bytes) {
        return String::from_utf8_lossy(bytes);
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector.guess(None, Utf8Detection::Deny).decode(bytes).0
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Cow<'_, str> {
    let units = bytes.as_chunks().0.iter().map(|&chunk| unit(chunk));
    units.map(|code| char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// Code is mostly ASCII, so in UTF-16 every other byte is mostly zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let zeros = |first| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    let dominant = |many: usize, few: usize| many > bytes.len() / 6 && few * 8 < many;
    if dominant(odd, even) { Some(UTF_16LE) } else { dominant(even, odd).then_some(UTF_16BE) }
}

/// A UTF-8 file with a stray legacy byte pasted in is still UTF-8.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut good, mut bad) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        good += chunk.valid().bytes().filter(|byte| !byte.is_ascii()).count();
        bad += chunk.invalid().len();
    }
    bad * 8 <= good
}

/// Leaves `\n` as the only line break, and nothing that is invisible or could steer a terminal.
fn normalise(text: &str) -> String {
    let mut clean = String::with_capacity(text.len());
    let mut returns = 0;
    let mut chars = text.trim_end_matches('\x1a').chars();
    while let Some(c) = chars.next() {
        // Colour codes come with text that was saved from a terminal.
        if c == '\x1b'
            && let Some(rest) = after_colour_code(chars.as_str())
        {
            chars = rest.chars();
            continue;
        }
        if c == '\r' {
            returns += 1;
            continue;
        }
        if c != '\n' {
            clean.extend(std::iter::repeat_n('\n', returns));
        }
        returns = 0;
        match c {
            ' '..='~' | '\n' | '\t' => clean.push(c),
            '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{ad}' => {}
            _ if c.is_whitespace() => clean.push(' '),
            _ if c.is_control() => clean.push(char::REPLACEMENT_CHARACTER),
            _ => clean.push(c),
        }
    }
    clean.extend(std::iter::repeat_n('\n', returns));
    clean
}

fn after_colour_code(text: &str) -> Option<&str> {
    text.strip_prefix('[')?
        .trim_start_matches(|c: char| c.is_ascii_digit() || c == ';')
        .strip_prefix(['m', 'K'])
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
    use super::*;

    #[test]
    fn line_endings_become_line_feeds() {
        assert_eq!(decode(b"a\r\nb\rc\r\r\nd\r\re\r").unwrap(), "a\nb\nc\nd\n\ne\n");
    }

    #[test]
    fn legacy_encodings_are_recognised() {
        let samples = [
            (encoding_rs::GBK, "nop # 取指阶段，选择下一条指令的地址"),
            (encoding_rs::SHIFT_JIS, "nop # 次の命令のアドレスを選択する表"),
            (encoding_rs::EUC_KR, "nop # 다음 명령어의 주소를 선택합니다"),
            (encoding_rs::WINDOWS_1252, "nop # sélection de l'étape précédente"),
        ];
        for (encoding, text) in samples {
            assert_eq!(decode(&encoding.encode(text).0).unwrap(), text);
        }
    }

    #[test]
    fn utf16_needs_no_mark() {
        let bytes: Vec<u8> = "halt # 停\n".encode_utf16().flat_map(u16::to_be_bytes).collect();
        assert_eq!(decode(&bytes).unwrap(), "halt # 停\n");
    }

    #[test]
    fn escape_codes_do_not_survive() {
        assert_eq!(decode(b"\x1b[1;31mnop\x1b[0m # \x1b[2J\0").unwrap(), "nop # \u{fffd}[2J\u{fffd}");
    }

    #[test]
    fn what_is_not_text_is_refused() {
        assert_eq!(decode(b"\xef\xbb\xbf \n"), Err(Unreadable::Empty));
        assert_eq!(decode(b"\x7fELF\x02\x01\x01\0\0\0\0\0"), Err(Unreadable::Binary));
        assert_eq!(decode(&vec![b'#'; MAX_FILE_BYTES + 1]), Err(Unreadable::TooLarge));
    }
}
