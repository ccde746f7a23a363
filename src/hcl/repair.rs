//! Says what a syntax error probably is, and how to mend the tokens so that parsing can go on.

use std::ops::Range;

use super::lexer::{Lexeme, Token};
use super::mistake::Mistake;
use crate::cexpr::Infix;
use crate::source::{Diagnostic, Source, Span, listed, nearest};

/// A statement that the grammar cannot follow past `tokens[at]`, which may be its end.
pub struct Stuck<'a> {
    pub source: &'a Source,
    pub tokens: &'a [Lexeme],
    pub at: usize,
    /// The grammar's names of the tokens that could come next, in double quotes.
    pub expected: &'a [String],
}

pub struct Mend {
    pub replace: Range<usize>,
    pub with: Vec<Lexeme>,
}

type Explanation = (Diagnostic, Option<Mend>);

fn closer(open: char) -> char {
    match open {
        '(' => ')',
        '[' => ']',
        _ => '}',
    }
}

impl Stuck<'_> {
    pub fn explain(&self) -> Explanation {
        if self.at == 0 || self.is_complete() {
            return self.outside_statement();
        }
        (self.in_heading())
            .or_else(|| self.wrong_operator())
            .or_else(|| self.missing_operand())
            .or_else(|| self.unbalanced())
            .or_else(|| self.wrong_separator())
            .unwrap_or_else(|| (self.unexpected(), None))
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
        self.tokens.get(index).map_or_else(|| self.gap(), |lexeme| lexeme.span)
    }

    /// Where a missing token belongs.
    fn gap(&self) -> Span {
        self.tokens[self.at - 1].span.after()
    }

    fn text(&self, index: usize) -> &str {
        self.source.slice(self.span(index))
    }

    fn described(&self) -> String {
        match self.found() {
            None => "the end of the statement".to_owned(),
            Some(Token::Text(_)) => "a quotation".to_owned(),
            Some(_) => format!("`{}`", self.text(self.at).chars().take(40).collect::<String>()),
        }
    }

    fn expects(&self, terminal: &str) -> bool {
        self.expected.iter().any(|name| name.trim_matches('"') == terminal)
    }

    /// The grammar's `expected` leaves out operators, because it has reduced before it gets stuck.
    fn follows_value(&self) -> bool {
        self.at > 2 && matches!(self.previous(), Token::Name | Token::Number(_) | Token::Close(_))
    }

    fn starts_value(&self) -> bool {
        matches!(self.found(), Some(Token::Name | Token::Number(_) | Token::Bang | Token::Open('(')))
    }

    fn on_new_line(&self) -> bool {
        self.source.line_of(self.span(self.at)) > self.source.line_of(self.gap())
    }

    /// The index and the character of the innermost bracket that is open here.
    fn enclosing(&self) -> Option<(usize, char)> {
        let mut open = Vec::new();
        for (index, lexeme) in self.tokens[..self.at].iter().enumerate() {
            match lexeme.token {
                Token::Open(bracket) => open.push((index, bracket)),
                Token::Close(_) => drop(open.pop()),
                _ => {}
            }
        }
        open.pop()
    }

    /// How many more of this bracket the statement opens than it closes.
    fn surplus(&self, open: char) -> isize {
        let count = |token| self.tokens.iter().filter(|lexeme| lexeme.token == token).count() as isize;
        count(Token::Open(open)) - count(Token::Close(closer(open)))
    }

    fn is_complete(&self) -> bool {
        let ends = matches!(self.previous(), Token::Semicolon | Token::Text(_))
            || (self.tokens[0].token, self.previous()) == (Token::Register, Token::Close('}'));
        ends && self.enclosing().is_none()
    }

    fn mend(&self, replace: Range<usize>, with: &[Token]) -> Option<Mend> {
        let span = if replace.is_empty() { self.gap() } else { self.span(replace.start) };
        Some(Mend { replace, with: with.iter().map(|&token| Lexeme { token, span }).collect() })
    }

    fn replace(
        &self,
        index: usize,
        with: &[Token],
        mistake: Mistake,
        help: impl Into<String>,
    ) -> Explanation {
        (Diagnostic::error(mistake, self.span(index)).help(help), self.mend(index..index + 1, with))
    }

    fn insert(&self, token: Token, what: &'static str, help: &str) -> Explanation {
        (
            Diagnostic::error(Mistake::Missing(what), self.gap()).help(help),
            self.mend(self.at..self.at, &[token]),
        )
    }

    fn give_up(&self, mistake: Mistake, help: impl Into<String>) -> Explanation {
        (Diagnostic::error(mistake, self.span(self.at)).help(help), None)
    }

    fn instead(&self, expected: &str) -> Mistake {
        Mistake::Unexpected { expected: expected.to_owned(), found: self.described() }
    }

    fn outside_statement(&self) -> Explanation {
        let (at, rest) = (self.at, self.at..self.tokens.len());
        match self.found() {
            Some(Token::Semicolon) if at > 0 => {
                let help = match self.previous() {
                    Token::Text(_) => "a declaration ends at its closing quote, with no `;`",
                    _ => "one `;` is enough",
                };
                self.replace(at, &[], Mistake::Surplus(self.described()), help)
            }
            Some(Token::AndAnd | Token::OrOr) if at > 0 => self.replace(
                at - 1,
                &[],
                Mistake::EarlySemicolon,
                "delete it, so that the next part counts too",
            ),
            Some(Token::Close(bracket)) if at > 0 => (
                Diagnostic::error(Mistake::Unopened(bracket), self.span(at)).help("delete it"),
                self.mend(rest, &[]),
            ),
            _ => {
                let keywords = ["word", "bool", "int", "wordsig", "boolsig", "intsig", "register", "table"];
                let is_arm = self.tokens[at..].iter().any(|lexeme| lexeme.token == Token::Colon)
                    && at > 1
                    && self.token(at - 2) == Some(Token::Close(']'));
                let error = Diagnostic::error(Mistake::NotAStatement(self.described()), self.span(at));
                let error = match keywords.iter().find(|keyword| self.text(at) == **keyword) {
                    Some(keyword) => error.help(format!("a name must follow `{keyword}`")),
                    None if is_arm => error.help("the `];` above ends its case; move this arm before it"),
                    None => error
                        .help("a definition starts with `bool` or `word`, and a comment with `#`")
                        .suggest(nearest(self.text(at), keywords)),
                };
                (error, (at > 0).then(|| self.mend(rest, &[])).flatten())
            }
        }
    }

    fn in_heading(&self) -> Option<Explanation> {
        let help = "a definition looks like `bool name = condition;`";
        Some(match (self.tokens[0].token, self.at, self.found()) {
            (Token::Type(_), 2, Some(Token::Comparison(Infix::Eq) | Token::Colon)) => {
                self.replace(2, &[Token::Assign], self.instead("`=`"), help)
            }
            (Token::Type(_), 2, Some(Token::Text(_))) => {
                self.give_up(self.instead("`=`"), format!("to declare a name, write `{}sig`", self.text(0)))
            }
            (Token::Type(_), 2, Some(Token::Open('[' | '('))) => self.insert(Token::Assign, "`=`", help),
            (Token::Type(_), 2, _) => self.give_up(self.instead("`=`"), help),
            (Token::Sig(_), ..) => self.give_up(
                self.instead("C text in single quotes"),
                "a declaration looks like `wordsig IIADDQ 'I_IADDQ'`; a definition starts with `word` or `bool`",
            ),
            (Token::Register, ..) => {
                (self.unexpected().help("a register looks like `register fD { guess : 1 = 0; }`"), None)
            }
            (Token::Table, ..) => (self.unexpected().help("a table looks like `table counters[64] : 2 = 0;`"), None),
            _ => return None,
        })
    }

    fn wrong_operator(&self) -> Option<Explanation> {
        let at = self.at;
        let doubled = |index: usize, op: Infix| {
            let token = if op == Infix::BitAnd { Token::AndAnd } else { Token::OrOr };
            self.replace(
                index,
                &[token],
                Mistake::SingleForDouble(op.text()),
                format!("write `{0}{0}`", op.text()),
            )
        };
        let spelt = |index: usize, token: Token, symbol: &'static str| {
            let mistake = Mistake::Spelling { found: self.text(index).to_owned(), symbol };
            (Diagnostic::error(mistake, self.span(index)), self.mend(index..index + 1, &[token]))
        };
        let opener =
            self.enclosing().and_then(|(index, open)| Some((open, self.token(index.checked_sub(1)?)?)));
        let word = |index: usize| self.text(index).to_ascii_lowercase();
        Some(match (self.previous(), self.found()?) {
            (Token::Bang, Token::Assign) => {
                self.give_up(self.instead("a condition"), "write `!=` with no space")
            }
            (_, Token::Assign) if self.follows_value() => {
                self.replace(at, &[Token::Comparison(Infix::Eq)], Mistake::AssignForEquals, "write `==`")
            }
            (Token::And(op) | Token::Or(op), Token::Bang) => doubled(at - 1, op),
            (Token::Close('}'), Token::And(op) | Token::Or(op)) => doubled(at, op),
            (_, Token::Product(Infix::Rem)) if !self.follows_value() => self.give_up(
                self.instead("a value"),
                "a register's id is a constant such as `RRSP`, with no `%`",
            ),
            (_, Token::Colon) if opener.is_some_and(|(open, before)| open == '{' && before != Token::In) => {
                self.give_up(Mistake::CaseInBraces, "write `[ condition : value; ... ]`")
            }
            (Token::Number(_), Token::Colon) if opener == Some(('[', Token::Name)) => {
                self.give_up(self.instead("`..`"), "bits 0 to 3 of `x` are `x[0..4]`")
            }
            (_, Token::Question) => {
                self.give_up(Mistake::Ternary, "write a case: `[ condition : a; 1 : b; ]`")
            }
            _ if self.token(at + 1) == Some(Token::In) && matches!(word(at).as_str(), "!" | "not") => {
                self.give_up(Mistake::NotIn, "put `!` before the whole test: `!(x in { A, B })`")
            }
            (Token::In, _) => self.give_up(Mistake::SetWithoutBraces, "write `x in { A, B }`"),
            (_, Token::Name) if word(at) == "and" => spelt(at, Token::AndAnd, "&&"),
            (_, Token::Name) if word(at) == "or" => spelt(at, Token::OrOr, "||"),
            (_, Token::Name) if word(at) == "in" => spelt(at, Token::In, "in"),
            (Token::Name, _) if word(at - 1) == "not" => spelt(at - 1, Token::Bang, "!"),
            (Token::Name, Token::Open('{')) => self.insert(Token::In, "`in`", "write `x in { A, B }`"),
            _ => return None,
        })
    }

    fn missing_operand(&self) -> Option<Explanation> {
        if !self.expects("number") {
            return None;
        }
        let (at, help) = (self.at, "delete it, or add the condition that is missing");
        Some(match (self.previous(), self.found()) {
            (Token::AndAnd | Token::OrOr, _) => {
                self.replace(at - 1, &[], Mistake::Dangling(self.text(at - 1).into()), help)
            }
            (_, Some(Token::AndAnd | Token::OrOr)) => {
                self.replace(at, &[], Mistake::Leading(self.text(at).into()), help)
            }
            (Token::Comma, Some(Token::Close('}') | Token::Comma)) => self.replace(
                at - 1,
                &[],
                Mistake::Surplus("this `,`".into()),
                "commas go only between members",
            ),
            (Token::Open('{'), Some(Token::Close('}'))) => {
                self.give_up(self.instead("a member"), "a set cannot be empty; for \"never\", write `0`")
            }
            (Token::Open('['), Some(Token::Close(']'))) => {
                self.give_up(self.instead("an arm"), "a case needs at least one `condition : value;`")
            }
            (Token::Comparison(_), Some(Token::In)) => {
                self.replace(at - 1, &[], Mistake::ComparisonAndIn("=="), "write `x in { A, B }`")
            }
            _ => return None,
        })
    }

    fn unbalanced(&self) -> Option<Explanation> {
        let at = self.at;
        let enclosing = self.enclosing().filter(|&(_, open)| self.surplus(open) > 0);
        let stray = match self.found() {
            Some(Token::Close(close)) => {
                "([{".chars().any(|open| closer(open) == close && self.surplus(open) < 0)
            }
            _ => false,
        };
        match (enclosing, self.found()) {
            (Some((index, open)), Some(Token::Close(_))) if stray => {
                let close = closer(open);
                let error = Diagnostic::error(self.instead(&format!("`{close}`")), self.span(at));
                Some((
                    error.related(self.span(index), "to close this"),
                    self.mend(at..at + 1, &[Token::Close(close)]),
                ))
            }
            (None, Some(Token::Close(close))) if stray => {
                Some(self.replace(at, &[], Mistake::Unopened(close), "delete it, or add the opening bracket"))
            }
            (
                Some((index, open)),
                None | Some(Token::Semicolon | Token::Colon | Token::Close(_) | Token::AndAnd | Token::OrOr),
            ) if self.expects(&closer(open).to_string()) => {
                let mut tokens = vec![Token::Close(closer(open))];
                tokens.extend(self.found().is_none().then_some(Token::Semicolon));
                let wanted = format!("{}{}", closer(open), if tokens.len() > 1 { ";" } else { "" });
                let error = Diagnostic::error(Mistake::Unclosed(open), self.span(index))
                    .related(self.gap(), format!("`{wanted}` is expected by here"));
                Some((error, self.mend(at..at, &tokens)))
            }
            (None, Some(Token::Colon)) if self.enclosing().is_none() => {
                Some(self.give_up(self.instead("`;`"), "the arms of a case go between `[` and `]`"))
            }
            _ => None,
        }
    }

    fn wrong_separator(&self) -> Option<Explanation> {
        let at = self.at;
        let (arm_help, set_help) =
            ("each arm of a case is `condition : value;`", "commas separate a set's members");
        let inside = self.enclosing().map(|(_, open)| open);
        let ends_value = self.expects(";");
        Some(match (inside, self.found()) {
            (None, None) if ends_value => self.insert(Token::Semicolon, "`;`", "a definition ends with `;`"),
            (Some('{'), Some(Token::Semicolon)) => {
                self.replace(at, &[Token::Comma], self.instead("`,`"), set_help)
            }
            (Some('{'), _) if self.starts_value() => self.insert(Token::Comma, "`,`", set_help),
            (Some('['), Some(Token::Semicolon)) if self.previous() == Token::Semicolon => {
                self.replace(at, &[], Mistake::Surplus(self.described()), "one `;` is enough")
            }
            (Some('['), Some(Token::Semicolon | Token::Close(']'))) if self.expects(":") => {
                self.give_up(self.instead("`:`"), format!("{arm_help} and the default is `1 : value;`"))
            }
            (Some('['), Some(Token::Comma | Token::Colon)) if ends_value => {
                self.replace(at, &[Token::Semicolon], self.instead("`;`"), arm_help)
            }
            (Some('['), found) if ends_value && (self.starts_value() || found == Some(Token::Close(']'))) => {
                self.insert(Token::Semicolon, "`;`", arm_help)
            }
            (Some('['), _) if self.expects(":") && self.token(at + 1) == Some(Token::Semicolon) => {
                self.insert(Token::Colon, "`:`", arm_help)
            }
            (None, Some(Token::Name)) if self.on_new_line() && self.token(at + 1) == Some(Token::Name) => {
                self.insert(Token::Semicolon, "`;`", "a definition ends with `;`")
            }
            _ if self.starts_value() && self.follows_value() => {
                self.insert(Token::AndAnd, "operator", "join two conditions with `&&` or `||`")
            }
            _ => return None,
        })
    }

    fn unexpected(&self) -> Diagnostic {
        let expected = if self.expects("number") {
            "a value".to_owned()
        } else {
            let marks = ["=", ":", ";", ",", ")", "]", "{", "}", "["].into_iter();
            let marks = marks.filter(|mark| self.expects(mark) && !(*mark == "[" && self.follows_value()));
            let words = [(self.follows_value(), "an operator"), (self.expects("name"), "a name")]
                .into_iter()
                .filter(|word| word.0);
            listed(marks.map(|mark| format!("`{mark}`")).chain(words.map(|word| word.1.to_owned())), "or")
        };
        Diagnostic::error(self.instead(&expected), self.span(self.at))
    }
}
