//! Unsigned values of up to 128 bits, as two of the netlist's words.

use crate::cexpr::Infix;
use crate::netlist::{BinaryOp, Builder, NodeId, Op};

const WORD: u32 = 64;

#[derive(Clone, Copy, Debug)]
pub struct Wide {
    pub low: NodeId,
    /// Absent if those bits are all 0.
    pub high: Option<NodeId>,
}

impl From<NodeId> for Wide {
    fn from(low: NodeId) -> Self {
        Self { low, high: None }
    }
}

impl Wide {
    pub fn constant(builder: &mut Builder, bits: u128) -> Self {
        let high = (bits >> WORD) as u64;
        Self {
            low: builder.constant(bits as u64),
            high: (high != 0).then(|| builder.constant(high)),
        }
    }

    pub fn high_or_zero(self, builder: &mut Builder) -> NodeId {
        self.high.unwrap_or_else(|| builder.constant(0))
    }

    /// The high words of both, unless neither has one.
    fn highs(self, builder: &mut Builder, other: Self) -> Option<[NodeId; 2]> {
        self.high.or(other.high)?;
        Some([self.high_or_zero(builder), other.high_or_zero(builder)])
    }

    pub fn nonzero(self, builder: &mut Builder) -> NodeId {
        let any = self
            .high
            .map_or(self.low, |high| builder.or(high, self.low));
        builder.nonzero(any)
    }

    pub fn mux(builder: &mut Builder, select: NodeId, chosen: Self, otherwise: Self) -> Self {
        let high = chosen
            .highs(builder, otherwise)
            .map(|[a, b]| builder.mux(select, a, b));
        Self {
            high,
            low: builder.mux(select, chosen.low, otherwise.low),
        }
    }

    pub fn invert(self, builder: &mut Builder, width: u32) -> Self {
        let high = (width > WORD).then(|| {
            let high = self.high_or_zero(builder);
            builder.node(Op::Not(high), width - WORD)
        });
        Self {
            high,
            low: builder.node(Op::Not(self.low), width.min(WORD)),
        }
    }

    /// Up to a word of its bits.
    fn word_at(self, builder: &mut Builder, from: u32, width: u32) -> NodeId {
        if from >= WORD {
            let high = self.high_or_zero(builder);
            return builder.slice(high, from - WORD, width);
        }
        let Some(high) = self.high.filter(|_| from + width > WORD) else {
            return builder.slice(self.low, from, width);
        };
        let lower = builder.slice(self.low, from, WORD - from);
        let upper = builder.slice(high, 0, from + width - WORD);
        builder.concat(upper, lower)
    }

    pub fn slice(self, builder: &mut Builder, from: u32, width: u32) -> Self {
        let high = (width > WORD).then(|| self.word_at(builder, from + WORD, width - WORD));
        Self {
            high,
            low: self.word_at(builder, from, width.min(WORD)),
        }
    }

    /// `op` on the two, cut to `width` bits.
    pub fn infix(self, builder: &mut Builder, op: Infix, other: Self, width: u32) -> Self {
        let mut opposite = |op| {
            let holds = self.infix(builder, op, other, 1).low;
            builder.not(holds).into()
        };
        match op {
            Infix::Ne => opposite(Infix::Eq),
            Infix::Ge => opposite(Infix::Lt),
            Infix::Le => opposite(Infix::Gt),
            Infix::Eq => self.equals(builder, other).into(),
            Infix::Lt => self.is_below(builder, other).into(),
            Infix::Gt => other.is_below(builder, self).into(),
            Infix::BitAnd | Infix::And => self.arithmetic(builder, BinaryOp::And, other, width),
            Infix::BitOr | Infix::Or => self.arithmetic(builder, BinaryOp::Or, other, width),
            Infix::BitXor => self.arithmetic(builder, BinaryOp::Xor, other, width),
            Infix::Add => self.arithmetic(builder, BinaryOp::Add, other, width),
            Infix::Sub => self.arithmetic(builder, BinaryOp::Sub, other, width),
            Infix::Mul => self.arithmetic(builder, BinaryOp::Mul, other, width),
            // The check on widths allows no wider division.
            Infix::Div => self.arithmetic(builder, BinaryOp::Div, other, width.min(WORD)),
            Infix::Rem => self.arithmetic(builder, BinaryOp::Rem, other, width.min(WORD)),
            Infix::Shl => self.shift(builder, BinaryOp::Shl, other, width),
            Infix::Shr => self.shift(builder, BinaryOp::Shr, other, width),
        }
    }

