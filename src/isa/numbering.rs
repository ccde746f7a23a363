//! The numbers that a course gives to constants, in its `isa.h` and with `-D`.

use indexmap::IndexMap;

use super::catalogue::Clash;
use super::{Catalogue, Family, Header, Instruction, NO_REGISTER, Provenance, Status, WordSize};

/// The conditions of jumps and moves, in the book's order.
pub(super) const CONDITIONS: [&str; 7] = ["C_YES", "C_LE", "C_L", "C_E", "C_NE", "C_GE", "C_G"];

/// Other names that handouts have for the book's constants.
const SYNONYMS: [(&str, &str); 3] = [("I_JXX", "I_JMP"), ("I_OPQ", "I_ALU"), ("I_OPL", "I_ALU")];

pub(super) struct Numbering<'a> {
    /// Absent if there is none for this edition.
    pub header: Option<&'a Header>,
    given: IndexMap<&'a str, i64>,
    /// What the header says that is not followed.
    pub caveats: Vec<String>,
}

impl<'a> Numbering<'a> {
    pub fn new(catalogue: &'a Catalogue, word: WordSize) -> Self {
        let mut numbering = Self {
            header: None,
            given: IndexMap::new(),
            caveats: Vec::new(),
        };
        match &catalogue.header {
            Some(header) if header.word() == Some(word.other()) => {}
            Some(header) if header.is_first_edition() => numbering.caveats.push(format!(
                "{} is for the book's first edition, so it is ignored, \
                 and the later editions' codes are used",
                header.name
            )),
            Some(header) => numbering.follow(header, word),
            None => {}
        }
        for (name, value) in &catalogue.defines {
            numbering.given.insert(name, *value);
        }
        // No program can see a status's number, so the design and the hardware keep ours.
        numbering.given.retain(|name, _| !is_status(name));
        numbering
    }

    fn follow(&mut self, header: &'a Header, word: WordSize) {
        self.header = Some(header);
        let mut moves_registers = false;
        for (name, value) in &header.constants {
            match register_id(name, word) {
                Some(id) => moves_registers |= i64::from(id) != *value,
                None => {
                    self.given.insert(name, *value);
                }
            }
        }
        for (synonym, usual) in SYNONYMS {
            if let Some(value) = header.value(synonym) {
                self.given.entry(usual).or_insert(value);
            }
        }
        if moves_registers {
            self.caveats.push(format!(
                "{} numbers the registers otherwise; the book's ids are used",
                header.name
            ));
        }
    }

    /// Where the numbers come from, for a message.
    pub fn origin(&self) -> &str {
        self.header
            .map_or("the constants from -D or `quote`", |header| &header.name)
    }

    pub fn constants(&self) -> impl Iterator<Item = (&str, i64)> {
        self.given.iter().map(|(&name, &value)| (name, value))
    }

    pub fn value(&self, constant: &str) -> Option<i64> {
        self.given.get(constant).copied()
    }

    /// The four bits that stand for a constant in an instruction.
    pub fn code(&self, constant: &str, usual: u8) -> Result<u8, Clash> {
        match self.value(constant) {
            None => Ok(usual),
            Some(code @ 0..16) => Ok(code as u8),
            Some(value) => Err(Clash::TooLarge(constant.to_owned(), value)),
        }
    }

    /// The codes of functions that the book numbers from 0.
    pub fn function_codes<const N: usize>(&self, constants: [&str; N]) -> Result<[u8; N], Clash> {
        let mut codes = [0; N];
        for (usual, constant) in constants.into_iter().enumerate() {
            let code = self.code(constant, usual as u8)?;
            if let Some(old) = codes[..usual].iter().position(|&earlier| earlier == code) {
                return Err(Clash::Function {
                    new: constant.to_owned(),
                    old: constants[old].to_owned(),
                    code,
                });
            }
            codes[usual] = code;
        }
        Ok(codes)
    }

    /// The instruction to which the course gives this code. The second half of a pop is none.
    pub fn owner(&self, icode: i64) -> Option<&str> {
        let is_owner = |&(name, value): &(&str, i64)| {
            value == icode && Family::of(name) == Family::Icode && name != "I_POP2"
        };
        self.constants().find(is_owner).map(|(name, _)| name)
    }

    /// Why the course cannot have this instruction, if it is an optional one that has no room.
    pub fn obstacle(&self, instruction: &Instruction) -> Option<String> {
        if instruction.provenance == Provenance::Base {
            return None;
        }
        let constant = &instruction.constant;
        let origin = self.origin();
        match self.value(constant) {
            Some(0..16) => None,
            Some(value) => Some(format!(
                "in {origin}, `{constant}` is {value}, which no instruction can start with"
            )),
            None => {
                let icode = instruction.icode();
                let owner = self.owner(icode.into())?;
                Some(format!(
                    "in {origin}, there is no `{constant}`, \
                     and its usual code, {icode}, is `{owner}`"
                ))
            }
        }
    }
}

fn is_status(constant: &str) -> bool {
    let name = constant.strip_prefix("STAT_");
    name.is_some_and(|name| Status::NAMES.contains(&name))
}

fn register_id(constant: &str, word: WordSize) -> Option<u8> {
    match constant.strip_prefix("REG_")? {
        "NONE" => Some(NO_REGISTER),
        name => word.register_id(&format!("%{name}")),
    }
}
