//! The language alone, with a few made-up names in place of a datapath's.

mod depth;
mod lexer;
mod lints;
mod recovery;
mod shape;
mod types;

use super::{ExprId, ExprKind, Module, NameInfo, Names, Scope, Type, check_types, lint, parse};
use crate::source::{Diagnostic, Source};

fn messages(diagnostics: &[Diagnostic]) -> Vec<String> {
    diagnostics
        .iter()
        .map(|diagnostic| diagnostic.message.clone())
        .collect()
}

/// The tree of a text, and the messages of parsing it.
fn parsed(text: &str) -> (Module, Vec<String>) {
    let (module, diagnostics) = parse(&Source::new("test.hcl", text));
    (module.expect("the text is HCL"), messages(&diagnostics))
}

/// An expression with each operator before its operands, in parentheses.
fn outline(module: &Module, expr: ExprId) -> String {
    let operator = match module.kind(expr) {
        ExprKind::Number(value) => return value.to_string(),
        ExprKind::Name(name) => return name.clone(),
        ExprKind::Damaged => return "damaged".to_owned(),
        ExprKind::Group(_) => "group".to_owned(),
        ExprKind::Prefix(op, _) => format!("{op:?}").to_lowercase(),
        ExprKind::Infix { op, .. } => op.text().to_owned(),
        ExprKind::All(_) => "&&".to_owned(),
        ExprKind::Any(_) => "||".to_owned(),
        ExprKind::In { .. } => "in".to_owned(),
        ExprKind::Case(_) => "case".to_owned(),
        ExprKind::Index { .. } => "index".to_owned(),
        ExprKind::Bits { .. } => "bits".to_owned(),
        ExprKind::Concat { .. } => "..".to_owned(),
        ExprKind::StraySet(_) => "set".to_owned(),
    };
    let parts: Vec<String> = module
        .kind(expr)
        .parts()
        .iter()
        .map(|&part| outline(module, part))
        .collect();
    format!("({operator} {})", parts.join(" "))
}

fn look_up(name: &str) -> Option<NameInfo> {
    let word = NameInfo {
        ty: Type::Word,
        constant: None,
        family: None,
        is_table: false,
    };
    let colour = NameInfo {
        family: Some("a colour"),
        ..word
    };
    match name {
        "x" | "y" => Some(word),
        "p" | "q" => Some(NameInfo {
            ty: Type::Bool,
            ..word
        }),
        "cells" => Some(NameInfo {
            is_table: true,
            ..word
        }),
        "colour" => Some(colour),
        "RED" => Some(NameInfo {
            constant: Some(2),
            ..colour
        }),
        "BLUE" => Some(NameInfo {
            constant: Some(3),
            ..colour
        }),
        "SQUARE" => Some(NameInfo {
            constant: Some(4),
            family: Some("a shape"),
            ..word
        }),
        _ => None,
    }
}

/// The messages of every check after parsing, for 32-bit words and the names of [`look_up`].
#[track_caller]
fn checked(text: &str) -> Vec<String> {
    let (module, syntax_errors) = parsed(text);
    assert!(syntax_errors.is_empty(), "{text}: {syntax_errors:?}");
    let source = Source::new("test.hcl", text);
    let info = |expr| match module.kind(expr) {
        ExprKind::Name(name) => look_up(name),
        _ => None,
    };
    let names = Names {
        source: &source,
        module: &module,
        word_bits: 32,
        info: &info,
    };
    let mut diagnostics = Vec::new();
    Scope::new(&source, &module, &mut diagnostics);
    check_types(&names, &mut diagnostics);
    lint(&names, &mut diagnostics);
    messages(&diagnostics)
}

#[track_caller]
fn assert_accepted(text: &str) {
    assert_eq!(checked(text), Vec::<String>::new(), "{text}");
}

#[track_caller]
fn assert_reported(text: &str, message: &str) {
    assert_eq!(checked(text), [message], "{text}");
}
