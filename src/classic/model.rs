//! The ISA model with the classic one's habits.

use std::io::{self, Write};

use super::state::{write_memory, write_registers};
use crate::isa::{
    Behaviour, Decoded, Fault, InstructionSet, Machine, Model, Operand, STACK_POINTER, Status,
};

/// Where the classic model stops.
pub struct ModelRun {
    pub machine: Machine,
    pc: u64,
    status: Status,
    /// The instruction that ended the run counts too.
    steps: u64,
    complaint: Option<String>,
}

impl ModelRun {
    pub fn new(isa: &InstructionSet, image: &[u8], limit: u64) -> Self {
        let mut model = Model::new(isa, image.to_vec());
        let (status, complaint) = loop {
            model.run_fast_path(limit);
            if model.steps >= limit {
                break (Status::AOK, None);
            }
            let fetched = model.fetch();
            if let Some(id) = fetched
                .ok()
                .and_then(|decoded| refused_register(isa, decoded))
            {
                break (Status::INS, Some(format!("Invalid register ID {id:#x}")));
            }
            if let Err(fault) = fetched.and_then(|decoded| model.execute(decoded)) {
                if let Fault::Stack { pointer, .. } = fault {
                    model.machine.registers[usize::from(STACK_POINTER)] = pointer;
                }
                break (fault.status(), complaint_about(fault));
            }
        };
        let steps = model.steps + u64::from(status != Status::AOK);
        Self {
            pc: model.pc,
            machine: model.machine,
            status,
            steps,
            complaint,
        }
    }

    pub fn write_complaint(&self, out: &mut dyn Write) -> io::Result<()> {
        match &self.complaint {
            Some(complaint) => writeln!(out, "PC = {:#x}, {complaint}", self.pc),
            None => Ok(()),
        }
    }
}

fn complaint_about(fault: Fault) -> Option<String> {
    match fault {
        Fault::Halt | Fault::Load(_) => None,
        Fault::Fetch => Some("Invalid instruction address".to_owned()),
        Fault::Instruction(byte) => Some(format!("Invalid instruction {byte:02x}")),
        Fault::Store(address) => Some(format!("Invalid data address {address:#x}")),
        Fault::Stack { address, .. } => Some(format!("Invalid stack address {address:#x}")),
    }
}

/// The classic model turns down a register that does not exist, except in an ALU operation or as a base.
#[inline]
fn refused_register(isa: &InstructionSet, decoded: Decoded) -> Option<u8> {
    let (uses_a, uses_b) = match decoded.behaviour {
        Behaviour::Move => (true, true),
        Behaviour::Store | Behaviour::Load | Behaviour::Push | Behaviour::Pop => (true, false),
        Behaviour::MoveImmediate | Behaviour::AddImmediate => (false, true),
        Behaviour::Described => {
            let instruction = &isa.instructions[decoded.instruction];
            (
                instruction.has(Operand::RegA),
                instruction.has(Operand::RegB),
            )
        }
        _ => (false, false),
    };
    let is_absent = |id: u8| usize::from(id) >= isa.word.registers().len();
    if uses_a && is_absent(decoded.ra) {
        return Some(decoded.ra);
    }
    (uses_b && is_absent(decoded.rb)).then_some(decoded.rb)
}

pub fn yis(out: &mut dyn Write, isa: &InstructionSet, image: &[u8], limit: u64) -> io::Result<()> {
    let run = ModelRun::new(isa, image, limit);
    run.write_complaint(out)?;
    let ModelRun {
        machine: end,
        pc,
        status,
        steps,
        ..
    } = &run;
    let start = Machine::new(isa.word, image.to_vec());
    writeln!(
        out,
        "Stopped in {steps} steps at PC = {pc:#x}.  Status '{status}', CC {}",
        end.flags
    )?;
    writeln!(out, "Changes to registers:")?;
    write_registers(out, &start, end)?;
    writeln!(out, "\nChanges to memory:")?;
    write_memory(out, &start, end)
}
