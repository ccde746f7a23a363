//! The one table of instructions, with decoding and disassembly.

use indexmap::IndexMap;

use super::functions::UNDEFINED;
use super::{AluFunction, Behaviour, Constant, Functions, Instruction, Operand, WordSize, alu};
use crate::source::{Diagnostic, Severity};

/// What decoding needs to know of a first byte.
#[derive(Clone, Copy, Debug)]
struct Shape {
    instruction: u8,
    behaviour: Behaviour,
    function: u8,
    has_registers: bool,
    length: u8,
}

impl Shape {
    fn of(
        byte: u8,
        word: WordSize,
        instructions: &[Instruction],
        functions: &Functions,
    ) -> Option<Self> {
        let icode = byte >> 4;
        let ifun = byte & 15;
        let exact = instructions.iter().position(|known| known.code == byte);
        // Only `icode` decides validity, so an unassigned `ifun` decodes as the first of its kind.
        let first_of_kind = || instructions.iter().position(|known| known.icode() == icode);
        let index = exact.or_else(first_of_kind)?;
        let instruction = &instructions[index];
        Some(Self {
            instruction: index as u8,
            behaviour: instruction.behaviour,
            function: functions.meaning(instruction.behaviour, ifun),
            has_registers: instruction.has_registers(),
            length: instruction.length(word) as u8,
        })
    }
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
    /// By mnemonic, where the course names an instruction that nothing describes.
    pub undescribed: IndexMap<String, String>,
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
        let shapes =
            std::array::from_fn(|byte| Shape::of(byte as u8, word, &instructions, &functions));
        Self {
            word,
            instructions,
            functions,
            constants,
            displaced: IndexMap::new(),
            undescribed: IndexMap::new(),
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

    /// The first of the book's required instructions that behaves so.
    pub fn of_behaviour(&self, behaviour: Behaviour) -> &Instruction {
        self.instructions
            .iter()
            .find(|known| known.behaviour == behaviour)
            .expect("every set has the book's instructions")
    }

    /// The `icode` of one of the book's required instructions.
    pub fn icode(&self, behaviour: Behaviour) -> u64 {
        self.of_behaviour(behaviour).icode().into()
    }

    pub(super) fn added_alu_function(&self, meaning: u8) -> Option<&AluFunction> {
        let index = usize::from(meaning).checked_sub(alu::BOOK_CONSTANTS.len())?;
        self.functions.added.get(index)
    }

    /// Whether this first byte has an instruction's `icode`, and an `ifun` that nothing defines.
    pub fn has_undefined_function(&self, byte: u8) -> bool {
        self.shapes[usize::from(byte)].is_some_and(|shape| {
            let is_alu_function =
                shape.behaviour == Behaviour::Operate && shape.function != UNDEFINED;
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

    /// The index into [`InstructionSet::instructions`] of the one with this mnemonic.
    pub fn index_of(&self, mnemonic: &str) -> Option<u8> {
        let mut instructions = self.instructions.iter();
        let index = instructions.position(|known| known.mnemonic == mnemonic)?;
        Some(index as u8)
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
        let registers = if shape.has_registers { whole[1] } else { 0xff };
        let constant = &whole[1 + usize::from(shape.has_registers)..];
        let value = if let Some(&long) = constant.first_chunk() {
            u64::from_le_bytes(long)
        } else if let Some(&short) = constant.first_chunk() {
            u32::from_le_bytes(short).into()
        } else {
            0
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
        let Some(first) = bytes.first() else {
            return "(outside memory)".to_owned();
        };
        let Some(decoded) = self.decode(bytes) else {
            return format!(".byte {first:#04x}");
        };
        let instruction = &self.instructions[decoded.instruction];
        let value = if instruction.has(Operand::Dest) {
            format!("{:#x}", decoded.value)
        } else {
            self.word.show(decoded.value)
        };
        instruction.format(self.word, decoded.ra, decoded.rb, &value)
    }
}
