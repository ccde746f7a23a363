//! Cuts a line of assembly into tokens.

use logos::Logos;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t$]+")]
pub enum TokenClass {
    #[regex(r"[A-Za-z_.][A-Za-z0-9_.]*")]
    Name,
    #[regex(r"-?([0-9]+|0[xX][0-9a-fA-F]+)")]
    Number,
    #[regex("%[A-Za-z0-9]*")]
    Register,
    #[regex("[(),:]")]
    Punctuation,
    Stray,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub class: TokenClass,
    pub text: &'a str,
}

pub fn without_comment(line: &str) -> &str {
    let starts = ["#", "//", "/*"]
        .into_iter()
        .filter_map(|marker| line.find(marker));
    &line[..starts.min().unwrap_or(line.len())]
}

pub fn strip_hex_prefix(text: &str) -> Option<&str> {
    text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"))
}

/// A line of assembly, less its comment.
pub struct Statement<'a> {
    pub labels: Vec<&'a str>,
    /// The tokens after the labels: an instruction or directive, and its operands.
    pub code: Vec<Token<'a>>,
}

impl<'a> Statement<'a> {
    pub fn read(line: &'a str) -> Self {
        let tokens = tokens(without_comment(line));
        let mut labels = Vec::new();
        let mut rest = &tokens[..];
        while let [name, colon, after @ ..] = rest
            && name.class == TokenClass::Name
            && colon.text == ":"
        {
            labels.push(name.text);
            rest = after;
        }
        let mut code = rest.to_vec();
        if let Some(parts) = code.first().and_then(split_directive) {
            code.splice(..1, parts);
        }
        Self { labels, code }
    }

    pub fn is_empty(&self) -> bool {
        self.labels.is_empty() && self.code.is_empty()
    }

    /// Or the directive, or whatever else comes first after the labels.
    pub fn mnemonic(&self) -> Option<&'a str> {
        self.code.first().map(|token| token.text)
    }

    pub fn is_directive(&self) -> bool {
        self.mnemonic().is_some_and(|name| name.starts_with('.'))
    }

    /// The first text that is no token of assembly.
    pub fn stray(&self) -> Option<&'a str> {
        let stray = self
            .code
            .iter()
            .find(|token| token.class == TokenClass::Stray)?;
        Some(stray.text)
    }
}

fn tokens(text: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    for (class, range) in TokenClass::lexer(text).spanned() {
        tokens.push(Token {
            class: class.unwrap_or(TokenClass::Stray),
            text: &text[range],
        });
    }
    tokens
}

/// `yas` needs no space in `.pos0x100`, which the lexer takes for one name.
fn split_directive<'a>(token: &Token<'a>) -> Option<[Token<'a>; 2]> {
    if !token.text.starts_with('.') {
        return None;
    }
    let first_digit = token.text.find(|c: char| c.is_ascii_digit())?;
    let (name, digits) = token.text.split_at(first_digit);
    let directive = Token {
        class: TokenClass::Name,
        text: name,
    };
    match tokens(digits)[..] {
        [number] if number.class == TokenClass::Number => Some([directive, number]),
        _ => None,
    }
}
