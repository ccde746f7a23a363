//! Reads the constants of a handout's `isa.h`.

use rustc_hash::FxHashMap;

use super::WordSize;
use crate::cexpr;
use crate::source::Source;

#[derive(Clone, Debug)]
pub struct Header {
    /// The file's name, for messages.
    pub name: String,
    pub constants: Vec<(String, i64)>,
}

impl Header {
    pub fn read(source: &Source) -> Self {
        Self {
            name: source.name().to_owned(),
            constants: enumerations(source.text()),
        }
    }

    pub fn value(&self, constant: &str) -> Option<i64> {
        self.constants
            .iter()
            .rfind(|(name, _)| name == constant)
            .map(|&(_, value)| value)
    }

    /// The word size that it was written for.
    pub fn word(&self) -> Option<WordSize> {
        self.constants
            .iter()
            .find_map(|(name, _)| match name.as_str() {
                "I_RRMOVL" => Some(WordSize::Bits32),
                "I_RRMOVQ" => Some(WordSize::Bits64),
                _ => None,
            })
    }

    /// The book's first edition has `nop` before `halt`, and 8 for no register.
    pub fn is_first_edition(&self) -> bool {
        self.value("I_NOP") == Some(0) && self.value("REG_NONE") == Some(8)
    }
}

/// The constants of a C header's enumerations. The header is only a hint, so an enumeration is
/// read as far as it makes sense and nothing is reported.
pub fn enumerations(header: &str) -> Vec<(String, i64)> {
    let source = Source::new("", without_comments(header));
    let mut known: FxHashMap<&str, i64> = FxHashMap::default();
    let mut constants = Vec::new();
    for after_keyword in source.text().split("enum").skip(1) {
        let Some((tag, rest)) = after_keyword.split_once('{') else {
            continue;
        };
        if !tag.trim().chars().all(is_name_character) {
            continue;
        }
        let mut next = 0i64;
        for member in rest.split('}').next().unwrap_or_default().split(',') {
            let (name, value) = match member.split_once('=') {
                None => (member.trim(), Some(next)),
                Some((name, text)) => {
                    let expr = cexpr::parse(&source, source.span_of(text), 64).ok();
                    (
                        name.trim(),
                        expr.and_then(|expr| expr.evaluate(64, |name| known.get(name).copied())),
                    )
                }
            };
            let Some(value) =
                value.filter(|_| !name.is_empty() && name.chars().all(is_name_character))
            else {
                break;
            };
            known.insert(name, value);
            constants.push((name.to_owned(), value));
            next = value.wrapping_add(1);
        }
    }
    constants
}

fn is_name_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// Drops preprocessor lines too.
fn without_comments(mut text: &str) -> String {
    let mut code = String::new();
    while let Some(at) = text.find(['/', '#']) {
        code += &text[..at];
        let rest = &text[at..];
        let (kept, after) = match rest.as_bytes() {
            [b'/', b'*', ..] => (" ", rest[2..].split_once("*/").map(|parts| parts.1)),
            [b'/', b'/', ..] | [b'#', ..] => ("\n", rest.split_once('\n').map(|parts| parts.1)),
            _ => ("/", Some(&rest[1..])),
        };
        code += kept;
        text = after.unwrap_or_default();
    }
    code + text
}

#[cfg(test)]
mod tests {
    #[test]
    fn members_count_on_from_the_last_value() {
        let header = "/* enum { NO } */ typedef enum { A, B = 0xE, // x, y\n C, D = B + 4, } t;\nenum e {E};";
        let found = super::enumerations(header);
        let found: Vec<_> = found
            .iter()
            .map(|(name, value)| (name.as_str(), *value))
            .collect();
        assert_eq!(found, [("A", 0), ("B", 14), ("C", 15), ("D", 18), ("E", 0)]);
    }
}
