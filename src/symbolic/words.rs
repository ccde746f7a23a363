//! Wide values, known by where they came from rather than by their bits.
//!
//! A word is a choice among *origins*: constants, unknowns and the results of operations. Each
//! origin has a number, and a word's *tag* is the number of the origin that it has chosen. Equal
//! tags mean equal values. So that a pipeline forwards the right value is argued on a few bits of
//! tag, and not on each bit of the word.
//!
//! In the abstract precision an operation's result has unknown bits. That allows more than the
//! real circuit can do and never less, so whatever is proved of it is true of the circuit.

use rustc_hash::FxHashMap;

use super::arithmetic::{bit_at, constant, resized};
use super::{Bit, Formula};
use crate::ids::typed_id;
use crate::netlist::{BinaryOp, bits_needed, mask};

/// A value of so few unknown bits is a choice among constants.
const MOST_ENUMERATED_BITS: usize = 4;
/// So many low bits of an offset address are exact, which tells it from its base.
pub const EXACT_OFFSET_BITS: u32 = 4;
/// Most constants that a word is compared with, such as the size of memory, fit in so many bits.
const LOW_BITS: usize = 14;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Abstract,
    /// Every operation is a circuit. The tags remain, as a short cut for the solver.
    Exact,
}

typed_id!(Word => WordNode);

pub struct WordNode {
    shape: Shape,
    tag: Vec<Bit>,
    /// As `tag`, but a sum with zero has that of its other term. It is harder on the solver.
    tag_but_for_zeros: Vec<Bit>,
    /// A choice has them only in the exact precision.
    bits: Vec<Bit>,
    /// No value that it can have is larger.
    most: u64,
}

#[derive(Clone, Copy)]
enum Shape {
    /// Nothing more is known of it than its bits.
    Plain,
    Choice {
        select: Bit,
        high: Word,
        low: Word,
    },
    /// Each of its bits follows from one bit of each operand.
    Bitwise(BinaryOp, Word, Word),
    /// Two forms of one value: a bitwise result, and that or an earlier one which it repeats.
    Matched {
        own: Word,
        repeated: Word,
    },
    /// A sum with a small number.
    Offset {
        base: Word,
        offset: Word,
    },
}

/// Something that can be asked of a word by asking it of each origin.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Question {
    Bit(u32),
    Equals(u64),
    Below(u64),
    IsConstant,
}

pub struct Words {
    pub formula: Formula,
    pub precision: Precision,
    nodes: Vec<WordNode>,
    origins: u64,
    constants: FxHashMap<u64, Word>,
    /// The plain origins that are no constants, by their bits.
    plain: FxHashMap<Vec<Bit>, Word>,
    choices: FxHashMap<(Bit, Word, Word), Word>,
    answers: FxHashMap<(Word, Question), Bit>,
    /// For an abstract origin, an unknown that stands for whether any bit above the low ones is set.
    is_large: FxHashMap<Word, Bit>,
}

impl Words {
    pub fn new(precision: Precision) -> Self {
        let mut words = Self {
            formula: Formula::new(),
            precision,
            nodes: Vec::new(),
            origins: 0,
            constants: FxHashMap::default(),
            plain: FxHashMap::default(),
            choices: FxHashMap::default(),
            answers: FxHashMap::default(),
            is_large: FxHashMap::default(),
        };
        // Zero is the commonest value, so it gets the tag that takes the fewest gates.
        words.constant(0);
        words
    }

    fn add(&mut self, node: WordNode) -> Word {
        self.nodes.push(node);
        Word::new(self.nodes.len() - 1)
    }

    fn origin(&mut self, shape: Shape, bits: Vec<Bit>) -> Word {
        let tag = constant(self.origins);
        self.origins += 1;
        let most = bits
            .iter()
            .rev()
            .fold(0, |high, &bit| high << 1 | u64::from(bit != Bit::FALSE));
        self.add(WordNode {
            shape,
            tag_but_for_zeros: tag.clone(),
            tag,
            bits,
            most,
        })
    }

