//! The constants that every HCLRS file has.

use indexmap::IndexMap;

use crate::hcl::hclrs::Value;
use crate::isa::{Behaviour, Family, InstructionSet, NO_REGISTER};

const STATUSES: [(&str, u64); 6] = [
    ("BUB", 0),
    ("AOK", 1),
    ("HLT", 2),
    ("ADR", 3),
    ("INS", 4),
    ("PIP", 6),
];
const CONDITIONS: [&str; 7] = ["ALWAYS", "LE", "LT", "EQ", "NE", "GE", "GT"];
const OPERATIONS: [&str; 4] = ["ADDQ", "SUBQ", "ANDQ", "XORQ"];
const ICODES: [(&str, Behaviour); 13] = [
    ("HALT", Behaviour::Halt),
    ("NOP", Behaviour::Nop),
    ("RRMOVQ", Behaviour::Move),
    ("CMOVXX", Behaviour::Move),
    ("IRMOVQ", Behaviour::MoveImmediate),
    ("RMMOVQ", Behaviour::Store),
    ("MRMOVQ", Behaviour::Load),
    ("OPQ", Behaviour::Operate),
    ("JXX", Behaviour::Jump),
    ("CALL", Behaviour::Call),
    ("RET", Behaviour::Return),
    ("PUSHQ", Behaviour::Push),
    ("POPQ", Behaviour::Pop),
];

pub fn built_in(isa: &InstructionSet) -> IndexMap<String, (Value, Family)> {
    let mut constants = IndexMap::new();
    let mut add = |name: &str, width, bits: u64, family| {
        let value = Value {
            width,
            constant: Some(bits.into()),
        };
        constants.insert(name.to_owned(), (value, family));
    };
    for (name, code) in STATUSES {
        add(&format!("STAT_{name}"), Some(3), code, Family::Status);
    }
    for (id, name) in (0..).zip(isa.word.registers()) {
        let name = name.to_uppercase().replace('%', "REG_");
        add(&name, Some(4), id, Family::Register);
    }
    add("REG_NONE", Some(4), NO_REGISTER.into(), Family::Register);
    for (name, behaviour) in ICODES {
        add(name, Some(4), isa.icode(behaviour), Family::Icode);
    }
    for (name, code) in CONDITIONS.into_iter().zip(isa.functions.conditions) {
        add(name, Some(4), code.into(), Family::Ifun);
    }
    for (name, code) in OPERATIONS.into_iter().zip(isa.functions.alu) {
        add(name, Some(4), code.into(), Family::AluFunction);
    }
    for (name, bit) in [("true", 1), ("false", 0), ("TRUE", 1), ("FALSE", 0)] {
        add(name, None, bit, Family::Other);
    }
    constants
}
