//! Messages about assembly text. Most mistakes are habits from x86, so most advice translates one.

use super::assembler::DATA;
use super::statement::{Class, Token};
use super::{Behaviour, Instruction, InstructionSet, MAX_MEMORY};
use crate::source::{Diagnostic, Source, ascii_twin, nearest};

#[derive(Debug, thiserror::Error)]
pub(super) enum Mistake {
    #[error("expected {expected}, found {found}")]
    Expected {
        expected: &'static str,
        found: String,
    },
    #[error("`{0}` has no meaning in Y86 assembly")]
    Stray(String),
    #[error("there is no instruction `{0}`")]
    UnknownMnemonic(String),
    #[error("there is no directive `{0}`")]
    UnknownDirective(String),
    #[error("`{0}` is x86; Y86 does not have it")]
    X86(String),
    #[error("there is no register `{0}`")]
    UnknownRegister(String),
    #[error("there is no label `{0}`")]
    UnknownLabel(String),
    #[error("the label `{0}` is defined twice")]
    RepeatedLabel(String),
    #[error("`{0}` is {1:#x}, the address before this `.pos`")]
    LabelBeforePos(String, u64),
    #[error("`{0}` does not fit in {1} bits")]
    DoesNotFit(String, u32),
    #[error("this text after the operands is ignored")]
    Trailing,
    #[error("`.pos` takes an address from 0 to {MAX_MEMORY:#x}")]
    Position,
    #[error("`.align` takes a positive number, and must stay below address {MAX_MEMORY:#x}")]
    Alignment,
}

pub(super) fn stray(source: &Source, text: &str) -> Diagnostic {
    let error = Diagnostic::error(Mistake::Stray(text.to_owned()), source.span_of(text));
    let line = source.slice(source.line_span(source.line_of(source.span_of(text))));
    error.help(match (text, text.chars().next().and_then(ascii_twin)) {
        (_, Some(twin)) => {
            format!("it only looks like `{twin}`; type it again with an English keyboard layout")
        }
        _ if ["<<<<<<<", "=======", ">>>>>>>"]
            .iter()
            .any(|marker| line.starts_with(marker)) =>
        {
            "this is a merge conflict: keep one version, and delete the marker lines".to_owned()
        }
        ("*", _) if line.contains("*/") || line.trim_start().starts_with('*') => {
            "a `/*` comment ends with its line, so start each line with `#`".to_owned()
        }
        ("*", _) => "Y86 has no indirect jump; push the address, then `ret`".to_owned(),
        ("+" | "-", _) => {
            "an operand is one number or one label; there is no arithmetic".to_owned()
        }
        ("[" | "]", _) => "an address is written `D(%reg)`".to_owned(),
        _ if !text.is_ascii() => {
            "a label is made of English letters, digits and `_`; a comment starts with `#`"
                .to_owned()
        }
        _ => "a comment starts with `#`".to_owned(),
    })
}