    pub fn constant(&mut self, value: u64) -> Word {
        if let Some(&known) = self.constants.get(&value) {
            return known;
        }
        let word = self.origin(Shape::Plain, constant(value));
        self.constants.insert(value, word);
        word
    }

    pub fn unknown(&mut self, width: u32) -> Word {
        let bits = self.formula.unknowns(width as usize);
        self.plain(bits)
    }

    fn plain(&mut self, mut bits: Vec<Bit>) -> Word {
        while bits.pop_if(|bit| *bit == Bit::FALSE).is_some() {}
        if let Some(&known) = self.plain.get(&bits) {
            return known;
        }
        let word = self.origin(Shape::Plain, bits.clone());
        self.plain.insert(bits, word);
        word
    }

    pub fn of_bits(&mut self, bits: &[Bit]) -> Word {
        let unknown: Vec<usize> = (0..bits.len())
            .filter(|&at| !bits[at].is_constant())
            .collect();
        if unknown.len() > MOST_ENUMERATED_BITS {
            return self.plain(bits.to_vec());
        }
        let Some(&last) = unknown.last() else {
            return self.constant(
                bits.iter()
                    .rev()
                    .fold(0, |high, &bit| high << 1 | u64::from(bit == Bit::TRUE)),
            );
        };
        let [high, low] = [Bit::TRUE, Bit::FALSE].map(|value| {
            let mut settled = bits.to_vec();
            settled[last] = value;
            self.of_bits(&settled)
        });
        self.choice(bits[last], high, low)
    }

    pub fn choice(&mut self, select: Bit, high: Word, low: Word) -> Word {
        if select == Bit::TRUE || high == low {
            return high;
        }
        if select == Bit::FALSE {
            return low;
        }
        if let Some(&known) = self.choices.get(&(select, high, low)) {
            return known;
        }
        let [high_node, low_node] = [&self.nodes[high], &self.nodes[low]];
        let node = WordNode {
            shape: Shape::Choice { select, high, low },
            tag: self.formula.choose(select, &high_node.tag, &low_node.tag),
            tag_but_for_zeros: self.formula.choose(
                select,
                &high_node.tag_but_for_zeros,
                &low_node.tag_but_for_zeros,
            ),
            bits: match self.precision {
                Precision::Abstract => Vec::new(),
                Precision::Exact => self.formula.choose(select, &high_node.bits, &low_node.bits),
            },
            most: high_node.most.max(low_node.most),
        };
        let word = self.add(node);
        self.choices.insert((select, high, low), word);
        word
    }

    /// `repeated`, which must equal `own`. A bitwise result still takes its bits from its own
    /// operands, which spares the solver showing that those of an earlier one are the same.
    pub fn matched(&mut self, own: Word, repeated: Word) -> Word {
        if own == repeated || !matches!(self.nodes[own].shape, Shape::Bitwise(..)) {
            return repeated;
        }
        self.add(WordNode {
            shape: Shape::Matched { own, repeated },
            tag: self.nodes[repeated].tag.clone(),
            tag_but_for_zeros: self.nodes[repeated].tag_but_for_zeros.clone(),
            bits: self.nodes[own].bits.clone(),
            most: self.nodes[own].most,
        })
    }

    /// What chooses, if `word` is a choice.
    pub fn select_of(&self, word: Word) -> Option<Bit> {
        match self.nodes[word].shape {
            Shape::Choice { select, .. } => Some(select),
            _ => None,
        }
    }

    /// A word that equals `word` where `condition` holds, and may be simpler.
    pub fn given(&mut self, word: Word, condition: Bit) -> Word {
        match self.nodes[word].shape {
            Shape::Choice { select, high, .. } if select == condition => high,
            Shape::Choice { select, low, .. } if select == !condition => low,
            Shape::Plain => {
                let bits = self.nodes[word].bits.iter();
                let bits = Vec::from_iter(bits.map(|&bit| self.formula.given(bit, condition)));
                self.of_bits(&bits)
            }
            _ => word,
        }
    }

