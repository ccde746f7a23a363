use crate::netlist::{Layout, Memory, MemoryId, Netlist, mask};

/// Everything that a circuit remembers, by the ids of its netlist. Any engine can continue from it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State {
    pub inputs: Vec<u64>,
    pub registers: Vec<u64>,
    pub memories: Vec<Contents>,
}

impl State {
    pub fn initial(netlist: &Netlist) -> Self {
        Self {
            inputs: vec![0; netlist.inputs.len()],
            registers: netlist
                .registers
                .iter()
                .map(|register| register.initial)
                .collect(),
            memories: netlist.memories.iter().map(Contents::initial).collect(),
        }
    }

    pub fn memory(&self, id: MemoryId) -> &Contents {
        &self.memories[id.index()]
    }

    pub fn memory_mut(&mut self, id: MemoryId) -> &mut Contents {
        &mut self.memories[id.index()]
    }

    /// Becomes `other`, a state of the same netlist, without allocating.
    pub fn copy_from(&mut self, other: &State) {
        self.inputs.copy_from_slice(&other.inputs);
        self.registers.copy_from_slice(&other.registers);
        for (mine, theirs) in self.memories.iter_mut().zip(&other.memories) {
            mine.padded.copy_from_slice(&theirs.padded);
        }
    }
}

/// A memory's cells, little-endian. Both layouts are stored as bytes, so that any access is one
/// eight-byte load or store under a mask.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Contents {
    pub(super) padded: Vec<u8>,
    /// An address shifted left by this is an offset.
    pub(super) shift: u32,
}

/// These bytes stay zero, so a read that is outside can be sent to them.
const PADDING: usize = 8;

fn address_shift(memory: &Memory) -> u32 {
    match memory.layout {
        Layout::Bytes => 0,
        Layout::Words { .. } => 3,
    }
}

impl Contents {
    pub(super) fn padded_size(memory: &Memory) -> usize {
        ((memory.size as usize) << address_shift(memory)) + PADDING
    }

    pub(super) fn initial(memory: &Memory) -> Self {
        let mut contents = Self {
            padded: vec![0; Self::padded_size(memory)],
            shift: address_shift(memory),
        };
        if let Layout::Words { initial, .. } = memory.layout {
            for address in 0..memory.size {
                contents.store(address, 64, initial);
            }
        }
        contents
    }

    pub fn bytes(&self) -> &[u8] {
        &self.padded[..self.padded.len() - PADDING]
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        let size = self.padded.len() - PADDING;
        &mut self.padded[..size]
    }

    /// The values of a memory of words, by address.
    pub fn words(&self) -> impl Iterator<Item = u64> + '_ {
        let (cells, _) = self.bytes().as_chunks();
        cells.iter().map(|&cell| u64::from_le_bytes(cell))
    }

    /// `address` must be inside the memory.
    #[inline]
    pub fn load(&self, address: u64, width: u32) -> u64 {
        let cell = self.padded[(address as usize) << self.shift..].first_chunk();
        u64::from_le_bytes(*cell.expect("the padding completes every cell")) & mask(width)
    }

    /// `address` must be inside the memory.
    #[inline]
    pub fn store(&mut self, address: u64, width: u32, value: u64) {
        self.merge(address, mask(width), value);
    }

    /// Stores the bits of `value` that `mask` has.
    #[inline]
    pub(super) fn merge(&mut self, address: u64, mask: u64, value: u64) {
        let cell = self.padded[(address as usize) << self.shift..].first_chunk_mut();
        let cell = cell.expect("the padding completes every cell");
        *cell = (u64::from_le_bytes(*cell) & !mask | value & mask).to_le_bytes();
    }
}
