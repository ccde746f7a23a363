//! Assembles text to the bytes that `yas` gives, and warns where those may not be what was meant.

use indexmap::IndexMap;

use super::mistake::Mistake;
use super::operands::{Number, Operands, Parsed, is_value};
use super::statement::{Statement, Token, TokenClass};
use super::{Instruction, InstructionSet, Line, MAX_MEMORY, NO_REGISTER, Operand, advice};
use crate::source::{Diagnostic, Source, nearest};

/// Each with the bytes that it takes.
pub(super) const DATA_DIRECTIVES: [(&str, usize); 4] =
    [(".byte", 1), (".word", 2), (".long", 4), (".quad", 8)];

/// Looking for a near label is slow, so it is done for so many errors, among so many labels.
const MOST_ADVISED: usize = 100;
const MOST_CANDIDATES: usize = 5000;

pub(super) fn assemble(
    source: &Source,
    isa: &InstructionSet,
    origin: u64,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Line> {
    let mut assembler = Assembler::new(source, isa, diagnostics);
    assembler.address = origin;
    for span in source.lines() {
        assembler.line(source.slice(span));
    }
    for fixup in std::mem::take(&mut assembler.fixups) {
        assembler.fill_in(fixup);
    }
    assembler.lines
}

/// For each line of a listing, the bytes of its instruction or data, if its text can be assembled.
/// Labels have the addresses that the listing shows.
pub(super) fn reassemble(
    source: &Source,
    isa: &InstructionSet,
    lines: &[Line],
) -> Vec<Option<Vec<u8>>> {
    let mut ignored = Vec::new();
    let mut assembler = Assembler::new(source, isa, &mut ignored);
    let statements: Vec<Statement> = lines
        .iter()
        .map(|line| Statement::read(source.slice(line.text)))
        .collect();
    for (line, statement) in lines.iter().zip(&statements) {
        // On such a line, the address shown is not the label's.
        let moves = matches!(statement.mnemonic(), Some(".pos" | ".align"));
        if line.shows_address && !moves {
            for label in &statement.labels {
                assembler.labels.entry(label).or_insert(line.address);
            }
        }
    }
    statements
        .iter()
        .map(|statement| assembler.bytes_alone(statement))
        .collect()
}

fn data_size(name: &str) -> Option<usize> {
    let mut directives = DATA_DIRECTIVES.into_iter();
    let (_, size) = directives.find(|(directive, _)| directive.eq_ignore_ascii_case(name))?;
    Some(size)
}

/// Such a directive is the mistake, whatever follows it, as in `.string "ok"`.
fn has_unknown_directive(statement: &Statement) -> bool {
    let [first, rest @ ..] = &statement.code[..] else {
        return false;
    };
    let name = first.text.to_ascii_lowercase();
    let is_known = data_size(&name).is_some() || name == ".pos" || name == ".align";
    // A label such as `.L1` may have been typed with a wide colon.
    let is_label = rest.iter().any(|token| token.text == "：");
    statement.is_directive() && !is_known && !is_label
}

/// A number or label that fills the last `size` bytes of a line, once all labels are known.
struct Fixup<'a> {
    line: usize,
    size: usize,
    token: Token<'a>,
}

struct Assembler<'a> {
    source: &'a Source,
    isa: &'a InstructionSet,
    diagnostics: &'a mut Vec<Diagnostic>,
    address: u64,
    labels: IndexMap<&'a str, u64>,
    lines: Vec<Line>,
    fixups: Vec<Fixup<'a>>,
}

impl<'a> Assembler<'a> {
    fn new(
        source: &'a Source,
        isa: &'a InstructionSet,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Self {
        Self {
            source,
            isa,
            diagnostics,
            address: 0,
            labels: IndexMap::new(),
            lines: Vec::new(),
            fixups: Vec::new(),
        }
    }

    /// The bytes of one instruction or datum whose labels are all known.
    fn bytes_alone(&mut self, statement: &Statement<'a>) -> Option<Vec<u8>> {
        let name = statement.mnemonic()?;
        let makes_bytes = data_size(name).is_some() || self.isa.by_mnemonic(name).is_some();
        if !makes_bytes || statement.stray().is_some() {
            return None;
        }
        let mut bytes = self.encode(&statement.code).ok()?;
        if let Some(fixup) = self.fixups.pop() {
            let value = self.value_of(fixup.token)?;
            put_last(&mut bytes, fixup.size, value.bits);
        }
        Some(bytes)
    }

