//! Operations on words of up to 64 bits, from parts that take up to 32.

use super::parts::{GateKind, MOST_CHOICES, Part, WIDEST_BUS};
use super::schematic::{Bit, Schematic, Word, bits, constant, significant, value_of};
use crate::netlist::{BinaryOp, bits_needed};

/// A word, and the condition for choosing it.
pub struct Arm {
    pub condition: Bit,
    pub value: Word,
}

/// The first bit and the width of each bus of a word.
fn halves(width: usize) -> impl Iterator<Item = (usize, usize)> {
    let starts = (0..width).step_by(WIDEST_BUS);
    starts.map(move |from| (from, WIDEST_BUS.min(width - from)))
}

fn shared_width(a: &[Bit], b: &[Bit]) -> usize {
    significant(a).len().max(significant(b).len())
}

fn shifted_left(word: &[Bit], distance: usize, width: usize) -> Word {
    bits(&[&vec![Bit::Zero; distance], word].concat(), 0, width)
}

/// The input that changes nothing.
fn neutral(kind: GateKind) -> Bit {
    Bit::of(kind == GateKind::And)
}

/// A gate's output, if it takes no gate to know it.
fn without_gate(kind: GateKind, inputs: impl Iterator<Item = Bit>) -> Option<Bit> {
    let inputs: Vec<Bit> = inputs.filter(|&bit| bit != neutral(kind)).collect();
    match (kind, &inputs[..]) {
        (_, []) => Some(neutral(kind)),
        (_, &[only]) => Some(only),
        (GateKind::And, _) if inputs.contains(&Bit::Zero) => Some(Bit::Zero),
        (GateKind::Or, _) if inputs.contains(&Bit::One) => Some(Bit::One),
        _ => None,
    }
}

struct Comparison {
    equal: Bit,
    less: Bit,
}

struct Division {
    quotient: Word,
    remainder: Word,
}

impl Schematic {
    /// The result has at least its low `width` bits right.
    pub fn binary(&mut self, op: BinaryOp, a: &[Bit], b: &[Bit], width: usize) -> Word {
        if let (Some(a), Some(b)) = (value_of(a), value_of(b)) {
            return constant(op.apply(a, b), width);
        }
        match op {
            BinaryOp::And => self.gate(GateKind::And, &[a, b], width),
            BinaryOp::Or => self.gate(GateKind::Or, &[a, b], width),
            BinaryOp::Xor => self.gate(GateKind::Xor, &[a, b], width),
            BinaryOp::Add => self.carry_chain("Adder", a, b, width),
            BinaryOp::Sub => self.carry_chain("Subtractor", a, b, width),
            BinaryOp::Mul => self.multiply(a, b, width),
            BinaryOp::Div => self.divide(a, b).quotient,
            BinaryOp::Rem => self.divide(a, b).remainder,
            BinaryOp::Shl => self.shift(a, b, |word, by| shifted_left(word, by, width)),
            BinaryOp::Shr => self.shift(a, b, |word, by| bits(word, by, word.len())),
            BinaryOp::Eq => vec![self.compare(a, b).equal],
            BinaryOp::Lt => vec![self.compare(a, b).less],
        }
    }

    pub fn invert(&mut self, word: &[Bit]) -> Word {
        let invert_half = |half: &[Bit]| match value_of(half) {
            Some(value) => constant(!value, half.len()),
            None => self.add_one(Part::not(half.len() as u32), &[half]),
        };
        word.chunks(WIDEST_BUS).flat_map(invert_half).collect()
    }

    pub fn not(&mut self, bit: Bit) -> Bit {
        self.invert(&[bit])[0]
    }

    pub fn all(&mut self, terms: &[Bit]) -> Bit {
        let terms: Vec<&[Bit]> = terms.chunks(1).collect();
        self.gate(GateKind::And, &terms, 1)[0]
    }

    pub fn any(&mut self, terms: &[Bit]) -> Bit {
        let terms: Vec<&[Bit]> = terms.chunks(1).collect();
        self.gate(GateKind::Or, &terms, 1)[0]
    }

