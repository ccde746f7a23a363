//! Combines the book's instructions and constants with a course's, in the course's numbering.

use std::sync::Arc;

use indexmap::IndexMap;

use super::bundled::{self, BUNDLED_EXTENSIONS};
use super::extension::{AluEntry, Extension};
use super::numbering::{CONDITIONS, Numbering};
use super::{
    Behaviour, Constant, Family, Functions, Header, Instruction, InstructionSet, Operand,
    Provenance, WordSize, alu, book,
};
use crate::source::{Diagnostic, Rejection, Source, Span};

#[derive(Debug, thiserror::Error)]
pub(super) enum Clash {
    #[error("`{new}` cannot have the code {code:#04x}, because `{old}` has it")]
    Code { new: String, old: String, code: u8 },
    #[error("`{new}` cannot be function {code}, because `{old}` is")]
    Function { new: String, old: String, code: u8 },
    #[error("there is already an instruction `{0}`")]
    Mnemonic(String),
    #[error("`{0}` already stands for {1}")]
    Constant(String, i64),
    #[error("`{0}` is set to {1}, which does not fit in the four bits of an instruction code")]
    TooLarge(String, i64),
}

/// Everything that a course has added or renumbered, for both editions.
#[derive(Clone, Debug, Default)]
pub struct Catalogue {
    pub extensions: Vec<Extension>,
    /// From the command line. These win over all others.
    pub defines: Vec<(String, i64)>,
    pub header: Option<Header>,
    /// The header is a student's, so it gives numbers but adds no instruction.
    pub distrusts_header: bool,
}

impl Catalogue {
    /// Adds an instruction-set file, unless it has been added already.
    pub fn add(&mut self, source: Source) -> Result<(), Rejection> {
        let has_same_text = |earlier: &Extension| earlier.source.text() == source.text();
        if !self.extensions.iter().any(has_same_text) {
            self.extensions.push(Extension::read(source)?);
        }
        Ok(())
    }

    /// The edition that the header was written for.
    pub fn header_word(&self) -> Option<WordSize> {
        self.header.as_ref()?.word()
    }

    pub fn instruction_set(&self, word: WordSize) -> Result<InstructionSet, Rejection> {
        let numbering = Numbering::new(self, word);
        let refuse = |clash: Clash| {
            let error = Diagnostic::about_file(clash)
                .note("the assembler, the ISA model and the tests all follow a course's numbering")
                .help("give each instruction a code of its own, from 0 to 15");
            Rejection::new(&Arc::new(Source::new(numbering.origin(), "")), vec![error])
        };
        let mut draft = Draft::of_book(word, &numbering).map_err(refuse)?;
        for extension in &self.extensions {
            draft.add_extension(extension)?;
        }
        if let Some(header) = numbering.header
            && !self.distrusts_header
        {
            draft.guess_from_names(header);
        }
        Ok(draft.finish())
    }
}

/// The book's instructions and those of its exercises, with their usual codes.
pub(super) fn with_exercises(word: WordSize) -> Vec<Instruction> {
    let mut instructions = book::instructions(word);
    if word == WordSize::Bits32 {
        let leave = bundled::meanings("leave", word).remove(0).instruction;
        instructions.push(Instruction {
            provenance: Provenance::Exercise,
            ..leave
        });
    }
    instructions
}

/// An instruction set that is being put together.
struct Draft<'a> {
    word: WordSize,
    numbering: &'a Numbering<'a>,
    instructions: Vec<Instruction>,
    functions: Functions,
    values: IndexMap<String, i64>,
    /// Each exercise that the course has no room for, and why.
    displaced: IndexMap<String, String>,
}

impl<'a> Draft<'a> {
    fn of_book(word: WordSize, numbering: &'a Numbering) -> Result<Self, Clash> {
        let of_book = with_exercises(word);
        let functions = Functions {
            alu: numbering.function_codes(alu::BOOK_CONSTANTS)?,
            added: Vec::new(),
            conditions: numbering.function_codes(CONDITIONS)?,
        };
        let mut draft = Self {
            word,
            numbering,
            instructions: Vec::new(),
            functions,
            values: book::constants(word, &of_book),
            displaced: IndexMap::new(),
        };
        for mut instruction in of_book {
            let meaning = usize::from(instruction.ifun());
            let ifun = match instruction.behaviour {
                Behaviour::Operate => draft.functions.alu[meaning],
                Behaviour::Move | Behaviour::Jump => draft.functions.conditions[meaning],
                _ => instruction.ifun(),
            };
            instruction.code = instruction.icode() << 4 | ifun;
            match numbering.obstacle(&instruction) {
                Some(reason) => {
                    // A design that has it must not mistake the code's new owner for it.
                    let never_fetched = 32 + i64::from(instruction.icode());
                    draft.values.insert(instruction.constant, never_fetched);
                    draft.displaced.insert(instruction.mnemonic, reason);
                }
                None => draft.add(instruction)?,
            }
        }
        Ok(draft)
    }

    fn add_extension(&mut self, extension: &Extension) -> Result<(), Rejection> {
        let refuse = |clash: Clash, constant: &str, span: Span| {
            let mut error = Diagnostic::error(&clash, span);
            if matches!(clash, Clash::Code { .. }) {
                error = error.help(format!(
                    "choose a free `code`, or move it with `-D {constant}=N`"
                ));
            }
            Rejection::new(&extension.source, vec![error])
        };
        for entry in &extension.alu_entries {
            self.add_alu_function(entry)
                .map_err(|clash| refuse(clash, &entry.function.constant, entry.span))?;
        }
        let word = self.word;
        for entry in extension.entries.iter().filter(|entry| entry.is_for(word)) {
            let instruction = &entry.instruction;
            self.add(instruction.clone())
                .map_err(|clash| refuse(clash, &instruction.constant, entry.span))?;
        }
        Ok(())
    }

