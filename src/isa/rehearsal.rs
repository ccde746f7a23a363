//! Runs a program on the model, to find what its author should be told.

use rustc_hash::FxHashSet;

use super::{Behaviour, Instruction, InstructionSet, Model, Program, Provenance, meanings};
use crate::source::{Diagnostic, Severity, listed};

/// This many steps take too little time to notice.
const CHEAP_STEPS: u64 = 20_000;

#[derive(Debug, thiserror::Error)]
enum Doubt {
    #[error(
        "the run meets the byte {byte:#04x} at address {pc:#x}, \
         and nothing defines its function code, {}",
        byte & 15
    )]
    UndefinedFunction { byte: u8, pc: u64 },
    #[error("what `{mnemonic}` does is a guess, from the name `{constant}` in `isa.h`")]
    Guessed { mnemonic: String, constant: String },
}

/// Warnings about the instructions of doubtful meaning among the first `steps` that are executed.
pub fn doubts_about_run(
    isa: &InstructionSet,
    program: &Program,
    image: &[u8],
    steps: u64,
) -> Vec<Diagnostic> {
    let guessed = |byte: u8| {
        isa.by_code(byte)
            .filter(|known| known.provenance == Provenance::Assumed)
    };
    let is_doubtful: Vec<bool> = (0..=u8::MAX)
        .map(|byte| isa.has_undefined_function(byte) || guessed(byte).is_some())
        .collect();
    // A long run is followed to its end only if the program's code gives a reason to.
    let mut unmet: FxHashSet<u8> = program
        .first_bytes()
        .filter(|&byte| is_doubtful[usize::from(byte)])
        .collect();
    let mut met = FxHashSet::default();
    let mut warnings = Vec::new();
    let mut model = Model::new(isa, image.to_vec());
    while model.steps < steps && (model.steps < CHEAP_STEPS || !unmet.is_empty()) {
        let pc = model.pc;
        let Ok(decoded) = model.fetch() else { break };
        let byte = model.machine.memory[pc as usize];
        if is_doubtful[usize::from(byte)] && met.insert(byte) {
            unmet.remove(&byte);
            let doubt = match guessed(byte) {
                Some(instruction) => guess(isa, instruction),
                None => undefined_function(decoded.behaviour, byte, pc),
            };
            warnings.push(Diagnostic {
                severity: Severity::Warning,
                span: program.span_at(pc),
                ..doubt
            });
        }
        if model.execute(decoded).is_err() {
            break;
        }
        if model.steps >= CHEAP_STEPS && !unmet.is_empty() {
            model.run_fast_path(steps);
        }
    }
    warnings
}

fn undefined_function(behaviour: Behaviour, byte: u8, pc: u64) -> Diagnostic {
    let consequence = match behaviour {
        Behaviour::Operate => {
            "the ALU and the ISA model both give 0 for it, so a check finds nothing wrong"
        }
        Behaviour::Jump | Behaviour::Move => "its condition is taken to be false",
        _ => "the function code is ignored",
    };
    Diagnostic::about_file(Doubt::UndefinedFunction { byte, pc })
        .note(consequence)
        .help("if it is your course's instruction, describe it in a file for `--isa`")
}

fn guess(isa: &InstructionSet, instruction: &Instruction) -> Diagnostic {
    let Instruction {
        mnemonic, constant, ..
    } = instruction;
    let mut choices = Vec::new();
    for meaning in meanings(mnemonic, isa.word) {
        choices.push(format!("`--isa {}`", meaning.name));
    }
    choices.push("a file of your own".to_owned());
    let effect = instruction
        .effect
        .as_ref()
        .map_or("", |effect| &effect.text);
    let doubt = Doubt::Guessed {
        mnemonic: mnemonic.clone(),
        constant: constant.clone(),
    };
    let note = format!("the ISA model takes it to be `{effect}`, and courses differ");
    let help = format!("say what it does with {}", listed(choices, "or"));
    Diagnostic::about_file(doubt).note(note).help(help)
}

/// The address of a `ret` that no `call` led to, and that starts the program again.
pub fn return_to_start(isa: &InstructionSet, image: &[u8], steps: u64) -> Option<u64> {
    let mut model = Model::new(isa, image.to_vec());
    let mut open_calls = 0u64;
    while model.steps < steps.min(50 * CHEAP_STEPS) {
        let pc = model.pc;
        let decoded = model.fetch().ok()?;
        model.execute(decoded).ok()?;
        match decoded.behaviour {
            Behaviour::Call => open_calls += 1,
            Behaviour::Return if open_calls == 0 && model.pc == 0 => return Some(pc),
            Behaviour::Return => open_calls = open_calls.saturating_sub(1),
            _ => {}
        }
    }
    None
}