    /// An XOR takes two terms.
    pub fn gate(&mut self, kind: GateKind, terms: &[&[Bit]], width: usize) -> Word {
        const MOST_INPUTS: usize = 16;
        if terms.len() > MOST_INPUTS {
            let groups = terms.chunks(MOST_INPUTS);
            let joined: Vec<Word> = groups.map(|group| self.gate(kind, group, width)).collect();
            return self.gate(kind, &slices(&joined), width);
        }
        let mut result = Word::new();
        for (from, width) in halves(width) {
            let mut inputs: Vec<Word> = terms.iter().map(|term| bits(term, from, width)).collect();
            inputs.retain(|input| input.iter().any(|&bit| bit != neutral(kind)));
            let column = |bit: usize| without_gate(kind, inputs.iter().map(|input| input[bit]));
            result.extend(match (0..width).map(column).collect::<Option<Word>>() {
                Some(wired) => wired,
                None => {
                    let part = Part::gate(kind, inputs.len(), width as u32);
                    self.add_one(part, &slices(&inputs))
                }
            });
        }
        result
    }

    /// The choice that `select` numbers, which must be one of them.
    pub fn choose(&mut self, select: &[Bit], choices: &[&[Bit]]) -> Word {
        let width = choices.iter().map(|choice| choice.len()).max().unwrap_or(0);
        if let Some(index) = value_of(select) {
            return bits(choices[index as usize], 0, width);
        }
        let mut result = Word::new();
        for (from, width) in halves(width) {
            let half = |choice: &&[Bit]| bits(choice, from, width);
            let mut inputs: Vec<Word> = choices.iter().map(half).collect();
            if inputs.iter().all(|input| *input == inputs[0]) {
                result.extend(&inputs[0]);
                continue;
            }
            inputs.resize(1 << select.len(), Word::new());
            inputs.push(select.to_vec());
            let part = Part::multiplexer(select.len() as u32, width as u32);
            result.extend(self.add_one(part, &slices(&inputs)));
        }
        result
    }

    pub fn either(&mut self, select: Bit, high: &[Bit], low: &[Bit]) -> Word {
        self.choose(&[select], &[low, high])
    }

    /// The value of the first arm whose condition is set: a priority encoder and a multiplexer.
    pub fn case(&mut self, mut arms: Vec<Arm>, mut otherwise: Word) -> Word {
        arms.retain(|arm| arm.condition != Bit::Zero);
        if let Some(certain) = arms.iter().position(|arm| arm.condition == Bit::One) {
            arms.truncate(certain + 1);
            otherwise = arms.remove(certain).value;
        }
        // An encoder prefers its last input, so the arms go in backwards.
        arms.reverse();
        for group in arms.chunks(MOST_CHOICES - 1) {
            let mut conditions = vec![Bit::One];
            let mut choices = vec![&otherwise[..]];
            for arm in group {
                conditions.push(arm.condition);
                choices.push(&arm.value);
            }
            let select = match group {
                [only] => vec![only.condition],
                _ => {
                    let encoder = Part::priority_encoder(bits_needed(group.len() as u64));
                    self.add_one(encoder, &conditions.chunks(1).collect::<Vec<_>>())
                }
            };
            otherwise = self.choose(&select, &choices);
        }
        otherwise
    }

    fn carry_chain(&mut self, name: &str, a: &[Bit], b: &[Bit], width: usize) -> Word {
        if value_of(b) == Some(0) {
            return bits(a, 0, width);
        }
        let mut result = Word::new();
        let mut carry = Word::new();
        for (from, width) in halves(width) {
            let part = Part::arithmetic(name, width as u32, 1);
            let mut outputs = self.add(
                part,
                &[&bits(a, from, width), &bits(b, from, width), &carry],
            );
            carry = outputs.remove(1);
            result.extend(&outputs[0]);
        }
        result
    }

    fn compare(&mut self, a: &[Bit], b: &[Bit]) -> Comparison {
        let mut equal = Bit::One;
        let mut less = Bit::Zero;
        for (from, width) in halves(shared_width(a, b)) {
            let part = Part::comparator(width as u32);
            let outputs = self.add(part, &[&bits(a, from, width), &bits(b, from, width)]);
            let half_is_equal = outputs[0][0];
            let half_is_less = outputs[1][0];
            let lower_half_decides = self.all(&[half_is_equal, less]);
            less = self.any(&[half_is_less, lower_half_decides]);
            equal = self.all(&[equal, half_is_equal]);
        }
        Comparison { equal, less }
    }

