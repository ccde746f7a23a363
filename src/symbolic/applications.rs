//! Gives an operation on words the result that it had before, if its operands are the same.

use super::Bit;
use super::Matching;
use super::value::{MOST_NARROW_BITS, Value};
use super::words::{Precision, Word, Words};
use crate::netlist::{BinaryOp, NodeId, mask};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    Binary(BinaryOp),
    /// Of an address and a memory's number.
    ReadBytes {
        is_constant: bool,
    },
}

const ADD: Operation = Operation::Binary(BinaryOp::Add);
const SUBTRACT: Operation = Operation::Binary(BinaryOp::Sub);

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Application {
    pub node: NodeId,
    pub operation: Operation,
    pub operands: [Word; 2],
    pub width: u32,
    /// One operand is small, as in the sum that gives the next instruction's address.
    pub is_offset: bool,
    /// It is a probe's, and no part of the circuit.
    pub is_probe: bool,
}

struct Earlier {
    application: Application,
    result: Value,
    /// In cycles.
    age: usize,
}

pub struct Applications<'a> {
    matching: &'a Matching,
    /// Oldest first.
    earlier: Vec<Earlier>,
}

impl<'a> Applications<'a> {
    pub fn new(matching: &'a Matching) -> Self {
        Self {
            matching,
            earlier: Vec::new(),
        }
    }

    pub fn next_cycle(&mut self) {
        let matching = self.matching;
        self.earlier.retain_mut(|earlier| {
            earlier.age += 1;
            earlier.age <= lifetime(matching, &earlier.application)
        });
    }

    pub fn apply(&mut self, words: &mut Words, application: Application) -> Value {
        let heeds_age =
            matches!(self.matching, Matching::Across(reach) if !reach.delays.is_empty());
        if !heeds_age
            && let Some(earlier) = self
                .earlier
                .iter_mut()
                .find(|it| it.application == application)
        {
            earlier.age = 0;
            return earlier.result.clone();
        }
        let Application { width, .. } = application;
        let [a, b] = application.operands;
        let mut result = match application.operation {
            Operation::ReadBytes { .. } => Value::unknown(words, width),
            Operation::Binary(op) if width <= MOST_NARROW_BITS => {
                Value::Narrow(words.result_bits(op, a, b, width))
            }
            Operation::Binary(op) => Value::Wide(words.result(op, a, b, width)),
        };
        if let (Matching::Across(_), &Value::Wide(sum)) = (self.matching, &result)
            && application.operation == ADD
        {
            result = Value::Wide(without_zero(words, &application, sum));
        }
        let mut compared = Vec::from_iter(
            self.earlier
                .iter()
                .filter(|it| self.is_compared(&application, it)),
        );
        // The last has the last word. Across cycles that must be the oldest, for all that repeat
        // each other to get one origin.
        if matches!(self.matching, Matching::Across(_)) {
            compared.reverse();
        }
        let own = result.clone();
        for earlier in compared {
            let repeats = self.repeats(words, &application, earlier);
            result = Value::choice(words, repeats, &earlier.result, &result);
        }
        if let (Value::Wide(own), Value::Wide(repeated)) = (own, &mut result) {
            *repeated = words.matched(own, *repeated);
        }
        self.earlier.push(Earlier {
            application,
            result: result.clone(),
            age: 0,
        });
        result
    }

    fn is_compared(&self, application: &Application, earlier: &Earlier) -> bool {
        let other = &earlier.application;
        let is_in_reach = match self.matching {
            Matching::Across(reach) if reach.fleeting.contains(&application.node) => {
                earlier.age == 0
            }
            Matching::Across(reach) if reach.delays.is_empty() => true,
            Matching::Across(reach) => {
                let delay = reach.delays.iter().find(|&&(node, _)| node == other.node);
                let delay = delay.filter(|_| application.is_probe);
                earlier.age == delay.map_or(0, |&(_, cycles)| cycles)
            }
            // Only like is matched with like, which keeps addresses apart from data.
            _ if earlier.age == 0 => application.is_offset == other.is_offset,
            _ => application.node == other.node,
        };
        is_in_reach && application.width == other.width
    }

    /// Whether two applications surely have one result.
    fn repeats(&self, words: &mut Words, later: &Application, earlier: &Earlier) -> Bit {
        let is_of_this_cycle = earlier.age == 0;
        let earlier = &earlier.application;
        let [a, b] = later.operands;
        let [earlier_a, earlier_b] = earlier.operands;
        let subtracts_size =
            matches!(self.matching, Matching::Across(reach) if reach.subtracts_size);
        match (later.operation, earlier.operation) {
            (Operation::ReadBytes { .. }, Operation::ReadBytes { .. }) if b == earlier_b => {
                let is_same = words.same(a, earlier_a);
                if words.precision == Precision::Abstract || !is_of_this_cycle {
                    return is_same;
                }
                let is_equal = words.result_bits(BinaryOp::Eq, a, earlier_a, 1)[0];
                words.formula.or(is_same, is_equal)
            }
            (Operation::Binary(op), Operation::Binary(earlier_op)) if op == earlier_op => {
                are_operands_of(words, op, later.operands, earlier.operands)
            }
            (ADD, SUBTRACT) if subtracts_size => takes_size_off(words, later, earlier),
            (SUBTRACT, ADD) if subtracts_size => takes_size_off(words, earlier, later),
            _ => Bit::FALSE,
        }
    }
}

/// For how many later cycles an application is remembered.
fn lifetime(matching: &Matching, application: &Application) -> usize {
    if let Operation::ReadBytes { is_constant } = application.operation {
        return if is_constant { usize::MAX } else { 0 };
    }
    match matching {
        Matching::WithinCycle => 0,
        Matching::Steady => 1,
        Matching::Across(reach) if reach.fleeting.contains(&application.node) => 0,
        Matching::Across(reach) if application.is_probe => reach.probe_cycles,
        Matching::Across(reach) => reach.cycles,
    }
}

/// Whether the two take a word's size off one word.
fn takes_size_off(words: &mut Words, addition: &Application, subtraction: &Application) -> Bit {
    let size = u64::from(addition.width / 8);
    let plus = words.constant(size);
    let minus = words.constant(size.wrapping_neg() & mask(addition.width));
    let [minuend, subtrahend] = subtraction.operands;
    let both = [
        words.same(subtrahend, plus),
        are_operands_of(words, BinaryOp::Add, addition.operands, [minuend, minus]),
    ];
    words.formula.all(both)
}

fn are_operands_of(words: &mut Words, op: BinaryOp, [a, b]: [Word; 2], [c, d]: [Word; 2]) -> Bit {
    let both = [words.same(a, c), words.same(b, d)];
    let in_order = words.formula.all(both);
    if !op.is_commutative() {
        return in_order;
    }
    let both = [words.same(a, d), words.same(b, c)];
    let crossed = words.formula.all(both);
    words.formula.or(in_order, crossed)
}

/// A design passes a word through its ALU by adding zero to it.
fn without_zero(words: &mut Words, addition: &Application, mut sum: Word) -> Word {
    let zero = words.constant(0);
    let [a, b] = addition.operands;
    for (term, other) in [(a, b), (b, a)] {
        if words.fits(term, addition.width) {
            let adds_nothing = words.same(other, zero);
            sum = words.choice(adds_nothing, term, sum);
        }
    }
    sum
}
