//! The names that a file can use, as far as they are known despite any errors in it.

use super::names::{Binding, Context};
use super::{SignalId, ValueKind};
use crate::hcl::{Name, Type};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: String,
    pub kind: SymbolKind,
    pub is_bool: bool,
    /// Where the file gives the name, if it does.
    pub span: Option<Span>,
}

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SymbolKind {
    /// A `bool`, `word` or `int` statement.
    Definition,
    /// A `boolsig`, `wordsig` or `intsig` statement.
    Declaration,
    /// The output of a field that a `register` statement adds.
    RegisterField,
    /// A `table` statement.
    Table,
    /// A signal of the datapath.
    Hardware,
    /// One of the book's or the course's constants.
    Constant,
}

impl Context<'_> {
    /// The file's own first. A name that is both declared and defined comes once, as defined.
    pub(super) fn symbols(&self) -> Vec<Symbol> {
        let mut symbols = indexmap::IndexMap::new();
        let mut add = |name: &String, kind, is_bool, span| {
            symbols.entry(name.clone()).or_insert_with(|| Symbol {
                name: name.clone(),
                kind,
                is_bool,
                span,
            });
        };
        let is_bool = |signal: SignalId| self.circuit.signals[signal].kind == ValueKind::Bool;
        for definition in &self.module.definitions {
            let Name { text, span } = &definition.name;
            let is_bool = definition.ty == Type::Bool;
            add(text, SymbolKind::Definition, is_bool, Some(*span));
        }
        for (name, &(binding, span)) in &self.own {
            if let Binding::Signal(tap) = binding {
                let is_bool = is_bool(tap.signal);
                add(name, SymbolKind::RegisterField, is_bool, Some(span));
            } else {
                add(name, SymbolKind::Table, false, Some(span));
            }
        }
        for declaration in &self.module.declarations {
            let Name { text, span } = &declaration.name;
            let is_bool = declaration.ty == Type::Bool;
            add(text, SymbolKind::Declaration, is_bool, Some(*span));
        }
        for (name, &signal) in &self.circuit.hardware {
            add(name, SymbolKind::Hardware, is_bool(signal), None);
        }
        for name in self.constants.keys() {
            add(name, SymbolKind::Constant, false, None);
        }
        symbols.into_values().collect()
    }
}
