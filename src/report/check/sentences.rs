//! A wrong step and its causes, in words.

use crate::datapath::{Design, SignalId, ValueKind, radix_for};
use crate::isa::{Radix, Status, WordSize};
use crate::source::listed;
use crate::trace::Places;
use crate::verify::{Evidence, Excuse, Symptom, UnhandledHazard, WrongStep};

/// A wrong step in the user's own program, with any cause that lies outside the design.
pub fn account(places: Places, wrong: &WrongStep, evidence: &Evidence) -> String {
    let what = sentence(places.design, &places.describe(wrong.pc), wrong, evidence);
    match &wrong.excuse {
        Some(excuse) => format!("{what} {}", excuse_text(places, excuse)),
        None => what,
    }
}

/// One radix for the wrong value, the right one, and those that the wrong one came from.
pub fn radix_of(design: &Design, wrong: &WrongStep, evidence: &Evidence) -> Radix {
    let mut values = match wrong.symptom {
        Symptom::Register {
            expected, actual, ..
        }
        | Symptom::Memory {
            expected, actual, ..
        } => vec![(ValueKind::Word, expected), (ValueKind::Word, actual)],
        Symptom::NextPc { expected, .. } => vec![(ValueKind::Address, expected)],
        _ => Vec::new(),
    };
    if let Some(stale) = &evidence.stale {
        values.extend([stale.expected, stale.lead.value].map(|value| (ValueKind::Word, value)));
    }
    for lead in &evidence.leads {
        values.push((design.signals[lead.signal].kind, lead.value));
    }
    radix_for(design.word, values)
}

/// What `subject`, the wrong instruction, did.
pub fn sentence(design: &Design, subject: &str, wrong: &WrongStep, evidence: &Evidence) -> String {
    let word = design.word;
    let radix = radix_of(design, wrong, evidence);
    let what = symptom_text(word, radix, &wrong.symptom);
    let mut text = if wrong.is_intruder {
        format!("{subject} should have no effect, but {what}.")
    } else {
        format!("{subject} {what}.")
    };
    if let Some(conflict) = evidence.conflict {
        let controls = signal_list(design, &[conflict.stage.stall, conflict.stage.bubble]);
        let letter = conflict.stage.letter;
        text += &format!(
            " In cycle {}, register {letter} got both {controls}.",
            conflict.cycle
        );
    }
    if let Some(stale) = &evidence.stale {
        let cycle = stale.lead.cycle;
        let signal = design.name(stale.lead.signal);
        let given = radix.show(word, stale.lead.value);
        let register = word.register_name(stale.register).unwrap_or_default();
        let expected = radix.show(word, stale.expected);
        text += &format!(
            " In cycle {cycle}, `{signal}` gave it {given} for {register}, \
             whose true value is {expected}."
        );
        if stale.awaits_load {
            text += " The instruction ahead had not loaded it yet.";
        }
    }
    text
}

/// The rest of a sentence that starts with the instruction.
fn symptom_text(word: WordSize, radix: Radix, symptom: &Symptom) -> String {
    match *symptom {
        Symptom::Register {
            id,
            expected,
            actual,
        } => {
            let register = word.register_name(id.into()).unwrap_or_default();
            let actual = radix.show(word, actual);
            let expected = radix.show(word, expected);
            format!("leaves {register} = {actual}; expected {expected}")
        }
        Symptom::Memory {
            address,
            expected,
            actual,
        } => {
            let actual = radix.show(word, actual);
            let expected = radix.show(word, expected);
            format!("leaves {actual} at address {address:#x}; expected {expected}")
        }
        Symptom::Flags { expected, actual } => {
            format!("leaves the flags {actual}; expected {expected}")
        }
        Symptom::NextPc { expected, actual } => {
            format!("is followed by the instruction at {actual:#x}; expected {expected:#x}")
        }
        Symptom::Status { expected, actual } => match actual {
            Status::PIP => String::from(
                "never completes: a pipeline register gets stall and bubble together (status PIP)",
            ),
            Status::AOK => format!("does not end the run; expected status {expected}"),
            _ => format!("ends the run with status {actual}; expected {expected}"),
        },
        Symptom::NoProgress => "never completes: the design makes no progress".to_owned(),
    }
}

