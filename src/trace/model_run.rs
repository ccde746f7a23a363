//! Runs a program with no design, on the ISA model.

use super::{Clue, Code, Ending, Outcome};
use crate::isa::{Fault, Model, Status, return_to_start};

impl Outcome {
    /// Each instruction takes one cycle, as on SEQ. `limit` is at least 1.
    pub fn of_model(code: Code, limit: u64) -> Self {
        let mut model = Model::new(code.isa, code.image.to_vec());
        let fault = model.run(limit);
        // As on a design, the one that ends the run counts.
        let instructions = model.steps + u64::from(fault.is_some());
        let previous = || address_of_step(code, model.steps.checked_sub(1)?);
        let ending = match fault {
            None => Ending::Limit,
            Some(Fault::Halt) => Ending::Halt,
            Some(Fault::Fetch) => Ending::BadFetch { from: previous() },
            Some(Fault::Instruction(code)) => Ending::BadInstruction { code, lead: None },
            Some(Fault::Load(address)) => bad_access(address, false),
            Some(Fault::Store(address)) => bad_access(address, true),
            Some(Fault::Stack { address, pointer }) => bad_access(address, address == pointer),
        };
        let is_astray = !code.program.has_instruction_at(model.pc);
        let clue = match ending {
            Ending::Halt | Ending::BadInstruction { .. } if is_astray => {
                previous().map(Clue::CameFrom)
            }
            Ending::Limit => return_to_start(code.isa, code.image, limit).map(Clue::Restarts),
            _ => None,
        };
        Self {
            status: fault.map_or(Status::AOK, Fault::status),
            ending,
            clue,
            interrupted: false,
            pc: Some(model.pc),
            cycles: instructions,
            instructions,
            fill_cycles: 0,
            losses: None,
            caches: Vec::new(),
            has_flags: true,
            outside_words: Default::default(),
            machine: model.machine,
        }
    }
}

fn bad_access(address: u64, writes: bool) -> Ending {
    Ending::BadAccess { address, writes }
}

/// The address of the instruction that comes after `steps` others.
fn address_of_step(code: Code, steps: u64) -> Option<u64> {
    let mut model = Model::new(code.isa, code.image.to_vec());
    model.run(steps).is_none().then_some(model.pc)
}
