//! Takes the operands of a line of assembly, one token at a time.

use super::mistake::Mistake;
use super::statement::{Token, TokenClass, strip_hex_prefix};
use super::{InstructionSet, advice};
use crate::source::{Diagnostic, Source};

pub(super) type Parsed<T> = Result<T, Box<Diagnostic>>;

/// The tokens of a line that have not been taken yet.
pub(super) struct Operands<'t, 'a> {
    pub source: &'a Source,
    pub rest: &'t [Token<'a>],
    /// The end of the line's code, where a missing operand is reported.
    pub end: &'a str,
}

impl<'a> Operands<'_, 'a> {
    pub fn next_is(&self, text: &str) -> bool {
        self.rest.first().is_some_and(|token| token.text == text)
    }

    pub fn take_if(&mut self, wanted: impl Fn(&Token) -> bool) -> Option<Token<'a>> {
        let (&next, rest) = self.rest.split_first()?;
        if !wanted(&next) {
            return None;
        }
        self.rest = rest;
        Some(next)
    }

    pub fn take(
        &mut self,
        expected: &'static str,
        wanted: impl Fn(&Token) -> bool,
    ) -> Parsed<Token<'a>> {
        if let Some(token) = self.take_if(wanted) {
            return Ok(token);
        }
        let at = self.rest.first().map_or(self.end, |token| token.text);
        let found = match at {
            "" => "the end of the line".to_owned(),
            text => format!("`{text}`"),
        };
        let mistake = Mistake::Expected { expected, found };
        Err(Diagnostic::error(mistake, self.source.span_of(at)).into())
    }

    pub fn punctuation(&mut self, quoted: &'static str) -> Parsed<()> {
        self.take(quoted, |token| token.text == quoted.trim_matches('`'))?;
        Ok(())
    }

    pub fn number(&mut self) -> Parsed<Token<'a>> {
        self.take("a number", |token| token.class == TokenClass::Number)
    }

    pub fn value(&mut self) -> Parsed<Token<'a>> {
        self.take("a number or a label", is_value)
    }

    pub fn register(&mut self, isa: &InstructionSet) -> Parsed<u8> {
        let token = self.take("a register", |token| token.class == TokenClass::Register)?;
        isa.word
            .register_id(token.text)
            .ok_or_else(|| advice::unknown_register(self.source, isa, token.text).into())
    }
}

pub(super) fn is_value(token: &Token) -> bool {
    matches!(token.class, TokenClass::Name | TokenClass::Number)
}

pub(super) struct Number {
    pub bits: u64,
    /// False if 64 bits were too few.
    pub is_exact: bool,
}

impl Number {
    /// A number that is too large saturates, as in `yas`.
    pub fn read(text: &str) -> Self {
        let is_negative = text.starts_with('-');
        let digits = text.trim_start_matches('-');
        let hex_digits = strip_hex_prefix(digits);
        let written = match hex_digits {
            Some(hex_digits) => u64::from_str_radix(hex_digits, 16).ok(),
            None => digits.parse().ok(),
        };
        let largest = if is_negative {
            i64::MIN.unsigned_abs()
        } else if hex_digits.is_some() {
            u64::MAX
        } else {
            i64::MAX as u64
        };
        let magnitude = written.unwrap_or(u64::MAX).min(largest);
        Self {
            bits: if is_negative {
                magnitude.wrapping_neg()
            } else {
                magnitude
            },
            is_exact: written == Some(magnitude),
        }
    }
}
