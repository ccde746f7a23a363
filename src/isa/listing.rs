//! Reads and writes `.yo` listings.

use std::fmt::Write;

use super::{Line, MAX_MEMORY, WordSize, statement};
use crate::source::{Diagnostic, Source};

#[derive(Debug, thiserror::Error)]
enum Mistake {
    #[error("this line looks like code, but its address is damaged")]
    Address,
    #[error("this address is past the largest memory, {} MiB", MAX_MEMORY >> 20)]
    FarAddress,
    #[error("this code has an odd number of hex digits")]
    OddDigits,
    #[error("`{0}` is not a hex digit")]
    NotHex(char),
    #[error("there is a gap in this line's code")]
    Gap,
    #[error("this listing has an unresolved merge conflict")]
    MergeConflict,
}

pub(super) const ASSEMBLE_AGAIN: &str =
    "assemble the `.ys` file again, or give hclsim the `.ys` file itself";

pub fn listing_line(word: WordSize, line: &Line, source: &Source) -> String {
    let (indent, wide) = (word.pick("  ", ""), line.address > 0xfff);
    let mut left = match (line.shows_address, wide) {
        (false, _) => String::new(),
        (true, false) => format!("{indent}{:#05x}: ", line.address),
        (true, true) => format!("{indent}{:#06x}:", line.address),
    };
    for byte in &line.bytes {
        _ = write!(left, "{byte:02x}");
    }
    let columns = word.pick(21, 27) + usize::from(wide);
    format!("{left:columns$} | {}", source.slice(line.text))
}

fn strip_hex_prefix(text: &str) -> Option<&str> {
    text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"))
}

pub(super) fn is_listing(source: &Source) -> bool {
    let is_code = |line: &str| strip_hex_prefix(line).is_some_and(|rest| rest.contains(':'));
    let mut lines = source
        .text()
        .lines()
        .map(str::trim_start)
        .filter(|line| !line.is_empty());
    lines.clone().any(is_code) || lines.all(|line| line.starts_with('|'))
}

/// The part before the bar, trimmed, and the assembly text after it.
fn halves(line: &str) -> (&str, &str) {
    let (left, right) = line.split_once('|').unwrap_or((line, &line[line.len()..]));
    (left.trim(), right.strip_prefix(' ').unwrap_or(right))
}

fn digits_of(left: &str) -> Option<&str> {
    strip_hex_prefix(left)?
        .split_once(':')?
        .1
        .split_whitespace()
        .next()
}

pub(super) fn edition(source: &Source) -> Option<(WordSize, &str)> {
    let code = source
        .text()
        .lines()
        .map(halves)
        .filter_map(|(left, text)| Some((text, digits_of(left)?)));
    statement::edition(code.map(|(text, digits)| (text, Some(digits))))
}

/// The 32-bit assembler puts its bar further left. This is only a hint: people edit listings.
pub(super) fn layout_edition(source: &Source) -> Option<WordSize> {
    (source.text().lines().find_map(|line| line.find('|'))? == 22).then_some(WordSize::Bits32)
}

pub(super) fn read(source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Vec<Line> {
    let read_line = |span| {
        let whole = source.slice(span);
        let (left, text) = halves(whole);
        let mut line = Line {
            text: source.span_of(text),
            address: 0,
            shows_address: false,
            bytes: Vec::new(),
        };
        match code(left, whole.contains('|')) {
            Ok(None) => {}
            Ok(Some((address, bytes))) => {
                line = Line {
                    address,
                    shows_address: true,
                    bytes,
                    ..line
                }
            }
            Err((mistake, at)) => diagnostics
                .push(Diagnostic::error(mistake, source.span_of(at)).help(ASSEMBLE_AGAIN)),
        }
        line
    };
    source.lines().map(read_line).collect()
}

type Code = Option<(u64, Vec<u8>)>;

/// The address and bytes of a line, from the part before its bar.
fn code(left: &str, has_bar: bool) -> Result<Code, (Mistake, &str)> {
    let is_hex = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_hexdigit());
    if left.starts_with("<<<<<<<") {
        return Err((Mistake::MergeConflict, left));
    }
    let Some(rest) = strip_hex_prefix(left) else {
        let is_comment = left.starts_with(['#', '/']);
        let last = left
            .rsplit([':', '：', ' ', '\t'])
            .next()
            .unwrap_or_default();
        let ends_in_bytes = is_hex(last) && last.len() >= 2;
        let starts_like_address = left.split_once(':').is_some_and(|(address, _)| {
            is_hex(address.trim_start_matches(['O', 'o', 'x', 'X']))
                && address.contains(char::is_numeric)
        });
        let damaged = !is_comment && ends_in_bytes && (has_bar || starts_like_address);
        return if damaged {
            Err((Mistake::Address, left))
        } else {
            Ok(None)
        };
    };
    let Some((address, rest)) = rest
        .split_once(':')
        .filter(|(address, _)| is_hex(address.trim_end()))
    else {
        return Err((Mistake::Address, left));
    };
    let mut words = statement::without_comment(rest).split_whitespace();
    let digits = words.next().unwrap_or_default();
    if let Some((at, c)) = digits.char_indices().find(|(_, c)| !c.is_ascii_hexdigit()) {
        return Err((Mistake::NotHex(c), &digits[at..at + c.len_utf8()]));
    }
    if let Some(more) = words.next().filter(|more| is_hex(more)) {
        return Err((Mistake::Gap, more));
    }
    if digits.len() % 2 == 1 {
        return Err((Mistake::OddDigits, digits));
    }
    let start = u64::from_str_radix(address.trim_end(), 16)
        .ok()
        .filter(|&start| start <= MAX_MEMORY as u64);
    let bytes = (0..digits.len())
        .step_by(2)
        .filter_map(|at| u8::from_str_radix(&digits[at..at + 2], 16).ok());
    Ok(Some((
        start.ok_or((Mistake::FarAddress, address))?,
        bytes.collect(),
    )))
}
