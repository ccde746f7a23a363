//! The model's fast path, so that checking a long run keeps up with running it. It takes only the
//! book's instructions, on registers that exist, and leaves anything that would fault to `step`.

use super::Model;
use crate::isa::{Behaviour, Flags, InstructionSet, STACK_POINTER, WordSize, alu};

/// What a first byte stands for. A condition has a bit for each value of the flags, which is set
/// if it holds for that value.
#[derive(Clone, Copy)]
enum Action {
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
pub struct ActionTable {
    by_first_byte: Box<[Action; 256]>,
}

/// The longest of the book's instructions.
const LONGEST: usize = 10;
const SP: usize = STACK_POINTER as usize;

impl ActionTable {
    pub fn new(isa: &InstructionSet) -> Self {
        let actions =
            std::array::from_fn(|byte| action_of(isa, byte as u8).unwrap_or(Action::Slow));
        Self {
            by_first_byte: Box::new(actions),
        }
    }
}

fn action_of(isa: &InstructionSet, byte: u8) -> Option<Action> {
    if isa.has_undefined_function(byte) {
        return None;
    }
    let decoded = isa.decode(&[byte; LONGEST])?;
    let mut condition = 0;
    for flags in 0..8 {
        if Flags(flags).hold(decoded.function) {
            condition |= 1 << flags;
        }
    }
    let action = match decoded.behaviour {
        Behaviour::Halt | Behaviour::Described => return None,
        Behaviour::Nop => Action::Nop,
        Behaviour::Move => Action::Move { condition },
        Behaviour::MoveImmediate => Action::MoveImmediate,
        Behaviour::Store => Action::Store,
        Behaviour::Load => Action::Load,
        Behaviour::Operate => match decoded.function {
            alu::ADD => Action::Add,
            alu::SUB => Action::Subtract,
            alu::AND => Action::And,
            alu::XOR => Action::Xor,
            _ => return None,
        },
        Behaviour::AddImmediate => Action::AddImmediate,
        Behaviour::Jump => Action::Jump { condition },
        Behaviour::Call => Action::Call,
        Behaviour::Return => Action::Return,
        Behaviour::Push => Action::Push,
        Behaviour::Pop => Action::Pop,
    };
    // The fast path has the book's lengths built in.
    let word = isa.word.bytes() as u64;
    let assumed_length = match action {
        Action::Nop | Action::Return => 1,
        Action::Jump { .. } | Action::Call => 1 + word,
        Action::MoveImmediate | Action::Store | Action::Load | Action::AddImmediate => 2 + word,
        _ => 2,
    };
    if decoded.length != assumed_length {
        return None;
    }
    Some(action)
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
        let actions = self
            .actions
            .get_or_insert_with(|| ActionTable::new(self.isa));
        let table = &*actions.by_first_byte;
        // The loop works on copies, which the host can keep in its own registers.
        let mut fast = FastMachine::<WORD, REGISTERS> {
            registers: self.machine.registers,
            memory: &mut self.machine.memory,
            flags: self.machine.flags,
            stored: self.stored,
        };
        let mut pc = self.pc;
        let mut steps = self.steps;
        while steps < limit
            && let Some(next) = fast.execute(table, pc)
        {
            pc = next;
            steps += 1;
        }
        self.machine.registers = fast.registers;
        self.machine.flags = fast.flags;
        self.stored = fast.stored;
        self.pc = pc;
        self.steps = steps;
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
    fn execute(&mut self, table: &[Action; 256], pc: u64) -> Option<u64> {
        let bytes: &[u8; LONGEST] = self
            .memory
            .get(usize::try_from(pc).ok()?..)?
            .first_chunk()?;
        let ra = usize::from(bytes[1] >> 4);
        let rb = usize::from(bytes[1] & 15);
        let word = WORD as u64;
        let real = |id: usize| if id < REGISTERS { Some(id) } else { None };
        let length = match table[usize::from(bytes[0])] {
            Action::Slow => return None,
            Action::Nop => 1,
            Action::Move { condition } => {
                let a = self.registers[real(ra)?];
                let b = self.registers[real(rb)?];
                self.registers[rb] = if self.holds(condition) { a } else { b };
                2
            }
            Action::MoveImmediate => {
                self.registers[real(rb)?] = Self::word(&bytes[2..])?;
                2 + word
            }
            Action::Store => {
                let address =
                    self.registers[rb].wrapping_add(Self::word(&bytes[2..])?) & Self::MASK;
                self.store(address, self.registers[real(ra)?])?;
                2 + word
            }
            Action::Load => {
                let address =
                    self.registers[rb].wrapping_add(Self::word(&bytes[2..])?) & Self::MASK;
                self.registers[real(ra)?] = self.load(address)?;
                2 + word
            }
            Action::Add => self.operate(self.registers[ra], real(rb)?, i64::overflowing_add),
            Action::Subtract => self.operate(self.registers[ra], real(rb)?, i64::overflowing_sub),
            Action::And => self.operate(self.registers[ra], real(rb)?, |b, a| (b & a, false)),
            Action::Xor => self.operate(self.registers[ra], real(rb)?, |b, a| (b ^ a, false)),
            Action::AddImmediate => {
                let value = Self::word(&bytes[2..])?;
                self.operate(value, real(rb)?, i64::overflowing_add) + word
            }
            Action::Jump { condition } if self.holds(condition) => return Self::word(&bytes[1..]),
            Action::Jump { .. } => 1 + word,
            Action::Call => {
                let target = Self::word(&bytes[1..])?;
                self.push(pc + 1 + word)?;
                return Some(target);
            }
            Action::Return => {
                let target = self.load(self.registers[SP])?;
                self.registers[SP] += word;
                return Some(target);
            }
            Action::Push => {
                self.push(self.registers[real(ra)?])?;
                2
            }
            Action::Pop => {
                let register = real(ra)?;
                let value = self.load(self.registers[SP])?;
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
        // With the sign in the top bit, the host's overflow is the machine's.
        let b = (self.registers[register] << Self::UNUSED_BITS) as i64;
        let a = (a << Self::UNUSED_BITS) as i64;
        let (result, overflow) = function(b, a);
        self.flags = Flags::new(result == 0, result < 0, overflow);
        self.registers[register] = result as u64 >> Self::UNUSED_BITS;
        2
    }

    #[inline(always)]
    fn word(bytes: &[u8]) -> Option<u64> {
        let mut long = [0; 8];
        *long.first_chunk_mut::<WORD>()? = *bytes.first_chunk()?;
        Some(u64::from_le_bytes(long))
    }

    #[inline(always)]
    fn load(&self, address: u64) -> Option<u64> {
        Self::word(self.memory.get(usize::try_from(address).ok()?..)?)
    }

    #[inline(always)]
    fn store(&mut self, address: u64, value: u64) -> Option<()> {
        let start = usize::try_from(address).ok()?;
        let cell = self.memory.get_mut(start..)?.first_chunk_mut::<WORD>()?;
        *cell = *value.to_le_bytes().first_chunk()?;
        self.stored = Some(address);
        Some(())
    }

    #[inline(always)]
    fn push(&mut self, value: u64) -> Option<()> {
        let address = self.registers[SP].checked_sub(WORD as u64)?;
        self.store(address, value)?;
        self.registers[SP] = address;
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::testing::bundled;

    const FIRST_STEP: u64 = 1000;

    /// A small number, a plausible first byte, or noise.
    fn random_byte(rng: &mut Rng) -> u8 {
        match rng.u8(..5) {
            0 | 1 => 0,
            2 => rng.u8(1..14) << 4,
            3 => rng.u8(..0xe0) & 0xf7,
            _ => rng.u8(..),
        }
    }

    fn random_model<'a>(isa: &'a InstructionSet, rng: &mut Rng) -> Model<'a> {
        let memory = (0..200).map(|_| random_byte(rng)).collect();
        let mut model = Model::new(isa, memory);
        for register in &mut model.machine.registers[..isa.word.registers().len()] {
            *register = crate::netlist::arbitrary::value(rng) & isa.word.mask();
        }
        model.pc = rng.u64(..205);
        model.steps = FIRST_STEP;
        model.machine.flags = Flags(rng.u8(..8));
        model
    }

    #[test]
    fn the_fast_path_does_what_single_steps_do() {
        let mut rng = Rng::with_seed(86);
        let mut fast_steps = 0;
        for design in ["pipe-jm", "y86-32/pipe-full"].map(bundled) {
            for _ in 0..30_000 {
                let mut fast = random_model(&design.isa, &mut rng);
                let mut slow = fast.clone();
                fast.run_fast_path(FIRST_STEP + 5);
                while slow.steps < fast.steps {
                    slow.step().unwrap();
                }
                assert_eq!(fast.pc, slow.pc);
                assert_eq!(fast.stored, slow.stored);
                assert_eq!(fast.machine, slow.machine);
                fast_steps += fast.steps - FIRST_STEP;
            }
        }
        assert!(fast_steps > 5000, "{fast_steps}");
    }
}
