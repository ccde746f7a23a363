//! The model's fast path, so that checking a long run keeps up with running it. It takes only the
//! book's instructions, on registers that exist, and leaves anything that would fault to `step`.

use super::Model;
use crate::isa::{Behaviour, Flags, InstructionSet, STACK_POINTER, WordSize};

/// What a first byte stands for. A condition has a bit for each value of the flags that it holds for.
#[derive(Clone, Copy)]
enum Quick {
    Slow,
    Nop,
    Move { condition: u8 },
    MoveImmediate,
    Store,
    Load,
    Add,
    Subtract,
    And,
    Xor,
    AddImmediate,
    Jump { condition: u8 },
    Call,
    Return,
    Push,
    Pop,
}

#[derive(Clone)]
pub struct QuickTable(Box<[Quick; 256]>);

/// The longest of the book's instructions.
const LONGEST: usize = 10;

impl QuickTable {
    pub fn new(isa: &InstructionSet) -> Self {
        Self(Box::new(std::array::from_fn(|byte| {
            quick(isa, byte as u8).unwrap_or(Quick::Slow)
        })))
    }
}

fn quick(isa: &InstructionSet, byte: u8) -> Option<Quick> {
    if isa.has_undefined_function(byte) {
        return None;
    }
    let (decoded, word) = (isa.decode(&[byte; LONGEST])?, isa.word.bytes() as u64);
    let condition = (0..8)
        .map(|flags| u8::from(Flags(flags).hold(decoded.function)) << flags)
        .sum();
    let (quick, length) = match decoded.behaviour {
        Behaviour::Halt | Behaviour::Described => return None,
        Behaviour::Nop => (Quick::Nop, 1),
        Behaviour::Move => (Quick::Move { condition }, 2),
        Behaviour::MoveImmediate => (Quick::MoveImmediate, 2 + word),
        Behaviour::Store => (Quick::Store, 2 + word),
        Behaviour::Load => (Quick::Load, 2 + word),
        Behaviour::Operate => (
            *[Quick::Add, Quick::Subtract, Quick::And, Quick::Xor]
                .get(usize::from(decoded.function))?,
            2,
        ),
        Behaviour::AddImmediate => (Quick::AddImmediate, 2 + word),
        Behaviour::Jump => (Quick::Jump { condition }, 1 + word),
        Behaviour::Call => (Quick::Call, 1 + word),
        Behaviour::Return => (Quick::Return, 1),
        Behaviour::Push => (Quick::Push, 2),
        Behaviour::Pop => (Quick::Pop, 2),
    };
    (decoded.length == length).then_some(quick)
}

impl Model<'_> {
    /// Runs until `steps` reaches `limit`, or sooner if the next instruction needs [`Model::step`].
    pub fn run_fast_path(&mut self, limit: u64) {
        /// A run that ends before this would spend longer on the table than it saved.
        const WARM_UP: u64 = 200;
        if self.steps >= WARM_UP {
            match self.isa.word {
                WordSize::Bits32 => self.run_fast_path_on::<4, 8>(limit),
                WordSize::Bits64 => self.run_fast_path_on::<8, 15>(limit),
            }
        }
    }

    fn run_fast_path_on<const WORD: usize, const REGISTERS: usize>(&mut self, limit: u64) {
        let table = &*self
            .quick
            .get_or_insert_with(|| QuickTable::new(self.isa))
            .0;
        let machine = &mut self.machine;
        let (registers, memory) = (machine.registers, &mut machine.memory[..]);
        let mut fast = FastMachine::<WORD, REGISTERS> {
            registers,
            memory,
            flags: machine.flags,
            stored: self.stored,
        };
        let (mut pc, mut steps) = (self.pc, self.steps);
        while steps < limit
            && let Some(next) = fast.execute(table, pc)
        {
            (pc, steps) = (next, steps + 1);
        }
        (machine.registers, machine.flags, self.stored) = (fast.registers, fast.flags, fast.stored);
        (self.pc, self.steps) = (pc, steps);
    }
}

/// A machine with words of `WORD` bytes.
struct FastMachine<'a, const WORD: usize, const REGISTERS: usize> {
    registers: [u64; 16],
    memory: &'a mut [u8],
    flags: Flags,
    stored: Option<u64>,
}

