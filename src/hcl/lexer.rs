//! Text to tokens. What is not a token is reported, and replaced by what was probably meant.

use logos::Logos;

use super::ast::Type;
use super::mistake::Mistake;
use crate::cexpr::Infix;
use crate::source::{Diagnostic, Source, Span, ascii_twin};

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"[ \t\n]+")]
pub enum Token {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Name,
    #[regex("[0-9][A-Za-z0-9_]*", |_| 0)]
    Number(u64),
    /// The inside of a quotation; absent if its end is in doubt.
    #[regex("['\"`‘’“”´＇＂]", |_| None::<Span>)]
    Text(Option<Span>),
    #[token("in")]
    In,
    #[token("||")]
    OrOr,
    #[token("&&")]
    AndAnd,
    #[token("!")]
    Bang,
    #[token("==", |_| Infix::Eq)]
    #[token("!=", |_| Infix::Ne)]
    #[token("<", |_| Infix::Lt)]
    #[token("<=", |_| Infix::Le)]
    #[token(">", |_| Infix::Gt)]
    #[token(">=", |_| Infix::Ge)]
    Comparison(Infix),
    #[token("|", |_| Infix::BitOr)]
    Or(Infix),
    #[token("^", |_| Infix::BitXor)]
    Xor(Infix),
    #[token("&", |_| Infix::BitAnd)]
    And(Infix),
    #[token("<<", |_| Infix::Shl)]
    #[token(">>", |_| Infix::Shr)]
    Shift(Infix),
    #[token("*", |_| Infix::Mul)]
    #[token("/", |_| Infix::Div)]
    #[token("%", |_| Infix::Rem)]
    Product(Infix),
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("~")]
    Tilde,
    #[token("=")]
    Assign,
    #[token(":")]
    Colon,
    #[token(";")]
    Semicolon,
    #[token(",")]
    Comma,
    #[token("..")]
    Dots,
    #[token("?")]
    Question,
    #[regex(r"[(\[{]", |lexer| lexer.slice().chars().next())]
    Open(char),
    #[regex(r"[)\]}]", |lexer| lexer.slice().chars().next())]
    Close(char),

    // The scanner deals with these itself.
    #[token("#")]
    Comment,
    #[token("//")]
    LineComment,
    #[token("/*")]
    BlockComment,
    #[regex(r"<{7}|={7}|>{7}|\|{7}")]
    ConflictMarker,
    #[regex("===|!==|=<|=>|<>")]
    Misspelt,

    /// Text that has been reported and cannot be guessed at.
    Garbage,

    // Names that `statements.rs` finds to be keywords where they stand.
    QuoteKeyword,
    Sig(Type),
    Type(Type),
    Register,
    Table,
}

#[derive(Clone, Copy, Debug)]
pub struct Lexeme {
    pub token: Token,
    pub span: Span,
}

const QUOTES: [char; 10] = ['\'', '"', '`', '‘', '’', '“', '”', '´', '＇', '＂'];

/// Stops early, with more than `most` tokens, in a file that has too many.
pub fn scan(source: &Source, most: usize, diagnostics: &mut Vec<Diagnostic>) -> Vec<Lexeme> {
    let mut scanner = Scanner { source, lexemes: Vec::new(), diagnostics };
    let mut lexer = Token::lexer(source.text());
    while let Some(token) = lexer.next()
        && scanner.lexemes.len() + scanner.diagnostics.len() <= most
    {
        let span = source.span_of(lexer.slice());
        let end = scanner.take(token, span);
        lexer.bump(end.saturating_sub(span.end as usize));
    }
    scanner.lexemes
}

