//! Finds the lines of a listing whose bytes are not what their text assembles to.

use super::listing::{ASSEMBLE_AGAIN, Columns, hex_digits};
use super::statement::{Statement, Token, TokenClass};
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
    #[error("this file is a listing, and this instruction has no bytes in it, so it never runs")]
    Skipped,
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
    let all = contradictions(source, isa, lines);
    if isa.word == WordSize::Bits32
        && let Some(swapped) = all.iter().find(|found| found.swaps_nop_and_halt())
    {
        let error = Diagnostic::error(Mistake::FirstEdition, swapped.code);
        return vec![first_edition(error)];
    }
    let shown = all.iter().take(MOST_SHOWN);
    let mut warnings: Vec<Diagnostic> = shown.map(|found| found.warning(isa)).collect();
    if all.len() > MOST_SHOWN {
        let more = counted((all.len() - MOST_SHOWN) as u64, "more line");
        let last = &mut warnings[MOST_SHOWN - 1];
        last.notes.push(format!("so it is with {more} below"));
    }
    warnings.extend(skipped_instruction(source, isa, lines));
    warnings
}

fn contradictions<'a>(
    source: &Source,
    isa: &'a InstructionSet,
    lines: &'a [Line],
) -> Vec<Contradiction<'a>> {
    let assembled = assembler::reassemble(source, isa, lines);
    let mut found = Vec::new();
    for ((line, assembled), whole_line) in lines.iter().zip(assembled).zip(source.lines()) {
        if !line.shows_address {
            continue;
        }
        let statement = Statement::read(source.slice(line.text));
        let written = statement.mnemonic().and_then(|name| isa.by_mnemonic(name));
        let contradicts = if let Some(bytes) = &assembled {
            *bytes != line.bytes
        } else if let Some(written) = written {
            written.length(isa.word) != line.bytes.len() || written.code != line.bytes[0]
        } else {
            false
        };
        if contradicts {
            let code = source.span_of(Columns::of(source.slice(whole_line)).code);
            found.push(Contradiction {
                line,
                code,
                written,
                assembled,
            });
        }
    }
    found
}

/// Warns of the first instruction that has no address, as when one is typed into a listing.
fn skipped_instruction(
    source: &Source,
    isa: &InstructionSet,
    lines: &[Line],
) -> Option<Diagnostic> {
    // Bytes with no text may have theirs on another line.
    let lacks_text = |line: &Line| source.slice(line.text).trim().is_empty();
    if (lines.iter()).any(|line| !line.bytes.is_empty() && lacks_text(line)) {
        return None;
    }
    let all = lines.iter().zip(source.lines());
    let mut without_address = all.filter(|(line, _)| !line.shows_address);
    without_address.find_map(|(_, whole_line)| {
        let after_bar = source.slice(whole_line).splitn(2, '|').last()?;
        let statement = Statement::read(after_bar);
        let written = isa.by_mnemonic(statement.mnemonic()?)?;
        let is_name = |token: &&Token| token.class == TokenClass::Name;
        // Prose may begin with a word such as "call".
        let names = statement.code[1..].iter().filter(is_name).count();
        let is_prose = names > usize::from(!written.operands.is_empty());
        let span = source.span_of(after_bar.trim());
        (!is_prose).then(|| Diagnostic::warning(Mistake::Skipped, span).help(ASSEMBLE_AGAIN))
    })
}

fn first_edition(diagnostic: Diagnostic) -> Diagnostic {
    let note = "in the first edition `00` is nop, `10` is halt and 8 is no register; \
                later, `00` is halt and no register is F";
    let help = "give hclsim the `.ys` file, which it assembles with the later codes";
    diagnostic.note(note).help(help)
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
        let Some([_, ours, ..]) = self.assembled.as_deref() else {
            return false;
        };
        let [_, theirs, ..] = self.line.bytes[..] else {
            return false;
        };
        let is_old_none = |shift: u8| {
            ours >> shift & 15 == NO_REGISTER && theirs >> shift & 15 == FIRST_EDITION_NO_REGISTER
        };
        self.written.is_some_and(Instruction::has_registers) && (is_old_none(0) || is_old_none(4))
    }

    fn has_other_icode(&self) -> bool {
        match (self.written, self.line.bytes.first()) {
            (Some(written), Some(first)) => first >> 4 != written.icode(),
            _ => false,
        }
    }

    fn mistake(&self, isa: &InstructionSet) -> Mistake {
        let bytes = &self.line.bytes;
        match self.written {
            Some(written) if written.length(isa.word) != bytes.len() => Mistake::Length {
                mnemonic: written.mnemonic.clone(),
                wanted: written.length(isa.word),
                found: bytes.len(),
            },
            None => Mistake::DataDiffers,
            Some(_) => {
                // The bytes may start an instruction that is longer than they are.
                let mut padded = bytes.clone();
                padded.extend([0; 10]);
                Mistake::Differs(isa.disassemble(&padded, 0))
            }
        }
    }

    fn warning(&self, isa: &InstructionSet) -> Diagnostic {
        let mut warning = Diagnostic::warning(self.mistake(isa), self.code);
        if let Some(assembled) = &self.assembled
            && assembled.len() == self.line.bytes.len()
        {
            let digits = hex_digits(assembled);
            let note = format!("the text gives {digits}, but it is the bytes that run");
            warning = warning.note(note);
        }
        if self.swaps_nop_and_halt() || self.has_first_edition_registers() {
            first_edition(warning)
        } else if self.has_other_icode() {
            warning.help(
                "if your course numbers its instructions otherwise, \
                 keep the design beside its `../misc/isa.h`, or use `-D`",
            )
        } else {
            warning.help(ASSEMBLE_AGAIN)
        }
    }
}