    /// An operation on two origins, from their bits in either precision.
    pub fn exact_result(&mut self, op: BinaryOp, operands: [Word; 2], width: u32) -> Word {
        let [a, b] = operands.map(|word| &self.nodes[word].bits);
        let bits = self.formula.binary(op, a, b, width as usize);
        self.of_bits(&bits)
    }

    pub fn fits(&self, word: Word, width: u32) -> bool {
        bits_needed(self.nodes[word].most) <= width
    }

    /// Whether two words have chosen one origin. If not, they may still be equal.
    pub fn same(&mut self, a: Word, b: Word) -> Bit {
        self.formula.equal(&self.nodes[a].tag, &self.nodes[b].tag)
    }

    /// As [`Words::same`], and it sees through additions of zero.
    pub fn same_but_for_zeros(&mut self, a: Word, b: Word) -> Bit {
        self.formula.equal(
            &self.nodes[a].tag_but_for_zeros,
            &self.nodes[b].tag_but_for_zeros,
        )
    }

    /// `by_value` is what comparing their bits gives, which in the abstract precision is unknown.
    pub fn equal(&mut self, a: Word, b: Word, by_value: Bit) -> Bit {
        let same = self.same(a, b);
        let are_constants = [a, b].map(|word| self.ask(word, Question::IsConstant));
        let may_coincide = match self.precision {
            Precision::Abstract => !self.formula.all(are_constants),
            Precision::Exact => Bit::TRUE,
        };
        let coincide = self.formula.and(by_value, may_coincide);
        self.formula.or(same, coincide)
    }

    /// The bits of an operation's result: unknown, unless the precision is exact.
    pub fn result_bits(&mut self, op: BinaryOp, a: Word, b: Word, width: u32) -> Vec<Bit> {
        match self.precision {
            Precision::Abstract => self.formula.unknowns(width as usize),
            Precision::Exact => {
                self.formula
                    .binary(op, &self.nodes[a].bits, &self.nodes[b].bits, width as usize)
            }
        }
    }

    /// An operation's result, as a new origin.
    pub fn result(&mut self, op: BinaryOp, a: Word, b: Word, width: u32) -> Word {
        let is_uncut = self.fits(a, width) && self.fits(b, width);
        let shape = match op {
            BinaryOp::And | BinaryOp::Or | BinaryOp::Xor if is_uncut => Shape::Bitwise(op, a, b),
            BinaryOp::Add if self.fits(b, EXACT_OFFSET_BITS) => {
                Shape::Offset { base: a, offset: b }
            }
            BinaryOp::Add if self.fits(a, EXACT_OFFSET_BITS) => {
                Shape::Offset { base: b, offset: a }
            }
            _ => Shape::Plain,
        };
        let bits = self.result_bits(op, a, b, width);
        let result = self.origin(shape, bits);
        if op == BinaryOp::Add && is_uncut {
            let zero = self.constant(0);
            for (term, other) in [(a, b), (b, a)] {
                let adds_nothing = self.same(other, zero);
                let [of_term, of_sum] =
                    [term, result].map(|word| &self.nodes[word].tag_but_for_zeros);
                self.nodes[result].tag_but_for_zeros =
                    self.formula.choose(adds_nothing, of_term, of_sum);
            }
        }
        result
    }

    pub fn slice(&mut self, word: Word, from: u32, width: u32) -> Vec<Bit> {
        (from..from + width)
            .map(|position| self.ask(word, Question::Bit(position)))
            .collect()
    }

    pub fn ask(&mut self, word: Word, question: Question) -> Bit {
        if self.precision == Precision::Exact {
            return self.answer_from_bits(word, question);
        }
        let mut pending = vec![(word, question)];
        while let Some(&asked) = pending.last() {
            if self.answers.contains_key(&asked) {
                pending.pop();
                continue;
            }
            let prerequisites = self.prerequisites(asked.0, asked.1);
            match prerequisites
                .iter()
                .map(|needed| self.answers.get(needed).copied())
                .collect::<Option<Vec<Bit>>>()
            {
                Some(known) => {
                    let answer = self.answer(asked.0, asked.1, &known);
                    self.answers.insert(asked, answer);
                }
                None => pending.extend(prerequisites),
            }
        }
        self.answers[&(word, question)]
    }

