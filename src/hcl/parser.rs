use lalrpop_util::ParseError;

use super::ast::{Declaration, Definition, ExprKind, Item, Module, Name};
use super::grammar::StatementParser;
use super::lexer::{Lexeme, Token, scan};
use super::mistake::Mistake;
use super::repair::Stuck;
use super::statements;
use crate::source::{Diagnostic, Source};

pub const MOST_TOKENS: usize = 500_000;
pub const MOST_NESTING: usize = 256;
/// Past this many slips, a statement is not what it seems.
const MOST_REPAIRS: usize = 8;

/// The tree holds every statement that could be made out, even if there are errors.
/// It is absent if the text as a whole is not HCL.
pub fn parse(source: &Source) -> (Option<Module>, Vec<Diagnostic>) {
    let mut diagnostics = Vec::new();
    let lexemes = scan(source, MOST_TOKENS, &mut diagnostics);
    if let Some(extra) = lexemes.get(MOST_TOKENS) {
        return (None, vec![Diagnostic::error(Mistake::TooLong, extra.span)]);
    }
    if let Some(foreign) = statements::foreign_language(source, &lexemes) {
        return (None, vec![foreign]);
    }
    let mut module = Module::default();
    for mut statement in statements::split(source, &lexemes, &mut module, &mut diagnostics) {
        let first_expr = module.exprs.len();
        let item = parse_statement(source, &mut statement, &mut module, &mut diagnostics).or_else(|| {
            module.exprs.truncate(first_expr);
            salvage(source, &statement, &mut module)
        });
        match item {
            Some(Item::Quote(text)) => module.quotes.push(text),
            Some(Item::Declaration(declaration)) => module.declarations.push(declaration),
            Some(Item::Definition(definition)) => module.definitions.push(definition),
            Some(Item::Register(register)) => module.registers.push(register),
            Some(Item::Table(table)) => module.tables.push(table),
            None => statement.iter().for_each(|lexeme| module.lose(source.slice(lexeme.span))),
        }
    }
    (Some(module), diagnostics)
}

/// Parses, and after each error mends the tokens and parses again, to find the errors behind it.
fn parse_statement(
    source: &Source,
    statement: &mut Vec<Lexeme>,
    module: &mut Module,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Item> {
    if let Some(first) = statement.iter().position(|lexeme| lexeme.token == Token::Garbage) {
        statement[first..].iter().for_each(|lexeme| module.lose(source.slice(lexeme.span)));
        return None;
    }
    let first_expr = module.exprs.len();
    let mut mended_up_to = None;
    for _ in 0..MOST_REPAIRS {
        module.exprs.truncate(first_expr);
        let mut taken = 0;
        let tokens =
            statement.iter().inspect(|_| taken += 1).map(|at| (at.span.start, at.token, at.span.end));
        let (at, expected) = match StatementParser::new().parse(source, module, tokens) {
            Ok(item) => return within_nesting_limit(module, first_expr, diagnostics).then_some(item),
            Err(ParseError::UnrecognizedToken { expected, .. }) => (taken - 1, expected),
            Err(ParseError::UnrecognizedEof { expected, .. }) => (taken, expected),
            Err(_) => (taken - 1, Vec::new()),
        };
        // An error right after a mend means that the guess was wrong, not that there is a second slip.
        let left = statement.len() - at;
        if mended_up_to.is_some_and(|before| left + 1 >= before) {
            return None;
        }
        let (diagnostic, mend) = Stuck { source, tokens: statement, at, expected: &expected }.explain();
        diagnostics.push(diagnostic);
        let mend = mend?;
        statement.splice(mend.replace, mend.with).for_each(|lexeme| module.lose(source.slice(lexeme.span)));
        mended_up_to = Some(left);
    }
    None
}

/// Later passes recurse on expressions, so their depth is bounded here.
fn within_nesting_limit(module: &Module, first: usize, diagnostics: &mut Vec<Diagnostic>) -> bool {
    let exprs = &module.exprs[first..];
    if exprs.len() <= MOST_NESTING {
        return true;
    }
    let mut depths: Vec<usize> = Vec::with_capacity(exprs.len());
    for expr in exprs {
        let depth = expr.kind.parts().iter().map(|part| depths[part.index() - first] + 1).max().unwrap_or(0);
        if depth > MOST_NESTING {
            let error = Diagnostic::error(Mistake::TooDeep, expr.span);
            diagnostics.push(error.help("give its parts definitions of their own"));
            return false;
        }
        depths.push(depth);
    }
    true
}

/// Keeps the name of a statement that cannot be parsed, so that its uses are not errors too.
fn salvage(source: &Source, statement: &[Lexeme], module: &mut Module) -> Option<Item> {
    let (first, last) = (statement.first()?, statement.last()?);
    if first.token == Token::QuoteKeyword {
        return Some(Item::Quote(first.span));
    }
    let span = statement.get(1).filter(|second| second.token == Token::Name)?.span;
    let name = Name { text: source.slice(span).to_owned(), span };
    match first.token {
        Token::Sig(ty) => Some(Item::Declaration(Declaration { ty, name, text: None })),
        Token::Type(ty) => {
            let body = module.add(ExprKind::Damaged, span.end, span.end);
            Some(Item::Definition(Definition { ty, name, body, span: first.span.to(last.span) }))
        }
        _ => None,
    }
}
