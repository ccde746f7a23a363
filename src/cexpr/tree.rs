use super::{Infix, Prefix};
use crate::source::Span;

/// An expression as a list in which each node comes after its operands. So a pass over it is a
/// loop, and needs no stack however deep the expression is.
#[derive(Clone, Debug)]
pub struct Expr {
    pub nodes: Vec<Node>,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub kind: Kind,
    pub span: Span,
}

/// Operands are indices into [`Expr::nodes`].
#[derive(Clone, Debug)]
pub enum Kind {
    Number(u64, IntType),
    /// A variable, or a field written `pointer->field`.
    Name(String),
    Call(String, Vec<usize>),
    Index(String, usize),
    Cast(IntType, usize),
    Prefix(Prefix, usize),
    Infix(Infix, usize, usize),
    Choice {
        condition: usize,
        then: usize,
        otherwise: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IntType {
    pub bits: u32,
    pub signed: bool,
}

impl IntType {
    pub const INT: Self = Self::signed(32);

    pub const fn signed(bits: u32) -> Self {
        Self { bits, signed: true }
    }

    pub const fn unsigned(bits: u32) -> Self {
        Self {
            bits,
            signed: false,
        }
    }

    /// The type in which C does arithmetic on this one.
    pub fn promoted(self) -> Self {
        if self.bits < 32 { Self::INT } else { self }
    }

    /// The type to which C converts both operands of an operator.
    pub fn common(self, other: Self) -> Self {
        let left = self.promoted();
        let right = other.promoted();
        let bits = left.bits.max(right.bits);
        let fits_signed = |ty: Self| ty.signed || ty.bits < bits;
        Self {
            bits,
            signed: fits_signed(left) && fits_signed(right),
        }
    }
}

impl Expr {
    /// The node with the value of the whole expression.
    pub fn root(&self) -> &Node {
        self.nodes
            .last()
            .expect("the parser gives at least one node")
    }

    /// The value of an expression of numbers, names and operators alone, in signed arithmetic of
    /// `bits` bits.
    pub fn evaluate(&self, bits: u32, value_of: impl Fn(&str) -> Option<i64>) -> Option<i64> {
        let mut values: Vec<i64> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let value = match node.kind {
                Kind::Number(value, _) => crate::netlist::sign_extend(value, bits),
                Kind::Name(ref name) => value_of(name)?,
                Kind::Prefix(op, operand) => op.apply(values[operand], bits),
                Kind::Infix(op, left, right) => op.apply(values[left], values[right], bits),
                Kind::Choice {
                    condition, then, ..
                } if values[condition] != 0 => values[then],
                Kind::Choice { otherwise, .. } => values[otherwise],
                Kind::Call(..) | Kind::Index(..) | Kind::Cast(..) => return None,
            };
            values.push(value);
        }
        values.pop()
    }
}
