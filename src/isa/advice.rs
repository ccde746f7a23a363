//! Messages about assembly text. Most mistakes are habits from x86, so most advice translates one.

use super::assembler::DATA_DIRECTIVES;
use super::catalogue::with_exercises;
use super::mistake::Mistake;
use super::statement::{Token, TokenClass};
use super::{Behaviour, BundledExtension, Instruction, InstructionSet, Operand};
use crate::source::{Diagnostic, Source, ascii_twin, nearest};

const CONFLICT_MARKERS: [&str; 3] = ["<<<<<<<", "=======", ">>>>>>>"];

pub(super) fn stray(source: &Source, text: &str) -> Diagnostic {
    let span = source.span_of(text);
    let error = Diagnostic::error(Mistake::Stray(text.to_owned()), span);
    if let Some(twin) = text.chars().next().and_then(ascii_twin) {
        return error.help(format!(
            "it only looks like `{twin}`; type it again with an English keyboard layout"
        ));
    }
    let line = source.slice(source.line_span(source.line_of(span)));
    error.help(help_for_stray(text, line))
}

fn help_for_stray(text: &str, line: &str) -> &'static str {
    if CONFLICT_MARKERS
        .iter()
        .any(|marker| line.starts_with(marker))
    {
        return "this is a merge conflict: keep one version, and delete the marker lines";
    }
    let continues_comment = line.contains("*/") || line.trim_start().starts_with('*');
    match text {
        "*" if continues_comment => {
            "a `/*` comment ends with its line, so start each line with `#`"
        }
        "*" => "Y86 has no indirect jump; push the address, then `ret`",
        "+" | "-" => "an operand is one number or one label; there is no arithmetic",
        "\"" | "'" => "there are no strings or characters; write each one's code as a number",
        "[" | "]" => "an address is written `D(%reg)`",
        _ if text.is_ascii() => "a comment starts with `#`",
        _ => "a label is made of English letters, digits and `_`; a comment starts with `#`",
    }
}

pub(super) fn unknown_register(source: &Source, isa: &InstructionSet, text: &str) -> Diagnostic {
    let mistake = Mistake::UnknownRegister(text.to_owned());
    let error = Diagnostic::error(mistake, source.span_of(text));
    if let Some(id) = isa.word.other().register_id(text)
        && let Some(counterpart) = isa.word.register_name(id.into())
    {
        return error
            .note(of_other_edition(isa, text))
            .suggest(Some(counterpart));
    }
    let names = isa.word.registers().join(" ");
    error.help(format!("the registers are {names}"))
}

fn of_other_edition(isa: &InstructionSet, text: &str) -> String {
    format!("`{text}` is {}, and this is {}", isa.word.other(), isa.word)
}

/// What an operand looks like, whatever the instruction wants.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Register,
    Constant,
    Memory,
}

fn forms(operands: &[Token]) -> Vec<Form> {
    let form = |operand: &[Token]| match operand {
        [only] if only.class == TokenClass::Register => Form::Register,
        [_] => Form::Constant,
        _ => Form::Memory,
    };
    operands
        .split(|token| token.text == ",")
        .map(form)
        .collect()
}

/// Says which of the four moves has these operands.
fn move_for(operands: &[Token], suffix: char) -> String {
    let name_it = |what: &str, stem: &str| format!("a move from {what} is `{stem}{suffix}`");
    match forms(operands)[..] {
        [Form::Register, Form::Register] => name_it("register to register", "rrmov"),
        [Form::Constant, Form::Register] => name_it("constant to register", "irmov"),
        [Form::Register, Form::Constant] => format!(
            "the destination comes last: a register for `irmov{suffix}`, \
             or an address for `rmmov{suffix}`"
        ),
        [Form::Register, _] => name_it("register to memory", "rmmov"),
        [Form::Memory, Form::Register] => name_it("memory to register", "mrmov"),
        _ => format!(
            "go through a register: `irmov{suffix}` or `mrmov{suffix}`, then `rmmov{suffix}`"
        ),
    }
}

/// `name` may end in one of x86's size letters.
fn instead_of_x86(name: &str, operands: &[Token], suffix: char) -> Option<String> {
    if let Some(advice) = instead_of_x86_stem(name, operands, suffix) {
        return Some(advice);
    }
    let stem = name.strip_suffix(['q', 'l', 'w', 'b'])?;
    instead_of_x86_stem(stem, operands, suffix)
}

