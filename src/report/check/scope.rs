//! What a verdict covers and what it leaves out, in words.

use std::io::{self, Write};

use serde::Serialize;

use crate::source::{grouped, listed};
use crate::verify::{END_MARGIN, Exclusion, Feature, Note, Scope, Untested, Verdict};

/// What the reader may not expect to be left out, or tested by a guess, and what to do about it.
pub fn notes(verdict: &Verdict) -> Vec<String> {
    let scope = &verdict.scope;
    let exclusions = scope.exclusions.iter();
    let of_scope = exclusions.filter_map(|exclusion| advice(scope, exclusion));
    let of_meanings = verdict.notes.iter().map(note_text);
    of_scope.chain(of_meanings).collect()
}

fn note_text(note: &Note) -> String {
    match note {
        Note::Guessed(name) => {
            format!("What `{name}` does is a guess, from its name in `isa.h`; `--isa` settles it.")
        }
        Note::OtherMeaning { mnemonic, fits } => format!(
            "Courses differ on what `{mnemonic}` does, and the design fits another meaning: \
             give `--isa {fits}`."
        ),
        Note::ModelOnly(name) => format!(
            "`{name}` is described for the ISA model only; \
             an `[[alu]]` section gives the ALU its function too."
        ),
    }
}

fn advice(scope: &Scope, exclusion: &Exclusion) -> Option<String> {
    Some(match exclusion {
        Exclusion::Optional { mnemonic, reason } => return advice_on_optional(mnemonic, reason),
        Exclusion::Undescribed { code, .. } => format!(
            "The design has its own instruction with code {code}; \
             describe it with `--isa` to test it."
        ),
        Exclusion::MemorySize(size) => format!(
            "A memory of {} bytes cannot be tested, so this verdict is for one of {}.",
            grouped(*size as u64),
            grouped(scope.memory_size as u64)
        ),
        Exclusion::PartOfIsa { .. }
        | Exclusion::SecondPop(_)
        | Exclusion::NeverExecuted(_)
        | Exclusion::OneSidedCondition(_) => {
            format!("Left out, and so not tested: {}.", phrase(scope, exclusion))
        }
        Exclusion::OverwrittenCode
        | Exclusion::NoBaseRegister
        | Exclusion::MalformedInstruction
        | Exclusion::EndOfMemory => return None,
    })
}

fn advice_on_optional(name: &str, reason: &Untested) -> Option<String> {
    Some(match reason {
        Untested::Absent | Untested::NotWanted => return None,
        Untested::NotAccepted => format!(
            "`instr_valid` does not accept `{name}`, so it was not tested; \
             `--require {name}` insists on it."
        ),
        Untested::NeedsMeaning { fits: Some(file) } => format!(
            "The design accepts `{name}`, which is tested only with `--isa`. \
             It fits `--isa {file}`."
        ),
        Untested::NeedsMeaning { fits: None } => format!(
            "The design accepts `{name}`, which is tested only with `--isa {name}` \
             or a file of your own."
        ),
        Untested::Displaced { constant, why } => format!(
            "The design names `{name}`, which was left out: {why}. \
             `-D {constant}=CODE` gives it a code."
        ),
    })
}

/// Each kind of program that the verdict says nothing about.
pub fn left_out(scope: &Scope) -> Vec<String> {
    let exclusions = scope.exclusions.iter();
    exclusions.map(|it| phrase(scope, it)).collect()
}

