use crate::netlist::{BinaryOp, sign_extend};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefix {
    Not,
    Negate,
    Invert,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Infix {
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Shl,
    Shr,
    Add,
    Sub,
    Mul,
    Div,
    Rem,
}

/// Each operator's text and its precedence in C, loosest first.
pub(super) const INFIXES: [(Infix, &str, u8); 18] = [
    (Infix::Or, "||", 1),
    (Infix::And, "&&", 2),
    (Infix::BitOr, "|", 3),
    (Infix::BitXor, "^", 4),
    (Infix::BitAnd, "&", 5),
    (Infix::Eq, "==", 6),
    (Infix::Ne, "!=", 6),
    (Infix::Lt, "<", 7),
    (Infix::Le, "<=", 7),
    (Infix::Gt, ">", 7),
    (Infix::Ge, ">=", 7),
    (Infix::Shl, "<<", 8),
    (Infix::Shr, ">>", 8),
    (Infix::Add, "+", 9),
    (Infix::Sub, "-", 9),
    (Infix::Mul, "*", 10),
    (Infix::Div, "/", 10),
    (Infix::Rem, "%", 10),
];

impl Prefix {
    /// The result for a signed number of `bits` bits.
    pub fn apply(self, a: i64, bits: u32) -> i64 {
        let value = match self {
            Self::Not => i64::from(a == 0),
            Self::Negate => a.wrapping_neg(),
            Self::Invert => !a,
        };
        sign_extend(value as u64, bits)
    }
}

impl Infix {
    pub fn text(self) -> &'static str {
        INFIXES[self as usize].1
    }

    pub fn is_comparison(self) -> bool {
        matches!(self, Self::Eq | Self::Ne | Self::Lt | Self::Le | Self::Gt | Self::Ge)
    }

    /// The result for signed numbers of `bits` bits. What C leaves undefined is as in a netlist.
    pub fn apply(self, a: i64, b: i64, bits: u32) -> i64 {
        let value = match self {
            Self::Or => i64::from(a != 0 || b != 0),
            Self::And => i64::from(a != 0 && b != 0),
            Self::BitOr => a | b,
            Self::BitXor => a ^ b,
            Self::BitAnd => a & b,
            Self::Eq => i64::from(a == b),
            Self::Ne => i64::from(a != b),
            Self::Lt => i64::from(a < b),
            Self::Le => i64::from(a <= b),
            Self::Gt => i64::from(a > b),
            Self::Ge => i64::from(a >= b),
            Self::Shl => BinaryOp::Shl.apply(a as u64, b as u64) as i64,
            Self::Shr => a >> (b as u64).min(63),
            Self::Add => a.wrapping_add(b),
            Self::Sub => a.wrapping_sub(b),
            Self::Mul => a.wrapping_mul(b),
            Self::Div if b == 0 => 0,
            Self::Div => a.wrapping_div(b),
            Self::Rem if b == 0 => a,
            Self::Rem => a.wrapping_rem(b),
        };
        sign_extend(value as u64, bits)
    }
}
