//! The one table of instructions, with encoding and disassembly.

use std::sync::Arc;

use indexmap::IndexMap;

use super::effect::Effect;
use super::{AluFunction, Constant, NO_REGISTER, WordSize, alu};
use crate::source::{Diagnostic, Severity};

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
                format!(
                    "{}({})",
                    if value == "0" { "" } else { value },
                    register(rb)
                )
            }
            Operand::Value | Operand::Address | Operand::Dest => value.to_owned(),
        };
        let operands: Vec<String> = self.operands.iter().map(operand).collect();
        format!("{} {}", self.mnemonic, operands.join(", "))
            .trim_end()
            .to_owned()
    }
}

/// The book's instructions. A `#` in a name stands for the edition's suffix.
pub(super) fn book_instructions(word: WordSize) -> Vec<Instruction> {
    use {Behaviour::*, Operand::*};
    const MOVES: &[&str] = &[
        "rrmov#", "cmovle", "cmovl", "cmove", "cmovne", "cmovge", "cmovg",
    ];
    const JUMPS: &[&str] = &["jmp", "jle", "jl", "je", "jne", "jge", "jg"];
    let by_icode: [(&str, &[&str], &[Operand], Behaviour); 13] = [
        ("I_HALT", &["halt"], &[], Halt),
        ("I_NOP", &["nop"], &[], Nop),
        ("I_RRMOV#", MOVES, &[RegA, RegB], Move),
        ("I_IRMOV#", &["irmov#"], &[Value, RegB], MoveImmediate),
        ("I_RMMOV#", &["rmmov#"], &[RegA, Address], Store),
        ("I_MRMOV#", &["mrmov#"], &[Address, RegA], Load),
        (
            "I_ALU",
            &["add#", "sub#", "and#", "xor#"],
            &[RegA, RegB],
            Operate,
        ),
        ("I_JMP", JUMPS, &[Dest], Jump),
        ("I_CALL", &["call"], &[Dest], Call),
        ("I_RET", &["ret"], &[], Return),
        ("I_PUSH#", &["push#"], &[RegA], Push),
        ("I_POP#", &["pop#"], &[RegA], Pop),
        ("I_IADD#", &["iadd#"], &[Value, RegB], AddImmediate),
    ];
    let suffix = word.suffix().to_string();
    let mut instructions = Vec::new();
    for (icode, (constant, mnemonics, operands, behaviour)) in (0..).zip(by_icode) {
        instructions.extend((0..).zip(mnemonics).map(|(ifun, mnemonic)| Instruction {
            mnemonic: mnemonic.replace('#', &suffix),
            code: icode << 4 | ifun,
            constant: constant.replace('#', &suffix.to_uppercase()),
            operands: operands.to_vec(),
            behaviour,
            effect: None,
            provenance: if behaviour == AddImmediate {
                Provenance::Exercise
            } else {
                Provenance::Base
            },
        }));
    }
    instructions
}

/// The function codes, as the course numbers them.
#[derive(Clone, Debug)]
pub struct Functions {
    /// Of the book's ALU functions, and of its conditions, each in the book's order.
    pub alu: [u8; 4],
    pub conditions: [u8; 7],
    pub added: Vec<AluFunction>,
}

impl Functions {
    /// The C name and the code of each ALU function, by meaning.
    pub fn alu_constants(&self) -> impl Iterator<Item = (&str, u8)> {
        let added = self
            .added
            .iter()
            .map(|function| (function.constant.as_str(), function.code));
        alu::BOOK_CONSTANTS.into_iter().zip(self.alu).chain(added)
    }

    /// What `ifun` means to an instruction: see [`Decoded::function`].
    fn meaning(&self, behaviour: Behaviour, ifun: u8) -> u8 {
        let found = match behaviour {
            Behaviour::Operate => self.alu_constants().position(|(_, code)| code == ifun),
            _ => self.conditions.iter().position(|&code| code == ifun),
        };
        found.map_or(u8::MAX, |meaning| meaning as u8)
    }
}

/// What decoding needs to know of a first byte.
#[derive(Clone, Copy, Debug)]
struct Shape {
    instruction: u8,
    behaviour: Behaviour,
    function: u8,
    has_registers: bool,
    length: u8,
}

/// One edition's instructions and constants, with whatever a course adds.
#[derive(Clone, Debug)]
pub struct InstructionSet {
    pub word: WordSize,
    /// The book's come first, in the book's order.
    pub instructions: Vec<Instruction>,
    pub functions: Functions,
    /// By C name.
    pub constants: IndexMap<String, Constant>,
    /// By mnemonic, why an exercise's instruction is not among them.
    pub displaced: IndexMap<String, String>,
    /// What the course's header says that is not followed.
    pub caveats: Vec<String>,
    shapes: [Option<Shape>; 256],
}

#[derive(Clone, Copy, Debug)]
pub struct Decoded {
    /// An index into [`InstructionSet::instructions`].
    pub instruction: usize,
    pub behaviour: Behaviour,
    /// The ALU function or the condition, in the book's numbering. Added ALU functions follow the
    /// book's, and an undefined one is past them all.
    pub function: u8,
    pub ra: u8,
    pub rb: u8,
    pub value: u64,
    pub length: u64,
}