    fn add_alu_function(&mut self, entry: &AluEntry) -> Result<(), Clash> {
        let mut function = entry.function.clone();
        function.code = self.numbering.code(&function.constant, function.code)?;
        for (old, code) in self.functions.alu_constants() {
            if old == function.constant {
                return Err(Clash::Constant(function.constant, code.into()));
            }
            if code == function.code {
                return Err(Clash::Function {
                    new: function.constant,
                    old: old.to_owned(),
                    code,
                });
            }
        }
        if let Some(mnemonic) = &entry.mnemonic {
            self.add(Instruction {
                mnemonic: mnemonic.clone(),
                code: (self.values["I_ALU"] as u8) << 4 | function.code,
                constant: "I_ALU".to_owned(),
                operands: vec![Operand::RegA, Operand::RegB],
                behaviour: Behaviour::Operate,
                effect: None,
                provenance: Provenance::Course,
            })?;
        }
        self.values
            .insert(function.constant.clone(), function.code.into());
        self.functions.added.push(function);
        Ok(())
    }

    /// Adds the bundled instructions whose constants the header has.
    fn guess_from_names(&mut self, header: &Header) {
        for bundled in BUNDLED_EXTENSIONS {
            let constant = format!("I_{}", bundled.name.to_uppercase());
            if header.value(&constant).is_none() || self.values.contains_key(&constant) {
                continue;
            }
            let Some(usual) = bundled::meanings(bundled.name, self.word)
                .into_iter()
                .next()
            else {
                continue;
            };
            // The book itself says what `leave` does.
            let provenance = match bundled.name {
                "leave" => Provenance::Exercise,
                _ => Provenance::Assumed,
            };
            // It is only a guess, so it gives way in a clash.
            let _clash = self.add(Instruction {
                provenance,
                ..usual.instruction
            });
        }
    }

    fn add(&mut self, mut new: Instruction) -> Result<(), Clash> {
        new.code = self.numbering.code(&new.constant, new.icode())? << 4 | new.ifun();
        // A course may restate an exercise's instruction, to insist on it or to change it.
        self.instructions
            .retain(|old| old.provenance != Provenance::Exercise || old.mnemonic != new.mnemonic);
        for old in &self.instructions {
            if old.mnemonic == new.mnemonic {
                return Err(Clash::Mnemonic(new.mnemonic));
            }
            if old.code == new.code {
                return Err(Clash::Code {
                    new: new.mnemonic,
                    old: old.mnemonic.clone(),
                    code: new.code,
                });
            }
            if old.constant == new.constant && old.icode() != new.icode() {
                return Err(Clash::Constant(new.constant, old.icode().into()));
            }
        }
        self.displaced.shift_remove(&new.mnemonic);
        self.values.insert(new.constant.clone(), new.icode().into());
        self.instructions.push(new);
        Ok(())
    }

    /// The second half of a pop is never fetched, so it can take any code that is free.
    fn second_pop(&self) -> i64 {
        let is_instruction = |code: i64| {
            self.instructions
                .iter()
                .any(|known| i64::from(known.icode()) == code)
        };
        let is_free = |code: i64| !is_instruction(code) && self.numbering.owner(code).is_none();
        let given = self
            .numbering
            .value("I_POP2")
            .filter(|&code| !is_instruction(code));
        given
            .or_else(|| (13..).find(|&code| is_free(code)))
            .unwrap_or(16)
    }

    /// The mnemonics that the course's constants suggest and no instruction has, each with a note.
    fn undescribed(&self) -> IndexMap<String, String> {
        let mut undescribed = IndexMap::new();
        for (constant, _) in self.numbering.constants() {
            let Some(stem) = constant.strip_prefix("I_").or(constant.strip_prefix("A_")) else {
                continue;
            };
            let is_described = self
                .instructions
                .iter()
                .any(|known| known.constant == constant)
                || self
                    .functions
                    .alu_constants()
                    .any(|(known, _)| known == constant);
            let stem = stem.to_lowercase();
            if is_described
                || self.displaced.contains_key(&stem)
                || ["pop2", "none"].contains(&&*stem)
            {
                continue;
            }
            let origin = self.numbering.origin();
            let note = format!("in {origin}, there is `{constant}`, but nothing says what it does");
            undescribed.insert(format!("{stem}{}", self.word.suffix()), note.clone());
            undescribed.insert(stem, note);
        }
        undescribed
    }

    fn finish(mut self) -> InstructionSet {
        let second_pop = self.second_pop();
        self.values.insert("I_POP2".to_owned(), second_pop);
        let codes = self.functions.alu_constants().map(|(_, code)| code);
        let after_last_function = i64::from(codes.max().unwrap_or(0)) + 1;
        self.values.insert("A_NONE".to_owned(), after_last_function);
        for (name, value) in self.numbering.constants() {
            if name != "I_POP2" {
                self.values.insert(name.to_owned(), value);
            }
        }
        let undescribed = self.undescribed();
        let constant = |(name, value): (String, i64)| {
            let family = Family::of(&name);
            (name, Constant { value, family })
        };
        let constants = self.values.into_iter().map(constant).collect();
        let mut isa = InstructionSet::new(self.word, self.instructions, self.functions, constants);
        isa.displaced = self.displaced;
        isa.undescribed = undescribed;
        isa.caveats = self.numbering.caveats.clone();
        isa
    }
}
