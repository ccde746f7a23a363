//! Reads a file that describes a course's own instructions.

use std::sync::Arc;

use serde::Deserialize;
use toml::Spanned;

use super::effect::Effect;
use super::{Behaviour, Instruction, Operand, Provenance, WordSize};
use crate::source::{Diagnostic, Rejection, Source, Span};

const FORMAT: i64 = 1;
const LEAVE: &str = include_str!("../../isa/leave.toml");
const ISUB: &str = include_str!("../../isa/isub.toml");

/// Each name that `--isa` takes, and its file.
pub const BUNDLED_EXTENSIONS: [(&str, &str); 5] = [
    ("jm", include_str!("../../isa/jm.toml")),
    ("leave", LEAVE),
    ("isub", ISUB),
    ("isubq", ISUB),
    ("isubl", ISUB),
];

#[derive(Debug, thiserror::Error)]
enum Mistake {
    #[error("this instruction-set file is malformed: {0}")]
    Malformed(String),
    #[error("this file does not say which format it has")]
    NoFormat,
    #[error("this file has format {0}, and this hclsim reads format {FORMAT}")]
    UnknownFormat(i64),
    #[error("this file describes no instruction")]
    Empty,
    #[error("`{0}` is not a name")]
    NotAName(String),
    #[error("a code is the instruction's first byte, from 0x10 to 0xFF")]
    Code,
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
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub instruction: Instruction,
    /// The only edition that has it, if not both.
    pub word: Option<WordSize>,
    pub span: Span,
}

#[derive(Deserialize)]
struct Versioned {
    format: Option<Spanned<i64>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "format")]
    _format: i64,
    #[serde(default)]
    instruction: Vec<Written>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    mnemonic: Spanned<String>,
    code: Spanned<i64>,
    constant: Spanned<String>,
    operands: Option<Spanned<String>>,
    effect: Spanned<String>,
    bits: Option<Spanned<i64>>,
}

fn span<T>(value: &Spanned<T>) -> Span {
    Span::new(value.span().start, value.span().end)
}

impl Extension {
    pub fn read(source: Source) -> Result<Self, Rejection> {
        let source = Arc::new(source);
        let file = parse_file(&source).map_err(|error| Rejection::new(&source, vec![*error]))?;
        let mut errors = Vec::new();
        let entries = file.instruction.iter().map(|written| entry(&source, written, &mut errors)).collect();
        if errors.is_empty() { Ok(Self { source, entries }) } else { Err(Rejection::new(&source, errors)) }
    }
}

fn bundled_entries(text: &str) -> Vec<Entry> {
    Extension::read(Source::new("", text)).expect("the bundled files are valid").entries
}

/// 32-bit Y86 has `leave` without being told.
pub(super) fn leave() -> Instruction {
    Instruction { provenance: Provenance::Exercise, ..bundled_entries(LEAVE).remove(0).instruction }
}

/// The bundled instructions whose constants a header has.
pub(super) fn assumed_instructions(word: WordSize, header: &[(String, i64)]) -> Vec<Instruction> {
    let has = |constant: &str| header.iter().any(|(name, _)| name == constant);
    let files = BUNDLED_EXTENSIONS.iter().filter(|(name, _)| has(&format!("I_{}", name.to_uppercase())));
    let entries = files.flat_map(|(_, text)| bundled_entries(text));
    let wanted = entries
        .filter(|entry| entry.word.is_none_or(|only| only == word) && has(&entry.instruction.constant));
    let assume = |Entry { instruction, .. }| {
        let provenance =
            if instruction.mnemonic == "leave" { Provenance::Exercise } else { Provenance::Assumed };
        Instruction { provenance, ..instruction }
    };
    wanted.map(assume).collect()
}

