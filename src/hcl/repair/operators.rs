//! Operators from other languages, and operators that lack an operand.

use super::{Explanation, SyntaxError};
use crate::cexpr::Infix;
use crate::hcl::mistake::Mistake;
use crate::hcl::token::Token;
use crate::source::Diagnostic;

const HOW_TO_TEST_A_SET: &str = "write `x in { A, B }`";

impl SyntaxError<'_> {
    pub(super) fn wrong_operator(&self) -> Option<Explanation> {
        let found = self.found()?;
        self.wrong_symbol(found).or_else(|| self.wrong_word(found))
    }

    fn wrong_symbol(&self, found: Token) -> Option<Explanation> {
        let explanation = match (self.previous(), found) {
            (Token::Bang, Token::Assign) => {
                self.give_up(self.instead_of("a condition"), "write `!=` with no space")
            }
            (_, Token::Assign) if self.follows_value() => self.replace(
                self.at,
                Token::Comparison(Infix::Eq),
                Mistake::AssignForEquals,
                "write `==`",
            ),
            (Token::And(op) | Token::Or(op), Token::Bang) => self.double(self.at - 1, op),
            (Token::Close('}'), Token::And(op) | Token::Or(op)) => self.double(self.at, op),
            (_, Token::Product(Infix::Rem)) if !self.follows_value() => {
                let help = "a register's id is a constant such as `RRSP`, with no `%`";
                self.give_up(self.instead_of("a value"), help)
            }
            (_, Token::Colon)
                if self
                    .token_before('{')
                    .is_some_and(|token| token != Token::In) =>
            {
                self.give_up(Mistake::CaseInBraces, "write `[ condition : value; ... ]`")
            }
            (Token::Number(_), Token::Colon) if self.token_before('[') == Some(Token::Name) => {
                self.give_up(self.instead_of("`..`"), "bits 0 to 3 of `x` are `x[0..4]`")
            }
            (_, Token::Question) => self.give_up(
                Mistake::Ternary,
                "write a case: `[ condition : a; 1 : b; ]`",
            ),
            _ => return None,
        };
        Some(explanation)
    }

    /// Slips with `in`, and operators written as words.
    fn wrong_word(&self, found: Token) -> Option<Explanation> {
        let at = self.at;
        let is_written = |index: usize, text: &str| self.text(index).eq_ignore_ascii_case(text);
        let is_negation = is_written(at, "!") || is_written(at, "not");
        let explanation = match (self.previous(), found) {
            _ if is_negation && self.token(at + 1) == Some(Token::In) => self.give_up(
                Mistake::NotIn,
                "put `!` before the whole test: `!(x in { A, B })`",
            ),
            (Token::In, _) => self.give_up(Mistake::SetWithoutBraces, HOW_TO_TEST_A_SET),
            (_, Token::Name) if is_written(at, "and") => self.respell(at, Token::AndAnd, "&&"),
            (_, Token::Name) if is_written(at, "or") => self.respell(at, Token::OrOr, "||"),
            (_, Token::Name) if is_written(at, "in") => self.respell(at, Token::In, "in"),
            (Token::Name, _) if is_written(at - 1, "not") => self.respell(at - 1, Token::Bang, "!"),
            (Token::Name, Token::Open('{')) => self.insert(Token::In, "`in`", HOW_TO_TEST_A_SET),
            _ => return None,
        };
        Some(explanation)
    }

    /// The token before the innermost open bracket, if that is `open`.
    fn token_before(&self, open: char) -> Option<Token> {
        let bracket = self.enclosing().filter(|bracket| bracket.open == open)?;
        self.token(bracket.index.checked_sub(1)?)
    }

    /// Makes `&` into `&&`, or `|` into `||`.
    fn double(&self, index: usize, op: Infix) -> Explanation {
        let token = if op == Infix::BitAnd {
            Token::AndAnd
        } else {
            Token::OrOr
        };
        let help = format!("write `{0}{0}`", op.text());
        self.replace(index, token, Mistake::SingleForDouble(op.text()), &help)
    }

    fn respell(&self, index: usize, token: Token, symbol: &'static str) -> Explanation {
        let mistake = Mistake::Spelling {
            found: self.text(index).to_owned(),
            symbol,
        };
        self.mended(
            Diagnostic::error(mistake, self.span(index)),
            index..index + 1,
            &[token],
        )
    }

    pub(super) fn missing_operand(&self) -> Option<Explanation> {
        if !self.expects("number") {
            return None;
        }
        let at = self.at;
        let help = "delete it, or add the condition that is missing";
        let explanation = match (self.previous(), self.found()) {
            (Token::AndAnd | Token::OrOr, _) => {
                self.delete(at - 1, Mistake::Dangling(self.text(at - 1).into()), help)
            }
            (_, Some(Token::AndAnd | Token::OrOr)) => {
                self.delete(at, Mistake::Leading(self.text(at).into()), help)
            }
            (Token::Comma, Some(Token::Close('}') | Token::Comma)) => self.delete(
                at - 1,
                Mistake::Surplus("this `,`".into()),
                "commas go only between members",
            ),
            (Token::Open('{'), Some(Token::Close('}'))) => self.give_up(
                self.instead_of("a member"),
                "a set cannot be empty; for \"never\", write `0`",
            ),
            (Token::Open('['), Some(Token::Close(']'))) => self.give_up(
                self.instead_of("an arm"),
                "a case needs at least one `condition : value;`",
            ),
            (Token::Comparison(_), Some(Token::In)) => {
                self.delete(at - 1, Mistake::ComparisonAndIn("=="), HOW_TO_TEST_A_SET)
            }
            _ => return None,
        };
        Some(explanation)
    }
}
