//! Finds the instructions in a listing that the instruction set does not have.

use rustc_hash::FxHashSet;

use super::mistake::Mistake;
use super::statement::{Statement, Token, TokenClass};
use super::{InstructionSet, Program, Provenance, advice};
use crate::source::{Diagnostic, counted};

/// A listing with more than this is in some other language, and more warnings would not help.
const MOST_SHOWN: usize = 16;

impl Program {
    /// A warning at the first use of each. A listing's bytes run whatever its text says.
    pub fn unknown_mnemonics(&self, isa: &InstructionSet) -> Vec<Diagnostic> {
        if !self.is_listing {
            return Vec::new();
        }
        let labels = self.labels();
        let mut seen = FxHashSet::default();
        let mut warnings = Vec::new();
        for line in self.lines.iter().filter(|line| !line.bytes.is_empty()) {
            let statement = Statement::read(self.source.slice(line.text));
            let [first, operands @ ..] = &statement.code[..] else {
                continue;
            };
            let is_unknown = first.class == TokenClass::Name
                && !statement.is_directive()
                && isa.by_mnemonic(first.text).is_none();
            let is_label = |name: &str| labels.address_of(name).is_some();
            if !is_unknown || is_prose(isa, &line.bytes, operands, is_label) {
                continue;
            }
            if seen.insert(first.text.to_ascii_lowercase()) && seen.len() <= MOST_SHOWN {
                let mistake = Mistake::UnknownMnemonic(first.text.to_owned());
                let warning = Diagnostic::warning(mistake, self.source.span_of(first.text))
                    .note(what_runs(isa, &line.bytes))
                    .help("describe your course's instruction in a file for `--isa`");
                let for_course = advice::course_instruction(warning.clone(), isa, first.text);
                warnings.push(for_course.unwrap_or(warning));
            }
        }
        warnings
    }
}

/// People who write a listing by hand may describe its bytes in words.
fn is_prose(
    isa: &InstructionSet,
    bytes: &[u8],
    after_first_word: &[Token],
    is_label: impl Fn(&str) -> bool,
) -> bool {
    // Other assemblers start a comment with `;`.
    let mut parts = after_first_word.split(|token| token.text == ";");
    let operands = parts.next().unwrap_or_default();
    let is_name = |token: &Token| token.class == TokenClass::Name;
    if operands.windows(2).any(|pair| pair.iter().all(is_name)) {
        return true;
    }
    // Courses put their own instructions at the other codes, so those get no benefit of the doubt.
    let is_books_instruction = isa.by_code(bytes[0]).is_some_and(|known| {
        known.provenance == Provenance::Base && known.length(isa.word) == bytes.len()
    });
    let is_no_operand =
        |token: &Token| token.class == TokenClass::Stray || is_name(token) && !is_label(token.text);
    let is_register = |token: &Token| token.class == TokenClass::Register;
    is_books_instruction && operands.iter().any(is_no_operand) && !operands.iter().any(is_register)
}

/// What the ISA model makes of a line's bytes.
fn what_runs(isa: &InstructionSet, bytes: &[u8]) -> String {
    let first = bytes[0];
    // The bytes may start an instruction that is longer than they are.
    let padded = [bytes, &[0; 10]].concat();
    let Some(decoded) = isa.decode(&padded) else {
        return format!("to the ISA model, the code {first:#04x} is an invalid instruction");
    };
    let mnemonic = &isa.instructions[decoded.instruction].mnemonic;
    if decoded.length != bytes.len() as u64 {
        let length = counted(decoded.length, "byte");
        return format!(
            "the code {first:#04x} is read as `{mnemonic}`, which takes {length}, \
             and this line has {}",
            bytes.len()
        );
    }
    if isa.has_undefined_function(first) {
        return format!("nothing defines the function of the code {first:#04x}");
    }
    let text = isa.disassemble(&padded, 0);
    format!("these bytes are `{text}`, and it is the bytes that run")
}