fn parse_file(source: &Source) -> Result<File, Box<Diagnostic>> {
    let malformed = |error: toml::de::Error| {
        let (mistake, text) = (Mistake::Malformed(error.message().to_owned()), source.text());
        let at = error
            .span()
            .map(|at| Span::new(text.floor_char_boundary(at.start), text.ceil_char_boundary(at.end)));
        Diagnostic { span: at, ..Diagnostic::about_file(mistake) }
    };
    match toml::from_str::<Versioned>(source.text()).map_err(malformed)?.format {
        None => {
            return Err(Diagnostic::about_file(Mistake::NoFormat).help("start it with `format = 1`").into());
        }
        Some(format) if *format.get_ref() != FORMAT => {
            return Err(Diagnostic::error(Mistake::UnknownFormat(*format.get_ref()), span(&format)).into());
        }
        Some(_) => {}
    }
    let file: File = toml::from_str(source.text()).map_err(malformed)?;
    if file.instruction.is_empty() {
        return Err(Diagnostic::about_file(Mistake::Empty).help("add an `[[instruction]]` section").into());
    }
    Ok(file)
}

fn entry(source: &Source, written: &Written, errors: &mut Vec<Diagnostic>) -> Entry {
    for name in [&written.mnemonic, &written.constant] {
        let text = name.get_ref();
        let is_name = text.starts_with(|c: char| c.is_ascii_alphabetic())
            && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if !is_name {
            let error = Diagnostic::error(Mistake::NotAName(text.escape_debug().to_string()), span(name));
            errors.push(error.help("use letters, digits and `_`, starting with a letter"));
        }
    }
    let code = *written.code.get_ref();
    if !(0x10..=0xff).contains(&code) {
        errors.push(
            Diagnostic::error(Mistake::Code, span(&written.code)).help("for icode 14 and ifun 0, write 0xE0"),
        );
    }
    let word = written.bits.as_ref().and_then(|bits| {
        let word = [WordSize::Bits32, WordSize::Bits64]
            .into_iter()
            .find(|word| i64::from(word.bits()) == *bits.get_ref());
        errors.extend(word.is_none().then(|| Diagnostic::error(Mistake::Bits, span(bits))));
        word
    });
    // The raw text is read, not TOML's decoded string, so that messages can point into it.
    let inside = |text: &Spanned<String>| source.slice(span(text)).trim_matches(['"', '\'']);
    let before = errors.len();
    let mut instruction = Instruction {
        mnemonic: written.mnemonic.get_ref().to_ascii_lowercase(),
        code: code as u8,
        constant: written.constant.get_ref().clone(),
        operands: written
            .operands
            .as_ref()
            .map_or_else(Vec::new, |text| operands(source, inside(text), errors)),
        behaviour: Behaviour::Described,
        effect: None,
        provenance: Provenance::Course,
    };
    if errors.len() == before {
        let effect = Effect::read(source, inside(&written.effect), &instruction, errors);
        instruction.effect = Some(Arc::new(effect));
    }
    Entry { instruction, word, span: span(&written.code) }
}

fn operands(source: &Source, text: &str, errors: &mut Vec<Diagnostic>) -> Vec<Operand> {
    let (ra, rb, value) = (1, 2, 4);
    let (mut operands, mut used) = (Vec::new(), 0);
    for part in text.split(',').map(str::trim).filter(|_| !text.trim().is_empty()) {
        let (operand, fields) = match part.replace([' ', '$'], "").as_str() {
            "rA" => (Operand::RegA, ra),
            "rB" => (Operand::RegB, rb),
            "V" => (Operand::Value, value),
            "D(rB)" => (Operand::Address, rb | value),
            "Dest" => (Operand::Dest, value),
            _ => {
                let error = Diagnostic::error(Mistake::UnknownOperand(part.to_owned()), source.span_of(part));
                errors.push(error.help("the operands are `rA`, `rB`, `V`, `D(rB)` and `Dest`"));
                continue;
            }
        };
        if used & fields != 0 {
            let error = Diagnostic::error(Mistake::RepeatedOperand(part.to_owned()), source.span_of(part));
            errors.push(error.note("an instruction has one rA, one rB and one constant"));
        }
        used |= fields;
        operands.push(operand);
    }
    operands
}
