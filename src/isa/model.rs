//! Executes one instruction at a time, as the book defines them.

mod sprint;

use self::sprint::QuickTable;
use super::effect::{Effect, Given, MOST_TEMPORARIES, Target, Term};
use super::{Behaviour, Decoded, Flags, InstructionSet, Machine, STACK_POINTER, Status};
use crate::cexpr::Infix;

/// Why an instruction did not complete. It has then had no effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Halt,
    /// Some byte of the instruction is outside memory.
    Fetch,
    Instruction(u8),
    Load(u64),
    Store(u64),
    /// An access by an instruction that would have set the stack pointer to `pointer`.
    Stack {
        address: u64,
        pointer: u64,
    },
}

impl Fault {
    pub fn status(self) -> Status {
        match self {
            Self::Halt => Status::HLT,
            Self::Instruction(_) => Status::INS,
            Self::Fetch | Self::Load(_) | Self::Store(_) | Self::Stack { .. } => Status::ADR,
        }
    }
}

#[derive(Clone)]
pub struct Model<'a> {
    isa: &'a InstructionSet,
    pub machine: Machine,
    pub pc: u64,
    /// Instructions completed.
    pub steps: u64,
    /// The address of the latest store, until the caller takes it.
    pub stored: Option<u64>,
    quick: Option<QuickTable>,
}

/// What a described instruction has worked out so far.
struct Frame {
    decoded: Decoded,
    temporaries: [i64; MOST_TEMPORARIES],
}

impl<'a> Model<'a> {
    pub fn new(isa: &'a InstructionSet, memory: Vec<u8>) -> Self {
        Self { isa, machine: Machine::new(isa.word, memory), pc: 0, steps: 0, stored: None, quick: None }
    }

    /// Runs until `steps` reaches `limit` or an instruction faults.
    pub fn run(&mut self, limit: u64) -> Option<Fault> {
        loop {
            self.sprint(limit);
            if self.steps >= limit {
                return None;
            }
            if let Err(fault) = self.step() {
                return Some(fault);
            }
        }
    }

    #[inline]
    pub fn step(&mut self) -> Result<(), Fault> {
        let decoded = self.fetch()?;
        self.execute(decoded)
    }

    #[inline]
    pub fn fetch(&self) -> Result<Decoded, Fault> {
        let bytes =
            usize::try_from(self.pc).ok().and_then(|at| self.machine.memory.get(at..)).unwrap_or_default();
        self.isa.decode(bytes).ok_or_else(|| match bytes.first() {
            Some(&byte) if !self.isa.is_valid(byte) => Fault::Instruction(byte),
            _ => Fault::Fetch,
        })
    }

    #[inline]
    pub fn execute(&mut self, decoded: Decoded) -> Result<(), Fault> {
        let Decoded { behaviour, ifun, ra, rb, value, length, .. } = decoded;
        let (a, b, mask) = (self.get(ra), self.get(rb), self.isa.word.mask());
        let mut next = self.pc + length;
        match behaviour {
            Behaviour::Halt => return Err(Fault::Halt),
            Behaviour::Nop => {}
            Behaviour::Move => self.set(rb, if self.machine.flags.hold(ifun) { a } else { b }),
            Behaviour::MoveImmediate => self.set(rb, value),
            Behaviour::Store => self.store(b.wrapping_add(value) & mask, a)?,
            Behaviour::Load => self.set(ra, self.load(b.wrapping_add(value) & mask)?),
            Behaviour::Operate => self.operate(ifun, a, rb),
            Behaviour::AddImmediate => self.operate(0, value, rb),
            Behaviour::Jump if self.machine.flags.hold(ifun) => next = value,
            Behaviour::Jump => {}
            Behaviour::Call => {
                self.push(next)?;
                next = value;
            }
            Behaviour::Return => next = self.pop()?,
            Behaviour::Push => self.push(a)?,
            Behaviour::Pop => {
                let popped = self.pop()?;
                self.set(ra, popped);
            }
            Behaviour::Described => next = self.described(decoded)?,
        }
        self.pc = next;
        self.steps += 1;
        Ok(())
    }

    fn get(&self, register: u8) -> u64 {
        self.machine.registers[usize::from(register & 15)]
    }

    fn set(&mut self, register: u8, value: u64) {
        if usize::from(register) < self.isa.word.registers().len() {
            self.machine.registers[usize::from(register & 15)] = value;
        }
    }

    fn word_at(&self, address: u64) -> Option<std::ops::Range<usize>> {
        let start = usize::try_from(address).ok()?;
        Some(
            start
                ..start.checked_add(self.isa.word.bytes()).filter(|&end| end <= self.machine.memory.len())?,
        )
    }

    #[inline]
    fn load(&self, address: u64) -> Result<u64, Fault> {
        let bytes = &self.machine.memory[self.word_at(address).ok_or(Fault::Load(address))?];
        Ok(bytes.first_chunk().map_or_else(|| self.isa.word.read(bytes), |&long| u64::from_le_bytes(long)))
    }

    #[inline]
    fn store(&mut self, address: u64, value: u64) -> Result<(), Fault> {
        let range = self.word_at(address).ok_or(Fault::Store(address))?;
        match &mut self.machine.memory[range] {
            long if long.len() == 8 => long.copy_from_slice(&value.to_le_bytes()),
            short => short.copy_from_slice(&(value as u32).to_le_bytes()),
        }
        self.stored = Some(address);
        Ok(())
    }

