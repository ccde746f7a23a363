//! What a programmer sees of a Y86 machine.

use std::fmt;

use super::Radix;

pub const DEFAULT_MEMORY: usize = 8192;
pub const MIN_MEMORY: usize = 16;
pub const MAX_MEMORY: usize = 64 << 20;
pub const STACK_POINTER: u8 = 4;
pub const FRAME_POINTER: u8 = 5;
pub const NO_REGISTER: u8 = 15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WordSize {
    Bits32,
    Bits64,
}

impl WordSize {
    pub fn of_bits(bits: i64) -> Option<Self> {
        match bits {
            32 => Some(Self::Bits32),
            64 => Some(Self::Bits64),
            _ => None,
        }
    }

    pub const fn bytes(self) -> usize {
        match self {
            Self::Bits32 => 4,
            Self::Bits64 => 8,
        }
    }

    pub const fn bits(self) -> u32 {
        8 * self.bytes() as u32
    }

    pub const fn mask(self) -> u64 {
        u64::MAX >> (64 - self.bits())
    }

    pub const fn signed(self, value: u64) -> i64 {
        ((value << (64 - self.bits())) as i64) >> (64 - self.bits())
    }

    /// The one of two things that belongs to this edition.
    pub fn pick<T>(self, for_32: T, for_64: T) -> T {
        if self == Self::Bits32 { for_32 } else { for_64 }
    }

    pub fn other(self) -> Self {
        self.pick(Self::Bits64, Self::Bits32)
    }

    /// The letter that ends this edition's mnemonics.
    pub fn suffix(self) -> char {
        self.pick('l', 'q')
    }

    pub fn registers(self) -> &'static [&'static str] {
        self.pick(
            &[
                "%eax", "%ecx", "%edx", "%ebx", "%esp", "%ebp", "%esi", "%edi",
            ][..],
            &[
                "%rax", "%rcx", "%rdx", "%rbx", "%rsp", "%rbp", "%rsi", "%rdi", "%r8", "%r9",
                "%r10", "%r11", "%r12", "%r13", "%r14",
            ],
        )
    }

    pub fn register_name(self, id: u64) -> Option<&'static str> {
        self.registers().get(usize::try_from(id).ok()?).copied()
    }

    pub fn register_id(self, name: &str) -> Option<u8> {
        self.registers()
            .iter()
            .position(|known| known.eq_ignore_ascii_case(name))
            .map(|id| id as u8)
    }

    /// The little-endian word at the start of `bytes`; missing bytes are zero.
    pub fn read(self, bytes: &[u8]) -> u64 {
        bytes
            .iter()
            .take(self.bytes())
            .rev()
            .fold(0, |word, &byte| word << 8 | u64::from(byte))
    }

    /// Puts `value` at the start of `bytes`.
    pub fn write(self, bytes: &mut [u8], value: u64) {
        bytes[..self.bytes()].copy_from_slice(&value.to_le_bytes()[..self.bytes()]);
    }

    /// A value that stands alone. Those that are read together share a [`Radix`].
    pub fn show(self, value: u64) -> String {
        Radix::suiting(self, [value]).show(self, value)
    }
}

impl fmt::Display for WordSize {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.pick("32-bit Y86", "Y86-64"))
    }
}

/// A design can put any number on `Stat`, so this is not an enum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Status(pub u64);

impl Status {
    pub const BUB: Self = Self(0);
    pub const AOK: Self = Self(1);
    pub const HLT: Self = Self(2);
    pub const ADR: Self = Self(3);
    pub const INS: Self = Self(4);
    pub const PIP: Self = Self(5);
    pub const NAMES: [&str; 6] = ["BUB", "AOK", "HLT", "ADR", "INS", "PIP"];

    pub fn name(self) -> Option<&'static str> {
        Self::NAMES.get(usize::try_from(self.0).ok()?).copied()
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.name() {
            Some(name) => f.write_str(name),
            None => self.0.fmt(f),
        }
    }
}

/// Z·4 + S·2 + O.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flags(pub u8);

impl Flags {
    pub const INITIAL: Self = Self(4);

    pub fn new(zero: bool, sign: bool, overflow: bool) -> Self {
        Self(u8::from(zero) << 2 | u8::from(sign) << 1 | u8::from(overflow))
    }

    pub fn zero(self) -> bool {
        self.0 & 4 != 0
    }

    pub fn sign(self) -> bool {
        self.0 & 2 != 0
    }

    pub fn overflow(self) -> bool {
        self.0 & 1 != 0
    }

    /// Whether a condition holds, given by the book's code for it.
    #[inline]
    pub fn hold(self, condition: u8) -> bool {
        let less = self.sign() != self.overflow();
        let equal = self.zero();
        // A table, since the host would often mispredict a branch on the condition.
        let by_code = [
            true,
            less || equal,
            less,
            equal,
            !equal,
            !less,
            !less && !equal,
        ];
        by_code.get(usize::from(condition)) == Some(&true)
    }
}

impl fmt::Display for Flags {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let zero = u8::from(self.zero());
        let sign = u8::from(self.sign());
        let overflow = u8::from(self.overflow());
        write!(f, "Z={zero} S={sign} O={overflow}")
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Machine {
    pub word: WordSize,
    /// Ids that name no register stay zero.
    pub registers: [u64; 16],
    pub flags: Flags,
    pub memory: Vec<u8>,
}

/// One place with two values: before and after, or expected and actual.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Difference<Place> {
    pub place: Place,
    pub left: u64,
    pub right: u64,
}

impl Machine {
    pub fn new(word: WordSize, memory: Vec<u8>) -> Self {
        Self {
            word,
            registers: [0; 16],
            flags: Flags::INITIAL,
            memory,
        }
    }

    pub fn register(&self, id: u8) -> u64 {
        self.registers[usize::from(id)]
    }

    /// Bytes outside memory read as zero.
    pub fn word_at(&self, address: u64) -> u64 {
        self.word.read(self.bytes_from(address))
    }

    pub fn bytes_from(&self, address: u64) -> &[u8] {
        let start = usize::try_from(address).ok();
        start
            .and_then(|start| self.memory.get(start..))
            .unwrap_or_default()
    }

    /// By register name.
    pub fn register_differences(&self, other: &Machine) -> Vec<Difference<&'static str>> {
        let mut differences = Vec::new();
        for (id, &place) in self.word.registers().iter().enumerate() {
            let left = self.registers[id];
            let right = other.registers[id];
            if left != right {
                differences.push(Difference { place, left, right });
            }
        }
        differences
    }

    /// By the address of each aligned word.
    pub fn memory_differences(&self, other: &Machine) -> Vec<Difference<u64>> {
        let size = self.word.bytes();
        let pairs = self.memory.chunks(size).zip(other.memory.chunks(size));
        let mut differences = Vec::new();
        for (index, (left, right)) in pairs.enumerate() {
            if left != right {
                differences.push(Difference {
                    place: (index * size) as u64,
                    left: self.word.read(left),
                    right: self.word.read(right),
                });
            }
        }
        differences
    }
}