pub(super) fn unknown_register(source: &Source, isa: &InstructionSet, text: &str) -> Diagnostic {
    let error = Diagnostic::error(
        Mistake::UnknownRegister(text.to_owned()),
        source.span_of(text),
    );
    let (word, names) = (isa.word, isa.word.registers());
    match word
        .other()
        .register_id(text)
        .and_then(|id| word.register_name(id.into()))
    {
        Some(here) => error
            .note(format!("`{text}` is {}, and this is {word}", word.other()))
            .suggest(Some(here)),
        None => error.help(format!("the registers are {}", names.join(" "))),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Register,
    Constant,
    Memory,
}

fn shapes(operands: &[Token]) -> Vec<Shape> {
    let shape = |operand: &[Token]| match operand {
        [
            Token {
                class: Class::Register,
                ..
            },
        ] => Shape::Register,
        [_] => Shape::Constant,
        _ => Shape::Memory,
    };
    operands
        .split(|token| token.text == ",")
        .map(shape)
        .collect()
}

/// Says which of the four moves has these operands.
fn move_for(operands: &[Token], suffix: char) -> String {
    let (stem, what) = match shapes(operands)[..] {
        [Shape::Register, Shape::Register] => ("rrmov", "register to register"),
        [Shape::Constant, Shape::Register] => ("irmov", "constant to register"),
        [Shape::Register, _] => ("rmmov", "register to memory"),
        [Shape::Memory, Shape::Register] => ("mrmov", "memory to register"),
        _ => {
            return format!(
                "go through a register: `irmov{suffix}` or `mrmov{suffix}`, then `rmmov{suffix}`"
            );
        }
    };
    format!("a move from {what} is `{stem}{suffix}`")
}

fn instead_of_x86(name: &str, operands: &[Token], q: char) -> Option<String> {
    let advice = |stem: &str| {
        Some(match stem {
            "mov" | "movabs" => move_for(operands, q),
            "cmp" => format!(
                "copy one operand with `rrmov{q}`, then `sub{q}` the other from the copy to set the flags"
            ),
            "test" => format!(
                "`and{q}` of a register with itself sets the flags and changes nothing else"
            ),
            "lea" => format!("compute the address with `irmov{q}` and `add{q}`"),
            "inc" | "dec" => {
                format!("put 1 in a register with `irmov{q}`, then use `add{q}` or `sub{q}`")
            }
            "neg" => format!("subtract it from zero with `sub{q}`"),
            "not" => format!("`xor{q}` it with a register that holds -1"),
            "sal" | "shl" => format!("`add{q}` of a register to itself shifts it left by one"),
            "or" | "mul" | "imul" | "div" | "idiv" | "shr" | "sar" => {
                format!("the ALU has only `add{q}`, `sub{q}`, `and{q}` and `xor{q}`")
            }
            "jz" => "write `je`".to_owned(),
            "jnz" => "write `jne`".to_owned(),
            "ja" | "jae" | "jb" | "jbe" | "js" | "jns" => {
                "the conditions are signed: le, l, e, ne, ge and g".to_owned()
            }
            "hlt" => "write `halt`".to_owned(),
            "ret" | "call" | "jmp" => format!("write `{stem}`"),
            _ => return None,
        })
    };
    advice(name).or_else(|| advice(name.strip_suffix(['q', 'l', 'w', 'b'])?))
}

pub(super) fn unknown_mnemonic(
    source: &Source,
    isa: &InstructionSet,
    first: Token,
    operands: &[Token],
) -> Diagnostic {
    let (text, span, suffix) = (
        first.text.to_owned(),
        source.span_of(first.text),
        isa.word.suffix(),
    );
    let name = text.to_ascii_lowercase();
    if first.class != Class::Name {
        return Diagnostic::error(
            Mistake::Expected {
                expected: "an instruction",
                found: format!("`{text}`"),
            },
            span,
        )
        .help(
            "a line holds a label, an instruction or a directive; data needs one such as `.quad`",
        );
    }
    if name.starts_with('.') {
        let names = [".pos", ".align"]
            .into_iter()
            .chain(DATA.map(|data| data.0));
        return Diagnostic::error(Mistake::UnknownDirective(text), span)
            .help(format!(
                "the directives are {}",
                names.clone().collect::<Vec<_>>().join(" ")
            ))
            .suggest(nearest(&name, names));
    }
    if let Some(advice) = instead_of_x86(&name, operands, suffix) {
        return Diagnostic::error(Mistake::X86(text), span).help(advice);
    }
    let error = Diagnostic::error(Mistake::UnknownMnemonic(text.clone()), span);
    let stem = name.strip_suffix(isa.word.other().suffix());
    if let Some(here) = stem.and_then(|stem| isa.by_mnemonic(&format!("{stem}{suffix}"))) {
        return error
            .note(format!(
                "`{text}` is {}, and this is {}",
                isa.word.other(),
                isa.word
            ))
            .suggest(Some(&here.mnemonic));
    }
    if let Some(reason) = isa.displaced.get(&name) {
        return error
            .note(reason)
            .help("give it a free code, in that file or with `-D`");
    }
    if super::BundledExtension::named(&name).is_some() {
        return error.help(format!("some courses add it: pass `--isa {name}`"));
    }
    let similar = nearest(
        &name,
        isa.instructions.iter().map(|known| known.mnemonic.as_str()),
    );
    let could_be_label = operands
        .first()
        .is_none_or(|next| isa.by_mnemonic(next.text).is_some());
    match could_be_label {
        true => error
            .help(format!("a label needs a colon: `{text}:`"))
            .suggest(similar),
        false => error
            .help("a course's own instruction needs `--isa FILE`")
            .suggest(similar),
    }
}

/// Adds the fix to an error in the operands of a known instruction.
pub(super) fn wrong_operands(
    isa: &InstructionSet,
    instruction: &Instruction,
    operands: &[Token],
    error: Diagnostic,
) -> Diagnostic {
    if error.help.is_some() {
        return error;
    }
    let touches =
        |pair: &&[Token]| pair[0].text.as_bytes().as_ptr_range().end == pair[1].text.as_ptr();
    if let Some(pair) = operands
        .windows(2)
        .filter(touches)
        .find(|pair| (pair[0].class, pair[1].class) == (Class::Number, Class::Name))
    {
        return error.help(format!(
            "`{}{}` is not a number; write one like `12` or `0xC`",
            pair[0].text, pair[1].text
        ));
    }
    let (q, mnemonic) = (isa.word.suffix(), &instruction.mnemonic);
    let example = format!(
        "write it like `{}`",
        instruction.format(isa.word, 0, 3, "8")
    );
    let bare = operands
        .iter()
        .find(|token| isa.word.register_id(&format!("%{}", token.text)).is_some());
    let is_move = mnemonic[1..].starts_with("rmov") || mnemonic.starts_with("rmmov");
    error.help(match (bare, instruction.behaviour, &shapes(operands)[..]) {
        (Some(bare), ..) => format!("a register needs its `%`: `%{}`", bare.text),
        (_, _, [_, _, _, ..]) if operands.iter().any(|token| token.text == "(") => {
            "an address is `D(%reg)`, with no index or scale; add those with the ALU first"
                .to_owned()
        }
        (_, Behaviour::Operate, [Shape::Constant, _]) => format!(
            "`{mnemonic}` takes two registers: load the constant with `irmov{q}` first{}",
            if mnemonic.starts_with("add") || mnemonic.starts_with("sub") {
                format!(", or use `iadd{q}` if the design has it")
            } else {
                String::new()
            }
        ),
        (_, Behaviour::Operate, [Shape::Memory, _] | [_, Shape::Memory])
            if operands.iter().any(|t| t.text == "(") =>
        {
            format!("`{mnemonic}` takes two registers: load the value with `mrmov{q}` first")
        }
        (_, _, [_, _]) if is_move && !move_for(operands, q).contains(mnemonic.as_str()) => {
            move_for(operands, q)
        }
        _ => example,
    })
}
