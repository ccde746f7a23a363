//! Text to tokens. What is not a token is reported, and replaced by what was probably meant.

use logos::Logos;

use super::Language;
use super::mistake::Mistake;
use super::token::{Lexeme, Token};
use crate::cexpr::Infix;
use crate::source::{Diagnostic, Source, Span, ascii_twin};

const QUOTES: [char; 10] = ['\'', '"', '`', '‘', '’', '“', '”', '´', '＇', '＂'];

/// Stops early, with more than `most` tokens, in a file that has too many.
pub fn scan(
    source: &Source,
    language: Language,
    most: usize,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Lexeme> {
    let mut scanner = Scanner {
        source,
        language,
        lexemes: Vec::new(),
        diagnostics,
    };
    let mut lexer = Token::lexer(source.text());
    while let Some(token) = lexer.next()
        && scanner.lexemes.len() + scanner.diagnostics.len() <= most
    {
        let span = source.span_of(lexer.slice());
        let resume_at = scanner.take(token, span);
        lexer.bump(resume_at.saturating_sub(span.end as usize));
    }
    scanner.lexemes
}

struct Scanner<'a> {
    language: Language,
    source: &'a Source,
    lexemes: Vec<Lexeme>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

/// A method that deals with a token returns the offset at which scanning goes on.
impl<'a> Scanner<'a> {
    fn take(&mut self, token: Result<Token, ()>, span: Span) -> usize {
        match token {
            Ok(Token::Comment) => self.line_end(span),
            Ok(Token::LineComment) => self.c_comment("//", span, self.line_end(span)),
            Ok(Token::BlockComment) => {
                let close = self
                    .rest(span)
                    .find("*/")
                    .map(|at| span.end as usize + at + 2);
                if close.is_none() && self.language == Language::Hclrs {
                    self.diagnostics
                        .push(Diagnostic::error(Mistake::UnclosedComment, span));
                }
                self.c_comment("/* */", span, close.unwrap_or(self.source.text().len()))
            }
            Ok(Token::ConflictMarker) => self.conflict(span),
            Ok(Token::Misspelt) => self.misspelt(span),
            Ok(Token::Text(_)) => self.quotation(span),
            Ok(Token::Number(_)) if self.language == Language::Book => {
                let value = self.number(span);
                self.push(Token::Number(value), span)
            }
            Ok(token) => self.push(token, span),
            Err(()) => self.stray(span),
        }
    }

    fn push(&mut self, token: Token, span: Span) -> usize {
        self.lexemes.push(Lexeme { token, span });
        span.end as usize
    }

    fn rest(&self, span: Span) -> &'a str {
        &self.source.text()[span.end as usize..]
    }

    fn line_end(&self, span: Span) -> usize {
        self.source.line_span(self.source.line_of(span)).end as usize
    }

    fn c_comment(&mut self, style: &'static str, span: Span, end: usize) -> usize {
        if self.language == Language::Hclrs {
            return end;
        }
        let mut error = Diagnostic::error(Mistake::CComment(style), span);
        if style == "//" {
            error = error.replace_with("#");
        }
        self.diagnostics
            .push(error.help("start each line of a comment with `#`"));
        end
    }

    /// Reads the first side of a conflict and skips the second, which would repeat it.
    fn conflict(&mut self, span: Span) -> usize {
        let message = Mistake::MergeConflict.to_string();
        let marker = self.source.slice(span);
        let mut recent = self.diagnostics.iter().rev().take(100);
        let is_reported =
            !marker.starts_with('<') && recent.any(|earlier| earlier.message == message);
        if !is_reported {
            let help = "keep one version, and delete the `<<<<<<<`, `=======` and `>>>>>>>` lines";
            self.diagnostics
                .push(Diagnostic::error(message, span).help(help));
            return self.line_end(span);
        }
        if marker.starts_with('>') {
            return self.line_end(span);
        }
        match self.rest(span).find("\n>>>>>>>") {
            Some(length) => span.end as usize + length + 1,
            None => self.source.text().len(),
        }
    }

    fn misspelt(&mut self, span: Span) -> usize {
        let found = self.source.slice(span).to_owned();
        let op = match found.as_str() {
            "===" => Infix::Eq,
            "=<" => Infix::Le,
            "=>" => Infix::Ge,
            _ => Infix::Ne,
        };
        let symbol = op.text();
        let error = Diagnostic::error(Mistake::Spelling { found, symbol }, span);
        self.diagnostics.push(error.replace_with(symbol));
        self.push(Token::Comparison(op), span)
    }

    fn number(&mut self, span: Span) -> u64 {
        let text = self.source.slice(span);
        let (digits, radix) = match text.as_bytes() {
            [b'0', b'x' | b'X', ..] => (&text[2..], 16),
            [b'0', b'b' | b'B', ..] => (&text[2..], 2),
            [b'0', ..] => (text, 8),
            _ => (text, 10),
        };
        let Ok(value) = u64::from_str_radix(digits, radix) else {
            let help = "write at most 64 bits as `12`, `0xC` or `0b1100`; a leading 0 makes a number octal";
            self.diagnostics
                .push(Diagnostic::error(Mistake::BadNumber(text.to_owned()), span).help(help));
            return 0;
        };
        if radix == 8 && value > 7 {
            let warning = Diagnostic::warning(
                Mistake::Octal {
                    text: text.to_owned(),
                    value,
                },
                span,
            );
            self.diagnostics
                .push(warning.help("for a decimal number, leave out the leading 0"));
        }
        value
    }

    fn quotation(&mut self, open: Span) -> usize {
        let start = open.end as usize;
        let rest = self.rest(open);
        let line = &rest[..self.line_end(open) - start];
        let is_straight = self.source.slice(open) == "'";
        if is_straight && let Some(length) = line.find('\'').or_else(|| continued_quotation(rest)) {
            let inside = Span::new(start, start + length);
            return self.push(
                Token::Text(Some(inside)),
                Span {
                    start: open.start,
                    end: inside.end + 1,
                },
            );
        }
        // `#include "isa.h"` has quotes of its own inside.
        let close = if line.starts_with("#include") {
            line.rmatch_indices(QUOTES).next()
        } else {
            line.match_indices(QUOTES).next()
        };
        let Some((length, close)) = close else {
            let error = Diagnostic::error(Mistake::UnclosedQuote, open);
            self.diagnostics.push(error.help("end the C text with `'`"));
            return self.push(
                Token::Text(None),
                Span::new(open.start as usize, start + line.len()),
            );
        };
        let whole = open.to(self.source.span_of(close));
        let mut error = Diagnostic::error(Mistake::WrongQuotes, whole)
            .help(format!("write '{}'", &line[..length]))
            .replace_with(format!("'{}'", &line[..length]));
        if !close.is_ascii() || !self.source.slice(open).is_ascii() {
            error = error.note("curly quotes come from a PDF, a word processor or an input method");
        }
        self.diagnostics.push(error);
        self.push(Token::Text(Some(Span::new(start, start + length))), whole)
    }

    /// Deals with a character that starts no token.
    fn stray(&mut self, span: Span) -> usize {
        let line = &self.source.text()[span.start as usize..self.line_end(span)];
        let twins: String = line.chars().map_while(ascii_twin).take(8).collect();
        let twins = twins.split_inclusive('#').next().unwrap_or_default();
        if twins.is_empty() || twins.contains(char::is_alphanumeric) {
            self.garbage(line)
        } else {
            self.look_alikes(line, twins)
        }
    }

    /// Reports the first word of the rest of a line, and gives up on all of it.
    fn garbage(&mut self, line: &str) -> usize {
        let word = line
            .split([' ', '\t', ';', ',', '(', ')', '{', '}'])
            .next()
            .unwrap_or(line);
        let help = if line.starts_with(['%', '$']) {
            "registers are named like `RRSP`, and numbers need no `$`"
        } else {
            "delete it, or put `#` before it if it is a comment"
        };
        let mistake = Mistake::Stray(word.chars().take(20).collect());
        self.diagnostics
            .push(Diagnostic::error(mistake, self.source.span_of(word)).help(help));
        self.push(Token::Garbage, self.source.span_of(line))
    }

    /// Reports that the rest of a line starts with characters that only look like `ascii`, and
    /// reads them as that.
    fn look_alikes(&mut self, line: &str, ascii: &str) -> usize {
        let found: String = line.chars().take(ascii.len()).collect();
        let span = self.source.span_of(&line[..found.len()]);
        self.diagnostics.push(
            Diagnostic::error(
                Mistake::LookAlike {
                    found,
                    ascii: ascii.to_owned(),
                },
                span,
            )
            .replace_with(ascii)
            .note("such characters come from an input method, or from copying out of a PDF")
            .help(format!(
                "type `{ascii}` again with an English keyboard layout"
            )),
        );
        // One half of `==` or `!=` may be plain ASCII, which is not worth a second message.
        let halves = ['=', '!', '<', '>', '&', '|'];
        let before = &self.source.text()[..span.start as usize];
        let touches_a_half = before.ends_with(halves) || self.rest(span).starts_with(halves);
        if ascii.contains(halves) && touches_a_half {
            return self.push(Token::Garbage, span);
        }
        for token in Token::lexer(ascii) {
            let token = match token {
                Ok(Token::Comment) => return self.line_end(span),
                Ok(Token::Name | Token::Text(_) | Token::Misspelt) | Err(()) => Token::Garbage,
                Ok(token) => token,
            };
            self.push(token, span);
        }
        span.end as usize
    }
}

/// The length of a quotation that goes on past its line, unless it more likely lacks its end.
fn continued_quotation(rest: &str) -> Option<usize> {
    const STATEMENT_STARTS: [&str; 6] = ["wordsig", "intsig", "boolsig", "quote", "# ", "##"];
    let (inside, after) = rest.split_once('\'')?;
    let last_line = inside.rsplit('\n').next()?.trim_start();
    let swallows_a_statement = STATEMENT_STARTS
        .iter()
        .any(|start| last_line.starts_with(start));
    let after = after.trim_start_matches([' ', '\t']);
    let ends_its_line = after.is_empty() || after.starts_with(['\n', '#']);
    if ends_its_line && !swallows_a_statement {
        Some(inside.len())
    } else {
        None
    }
}
