//! Errors before a statement's body, and after its end.

use super::{Explanation, SyntaxError};
use crate::cexpr::Infix;
use crate::hcl::mistake::Mistake;
use crate::hcl::token::Token;
use crate::source::{Diagnostic, nearest};

const KEYWORDS: [&str; 8] = [
    "word", "bool", "int", "wordsig", "boolsig", "intsig", "register", "table",
];

impl SyntaxError<'_> {
    pub(super) fn outside_statement(&self) -> Explanation {
        let at = self.at;
        if at == 0 {
            return Explanation::without_mend(self.not_a_statement());
        }
        let rest = at..self.tokens.len();
        match self.found() {
            Some(Token::Semicolon) => {
                let help = match self.previous() {
                    Token::Text(_) => "a declaration ends at its closing quote, with no `;`",
                    _ => "one `;` is enough",
                };
                self.delete(at, Mistake::Surplus(self.found_in_words()), help)
            }
            Some(Token::AndAnd | Token::OrOr) => self.delete(
                at - 1,
                Mistake::EarlySemicolon,
                "delete it, so that the next part counts too",
            ),
            Some(Token::Close(bracket)) => {
                let error = Diagnostic::error(Mistake::Unopened(bracket), self.span(at));
                self.mended(error.help("delete it"), rest, &[])
            }
            _ => self.mended(self.not_a_statement(), rest, &[]),
        }
    }

    fn not_a_statement(&self) -> Diagnostic {
        let text = self.text(self.at);
        let follows_case = self.at > 1 && self.token(self.at - 2) == Some(Token::Close(']'));
        let has_colon = self.tokens[self.at..]
            .iter()
            .any(|lexeme| lexeme.token == Token::Colon);
        let error = Diagnostic::error(
            Mistake::NotAStatement(self.found_in_words()),
            self.span(self.at),
        );
        if KEYWORDS.contains(&text) {
            error.help(format!("a name must follow `{text}`"))
        } else if follows_case && has_colon {
            error.help("the `];` above ends its case; move this arm before it")
        } else {
            error
                .help("a definition starts with `bool` or `word`, and a comment with `#`")
                .suggest(nearest(text, KEYWORDS))
        }
    }

    pub(super) fn in_heading(&self) -> Option<Explanation> {
        let explanation = match self.tokens[0].token {
            Token::Type(_) if self.at == 2 => self.after_defined_name(),
            Token::Sig(_) => {
                let help = "a declaration looks like `wordsig IIADDQ 'I_IADDQ'`; \
                            a definition starts with `word` or `bool`";
                self.give_up(self.instead_of("C text in single quotes"), help)
            }
            Token::Register => {
                let help = "a register looks like `register fD { guess : 1 = 0; }`";
                Explanation::without_mend(self.unexpected().help(help))
            }
            Token::Table => {
                let help = "a table looks like `table counters[64] : 2 = 0;`";
                Explanation::without_mend(self.unexpected().help(help))
            }
            _ => return None,
        };
        Some(explanation)
    }

    fn after_defined_name(&self) -> Explanation {
        let help = "a definition looks like `bool name = condition;`";
        let mistake = self.instead_of("`=`");
        match self.found() {
            Some(Token::Comparison(Infix::Eq) | Token::Colon) => {
                self.replace(self.at, Token::Assign, mistake, help)
            }
            Some(Token::Text(_)) => self.give_up(
                mistake,
                &format!("to declare a name, write `{}sig`", self.text(0)),
            ),
            Some(Token::Open('[' | '(')) => self.insert(Token::Assign, "`=`", help),
            _ => self.give_up(mistake, help),
        }
    }
}
