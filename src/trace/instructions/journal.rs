//! A run as its programmer sees it: what each instruction changed, and inside which calls.

use super::calls::CallStack;
use super::pointers::Pointers;
use super::writes::{self, Step};
use crate::datapath::Design;
use crate::isa::{Behaviour, Decoded, Flags, Machine, STACK_POINTER, Status};
use crate::trace::{Code, Culprit, Outcome, StrayReturn};

/// So many instructions are followed in too little time to notice.
const CHEAP_STEPS: u64 = 20_000;
/// So many are worth following to explain a run that went astray.
const MOST_STEPS: u64 = 1_000_000;

pub struct Entry {
    /// The cycle in which it completes. The model takes one for each instruction.
    pub cycle: u64,
    pub pc: u64,
    /// A faulty design can let a bubble change something.
    pub is_bubble: bool,
    pub behaviour: Option<Behaviour>,
    /// How many calls are open.
    pub depth: usize,
    /// The address that it read.
    pub load: Option<u64>,
    pub changes: Vec<Change>,
    pub ending: Option<Status>,
    pub stray_return: Option<StrayReturn>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Register {
        id: u8,
        value: Value,
    },
    Flags(Flags),
    /// A store counts even if the word had that value already.
    Memory {
        address: u64,
        value: Value,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value {
    pub bits: u64,
    pub is_address: bool,
}

pub struct Journal<'a> {
    code: Code<'a>,
    steps: Box<dyn Iterator<Item = Step> + 'a>,
    /// As the steps so far have left it.
    machine: Machine,
    calls: CallStack,
    pointers: Pointers,
}

impl<'a> Journal<'a> {
    /// Of the first `cycles` cycles on `design`, or on the ISA model if there is none.
    pub fn new(code: Code<'a>, design: Option<&'a Design>, cycles: u64) -> Self {
        Self {
            code,
            steps: match design {
                Some(design) => Box::new(writes::of_design(design, code.image, cycles)),
                None => Box::new(writes::of_model(code.isa, code.image, cycles)),
            },
            machine: Machine::new(code.isa.word, code.image.to_vec()),
            calls: CallStack::default(),
            pointers: Pointers::new(code.program.labels()),
        }
    }

    fn load_address(&self, decoded: Decoded) -> Option<u64> {
        let machine = &self.machine;
        match decoded.behaviour {
            Behaviour::Load => {
                let base = machine.register(decoded.rb);
                Some(base.wrapping_add(decoded.value) & machine.word.mask())
            }
            Behaviour::Pop | Behaviour::Return => Some(machine.register(STACK_POINTER)),
            _ => None,
        }
    }

    fn follow_calls(&mut self, step: &Step, behaviour: Behaviour) -> Option<StrayReturn> {
        match behaviour {
            Behaviour::Call => self.calls.follow_call(step),
            Behaviour::Return => {
                let stray = self.calls.follow_return(step, &self.machine);
                return stray.filter(|stray| !self.is_meant(stray));
            }
            _ => self.calls.follow_other(step, &self.machine),
        }
        None
    }

    /// Y86 has no computed jump, so programs push the address of some code and return to it.
    fn is_meant(&self, stray: &StrayReturn) -> bool {
        let slot = self.machine.register(STACK_POINTER);
        !matches!(stray.culprit, Some(Culprit::Pop(_)))
            && self.pointers.in_memory(slot)
            && self.code.program.has_instruction_at(stray.popped)
    }

    fn apply(&mut self, step: &Step) -> Vec<Change> {
        let machine = &mut self.machine;
        let before = machine.registers;
        for &(id, value) in &step.writes {
            machine.registers[usize::from(id)] = value;
        }
        let mut changes = Vec::new();
        for (id, bits) in (0..).zip(machine.registers) {
            if bits != before[usize::from(id)] {
                let is_address = self.pointers.in_register(id);
                let value = Value { bits, is_address };
                changes.push(Change::Register { id, value });
            }
        }
        if let Some((address, bits)) = step.store {
            let place = &mut machine.memory[address as usize..];
            machine.word.write(place, bits);
            let is_address = self.pointers.in_memory(address);
            let value = Value { bits, is_address };
            changes.push(Change::Memory { address, value });
        }
        if let Some(flags) = step.flags.filter(|&flags| flags != machine.flags) {
            machine.flags = flags;
            changes.push(Change::Flags(flags));
        }
        changes
    }
}

impl Iterator for Journal<'_> {
    type Item = Entry;

    fn next(&mut self) -> Option<Entry> {
        let step = self.steps.next()?;
        let takes_effect = !step.is_bubble && step.ending.is_none();
        let bytes = self.machine.bytes_from(step.pc);
        let decoded = self.code.isa.decode(bytes).filter(|_| takes_effect);
        let depth = self.calls.depth();
        let mut load = None;
        let mut stray_return = None;
        if let Some(decoded) = decoded {
            load = self.load_address(decoded);
            stray_return = self.follow_calls(&step, decoded.behaviour);
            self.pointers.follow(&step, decoded, load);
        }
        Some(Entry {
            cycle: step.cycle,
            pc: step.pc,
            is_bubble: step.is_bubble,
            behaviour: decoded.map(|decoded| decoded.behaviour),
            depth,
            load,
            changes: self.apply(&step),
            ending: step.ending,
            stray_return,
        })
    }
}

/// The first stray return of the run that had this outcome. It is the program's fault whatever
/// ran it, so the model looks for it. Those after it would only follow from it.
pub fn first_stray_return(code: Code, outcome: &Outcome) -> Option<StrayReturn> {
    let went_astray = !outcome.is_cut_short() && !outcome.halts_within(code.program);
    let most = if went_astray { MOST_STEPS } else { CHEAP_STEPS };
    Journal::new(code, None, outcome.instructions.min(most)).find_map(|entry| entry.stray_return)
}
