//! Adders, comparators, shifters, multipliers and dividers, from gates.

use std::collections::VecDeque;

use super::Net;
use super::builder::{GateBuilder, bit};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Adder {
    /// Each carry waits for the one below.
    Ripple,
    /// The carries come from a tree.
    #[default]
    Prefix,
}

impl Adder {
    pub fn name(self) -> &'static str {
        match self {
            Self::Ripple => "ripple",
            Self::Prefix => "prefix",
        }
    }
}

#[derive(Clone, Copy)]
pub enum ShiftDirection {
    Left,
    Right,
}

/// Whether a run of bits makes a carry, and whether it passes one on.
#[derive(Clone, Copy)]
struct Carry {
    generates: Net,
    propagates: Net,
}

pub struct Sum {
    pub bits: Vec<Net>,
    pub carry_out: Net,
}

pub struct Division {
    pub quotient: Vec<Net>,
    pub remainder: Vec<Net>,
}

impl GateBuilder {
    fn join_carries(&mut self, low: Carry, high: Carry) -> Carry {
        let passed = self.and(high.propagates, low.generates);
        Carry {
            generates: self.or(high.generates, passed),
            propagates: self.and(high.propagates, low.propagates),
        }
    }

    fn half_adder(&mut self, a: Net, b: Net) -> Carry {
        Carry {
            generates: self.and(a, b),
            propagates: self.xor(a, b),
        }
    }

    fn add_carrying(
        &mut self,
        adder: Adder,
        a: &[Net],
        b: &[Net],
        carry_in: Net,
        width: usize,
    ) -> Sum {
        let columns: Vec<Carry> = (0..width)
            .map(|position| self.half_adder(bit(a, position), bit(b, position)))
            .collect();
        // Each of these comes to cover its own column and all below it.
        let mut runs = columns.clone();
        runs[0] = self.join_carries(
            Carry {
                generates: carry_in,
                propagates: Net::ZERO,
            },
            runs[0],
        );
        match adder {
            Adder::Ripple => {
                for position in 1..width {
                    runs[position] = self.join_carries(runs[position - 1], runs[position]);
                }
            }
            Adder::Prefix => self.prefixes(&mut runs, Self::join_carries),
        }
        let mut bits = Vec::with_capacity(width);
        let mut carry = carry_in;
        for (column, run) in columns.iter().zip(&runs) {
            bits.push(self.xor(column.propagates, carry));
            carry = run.generates;
        }
        Sum {
            bits,
            carry_out: carry,
        }
    }

    pub fn add(&mut self, adder: Adder, a: &[Net], b: &[Net], width: usize) -> Vec<Net> {
        self.add_carrying(adder, a, b, Net::ZERO, width).bits
    }

    pub fn invert(&mut self, word: &[Net], width: usize) -> Vec<Net> {
        (0..width)
            .map(|position| self.not(bit(word, position)))
            .collect()
    }

    /// The carry out says whether `a` is at least `b` in these bits.
    pub fn subtract(&mut self, adder: Adder, a: &[Net], b: &[Net], width: usize) -> Sum {
        let inverted = self.invert(b, width);
        self.add_carrying(adder, a, &inverted, Net::ONE, width)
    }

    pub fn equal(&mut self, a: &[Net], b: &[Net]) -> Net {
        let mut must_be_set = Vec::new();
        let mut must_be_clear = Vec::new();
        for position in 0..a.len().max(b.len()) {
            match (bit(a, position), bit(b, position)) {
                (Net::ONE, other) | (other, Net::ONE) => must_be_set.push(other),
                (a, b) => must_be_clear.push(self.xor(a, b)),
            }
        }
        let differs = self.any(must_be_clear);
        must_be_set.push(self.not(differs));
        self.all(must_be_set)
    }

    /// The carry out of `!a + b`. It is always a tree, whatever the adders are.
    pub fn less(&mut self, a: &[Net], b: &[Net]) -> Net {
        let mut runs = Vec::new();
        for position in 0..a.len().max(b.len()) {
            let not_a = self.not(bit(a, position));
            let b = bit(b, position);
            runs.push(Carry {
                generates: self.and(not_a, b),
                propagates: self.or(not_a, b),
            });
        }
        self.prefixes(&mut runs, Self::join_carries);
        runs.last().map_or(Net::ZERO, |run| run.generates)
    }

