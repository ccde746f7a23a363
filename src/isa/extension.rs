//! Reads a file that describes a course's own instructions and ALU functions.

use std::sync::Arc;

use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Spanned;

use super::alu::{self, AluFunction, AluOperand};
use super::effect::Effect;
use super::{Behaviour, Instruction, Operand, Provenance, WordSize};
use crate::source::{Diagnostic, Rejection, Source, Span, read_versioned, span_of_value};

const FORMAT: i64 = 1;

#[derive(Debug, thiserror::Error)]
enum Mistake {
    #[error("this file describes no instruction")]
    Empty,
    #[error("`{0}` is not a name")]
    NotAName(String),
    #[error("a code is the instruction's first byte, from 0x10 to 0xFF")]
    Code,
    #[error("an ALU function's number is from 0 to 15")]
    Function,
    #[error("`bits` is 32 or 64")]
    Bits,
    #[error("`{0}` is not an operand")]
    UnknownOperand(String),
    #[error("`{0}` needs a field that an earlier operand already uses")]
    RepeatedOperand(String),
}

#[derive(Clone, Debug)]
pub struct Extension {
    pub(super) source: Arc<Source>,
    pub(super) entries: Vec<Entry>,
    pub(super) alu_entries: Vec<AluEntry>,
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub instruction: Instruction,
    /// The only edition that has it, if not both.
    pub word: Option<WordSize>,
    pub span: Span,
}

impl Entry {
    pub fn is_for(&self, word: WordSize) -> bool {
        self.word.is_none_or(|only| only == word)
    }
}

#[derive(Clone, Debug)]
pub(super) struct AluEntry {
    pub function: AluFunction,
    /// The instruction that applies it to two registers, if there is one.
    pub mnemonic: Option<String>,
    pub span: Span,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "format")]
    _format: IgnoredAny,
    #[serde(default)]
    instruction: Vec<InstructionSection>,
    #[serde(default)]
    alu: Vec<AluSection>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct InstructionSection {
    mnemonic: Spanned<String>,
    code: Spanned<i64>,
    constant: Spanned<String>,
    operands: Option<Spanned<String>>,
    effect: Spanned<String>,
    bits: Option<Spanned<i64>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct AluSection {
    function: Spanned<i64>,
    constant: Spanned<String>,
    result: Spanned<String>,
    overflow: Option<Spanned<String>>,
    mnemonic: Option<Spanned<String>>,
}

impl Extension {
    pub fn read(source: Source) -> Result<Self, Rejection> {
        let source = Arc::new(source);
        let file: File = read_versioned(&source, "instruction-set file", FORMAT)?;
        let mut reader = Reader {
            source: &source,
            errors: Vec::new(),
        };
        if file.instruction.is_empty() && file.alu.is_empty() {
            reader.errors.push(
                Diagnostic::about_file(Mistake::Empty).help("add an `[[instruction]]` section"),
            );
        }
        let entries = file
            .instruction
            .iter()
            .map(|section| reader.instruction(section))
            .collect();
        let alu_entries = file
            .alu
            .iter()
            .filter_map(|section| reader.alu_function(section))
            .collect();
        if !reader.errors.is_empty() {
            return Err(Rejection::new(&source, reader.errors));
        }
        Ok(Self {
            source,
            entries,
            alu_entries,
        })
    }
}

struct Reader<'a> {
    source: &'a Source,
    errors: Vec<Diagnostic>,
}

