//! Assembles text to the bytes that `yas` gives, and warns where those may not be what was meant.

use indexmap::IndexMap;

use super::advice::{self, Mistake};
use super::statement::{Class, Token, split_labels, tokens};
use super::{Instruction, InstructionSet, Line, MAX_MEMORY, NO_REGISTER, Operand};
use crate::source::{Diagnostic, Source, nearest};

pub(super) const DATA: [(&str, usize); 4] =
    [(".byte", 1), (".word", 2), (".long", 4), (".quad", 8)];

pub(super) fn assemble(
    source: &Source,
    isa: &InstructionSet,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Line> {
    let mut assembler = Assembler::new(source, isa, diagnostics);
    for span in source.lines() {
        assembler.line(source.slice(span));
    }
    for constant in std::mem::take(&mut assembler.constants) {
        assembler.fill_in(constant);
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
    let tokenised: Vec<Vec<Token>> = lines
        .iter()
        .map(|line| tokens(source.slice(line.text)))
        .collect();
    for (line, all) in lines.iter().zip(&tokenised) {
        let (labels, code) = split_labels(all);
        // On such a line, the address shown is not the label's.
        let moves = code
            .first()
            .is_some_and(|first| [".pos", ".align"].contains(&first.text));
        if line.shows_address && !moves {
            for label in labels {
                assembler.labels.entry(label).or_insert(line.address);
            }
        }
    }
    tokenised
        .iter()
        .map(|all| assembler.bytes_alone(split_labels(all).1))
        .collect()
}

/// A number or label that fills the last `size` bytes of a line, once all labels are known.
struct Constant<'a> {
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
    constants: Vec<Constant<'a>>,
}

type Parsed<T> = Result<T, Box<Diagnostic>>;

/// The tokens of a line that have not been taken yet.
struct Operands<'t, 'a> {
    source: &'a Source,
    rest: &'t [Token<'a>],
    /// The end of the line's code, where a missing operand is reported.
    end: &'a str,
}

impl<'a> Operands<'_, 'a> {
    fn take_if(&mut self, wanted: impl Fn(&Token) -> bool) -> Option<Token<'a>> {
        self.rest.first().filter(|token| wanted(token))?;
        self.rest.split_off_first().copied()
    }

    fn take(
        &mut self,
        expected: &'static str,
        wanted: impl Fn(&Token) -> bool,
    ) -> Parsed<Token<'a>> {
        self.take_if(wanted).ok_or_else(|| {
            let at = self.rest.first().map_or(self.end, |token| token.text);
            let found = if at.is_empty() {
                "the end of the line".to_owned()
            } else {
                format!("`{at}`")
            };
            Diagnostic::error(
                Mistake::Expected { expected, found },
                self.source.span_of(at),
            )
            .into()
        })
    }

    fn punctuation(&mut self, quoted: &'static str) -> Parsed<()> {
        self.take(quoted, |token| token.text == quoted.trim_matches('`'))
            .map(drop)
    }

    fn value(&mut self) -> Parsed<Token<'a>> {
        self.take("a number or a label", is_value)
    }

    fn register(&mut self, isa: &InstructionSet) -> Parsed<u8> {
        let token = self.take("a register", |token| token.class == Class::Register)?;
        isa.word
            .register_id(token.text)
            .ok_or_else(|| advice::unknown_register(self.source, isa, token.text).into())
    }
}

fn is_value(token: &Token) -> bool {
    matches!(token.class, Class::Name | Class::Number)
}