fn phrase(scope: &Scope, exclusion: &Exclusion) -> String {
    match exclusion {
        Exclusion::PartOfIsa {
            features,
            mnemonics,
        } => {
            let features = features.iter().map(|&it| feature_name(it).to_owned());
            let mnemonics = mnemonics.iter().map(|mnemonic| format!("`{mnemonic}`"));
            listed(features.chain(mnemonics), "and")
        }
        Exclusion::Optional { mnemonic, reason } => match reason {
            Untested::Absent => format!("`{mnemonic}`, which the design does not have"),
            _ => format!("`{mnemonic}`"),
        },
        Exclusion::Undescribed { constant, code } => {
            format!("code {code}, which is the course's `{constant}`")
        }
        Exclusion::SecondPop(code) => {
            format!("code {code}, which the design has as `IPOP2`, the second step of a pop")
        }
        Exclusion::MemorySize(size) => format!("a memory of {} bytes", grouped(*size as u64)),
        Exclusion::NeverExecuted(mnemonic) => {
            format!("`{mnemonic}`, for which no program could be made")
        }
        Exclusion::OneSidedCondition(mnemonic) => {
            format!("one side of a condition in `{mnemonic}`, which no program was found to reach")
        }
        Exclusion::OverwrittenCode => {
            "code that overwrites an instruction which it is about to execute".to_owned()
        }
        Exclusion::NoBaseRegister => format!(
            "an address with no base register, as in `{}`",
            scope.word.pick("mrmovl data, %eax", "mrmovq data, %rax")
        ),
        Exclusion::MalformedInstruction => {
            "an instruction with an undefined function code, or a missing or needless register"
                .to_owned()
        }
        Exclusion::EndOfMemory => format!("code in the last {END_MARGIN} bytes of memory"),
    }
}

fn feature_name(feature: Feature) -> &'static str {
    match feature {
        Feature::Overflow => "the overflow flag",
        Feature::Faults => "memory faults",
        Feature::UnusedCodes => "invalid instructions",
    }
}

/// Such as "the book's instructions and iaddq".
pub fn instructions(scope: &Scope) -> String {
    let mut names = Vec::new();
    if scope.has_whole_base_set() {
        names.push("the book's instructions");
    } else {
        names.extend(scope.base.iter().map(String::as_str));
    }
    names.extend(scope.extras.iter().map(String::as_str));
    listed(names, "and")
}

/// The rest of what is covered, and then the list of what is not.
pub fn write(out: &mut dyn Write, scope: &Scope) -> io::Result<()> {
    let mut corners = Vec::new();
    if scope.has(Feature::Faults) {
        corners.push("faults".to_owned());
    }
    if !scope.unused_codes.is_empty() {
        corners.push(format!(
            "unused codes ({})",
            listed(&scope.unused_codes, "and")
        ));
    }
    write!(
        out,
        "  in {} bytes of memory",
        grouped(scope.memory_size as u64)
    )?;
    if !corners.is_empty() {
        write!(out, ", with {}", listed(corners, "and"))?;
    }
    writeln!(out, ". It leaves out")?;
    write_list(out, &left_out(scope))
}

/// What all of a class's passes leave out.
pub fn write_shared(out: &mut dyn Write, scopes: &[&Scope]) -> io::Result<()> {
    let Some(first) = scopes.first() else {
        return Ok(());
    };
    let is_shared = |it: &&Exclusion| scopes.iter().all(|scope| scope.exclusions.contains(it));
    let shared = first.exclusions.iter().filter(is_shared);
    writeln!(out, "Each pass leaves out")?;
    write_list(out, &Vec::from_iter(shared.map(|it| phrase(first, it))))
}

fn write_list(out: &mut dyn Write, phrases: &[String]) -> io::Result<()> {
    for (number, phrase) in (1..).zip(phrases) {
        let end = if number == phrases.len() { '.' } else { ';' };
        writeln!(out, "  - {phrase}{end}")?;
    }
    Ok(())
}

#[derive(Serialize)]
pub struct ScopeJson<'a> {
    instructions: Vec<&'a String>,
    unused_codes: &'a [u8],
    memory_size: usize,
    left_out: Vec<String>,
}

pub fn to_json(scope: &Scope) -> ScopeJson<'_> {
    ScopeJson {
        instructions: scope.base.iter().chain(&scope.extras).collect(),
        unused_codes: &scope.unused_codes,
        memory_size: scope.memory_size,
        left_out: left_out(scope),
    }
}