impl InstructionSet {
    pub(super) fn new(
        word: WordSize,
        instructions: Vec<Instruction>,
        functions: Functions,
        constants: IndexMap<String, Constant>,
    ) -> Self {
        // Only `icode` decides validity, so an unassigned `ifun` decodes like the first of its kind.
        let shapes = std::array::from_fn(|byte| {
            let byte = byte as u8;
            let exact = instructions.iter().position(|known| known.code == byte);
            let at = exact.or_else(|| {
                instructions
                    .iter()
                    .position(|known| known.icode() == byte >> 4)
            })?;
            let found = &instructions[at];
            Some(Shape {
                instruction: at as u8,
                behaviour: found.behaviour,
                function: functions.meaning(found.behaviour, byte & 15),
                has_registers: found.has_registers(),
                length: found.length(word) as u8,
            })
        });
        Self {
            word,
            instructions,
            functions,
            constants,
            displaced: IndexMap::new(),
            caveats: Vec::new(),
            shapes,
        }
    }

    pub fn caveat_warnings(&self) -> impl Iterator<Item = Diagnostic> {
        let warning = |caveat| Diagnostic {
            severity: Severity::Warning,
            ..Diagnostic::about_file(caveat)
        };
        self.caveats.iter().map(warning)
    }

    /// The `icode` of one of the book's required instructions.
    pub fn icode(&self, behaviour: Behaviour) -> u64 {
        let instruction = self
            .instructions
            .iter()
            .find(|known| known.behaviour == behaviour);
        instruction
            .expect("every set has the book's instructions")
            .icode()
            .into()
    }

    pub(super) fn added_alu_function(&self, meaning: u8) -> Option<&AluFunction> {
        self.functions
            .added
            .get(usize::from(meaning).checked_sub(alu::BOOK_CONSTANTS.len())?)
    }

    /// Whether this first byte has an instruction's `icode`, and an `ifun` that nothing defines.
    pub fn has_undefined_function(&self, byte: u8) -> bool {
        self.shapes[usize::from(byte)].is_some_and(|shape| {
            let is_alu_function =
                shape.behaviour == Behaviour::Operate && shape.function != u8::MAX;
            self.instructions[usize::from(shape.instruction)].code != byte && !is_alu_function
        })
    }

    /// This set, with the instruction at `index` doing what `other` does.
    pub fn with_meaning(&self, index: usize, other: &Instruction) -> Self {
        let mut changed = self.clone();
        changed.instructions[index].effect = other.effect.clone();
        changed
    }

    pub fn by_mnemonic(&self, mnemonic: &str) -> Option<&Instruction> {
        self.instructions
            .iter()
            .find(|known| known.mnemonic.eq_ignore_ascii_case(mnemonic))
    }

    pub fn by_code(&self, code: u8) -> Option<&Instruction> {
        self.instructions.iter().find(|known| known.code == code)
    }

    /// Whether some instruction starts with this byte's `icode`.
    pub fn is_valid(&self, byte: u8) -> bool {
        self.shapes[usize::from(byte)].is_some()
    }

    /// The code that a design gives to the second half of a pop.
    pub fn second_pop(&self) -> u64 {
        self.constants["I_POP2"].value as u64
    }

    /// The instruction at the start of `bytes`, if it is valid and whole.
    #[inline]
    pub fn decode(&self, bytes: &[u8]) -> Option<Decoded> {
        let first = *bytes.first()?;
        let shape = self.shapes[usize::from(first)]?;
        let whole = bytes.get(..usize::from(shape.length))?;
        let (registers, constant) = if shape.has_registers {
            (whole[1], &whole[2..])
        } else {
            (0xff, &whole[1..])
        };
        let value = match (constant.first_chunk(), constant.first_chunk()) {
            (Some(&long), _) => u64::from_le_bytes(long),
            (_, Some(&short)) => u32::from_le_bytes(short).into(),
            _ => 0,
        };
        Some(Decoded {
            instruction: shape.instruction.into(),
            behaviour: shape.behaviour,
            function: shape.function,
            ra: registers >> 4,
            rb: registers & 15,
            value,
            length: shape.length.into(),
        })
    }

    /// The instruction at `address`, as assembly text.
    pub fn disassemble(&self, memory: &[u8], address: u64) -> String {
        let bytes = usize::try_from(address)
            .ok()
            .and_then(|at| memory.get(at..))
            .unwrap_or_default();
        match (self.decode(bytes), bytes.first()) {
            (Some(decoded), _) => {
                let instruction = &self.instructions[decoded.instruction];
                let value = match instruction.has(Operand::Dest) {
                    true => format!("{:#x}", decoded.value),
                    false => self.word.show(decoded.value),
                };
                instruction.format(self.word, decoded.ra, decoded.rb, &value)
            }
            (None, Some(byte)) => format!(".byte {byte:#04x}"),
            (None, None) => "(outside memory)".to_owned(),
        }
    }
}