struct Scanner<'a> {
    source: &'a Source,
    lexemes: Vec<Lexeme>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl<'a> Scanner<'a> {
    /// Deals with one token, and returns where scanning goes on.
    fn take(&mut self, token: Result<Token, ()>, span: Span) -> usize {
        match token {
            Ok(Token::Comment) => self.line_end(span),
            Ok(Token::LineComment) => self.c_comment("//", span, self.line_end(span)),
            Ok(Token::BlockComment) => {
                let close = self.rest(span).find("*/").map(|at| span.end as usize + at + 2);
                self.c_comment("/* */", span, close.unwrap_or(self.source.text().len()))
            }
            Ok(Token::ConflictMarker) => self.conflict(span),
            Ok(Token::Misspelt) => self.misspelt(span),
            Ok(Token::Text(_)) => self.quotation(span),
            Ok(Token::Number(_)) => {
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
        let error = Diagnostic::error(Mistake::CComment(style), span);
        self.diagnostics.push(error.help("start each line of a comment with `#`"));
        end
    }

    /// Reads the first side of a conflict and skips the second, which would repeat it.
    fn conflict(&mut self, span: Span) -> usize {
        let message = Mistake::MergeConflict.to_string();
        let opens = self.source.slice(span).starts_with('<');
        let is_open = !opens && self.diagnostics.iter().rev().take(100).any(|found| found.message == message);
        if !is_open {
            let help = "keep one version, and delete the `<<<<<<<`, `=======` and `>>>>>>>` lines";
            self.diagnostics.push(Diagnostic::error(message, span).help(help));
        }
        if is_open && !self.source.slice(span).starts_with('>') {
            let close = self.rest(span).find("\n>>>>>>>").map(|at| span.end as usize + at + 1);
            return close.unwrap_or(self.source.text().len());
        }
        self.line_end(span)
    }

    fn misspelt(&mut self, span: Span) -> usize {
        let found = self.source.slice(span).to_owned();
        let op = match found.as_str() {
            "===" => Infix::Eq,
            "=<" => Infix::Le,
            "=>" => Infix::Ge,
            _ => Infix::Ne,
        };
        self.diagnostics.push(Diagnostic::error(Mistake::Spelling { found, symbol: op.text() }, span));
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
            self.diagnostics.push(Diagnostic::error(Mistake::BadNumber(text.to_owned()), span).help(help));
            return 0;
        };
        if radix == 8 && value > 7 {
            let warning = Diagnostic::warning(Mistake::Octal { text: text.to_owned(), value }, span);
            self.diagnostics.push(warning.help("for a decimal number, leave out the leading 0"));
        }
        value
    }

    fn quotation(&mut self, open: Span) -> usize {
        let (start, rest) = (open.end as usize, self.rest(open));
        let line = &rest[..self.line_end(open) - start];
        let straight = self.source.slice(open) == "'";
        if straight && let Some(length) = line.find('\'').or_else(|| continued_quotation(rest)) {
            let inside = Span::new(start, start + length);
            return self.push(Token::Text(Some(inside)), Span { start: open.start, end: inside.end + 1 });
        }
        let includes_header = line.starts_with("#include");
        let close = if includes_header {
            line.rmatch_indices(QUOTES).next()
        } else {
            line.match_indices(QUOTES).next()
        };
        let Some((length, close)) = close else {
            let error = Diagnostic::error(Mistake::UnclosedQuote, open);
            self.diagnostics.push(error.help("end the C text with `'`"));
            return self.push(Token::Text(None), Span::new(open.start as usize, start + line.len()));
        };
        let whole = open.to(self.source.span_of(close));
        let mut error =
            Diagnostic::error(Mistake::WrongQuotes, whole).help(format!("write '{}'", &line[..length]));
        if !close.is_ascii() || !self.source.slice(open).is_ascii() {
            error = error.note("curly quotes come from a PDF, a word processor or an input method");
        }
        self.diagnostics.push(error);
        self.push(Token::Text(Some(Span::new(start, start + length))), whole)
    }

    fn stray(&mut self, span: Span) -> usize {
        let from = &self.source.text()[span.start as usize..self.line_end(span)];
        let twins: String = from.chars().map_while(ascii_twin).take(8).collect();
        let twins = twins.split_inclusive('#').next().unwrap_or_default();
        if twins.is_empty() || twins.contains(char::is_alphanumeric) {
            let word = from.split([' ', '\t', ';', ',', '(', ')', '{', '}']).next().unwrap_or(from);
            let error =
                Diagnostic::error(Mistake::Stray(word.chars().take(20).collect()), self.source.span_of(word));
            self.diagnostics.push(error.help(match from.chars().next() {
                Some('%') | Some('$') => "registers are named like `RRSP`, and numbers need no `$`",
                _ => "delete it, or put `#` before it if it is a comment",
            }));
            return self.push(Token::Garbage, self.source.span_of(from));
        }
        let found: String = from.chars().take(twins.len()).collect();
        let whole = self.source.span_of(&from[..found.len()]);
        self.diagnostics.push(
            Diagnostic::error(Mistake::LookAlike { found, ascii: twins.to_owned() }, whole)
                .note("such characters come from an input method, or from copying out of a PDF")
                .help(format!("type `{twins}` again with an English keyboard layout")),
        );
        // One half of `==` or `!=` may be plain ASCII, which is not worth a second message.
        let joins = |c: char| "=!<>&|".contains(c);
        let before = self.source.text()[..whole.start as usize].ends_with(joins);
        if twins.contains(joins) && (before || self.rest(whole).starts_with(joins)) {
            return self.push(Token::Garbage, whole);
        }
        for token in Token::lexer(twins) {
            match token {
                Ok(Token::Comment) => return self.line_end(span),
                Ok(Token::Name | Token::Text(_) | Token::Misspelt) | Err(()) => {
                    self.push(Token::Garbage, whole)
                }
                Ok(token) => self.push(token, whole),
            };
        }
        whole.end as usize
    }
}

/// The length of a quotation that goes on past its line, unless it more likely lacks its end.
fn continued_quotation(rest: &str) -> Option<usize> {
    let (inside, after) = rest.split_once('\'')?;
    let last_line = inside.rsplit('\n').next()?.trim_start();
    let swallows =
        ["wordsig", "intsig", "boolsig", "quote", "# ", "##"].iter().any(|s| last_line.starts_with(s));
    let ends_line = after.trim_start_matches([' ', '\t']).chars().next().is_none_or(|c| "\n#".contains(c));
    (ends_line && !swallows).then_some(inside.len())
}
