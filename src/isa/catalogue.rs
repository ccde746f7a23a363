//! Combines the book's instructions and constants with a course's.

use indexmap::IndexMap;

use super::extension::{Extension, assumed_instructions, leave};
use super::table::book_instructions;
use super::{Instruction, InstructionSet, NO_REGISTER, Provenance, Status, WordSize};
use crate::source::{Diagnostic, Rejection};

#[derive(Clone, Copy, Debug)]
pub struct Constant {
    pub value: i64,
    pub family: Family,
}

/// The enumeration that a constant belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Icode,
    Register,
    AluFunction,
    Ifun,
    Status,
    Other,
}

impl Family {
    fn of(name: &str) -> Self {
        match name.split('_').next() {
            Some("I") => Self::Icode,
            Some("REG") => Self::Register,
            Some("A") => Self::AluFunction,
            Some("C" | "F") => Self::Ifun,
            Some("STAT") => Self::Status,
            _ => Self::Other,
        }
    }
}

#[derive(Debug, thiserror::Error)]
enum Clash {
    #[error("`{new}` cannot have the code {code:#04x}, because `{old}` has it")]
    Code { new: String, old: String, code: u8 },
    #[error("there is already an instruction `{0}`")]
    Mnemonic(String),
    #[error("`{0}` already stands for {1}")]
    Constant(String, i64),
    #[error("`{0}` is set to {1}, which does not fit in the four bits of an instruction code")]
    TooLarge(String, i64),
}

/// Everything that a course has added, for both editions.
#[derive(Clone, Debug, Default)]
pub struct Catalogue {
    pub extensions: Vec<Extension>,
    /// From the command line. These win over all others.
    pub defines: Vec<(String, i64)>,
    /// From the handout's `isa.h`.
    pub header: Vec<(String, i64)>,
}

impl Catalogue {
    /// The edition that the header was written for.
    pub fn header_word(&self) -> Option<WordSize> {
        self.header.iter().find_map(|(name, _)| match name.as_str() {
            "I_RRMOVL" => Some(WordSize::Bits32),
            "I_RRMOVQ" => Some(WordSize::Bits64),
            _ => None,
        })
    }

    pub fn instruction_set(&self, word: WordSize) -> Result<InstructionSet, Rejection> {
        let header = if self.header_word() == Some(word.other()) { &[][..] } else { &self.header };
        let given: IndexMap<&str, i64> =
            header.iter().chain(&self.defines).map(|(name, value)| (name.as_str(), *value)).collect();

        let mut instructions = book_instructions(word);
        instructions.extend((word == WordSize::Bits32).then(leave));
        let mut values = book_constants(word, &instructions);
        instructions.retain_mut(|known| known.provenance == Provenance::Base || keeps_a_code(known, &given));

        for extension in &self.extensions {
            for entry in extension.entries.iter().filter(|entry| entry.word.is_none_or(|only| only == word)) {
                add(entry.instruction.clone(), &mut instructions, &mut values, &given).map_err(|clash| {
                    let help = format!(
                        "choose a free `code`, or move it with `-D {}=N`",
                        entry.instruction.constant
                    );
                    let error = Diagnostic::error(&clash, entry.span);
                    let error = if matches!(clash, Clash::Code { .. }) { error.help(help) } else { error };
                    Rejection::new(&extension.source, vec![error])
                })?;
            }
        }
        for assumed in assumed_instructions(word, header) {
            if !values.contains_key(&assumed.constant) {
                // It is only a guess, so it gives way in a clash.
                _ = add(assumed, &mut instructions, &mut values, &given);
            }
        }
        // The second half of a pop is never fetched, so it can take any code that is free.
        let taken = |code: &i64| {
            values.iter().any(|(name, value)| name.starts_with("I_") && value == code)
                || self.defines.iter().any(|(name, value)| name.starts_with("I_") && value == code)
        };
        let free = (13..).find(|code| !taken(code)).unwrap_or(16);
        values.insert("I_POP2".to_owned(), free);
        values.extend(given.iter().map(|(&name, &value)| (name.to_owned(), value)));
        let constant = |(name, value): (String, i64)| {
            let family = Family::of(&name);
            (name, Constant { value, family })
        };
        Ok(InstructionSet::new(word, instructions, values.into_iter().map(constant).collect()))
    }
}

/// Moves an exercise's instruction to the code that the course gives it. It is dropped if that
/// cannot be encoded, or if the course uses its usual code for something else.
fn keeps_a_code(instruction: &mut Instruction, given: &IndexMap<&str, i64>) -> bool {
    match given.get(instruction.constant.as_str()) {
        Some(&icode) => {
            instruction.code = (icode as u8) << 4;
            (12..16).contains(&icode)
        }
        None => !given
            .iter()
            .any(|(name, &value)| name.starts_with("I_") && value == i64::from(instruction.code >> 4)),
    }
}

fn add(
    mut new: Instruction,
    instructions: &mut Vec<Instruction>,
    values: &mut IndexMap<String, i64>,
    given: &IndexMap<&str, i64>,
) -> Result<(), Clash> {
    // A course may restate an exercise's instruction, to insist on it or to change it.
    instructions.retain(|old| old.provenance != Provenance::Exercise || old.mnemonic != new.mnemonic);
    match given.get(new.constant.as_str()) {
        Some(&icode @ 0..16) => new.code = (icode as u8) << 4 | new.code & 15,
        Some(&icode) => return Err(Clash::TooLarge(new.constant, icode)),
        None => {}
    }
    if instructions.iter().any(|old| old.mnemonic == new.mnemonic) {
        return Err(Clash::Mnemonic(new.mnemonic));
    }
    if let Some(old) = instructions.iter().find(|old| old.code == new.code) {
        return Err(Clash::Code { new: new.mnemonic, old: old.mnemonic.clone(), code: new.code });
    }
    let icode = i64::from(new.code >> 4);
    if let Some(old) =
        instructions.iter().find(|old| old.constant == new.constant && old.code >> 4 != new.code >> 4)
    {
        return Err(Clash::Constant(new.constant, (old.code >> 4).into()));
    }
    values.insert(new.constant.clone(), icode);
    instructions.push(new);
    Ok(())
}

fn book_constants(word: WordSize, instructions: &[Instruction]) -> IndexMap<String, i64> {
    let mut values: IndexMap<String, i64> =
        instructions.iter().map(|known| (known.constant.clone(), i64::from(known.code >> 4))).collect();
    let mut count = |prefix: &str, names: &[&str]| {
        let named = |name: &&str| format!("{prefix}_{}", name.trim_start_matches('%').to_uppercase());
        values.extend(names.iter().map(named).zip(0..));
    };
    count("REG", word.registers());
    count("A", &["ADD", "SUB", "AND", "XOR", "NONE"]);
    count("F", &["NONE"]);
    count("C", &["YES", "LE", "L", "E", "NE", "GE", "G"]);
    count("STAT", &Status::NAMES);
    values.insert("REG_NONE".to_owned(), NO_REGISTER.into());
    values
}
