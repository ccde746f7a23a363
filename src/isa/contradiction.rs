//! Finds the lines of a listing whose bytes are not what their text assembles to.

use super::statement::{self, Class};
use super::{Behaviour, Instruction, InstructionSet, Line, NO_REGISTER, WordSize, assembler};
use crate::source::{Diagnostic, Source, Span, counted};

/// Further lines are only counted.
const MOST_SHOWN: usize = 3;
const FIRST_EDITION_NO_REGISTER: u8 = 8;

#[derive(Debug, thiserror::Error)]
enum Mistake {
    #[error("this listing is for the book's first edition, whose codes differ")]
    FirstEdition,
    #[error("`{mnemonic}` is {wanted} bytes long, but this line has {found}")]
    Length {
        mnemonic: String,
        wanted: usize,
        found: usize,
    },
    #[error("these bytes are `{0}`, which is not what the line says")]
    Differs(String),
    #[error("these bytes are not what the line says")]
    DataDiffers,
}

/// A line, and the bytes that its text gives if it can be assembled.
struct Contradiction<'a> {
    line: &'a Line,
    code: Span,
    /// The instruction that the text names, if it is known.
    written: Option<&'a Instruction>,
    assembled: Option<Vec<u8>>,
}

pub(super) fn check(source: &Source, isa: &InstructionSet, lines: &[Line]) -> Vec<Diagnostic> {
    let assembled = assembler::reassemble(source, isa, lines);
    let mut found = Vec::new();
    for ((line, assembled), whole) in lines.iter().zip(assembled).zip(source.lines()) {
        let text = source.slice(line.text);
        let written = statement::mnemonic(text).and_then(|mnemonic| isa.by_mnemonic(mnemonic));
        let contradicts = match (&assembled, written) {
            _ if !line.shows_address => false,
            (Some(bytes), _) => *bytes != line.bytes,
            (None, Some(written)) => {
                written.length(isa.word) != line.bytes.len() || written.code != line.bytes[0]
            }
            (None, None) => runs_as_another(isa, text, &line.bytes),
        };
        if contradicts {
            let left = source.slice(whole).split('|').next().unwrap_or_default();
            found.push(Contradiction {
                line,
                code: source.span_of(left.trim()),
                written,
                assembled,
            });
        }
    }
    if let Some(swapped) = found.iter().find(|found| found.swaps_nop_and_halt())
        && isa.word == WordSize::Bits32
    {
        return vec![first_edition(Diagnostic::error(
            Mistake::FirstEdition,
            swapped.code,
        ))];
    }
    let mut warnings: Vec<Diagnostic> = found
        .iter()
        .take(MOST_SHOWN)
        .map(|found| found.warning(isa))
        .collect();
    if let Some(last) = warnings.last_mut().filter(|_| found.len() > MOST_SHOWN) {
        last.notes.push(format!(
            "so it is with {} below",
            counted((found.len() - MOST_SHOWN) as u64, "more line")
        ));
    }
    warnings
}

/// Whether the text is an instruction that we lack, and its bytes are those of one that we have.
fn runs_as_another(isa: &InstructionSet, text: &str, bytes: &[u8]) -> bool {
    let tokens = statement::tokens(text);
    let code = statement::split_labels(&tokens).1;
    let is_instruction = code
        .first()
        .is_some_and(|first| first.class == Class::Name && !first.text.starts_with('.'))
        && code.iter().any(|token| token.class == Class::Register)
        && code
            .windows(2)
            .skip(1)
            .all(|pair| pair[0].class != Class::Name || pair[1].class != Class::Name);
    is_instruction
        && bytes
            .first()
            .is_some_and(|&byte| isa.by_code(byte).is_some())
}

fn first_edition(diagnostic: Diagnostic) -> Diagnostic {
    diagnostic
        .note("in the first edition `00` is nop, `10` is halt and 8 is no register; later, `00` is halt and no register is F")
        .help("give hclsim the `.ys` file, which it assembles with the later codes")
}

impl Contradiction<'_> {
    fn swaps_nop_and_halt(&self) -> bool {
        let behaviour = self.written.map(|written| written.behaviour);
        matches!(
            (behaviour, &self.line.bytes[..]),
            (Some(Behaviour::Nop), [0x00]) | (Some(Behaviour::Halt), [0x10])
        )
    }

    fn has_first_edition_registers(&self) -> bool {
        let (Some([_, ours, ..]), [_, theirs, ..]) =
            (self.assembled.as_deref(), &self.line.bytes[..])
        else {
            return false;
        };
        let is_old_none = |shift: u8| {
            ours >> shift & 15 == NO_REGISTER && theirs >> shift & 15 == FIRST_EDITION_NO_REGISTER
        };
        self.written.is_some_and(Instruction::has_registers) && (is_old_none(0) || is_old_none(4))
    }

    fn warning(&self, isa: &InstructionSet) -> Diagnostic {
        let bytes = &self.line.bytes;
        let has_other_code = self.written.is_some_and(|written| {
            bytes
                .first()
                .is_some_and(|&byte| byte >> 4 != written.icode())
        });
        let mistake = match (self.written, &self.assembled) {
            (Some(written), _) if written.length(isa.word) != bytes.len() => Mistake::Length {
                mnemonic: written.mnemonic.clone(),
                wanted: written.length(isa.word),
                found: bytes.len(),
            },
            (None, Some(_)) => Mistake::DataDiffers,
            _ => {
                let mut padded = bytes.clone();
                padded.extend([0; 10]);
                Mistake::Differs(isa.disassemble(&padded, 0))
            }
        };
        let mut warning = Diagnostic::warning(mistake, self.code);
        if let Some(assembled) = self
            .assembled
            .as_ref()
            .filter(|assembled| assembled.len() == bytes.len())
        {
            let digits: String = assembled.iter().map(|byte| format!("{byte:02x}")).collect();
            warning = warning.note(format!(
                "the text gives {digits}, but it is the bytes that run"
            ));
        }
        if self.swaps_nop_and_halt() || self.has_first_edition_registers() {
            first_edition(warning)
        } else if has_other_code {
            warning.help("if your course numbers its instructions otherwise, keep the design beside its `../misc/isa.h`, or use `-D`")
        } else if self.written.is_none() && self.assembled.is_none() {
            warning.help("describe your course's instruction in a file for `--isa`")
        } else {
            warning.help(super::listing::ASSEMBLE_AGAIN)
        }
    }
}
