//! The verdict of `-t`. It rests on the final state, so how a design gets there is its own affair.

use super::Excuse;
use super::evidence::{self, Evidence};
use super::lockstep::{self, Symptom, WrongStep};
use crate::datapath::Design;
use crate::engine::EngineKind;
use crate::isa::{Fault, InstructionSet, Machine, Model, STACK_POINTER, Status, meanings};
use crate::trace::{Ending, Outcome};

/// How a design's run compares with the ISA model's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Agreement {
    /// The run ended as the model's did.
    Agrees,
    /// It ended otherwise, or was seen to go wrong on its way.
    Differs,
    /// The run was stopped before it had ended or been found to differ.
    OutOfTime,
}

pub struct Check {
    /// Nothing was found wrong. A run that was cut short can pass, if it was making progress.
    pub passed: bool,
    /// Where the ISA model ends. Absent if the limit cut the run short, so that only the
    /// instructions completed were compared.
    pub expected: Option<(Status, Machine)>,
    pub wrong: Option<(WrongStep, Evidence)>,
}

impl Check {
    pub fn agreement(&self) -> Agreement {
        match (&self.expected, &self.wrong) {
            (Some(_), _) if self.passed => Agreement::Agrees,
            (Some(_), _) => Agreement::Differs,
            (None, Some((wrong, _))) if wrong.symptom != Symptom::NoProgress => Agreement::Differs,
            (None, _) => Agreement::OutOfTime,
        }
    }
}

/// The state that a design must end in, given that it has `stack_pointer`.
///
/// A pop made of two steps has moved the stack pointer by the time that its load faults. The
/// book's own exercise does that, so it is allowed.
pub(super) fn expected_registers(
    machine: &Machine,
    fault: Option<Fault>,
    stack_pointer: u64,
) -> [u64; 16] {
    let mut registers = machine.registers;
    let own = &mut registers[usize::from(STACK_POINTER)];
    if matches!(fault, Some(Fault::Stack { address, pointer }) if address == *own && pointer == stack_pointer)
    {
        *own = stack_pointer;
    }
    registers
}

pub fn check(design: &Design, image: &[u8], kind: EngineKind, outcome: &Outcome) -> Check {
    let is_followed = design.ports.unfollowed.is_none();
    if !is_followed && outcome.is_cut_short() {
        return Check {
            passed: false,
            expected: None,
            wrong: None,
        };
    }
    let investigate = || {
        is_followed.then_some(())?;
        let mut wrong = lockstep::first_wrong_step(design, image, outcome)?;
        if let Some(name) = fitting_meaning(design, image, outcome) {
            wrong.excuse = Some(Excuse::OtherMeaning(name));
        }
        let evidence = evidence::gather(design, image, kind, &wrong);
        Some((wrong, evidence))
    };
    if outcome.is_cut_short() {
        let on_course = outcome.ending == Ending::Limit && is_on_course(design, image, outcome);
        let wrong = if on_course { None } else { investigate() };
        return Check {
            passed: wrong.is_none(),
            expected: None,
            wrong,
        };
    }
    let (status, mut machine) = model_ending(&design.isa, image, outcome);
    if !design.ports.flags.are_judged {
        machine.flags = outcome.machine.flags;
    }
    let passed = status == outcome.status && machine == outcome.machine;
    Check {
        passed,
        expected: Some((status, machine)),
        wrong: if passed { None } else { investigate() },
    }
}

/// What a run that has ended should have ended with.
fn model_ending(isa: &InstructionSet, image: &[u8], outcome: &Outcome) -> (Status, Machine) {
    /// Enough for the model to finish when the design stops early.
    const SPARE_STEPS: u64 = 1_000_000;
    let mut model = Model::new(isa, image.to_vec());
    let fault = model.run(outcome.cycles.saturating_mul(4).saturating_add(SPARE_STEPS));
    let mut machine = model.machine;
    machine.registers = expected_registers(
        &machine,
        fault,
        outcome.machine.registers[usize::from(STACK_POINTER)],
    );
    (fault.map_or(Status::AOK, Fault::status), machine)
}

/// The name of a bundled instruction-set file by which this wrong run would be right.
fn fitting_meaning(design: &Design, image: &[u8], outcome: &Outcome) -> Option<&'static str> {
    if outcome.is_cut_short() {
        return None;
    }
    for (index, instruction) in design.isa.instructions.iter().enumerate() {
        let known = meanings(&instruction.mnemonic, design.word);
        if known.len() < 2 {
            continue;
        }
        for meaning in known {
            let isa = design.isa.with_meaning(index, &meaning.instruction);
            let (status, machine) = model_ending(&isa, image, outcome);
            if status == outcome.status && machine == outcome.machine {
                return Some(meaning.name);
            }
        }
    }
    None
}

/// A quick look at a run that was cut short. In a pipeline, memory and the flags may be a few
/// instructions ahead of the registers.
fn is_on_course(design: &Design, image: &[u8], outcome: &Outcome) -> bool {
    let actual = &outcome.machine;
    let mut model = Model::new(&design.isa, image.to_vec());
    if model.run(outcome.instructions).is_some() || model.machine.registers != actual.registers {
        return false;
    }
    let pipeline = design.ports.pipeline.as_ref();
    let memory_lead = pipeline.map_or(0, |pipeline| pipeline.stages.len() - 1 - pipeline.memory);
    let flags_lead = pipeline.map_or(0, |pipeline| pipeline.stages.len() - 1 - pipeline.execute);
    let mut memory_fits = false;
    let mut flags_fit = false;
    for ahead in 0..=flags_lead {
        memory_fits |= ahead <= memory_lead && model.machine.memory == actual.memory;
        flags_fit |= model.machine.flags == actual.flags || !design.ports.flags.are_judged;
        if model.step().is_err() {
            break;
        }
    }
    memory_fits && flags_fit
}
