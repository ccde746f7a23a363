//! Two's-complement operations on `width`-bit values, made of the netlist's unsigned ones.

use super::{BinaryOp, Builder, NodeId, mask};

impl Builder {
    pub fn sign(&mut self, a: NodeId, width: u32) -> NodeId {
        self.slice(a, width - 1, 1)
    }

    /// `ones` where `a` is negative, else 0.
    fn when_negative(&mut self, a: NodeId, width: u32, ones: u64) -> NodeId {
        let sign = self.sign(a, width);
        let zero = self.constant(0);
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
        // Flipping the sign bits puts signed numbers in unsigned order.
        let sign = self.constant(1 << (width - 1));
        let flipped_a = self.xor(a, sign);
        let flipped_b = self.xor(b, sign);
        self.lt(flipped_a, flipped_b)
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
        let sign_a = self.sign(a, width);
        let sign_b = self.sign(b, width);
        let magnitude_a = self.negate_if(sign_a, a, width);
        let magnitude_b = self.negate_if(sign_b, b, width);
        let magnitude = self.binary(op, magnitude_a, magnitude_b, width);
        let negative = if op == BinaryOp::Div {
            self.xor(sign_a, sign_b)
        } else {
            sign_a
        };
        self.negate_if(negative, magnitude, width)
    }
}
