//! Adders, comparators, shifters, multipliers and dividers, from gates.

use std::collections::VecDeque;

use super::Net;
use super::logic::{Logic, bit};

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
        ["ripple", "prefix"][self as usize]
    }
}

/// Whether a run of bits makes a carry, and whether it passes one on.
#[derive(Clone, Copy)]
struct Carry {
    generates: Net,
    propagates: Net,
}

impl Logic<'_> {
    fn join_carries(&mut self, low: Carry, high: Carry) -> Carry {
        let passed = self.and(high.propagates, low.generates);
        Carry {
            generates: self.or(high.generates, passed),
            propagates: self.and(high.propagates, low.propagates),
        }
    }

    /// `width` bits of the sum, and then the carry out of them.
    fn add_carrying(
        &mut self,
        adder: Adder,
        a: &[Net],
        b: &[Net],
        carry: Net,
        width: usize,
    ) -> (Vec<Net>, Net) {
        let halves = (0..width).map(|at| (bit(a, at), bit(b, at)));
        let halves: Vec<_> =
            halves.map(|(a, b)| Carry { generates: self.and(a, b), propagates: self.xor(a, b) }).collect();
        let mut runs = halves.clone();
        runs[0] = self.join_carries(Carry { generates: carry, propagates: Net::ZERO }, runs[0]);
        match adder {
            Adder::Ripple => (1..width).for_each(|at| runs[at] = self.join_carries(runs[at - 1], runs[at])),
            Adder::Prefix => self.prefixes(&mut runs, Self::join_carries),
        }
        let carries = [carry].into_iter().chain(runs.iter().map(|run| run.generates));
        let sum = halves.iter().zip(carries).map(|(half, carry)| self.xor(half.propagates, carry)).collect();
        (sum, runs[width - 1].generates)
    }

    pub fn add(&mut self, adder: Adder, a: &[Net], b: &[Net], width: usize) -> Vec<Net> {
        self.add_carrying(adder, a, b, Net::ZERO, width).0
    }

    pub fn invert(&mut self, a: &[Net], width: usize) -> Vec<Net> {
        (0..width).map(|at| self.not(bit(a, at))).collect()
    }

    /// The difference, and whether `a` is at least `b` in these bits.
    pub fn subtract(&mut self, adder: Adder, a: &[Net], b: &[Net], width: usize) -> (Vec<Net>, Net) {
        let inverted = self.invert(b, width);
        self.add_carrying(adder, a, &inverted, Net::ONE, width)
    }

    pub fn equal(&mut self, a: &[Net], b: &[Net]) -> Net {
        let (mut set, mut clear) = (Vec::new(), Vec::new());
        for at in 0..a.len().max(b.len()) {
            match (bit(a, at), bit(b, at)) {
                (Net::ONE, other) | (other, Net::ONE) => set.push(other),
                (a, b) => clear.push(self.xor(a, b)),
            }
        }
        let differs = self.any(clear);
        set.push(self.not(differs));
        self.all(set)
    }

    /// Always a tree, whatever the adders are.
    pub fn less(&mut self, a: &[Net], b: &[Net]) -> Net {
        let column = |at| {
            let (not_a, b) = (self.not(bit(a, at)), bit(b, at));
            Carry { generates: self.and(not_a, b), propagates: self.or(not_a, b) }
        };
        let mut runs: Vec<Carry> = (0..a.len().max(b.len())).map(column).collect();
        self.prefixes(&mut runs, Self::join_carries);
        runs.last().map_or(Net::ZERO, |run| run.generates)
    }

    /// A barrel shifter: one row of multiplexers for each bit of `by`.
    pub fn shift(&mut self, a: &[Net], by: &[Net], leftwards: bool, width: usize) -> Vec<Net> {
        const ROWS: usize = 6;
        let (near, far) = by.split_at(by.len().min(ROWS));
        let mut word = a.to_vec();
        for (row, &select) in near.iter().enumerate() {
            let moved = |at: usize| match leftwards {
                true => at.checked_sub(1 << row).map_or(Net::ZERO, |from| bit(&word, from)),
                false => bit(&word, at + (1 << row)),
            };
            word = (0..width.max(a.len())).map(|at| self.mux(select, moved(at), bit(&word, at))).collect();
        }
        let is_far = self.any(far.to_vec());
        (0..width).map(|at| self.and_not(bit(&word, at), is_far)).collect()
    }

    /// Full adders reduce each column of partial products to two bits, and one adder sums those.
    pub fn multiply(&mut self, adder: Adder, a: &[Net], b: &[Net], width: usize) -> Vec<Net> {
        let (mut rows, mut carries) = ([Vec::new(), Vec::new()], Vec::new());
        for at in 0..width {
            let products = (0..=at).map(|low| self.and(bit(a, low), bit(b, at - low)));
            let mut column: VecDeque<Net> = products.filter(|&net| net != Net::ZERO).collect();
            let mut arriving = std::mem::take(&mut carries).into_iter();
            while column.len() + arriving.len() > 2 {
                column.extend(arriving.by_ref().take(3_usize.saturating_sub(column.len())));
                let [x, y, z] = [(); 3].map(|()| column.pop_front().unwrap_or(Net::ZERO));
                let (sum, carry) = self.add_carrying(adder, &[x], &[y], z, 1);
                // A carry from the column below is about as late as the sum made at the same step here.
                column.extend(arriving.next().into_iter().chain(sum));
                carries.push(carry);
            }
            column.extend(arriving);
            rows.iter_mut().for_each(|row| row.push(column.pop_front().unwrap_or(Net::ZERO)));
        }
        self.add(adder, &rows[0], &rows[1], width)
    }

    /// The quotient and the remainder, by long division.
    pub fn divide(&mut self, adder: Adder, a: &[Net], b: &[Net]) -> (Vec<Net>, Vec<Net>) {
        let divides = self.any(b.to_vec());
        let (mut quotient, mut rest) = (vec![Net::ZERO; a.len()], Vec::new());
        for at in (0..a.len()).rev() {
            rest.insert(0, a[at]);
            let (difference, is_enough) = self.subtract(adder, &rest, b, rest.len());
            let is_larger = self.any(b.get(rest.len()..).unwrap_or_default().to_vec());
            let fits = self.and_not(is_enough, is_larger);
            rest = difference.into_iter().zip(rest).map(|(less, same)| self.mux(fits, less, same)).collect();
            // What remains is below the divisor, unless that is zero.
            if divides == Net::ONE {
                rest.truncate(b.len());
            }
            quotient[at] = self.and(fits, divides);
        }
        (quotient, rest)
    }
}