    pub fn is_zero(&mut self, word: &[Bit]) -> Bit {
        self.binary(BinaryOp::Eq, word, &[], 1)[0]
    }

    /// A row of multiplexers for each bit of the distance.
    fn shift(&mut self, word: &[Bit], by: &[Bit], moved: impl Fn(&[Bit], usize) -> Word) -> Word {
        const ROWS: usize = 6;
        let mut word = word.to_vec();
        for (row, &select) in by.iter().take(ROWS).enumerate() {
            word = self.either(select, &moved(&word, 1 << row), &word);
        }
        let keeps_some = self.is_zero(by.get(ROWS..).unwrap_or_default());
        self.either(keeps_some, &word, &[])
    }

    fn multiply(&mut self, a: &[Bit], b: &[Bit], width: usize) -> Word {
        if width <= WIDEST_BUS {
            return self.product_plus(a, b, &[], width);
        }
        // Logisim takes a 32-bit number for signed, so only the low half of a product is of use.
        // The high half of the low halves' product is put together from quarters.
        let quarter = |word: &[Bit], index: usize| bits(word, 16 * index, 16);
        let [a0, a1, b0, b1] = [quarter(a, 0), quarter(a, 1), quarter(b, 0), quarter(b, 1)];
        let lowest = self.product_plus(&a0, &b0, &[], 32);
        let middle = self.product_plus(&a1, &b0, &lowest[16..], 32);
        let other_middle = self.product_plus(&a0, &b1, &middle[..16], 32);
        let carries = self.binary(BinaryOp::Add, &middle[16..], &other_middle[16..], 32);
        let mut high = self.product_plus(&a1, &b1, &carries, 32);
        high = self.product_plus(&bits(a, 32, 32), b, &high, 32);
        high = self.product_plus(a, &bits(b, 32, 32), &high, 32);
        [&lowest[..16], &other_middle[..16], &high].concat()
    }

    fn product_plus(&mut self, a: &[Bit], b: &[Bit], addend: &[Bit], width: usize) -> Word {
        let inputs = [a, b, addend].map(|word| bits(word, 0, width));
        if inputs[..2].iter().any(|factor| value_of(factor) == Some(0)) {
            return inputs[2].clone();
        }
        let part = Part::arithmetic("Multiplier", width as u32, width as u32);
        self.add_one(part, &slices(&inputs))
    }

    /// A divider takes a number of 32 bits for signed, so it gets only the top 31 of the dividend.
    /// Long division brings down the rest.
    fn divide(&mut self, dividend: &[Bit], divisor: &[Bit]) -> Division {
        /// Logisim 2.7.1 takes a circuit that settles much later than this for an oscillation.
        const MOST_QUICK_ROWS: usize = 4;
        let dividend = significant(dividend);
        let (rest, top) = dividend.split_at(dividend.len().saturating_sub(WIDEST_BUS - 1));
        self.has_slow_division |= rest.len() > MOST_QUICK_ROWS;

        let mut division = self.divide_short(top, divisor);
        for &bit in rest.iter().rev() {
            let remainder = [&[bit], &division.remainder[..]].concat();
            let is_short = self.compare(&remainder, divisor).less;
            let reduced = self.binary(BinaryOp::Sub, &remainder, divisor, remainder.len());
            division.remainder = self.either(is_short, &remainder, &reduced);
            division.quotient.insert(0, self.not(is_short));
        }
        let by_zero = self.is_zero(divisor);
        Division {
            quotient: self.either(by_zero, &[], &division.quotient),
            remainder: self.either(by_zero, dividend, &division.remainder),
        }
    }

    fn divide_short(&mut self, dividend: &[Bit], divisor: &[Bit]) -> Division {
        let width = dividend.len().max(1);
        let inputs = [dividend, divisor, &[]].map(|word| bits(word, 0, width));
        let part = Part::arithmetic("Divider", width as u32, width as u32);
        let outputs = self.add(part, &slices(&inputs));
        let divisor_fits = self.is_zero(divisor.get(width..).unwrap_or_default());
        Division {
            quotient: self.either(divisor_fits, &outputs[0], &[]),
            remainder: self.either(divisor_fits, &outputs[1], dividend),
        }
    }
}

pub fn slices(words: &[Word]) -> Vec<&[Bit]> {
    words.iter().map(Vec::as_slice).collect()
}
