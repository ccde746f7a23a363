//! Tells addresses from numbers, by where each value came from.
//!
//! A count of 24 is not `array` just because that label is at 24. So a value is an address only if
//! it came from a label, a `call` or the stack pointer, with at most numbers added to it.

use rustc_hash::FxHashMap;

use super::writes::Step;
use crate::isa::{Behaviour, Decoded, Labels, STACK_POINTER, alu};

pub struct Pointers {
    labels: Labels,
    registers: [bool; 16],
    /// For the words that have been stored. The others are as the program wrote them.
    memory: FxHashMap<u64, bool>,
}

impl Pointers {
    pub fn new(labels: Labels) -> Self {
        Self {
            labels,
            registers: [false; 16],
            memory: FxHashMap::default(),
        }
    }

    pub fn in_register(&self, id: u8) -> bool {
        id == STACK_POINTER || self.registers[usize::from(id)]
    }

    pub fn in_memory(&self, address: u64) -> bool {
        let stored = self.memory.get(&address).copied();
        stored.unwrap_or_else(|| self.labels.is_used_at(address))
    }

    /// `load` is the address that the instruction reads.
    pub fn follow(&mut self, step: &Step, decoded: Decoded, load: Option<u64>) {
        let a = self.in_register(decoded.ra);
        let b = self.in_register(decoded.rb);
        if let Some((address, _)) = step.store {
            let is_address = a || decoded.behaviour == Behaviour::Call;
            self.memory.insert(address, is_address);
        }
        let has_label = self.labels.is_used_at(step.pc);
        let is_written = step.writes.iter().any(|&(id, _)| id == decoded.rb);
        let (register, is_address) = match (decoded.behaviour, decoded.function) {
            (Behaviour::MoveImmediate, _) => (decoded.rb, has_label),
            (Behaviour::AddImmediate, _) => (decoded.rb, b != has_label),
            (Behaviour::Move, _) if is_written => (decoded.rb, a),
            (Behaviour::Operate, alu::ADD) => (decoded.rb, a != b),
            (Behaviour::Operate, alu::SUB) => (decoded.rb, b && !a),
            (Behaviour::Operate, alu::AND) => (decoded.rb, a && b),
            (Behaviour::Operate, _) => (decoded.rb, false),
            (Behaviour::Load | Behaviour::Pop, _) => {
                (decoded.ra, load.is_some_and(|from| self.in_memory(from)))
            }
            _ => return,
        };
        self.registers[usize::from(register)] = is_address;
    }
}
