//! Carries what the monitor knows of each instruction down the pipeline beside it.

use super::fetching::Fetched;
use super::latch::Latch;
use crate::datapath::{Design, Pipeline, PipelineStage};
use crate::isa::Behaviour;
use crate::netlist::{Builder, NodeId};
use crate::trace::carry;

/// No instruction is so long that these bits of the next address equal its own.
const COMPARED_ADDRESS_BITS: u32 = 4;

/// What is in the last stage.
#[derive(Clone, Copy)]
pub struct Slot {
    /// It is an instruction, and no bubble.
    pub is_there: NodeId,
    /// It will still be there in the next cycle.
    pub stays: NodeId,
    pub fetched: Fetched,
    /// The design took it for another instruction than its first byte says.
    pub is_altered: NodeId,
    /// The next fetch seemed to be from the same address.
    pub is_fetched_again: NodeId,
    /// A later fetch from its address gave another first byte.
    pub is_overwritten: NodeId,
    /// The address of the oldest instruction behind it, or that of the fetch if there is none.
    pub successor: NodeId,
    /// Each bubble, from this stage back, has the code of `nop`.
    pub are_bubbles_nops: NodeId,
    /// Each stage, from this one back, has the code that was fetched, or that of `nop` or `IPOP2`.
    pub are_codes_kept: NodeId,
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

/// Whether a stage will have the same occupant in the next cycle.
pub fn keeps(builder: &mut Builder, design: &Design, stage: &PipelineStage) -> NodeId {
    builder.and_not(design.node(stage.stall), design.node(stage.bubble))
}

/// For the occupant of `stage`, what `value` was as it came in. For a bubble it is 0.
fn carried_into(
    builder: &mut Builder,
    design: &Design,
    stage: &PipelineStage,
    value: NodeId,
) -> NodeId {
    let latch = Latch::new(builder, builder.width(value), 0);
    let zero = builder.constant(0);
    carry(builder, design, stage, latch.id, value, zero);
    latch.value
}

/// For the completing instruction, what `value` was when it left the stage that `from` picks.
pub fn to_last_stage(
    builder: &mut Builder,
    design: &Design,
    value: NodeId,
    from: impl Fn(&Pipeline) -> usize,
) -> NodeId {
    let Some(pipeline) = &design.ports.pipeline else {
        return value;
    };
    let later_stages = pipeline.stages[from(pipeline) + 1..].iter();
    later_stages.fold(value, |value, stage| {
        carried_into(builder, design, stage, value)
    })
}

/// As [`to_last_stage`], for a value that lasts from one instruction to the next, as flags do. A
/// bubble takes it over from the occupant ahead.
pub fn lasting_to_last_stage(
    builder: &mut Builder,
    design: &Design,
    mut value: NodeId,
    from: usize,
    initial: u64,
) -> NodeId {
    for stage in design.ports.stages().iter().skip(from + 1) {
        let latch = Latch::new(builder, builder.width(value), initial);
        carry(builder, design, stage, latch.id, value, latch.value);
        value = latch.value;
    }
    value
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
    let is_as_read = builder.eq(
        design.node(ports.fetch.icode),
        design.node(ports.fetch.raw_icode),
    );
    let never = builder.constant(0);
    let mut slot = Slot {
        is_there: builder.constant(1),
        stays: never,
        fetched,
        is_altered: builder.not(is_as_read),
        is_fetched_again: never,
        is_overwritten: never,
        successor: fetched.address,
        are_bubbles_nops: builder.constant(1),
        are_codes_kept: builder.constant(1),
    };
    if ports.pipeline.is_none() && ports.fetch.chooser_lead == 1 {
        let next_address = design.node(ports.fetch.chooser);
        slot.is_fetched_again = seem_equal(builder, next_address, fetched.address);
    }
    for (index, stage) in ports.stages().iter().enumerate().skip(1) {
        slot = slot.in_stage(builder, design, stage, fetched);
        if index == 1 {
            slot.is_fetched_again = seem_equal(builder, fetched.address, slot.fetched.address);
        }
    }
    slot
}

impl Slot {
    /// The occupant of `stage`, from this one of the stage before. `now` is being fetched.
    fn in_stage(
        mut self,
        builder: &mut Builder,
        design: &Design,
        stage: &PipelineStage,
        now: Fetched,
    ) -> Self {
        self.successor = builder.mux(self.is_there, self.fetched.address, self.successor);
        let bits = [
            &mut self.is_there,
            &mut self.is_altered,
            &mut self.is_fetched_again,
        ];
        for field in self.fetched.fields_mut().into_iter().chain(bits) {
            *field = carried_into(builder, design, stage, *field);
        }
        self.stays = keeps(builder, design, stage);
        let is_nop = builder.is(design.node(stage.icode), design.isa.icode(Behaviour::Nop));
        let is_harmless = builder.or(self.is_there, is_nop);
        self.are_bubbles_nops = builder.and(self.are_bubbles_nops, is_harmless);
        let fetched_code = builder.slice(self.fetched.first_byte, 4, 4);
        let is_kept = builder.eq(design.node(stage.icode), fetched_code);
        let is_as_fetched = builder.and_not(is_kept, self.is_altered);
        let is_second_pop = builder.is(design.node(stage.icode), design.isa.second_pop());
        let ends_a_pop = builder.and_not(is_second_pop, self.is_fetched_again);
        let is_as_fetched = builder.any(&[is_as_fetched, is_nop, ends_a_pop]);
        self.are_codes_kept = builder.and(self.are_codes_kept, is_as_fetched);

        let is_same_address = builder.eq(now.address, self.fetched.address);
        let is_same_byte = builder.eq(now.first_byte, self.fetched.first_byte);
        let is_seen_now = builder.and_not(is_same_address, is_same_byte);
        let was_seen = Latch::new(builder, 1, 0);
        let is_overwritten = builder.or(was_seen.value, is_seen_now);
        let arriving = builder.and_not(self.is_overwritten, design.node(stage.bubble));
        let next = builder.mux(self.stays, is_overwritten, arriving);
        builder.drive(was_seen.id, next);
        Self {
            is_overwritten,
            ..self
        }
    }
}
