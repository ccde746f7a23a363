//! Executes one instruction at a time, as the book defines them.

mod described;
mod fast_path;

pub use self::described::{Condition, Workings};
use self::fast_path::ActionTable;
use super::{Behaviour, Decoded, Flags, InstructionSet, Machine, STACK_POINTER, Status, alu};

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
    /// Made when the fast path first runs.
    actions: Option<ActionTable>,
}

impl<'a> Model<'a> {
    pub fn new(isa: &'a InstructionSet, memory: Vec<u8>) -> Self {
        Self {
            isa,
            machine: Machine::new(isa.word, memory),
            pc: 0,
            steps: 0,
            stored: None,
            actions: None,
        }
    }

    /// Runs until `steps` reaches `limit` or an instruction faults.
    pub fn run(&mut self, limit: u64) -> Option<Fault> {
        loop {
            self.run_fast_path(limit);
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

    /// As [`Model::step`], and notes how the instruction came to its result.
    pub fn step_noting(&mut self, workings: &mut Workings) -> Result<(), Fault> {
        let decoded = self.fetch()?;
        match decoded.behaviour {
            Behaviour::Described => {
                self.pc = self.execute_described(decoded, Some(workings))?;
                self.steps += 1;
                return Ok(());
            }
            Behaviour::Load => {
                let address = self.get(decoded.rb).wrapping_add(decoded.value);
                workings.loads.push(address & self.isa.word.mask());
            }
            Behaviour::Pop | Behaviour::Return => workings.loads.push(self.get(STACK_POINTER)),
            _ => {}
        }
        self.execute(decoded)
    }

    #[inline]
    pub fn fetch(&self) -> Result<Decoded, Fault> {
        let bytes = self.machine.bytes_from(self.pc);
        self.isa.decode(bytes).ok_or_else(|| match bytes.first() {
            Some(&byte) if !self.isa.is_valid(byte) => Fault::Instruction(byte),
            _ => Fault::Fetch,
        })
    }

    #[inline]
    pub fn execute(&mut self, decoded: Decoded) -> Result<(), Fault> {
        let Decoded {
            behaviour,
            function,
            ra,
            rb,
            value,
            length,
            ..
        } = decoded;
        let a = self.get(ra);
        let b = self.get(rb);
        let mask = self.isa.word.mask();
        let mut next = self.pc + length;
        match behaviour {
            Behaviour::Halt => return Err(Fault::Halt),
            Behaviour::Nop => {}
            Behaviour::Move => {
                let holds = self.machine.flags.hold(function);
                self.set(rb, if holds { a } else { b });
            }
            Behaviour::MoveImmediate => self.set(rb, value),
            Behaviour::Store => self.store(b.wrapping_add(value) & mask, a)?,
            Behaviour::Load => self.set(ra, self.load(b.wrapping_add(value) & mask)?),
            Behaviour::Operate => self.operate(function, a, rb),
            Behaviour::AddImmediate => self.operate(alu::ADD, value, rb),
            Behaviour::Jump if self.machine.flags.hold(function) => next = value,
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
            Behaviour::Described => next = self.execute_described(decoded, None)?,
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
        let end = start.checked_add(self.isa.word.bytes())?;
        if end > self.machine.memory.len() {
            return None;
        }
        Some(start..end)
    }

    #[inline]
    fn load(&self, address: u64) -> Result<u64, Fault> {
        let range = self.word_at(address).ok_or(Fault::Load(address))?;
        let bytes = &self.machine.memory[range];
        Ok(match bytes.first_chunk() {
            Some(&long) => u64::from_le_bytes(long),
            None => self.isa.word.read(bytes),
        })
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
        let word = self.isa.word;
        let pointer = self.get(STACK_POINTER).wrapping_sub(word.bytes() as u64) & word.mask();
        let fault = Fault::Stack {
            address: pointer,
            pointer,
        };
        self.store(pointer, value).map_err(|_| fault)?;
        self.set(STACK_POINTER, pointer);
        Ok(())
    }

    fn pop(&mut self) -> Result<u64, Fault> {
        let address = self.get(STACK_POINTER);
        let pointer = address.wrapping_add(self.isa.word.bytes() as u64) & self.isa.word.mask();
        let value = self
            .load(address)
            .map_err(|_| Fault::Stack { address, pointer })?;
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
    pub fn alu(&mut self, function: u8, a: u64, b: u64) -> u64 {
        let word = self.isa.word;
        // With the sign in the top bit, the host's overflow is the machine's.
        let unused = 64 - word.bits();
        let high_a = (a << unused) as i64;
        let high_b = (b << unused) as i64;
        let (result, overflow) = match function {
            alu::ADD => high_b.overflowing_add(high_a),
            alu::SUB => high_b.overflowing_sub(high_a),
            alu::AND => (high_b & high_a, false),
            alu::XOR => (high_b ^ high_a, false),
            _ => {
                let added = self.isa.added_alu_function(function);
                let (result, overflow) = added.map_or((0, false), |added| added.apply(word, a, b));
                (result << unused, overflow)
            }
        };
        self.machine.flags = Flags::new(result == 0, result < 0, overflow);
        result as u64 >> unused
    }
}
