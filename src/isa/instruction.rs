//! One instruction: its operands, its bytes and its text.

use std::sync::Arc;

use super::effect::Effect;
use super::{NO_REGISTER, WordSize};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    RegA,
    RegB,
    /// `$V`
    Value,
    /// `D(rB)`
    Address,
    /// A place in the code.
    Dest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Behaviour {
    Halt,
    Nop,
    Move,
    MoveImmediate,
    Store,
    Load,
    Operate,
    Jump,
    Call,
    Return,
    Push,
    Pop,
    AddImmediate,
    /// As the instruction's `effect` says.
    Described,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Provenance {
    /// Every design must have it.
    Base,
    /// One of the book's exercises, which a design may have.
    Exercise,
    /// From an instruction-set file.
    Course,
    /// A bundled one that the handout's header names. That is enough to run programs that use
    /// it, but not to hold a design to our idea of it unasked.
    Assumed,
}

#[derive(Clone, Debug)]
pub struct Instruction {
    pub mnemonic: String,
    /// The first byte: `icode` and `ifun`.
    pub code: u8,
    /// The C name of its `icode`.
    pub constant: String,
    pub operands: Vec<Operand>,
    pub behaviour: Behaviour,
    pub effect: Option<Arc<Effect>>,
    pub provenance: Provenance,
}

impl Instruction {
    pub fn icode(&self) -> u8 {
        self.code >> 4
    }

    pub fn ifun(&self) -> u8 {
        self.code & 15
    }

    pub fn has(&self, operand: Operand) -> bool {
        self.operands.contains(&operand)
    }

    pub fn has_registers(&self) -> bool {
        self.has(Operand::RegA) || self.has(Operand::RegB) || self.has(Operand::Address)
    }

    pub fn has_value(&self) -> bool {
        self.has(Operand::Value) || self.has(Operand::Address) || self.has(Operand::Dest)
    }

    pub fn length(&self, word: WordSize) -> usize {
        1 + usize::from(self.has_registers()) + word.bytes() * usize::from(self.has_value())
    }

    pub fn encode(&self, word: WordSize, ra: u8, rb: u8, value: u64, bytes: &mut Vec<u8>) {
        bytes.push(self.code);
        if self.has_registers() {
            bytes.push(ra << 4 | rb);
        }
        if self.has_value() {
            bytes.extend(&value.to_le_bytes()[..word.bytes()]);
        }
    }

    /// Assembly text, with `value` standing for the constant.
    pub fn format(&self, word: WordSize, ra: u8, rb: u8, value: &str) -> String {
        let register = |id: u8| word.register_name(id.into()).unwrap_or("%none");
        let is_number = !value.starts_with(|c: char| c.is_ascii_alphabetic());
        let operand = |operand: &Operand| match operand {
            Operand::RegA => register(ra).to_owned(),
            Operand::RegB => register(rb).to_owned(),
            Operand::Value if is_number => format!("${value}"),
            Operand::Address if rb != NO_REGISTER => {
                let displacement = if value == "0" { "" } else { value };
                format!("{displacement}({})", register(rb))
            }
            Operand::Value | Operand::Address | Operand::Dest => value.to_owned(),
        };
        let operands: Vec<String> = self.operands.iter().map(operand).collect();
        format!("{} {}", self.mnemonic, operands.join(", "))
            .trim_end()
            .to_owned()
    }
}