    fn line(&mut self, text: &'a str) {
        let statement = Statement::read(text);
        for &label in &statement.labels {
            self.define(label, statement.mnemonic());
        }
        let mut bytes = Vec::new();
        if let Some(stray) = statement.stray()
            && !has_unknown_directive(&statement)
        {
            self.diagnostics.push(advice::stray(self.source, stray));
            self.assume_label(statement.code[0].text);
        } else {
            match self.encode(&statement.code) {
                Ok(encoded) => bytes = encoded,
                Err(error) => self.diagnostics.push(*error),
            }
        }
        let address = self.address;
        self.address += bytes.len() as u64;
        self.lines.push(Line {
            text: self.source.span_of(text),
            address,
            shows_address: !statement.is_empty(),
            bytes,
        });
    }

    fn define(&mut self, label: &'a str, mnemonic: Option<&str>) {
        let span = self.source.span_of(label);
        if let Some((&first, _)) = self.labels.get_key_value(label) {
            let warning = Diagnostic::warning(Mistake::RepeatedLabel(label.to_owned()), span)
                .related(self.source.span_of(first), "every use means this one")
                .help("give one of them another name");
            self.diagnostics.push(warning);
            return;
        }
        if mnemonic == Some(".pos") {
            let mistake = Mistake::LabelBeforePos(label.to_owned(), self.address);
            let warning = Diagnostic::warning(mistake, span)
                .help("put the label on a line of its own, after the `.pos`");
            self.diagnostics.push(warning);
        }
        self.labels.insert(label, self.address);
    }

    /// A wrong line may have been meant to define a label, whose uses should not be errors too.
    fn assume_label(&mut self, text: &'a str) {
        self.labels.entry(text).or_insert(self.address);
    }

