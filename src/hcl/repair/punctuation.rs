//! Brackets that do not match, and separators that are wrong or missing.

use super::{Bracket, Explanation, SyntaxError};
use crate::hcl::mistake::Mistake;
use crate::hcl::token::Token;
use crate::source::Diagnostic;

fn closer(open: char) -> char {
    match open {
        '(' => ')',
        '[' => ']',
        _ => '}',
    }
}

impl SyntaxError<'_> {
    pub(super) fn unbalanced(&self) -> Option<Explanation> {
        let enclosing = self.enclosing();
        let unclosed = enclosing.filter(|bracket| self.balance(bracket.open) > 0);
        if let Some(Token::Close(close)) = self.found()
            && self.is_closed_too_often(close)
        {
            let help = "delete it, or add the opening bracket";
            return match unclosed {
                Some(bracket) => Some(self.wrong_closer(bracket)),
                None => Some(self.delete(self.at, Mistake::Unopened(close), help)),
            };
        }
        if let Some(bracket) = unclosed
            && self.could_follow_closer()
            && self.expects(&closer(bracket.open).to_string())
        {
            return Some(self.missing_closer(bracket));
        }
        if enclosing.is_none() && self.found() == Some(Token::Colon) {
            return Some(self.give_up(
                self.instead_of("`;`"),
                "the arms of a case go between `[` and `]`",
            ));
        }
        None
    }

    /// How many more of this bracket the statement opens than it closes.
    fn balance(&self, open: char) -> isize {
        let count = |token| {
            self.tokens
                .iter()
                .filter(|lexeme| lexeme.token == token)
                .count() as isize
        };
        count(Token::Open(open)) - count(Token::Close(closer(open)))
    }

    fn is_closed_too_often(&self, close: char) -> bool {
        ['(', '[', '{']
            .into_iter()
            .any(|open| closer(open) == close && self.balance(open) < 0)
    }

    fn could_follow_closer(&self) -> bool {
        matches!(
            self.found(),
            None | Some(
                Token::Semicolon | Token::Colon | Token::Close(_) | Token::AndAnd | Token::OrOr
            )
        )
    }

    fn wrong_closer(&self, bracket: Bracket) -> Explanation {
        let close = closer(bracket.open);
        let error = Diagnostic::error(self.instead_of(&format!("`{close}`")), self.span(self.at))
            .related(self.span(bracket.index), "to close this");
        self.mended(error, self.at..self.at + 1, &[Token::Close(close)])
    }

    fn missing_closer(&self, bracket: Bracket) -> Explanation {
        let close = closer(bracket.open);
        let mut tokens = vec![Token::Close(close)];
        let mut text = close.to_string();
        if self.found().is_none() {
            tokens.push(Token::Semicolon);
            text.push(';');
        }
        let error = Diagnostic::error(Mistake::Unclosed(bracket.open), self.span(bracket.index))
            .related(self.gap(), format!("`{text}` is expected by here"));
        self.mended(error, self.at..self.at, &tokens)
    }

    pub(super) fn wrong_separator(&self) -> Option<Explanation> {
        let explanation = match self.enclosing().map(|bracket| bracket.open) {
            None => self.missing_final_semicolon(),
            Some('{') => self.wrong_separator_in_set(),
            Some('[') => self.wrong_separator_in_case(),
            Some(_) => None,
        };
        if explanation.is_none() && self.starts_value() && self.follows_value() {
            return Some(self.insert(
                Token::AndAnd,
                "operator",
                "join two conditions with `&&` or `||`",
            ));
        }
        explanation
    }

    fn missing_final_semicolon(&self) -> Option<Explanation> {
        let has_ended = match self.found() {
            None => self.expects(";"),
            // Two names at the start of a line are likely a statement with a misspelt keyword.
            Some(Token::Name) => {
                self.is_on_new_line() && self.token(self.at + 1) == Some(Token::Name)
            }
            Some(_) => false,
        };
        if !has_ended {
            return None;
        }
        Some(self.insert(Token::Semicolon, "`;`", "a definition ends with `;`"))
    }

    fn wrong_separator_in_set(&self) -> Option<Explanation> {
        let help = "commas separate a set's members";
        if self.found() == Some(Token::Semicolon) {
            Some(self.replace(self.at, Token::Comma, self.instead_of("`,`"), help))
        } else if self.starts_value() {
            Some(self.insert(Token::Comma, "`,`", help))
        } else {
            None
        }
    }

    fn wrong_separator_in_case(&self) -> Option<Explanation> {
        let help = "each arm of a case is `condition : value;`";
        let is_after_condition = self.expects(":");
        let is_after_value = self.expects(";");
        let explanation = match self.found() {
            Some(Token::Semicolon) if self.previous() == Token::Semicolon => self.delete(
                self.at,
                Mistake::Surplus(self.found_in_words()),
                "one `;` is enough",
            ),
            Some(Token::Semicolon | Token::Close(']')) if is_after_condition => self.give_up(
                self.instead_of("`:`"),
                &format!("{help} and the default is `1 : value;`"),
            ),
            Some(Token::Comma | Token::Colon) if is_after_value => {
                self.replace(self.at, Token::Semicolon, self.instead_of("`;`"), help)
            }
            found
                if is_after_value && (self.starts_value() || found == Some(Token::Close(']'))) =>
            {
                self.insert(Token::Semicolon, "`;`", help)
            }
            _ if is_after_condition && self.token(self.at + 1) == Some(Token::Semicolon) => {
                self.insert(Token::Colon, "`:`", help)
            }
            _ => return None,
        };
        Some(explanation)
    }
}
