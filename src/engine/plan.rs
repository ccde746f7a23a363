//! The flat schedule of a simplified netlist: every value has a slot, and every step names its slots.

use std::ops::Range;

use crate::netlist::BinaryOp;

pub type Slot = u32;

/// Picks, and then steps of other kinds. Each reads only what comes before it.
#[derive(Clone, Default)]
pub struct Round {
    pub picks: Vec<Pick>,
    pub steps: Vec<Step>,
}

/// Copies the slot that a table names at `high * ROW + low`. The table is itself a run of slots.
/// All narrow logic and most multiplexers take this one form, so that they need no dispatch.
///
/// The host's loads are what limits the interpreter, so one word has the low halves of all four
/// slot numbers. Only a huge plan needs the other.
#[derive(Clone, Copy)]
pub struct Pick([u64; 2]);

impl Pick {
    pub const ROW: Slot = 16;

    /// From `[low, high, table, out]`.
    pub fn new(slots: [Slot; 4]) -> Self {
        Self([0, 16].map(|half| {
            slots.iter().rev().fold(0, |word, slot| word << 16 | u64::from((slot >> half) as u16))
        }))
    }

    #[inline(always)]
    pub fn slots(&self, is_huge: bool) -> [Slot; 4] {
        let [lower, upper] = [self.0[0], if is_huge { self.0[1] } else { 0 }];
        let slot = |at: u32| Slot::from((lower >> at) as u16) | Slot::from((upper >> at) as u16) << 16;
        [slot(0), slot(16), slot(32), slot(48)]
    }
}

#[derive(Clone, Copy)]
pub struct Step {
    pub out: Slot,
    pub action: Action,
}

/// The common operations have variants of their own, which need no mask or second dispatch.
#[derive(Clone, Copy)]
pub enum Action {
    And(Slot, Slot),
    Or(Slot, Slot),
    Xor(Slot, Slot),
    Eq(Slot, Slot),
    Lt(Slot, Slot),
    Add(Slot, Slot, u64),
    Sub(Slot, Slot, u64),
    Binary(BinaryOp, Slot, Slot, u64),
    ShiftLeft {
        of: Slot,
        by: u32,
        mask: u64,
    },
    Not(Slot, u64),
    Slice {
        of: Slot,
        from: u32,
        mask: u64,
    },
    MuxEq {
        a: Slot,
        b: Slot,
        high: Slot,
        low: Slot,
    },
    MuxLt {
        a: Slot,
        b: Slot,
        high: Slot,
        low: Slot,
    },
    /// The value of the last of these [`Plan::arms`] whose label equals the key.
    Match {
        key: Slot,
        first: u32,
        end: u32,
        otherwise: Slot,
    },
    Read {
        memory: u32,
        address: Slot,
        limit: Slot,
        mask: u64,
    },
}

/// Registers that hold and clear together, by their slots.
pub struct Bank {
    pub hold: Slot,
    pub clear: Slot,
    pub registers: Range<usize>,
}

pub struct Write {
    pub memory: u32,
    pub enable: Slot,
    pub address: Slot,
    pub data: Slot,
    pub limit: u64,
    pub mask: u64,
}

/// The first slots are the registers, those that can change first, and the next are the inputs.
#[derive(Default)]
pub struct Plan {
    /// The slots before the first cycle: constants and tables in place, the rest zero.
    pub slots: Vec<u64>,
    pub rounds: Vec<Round>,
    /// Labels and values.
    pub arms: Vec<(Slot, Slot)>,
    /// The id of the register in each of the first slots.
    pub registers: Vec<usize>,
    /// For each register that can change, the slot that it loads and the value that it is cleared to.
    pub sources: Vec<Slot>,
    pub initial: Vec<u64>,
    pub banks: Vec<Bank>,
    pub writes: Vec<Write>,
    pub stop: Slot,
    /// The slot of each watched node of the original netlist.
    pub watched: Vec<Option<Slot>>,
}