    /// The bytes of an instruction or directive, with zeros where a fixup will go.
    fn encode(&mut self, code: &[Token<'a>]) -> Parsed<Vec<u8>> {
        let [first, rest @ ..] = code else {
            return Ok(Vec::new());
        };
        let last = rest.last().unwrap_or(first);
        let mut operands = Operands {
            source: self.source,
            rest,
            end: &last.text[last.text.len()..],
        };
        let name = first.text.to_ascii_lowercase();
        let mut bytes = Vec::new();
        if let Some(instruction) = self.isa.by_mnemonic(&name) {
            bytes = self
                .instruction(instruction, &mut operands)
                .map_err(|error| advice::wrong_operands(self.isa, instruction, rest, *error))?;
        } else if let Some(size) = data_size(&name) {
            self.add_fixup(operands.value()?, size);
            bytes = vec![0; size];
        } else if name == ".pos" {
            self.set_position(operands.number()?)?;
        } else if name == ".align" {
            self.align(operands.number()?)?;
        } else {
            if advice::could_follow_label(self.isa, rest) {
                self.assume_label(first.text);
            }
            return Err(advice::unknown_statement(self.source, self.isa, *first, rest).into());
        }
        self.warn_of_trailing(&name, operands.rest);
        Ok(bytes)
    }

    fn add_fixup(&mut self, token: Token<'a>, size: usize) {
        let line = self.lines.len();
        self.fixups.push(Fixup { line, size, token });
    }

    fn warn_of_trailing(&mut self, name: &str, trailing: &[Token]) {
        let (Some(first), Some(last)) = (trailing.first(), trailing.last()) else {
            return;
        };
        let help = if name.starts_with('.') && first.text == "," {
            "a directive takes one value, so give each its own line"
        } else {
            "delete it, put `#` before it, or give it a line of its own"
        };
        let start = self.source.span_of(first.text);
        let span = start.to(self.source.span_of(last.text));
        let warning = Diagnostic::warning(Mistake::Trailing, span);
        self.diagnostics.push(warning.help(help));
    }

    fn set_position(&mut self, token: Token) -> Parsed<()> {
        let address = Number::read(token.text).bits;
        if address > MAX_MEMORY as u64 {
            return Err(self.error_at(Mistake::Position, token).into());
        }
        self.address = address;
        Ok(())
    }

    fn align(&mut self, token: Token) -> Parsed<()> {
        let alignment = Number::read(token.text).bits;
        match self.address.checked_next_multiple_of(alignment) {
            Some(address) if address.max(alignment) <= MAX_MEMORY as u64 => {
                self.address = address;
                Ok(())
            }
            _ => Err(self.error_at(Mistake::Alignment, token).into()),
        }
    }

    fn error_at(&self, mistake: Mistake, token: Token) -> Diagnostic {
        Diagnostic::error(mistake, self.source.span_of(token.text))
    }

    fn instruction(
        &mut self,
        instruction: &Instruction,
        operands: &mut Operands<'_, 'a>,
    ) -> Parsed<Vec<u8>> {
        let mut ra = NO_REGISTER;
        let mut rb = NO_REGISTER;
        let mut value = None;
        for (index, operand) in instruction.operands.iter().enumerate() {
            if index > 0 {
                operands.punctuation("`,`")?;
            }
            match operand {
                Operand::RegA => ra = operands.register(self.isa)?,
                Operand::RegB => rb = operands.register(self.isa)?,
                Operand::Value | Operand::Dest => value = Some(operands.value()?),
                Operand::Address => {
                    // The displacement or the register may be left out, but not both.
                    value = operands.take_if(is_value);
                    if value.is_none() || operands.next_is("(") {
                        operands.take("an address", |token| token.text == "(")?;
                        rb = operands.register(self.isa)?;
                        operands.punctuation("`)`")?;
                    }
                }
            }
        }
        if let Some(token) = value {
            self.add_fixup(token, self.isa.word.bytes());
        }
        let mut bytes = Vec::new();
        instruction.encode(self.isa.word, ra, rb, 0, &mut bytes);
        Ok(bytes)
    }

    /// `None` for a label that is not defined.
    fn value_of(&self, token: Token) -> Option<Number> {
        if token.class == TokenClass::Number {
            return Some(Number::read(token.text));
        }
        let address = *self.labels.get(token.text)?;
        Some(Number {
            bits: address,
            is_exact: true,
        })
    }

    fn fill_in(&mut self, Fixup { line, size, token }: Fixup) {
        let Some(value) = self.value_of(token) else {
            self.report_unknown_label(token);
            return;
        };
        let width = 8 * size as u32;
        let fits_unsigned = value.bits.unbounded_shr(width) == 0;
        let fits_negative = token.text.starts_with('-') && (value.bits as i64) >> (width - 1) == -1;
        let fits = value.is_exact && (fits_unsigned || fits_negative);
        if !fits {
            self.warn_of_lost_bits(token, value.bits, width);
        }
        put_last(&mut self.lines[line].bytes, size, value.bits);
    }

    fn report_unknown_label(&mut self, token: Token) {
        let label = token.text;
        let mut error = self
            .error_at(Mistake::UnknownLabel(label.to_owned()), token)
            .help(format!("define it with `{label}:` at the start of a line"));
        if self.diagnostics.len() < MOST_ADVISED {
            let candidates = self.labels.keys().copied().take(MOST_CANDIDATES);
            error = error.suggest(nearest(label, candidates));
        }
        self.diagnostics.push(error);
    }

    fn warn_of_lost_bits(&mut self, token: Token, value: u64, width: u32) {
        let kept = value & (u64::MAX >> (64 - width));
        let help = match width {
            64 => "decimal numbers are signed; write one that needs all 64 bits in hex",
            _ => "use a smaller value, or a wider directive",
        };
        let mistake = Mistake::DoesNotFit(token.text.to_owned(), width);
        let warning = Diagnostic::warning(mistake, self.source.span_of(token.text))
            .label(format!("assembled as {kept:#x}"))
            .help(help);
        self.diagnostics.push(warning);
    }
}

fn put_last(bytes: &mut [u8], size: usize, value: u64) {
    let start = bytes.len() - size;
    bytes[start..].copy_from_slice(&value.to_le_bytes()[..size]);
}