impl<const WORD: usize, const REGISTERS: usize> FastMachine<'_, WORD, REGISTERS> {
    const UNUSED_BITS: usize = 64 - 8 * WORD;
    const MASK: u64 = u64::MAX >> Self::UNUSED_BITS;

    /// Returns the next PC, or else has had no effect. Each length is a constant, so that the host
    /// need not wait for one instruction to be decoded before it fetches the next.
    #[inline(always)]
    fn execute(&mut self, table: &[Quick; 256], pc: u64) -> Option<u64> {
        const SP: usize = STACK_POINTER as usize;
        let bytes: &[u8; LONGEST] = self
            .memory
            .get(usize::try_from(pc).ok()?..)?
            .first_chunk()?;
        let (ra, rb, word) = (
            usize::from(bytes[1] >> 4),
            usize::from(bytes[1] & 15),
            WORD as u64,
        );
        let real = |register: usize| (register < REGISTERS).then_some(register);
        let length = match table[usize::from(bytes[0])] {
            Quick::Slow => return None,
            Quick::Nop => 1,
            Quick::Move { condition } => {
                let (a, b) = (self.registers[real(ra)?], self.registers[real(rb)?]);
                self.registers[rb] = if self.holds(condition) { a } else { b };
                2
            }
            Quick::MoveImmediate => {
                self.registers[real(rb)?] = Self::word(&bytes[2..])?;
                2 + word
            }
            Quick::Store => {
                let address =
                    self.registers[rb].wrapping_add(Self::word(&bytes[2..])?) & Self::MASK;
                self.store(address, self.registers[real(ra)?])?;
                2 + word
            }
            Quick::Load => {
                let address =
                    self.registers[rb].wrapping_add(Self::word(&bytes[2..])?) & Self::MASK;
                self.registers[real(ra)?] = self.load(address)?;
                2 + word
            }
            Quick::Add => self.operate(self.registers[ra], real(rb)?, i64::overflowing_add),
            Quick::Subtract => self.operate(self.registers[ra], real(rb)?, i64::overflowing_sub),
            Quick::And => self.operate(self.registers[ra], real(rb)?, |b, a| (b & a, false)),
            Quick::Xor => self.operate(self.registers[ra], real(rb)?, |b, a| (b ^ a, false)),
            Quick::AddImmediate => {
                let value = Self::word(&bytes[2..])?;
                self.operate(value, real(rb)?, i64::overflowing_add) + word
            }
            Quick::Jump { condition } if self.holds(condition) => return Self::word(&bytes[1..]),
            Quick::Jump { .. } => 1 + word,
            Quick::Call => {
                let target = Self::word(&bytes[1..])?;
                self.registers[SP] =
                    self.store(self.registers[SP].checked_sub(word)?, pc + 1 + word)?;
                return Some(target);
            }
            Quick::Return => {
                let target = self.load(self.registers[SP])?;
                self.registers[SP] += word;
                return Some(target);
            }
            Quick::Push => {
                let value = self.registers[real(ra)?];
                self.registers[SP] = self.store(self.registers[SP].checked_sub(word)?, value)?;
                2
            }
            Quick::Pop => {
                let (register, value) = (real(ra)?, self.load(self.registers[SP])?);
                self.registers[SP] += word;
                self.registers[register] = value;
                2
            }
        };
        Some(pc + length)
    }

    #[inline(always)]
    fn holds(&self, condition: u8) -> bool {
        condition >> (self.flags.0 & 7) & 1 != 0
    }

    /// Returns the length of an instruction that has two registers.
    #[inline(always)]
    fn operate(
        &mut self,
        a: u64,
        register: usize,
        function: impl Fn(i64, i64) -> (i64, bool),
    ) -> u64 {
        let [b, a] = [self.registers[register], a].map(|value| (value << Self::UNUSED_BITS) as i64);
        let (result, overflow) = function(b, a);
        self.flags = Flags::new(result == 0, result < 0, overflow);
        self.registers[register] = result as u64 >> Self::UNUSED_BITS;
        2
    }

    #[inline(always)]
    fn word(bytes: &[u8]) -> Option<u64> {
        let mut long = [0; 8];
        long[..WORD].copy_from_slice(bytes.first_chunk::<WORD>()?);
        Some(u64::from_le_bytes(long))
    }

    #[inline(always)]
    fn load(&self, address: u64) -> Option<u64> {
        Self::word(self.memory.get(usize::try_from(address).ok()?..)?)
    }

    /// Returns the address.
    #[inline(always)]
    fn store(&mut self, address: u64, value: u64) -> Option<u64> {
        let cell = self
            .memory
            .get_mut(usize::try_from(address).ok()?..)?
            .first_chunk_mut::<WORD>()?;
        cell.copy_from_slice(&value.to_le_bytes()[..WORD]);
        self.stored = Some(address);
        self.stored
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::testing::bundled;

    /// Memory is filled with plausible first bytes, small numbers and noise.
    #[test]
    fn the_fast_path_does_what_single_steps_do() {
        let (rng, mut fast_steps) = (&mut Rng::with_seed(86), 0);
        for design in ["pipe-jm", "y86-32/pipe-full"].map(bundled) {
            for _ in 0..30_000 {
                let byte = |rng: &mut Rng| {
                    [0, 0, rng.u8(1..14) << 4, rng.u8(..0xe0) & 0xf7, rng.u8(..)][rng.usize(..5)]
                };
                let mut quick = Model::new(&design.isa, (0..200).map(|_| byte(rng)).collect());
                for register in &mut quick.machine.registers[..design.word.registers().len()] {
                    *register = crate::netlist::arbitrary::value(rng) & design.word.mask();
                }
                (quick.pc, quick.steps, quick.machine.flags) =
                    (rng.u64(..205), 1000, Flags(rng.u8(..8)));
                let mut slow = quick.clone();
                quick.run_fast_path(1005);
                (slow.steps..quick.steps).for_each(|_| slow.step().unwrap());
                assert_eq!(
                    (quick.pc, quick.stored, &quick.machine),
                    (slow.pc, slow.stored, &slow.machine)
                );
                fast_steps += quick.steps - 1000;
            }
        }
        assert!(fast_steps > 5000, "{fast_steps}");
    }
}
