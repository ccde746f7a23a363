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
        let members = rest.split('}').next().unwrap_or_default();
        for member in members.split(',') {
            let name = member.split('=').next().unwrap_or_default().trim();
            if name.is_empty() || !name.chars().all(is_name_character) {
                break;
            }
            let value = match member.split_once('=') {
                Some((_, text)) => evaluate(&source, text, &known),
                None => Some(next),
            };
            let Some(value) = value else { break };
            known.insert(name, value);
            constants.push((name.to_owned(), value));
            next = value.wrapping_add(1);
        }
    }
    constants
}

/// `text` is a slice of `source`.
fn evaluate(source: &Source, text: &str, known: &FxHashMap<&str, i64>) -> Option<i64> {
    let expr = cexpr::parse(source, source.span_of(text), 64).ok()?;
    expr.evaluate(64, |name| known.get(name).copied())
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
        if let Some(comment) = rest.strip_prefix("/*") {
            code.push(' ');
            text = after("*/", comment);
        } else if rest.starts_with("//") || rest.starts_with('#') {
            code.push('\n');
            text = after("\n", rest);
        } else {
            code.push('/');
            text = &rest[1..];
        }
    }
    code + text
}

/// Nothing, if `end` never comes.
fn after<'a>(end: &str, text: &'a str) -> &'a str {
    text.split_once(end).map_or("", |(_, rest)| rest)
}

#[cfg(test)]
mod tests {
    #[test]
    fn members_count_on_from_the_last_value() {
        let header = "/* enum { NO } */ typedef enum { A, B = 0xE, // x, y\n \
                      C, D = B + 4, } t;\nenum e {E};";
        let found = super::enumerations(header);
        let found: Vec<_> = found
            .iter()
            .map(|(name, value)| (name.as_str(), *value))
            .collect();
        assert_eq!(found, [("A", 0), ("B", 14), ("C", 15), ("D", 18), ("E", 0)]);
    }
}