fn instead_of_x86_stem(stem: &str, operands: &[Token], suffix: char) -> Option<String> {
    // A `#` stands for the edition's suffix.
    let advice = match stem {
        "mov" | "movabs" => return Some(move_for(operands, suffix)),
        "ret" | "call" | "jmp" => return Some(format!("write `{stem}`")),
        "cmp" => {
            "copy one operand with `rrmov#`, then `sub#` the other from the copy to set the flags"
        }
        "test" => "`and#` of a register with itself sets the flags and changes nothing else",
        "lea" => "compute the address with `irmov#` and `add#`",
        "inc" | "dec" => "put 1 in a register with `irmov#`, then use `add#` or `sub#`",
        "neg" => "subtract it from zero with `sub#`",
        "not" => "`xor#` it with a register that holds -1",
        "sal" | "shl" => "`add#` of a register to itself shifts it left by one",
        "or" | "mul" | "imul" | "div" | "idiv" | "shr" | "sar" => {
            "the ALU has only `add#`, `sub#`, `and#` and `xor#`"
        }
        "jz" => "write `je`",
        "jnz" => "write `jne`",
        "ja" | "jae" | "jb" | "jbe" | "js" | "jns" => {
            "the conditions are signed: le, l, e, ne, ge and g"
        }
        "hlt" => "write `halt`",
        _ => return None,
    };
    Some(advice.replace('#', &suffix.to_string()))
}

/// The error for a line whose first token is no instruction or directive.
pub(super) fn unknown_statement(
    source: &Source,
    isa: &InstructionSet,
    first: Token,
    operands: &[Token],
) -> Diagnostic {
    let text = first.text.to_owned();
    let name = text.to_ascii_lowercase();
    let span = source.span_of(first.text);
    if first.class != TokenClass::Name {
        let mistake = Mistake::Expected {
            expected: "an instruction",
            found: format!("`{text}`"),
        };
        let help =
            "a line holds a label, an instruction or a directive; data needs one such as `.quad`";
        return Diagnostic::error(mistake, span).help(help);
    }
    if name.starts_with('.') {
        let mut directives = vec![".pos", ".align"];
        directives.extend(DATA_DIRECTIVES.map(|(directive, _)| directive));
        return Diagnostic::error(Mistake::UnknownDirective(text), span)
            .help(format!("the directives are {}", directives.join(" ")))
            .suggest(nearest(&name, directives));
    }
    let error = Diagnostic::error(Mistake::UnknownMnemonic(text.clone()), span);
    if let Some(error) = course_instruction(error.clone(), isa, &name) {
        return error;
    }
    if let Some(advice) = instead_of_x86(&name, operands, isa.word.suffix()) {
        return Diagnostic::error(Mistake::X86(text), span).help(advice);
    }
    advise_on_mnemonic(error, isa, first.text, operands)
}

/// Says how to get an unknown instruction, if this course or another is known to have it.
pub(super) fn course_instruction(
    unknown: Diagnostic,
    isa: &InstructionSet,
    mnemonic: &str,
) -> Option<Diagnostic> {
    let name = mnemonic.to_ascii_lowercase();
    let is_bundled = BundledExtension::named(&name).is_some();
    if let Some(reason) = isa.undescribed.get(&name) {
        let help = if is_bundled {
            format!("pass `--isa {name}`, or describe it in a file for `--isa`")
        } else {
            "describe the course's instruction in a file, and pass `--isa FILE`".to_owned()
        };
        return Some(unknown.note(reason).help(help));
    }
    if let Some(reason) = isa.displaced.get(&name) {
        let exercises = with_exercises(isa.word);
        let usual = exercises.iter().find(|known| known.mnemonic == name)?;
        let mut codes = (usual.icode()..16).chain(0..usual.icode());
        let free_code = codes.find(|icode| !isa.is_valid(icode << 4));
        let code = free_code.unwrap_or(usual.icode());
        let flag = format!("-D {}={code}", usual.constant);
        let help = format!("pass `{flag}`, or whichever code your course gives it");
        return Some(unknown.note(reason).help(help));
    }
    is_bundled.then(|| unknown.help(format!("some courses add it: pass `--isa {name}`")))
}

