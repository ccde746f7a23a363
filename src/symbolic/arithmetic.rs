//! The netlist's operations on numbers made of bits, lowest first. Missing bits are 0.

use super::{Bit, Formula};
use crate::netlist::BinaryOp;

pub fn constant(value: u64) -> Vec<Bit> {
    let length = u64::BITS - value.leading_zeros();
    (0..length)
        .map(|position| Bit::of(value >> position & 1 == 1))
        .collect()
}

pub fn bit_at(number: &[Bit], position: usize) -> Bit {
    number.get(position).copied().unwrap_or(Bit::FALSE)
}

/// Cut or extended to `width` bits.
pub fn resized(number: &[Bit], width: usize) -> Vec<Bit> {
    (0..width)
        .map(|position| bit_at(number, position))
        .collect()
}

impl Formula {
    pub fn unknowns(&mut self, width: usize) -> Vec<Bit> {
        (0..width).map(|_| self.unknown()).collect()
    }

    fn pairwise(
        &mut self,
        a: &[Bit],
        b: &[Bit],
        gate: impl Fn(&mut Self, Bit, Bit) -> Bit,
    ) -> Vec<Bit> {
        (0..a.len().max(b.len()))
            .map(|at| gate(self, bit_at(a, at), bit_at(b, at)))
            .collect()
    }

    pub fn choose(&mut self, select: Bit, high: &[Bit], low: &[Bit]) -> Vec<Bit> {
        self.pairwise(high, low, |formula, high, low| {
            formula.mux(select, high, low)
        })
    }

    /// From the top, so that comparisons with nearby constants share their first gates.
    pub fn equal(&mut self, a: &[Bit], b: &[Bit]) -> Bit {
        let differences = self.pairwise(a, b, Self::xor);
        !self.any(differences.into_iter().rev())
    }

    pub fn below(&mut self, a: &[Bit], b: &[Bit]) -> Bit {
        let mut is_below = Bit::FALSE;
        let mut is_equal = Bit::TRUE;
        for at in (0..a.len().max(b.len())).rev() {
            let decides = self.all([is_equal, bit_at(b, at), !bit_at(a, at)]);
            is_below = self.or(is_below, decides);
            let differs = self.xor(bit_at(a, at), bit_at(b, at));
            is_equal = self.and(is_equal, !differs);
        }
        is_below
    }

    fn sum(&mut self, a: &[Bit], b: &[Bit], mut carry: Bit, width: usize) -> Vec<Bit> {
        let mut sum = Vec::with_capacity(width);
        for at in 0..width {
            let differs = self.xor(bit_at(a, at), bit_at(b, at));
            sum.push(self.xor(differs, carry));
            carry = self.mux(differs, carry, bit_at(a, at));
        }
        sum
    }

    pub fn add(&mut self, a: &[Bit], b: &[Bit], width: usize) -> Vec<Bit> {
        self.sum(a, b, Bit::FALSE, width)
    }

    fn subtract(&mut self, a: &[Bit], b: &[Bit], width: usize) -> Vec<Bit> {
        let inverted: Vec<Bit> = (0..width).map(|at| !bit_at(b, at)).collect();
        self.sum(a, &inverted, Bit::TRUE, width)
    }

    fn multiply(&mut self, a: &[Bit], b: &[Bit], width: usize) -> Vec<Bit> {
        let mut product = Vec::new();
        for (position, &is_set) in b.iter().enumerate().take(width) {
            let shifted = [&vec![Bit::FALSE; position][..], a].concat();
            let row = self.choose(is_set, &resized(&shifted, width), &[]);
            product = self.add(&product, &row, width);
        }
        product
    }

    /// The quotient and the remainder, by long division.
    fn divide(&mut self, a: &[Bit], b: &[Bit]) -> (Vec<Bit>, Vec<Bit>) {
        let is_nonzero = self.any(b.iter().copied());
        let mut quotient = vec![Bit::FALSE; a.len()];
        let mut remainder = Vec::new();
        for at in (0..a.len()).rev() {
            remainder.insert(0, a[at]);
            let fits = !self.below(&remainder, b);
            let reduced = self.subtract(&remainder, b, remainder.len());
            remainder = self.choose(fits, &reduced, &remainder);
            quotient[at] = self.and(fits, is_nonzero);
        }
        (quotient, remainder)
    }

    fn shift(&mut self, a: &[Bit], by: &[Bit], is_left: bool) -> Vec<Bit> {
        /// Any higher bit of the distance shifts everything out.
        const DISTANCE_BITS: usize = 6;
        let mut shifted = a.to_vec();
        for (position, &is_set) in by.iter().enumerate() {
            let moved = if position >= DISTANCE_BITS {
                Vec::new()
            } else if is_left {
                resized(
                    &[&vec![Bit::FALSE; 1 << position][..], &shifted].concat(),
                    64,
                )
            } else {
                shifted.get(1 << position..).unwrap_or_default().to_vec()
            };
            shifted = self.choose(is_set, &moved, &shifted);
        }
        shifted
    }

    /// As [`BinaryOp::apply`], cut to `width` bits.
    pub(super) fn binary(&mut self, op: BinaryOp, a: &[Bit], b: &[Bit], width: usize) -> Vec<Bit> {
        let result = match op {
            BinaryOp::And => self.pairwise(a, b, Self::and),
            BinaryOp::Or => self.pairwise(a, b, Self::or),
            BinaryOp::Xor => self.pairwise(a, b, Self::xor),
            BinaryOp::Add => self.add(a, b, width),
            BinaryOp::Sub => self.subtract(a, b, width),
            BinaryOp::Mul => self.multiply(a, b, width),
            BinaryOp::Div => self.divide(a, b).0,
            BinaryOp::Rem => self.divide(a, b).1,
            BinaryOp::Shl => self.shift(a, b, true),
            BinaryOp::Shr => self.shift(a, b, false),
            BinaryOp::Eq => vec![self.equal(a, b)],
            BinaryOp::Lt => vec![self.below(a, b)],
        };
        resized(&result, width)
    }
}
