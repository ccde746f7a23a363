//! The bytes of memory that specialised code takes for constants: in effect, the instructions.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::engine::State;
use crate::engine::state::Contents;
use crate::netlist::MemoryId;

struct AssumedByte {
    memory: MemoryId,
    address: usize,
    value: u8,
}

pub struct ConstantBytes {
    /// By memory, which of `shadows` is its own. Only memories of bytes have one.
    shadow_of: Vec<Option<usize>>,
    /// Nonzero at each assumed byte. Generated code checks its writes against these.
    pub shadows: Vec<Contents>,
    assumed: Vec<AssumedByte>,
    /// Bytes at or near one that changed while it was assumed. They are not assumed again.
    volatile: FxHashSet<(MemoryId, usize)>,
}

/// The addresses that a read inside a memory covers.
fn covered(address: u64, width: u32) -> Range<usize> {
    let start = address as usize;
    start..start + width.div_ceil(8) as usize
}

impl ConstantBytes {
    pub fn new(shadow_of: Vec<Option<usize>>, shadows: Vec<Contents>) -> Self {
        Self {
            shadow_of,
            shadows,
            assumed: Vec::new(),
            volatile: FxHashSet::default(),
        }
    }

    fn shadow_index(&self, memory: MemoryId) -> Option<usize> {
        self.shadow_of.get(memory.index()).copied().flatten()
    }

    pub fn are_unchanged(&self, state: &State) -> bool {
        self.assumed
            .iter()
            .all(|byte| state.memory(byte.memory).padded[byte.address] == byte.value)
    }

    /// What a read finds, if all of its bytes are assumed.
    pub fn read(&self, state: &State, memory: MemoryId, address: u64, width: u32) -> Option<u64> {
        let shadow = &self.shadows[self.shadow_index(memory)?];
        if shadow.padded[covered(address, width)].contains(&0) {
            return None;
        }
        Some(state.memory(memory).load(address, width))
    }

    /// Takes what a read finds for a constant from now on, if that is allowed.
    pub fn assume(
        &mut self,
        state: &State,
        memory: MemoryId,
        address: u64,
        width: u32,
    ) -> Option<u64> {
        let shadow = self.shadow_index(memory)?;
        if covered(address, width).any(|address| self.volatile.contains(&(memory, address))) {
            return None;
        }
        for address in covered(address, width) {
            let flag = &mut self.shadows[shadow].padded[address];
            if *flag == 0 {
                *flag = 1;
                let value = state.memory(memory).padded[address];
                self.assumed.push(AssumedByte {
                    memory,
                    address,
                    value,
                });
            }
        }
        Some(state.memory(memory).load(address, width))
    }

    /// Drops every assumption, and learns from those that turned out wrong.
    pub fn clear(&mut self, state: &State) {
        for AssumedByte {
            memory,
            address,
            value,
        } in self.assumed.drain(..)
        {
            let shadow = self.shadow_of[memory.index()].expect("only shadowed bytes are assumed");
            self.shadows[shadow].padded[address] = 0;
            if state.memory(memory).padded[address] != value {
                // The rest of the word that was written is likely to change in time too.
                for nearby in address.saturating_sub(7)..address + 8 {
                    self.volatile.insert((memory, nearby));
                }
            }
        }
    }
}
