//! The value of a node in one cycle.

use super::Bit;
use super::arithmetic::{bit_at, constant, resized};
use super::words::{Question, Word, Words};

/// A wider value is a [`Word`].
pub const MOST_NARROW_BITS: u32 = 16;

/// Which of the two it is follows from its node's width alone.
#[derive(Clone)]
pub enum Value {
    Narrow(Vec<Bit>),
    Wide(Word),
}

impl Value {
    pub fn of_bits(words: &mut Words, bits: Vec<Bit>) -> Self {
        if bits.len() > MOST_NARROW_BITS as usize {
            Self::Wide(words.of_bits(&bits))
        } else {
            Self::Narrow(bits)
        }
    }

    pub fn constant(words: &mut Words, value: u64, width: u32) -> Self {
        Self::of_bits(words, Words::constant_bits(value, width))
    }

    pub fn unknown(words: &mut Words, width: u32) -> Self {
        if width > MOST_NARROW_BITS {
            Self::Wide(words.unknown(width))
        } else {
            Self::Narrow(words.formula.unknowns(width as usize))
        }
    }

    pub fn word(&self, words: &mut Words) -> Word {
        match self {
            Self::Narrow(bits) => words.of_bits(bits),
            Self::Wide(word) => *word,
        }
    }

    pub fn choice(words: &mut Words, select: Bit, high: &Self, low: &Self) -> Self {
        if let (Self::Narrow(high), Self::Narrow(low)) = (high, low) {
            return Self::Narrow(words.formula.choose(select, high, low));
        }
        let high = high.word(words);
        let low = low.word(words);
        Self::Wide(words.choice(select, high, low))
    }

    pub fn slice(&self, words: &mut Words, from: u32, width: u32) -> Vec<Bit> {
        match self {
            Self::Narrow(bits) => resized(
                bits.get(from as usize..).unwrap_or_default(),
                width as usize,
            ),
            Self::Wide(word) => words.slice(*word, from, width),
        }
    }

    pub fn is_below(&self, words: &mut Words, limit: u64) -> Bit {
        match self {
            Self::Narrow(bits) => words.formula.below(bits, &constant(limit)),
            Self::Wide(word) => words.ask(*word, Question::Below(limit)),
        }
    }

    /// Of a node that is one bit wide.
    pub fn bit(&self) -> Bit {
        match self {
            Self::Narrow(bits) => bit_at(bits, 0),
            Self::Wide(_) => unreachable!("a single bit is narrow"),
        }
    }
}