    fn equals(self, builder: &mut Builder, other: Self) -> NodeId {
        let lows_agree = builder.eq(self.low, other.low);
        let Some([a, b]) = self.highs(builder, other) else {
            return lows_agree;
        };
        let highs_agree = builder.eq(a, b);
        builder.and(highs_agree, lows_agree)
    }

    fn is_below(self, builder: &mut Builder, other: Self) -> NodeId {
        let by_lows = builder.lt(self.low, other.low);
        let Some([a, b]) = self.highs(builder, other) else {
            return by_lows;
        };
        let highs_agree = builder.eq(a, b);
        let by_highs = builder.lt(a, b);
        builder.mux(highs_agree, by_lows, by_highs)
    }

    /// For an operation whose low word depends only on its operands' low words.
    fn arithmetic(self, builder: &mut Builder, op: BinaryOp, other: Self, width: u32) -> Self {
        let low = builder.binary(op, self.low, other.low, width.min(WORD));
        if width <= WORD {
            return low.into();
        }
        let a = self.high_or_zero(builder);
        let b = other.high_or_zero(builder);
        let high_width = width - WORD;
        let high = match op {
            BinaryOp::Add | BinaryOp::Sub => {
                let carry = match op {
                    BinaryOp::Add => builder.lt(low, self.low),
                    _ => builder.lt(self.low, other.low),
                };
                let uncarried = builder.binary(op, a, b, high_width);
                builder.binary(op, uncarried, carry, high_width)
            }
            BinaryOp::Mul => {
                let terms = [
                    builder.binary(op, a, other.low, high_width),
                    builder.binary(op, self.low, b, high_width),
                    top_of_product(builder, self.low, other.low),
                ];
                sum(builder, terms, high_width)
            }
            _ => builder.binary(op, a, b, high_width),
        };
        Self {
            low,
            high: Some(high),
        }
    }

    fn shift(self, builder: &mut Builder, op: BinaryOp, by: Self, width: u32) -> Self {
        let mut by_word = by.low;
        if let Some(high) = by.high {
            let is_huge = builder.nonzero(high);
            by_word = builder.mux_constant(is_huge, (2 * WORD).into(), by_word);
        }
        let has_one_word = if op == BinaryOp::Shl {
            width <= WORD
        } else {
            self.high.is_none()
        };
        if has_one_word {
            return builder
                .binary(op, self.low, by_word, width.min(WORD))
                .into();
        }
        let high = self.high_or_zero(builder);
        // Bits leave one word for the other. A negative distance is huge, and so moves none.
        let (giver, taker, reverse) = match op {
            BinaryOp::Shl => (self.low, high, BinaryOp::Shr),
            _ => (high, self.low, BinaryOp::Shl),
        };
        let word = builder.constant(WORD.into());
        let short_by = builder.binary(BinaryOp::Sub, word, by_word, WORD);
        let over_by = builder.binary(BinaryOp::Sub, by_word, word, WORD);
        let parts = [
            (op, taker, by_word),
            (reverse, giver, short_by),
            (op, giver, over_by),
        ];
        let parts = parts.map(|(op, bits, distance)| builder.binary(op, bits, distance, WORD));
        let taken = builder.any(&parts);
        let left = builder.binary(op, giver, by_word, WORD);
        let (low, high) = if op == BinaryOp::Shl {
            (left, taken)
        } else {
            (taken, left)
        };
        Self {
            low,
            high: Some(high),
        }
        .slice(builder, 0, width)
    }
}

fn sum(builder: &mut Builder, [a, b, c]: [NodeId; 3], width: u32) -> NodeId {
    let partial = builder.binary(BinaryOp::Add, a, b, width);
    builder.binary(BinaryOp::Add, partial, c, width)
}

/// The high word of a product of two words, by long multiplication of their halves.
fn top_of_product(builder: &mut Builder, a: NodeId, b: NodeId) -> NodeId {
    const HALF: u32 = WORD / 2;
    let halves =
        |builder: &mut Builder, word| [0, HALF].map(|from| builder.slice(word, from, HALF));
    let [a_low, a_high] = halves(builder, a);
    let [b_low, b_high] = halves(builder, b);
    let factors = [
        (a_low, b_low),
        (a_low, b_high),
        (a_high, b_low),
        (a_high, b_high),
    ];
    let [bottom, first, second, top] =
        factors.map(|(a, b)| builder.binary(BinaryOp::Mul, a, b, WORD));
    let [_, bottom_high] = halves(builder, bottom);
    let [first_low, first_high] = halves(builder, first);
    let middle = sum(builder, [bottom_high, first_low, second], WORD);
    let [_, carried] = halves(builder, middle);
    sum(builder, [top, first_high, carried], WORD)
}
