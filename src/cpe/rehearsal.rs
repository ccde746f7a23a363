//! Runs a driver on the ISA model, and watches what the function does on the way to its result.

use std::mem;

use super::fault::RESULT;
use super::{Driver, Fault, Function};
use crate::isa::{self, Behaviour, InstructionSet, Machine, Model, STACK_POINTER};

/// What a function should not do, whatever its result. Each `pc` is that of the instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lapse {
    /// It stores outside the copy, the stack and its own file.
    StrayStore { pc: u64, address: u64 },
    /// It reaches the driver's `halt` by another way than returning.
    JumpsBack { pc: u64 },
    /// It returns with the stack pointer so many bytes too high.
    MovesStack { pc: u64, distance: i64 },
    /// It has a first byte that the instruction set does not define.
    PrivateInstruction { pc: u64, byte: u8 },
}

pub struct Rehearsal {
    pub fault: Option<Fault>,
    /// The first of each kind.
    pub lapses: Vec<Lapse>,
}

/// It keeps one memory for all its runs, so a run's cost does not depend on the size of that.
pub struct Rehearser<'a> {
    isa: &'a InstructionSet,
    function: &'a Function,
    /// As the latest run left it.
    pub machine: Machine,
    /// No run has changed memory from this address up.
    changed_below: usize,
    is_private: [bool; 256],
}

impl<'a> Rehearser<'a> {
    pub fn new(isa: &'a InstructionSet, function: &'a Function) -> Self {
        let is_private = |byte: u8| !isa.is_valid(byte) || isa.has_undefined_function(byte);
        Self {
            isa,
            function,
            machine: Machine::new(isa.word, function.image.clone()),
            changed_below: 0,
            is_private: std::array::from_fn(|byte| is_private(byte as u8)),
        }
    }

    pub fn run(&mut self, driver: &Driver) -> Rehearsal {
        let mut memory = mem::take(&mut self.machine.memory);
        let changed = ..self.changed_below;
        memory[changed].copy_from_slice(&self.function.image[changed]);
        driver.place(&mut memory);
        self.changed_below = driver.layout.stack as usize;

        let mut model = Model::new(self.isa, memory);
        let mut stray_store = None;
        let mut private = None;
        let mut last_pc = 0;
        let mut has_halted = false;
        for _ in 0..driver.most_cycles() {
            let pc = model.pc;
            if let Some(&byte) = model.machine.bytes_from(pc).first()
                && self.is_private[usize::from(byte)]
            {
                private.get_or_insert(Lapse::PrivateInstruction { pc, byte });
            }
            if let Err(fault) = model.step() {
                has_halted = fault == isa::Fault::Halt && pc == driver.halt_address();
                break;
            }
            last_pc = pc;
            if let Some(address) = model.stored.take()
                && !driver.may_store_at(address)
            {
                stray_store.get_or_insert(Lapse::StrayStore { pc, address });
                let end = address as usize + self.isa.word.bytes();
                self.changed_below = self.changed_below.max(end);
            }
        }
        self.machine = model.machine;

        let fault = if has_halted {
            Fault::of_state(driver, self.machine.register(RESULT), &self.machine.memory)
        } else {
            Some(Fault::NoReturn)
        };
        let mut lapses = Vec::from_iter(private);
        // A run that the model cannot follow shows nothing more.
        if fault.is_none() {
            lapses.extend(stray_store);
            lapses.extend(self.false_return(driver, last_pc));
        }
        Rehearsal { fault, lapses }
    }

    /// The instruction at `pc` led to the driver's `halt`.
    fn false_return(&self, driver: &Driver, pc: u64) -> Option<Lapse> {
        let behaviour = self.isa.decode(self.machine.bytes_from(pc))?.behaviour;
        // A course's own instruction, such as `jm`, may be a way to return.
        if !matches!(behaviour, Behaviour::Return | Behaviour::Described) {
            return Some(Lapse::JumpsBack { pc });
        }
        let pointer = self.machine.register(STACK_POINTER);
        let moved = pointer.wrapping_sub(driver.stack_pointer_at_call());
        let distance = self.isa.word.signed(moved);
        (distance != 0).then_some(Lapse::MovesStack { pc, distance })
    }
}
