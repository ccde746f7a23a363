//! The values of literals and of constant expressions.

use crate::cexpr::{Infix, Prefix};

pub const MOST_BITS: u32 = 128;

/// The largest value of `width` bits, for a width from 1 to [`MOST_BITS`].
pub fn ones(width: u32) -> u128 {
    u128::MAX >> (MOST_BITS - width)
}

/// What is known of an expression before the circuit runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Value {
    /// A value with none fits any width. It is computed in [`MOST_BITS`].
    pub width: Option<u32>,
    pub constant: Option<u128>,
}

impl Value {
    pub fn wire(width: u32) -> Self {
        Self {
            width: Some(width),
            constant: None,
        }
    }

    /// Only a binary literal has a width.
    pub fn of_literal(text: &str) -> Option<Self> {
        let (digits, radix) = match text.split_at_checked(2) {
            Some(("0x", digits)) => (digits, 16),
            Some(("0b", digits)) => (digits, 2),
            _ => (text, 10),
        };
        let width = (radix == 2).then_some(digits.len() as u32);
        let constant = Some(u128::from_str_radix(digits, radix).ok()?);
        width
            .is_none_or(|width| width <= MOST_BITS)
            .then_some(Self { width, constant })
    }

    pub(super) fn cut(width: Option<u32>, constant: Option<u128>) -> Self {
        let constant = constant.map(|bits| bits & ones(width.unwrap_or(MOST_BITS)));
        Self { width, constant }
    }

    pub fn bits(self) -> u32 {
        self.width.unwrap_or(MOST_BITS)
    }
}

pub(super) fn prefix(op: Prefix, a: u128) -> u128 {
    match op {
        Prefix::Not => (a == 0).into(),
        Prefix::Negate => a.wrapping_neg(),
        Prefix::Invert => !a,
    }
}

pub fn infix(op: Infix, a: u128, b: u128) -> u128 {
    let shift = u32::try_from(b).unwrap_or(MOST_BITS);
    match op {
        Infix::Or => (a != 0 || b != 0).into(),
        Infix::And => (a != 0 && b != 0).into(),
        Infix::BitOr => a | b,
        Infix::BitXor => a ^ b,
        Infix::BitAnd => a & b,
        Infix::Eq => (a == b).into(),
        Infix::Ne => (a != b).into(),
        Infix::Lt => (a < b).into(),
        Infix::Le => (a <= b).into(),
        Infix::Gt => (a > b).into(),
        Infix::Ge => (a >= b).into(),
        Infix::Shl => a.unbounded_shl(shift),
        Infix::Shr => a.unbounded_shr(shift),
        Infix::Add => a.wrapping_add(b),
        Infix::Sub => a.wrapping_sub(b),
        Infix::Mul => a.wrapping_mul(b),
        Infix::Div => a.checked_div(b).unwrap_or(0),
        Infix::Rem => a.checked_rem(b).unwrap_or(a),
    }
}
