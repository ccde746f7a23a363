//! Reads and writes `.yo` listings.

use super::statement::{strip_hex_prefix, without_comment};
use super::{Line, MAX_MEMORY, WordSize};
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
    let indent = word.pick("  ", "");
    let has_long_address = line.address > 0xfff;
    let address = if !line.shows_address {
        String::new()
    } else if has_long_address {
        format!("{indent}{:#06x}:", line.address)
    } else {
        format!("{indent}{:#05x}: ", line.address)
    };
    let code = address + &hex_digits(&line.bytes);
    let width = word.pick(21, 27) + usize::from(has_long_address);
    format!("{code:width$} | {}", source.slice(line.text))
}

pub(super) fn hex_digits(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub(super) fn is_listing(source: &Source) -> bool {
    let is_code = |line: &str| strip_hex_prefix(line).is_some_and(|rest| rest.contains(':'));
    let mut lines = source
        .text()
        .lines()
        .map(str::trim_start)
        .filter(|line| !line.is_empty());
    let has_text = lines.clone().next().is_some();
    has_text && (lines.clone().any(is_code) || lines.all(|line| line.starts_with('|')))
}

/// A line of a listing, cut at its bar.
pub(super) struct Columns<'a> {
    /// The address and the bytes, trimmed.
    pub code: &'a str,
    /// The assembly text.
    pub text: &'a str,
    has_bar: bool,
}

/// What a line puts in memory.
struct Code {
    address: u64,
    bytes: Vec<u8>,
}

/// A mistake, and the text that has it.
type Damage<'a> = (Mistake, &'a str);

impl<'a> Columns<'a> {
    pub fn of(line: &'a str) -> Self {
        let end = &line[line.len()..];
        let (left, right) = line.split_once('|').unwrap_or((line, end));
        Self {
            code: left.trim(),
            text: right.strip_prefix(' ').unwrap_or(right),
            has_bar: line.contains('|'),
        }
    }

    /// The word after the address, unchecked.
    pub fn digits(&self) -> Option<&'a str> {
        let (_address, rest) = strip_hex_prefix(self.code)?.split_once(':')?;
        rest.split_whitespace().next()
    }

    fn read_code(&self) -> Result<Option<Code>, Damage<'a>> {
        if self.code.starts_with("<<<<<<<") {
            return Err((Mistake::MergeConflict, self.code));
        }
        let Some(after_prefix) = strip_hex_prefix(self.code) else {
            if self.resembles_code() {
                return Err((Mistake::Address, self.code));
            }
            return Ok(None);
        };
        let Some((address_digits, rest)) = after_prefix.split_once(':') else {
            return Err((Mistake::Address, self.code));
        };
        if !is_hex(address_digits.trim_end()) {
            return Err((Mistake::Address, self.code));
        }
        let bytes = read_bytes(rest)?;
        match u64::from_str_radix(address_digits.trim_end(), 16) {
            Ok(address) if address <= MAX_MEMORY as u64 => Ok(Some(Code { address, bytes })),
            _ => Err((Mistake::FarAddress, address_digits)),
        }
    }

    /// Whether a line with no `0x` was meant to be code, which must not be skipped in silence.
    fn resembles_code(&self) -> bool {
        let is_comment = self.code.starts_with(['#', '/']);
        let mut words = self.code.rsplit([':', '：', ' ', '\t']);
        let last_word = words.next().unwrap_or_default();
        let ends_in_bytes = is_hex(last_word) && last_word.len() >= 2;
        let starts_like_address = self.code.split_once(':').is_some_and(|(address, _)| {
            let digits = address.trim_start_matches(['O', 'o', 'x', 'X']);
            is_hex(digits) && address.contains(char::is_numeric)
        });
        !is_comment && ends_in_bytes && (self.has_bar || starts_like_address)
    }
}

fn is_hex(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// `text` is what lies between a line's address and its bar.
fn read_bytes(text: &str) -> Result<Vec<u8>, Damage<'_>> {
    let mut words = without_comment(text).split_whitespace();
    let digits = words.next().unwrap_or_default();
    let mut values = Vec::new();
    for (at, digit) in digits.char_indices() {
        let Some(value) = digit.to_digit(16) else {
            return Err((Mistake::NotHex(digit), &digits[at..at + digit.len_utf8()]));
        };
        values.push(value as u8);
    }
    if let Some(more) = words.next()
        && is_hex(more)
    {
        return Err((Mistake::Gap, more));
    }
    let (pairs, left_over) = values.as_chunks();
    if !left_over.is_empty() {
        return Err((Mistake::OddDigits, digits));
    }
    Ok(pairs.iter().map(|[high, low]| high << 4 | low).collect())
}

pub(super) fn read(source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Vec<Line> {
    let mut lines = Vec::new();
    for span in source.lines() {
        let columns = Columns::of(source.slice(span));
        let mut line = Line {
            text: source.span_of(columns.text),
            address: 0,
            shows_address: false,
            bytes: Vec::new(),
        };
        match columns.read_code() {
            Ok(None) => {}
            Ok(Some(code)) => {
                line.address = code.address;
                line.shows_address = true;
                line.bytes = code.bytes;
            }
            Err((mistake, text)) => {
                let error = Diagnostic::error(mistake, source.span_of(text));
                diagnostics.push(error.help(ASSEMBLE_AGAIN));
            }
        }
        lines.push(line);
    }
    lines
}
