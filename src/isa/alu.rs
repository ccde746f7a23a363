//! The ALU's functions: the book's four, and those that a course adds.

use super::WordSize;
use crate::cexpr::{self, Expr, Kind};
use crate::source::{Diagnostic, Source, Span};

/// The book's functions by meaning, whatever codes a course gives them. Added ones follow.
pub const ADD: u8 = 0;
pub const SUB: u8 = 1;
pub const AND: u8 = 2;
pub const XOR: u8 = 3;
pub const BOOK_CONSTANTS: [&str; 4] = ["A_ADD", "A_SUB", "A_AND", "A_XOR"];

#[derive(Clone, Debug)]
pub struct AluFunction {
    /// Its C name.
    pub constant: String,
    /// The value of `alufun` that selects it.
    pub code: u8,
    /// These two hold only numbers, operators and the names of [`AluOperand`].
    pub result: Expr,
    pub overflow: Option<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AluOperand {
    A,
    B,
    WordBytes,
    /// The result, which the overflow can depend on.
    Result,
}

impl AluOperand {
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "A" => Some(Self::A),
            "B" => Some(Self::B),
            "W" => Some(Self::WordBytes),
            "result" => Some(Self::Result),
            _ => None,
        }
    }
}

impl AluFunction {
    /// The signed result, and whether it overflowed.
    pub(super) fn apply(&self, word: WordSize, a: u64, b: u64) -> (i64, bool) {
        let evaluate = |formula: &Expr, result: i64| {
            let value_of = |name: &str| {
                Some(match AluOperand::named(name)? {
                    AluOperand::A => word.signed(a),
                    AluOperand::B => word.signed(b),
                    AluOperand::WordBytes => word.bytes() as i64,
                    AluOperand::Result => result,
                })
            };
            formula
                .evaluate(word.bits(), value_of)
                .expect("the formula was checked when it was read")
        };
        let result = evaluate(&self.result, 0);
        let overflow = self
            .overflow
            .as_ref()
            .is_some_and(|formula| evaluate(formula, result) != 0);
        (result, overflow)
    }
}

#[derive(Debug, thiserror::Error)]
#[error("`{0}` has no meaning in an ALU function")]
struct Meaningless(String);

/// Reads a formula that may use every operand but `excluded`.
pub(super) fn read_formula(
    source: &Source,
    span: Span,
    excluded: Option<AluOperand>,
) -> Result<Expr, Box<Diagnostic>> {
    let formula = cexpr::parse(source, span, 64)?;
    let is_meaningless = |node: &&cexpr::Node| match &node.kind {
        Kind::Name(name) => AluOperand::named(name).is_none_or(|operand| Some(operand) == excluded),
        Kind::Call(..) | Kind::Index(..) | Kind::Cast(..) => true,
        _ => false,
    };
    match formula.nodes.iter().find(is_meaningless) {
        None => Ok(formula),
        Some(node) => {
            let help =
                "it can use C's operators on `A`, `B` and `W`; `overflow` can also use `result`";
            let mistake = Meaningless(source.excerpt(node.span, 40));
            Err(Diagnostic::error(mistake, node.span).help(help).into())
        }
    }
}
