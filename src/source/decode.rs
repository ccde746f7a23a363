//! Finds the encoding of a file's bytes.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use rustc_hash::FxHashSet;

use super::normalise::{for_each_normal_char, normalise};
use super::{Fix, LanguageHint};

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

/// With this many different bytes outside ASCII, about twenty Chinese characters, a text shows its
/// encoding by itself.
const ENOUGH_EVIDENCE: usize = 32;

/// The normalised text of a file.
pub(super) fn decode(bytes: &[u8], hint: Option<LanguageHint>) -> Result<String, Unreadable> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(Unreadable::TooLarge);
    }
    let text = to_unicode(bytes, hint);
    if is_binary(&text) {
        return Err(Unreadable::Binary);
    }
    if text.starts_with("{\\rtf") {
        return Err(Unreadable::RichText);
    }
    let text = normalise(&text);
    if text.trim().is_empty() {
        return Err(Unreadable::Empty);
    }
    Ok(text)
}

fn is_binary(text: &str) -> bool {
    let is_stray_control = |byte: &u8| *byte < b' ' && !b"\t\n\x0c\r\x1a\x1b".contains(byte);
    let controls = text.bytes().filter(is_stray_control).count();
    // A single one is better reported at its place, and is harmless in a comment.
    controls > 1 && controls * 50 > text.len()
}

fn to_unicode(bytes: &[u8], hint: Option<LanguageHint>) -> Cow<'_, str> {
    match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => return utf32(rest, u32::from_le_bytes).into(),
        [0, 0, 0xfe, 0xff, rest @ ..] => return utf32(rest, u32::from_be_bytes).into(),
        _ => {}
    }
    let (text, ..) = encoding_of(bytes, hint).decode(bytes);
    text
}

fn encoding_of(bytes: &[u8], hint: Option<LanguageHint>) -> &'static Encoding {
    // The detector lets a hint outweigh any amount of text, so only a doubtful text gets one.
    let hint = hint.filter(|_| is_doubtful(bytes));
    if let Some((marked, _)) = Encoding::for_bom(bytes) {
        marked
    } else if let Some(utf16) = unmarked_utf16(bytes) {
        utf16
    } else if is_mostly_utf8(bytes) && !is_utf8_by_chance(bytes, hint) {
        UTF_8
    } else {
        legacy_encoding(bytes, hint)
    }
}

/// A file's bytes with changes made, in its own encoding and line endings. The spans are in its
/// normalised text, in order. `None` for a file in UTF-32.
pub fn rewrite(bytes: &[u8], hint: Option<LanguageHint>, changes: &[Fix]) -> Option<Vec<u8>> {
    let encoding = encoding_of(bytes, hint);
    let (text, _) = encoding.decode_without_bom_handling(bytes);
    if normalise(&text) != decode(bytes, hint).ok()? {
        return None;
    }
    // For each byte of the normalised text, where its character starts.
    let mut starts = Vec::new();
    for_each_normal_char(&text, |c, own| {
        starts.extend(std::iter::repeat_n(own.start, c.len_utf8()))
    });
    let place = |offset: u32| starts.get(offset as usize).copied().unwrap_or(text.len());
    let line_end = ["\r\n", "\n", "\r"]
        .into_iter()
        .find(|&end| text.contains(end));
    let mut changed = text.to_string();
    for Fix { span, text } in changes.iter().rev() {
        let text = text.replace('\n', line_end.unwrap_or("\n"));
        changed.replace_range(place(span.start)..place(span.end), &text);
    }
    let units = changed.encode_utf16();
    Some(match encoding {
        _ if encoding == UTF_16LE => units.flat_map(u16::to_le_bytes).collect(),
        _ if encoding == UTF_16BE => units.flat_map(u16::to_be_bytes).collect(),
        _ => encoding.encode(&changed).0.into_owned(),
    })
}

fn utf32(bytes: &[u8], read_unit: fn([u8; 4]) -> u32) -> String {
    let (units, _) = bytes.as_chunks();
    let mut text = String::new();
    for &unit in units {
        text.push(char::from_u32(read_unit(unit)).unwrap_or(char::REPLACEMENT_CHARACTER));
    }
    text
}

/// Code is mostly ASCII, so in UTF-16 every other byte is mostly zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let zeros_from = |first| {
        bytes
            .iter()
            .skip(first)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let even_zeros = zeros_from(0);
    let odd_zeros = zeros_from(1);
    let dominates = |many: usize, few: usize| many > bytes.len() / 6 && few * 8 < many;
    if dominates(odd_zeros, even_zeros) {
        Some(UTF_16LE)
    } else if dominates(even_zeros, odd_zeros) {
        Some(UTF_16BE)
    } else {
        None
    }
}

