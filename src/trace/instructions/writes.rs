//! A run as what each instruction wrote, whether a design or the ISA model runs it.

use std::iter;

use crate::datapath::Design;
use crate::isa::{Flags, InstructionSet, Model, Status};
use crate::trace::{Retirement, Retirements};

#[derive(Default)]
pub struct Step {
    /// The cycle in which it completes. The model takes one for each instruction.
    pub cycle: u64,
    pub pc: u64,
    /// A faulty design can let a bubble write.
    pub is_bubble: bool,
    /// Register and value, in the order in which they take effect.
    pub writes: Vec<(u8, u64)>,
    pub flags: Option<Flags>,
    /// Address and value.
    pub store: Option<(u64, u64)>,
    /// Set for the one that ends the run.
    pub ending: Option<Status>,
}

impl Step {
    fn take_in(&mut self, done: Retirement) {
        self.cycle = done.cycles.write_back;
        self.writes.extend(done.writes());
        self.flags = done.flags.or(self.flags);
        self.store = done.store.or(self.store);
        self.ending = done.ending;
    }
}

/// The two halves of a pop are one step.
pub fn of_design<'a>(
    design: &'a Design,
    image: &'a [u8],
    cycles: u64,
) -> impl Iterator<Item = Step> {
    let mut retirements = Retirements::new(design, image, cycles).peekable();
    iter::from_fn(move || {
        let done = retirements.next()?;
        let mut step = Step {
            pc: done.pc,
            is_bubble: done.is_bubble,
            ..Step::default()
        };
        step.take_in(done);
        if let Some(second_half) = retirements.next_if(|next| next.is_half) {
            step.take_in(second_half);
        }
        Some(step)
    })
}

pub fn of_model(isa: &InstructionSet, image: &[u8], cycles: u64) -> impl Iterator<Item = Step> {
    let mut model = Model::new(isa, image.to_vec());
    let mut has_ended = false;
    (0..cycles).map_while(move |cycle| {
        if has_ended {
            return None;
        }
        let pc = model.pc;
        let before = model.machine.registers;
        let ending = model.step().err().map(|fault| fault.status());
        has_ended = ending.is_some();
        let machine = &model.machine;
        let writes = (0..).zip(machine.registers);
        Some(Step {
            cycle,
            pc,
            is_bubble: false,
            writes: writes
                .filter(|&(id, value)| value != before[usize::from(id)])
                .collect(),
            flags: Some(machine.flags),
            store: model.stored.take().map(|at| (at, machine.word_at(at))),
            ending,
        })
    })
}
