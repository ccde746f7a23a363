//! Says what a syntax error probably is, and how to mend the tokens so that parsing can go on.

mod operators;
mod punctuation;
mod statement;

use std::ops::Range;

use super::mistake::Mistake;
use super::token::{Lexeme, Token};
use crate::source::{Diagnostic, Source, Span, listed};

/// A statement that the grammar cannot follow past `tokens[at]`, which may be its end.
pub struct SyntaxError<'a> {
    pub source: &'a Source,
    pub tokens: &'a [Lexeme],
    pub at: usize,
    /// The grammar's names of the tokens that could come next, in double quotes.
    pub expected: Vec<String>,
}

pub struct Mend {
    pub replace: Range<usize>,
    pub with: Vec<Lexeme>,
}

pub struct Explanation {
    pub diagnostic: Diagnostic,
    /// Absent if there is no good guess at what was meant.
    pub mend: Option<Mend>,
}

impl Explanation {
    fn without_mend(diagnostic: Diagnostic) -> Self {
        Self {
            diagnostic,
            mend: None,
        }
    }
}

/// An opening bracket, and its place among the tokens.
#[derive(Clone, Copy)]
struct Bracket {
    index: usize,
    open: char,
}

impl SyntaxError<'_> {
    pub fn explain(&self) -> Explanation {
        if self.at == 0 || self.is_complete() {
            return self.outside_statement();
        }
        self.in_heading()
            .or_else(|| self.wrong_operator())
            .or_else(|| self.missing_operand())
            .or_else(|| self.unbalanced())
            .or_else(|| self.wrong_separator())
            .unwrap_or_else(|| Explanation::without_mend(self.unexpected()))
    }

    fn token(&self, index: usize) -> Option<Token> {
        self.tokens.get(index).map(|lexeme| lexeme.token)
    }

    fn found(&self) -> Option<Token> {
        self.token(self.at)
    }

    fn previous(&self) -> Token {
        self.tokens[self.at - 1].token
    }

    fn span(&self, index: usize) -> Span {
        match self.tokens.get(index) {
            Some(lexeme) => lexeme.span,
            None => self.gap(),
        }
    }

    /// Where a missing token belongs.
    fn gap(&self) -> Span {
        self.tokens[self.at - 1].span.after()
    }

    fn text(&self, index: usize) -> &str {
        self.source.slice(self.span(index))
    }

    fn found_in_words(&self) -> String {
        match self.found() {
            None => "the end of the statement".to_owned(),
            Some(Token::Text(_)) => "a quotation".to_owned(),
            Some(_) => format!(
                "`{}`",
                self.text(self.at).chars().take(40).collect::<String>()
            ),
        }
    }

    fn expects(&self, terminal: &str) -> bool {
        self.expected
            .iter()
            .any(|name| name.trim_matches('"') == terminal)
    }

    /// The grammar's `expected` leaves out operators, because it has reduced before it gets stuck.
    fn follows_value(&self) -> bool {
        self.at > 2
            && matches!(
                self.previous(),
                Token::Name | Token::Number(_) | Token::Close(_)
            )
    }

    fn starts_value(&self) -> bool {
        matches!(
            self.found(),
            Some(Token::Name | Token::Number(_) | Token::Bang | Token::Open('('))
        )
    }

    fn is_on_new_line(&self) -> bool {
        self.source.line_of(self.span(self.at)) > self.source.line_of(self.gap())
    }

    /// The innermost bracket that is open here.
    fn enclosing(&self) -> Option<Bracket> {
        let mut brackets = Vec::new();
        for (index, lexeme) in self.tokens[..self.at].iter().enumerate() {
            match lexeme.token {
                Token::Open(open) => brackets.push(Bracket { index, open }),
                Token::Close(_) => {
                    brackets.pop();
                }
                _ => {}
            }
        }
        brackets.pop()
    }

    /// Whether the tokens before the error are a whole statement.
    fn is_complete(&self) -> bool {
        let has_ended = match self.previous() {
            Token::Semicolon | Token::Text(_) => true,
            Token::Close('}') => self.tokens[0].token == Token::Register,
            _ => false,
        };
        has_ended && self.enclosing().is_none()
    }

    fn mended(
        &self,
        mut diagnostic: Diagnostic,
        replace: Range<usize>,
        with: &[Token],
    ) -> Explanation {
        let span = if replace.is_empty() {
            self.gap()
        } else {
            self.span(replace.start)
        };
        let text: Option<String> = with.iter().map(|token| token.spelling()).collect();
        // To delete a whole stretch lets parsing go on, but is no fix.
        if let Some(text) = text.filter(|_| replace.len() <= 1 && diagnostic.fix.is_none()) {
            let is_infix = replace.is_empty() && !text.starts_with([';', ',', ')', ']']);
            let space = if is_infix { " " } else { "" };
            diagnostic = diagnostic.fix(span, format!("{space}{text}"));
        }
        let with = with.iter().map(|&token| Lexeme { token, span }).collect();
        Explanation {
            diagnostic,
            mend: Some(Mend { replace, with }),
        }
    }

    fn replace(&self, index: usize, with: Token, mistake: Mistake, help: &str) -> Explanation {
        let error = Diagnostic::error(mistake, self.span(index)).help(help);
        self.mended(error, index..index + 1, &[with])
    }

    fn delete(&self, index: usize, mistake: Mistake, help: &str) -> Explanation {
        let error = Diagnostic::error(mistake, self.span(index)).help(help);
        self.mended(error, index..index + 1, &[])
    }

    fn insert(&self, token: Token, what: &'static str, help: &str) -> Explanation {
        let error = Diagnostic::error(Mistake::Missing(what), self.gap()).help(help);
        self.mended(error, self.at..self.at, &[token])
    }

    fn give_up(&self, mistake: Mistake, help: &str) -> Explanation {
        Explanation::without_mend(Diagnostic::error(mistake, self.span(self.at)).help(help))
    }

    fn instead_of(&self, expected: &str) -> Mistake {
        Mistake::Unexpected {
            expected: expected.to_owned(),
            found: self.found_in_words(),
        }
    }

    /// Lists what could have come, when nothing better is known.
    fn unexpected(&self) -> Diagnostic {
        if self.expects("number") {
            return Diagnostic::error(self.instead_of("a value"), self.span(self.at));
        }
        let mut choices = Vec::new();
        for mark in ["=", ":", ";", ",", ")", "]", "{", "}", "["] {
            let is_operator = mark == "[" && self.follows_value();
            if self.expects(mark) && !is_operator {
                choices.push(format!("`{mark}`"));
            }
        }
        if self.follows_value() {
            choices.push("an operator".to_owned());
        }
        if self.expects("name") {
            choices.push("a name".to_owned());
        }
        Diagnostic::error(self.instead_of(&listed(choices, "or")), self.span(self.at))
    }
}