pub fn excuse_text(places: Places, excuse: &Excuse) -> String {
    match excuse {
        Excuse::DesignLacks(mnemonic) => format!(
            "The program uses `{mnemonic}`, an instruction that this design lacks: \
             `{}` does not accept it.",
            places.design.name(places.design.ports.validity())
        ),
        Excuse::ModelLacks(code) => format!(
            "The design accepts the code {code:#04x}, which the ISA model does not know. \
             If it is a course's instruction, describe it with --isa."
        ),
        Excuse::OtherMeaning(name) => format!(
            "Courses differ on what this instruction does, and the design fits another meaning: \
             give `--isa {name}`."
        ),
        Excuse::SelfModifying(store) => format!(
            "The cause is the program, which modifies itself: \
             {} changes this instruction after a pipeline has fetched it.",
            places.describe(*store)
        ),
        Excuse::NoRegister => String::from(
            "The cause may be the program: this instruction has no register where one is usual, \
             and the book's forwarding logic then matches RNONE like any register.",
        ),
        Excuse::NoFaults => String::from(
            "The cause is the program: it reaches outside memory, where the ISA has a fault and HCLRS has none. \
             Has the stack pointer been set?",
        ),
        Excuse::NoOverflowFlag => String::from(
            "The overflow flag decides this condition, and the design has no `OF`. Some courses leave it out.",
        ),
        Excuse::EndOfMemory => String::from(
            "The cause is the program: this instruction is so near the end of memory that the \
             processor and the ISA model disagree on whether it can be fetched.",
        ),
    }
}

/// `` `a`, `b` and `c` ``
pub(super) fn signal_list(design: &Design, signals: &[SignalId]) -> String {
    let quoted_name = |&signal: &SignalId| format!("`{}`", design.name(signal));
    listed(signals.iter().map(quoted_name), "and")
}

pub fn hazard_text(design: &Design, hazard: &UnhandledHazard) -> String {
    match *hazard {
        UnhandledHazard::LoadUse { source, register } => load_use_text(design, source, register),
        UnhandledHazard::Misprediction {
            is_taken,
            not_refetching,
            ref not_cancelling,
        } => misprediction_text(design, is_taken, not_refetching, not_cancelling),
        UnhandledHazard::NeedlessRecovery { is_taken, .. } => format!(
            "Mishandled hazard: the jump was rightly predicted {}, \
             but the design recovered as from a misprediction. \
             Recovery must test for the opposite of what was predicted.",
            direction(is_taken)
        ),
        UnhandledHazard::Return => String::from(
            "Unhandled hazard: an instruction was fetched behind `ret` \
             before the return address was loaded, and was not cancelled.",
        ),
    }
}

fn direction(is_taken: bool) -> &'static str {
    if is_taken { "taken" } else { "not taken" }
}

fn load_use_text(design: &Design, source: SignalId, register: u64) -> String {
    let register = design.word.register_name(register).unwrap_or_default();
    let signal = design.name(source);
    let remedy = if source == design.ports.register_file.source_b {
        "Port B feeds the ALU, as an operand or a base address, \
         so no forwarding comes in time: decode must stall."
    } else {
        "Decode must stall, unless the word is only to be stored and is forwarded later."
    };
    format!("Unhandled hazard: load/use of {register} through `{signal}`. {remedy}")
}

fn misprediction_text(
    design: &Design,
    is_taken: bool,
    not_refetching: Option<SignalId>,
    not_cancelling: &[SignalId],
) -> String {
    let mut remedies = Vec::new();
    if let Some(chooser) = not_refetching {
        let chooser = design.name(chooser);
        let address = if is_taken {
            "the jump's target"
        } else {
            "the address after the jump"
        };
        remedies.push(format!("`{chooser}` must fetch from {address}"));
    }
    if !not_cancelling.is_empty() {
        let signals = signal_list(design, not_cancelling);
        remedies.push(format!("{signals} must cancel what was fetched behind it"));
    }
    let predicted = direction(!is_taken);
    let actual = direction(is_taken);
    let remedies = remedies.join(", and ");
    format!(
        "Unhandled hazard: a mispredicted jump, predicted {predicted} but {actual}. \
         To keep that prediction, {remedies}."
    )
}
