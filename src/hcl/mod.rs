//! The HCL language: its tokens, grammar, syntax tree and checks. Nothing here knows Y86.

mod ast;
pub mod hclrs;
mod lexer;
mod lints;
mod mistake;
mod names;
mod parser;
mod repair;
mod scope;
mod statements;
#[cfg(test)]
mod tests;
mod token;
mod types;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/hcl/grammar.rs"
);

pub use ast::{
    Arm, DeclarationId, DefinitionId, ExprId, ExprKind, Field, Language, Module, Name,
    RegisterBank, Table, Type,
};
pub use lints::lint;
pub use names::{NameInfo, Names};
pub use parser::{language_of, lexemes, parse, parse_as};
pub use scope::Scope;
pub use token::{Lexeme, Token};
pub use types::check_types;
