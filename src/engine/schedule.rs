//! The flat schedule of a simplified netlist: every value has a slot, and every step names its slots.

use std::ops::Range;

use crate::netlist::BinaryOp;

pub type Slot = u32;

/// Picks, and then the other kinds of step. Each reads only what comes before it.
#[derive(Clone, Default)]
pub struct Round {
    pub picks: Vec<Pick>,
    pub computations: Vec<Computation>,
}

/// Copies the slot that a table names at `high * ROW + low`. The table is itself a run of slots.
/// All narrow logic and most multiplexers take this one form, so that they need no dispatch.
///
/// The host's loads are what limits the interpreter, so one word has the low halves of all four
/// slot numbers. Only a huge schedule needs the other.
#[derive(Clone, Copy)]
pub struct Pick {
    lower: u64,
    upper: u64,
}

impl Pick {
    pub const ROW: Slot = 16;

    pub fn new(slots: PickSlots) -> Self {
        let mut lower = 0;
        let mut upper = 0;
        for slot in [slots.out, slots.table, slots.high, slots.low] {
            lower = lower << 16 | u64::from(slot & 0xffff);
            upper = upper << 16 | u64::from(slot >> 16);
        }
        Self { lower, upper }
    }

    #[inline(always)]
    pub fn slots(&self, is_huge: bool) -> PickSlots {
        let upper = if is_huge { self.upper } else { 0 };
        let slot_at = |bit: u32| {
            let low_half = Slot::from((self.lower >> bit) as u16);
            let high_half = Slot::from((upper >> bit) as u16);
            high_half << 16 | low_half
        };
        PickSlots {
            low: slot_at(0),
            high: slot_at(16),
            table: slot_at(32),
            out: slot_at(48),
        }
    }
}

/// A [`Pick`], unpacked.
#[derive(Clone, Copy)]
pub struct PickSlots {
    pub low: Slot,
    pub high: Slot,
    pub table: Slot,
    pub out: Slot,
}

#[derive(Clone, Copy)]
pub struct Computation {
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
        left: Slot,
        right: Slot,
        high: Slot,
        low: Slot,
    },
    MuxLt {
        left: Slot,
        right: Slot,
        high: Slot,
        low: Slot,
    },
    /// The value of the last of these [`Schedule::arms`] whose label equals the key.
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

pub struct MatchArm {
    pub label: Slot,
    pub value: Slot,
}

/// Registers that hold and clear together, by their slots.
pub struct RegisterGroup {
    pub hold: Slot,
    pub clear: Slot,
    pub registers: Range<usize>,
}

pub struct ScheduledWrite {
    pub memory: u32,
    pub enable: Slot,
    pub address: Slot,
    pub data: Slot,
    pub limit: u64,
    pub mask: u64,
}

/// The first slots are the registers, those that can change first, and the next are the inputs.
#[derive(Default)]
pub struct Schedule {
    /// The slots before the first cycle: constants and tables in place, the rest zero.
    pub slots: Vec<u64>,
    pub rounds: Vec<Round>,
    pub arms: Vec<MatchArm>,
    /// The id of the register in each of the first slots.
    pub registers: Vec<usize>,
    /// For each register that can change, the slot that it loads.
    pub sources: Vec<Slot>,
    /// For each of those, the value that it is cleared to.
    pub initial: Vec<u64>,
    pub register_groups: Vec<RegisterGroup>,
    pub writes: Vec<ScheduledWrite>,
    pub stop: Slot,
    /// The slot of each watched node of the original netlist.
    pub watched: Vec<Option<Slot>>,
}

#[cfg(feature = "jit")]
impl Schedule {
    /// About how much work a cycle is for the interpreter. It is at least 1.
    pub fn steps_per_cycle(&self) -> u64 {
        let logic: usize = self
            .rounds
            .iter()
            .map(|round| round.picks.len() + round.computations.len())
            .sum();
        (1 + logic + self.arms.len() + self.writes.len() + self.sources.len()) as u64
    }
}
