//! What a verdict covers and what it leaves out. Every report of a test or a proof prints this.

use std::ops::RangeInclusive;

use crate::isa::WordSize;

/// The sizes of memory that programs can be generated for.
pub const TESTABLE_MEMORY: RangeInclusive<usize> = 4096..=65536;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scope {
    pub word: WordSize,
    pub memory_size: usize,
    /// The mnemonics covered: those that every design must have, and the optional ones.
    pub base: Vec<String>,
    pub extras: Vec<String>,
    /// The instruction codes that are held to giving INS.
    pub unused_codes: Vec<u8>,
    pub exclusions: Vec<Exclusion>,
}

/// Something that a verdict says nothing about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Exclusion {
    /// By `--only` and `--without`, or because the design's language has no such thing.
    PartOfIsa {
        features: Vec<Feature>,
        mnemonics: Vec<String>,
    },
    Optional {
        mnemonic: String,
        reason: Untested,
    },
    /// The design uses this constant, which names an instruction that nothing describes.
    Undescribed {
        constant: String,
        code: u8,
    },
    /// The design gives this code to the second step of a pop, so it may accept it from memory too.
    SecondPop(u8),
    /// The course's memory has this size, which cannot be tested.
    MemorySize(usize),
    /// No program could be made that executes this instruction to its end.
    NeverExecuted(String),
    /// No program was found in which some condition of this instruction goes its other way.
    OneSidedCondition(String),

    // The book's own processors go wrong on these, so no verdict covers them.
    OverwrittenCode,
    NoBaseRegister,
    MalformedInstruction,
    EndOfMemory,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    Overflow,
    Faults,
    UnusedCodes,
}

/// Why an optional instruction is left out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Untested {
    /// The design shows no sign of it.
    Absent,
    /// The design seems meant to have it, but turns it down.
    NotAccepted,
    /// The design has it, and the plan leaves it out.
    NotWanted,
    /// The design has it, but its meaning would be a guess. `fits` names a bundled file.
    NeedsMeaning { fits: Option<&'static str> },
    /// The design names it, but the course's numbering gives `constant` no code, as `why` says.
    Displaced { constant: String, why: String },
}

impl Exclusion {
    pub(super) const ALWAYS: [Self; 4] = [
        Self::OverwrittenCode,
        Self::NoBaseRegister,
        Self::MalformedInstruction,
        Self::EndOfMemory,
    ];

    /// Whether it is a gap in the generated programs, which a proof does not have.
    pub(super) fn is_of_sample(&self) -> bool {
        matches!(self, Self::NeverExecuted(_) | Self::OneSidedCondition(_))
    }
}

impl Scope {
    pub fn has(&self, feature: Feature) -> bool {
        !self.exclusions.iter().any(|exclusion| {
            matches!(exclusion, Exclusion::PartOfIsa { features, .. } if features.contains(&feature))
        })
    }

    pub fn has_whole_base_set(&self) -> bool {
        !self.exclusions.iter().any(|exclusion| {
            matches!(exclusion, Exclusion::PartOfIsa { mnemonics, .. } if !mnemonics.is_empty())
        })
    }

    /// For a verdict that was reached in another memory than the `size` asked for.
    pub(super) fn leave_out_memory(&mut self, size: usize) {
        self.exclusions.insert(0, Exclusion::MemorySize(size));
    }

    /// Whether the design has logic for an instruction that is left out. An arm that fires in no
    /// covered program may then be that instruction's.
    pub fn leaves_logic_untested(&self) -> bool {
        self.exclusions.iter().any(|exclusion| match exclusion {
            Exclusion::Optional { reason, .. } => *reason != Untested::Absent,
            Exclusion::Undescribed { .. } => true,
            Exclusion::PartOfIsa { mnemonics, .. } => !mnemonics.is_empty(),
            _ => false,
        })
    }
}
