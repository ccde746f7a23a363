use super::{Infix, Prefix};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Number(u64, IntType),
    /// A variable, or a field written `pointer->field`.
    Name(String),
    Call(String, Vec<Expr>),
    Index(String, Box<Expr>),
    Cast(IntType, Box<Expr>),
    Prefix(Prefix, Box<Expr>),
    Infix(Infix, Box<[Expr; 2]>),
    /// `condition ? then : otherwise`
    Choice(Box<[Expr; 3]>),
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

    /// The type in which C does arithmetic on this one.
    pub fn promoted(self) -> Self {
        if self.bits < 32 { Self::INT } else { self }
    }

    /// The type to which C converts both operands of an operator.
    pub fn common(self, other: Self) -> Self {
        let (a, b) = (self.promoted(), other.promoted());
        let bits = a.bits.max(b.bits);
        Self { bits, signed: (a.signed || a.bits < bits) && (b.signed || b.bits < bits) }
    }
}

impl Expr {
    /// The value of an expression of numbers and names alone, in signed 64-bit arithmetic.
    pub fn constant(&self, name: &impl Fn(&str) -> Option<i64>) -> Option<i64> {
        match &self.kind {
            Kind::Number(value, _) => Some(*value as i64),
            Kind::Name(text) => name(text),
            Kind::Prefix(op, a) => Some(op.apply(a.constant(name)?, 64)),
            Kind::Infix(op, both) => Some(op.apply(both[0].constant(name)?, both[1].constant(name)?, 64)),
            Kind::Call(..) | Kind::Index(..) | Kind::Cast(..) | Kind::Choice(_) => None,
        }
    }
}
