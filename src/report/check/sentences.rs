//! A wrong step and its causes, in words.

use crate::datapath::{Design, SignalId};
use crate::isa::Status;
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

/// What `subject`, the wrong instruction, did.
pub fn sentence(design: &Design, subject: &str, wrong: &WrongStep, evidence: &Evidence) -> String {
    let word = design.word;
    let register = |id: u64| word.register_name(id).unwrap_or_default();
    let what = match wrong.symptom {
        Symptom::Register {
            id,
            expected,
            actual,
        } => {
            format!(
                "leaves {} = {}; expected {}",
                register(id.into()),
                word.show(actual),
                word.show(expected)
            )
        }
        Symptom::Memory {
            address,
            expected,
            actual,
        } => {
            format!(
                "leaves {} at address {address:#x}; expected {}",
                word.show(actual),
                word.show(expected)
            )
        }
        Symptom::Flags { expected, actual } => {
            format!("leaves the flags {actual}; expected {expected}")
        }
        Symptom::NextPc { expected, actual } => {
            format!("is followed by the instruction at {actual:#x}; expected {expected:#x}")
        }
        Symptom::Status {
            actual: Status::PIP,
            ..
        } => "never completes: a pipeline register gets stall and bubble together (status PIP)"
            .to_owned(),
        Symptom::Status {
            expected,
            actual: Status::AOK,
        } => {
            format!("does not end the run; expected status {expected}")
        }
        Symptom::Status { expected, actual } => {
            format!("ends the run with status {actual}; expected {expected}")
        }
        Symptom::NoProgress => "never completes: the design makes no progress".to_owned(),
    };
    let mut text = format!(
        "{subject} {}{what}.",
        if wrong.is_intruder {
            "should have no effect, but "
        } else {
            ""
        }
    );
    if let Some(stale) = &evidence.stale {
        let (name, got) = (
            &design.signals[stale.lead.signal].name,
            word.show(stale.lead.value),
        );
        let (register, expected) = (register(stale.register), word.show(stale.expected));
        text += &format!(
            " In cycle {}, `{name}` gave it {got} for {register}, whose true value is {expected}.",
            stale.lead.cycle
        );
        if stale.awaits_load {
            text += " The instruction ahead had not loaded it yet.";
        }
    }
    text
}

pub fn excuse_text(places: Places, excuse: &Excuse) -> String {
    match excuse {
        Excuse::DesignLacks(mnemonic) => {
            format!(
                "The program uses `{mnemonic}`, an instruction that this design lacks: `instr_valid` does not accept it."
            )
        }
        Excuse::ModelLacks(code) => format!(
            "The design accepts the code {code:#04x}, which the ISA model does not know. If it is a course's instruction, describe it with --isa."
        ),
        Excuse::OtherMeaning(name) => {
            format!("Courses differ on what this instruction does, and the design fits another meaning: give `--isa {name}`.")
        }
        Excuse::SelfModifying(store) => format!(
            "The cause is the program, which modifies itself: {} changes this instruction after a pipeline has fetched it.",
            places.describe(*store)
        ),
        Excuse::NoRegister => {
            "The cause may be the program: this instruction has no register where one is usual, and the \
                               book's forwarding logic then matches RNONE like any register."
                .to_owned()
        }
        Excuse::EndOfMemory => {
            "The cause is the program: this instruction is so near the end of memory that the \
                                processor and the ISA model disagree on whether it can be fetched."
                .to_owned()
        }
    }
}

/// `` `a`, `b` and `c` ``
pub(super) fn signal_list(design: &Design, signals: &[SignalId]) -> String {
    listed(
        signals
            .iter()
            .map(|&signal| format!("`{}`", design.name(signal))),
        "and",
    )
}

pub fn hazard_text(design: &Design, hazard: &UnhandledHazard) -> String {
    let direction = |is_taken: bool| if is_taken { "taken" } else { "not taken" };
    match *hazard {
        UnhandledHazard::LoadUse { source, register } => {
            let register = design.word.register_name(register).unwrap_or_default();
            let remedy = if source == design.ports.register_file.source_b {
                "Port B feeds the ALU, as an operand or a base address, so no forwarding comes in time: decode must stall."
            } else {
                "Decode must stall, unless the word is only to be stored and is forwarded later."
            };
            format!("Unhandled hazard: load/use of {register} through `{}`. {remedy}", design.name(source))
        }
        UnhandledHazard::Misprediction { is_taken, not_refetching, ref not_cancelling } => {
            let mut steps = Vec::new();
            if let Some(chooser) = not_refetching {
                let address = if is_taken { "the jump's target" } else { "the address after the jump" };
                steps.push(format!("`{}` must fetch from {address}", design.name(chooser)));
            }
            if !not_cancelling.is_empty() {
                steps.push(format!("{} must cancel what was fetched behind it", signal_list(design, not_cancelling)));
            }
            format!(
                "Unhandled hazard: a mispredicted jump, predicted {} but {}. To keep that prediction, {}.",
                direction(!is_taken),
                direction(is_taken),
                steps.join(", and ")
            )
        }
        UnhandledHazard::NeedlessRecovery { is_taken } => format!(
            "Mishandled hazard: the jump was rightly predicted {}, but the design recovered as from a misprediction. \
             Recovery must test for the opposite of what was predicted.",
            direction(is_taken)
        ),
        UnhandledHazard::Return => {
            "Unhandled hazard: an instruction was fetched behind `ret` before the return address was loaded, and was not cancelled.".to_owned()
        }
    }
}
