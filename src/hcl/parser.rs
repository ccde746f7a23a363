//! Text to a tree, a statement at a time.

use lalrpop_util::ParseError;

use super::ast::{Declaration, Definition, ExprKind, Item, Module, Name};
use super::grammar::StatementParser;
use super::lexer::scan;
use super::mistake::Mistake;
use super::repair::SyntaxError;
use super::statements;
use super::token::{Lexeme, Token};
use super::{Language, hclrs};
use crate::source::{Diagnostic, Source};

pub const MOST_TOKENS: usize = 500_000;
pub const MOST_NESTING: usize = 256;
/// Past this many slips, a statement is not what it seems.
const MOST_REPAIRS: usize = 8;

/// The tree holds every statement that could be made out, even if there are errors.
/// It is absent if the text is too long.
pub fn parse(source: &Source) -> (Option<Module>, Vec<Diagnostic>) {
    parse_as(source, language_of(source))
}

pub fn language_of(source: &Source) -> Language {
    statements::language(source, &lexemes(source))
}

pub fn parse_as(source: &Source, language: Language) -> (Option<Module>, Vec<Diagnostic>) {
    let mut diagnostics = Vec::new();
    let lexemes = scan(source, language, MOST_TOKENS, &mut diagnostics);
    if let Some(extra) = lexemes.get(MOST_TOKENS) {
        return (None, vec![Diagnostic::error(Mistake::TooLong, extra.span)]);
    }
    if language == Language::Hclrs {
        return (
            Some(hclrs::parse(source, &lexemes, &mut diagnostics)),
            diagnostics,
        );
    }
    let mut module = Module::default();
    for mut statement in statements::split(source, &lexemes, &mut module, &mut diagnostics) {
        let first_expr = module.exprs.len();
        if let Some(item) = parse_statement(source, &mut statement, &mut module, &mut diagnostics) {
            module.add_item(item);
            continue;
        }
        module.exprs.truncate(first_expr);
        match salvage(source, &statement, &mut module) {
            Some(item) => module.add_item(item),
            None => note_lost(source, &statement, &mut module),
        }
    }
    (Some(module), diagnostics)
}

/// Every token, even in statements that cannot be parsed. Keywords come as names.
pub fn lexemes(source: &Source) -> Vec<Lexeme> {
    // Nothing is an error in HCLRS that is a token in the book's HCL.
    scan(source, Language::Hclrs, MOST_TOKENS, &mut Vec::new())
}

fn note_lost(source: &Source, lexemes: &[Lexeme], module: &mut Module) {
    for lexeme in lexemes {
        module.note_lost_text(source.slice(lexeme.span));
    }
}

/// Parses, and after each error mends the tokens and parses again, to find the errors behind it.
fn parse_statement(
    source: &Source,
    statement: &mut Vec<Lexeme>,
    module: &mut Module,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Item> {
    if let Some(first) = statement
        .iter()
        .position(|lexeme| lexeme.token == Token::Garbage)
    {
        note_lost(source, &statement[first..], module);
        return None;
    }
    let first_expr = module.exprs.len();
    let mut left_at_last_mend = None;
    for _ in 0..MOST_REPAIRS {
        module.exprs.truncate(first_expr);
        let error = match apply_grammar(source, statement, module) {
            Ok(item) => {
                let Some(error) = excess_nesting(module, first_expr) else {
                    return Some(item);
                };
                diagnostics.push(error);
                return None;
            }
            Err(error) => error,
        };
        // An error right after a mend means that the guess was wrong, not that there is a second slip.
        let tokens_left = statement.len() - error.at;
        if left_at_last_mend.is_some_and(|before| tokens_left + 1 >= before) {
            return None;
        }
        let explanation = error.explain();
        diagnostics.push(explanation.diagnostic);
        let mend = explanation.mend?;
        note_lost(source, &statement[mend.replace.clone()], module);
        statement.splice(mend.replace, mend.with);
        left_at_last_mend = Some(tokens_left);
    }
    None
}

fn apply_grammar<'a>(
    source: &'a Source,
    tokens: &'a [Lexeme],
    module: &mut Module,
) -> Result<Item, SyntaxError<'a>> {
    let mut unread = tokens
        .iter()
        .map(|lexeme| (lexeme.span.start, lexeme.token, lexeme.span.end));
    let error = match StatementParser::new().parse(source, module, &mut unread) {
        Ok(item) => return Ok(item),
        Err(error) => error,
    };
    // Mended tokens share their spans, so the place is found by counting.
    let read = tokens.len() - unread.len();
    let (at, expected) = match error {
        ParseError::UnrecognizedToken { expected, .. } => (read - 1, expected),
        ParseError::UnrecognizedEof { expected, .. } => (read, expected),
        _ => (read - 1, Vec::new()),
    };
    Err(SyntaxError {
        source,
        tokens,
        at,
        expected,
    })
}

/// The error for an expression from `first` on that is too deep. Later passes recurse on
/// expressions, so their depth is bounded here.
pub(super) fn excess_nesting(module: &Module, first: usize) -> Option<Diagnostic> {
    let exprs = &module.exprs[first..];
    if exprs.len() <= MOST_NESTING {
        return None;
    }
    let mut depths: Vec<usize> = Vec::with_capacity(exprs.len());
    for expr in exprs {
        let depth = expr
            .kind
            .parts()
            .iter()
            .map(|part| depths[part.index() - first] + 1)
            .max()
            .unwrap_or(0);
        if depth > MOST_NESTING {
            let error = Diagnostic::error(Mistake::TooDeep, expr.span);
            return Some(error.help("give its parts definitions of their own"));
        }
        depths.push(depth);
    }
    None
}

/// Keeps the name of a statement that cannot be parsed, so that its uses are not errors too.
fn salvage(source: &Source, statement: &[Lexeme], module: &mut Module) -> Option<Item> {
    let first = statement.first()?;
    let last = statement.last()?;
    if first.token == Token::QuoteKeyword {
        return Some(Item::Quote(first.span));
    }
    let span = statement
        .get(1)
        .filter(|second| second.token == Token::Name)?
        .span;
    let name = Name {
        text: source.slice(span).to_owned(),
        span,
    };
    match first.token {
        Token::Sig(ty) => Some(Item::Declaration(Declaration {
            ty,
            name,
            text: None,
        })),
        Token::Type(ty) => {
            let body = module.add(ExprKind::Damaged, span.end, span.end);
            Some(Item::Definition(Definition {
                ty,
                name,
                body,
                span: first.span.to(last.span),
            }))
        }
        _ => None,
    }
}