/// A UTF-8 file with a stray legacy byte pasted in is still UTF-8.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let mut valid = 0;
    let mut invalid = 0;
    for chunk in bytes.utf8_chunks() {
        valid += chunk
            .valid()
            .bytes()
            .filter(|byte| !byte.is_ascii())
            .count();
        invalid += chunk.invalid().len();
    }
    invalid * 8 <= valid
}

/// A few Chinese or Korean characters can happen to be valid UTF-8, for letters that hardly anyone
/// writes. Real UTF-8 in those languages has characters of three bytes.
fn is_utf8_by_chance(bytes: &[u8], hint: Option<LanguageHint>) -> bool {
    if !hint.is_some_and(LanguageHint::is_chinese_or_korean) {
        return false;
    }
    let Ok(text) = str::from_utf8(bytes) else {
        return false;
    };
    text.contains(is_rare_character) && text.chars().all(|c| c.len_utf8() <= 2)
}

fn is_rare_character(c: char) -> bool {
    let is_phonetic = matches!(c, '\u{220}'..='\u{2af}');
    let is_rare_accent = matches!(c, '\u{340}'..='\u{36f}' | '\u{590}'..='\u{5cf}');
    // From Cyrillic's supplement to Armenian, and from Syriac to N'Ko.
    let is_in_rare_script = matches!(c, '\u{500}'..='\u{58f}' | '\u{700}'..='\u{7ff}');
    is_phonetic || is_rare_accent || is_in_rare_script
}

fn legacy_encoding(bytes: &[u8], hint: Option<LanguageHint>) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector.guess(hint.map(LanguageHint::domain), Utf8Detection::Deny)
}

fn is_doubtful(bytes: &[u8]) -> bool {
    let evidence: FxHashSet<&u8> = bytes.iter().filter(|byte| !byte.is_ascii()).collect();
    evidence.len() < ENOUGH_EVIDENCE
}

#[cfg(test)]
mod tests {
    use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};

    use super::*;

    #[track_caller]
    fn assert_read_back(text: &str, encoding: &'static Encoding, locale: &str) {
        let (bytes, ..) = encoding.encode(text);
        assert_eq!(
            decode(&bytes, LanguageHint::of_locale(locale)).unwrap(),
            text
        );
    }

    #[test]
    fn legacy_encodings_are_recognised() {
        assert_read_back("nop # 取指阶段，选择下一条指令的地址", GBK, "C");
        assert_read_back("nop # 次の命令のアドレスを選択する表", SHIFT_JIS, "C");
        assert_read_back("nop # 다음 명령어의 주소를 선택합니다", EUC_KR, "C");
        assert_read_back("nop # sélection de l'étape précédente", WINDOWS_1252, "C");
    }

    #[test]
    fn the_locale_settles_a_short_comment() {
        for comment in ["错误", "访存", "加法", "返回", "取指", "常量", "栈", "停止"]
        {
            assert_read_back(&format!("nop # {comment}\n"), GBK, "zh_CN.UTF-8");
        }
        assert_read_back("nop # 명령\n", EUC_KR, "ko_KR");
        assert_read_back("nop # 加法\n", BIG5, "zh-Hant-TW");
        assert_read_back("nop # 命令\n", SHIFT_JIS, "ja");
        assert_read_back("nop # стек\n", WINDOWS_1251, "ru_RU.UTF-8");
        assert_read_back("nop # pętla\n", WINDOWS_1250, "pl_PL");
    }

    #[test]
    fn the_locale_does_not_overrule_clear_evidence() {
        let korean = "nop # 다음 명령어의 주소를 선택합니다. 분기 예측이 틀리면 파이프라인을 비우고 다시 시작합니다\n";
        assert_read_back(korean, EUC_KR, "zh_CN");
        for comment in ["명령", "étape", "да", "5 µs", "取指 ə"] {
            assert_read_back(&format!("nop # {comment}\n"), encoding_rs::UTF_8, "zh_CN");
        }
    }

    #[test]
    fn utf16_needs_no_mark() {
        let bytes: Vec<u8> = "halt # 停\n"
            .encode_utf16()
            .flat_map(u16::to_be_bytes)
            .collect();
        assert_eq!(decode(&bytes, None).unwrap(), "halt # 停\n");
    }

    #[test]
    fn what_is_not_text_is_refused() {
        assert_eq!(decode(b"\xef\xbb\xbf \n", None), Err(Unreadable::Empty));
        assert_eq!(
            decode(b"\x7fELF\x02\x01\x01\0\0\0\0\0", None),
            Err(Unreadable::Binary)
        );
        assert_eq!(
            decode(&vec![b'#'; MAX_FILE_BYTES + 1], None),
            Err(Unreadable::TooLarge)
        );
    }
}
