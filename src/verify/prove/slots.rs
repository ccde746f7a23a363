//! Carries what the monitor knows of each instruction down the pipeline beside it.

use super::specification::Fetched;
use crate::datapath::{Design, Pipeline};
use crate::netlist::{Builder, NodeId};
use crate::trace::{carry, carry_through};

/// No instruction is so long that these bits of the next address equal its own.
const COMPARED_ADDRESS_BITS: u32 = 4;

/// What is in the last stage.
#[derive(Clone, Copy)]
pub struct Slot {
    /// Set in an instruction's first cycle there.
    pub is_there: NodeId,
    pub fetched: Fetched,
    /// The flags as it left execute.
    pub flags_after: NodeId,
    /// The design took it for another instruction than its first byte says.
    pub is_altered: NodeId,
    /// The next fetch seemed to be from the same address.
    pub is_fetched_again: NodeId,
    /// The stage that accesses memory keeps its instruction.
    pub memory_stage_waits: NodeId,
}

impl Fetched {
    pub fn fields_mut(&mut self) -> [&mut NodeId; 5] {
        [
            &mut self.address,
            &mut self.first_byte,
            &mut self.register_byte,
            &mut self.constant,
            &mut self.following,
        ]
    }
}

fn seem_equal(builder: &mut Builder, a: NodeId, b: NodeId) -> NodeId {
    let a = builder.slice(a, 0, COMPARED_ADDRESS_BITS);
    let b = builder.slice(b, 0, COMPARED_ADDRESS_BITS);
    builder.eq(a, b)
}

/// For the completing instruction, what `value` was when it left the stage that `from` picks.
pub fn to_last_stage(
    builder: &mut Builder,
    design: &Design,
    value: NodeId,
    from: impl Fn(&Pipeline) -> usize,
) -> NodeId {
    match &design.ports.pipeline {
        Some(pipeline) => {
            let later_stages = &pipeline.stages[from(pipeline) + 1..];
            carry_through(builder, design, later_stages, value)
        }
        None => value,
    }
}

/// `value`, or what it was when the instruction that is midway began.
pub fn as_at_first_step(builder: &mut Builder, is_midway: NodeId, value: NodeId) -> NodeId {
    let (register, earlier) = builder.register("first step", builder.width(value), 0);
    let first = builder.mux(is_midway, earlier, value);
    builder.drive(register, first);
    first
}

/// `fetched` is what is being fetched in this cycle.
pub fn completing_slot(builder: &mut Builder, design: &Design, fetched: Fetched) -> Slot {
    let ports = &design.ports;
    let flags = design.node(ports.flags.value);
    let flags_after = match ports.book {
        Some(book) => builder.mux(
            design.node(book.sets_flags),
            design.node(book.new_flags),
            flags,
        ),
        None => flags,
    };
    let is_as_read = builder.eq(
        design.node(ports.fetch.icode),
        design.node(ports.fetch.raw_icode),
    );
    let never = builder.constant(0);
    let mut slot = Slot {
        is_there: builder.constant(1),
        fetched,
        flags_after,
        is_altered: builder.not(is_as_read),
        is_fetched_again: never,
        memory_stage_waits: never,
    };
    match &ports.pipeline {
        Some(pipeline) => {
            slot = Conveyor {
                builder,
                design,
                pipeline,
            }
            .carry_slot(slot)
        }
        None if ports.fetch.chooser_lead == 1 => {
            slot.is_fetched_again =
                seem_equal(builder, design.node(ports.fetch.chooser), fetched.address);
        }
        None => {}
    }
    slot
}

struct Conveyor<'a> {
    builder: &'a mut Builder,
    design: &'a Design,
    pipeline: &'a Pipeline,
}

impl Conveyor<'_> {
    /// From what each part is in the stage where it becomes known.
    fn carry_slot(&mut self, known: Slot) -> Slot {
        let last = self.pipeline.stages.len() - 1;
        let mut fetched = known.fetched;
        fetched.address = self.carried(fetched.address, 0, 1);
        let is_fetched_again = seem_equal(self.builder, known.fetched.address, fetched.address);
        fetched.address = self.carried(fetched.address, 1, last);
        for field in fetched.fields_mut().into_iter().skip(1) {
            *field = self.carried(*field, 0, last);
        }
        Slot {
            is_there: self.arrival(),
            fetched,
            flags_after: self.carried(known.flags_after, self.pipeline.execute, last),
            is_altered: self.carried(known.is_altered, 0, last),
            is_fetched_again: self.carried(is_fetched_again, 1, last),
            memory_stage_waits: self.keeps(self.pipeline.memory),
        }
    }

    /// For the occupant of stage `to`, what `value` was when it left stage `from`.
    fn carried(&mut self, value: NodeId, from: usize, to: usize) -> NodeId {
        let stages = &self.pipeline.stages[from + 1..=to];
        carry_through(self.builder, self.design, stages, value)
    }

    fn keeps(&mut self, stage: usize) -> NodeId {
        let stage = self.pipeline.stages[stage];
        self.builder.and_not(
            self.design.node(stage.stall),
            self.design.node(stage.bubble),
        )
    }

    /// Whether an instruction has just come into the last stage.
    fn arrival(&mut self) -> NodeId {
        let never = self.builder.constant(0);
        let mut is_instruction = self.builder.constant(1);
        for stage in &self.pipeline.stages[1..] {
            let (register, output) = self.builder.register("is an instruction", 1, 0);
            carry(
                self.builder,
                self.design,
                stage,
                register,
                is_instruction,
                never,
            );
            is_instruction = output;
        }
        let (register, was_kept) = self.builder.register("was kept", 1, 0);
        let is_kept = self.keeps(self.pipeline.stages.len() - 1);
        self.builder.drive(register, is_kept);
        self.builder.and_not(is_instruction, was_kept)
    }
}
