//! Causes of a wrong step that do not lie in the design.

use super::Symptom;
use crate::datapath::Design;
use crate::isa::{Fault, NO_REGISTER, Operand, Provenance, Status};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Excuse {
    /// The design does not accept this optional instruction.
    DesignLacks(String),
    /// The design accepts this first byte, which the model does not know.
    ModelLacks(u8),
    /// The run is right by the bundled instruction-set file of this name.
    OtherMeaning(&'static str),
    /// The store at this address changed the instruction after it had been fetched.
    SelfModifying(u64),
    /// An operand is register 15, which the book's forwarding logic matches like any other.
    NoRegister,
    EndOfMemory,
    /// The ISA has a fault here, and the design's memory has none.
    NoFaults,
    NoOverflowFlag,
}

/// A store that the model made so lately that a pipeline may have fetched past it.
#[derive(Clone, Copy)]
pub(super) struct RecentStore {
    pub step: u64,
    pub pc: u64,
    pub address: u64,
}

/// `memory`, `fault` and `stores` are the model's, at the wrong instruction at `pc`.
pub(super) fn find(
    design: &Design,
    memory: &[u8],
    fault: Option<Fault>,
    stores: &[RecentStore],
    pc: u64,
    symptom: Symptom,
) -> Option<Excuse> {
    if design.ports.memory.is_unbounded && fault.map(Fault::status) == Some(Status::ADR) {
        return Some(Excuse::NoFaults);
    }
    let bytes = memory
        .get(usize::try_from(pc).ok()?..)
        .filter(|bytes| !bytes.is_empty())?;
    let decoded = design.isa.decode(bytes);
    let instruction = decoded.map(|decoded| &design.isa.instructions[decoded.instruction]);
    let is_pipelined = design.ports.pipeline.is_some();
    let end = pc + decoded.map_or(1, |decoded| decoded.length);
    let rewrites = |store: &&RecentStore| {
        store.pc != pc && store.address < end && pc < store.address + design.word.bytes() as u64
    };
    if let Some(store) = stores.iter().rfind(rewrites).filter(|_| is_pipelined) {
        return Some(Excuse::SelfModifying(store.pc));
    }
    match (symptom, fault, instruction) {
        (
            Symptom::Status {
                actual: Status::INS,
                ..
            },
            _,
            Some(known),
        ) if known.provenance != Provenance::Base => {
            Some(Excuse::DesignLacks(known.mnemonic.clone()))
        }
        (Symptom::Status { .. }, Some(Fault::Instruction(byte)), _) => {
            Some(Excuse::ModelLacks(byte))
        }
        (Symptom::Status { .. }, ..) if bytes.len() < 2 + design.word.bytes() => {
            Some(Excuse::EndOfMemory)
        }
        (_, _, Some(known)) if is_pipelined => {
            let decoded = decoded?;
            let lacks_a = known.has(Operand::RegA) && decoded.ra == NO_REGISTER;
            let lacks_b = (known.has(Operand::RegB) || known.has(Operand::Address))
                && decoded.rb == NO_REGISTER;
            (lacks_a || lacks_b).then_some(Excuse::NoRegister)
        }
        _ => None,
    }
}