    fn push(&mut self, value: u64) -> Result<(), Fault> {
        let address =
            self.get(STACK_POINTER).wrapping_sub(self.isa.word.bytes() as u64) & self.isa.word.mask();
        self.store(address, value).map_err(|_| Fault::Stack { address, pointer: address })?;
        self.set(STACK_POINTER, address);
        Ok(())
    }

    fn pop(&mut self) -> Result<u64, Fault> {
        let address = self.get(STACK_POINTER);
        let pointer = address.wrapping_add(self.isa.word.bytes() as u64) & self.isa.word.mask();
        let value = self.load(address).map_err(|_| Fault::Stack { address, pointer })?;
        self.set(STACK_POINTER, pointer);
        Ok(value)
    }

    #[inline]
    fn operate(&mut self, function: u8, a: u64, register: u8) {
        let result = self.alu(function, a, self.get(register));
        self.set(register, result);
    }

    /// Sets the flags too.
    #[inline]
    fn alu(&mut self, function: u8, a: u64, b: u64) -> u64 {
        // With the sign in the top bit, the host's overflow is the machine's.
        let unused = 64 - self.isa.word.bits();
        let (a, b) = ((a << unused) as i64, (b << unused) as i64);
        let (result, overflow) = match function {
            0 => b.overflowing_add(a),
            1 => b.overflowing_sub(a),
            2 => (b & a, false),
            3 => (b ^ a, false),
            _ => (0, false),
        };
        self.machine.flags = Flags::new(result == 0, result < 0, overflow);
        result as u64 >> unused
    }

    /// Returns the next PC. A fault undoes the steps before it.
    #[inline(never)]
    fn described(&mut self, decoded: Decoded) -> Result<u64, Fault> {
        let isa = self.isa;
        let effect = isa.instructions[decoded.instruction].effect.as_deref();
        let (registers, flags, stored) = (self.machine.registers, self.machine.flags, self.stored);
        let mut overwritten = None;
        let outcome = self.apply(effect.unwrap_or(&Effect::default()), decoded, &mut overwritten);
        outcome.map_err(|fault| {
            let pointer = self.get(STACK_POINTER);
            if let Some((address, old)) = overwritten {
                _ = self.store(address, old);
            }
            (self.machine.registers, self.machine.flags, self.stored) = (registers, flags, stored);
            match fault {
                Fault::Load(address) | Fault::Store(address) if pointer != self.get(STACK_POINTER) => {
                    Fault::Stack { address, pointer }
                }
                _ => fault,
            }
        })
    }

    fn apply(
        &mut self,
        effect: &Effect,
        decoded: Decoded,
        overwritten: &mut Option<(u64, u64)>,
    ) -> Result<u64, Fault> {
        let mut frame = Frame { decoded, temporaries: [0; MOST_TEMPORARIES] };
        let mut next = self.pc + decoded.length;
        for (target, term) in &effect.steps {
            let value = self.unsigned(term, &frame)?;
            match (target, term) {
                (Target::Register(id), _) => self.set(self.unsigned(id, &frame)?.min(15) as u8, value),
                (Target::Memory(address), _) => {
                    let address = self.unsigned(address, &frame)?;
                    *overwritten = self.load(address).ok().map(|old| (address, old));
                    self.store(address, value)?;
                }
                (Target::Pc, _) => next = value,
                (Target::Flags, Term::Infix(op @ (Infix::Add | Infix::Sub), both)) => {
                    let (b, a) = (self.unsigned(&both[0], &frame)?, self.unsigned(&both[1], &frame)?);
                    self.alu(u8::from(*op == Infix::Sub), a, b);
                }
                (Target::Flags, _) => _ = self.alu(0, value, 0),
                (Target::Temporary(index), _) => frame.temporaries[*index] = self.isa.word.signed(value),
            }
        }
        Ok(next)
    }

    fn unsigned(&self, term: &Term, frame: &Frame) -> Result<u64, Fault> {
        Ok(self.evaluate(term, frame)? as u64 & self.isa.word.mask())
    }

    fn evaluate(&self, term: &Term, frame: &Frame) -> Result<i64, Fault> {
        let (word, decoded, part) = (self.isa.word, frame.decoded, |term| self.evaluate(term, frame));
        let value = match term {
            Term::Number(value) => *value as u64,
            Term::Temporary(index) => frame.temporaries[*index] as u64,
            Term::Given(Given::RegA) => decoded.ra.into(),
            Term::Given(Given::RegB) => decoded.rb.into(),
            Term::Given(Given::Value) => decoded.value,
            Term::Given(Given::Pc) => self.pc,
            Term::Given(Given::NextPc) => self.pc + decoded.length,
            Term::Given(Given::WordBytes) => word.bytes() as u64,
            Term::Given(Given::Condition) => self.machine.flags.hold(decoded.ifun).into(),
            Term::Given(Given::Flag(weight)) => (self.machine.flags.0 & weight != 0).into(),
            Term::Register(id) => self.get(self.unsigned(id, frame)?.min(15) as u8),
            Term::Memory(address) => self.load(self.unsigned(address, frame)?)?,
            Term::Prefix(op, a) => op.apply(part(a)?, word.bits()) as u64,
            Term::Infix(op, both) => op.apply(part(&both[0])?, part(&both[1])?, word.bits()) as u64,
            Term::Choice(all) => part(if part(&all[0])? != 0 { &all[1] } else { &all[2] })? as u64,
        };
        Ok(word.signed(value))
    }
}
