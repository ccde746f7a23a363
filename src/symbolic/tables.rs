//! A memory of words, as the writes made to it over first contents.

use super::arithmetic::constant;
use super::value::Value;
use super::words::Words;
use super::{Bit, Start};
use crate::netlist::bits_needed;

/// A table of up to this many entries starts with an unknown for each.
const MOST_LISTED_ENTRIES: u64 = 16;

pub struct Table {
    size: u64,
    width: u32,
    first: FirstContents,
    /// Oldest first.
    writes: Vec<Write>,
}

enum FirstContents {
    Everywhere(Value),
    /// By address.
    Listed(Vec<Value>),
    /// The addresses that have been read so far, each with what it held.
    OnDemand(Vec<(Vec<Bit>, Value)>),
}

struct Write {
    happens: Bit,
    address: Vec<Bit>,
    data: Value,
}

impl Table {
    pub fn new(words: &mut Words, size: u64, width: u32, initial: u64, start: Start) -> Self {
        let first = match start {
            Start::Reset => FirstContents::Everywhere(Value::constant(words, initial, width)),
            Start::Anywhere if size <= MOST_LISTED_ENTRIES => {
                FirstContents::Listed((0..size).map(|_| Value::unknown(words, width)).collect())
            }
            Start::Anywhere => FirstContents::OnDemand(Vec::new()),
        };
        Self {
            size,
            width,
            first,
            writes: Vec::new(),
        }
    }

    /// Whether an address is inside, and the bits that tell entries apart.
    fn locate(&self, words: &mut Words, address: &Value) -> (Bit, Vec<Bit>) {
        (
            address.is_below(words, self.size),
            address.slice(words, 0, bits_needed(self.size - 1)),
        )
    }

    pub fn write(&mut self, words: &mut Words, enable: Bit, address: &Value, data: Value) {
        let (is_inside, address) = self.locate(words, address);
        self.writes.push(Write {
            happens: words.formula.and(enable, is_inside),
            address,
            data,
        });
    }

    pub fn read(&mut self, words: &mut Words, address: &Value) -> Value {
        let (is_inside, address) = self.locate(words, address);
        let mut value = self.first_value(words, &address);
        for write in &self.writes {
            let is_there = words.formula.equal(&write.address, &address);
            let hits = words.formula.and(write.happens, is_there);
            value = Value::choice(words, hits, &write.data, &value);
        }
        let outside = Value::constant(words, 0, self.width);
        Value::choice(words, is_inside, &value, &outside)
    }

    fn first_value(&mut self, words: &mut Words, address: &[Bit]) -> Value {
        match &mut self.first {
            FirstContents::Everywhere(value) => value.clone(),
            FirstContents::Listed(entries) => {
                let mut value = entries[0].clone();
                for (place, entry) in (0..).zip(entries.iter()).skip(1) {
                    let is_there = words.formula.equal(address, &constant(place));
                    value = Value::choice(words, is_there, entry, &value);
                }
                value
            }
            FirstContents::OnDemand(earlier) => {
                let mut value = Value::unknown(words, self.width);
                for (place, entry) in earlier.iter() {
                    let is_there = words.formula.equal(address, place);
                    value = Value::choice(words, is_there, entry, &value);
                }
                earlier.push((address.to_vec(), value.clone()));
                value
            }
        }
    }
}
