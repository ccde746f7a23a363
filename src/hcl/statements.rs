//! Cuts the tokens into statements. A word is a keyword only where a name could not stand, so
//! `int`, `word`, `register` and `table` stay usable as names.

use super::ast::{Module, Type};
use super::lexer::{Lexeme, Token};
use super::mistake::Mistake;
use crate::source::{Diagnostic, Source, nearest};

const DECLARING: [&str; 3] = ["wordsig", "boolsig", "intsig"];
const DEFINING: [&str; 3] = ["word", "bool", "int"];

fn keyword(text: &str) -> Option<Token> {
    Some(match text {
        "boolsig" => Token::Sig(Type::Bool),
        "wordsig" | "intsig" => Token::Sig(Type::Word),
        "bool" => Token::Type(Type::Bool),
        "word" | "int" => Token::Type(Type::Word),
        "register" => Token::Register,
        "table" => Token::Table,
        _ => return None,
    })
}

pub fn split(
    source: &Source,
    lexemes: &[Lexeme],
    module: &mut Module,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Vec<Lexeme>> {
    let mut statements: Vec<Vec<Lexeme>> = Vec::new();
    let mut depth = 0usize;
    for (at, &lexeme) in lexemes.iter().enumerate() {
        let token = |ahead: usize| lexemes.get(at + ahead).map(|lexeme| lexeme.token);
        let (span, text) = (lexeme.span, source.slice(lexeme.span));
        let previous = at.checked_sub(1).map(|before| lexemes[before].token);
        let between = depth == 0 && matches!(previous, None | Some(Token::Semicolon | Token::Text(_)));
        let follows_keyword =
            statements.last().is_some_and(|last| last.len() == 1 && last[0].token != Token::Name);
        let next_is_statement = token(2) == Some(Token::Name)
            && token(1) == Some(Token::Name)
            && keyword(source.slice(lexemes[at + 1].span)).is_some();
        let opener = match (token(0), token(1), token(2)) {
            _ if follows_keyword || next_is_statement => None,
            (Some(Token::Name), Some(Token::Name), Some(Token::Assign)) if DECLARING.contains(&text) => {
                let meant = text.trim_end_matches("sig");
                let error = Diagnostic::error(Mistake::DeclarationDefines(text.to_owned()), span);
                diagnostics.push(error.help(format!("write `{meant}`")));
                keyword(meant)
            }
            (Some(Token::Name), Some(Token::Name), _) if keyword(text).is_some() => {
                module.int_keywords += usize::from(text.starts_with("int"));
                module.word_keywords += usize::from(text.starts_with("word"));
                keyword(text)
            }
            (Some(Token::Name), Some(Token::Text(_)), _) if text == "quote" => Some(Token::QuoteKeyword),
            (Some(Token::Name), Some(Token::Name), Some(third @ (Token::Assign | Token::Text(_))))
                if between =>
            {
                let (choices, token) = match third {
                    Token::Assign => (DEFINING, Token::Type(Type::Either)),
                    _ => (DECLARING, Token::Sig(Type::Either)),
                };
                let error = Diagnostic::error(Mistake::UnknownKeyword(text.to_owned()), span);
                let help = format!("this statement starts with `{}` or `{}`", choices[0], choices[1]);
                diagnostics.push(error.help(help).suggest(nearest(text, choices)));
                Some(token)
            }
            (Some(Token::Name), Some(Token::Text(_)), _) if between && nearest(text, ["quote"]).is_some() => {
                diagnostics.push(
                    Diagnostic::error(Mistake::UnknownKeyword(text.to_owned()), span).suggest(Some("quote")),
                );
                Some(Token::QuoteKeyword)
            }
            (Some(Token::Name), Some(Token::Assign), _) if between && keyword(text).is_none() => {
                let help =
                    format!("write `bool {text} = ...` for a condition, or `word {text} = ...` for a value");
                diagnostics.push(Diagnostic::error(Mistake::Untyped(text.to_owned()), span).help(help));
                statements.push(vec![Lexeme { token: Token::Type(Type::Either), span }]);
                None
            }
            _ => None,
        };
        depth = match lexeme.token {
            _ if opener.is_some() => 0,
            Token::Open(_) => depth + 1,
            Token::Close(_) => depth.saturating_sub(1),
            _ => depth,
        };
        match (opener, statements.last_mut()) {
            (None, Some(statement)) => statement.push(lexeme),
            _ => statements.push(vec![Lexeme { token: opener.unwrap_or(lexeme.token), span }]),
        }
    }
    statements
}

/// Recognises the language of the hclrs simulator, whose every line would otherwise be an error.
pub fn foreign_language(source: &Source, lexemes: &[Lexeme]) -> Option<Diagnostic> {
    let is_named = |lexeme: &Lexeme, names: &[&str]| names.contains(&source.slice(lexeme.span));
    let mut pairs = lexemes.windows(2).filter(|pair| pair[1].token == Token::Name);
    if pairs.any(|pair| is_named(&pair[0], &DECLARING) || is_named(&pair[0], &DEFINING)) {
        return None;
    }
    let telltale = lexemes.windows(3).find(|three| match (three[1].token, three[2].token) {
        (Token::Name, Token::Colon) => is_named(&three[0], &["wire"]),
        (Token::Name, Token::Assign) => is_named(&three[0], &["const"]),
        (Token::Assign, _) => is_named(&three[0], &["Stat", "pc", "reg_srcA", "reg_dstE", "mem_readbit"]),
        _ => false,
    })?;
    Some(
        Diagnostic::error(Mistake::Hclrs, telltale[0].span.to(telltale[1].span))
            .note("HCLRS has `wire` and `const`, and assigns without `bool` or `word`")
            .help("run this file with hclrs; `hclsim new` lists designs in the book's HCL to start from"),
    )
}
