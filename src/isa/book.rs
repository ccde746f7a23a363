//! The book's instructions and constants, in the book's numbering.

use indexmap::IndexMap;

use super::numbering::CONDITIONS;
use super::{Behaviour, Instruction, NO_REGISTER, Operand, Provenance, Status, WordSize, alu};

/// The instructions that share an `icode`. A `#` in a name stands for the edition's suffix.
struct Group {
    icode: u8,
    constant: &'static str,
    /// In the order of their function codes.
    mnemonics: &'static [&'static str],
    operands: &'static [Operand],
    behaviour: Behaviour,
}

const GROUPS: [Group; 13] = {
    use {Behaviour::*, Operand::*};
    const MOVES: &[&str] = &[
        "rrmov#", "cmovle", "cmovl", "cmove", "cmovne", "cmovge", "cmovg",
    ];
    const OPERATIONS: &[&str] = &["add#", "sub#", "and#", "xor#"];
    const JUMPS: &[&str] = &["jmp", "jle", "jl", "je", "jne", "jge", "jg"];
    [
        group(0x0, "I_HALT", &["halt"], &[], Halt),
        group(0x1, "I_NOP", &["nop"], &[], Nop),
        group(0x2, "I_RRMOV#", MOVES, &[RegA, RegB], Move),
        group(0x3, "I_IRMOV#", &["irmov#"], &[Value, RegB], MoveImmediate),
        group(0x4, "I_RMMOV#", &["rmmov#"], &[RegA, Address], Store),
        group(0x5, "I_MRMOV#", &["mrmov#"], &[Address, RegA], Load),
        group(0x6, "I_ALU", OPERATIONS, &[RegA, RegB], Operate),
        group(0x7, "I_JMP", JUMPS, &[Dest], Jump),
        group(0x8, "I_CALL", &["call"], &[Dest], Call),
        group(0x9, "I_RET", &["ret"], &[], Return),
        group(0xA, "I_PUSH#", &["push#"], &[RegA], Push),
        group(0xB, "I_POP#", &["pop#"], &[RegA], Pop),
        group(0xC, "I_IADD#", &["iadd#"], &[Value, RegB], AddImmediate),
    ]
};

const fn group(
    icode: u8,
    constant: &'static str,
    mnemonics: &'static [&'static str],
    operands: &'static [Operand],
    behaviour: Behaviour,
) -> Group {
    Group {
        icode,
        constant,
        mnemonics,
        operands,
        behaviour,
    }
}

pub(super) fn instructions(word: WordSize) -> Vec<Instruction> {
    let suffix = word.suffix().to_string();
    let mut instructions = Vec::new();
    for group in GROUPS {
        let provenance = match group.behaviour {
            Behaviour::AddImmediate => Provenance::Exercise,
            _ => Provenance::Base,
        };
        for (ifun, mnemonic) in (0..).zip(group.mnemonics) {
            instructions.push(Instruction {
                mnemonic: mnemonic.replace('#', &suffix),
                code: group.icode << 4 | ifun,
                constant: group.constant.replace('#', &suffix.to_uppercase()),
                operands: group.operands.to_vec(),
                behaviour: group.behaviour,
                effect: None,
                provenance,
            });
        }
    }
    instructions
}

/// By C name.
pub(super) fn constants(word: WordSize, instructions: &[Instruction]) -> IndexMap<String, i64> {
    let mut values = IndexMap::new();
    for instruction in instructions {
        values.insert(instruction.constant.clone(), instruction.icode().into());
    }
    let mut number_from_zero = |prefix: &str, names: &[&str]| {
        for (value, name) in (0..).zip(names) {
            let name = name.trim_start_matches('%').to_uppercase();
            values.insert(format!("{prefix}{name}"), value);
        }
    };
    number_from_zero("REG_", word.registers());
    number_from_zero("", &alu::BOOK_CONSTANTS);
    // This only keeps its place: its value is set once a course's functions are known.
    number_from_zero("", &["A_NONE"]);
    number_from_zero("", &["F_NONE"]);
    number_from_zero("", &CONDITIONS);
    number_from_zero("STAT_", &Status::NAMES);
    values.insert("REG_NONE".to_owned(), NO_REGISTER.into());
    values
}
