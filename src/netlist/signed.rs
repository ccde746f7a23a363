//! Two's-complement operations on `width`-bit values, made of the netlist's unsigned ones.

use super::{BinaryOp, Builder, NodeId, mask};

impl Builder {
    pub fn sign(&mut self, a: NodeId, width: u32) -> NodeId {
        self.slice(a, width - 1, 1)
    }

    /// `ones` where `a` is negative, else 0.
    fn when_negative(&mut self, a: NodeId, width: u32, ones: u64) -> NodeId {
        let (sign, zero) = (self.sign(a, width), self.constant(0));
        self.mux_constant(sign, ones, zero)
    }

    pub fn sign_extend(&mut self, a: NodeId, from: u32, to: u32) -> NodeId {
        let fill = self.when_negative(a, from, mask(to) & !mask(from));
        let low = self.wire(a, from.min(to));
        self.or(fill, low)
    }

    pub fn signed_lt(&mut self, a: NodeId, b: NodeId, width: u32) -> NodeId {
        if self.width(a) < width && self.width(b) < width {
            return self.lt(a, b);
        }
        let sign = self.constant(1 << (width - 1));
        let (a, b) = (self.xor(a, sign), self.xor(b, sign));
        self.lt(a, b)
    }

    pub fn signed_shr(&mut self, a: NodeId, by: NodeId, width: u32) -> NodeId {
        let fill = self.when_negative(a, width, mask(width));
        let flipped = self.xor(a, fill);
        let shifted = self.binary(BinaryOp::Shr, flipped, by, width);
        self.xor(shifted, fill)
    }

    pub fn negate(&mut self, a: NodeId, width: u32) -> NodeId {
        let zero = self.constant(0);
        self.binary(BinaryOp::Sub, zero, a, width)
    }

    fn negate_if(&mut self, negative: NodeId, a: NodeId, width: u32) -> NodeId {
        let negated = self.negate(a, width);
        self.mux(negative, negated, a)
    }

    /// `Div` or `Rem`, rounding towards zero as C does.
    pub fn signed_divide(&mut self, op: BinaryOp, a: NodeId, b: NodeId, width: u32) -> NodeId {
        let (sign_a, sign_b) = (self.sign(a, width), self.sign(b, width));
        let (a, b) = (self.negate_if(sign_a, a, width), self.negate_if(sign_b, b, width));
        let size = self.binary(op, a, b, width);
        let negative = if op == BinaryOp::Div { self.xor(sign_a, sign_b) } else { sign_a };
        self.negate_if(negative, size, width)
    }
}
