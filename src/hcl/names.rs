//! What the checks are told about a file's names, which only the datapath can look up.

use super::{ExprId, ExprKind, Module, Type};
use crate::netlist::sign_extend;
use crate::source::Source;

/// What the checks need to know about a name.
#[derive(Clone, Copy, Debug)]
pub struct NameInfo {
    pub ty: Type,
    pub constant: Option<i64>,
    /// A set of codes that makes no sense compared with another, such as "a register id".
    pub family: Option<&'static str>,
    /// For a table, `ty` is that of its entries.
    pub is_table: bool,
}

/// A file whose names have been looked up.
pub struct Names<'a> {
    pub source: &'a Source,
    pub module: &'a Module,
    pub word_bits: u32,
    /// Answers for the expressions that are names.
    pub info: &'a dyn Fn(ExprId) -> Option<NameInfo>,
}

impl Names<'_> {
    /// The value of a number, a constant's name, or arithmetic on those.
    pub fn constant(&self, expr: ExprId) -> Option<i64> {
        match *self.module.kind(expr) {
            ExprKind::Number(value) => Some(sign_extend(value, self.word_bits)),
            ExprKind::Name(_) => (self.info)(expr)?.constant,
            ExprKind::Group(inner) => self.constant(inner),
            ExprKind::Prefix(op, inner) => Some(op.apply(self.constant(inner)?, self.word_bits)),
            ExprKind::Infix {
                op, left, right, ..
            } => Some(op.apply(self.constant(left)?, self.constant(right)?, self.word_bits)),
            _ => None,
        }
    }

    pub(super) fn family(&self, expr: ExprId) -> Option<&'static str> {
        (self.info)(self.module.bare(expr))?.family
    }

    pub(super) fn text(&self, expr: ExprId) -> String {
        self.source.excerpt(self.module.span(expr), 60)
    }
}
