//! Cuts the tokens into statements. A word is a keyword only where a name could not stand, so
//! `int`, `word`, `register` and `table` stay usable as names.

use super::Language;
use super::ast::{Module, Type};
use super::mistake::Mistake;
use super::token::{Lexeme, Token};
use crate::source::{Diagnostic, Source, Span, nearest};

const DECLARING: [&str; 3] = ["wordsig", "boolsig", "intsig"];
const DEFINING: [&str; 3] = ["word", "bool", "int"];

fn keyword(text: &str) -> Option<Token> {
    match text {
        "boolsig" => Some(Token::Sig(Type::Bool)),
        "wordsig" | "intsig" => Some(Token::Sig(Type::Word)),
        "bool" => Some(Token::Type(Type::Bool)),
        "word" | "int" => Some(Token::Type(Type::Word)),
        "register" => Some(Token::Register),
        "table" => Some(Token::Table),
        _ => None,
    }
}

pub fn split(
    source: &Source,
    lexemes: &[Lexeme],
    module: &mut Module,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Vec<Lexeme>> {
    let mut splitter = Splitter {
        source,
        module,
        diagnostics,
        statements: Vec::new(),
        depth: 0,
    };
    for (index, &lexeme) in lexemes.iter().enumerate() {
        match splitter.statement_start(lexeme, &lexemes[index + 1..]) {
            Start::No => splitter.continue_statement(lexeme),
            Start::Keyword(token) => splitter.begin_statement(token, lexeme.span),
            Start::NameWithoutType => {
                splitter.begin_statement(Token::Type(Type::Either), lexeme.span);
                splitter.continue_statement(lexeme);
            }
        }
    }
    splitter.statements
}

/// Whether a token starts a statement, and how.
enum Start {
    No,
    /// It is this keyword, or was meant to be.
    Keyword(Token),
    /// `name = ...`
    NameWithoutType,
}

struct Splitter<'a> {
    source: &'a Source,
    module: &'a mut Module,
    diagnostics: &'a mut Vec<Diagnostic>,
    statements: Vec<Vec<Lexeme>>,
    /// How many brackets are open in the last statement.
    depth: usize,
}

impl Splitter<'_> {
    fn begin_statement(&mut self, token: Token, span: Span) {
        self.statements.push(vec![Lexeme { token, span }]);
        self.depth = 0;
    }

    fn continue_statement(&mut self, lexeme: Lexeme) {
        match lexeme.token {
            Token::Open(_) => self.depth += 1,
            Token::Close(_) => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        match self.statements.last_mut() {
            Some(statement) => statement.push(lexeme),
            None => self.statements.push(vec![lexeme]),
        }
    }

    fn is_between_statements(&self) -> bool {
        let Some(previous) = self
            .statements
            .last()
            .and_then(|statement| statement.last())
        else {
            return true;
        };
        self.depth == 0 && matches!(previous.token, Token::Semicolon | Token::Text(_))
    }

    fn follows_keyword(&self) -> bool {
        self.statements
            .last()
            .is_some_and(|last| last.len() == 1 && last[0].token != Token::Name)
    }

    fn starts_with_keyword_and_name(&self, lexemes: &[Lexeme]) -> bool {
        let [first, second, ..] = lexemes else {
            return false;
        };
        first.token == Token::Name
            && second.token == Token::Name
            && keyword(self.source.slice(first.span)).is_some()
    }

    fn statement_start(&mut self, lexeme: Lexeme, rest: &[Lexeme]) -> Start {
        if lexeme.token != Token::Name
            || self.follows_keyword()
            || self.starts_with_keyword_and_name(rest)
        {
            return Start::No;
        }
        let text = self.source.slice(lexeme.span);
        let next = rest.first().map(|next| next.token);
        let after_next = rest.get(1).map(|after_next| after_next.token);
        match (keyword(text), next) {
            (Some(Token::Sig(ty)), Some(Token::Name)) if after_next == Some(Token::Assign) => {
                let error =
                    Diagnostic::error(Mistake::DeclarationDefines(text.to_owned()), lexeme.span);
                self.diagnostics
                    .push(error.help(format!("write `{}`", text.trim_end_matches("sig"))));
                Start::Keyword(Token::Type(ty))
            }
            (Some(keyword), Some(Token::Name)) => {
                self.module.int_keywords += usize::from(text.starts_with("int"));
                self.module.word_keywords += usize::from(text.starts_with("word"));
                Start::Keyword(keyword)
            }
            (_, Some(Token::Text(_))) if text == "quote" => Start::Keyword(Token::QuoteKeyword),
            _ if self.is_between_statements() => self.mistaken_start(lexeme.span, next, after_next),
            _ => Start::No,
        }
    }

    /// Recognises a statement by its shape when its keyword is misspelt or missing.
    fn mistaken_start(
        &mut self,
        span: Span,
        next: Option<Token>,
        after_next: Option<Token>,
    ) -> Start {
        let text = self.source.slice(span);
        match (next, after_next) {
            (Some(Token::Name), Some(Token::Assign)) => {
                self.report_unknown_keyword(span, DEFINING);
                Start::Keyword(Token::Type(Type::Either))
            }
            (Some(Token::Name), Some(Token::Text(_))) => {
                self.report_unknown_keyword(span, DECLARING);
                Start::Keyword(Token::Sig(Type::Either))
            }
            (Some(Token::Text(_)), _) if nearest(text, ["quote"]).is_some() => {
                let error = Diagnostic::error(Mistake::UnknownKeyword(text.to_owned()), span);
                self.diagnostics.push(error.suggest(Some("quote")));
                Start::Keyword(Token::QuoteKeyword)
            }
            (Some(Token::Assign), _) if keyword(text).is_none() => {
                let help = format!(
                    "write `bool {text} = ...` for a condition, or `word {text} = ...` for a value"
                );
                self.diagnostics
                    .push(Diagnostic::error(Mistake::Untyped(text.to_owned()), span).help(help));
                Start::NameWithoutType
            }
            _ => Start::No,
        }
    }

    fn report_unknown_keyword(&mut self, span: Span, choices: [&str; 3]) {
        let text = self.source.slice(span);
        let error = Diagnostic::error(Mistake::UnknownKeyword(text.to_owned()), span);
        let help = format!(
            "this statement starts with `{}` or `{}`",
            choices[0], choices[1]
        );
        self.diagnostics
            .push(error.help(help).suggest(nearest(text, choices)));
    }
}

/// HCLRS has `wire` and `const`, and assigns with no type.
pub fn language(source: &Source, lexemes: &[Lexeme]) -> Language {
    let is_named = |lexeme: &Lexeme, names: &[&str]| names.contains(&source.slice(lexeme.span));
    let starts_a_statement = |[first, second]: &[Lexeme; 2]| {
        let is_keyword = is_named(first, &DECLARING) || is_named(first, &DEFINING);
        // HCLRS may have a wire called `word`, and test it with `in`.
        is_keyword && second.token == Token::Name && !is_named(second, &["in"])
    };
    if lexemes.array_windows().any(starts_a_statement) {
        return Language::Book;
    }
    let is_hclrs = |[first, second, third]: &[Lexeme; 3]| match (second.token, third.token) {
        (Token::Name, Token::Colon) => is_named(first, &["wire"]),
        (Token::Name, Token::Assign) => is_named(first, &["const"]),
        (Token::Assign, _) => is_named(
            first,
            &["Stat", "pc", "reg_srcA", "reg_dstE", "mem_readbit"],
        ),
        _ => false,
    };
    if lexemes.array_windows().any(is_hclrs) {
        Language::Hclrs
    } else {
        Language::Book
    }
}
