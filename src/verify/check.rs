//! The verdict of `-t`. It rests on the final state, so how a design gets there is its own affair.

use super::lockstep::{self, WrongStep};
use super::trail::{self, Evidence};
use crate::datapath::Design;
use crate::engine::EngineKind;
use crate::isa::{Fault, Machine, Model, STACK_POINTER, Status};
use crate::trace::{Ending, Outcome};

pub struct Check {
    pub passed: bool,
    /// Where the ISA model ends. Absent if the limit cut the run short, so that only the
    /// instructions completed were compared.
    pub expected: Option<(Status, Machine)>,
    pub wrong: Option<(WrongStep, Evidence)>,
}

/// The state that a design must end in, given that it has `stack_pointer`.
///
/// A pop made of two steps has moved the stack pointer by the time that its load faults. The
/// book's own exercise does that, so it is allowed.
pub(super) fn expected_registers(machine: &Machine, fault: Option<Fault>, stack_pointer: u64) -> [u64; 16] {
    let mut registers = machine.registers;
    let own = &mut registers[usize::from(STACK_POINTER)];
    if matches!(fault, Some(Fault::Stack { address, pointer }) if address == *own && pointer == stack_pointer)
    {
        *own = stack_pointer;
    }
    registers
}

pub fn check(design: &Design, image: &[u8], kind: EngineKind, outcome: &Outcome) -> Check {
    /// Enough for the model to finish when the design stops early.
    const SPARE_STEPS: u64 = 1_000_000;
    let mut model = Model::new(&design.isa, image.to_vec());
    let investigate = || {
        let wrong = lockstep::first_wrong_step(design, image, outcome)?;
        let evidence = trail::gather(design, image, kind, &wrong);
        Some((wrong, evidence))
    };
    if matches!(outcome.ending, Ending::Limit | Ending::Stuck) {
        let on_course = outcome.ending == Ending::Limit && is_on_course(&mut model, outcome);
        let wrong = if on_course { None } else { investigate() };
        return Check { passed: wrong.is_none(), expected: None, wrong };
    }
    let fault = model.run(outcome.cycles.saturating_mul(4).saturating_add(SPARE_STEPS));
    let (status, mut machine) = (fault.map_or(Status::AOK, Fault::status), model.machine);
    machine.registers =
        expected_registers(&machine, fault, outcome.machine.registers[usize::from(STACK_POINTER)]);
    let passed = status == outcome.status && machine == outcome.machine;
    Check { passed, expected: Some((status, machine)), wrong: if passed { None } else { investigate() } }
}

/// A quick look at a run that was cut short. In a pipeline, memory may be one instruction ahead of
/// the registers, and the flags two.
fn is_on_course(model: &mut Model, outcome: &Outcome) -> bool {
    let actual = &outcome.machine;
    if model.run(outcome.instructions).is_some() || model.machine.registers != actual.registers {
        return false;
    }
    let (mut memory, mut flags) = (false, false);
    for ahead in 0..if outcome.losses.is_some() { 3 } else { 1 } {
        memory |= ahead < 2 && model.machine.memory == actual.memory;
        flags |= model.machine.flags == actual.flags;
        _ = model.step();
    }
    memory && flags
}