impl<'a> Reader<'a> {
    /// The raw text is read, not TOML's decoded string, so that messages can point into it.
    fn raw(&self, text: &Spanned<String>) -> &'a str {
        self.source
            .slice(span_of_value(text))
            .trim_matches(['"', '\''])
    }

    fn name(&mut self, name: &Spanned<String>) -> String {
        let text = name.get_ref();
        let is_name = text.starts_with(|c: char| c.is_ascii_alphabetic())
            && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if !is_name {
            let error = Diagnostic::error(
                Mistake::NotAName(text.escape_debug().to_string()),
                span_of_value(name),
            );
            self.errors
                .push(error.help("use letters, digits and `_`, starting with a letter"));
        }
        text.clone()
    }

    fn word_size(&mut self, bits: &Spanned<i64>) -> Option<WordSize> {
        let word = WordSize::of_bits(*bits.get_ref());
        if word.is_none() {
            self.errors
                .push(Diagnostic::error(Mistake::Bits, span_of_value(bits)));
        }
        word
    }

    fn instruction(&mut self, section: &InstructionSection) -> Entry {
        let mnemonic = self.name(&section.mnemonic).to_ascii_lowercase();
        let constant = self.name(&section.constant);
        let code = *section.code.get_ref();
        let span = span_of_value(&section.code);
        if !(0x10..=0xff).contains(&code) {
            self.errors.push(
                Diagnostic::error(Mistake::Code, span).help("for icode 14 and ifun 0, write 0xE0"),
            );
        }
        let word = section.bits.as_ref().and_then(|bits| self.word_size(bits));
        let errors_before = self.errors.len();
        let operands = match &section.operands {
            Some(text) => self.operands(self.raw(text)),
            None => Vec::new(),
        };
        let mut instruction = Instruction {
            mnemonic,
            code: code as u8,
            constant,
            operands,
            behaviour: Behaviour::Described,
            effect: None,
            provenance: Provenance::Course,
        };
        // With wrong operands, the effect would only seem wrong too.
        if self.errors.len() == errors_before {
            let text = self.raw(&section.effect);
            let effect = Effect::read(self.source, text, &instruction, &mut self.errors);
            instruction.effect = Some(Arc::new(effect));
        }
        Entry {
            instruction,
            word,
            span,
        }
    }

    fn operands(&mut self, text: &str) -> Vec<Operand> {
        const RA: u8 = 1;
        const RB: u8 = 2;
        const VALUE: u8 = 4;
        let mut operands = Vec::new();
        if text.trim().is_empty() {
            return operands;
        }
        let mut used_fields = 0;
        for part in text.split(',').map(str::trim) {
            let span = self.source.span_of(part);
            let (operand, fields) = match part.replace([' ', '$'], "").as_str() {
                "rA" => (Operand::RegA, RA),
                "rB" => (Operand::RegB, RB),
                "V" => (Operand::Value, VALUE),
                "D(rB)" => (Operand::Address, RB | VALUE),
                "Dest" => (Operand::Dest, VALUE),
                _ => {
                    let error = Diagnostic::error(Mistake::UnknownOperand(part.to_owned()), span);
                    self.errors
                        .push(error.help("the operands are `rA`, `rB`, `V`, `D(rB)` and `Dest`"));
                    continue;
                }
            };
            if used_fields & fields != 0 {
                let error = Diagnostic::error(Mistake::RepeatedOperand(part.to_owned()), span);
                self.errors
                    .push(error.note("an instruction has one rA, one rB and one constant"));
            }
            used_fields |= fields;
            operands.push(operand);
        }
        operands
    }

    fn alu_function(&mut self, section: &AluSection) -> Option<AluEntry> {
        let constant = self.name(&section.constant);
        let mnemonic = section
            .mnemonic
            .as_ref()
            .map(|name| self.name(name).to_ascii_lowercase());
        let code = *section.function.get_ref();
        let span = span_of_value(&section.function);
        if !(0..16).contains(&code) {
            self.errors.push(Diagnostic::error(Mistake::Function, span));
        }
        let result = self.formula(&section.result, Some(AluOperand::Result));
        let overflow = section
            .overflow
            .as_ref()
            .and_then(|text| self.formula(text, None));
        let function = AluFunction {
            constant,
            code: code as u8,
            result: result?,
            overflow,
        };
        Some(AluEntry {
            function,
            mnemonic,
            span,
        })
    }

    fn formula(
        &mut self,
        text: &Spanned<String>,
        excluded: Option<AluOperand>,
    ) -> Option<crate::cexpr::Expr> {
        let span = self.source.span_of(self.raw(text));
        match alu::read_formula(self.source, span, excluded) {
            Ok(formula) => Some(formula),
            Err(error) => {
                self.errors.push(*error);
                None
            }
        }
    }
}