    /// What must be asked of other words first.
    fn prerequisites(&self, word: Word, question: Question) -> Vec<(Word, Question)> {
        match (self.nodes[word].shape, question) {
            (Shape::Choice { high, low, .. }, _) => vec![(high, question), (low, question)],
            (Shape::Matched { own, .. }, Question::Bit(_)) => vec![(own, question)],
            (Shape::Matched { repeated, .. }, _) => vec![(repeated, question)],
            (Shape::Bitwise(_, a, b), Question::Bit(_)) => vec![(a, question), (b, question)],
            // So a mask, or the flip of a signed comparison, does not hide a word's sign.
            (Shape::Bitwise(_, _, mask), Question::Equals(_) | Question::Below(_))
                if self.is_constant(mask) =>
            {
                let positions = 0..self.nodes[word].bits.len() as u32;
                positions.map(|at| (word, Question::Bit(at))).collect()
            }
            (Shape::Offset { base, offset }, Question::Bit(position))
                if position < EXACT_OFFSET_BITS =>
            {
                let low_bits =
                    |operand| (0..=position).map(move |lower| (operand, Question::Bit(lower)));
                low_bits(base).chain(low_bits(offset)).collect()
            }
            _ => Vec::new(),
        }
    }

    fn is_constant(&self, word: Word) -> bool {
        self.constants.get(&self.nodes[word].most) == Some(&word)
    }

    /// `known` has the answers to the prerequisites.
    fn answer(&mut self, word: Word, question: Question, known: &[Bit]) -> Bit {
        match (self.nodes[word].shape, question) {
            _ if known.is_empty() => self.answer_from_bits(word, question),
            (Shape::Choice { select, .. }, _) => self.formula.mux(select, known[0], known[1]),
            (Shape::Matched { .. }, _) => known[0],
            (_, Question::Equals(value)) => self.formula.equal(known, &constant(value)),
            (_, Question::Below(limit)) => self.formula.below(known, &constant(limit)),
            (Shape::Bitwise(op, ..), _) => self.formula.binary(op, &known[..1], &known[1..], 1)[0],
            (_, Question::Bit(position)) => {
                let (base, offset) = known.split_at(known.len() / 2);
                self.formula.add(base, offset, base.len())[position as usize]
            }
            _ => unreachable!("no other question has prerequisites"),
        }
    }

    fn answer_from_bits(&mut self, word: Word, question: Question) -> Bit {
        let bits = &self.nodes[word].bits;
        match question {
            Question::Bit(position) => bit_at(bits, position as usize),
            Question::Equals(value) => {
                let bits = self.bits_to_compare(word, value);
                self.formula.equal(&bits, &constant(value))
            }
            Question::Below(limit) => {
                let bits = self.bits_to_compare(word, limit);
                self.formula.below(&bits, &constant(limit))
            }
            Question::IsConstant => Bit::of(bits.iter().all(|bit| bit.is_constant())),
        }
    }

    /// Against a small constant, one bit serves for all the high ones, and spares the solver
    /// setting each of them whenever it takes an address to be valid.
    fn bits_to_compare(&mut self, word: Word, constant: u64) -> Vec<Bit> {
        let bits = &self.nodes[word].bits;
        let high_bits = bits.get(LOW_BITS..).unwrap_or_default();
        let can_summarise = self.precision == Precision::Abstract
            && constant >> LOW_BITS == 0
            && high_bits.iter().any(|bit| !bit.is_constant());
        if !can_summarise {
            return bits.clone();
        }
        let is_large = self.is_large.entry(word);
        let is_large = *is_large.or_insert_with(|| self.formula.unknown());
        [&bits[..LOW_BITS], &[is_large]].concat()
    }

    /// Every bit of a constant `value`, cut to `width`.
    pub fn constant_bits(value: u64, width: u32) -> Vec<Bit> {
        resized(&constant(value & mask(width)), width as usize)
    }
}
