use super::{MemoryId, NodeId, RegisterId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Const(u64),
    /// Set from outside the circuit.
    Input(u32),
    Register(RegisterId),
    /// A copy. It gives a value a place of its own, and may be made before its driver.
    Wire(NodeId),
    Not(NodeId),
    Binary(BinaryOp, NodeId, NodeId),
    /// `select` is one bit wide.
    Mux {
        select: NodeId,
        high: NodeId,
        low: NodeId,
    },
    /// The bits of `of` from bit `from` up.
    Slice {
        of: NodeId,
        from: u32,
    },
    Read {
        memory: MemoryId,
        address: NodeId,
    },
}

/// All are unsigned. Dividing by zero gives 0 with the whole dividend remaining,
/// and shifting by 64 or more gives 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    And,
    Or,
    Xor,
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Shl,
    Shr,
    Eq,
    Lt,
}

impl BinaryOp {
    #[inline]
    pub fn apply(self, a: u64, b: u64) -> u64 {
        match self {
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::Add => a.wrapping_add(b),
            Self::Sub => a.wrapping_sub(b),
            Self::Mul => a.wrapping_mul(b),
            Self::Div => a.checked_div(b).unwrap_or(0),
            Self::Rem => a.checked_rem(b).unwrap_or(a),
            Self::Shl => a.unbounded_shl(b.min(64) as u32),
            Self::Shr => a.unbounded_shr(b.min(64) as u32),
            Self::Eq => u64::from(a == b),
            Self::Lt => u64::from(a < b),
        }
    }

    /// How many bits the uncut result can have, which may be more than 64.
    fn natural_width(self, left_width: u32, right_width: u32) -> u32 {
        match self {
            Self::And => left_width.min(right_width),
            Self::Or | Self::Xor => left_width.max(right_width),
            Self::Add => left_width.max(right_width) + 1,
            Self::Mul => left_width + right_width,
            Self::Div | Self::Rem | Self::Shr => left_width,
            Self::Shl => {
                let longest_shift = mask(right_width.min(6)) as u32;
                left_width + longest_shift
            }
            Self::Sub => 64,
            Self::Eq | Self::Lt => 1,
        }
    }

    pub fn is_commutative(self) -> bool {
        matches!(
            self,
            Self::And | Self::Or | Self::Xor | Self::Add | Self::Mul | Self::Eq
        )
    }
}

impl Op {
    /// The nodes that this one reads within a cycle.
    pub fn operands(self) -> impl Iterator<Item = NodeId> + Clone {
        // An array and a count, because this is called too often to allocate.
        let unused = NodeId::new(0);
        let (nodes, count) = match self {
            Op::Const(_) | Op::Input(_) | Op::Register(_) => ([unused; 3], 0),
            Op::Wire(a) | Op::Not(a) | Op::Slice { of: a, .. } | Op::Read { address: a, .. } => {
                ([a; 3], 1)
            }
            Op::Binary(_, a, b) => ([a, b, unused], 2),
            Op::Mux { select, high, low } => ([select, high, low], 3),
        };
        nodes.into_iter().take(count)
    }

    /// The same operation on other operands.
    pub fn map(self, mut new: impl FnMut(NodeId) -> NodeId) -> Op {
        match self {
            Op::Const(_) | Op::Input(_) | Op::Register(_) => self,
            Op::Wire(a) => Op::Wire(new(a)),
            Op::Not(a) => Op::Not(new(a)),
            Op::Binary(op, a, b) => Op::Binary(op, new(a), new(b)),
            Op::Mux { select, high, low } => Op::Mux {
                select: new(select),
                high: new(high),
                low: new(low),
            },
            Op::Slice { of, from } => Op::Slice { of: new(of), from },
            Op::Read { memory, address } => Op::Read {
                memory,
                address: new(address),
            },
        }
    }

    /// The result before it is cut to a width; `None` where it depends on state.
    #[inline]
    pub fn apply(self, value: impl Fn(NodeId) -> u64) -> Option<u64> {
        Some(match self {
            Op::Input(_) | Op::Register(_) | Op::Read { .. } => return None,
            Op::Const(constant) => constant,
            Op::Wire(a) => value(a),
            Op::Not(a) => !value(a),
            Op::Binary(op, a, b) => op.apply(value(a), value(b)),
            Op::Mux { select, high, low } => value(if value(select) != 0 { high } else { low }),
            Op::Slice { of, from } => value(of).unbounded_shr(from),
        })
    }

    /// How many bits the uncut result can have, given the operands' widths.
    pub fn natural_width(self, width: impl Fn(NodeId) -> u32) -> u32 {
        let bits = match self {
            Op::Const(value) => bits_needed(value),
            Op::Input(_) | Op::Register(_) | Op::Read { .. } | Op::Not(_) => 64,
            Op::Wire(a) => width(a),
            Op::Mux { high, low, .. } => width(high).max(width(low)),
            Op::Slice { of, from } => width(of).saturating_sub(from),
            Op::Binary(op, a, b) => op.natural_width(width(a), width(b)),
        };
        bits.clamp(1, 64)
    }
}

/// The largest value of `width` bits, for a width from 1 to 64.
#[inline]
pub const fn mask(width: u32) -> u64 {
    u64::MAX >> (64 - width)
}

/// At least 1.
pub const fn bits_needed(value: u64) -> u32 {
    64 - (value | 1).leading_zeros()
}

/// Reads the low `width` bits of `value` as two's complement.
pub const fn sign_extend(value: u64, width: u32) -> i64 {
    ((value << (64 - width)) as i64) >> (64 - width)
}