/// A number's 64 bits, saturated as `yas` does, and whether it needed no more.
fn number(text: &str) -> (u64, bool) {
    let (negative, digits) = text
        .strip_prefix('-')
        .map_or((false, text), |digits| (true, digits));
    let (parsed, limit) = match digits
        .get(2..)
        .filter(|_| digits[1..].starts_with(['x', 'X']))
    {
        Some(hex) => (
            u64::from_str_radix(hex, 16).ok(),
            if negative { 1 << 63 } else { u64::MAX },
        ),
        None => (digits.parse().ok(), i64::MAX as u64 + u64::from(negative)),
    };
    let size = parsed.unwrap_or(u64::MAX).min(limit);
    (
        if negative { size.wrapping_neg() } else { size },
        parsed == Some(size),
    )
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
            constants: Vec::new(),
        }
    }

    /// The bytes of one instruction or datum whose labels are all known.
    fn bytes_alone(&mut self, code: &[Token<'a>]) -> Option<Vec<u8>> {
        let name = code.first()?.text;
        let is_data = DATA
            .iter()
            .any(|(directive, _)| directive.eq_ignore_ascii_case(name));
        if !is_data && self.isa.by_mnemonic(name).is_none()
            || code.iter().any(|token| token.class == Class::Stray)
        {
            return None;
        }
        let mut bytes = Vec::new();
        self.statement(code, &mut bytes).ok()?;
        if let Some(Constant { size, token, .. }) = self.constants.pop() {
            let value = match token.class {
                Class::Number => number(token.text).0,
                _ => *self.labels.get(token.text)?,
            };
            put_last(&mut bytes, size, value);
        }
        Some(bytes)
    }
    fn line(&mut self, text: &'a str) {
        let all = tokens(text);
        let (labels, code) = split_labels(&all);
        for &label in &labels {
            self.define(label, code.first());
        }
        let mut bytes = Vec::new();
        if let Some(stray) = code.iter().find(|token| token.class == Class::Stray) {
            self.diagnostics
                .push(advice::stray(self.source, stray.text));
            // The line may have been meant to define a label, whose uses should not be errors too.
            self.labels.entry(code[0].text).or_insert(self.address);
        } else if let Err(error) = self.statement(code, &mut bytes) {
            self.diagnostics.push(*error);
        }
        let (address, shows_address) = (self.address, !all.is_empty());
        self.address += bytes.len() as u64;
        self.lines.push(Line {
            text: self.source.span_of(text),
            address,
            shows_address,
            bytes,
        });
    }

    fn define(&mut self, label: &'a str, next: Option<&Token>) {
        let span = self.source.span_of(label);
        if let Some((&first, _)) = self.labels.get_key_value(label) {
            let warning = Diagnostic::warning(Mistake::RepeatedLabel(label.to_owned()), span);
            let warning = warning.related(self.source.span_of(first), "every use means this one");
            return self
                .diagnostics
                .push(warning.help("give one of them another name"));
        }
        if next.is_some_and(|token| token.text == ".pos") {
            let warning = Diagnostic::warning(
                Mistake::LabelBeforePos(label.to_owned(), self.address),
                span,
            );
            self.diagnostics
                .push(warning.help("put the label on a line of its own, after the `.pos`"));
        }
        self.labels.insert(label, self.address);
    }

    fn statement(&mut self, code: &[Token<'a>], bytes: &mut Vec<u8>) -> Parsed<()> {
        let (Some((first, rest)), Some(last)) = (code.split_first(), code.last()) else {
            return Ok(());
        };
        let mut operands = Operands {
            source: self.source,
            rest,
            end: &last.text[last.text.len()..],
        };
        let name = first.text.to_ascii_lowercase();
        let mut constant = None;
        if let Some(instruction) = self.isa.by_mnemonic(&name) {
            let token = self.instruction(instruction, &mut operands, bytes);
            let token = token
                .map_err(|error| advice::wrong_operands(self.isa, instruction, rest, *error))?;
            constant = token.map(|token| (token, self.isa.word.bytes()));
        } else if let Some(&(_, size)) = DATA.iter().find(|data| data.0 == name) {
            constant = Some((operands.value()?, size));
            bytes.resize(size, 0);
        } else if name == ".pos" || name == ".align" {
            self.position(
                name == ".align",
                operands.take("a number", |token| token.class == Class::Number)?,
            )?;
        } else {
            if rest.is_empty() || self.isa.by_mnemonic(rest[0].text).is_some() {
                self.labels.entry(first.text).or_insert(self.address);
            }
            return Err(advice::unknown_mnemonic(self.source, self.isa, *first, rest).into());
        }
        self.constants
            .extend(constant.map(|(token, size)| Constant {
                line: self.lines.len(),
                size,
                token,
            }));
        if let Some(extra) = operands.rest.first() {
            let span = self
                .source
                .span_of(extra.text)
                .to(self.source.span_of(last.text));
            let help = match extra.text {
                "," if name.starts_with('.') => {
                    "a directive takes one value, so give each its own line"
                }
                _ => "delete it, put `#` before it, or give it a line of its own",
            };
            self.diagnostics
                .push(Diagnostic::warning(Mistake::Trailing, span).help(help));
        }
        Ok(())
    }

    fn position(&mut self, aligns: bool, token: Token) -> Parsed<()> {
        let (value, _) = number(token.text);
        let address = if aligns {
            self.address.checked_next_multiple_of(value)
        } else {
            Some(value)
        };
        let mistake = if aligns {
            Mistake::Alignment
        } else {
            Mistake::Position
        };
        let address = address.filter(|&address| address.max(value) <= MAX_MEMORY as u64);
        self.address =
            address.ok_or_else(|| Diagnostic::error(mistake, self.source.span_of(token.text)))?;
        Ok(())
    }

    /// Encodes it with a constant of zero, and returns the token of the real one.
    fn instruction(
        &self,
        instruction: &Instruction,
        operands: &mut Operands<'_, 'a>,
        bytes: &mut Vec<u8>,
    ) -> Parsed<Option<Token<'a>>> {
        let (mut ra, mut rb, mut value) = (NO_REGISTER, NO_REGISTER, None);
        for (index, operand) in instruction.operands.iter().enumerate() {
            if index > 0 {
                operands.punctuation("`,`")?;
            }
            match operand {
                Operand::RegA => ra = operands.register(self.isa)?,
                Operand::RegB => rb = operands.register(self.isa)?,
                Operand::Value | Operand::Dest => value = Some(operands.value()?),
                Operand::Address => {
                    value = operands.take_if(is_value);
                    if value.is_none()
                        || operands.rest.first().is_some_and(|token| token.text == "(")
                    {
                        operands.take("an address", |token| token.text == "(")?;
                        rb = operands.register(self.isa)?;
                        operands.punctuation("`)`")?;
                    }
                }
            }
        }
        instruction.encode(self.isa.word, ra, rb, 0, bytes);
        Ok(value)
    }

    fn fill_in(&mut self, Constant { line, size, token }: Constant) {
        let span = self.source.span_of(token.text);
        let (value, exact) = match (token.class, self.labels.get(token.text)) {
            (Class::Number, _) => number(token.text),
            (_, Some(&address)) => (address, true),
            (_, None) => {
                let error = Diagnostic::error(Mistake::UnknownLabel(token.text.to_owned()), span);
                let error = error.help(format!(
                    "define it with `{}:` at the start of a line",
                    token.text
                ));
                let candidates =
                    self.labels
                        .keys()
                        .copied()
                        .take(if self.diagnostics.len() < 100 {
                            5000
                        } else {
                            0
                        });
                return self
                    .diagnostics
                    .push(error.suggest(nearest(token.text, candidates)));
            }
        };
        let bits = 8 * size as u32;
        let fits = value.unbounded_shr(bits) == 0
            || (token.text.starts_with('-') && (value as i64) >> (bits - 1) == -1);
        if !(exact && fits) {
            let kept = value & u64::MAX >> (64 - bits);
            let warning =
                Diagnostic::warning(Mistake::DoesNotFit(token.text.to_owned(), bits), span);
            let help = match size {
                8 => "decimal numbers are signed; write one that needs all 64 bits in hex",
                _ => "use a smaller value, or a wider directive",
            };
            self.diagnostics
                .push(warning.label(format!("assembled as {kept:#x}")).help(help));
        }
        put_last(&mut self.lines[line].bytes, size, value);
    }
}

fn put_last(bytes: &mut [u8], size: usize, value: u64) {
    let start = bytes.len() - size;
    bytes[start..].copy_from_slice(&value.to_le_bytes()[..size]);
}