fn advise_on_mnemonic(
    error: Diagnostic,
    isa: &InstructionSet,
    text: &str,
    operands: &[Token],
) -> Diagnostic {
    let name = text.to_ascii_lowercase();
    if let Some(stem) = name.strip_suffix(isa.word.other().suffix())
        && let Some(counterpart) = isa.by_mnemonic(&format!("{stem}{}", isa.word.suffix()))
    {
        return error
            .note(of_other_edition(isa, text))
            .suggest(Some(&counterpart.mnemonic));
    }
    let help = if could_follow_label(isa, operands) {
        format!("a label needs a colon: `{text}:`")
    } else {
        "a course's own instruction needs `--isa FILE`".to_owned()
    };
    let mnemonics = isa.instructions.iter().map(|known| known.mnemonic.as_str());
    error.help(help).suggest(nearest(&name, mnemonics))
}

/// Whether the word before these tokens may be a label that lacks its colon.
pub(super) fn could_follow_label(isa: &InstructionSet, tokens: &[Token]) -> bool {
    tokens
        .first()
        .is_none_or(|next| isa.by_mnemonic(next.text).is_some())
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
    if let Some(text) = malformed_number(operands) {
        return error.help(format!(
            "`{text}` is not a number; write one like `12` or `0xC`"
        ));
    }
    let lacks_percent =
        |token: &&Token| isa.word.register_id(&format!("%{}", token.text)).is_some();
    if let Some(register) = operands.iter().find(lacks_percent) {
        return error.help(format!("a register needs its `%`: `%{}`", register.text));
    }
    let example = instruction.format(isa.word, 0, 3, "8");
    let for_forms = help_for_forms(instruction, operands, isa.word.suffix());
    if !are_reversed(instruction, operands) {
        return error.help(for_forms.unwrap_or_else(|| format!("write it like `{example}`")));
    }
    let reversed = format!("the operands are reversed: the source comes first, as in `{example}`");
    match for_forms {
        // Between a register and memory, the wrong move is as likely a slip as the wrong order.
        Some(help) if instruction.has(Operand::Address) => {
            error.help(format!("{help}; or else {reversed}"))
        }
        _ => error.help(reversed),
    }
}

/// Whether two operands that are wrong as they stand would suit the instruction the other way round.
fn are_reversed(instruction: &Instruction, operands: &[Token]) -> bool {
    let suits = |form: Form, wanted: Operand| match wanted {
        Operand::RegA | Operand::RegB => form == Form::Register,
        Operand::Value | Operand::Dest => form == Form::Constant,
        Operand::Address => form != Form::Register,
    };
    match (&forms(operands)[..], &instruction.operands[..]) {
        (&[left, right], &[first, second]) => {
            left != right && suits(right, first) && suits(left, second)
        }
        _ => false,
    }
}

/// Text like `10h`, which is cut into a number and a name with no space between them.
fn malformed_number(operands: &[Token]) -> Option<String> {
    for (left, right) in operands.iter().zip(operands.iter().skip(1)) {
        let touch = left.text.as_bytes().as_ptr_range().end == right.text.as_ptr();
        if touch && left.class == TokenClass::Number && right.class == TokenClass::Name {
            return Some(format!("{}{}", left.text, right.text));
        }
    }
    None
}

/// For operands that x86 would take.
fn help_for_forms(instruction: &Instruction, operands: &[Token], suffix: char) -> Option<String> {
    let mnemonic = instruction.mnemonic.as_str();
    let has_parenthesis = operands.iter().any(|token| token.text == "(");
    let operates = instruction.behaviour == Behaviour::Operate;
    let is_move = mnemonic[1..].starts_with("rmov") || mnemonic.starts_with("rmmov");
    let load_first = |what: &str, stem: &str| {
        format!("`{mnemonic}` takes two registers: load the {what} with `{stem}{suffix}` first")
    };
    match forms(operands)[..] {
        [_, _, _, ..] if has_parenthesis => {
            let help = "an address is `D(%reg)`, with no index or scale; \
                        add those with the ALU first";
            Some(help.to_owned())
        }
        [Form::Constant, _] if operates => {
            let mut help = load_first("constant", "irmov");
            if mnemonic.starts_with("add") || mnemonic.starts_with("sub") {
                help += &format!(", or use `iadd{suffix}` if the design has it");
            }
            Some(help)
        }
        [Form::Register, Form::Constant] if operates => {
            let help = load_first("constant", "irmov");
            Some(format!("the source comes first, and {help}"))
        }
        [Form::Memory, _] | [_, Form::Memory] if operates && has_parenthesis => {
            Some(load_first("value", "mrmov"))
        }
        [_, _] if is_move => {
            let help = move_for(operands, suffix);
            if help.contains(mnemonic) {
                None
            } else {
                Some(help)
            }
        }
        _ => None,
    }
}