    /// A barrel shifter: one row of multiplexers for each bit of `by`.
    pub fn shift(
        &mut self,
        input: &[Net],
        by: &[Net],
        direction: ShiftDirection,
        width: usize,
    ) -> Vec<Net> {
        const ROWS: usize = 6;
        let (low_bits, high_bits) = by.split_at(by.len().min(ROWS));
        let mut word = input.to_vec();
        for (row, &select) in low_bits.iter().enumerate() {
            let distance = 1 << row;
            let mut shifted = Vec::new();
            for position in 0..width.max(input.len()) {
                let moved = match direction {
                    ShiftDirection::Left if position < distance => Net::ZERO,
                    ShiftDirection::Left => bit(&word, position - distance),
                    ShiftDirection::Right => bit(&word, position + distance),
                };
                shifted.push(self.mux(select, moved, bit(&word, position)));
            }
            word = shifted;
        }
        let shifts_all_out = self.any(high_bits.to_vec());
        (0..width)
            .map(|position| self.and_not(bit(&word, position), shifts_all_out))
            .collect()
    }

    /// Full adders reduce each column of partial products to two bits, and one adder sums those.
    pub fn multiply(&mut self, adder: Adder, a: &[Net], b: &[Net], width: usize) -> Vec<Net> {
        let mut first_row = Vec::new();
        let mut second_row = Vec::new();
        let mut carries = VecDeque::new();
        for position in 0..width {
            let products = (0..=position).map(|low| self.and(bit(a, low), bit(b, position - low)));
            let mut column: VecDeque<Net> = products.filter(|&net| net != Net::ZERO).collect();
            carries = self.reduce_column(adder, &mut column, carries);
            first_row.push(column.pop_front().unwrap_or(Net::ZERO));
            second_row.push(column.pop_front().unwrap_or(Net::ZERO));
        }
        self.add(adder, &first_row, &second_row, width)
    }

    /// Adds carries to a column and leaves at most two bits in it. Returns the carries out of it.
    fn reduce_column(
        &mut self,
        adder: Adder,
        column: &mut VecDeque<Net>,
        mut carries_in: VecDeque<Net>,
    ) -> VecDeque<Net> {
        let mut carries_out = VecDeque::new();
        while column.len() + carries_in.len() > 2 {
            let mut take = || {
                column
                    .pop_front()
                    .or_else(|| carries_in.pop_front())
                    .unwrap_or(Net::ZERO)
            };
            let first = take();
            let second = take();
            let third = take();
            let sum = self.add_carrying(adder, &[first], &[second], third, 1);
            // A carry from the column below is about as late as the sum made at the same step here.
            if let Some(carry) = carries_in.pop_front() {
                column.push_back(carry);
            }
            column.push_back(sum.bits[0]);
            carries_out.push_back(sum.carry_out);
        }
        column.append(&mut carries_in);
        carries_out
    }

    /// By long division.
    pub fn divide(&mut self, adder: Adder, dividend: &[Net], divisor: &[Net]) -> Division {
        let is_nonzero = self.any(divisor.to_vec());
        let mut quotient = vec![Net::ZERO; dividend.len()];
        let mut remainder = Vec::new();
        for position in (0..dividend.len()).rev() {
            remainder.insert(0, dividend[position]);
            let difference = self.subtract(adder, &remainder, divisor, remainder.len());
            let higher_bits = divisor.get(remainder.len()..).unwrap_or_default();
            let divisor_is_longer = self.any(higher_bits.to_vec());
            let fits = self.and_not(difference.carry_out, divisor_is_longer);
            for (kept, reduced) in remainder.iter_mut().zip(difference.bits) {
                *kept = self.mux(fits, reduced, *kept);
            }
            // What remains is below the divisor, unless that is zero.
            if is_nonzero == Net::ONE {
                remainder.truncate(divisor.len());
            }
            quotient[position] = self.and(fits, is_nonzero);
        }
        Division {
            quotient,
            remainder,
        }
    }
}
