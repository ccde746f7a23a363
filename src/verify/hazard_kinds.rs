//! The kinds of hazard that a program has, whatever design it runs on. Partial credit goes by them.

use serde::Deserialize;

use super::case::Prepared;
use super::generate::SAFE_GAP;
use crate::isa::{Behaviour, Decoded, InstructionSet, Model, NO_REGISTER, STACK_POINTER};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum HazardKind {
    /// A register is read within three instructions of being written, but for a load/use.
    Data,
    /// A register is read by the very next instruction after it is loaded.
    LoadUse,
    /// A conditional jump, which some way of predicting gets wrong.
    Mispredict,
    Ret,
    /// A fault, or a `halt` with instructions close behind it that must leave no trace.
    Exception,
}

/// The registers that one instruction uses, each as a bit.
#[derive(Clone, Copy, Default)]
struct Uses {
    reads: u16,
    computes: u16,
    loads: u16,
}

fn bit(register: u8) -> u16 {
    if register == NO_REGISTER {
        0
    } else {
        1 << register
    }
}

impl Uses {
    fn of(decoded: Decoded, isa: &InstructionSet) -> Self {
        let [a, b, stack] = [decoded.ra, decoded.rb, STACK_POINTER].map(bit);
        let uses = |reads, computes, loads| Self {
            reads,
            computes,
            loads,
        };
        match decoded.behaviour {
            Behaviour::Halt | Behaviour::Nop | Behaviour::Jump => Self::default(),
            Behaviour::Move => uses(a, b, 0),
            Behaviour::MoveImmediate => uses(0, b, 0),
            Behaviour::Store => uses(a | b, 0, 0),
            Behaviour::Load => uses(b, 0, a),
            Behaviour::Operate => uses(a | b, b, 0),
            Behaviour::AddImmediate => uses(b, b, 0),
            Behaviour::Call | Behaviour::Return => uses(stack, stack, 0),
            Behaviour::Push => uses(a | stack, stack, 0),
            Behaviour::Pop => uses(stack, stack, a),
            // It is taken to do all that it could, so no hazard of it is missed.
            Behaviour::Described => {
                let effect = isa.instructions[decoded.instruction].effect.as_ref();
                let implied = effect.iter().flat_map(|it| it.implied_registers());
                let all = implied.fold(a | b, |all, it| all | bit(it));
                uses(
                    all,
                    all,
                    if effect.is_some_and(|it| it.loads()) {
                        all
                    } else {
                        0
                    },
                )
            }
        }
    }
}

/// In no order, and with repeats.
pub(super) fn kinds_in(program: &Prepared, isa: &InstructionSet) -> Vec<HazardKind> {
    let mut kinds = Vec::new();
    let mut model = Model::new(isa, program.image.clone());
    // The latest is first.
    let mut ahead = [Uses::default(); SAFE_GAP];
    while model.steps <= program.steps
        && let Ok(decoded) = model.fetch()
    {
        let uses = Uses::of(decoded, isa);
        let just_loaded = uses.reads & ahead[0].loads;
        let written = ahead.iter().fold(0, |all, it| all | it.computes | it.loads);
        kinds.extend((just_loaded != 0).then_some(HazardKind::LoadUse));
        kinds.extend((uses.reads & written & !just_loaded != 0).then_some(HazardKind::Data));
        kinds.extend(of_control(decoded, isa));
        ahead.rotate_right(1);
        ahead[0] = uses;
        if model.execute(decoded).is_err() {
            break;
        }
    }
    if program.fault.is_some() && (!program.halts() || has_work_behind(&model, isa)) {
        kinds.push(HazardKind::Exception);
    }
    kinds
}

fn of_control(decoded: Decoded, isa: &InstructionSet) -> Option<HazardKind> {
    let effect = isa.instructions[decoded.instruction].effect.as_ref();
    match decoded.behaviour {
        Behaviour::Jump if decoded.function != 0 => Some(HazardKind::Mispredict),
        Behaviour::Return => Some(HazardKind::Ret),
        _ => effect.filter(|it| it.sets_pc()).map(|it| match it.loads() {
            true => HazardKind::Ret,
            false => HazardKind::Mispredict,
        }),
    }
}

/// Whether a pipeline fetches anything but `halt` and `nop` behind the model's `halt`.
fn has_work_behind(model: &Model, isa: &InstructionSet) -> bool {
    let behind = model.machine.bytes_from(model.pc + 1).iter().take(SAFE_GAP);
    let idle = [Behaviour::Halt, Behaviour::Nop].map(|it| isa.of_behaviour(it).code);
    behind.into_iter().any(|byte| !idle.contains(byte))
}
