//! Gives each new bubble its tag.

use std::cmp::Ordering;

use super::{CAUSE_BITS, Cause};
use crate::datapath::{CacheSide, Design, Pipeline};
use crate::isa::{Behaviour, NO_REGISTER};
use crate::netlist::{BinaryOp, Builder, NodeId, bits_needed};
use crate::trace::occupancy::carry;

/// `tag` with `cause`, unless it is a bubble's and has one already.
pub fn with_cause(builder: &mut Builder, tag: NodeId, cause: Cause) -> NodeId {
    let old = builder.slice(tag, 0, CAUSE_BITS);
    let is_bubble = builder.nonzero(old);
    let cause = builder.constant(cause.code());
    let charged = builder.or(tag, cause);
    builder.mux(is_bubble, tag, charged)
}

pub struct Tagger<'a> {
    builder: &'a mut Builder,
    design: &'a Design,
    pipeline: &'a Pipeline,
    tags: Vec<NodeId>,
}

impl<'a> Tagger<'a> {
    pub fn tag_stages(
        builder: &'a mut Builder,
        design: &'a Design,
        pipeline: &'a Pipeline,
        addresses: u64,
    ) -> Vec<NodeId> {
        let width = bits_needed(addresses) + CAUSE_BITS;
        let held = &pipeline.stages[1..];
        let (registers, mut tags): (Vec<_>, Vec<_>) = held
            .iter()
            .map(|stage| {
                builder.register(&format!("{}_tag", stage.letter), width, Cause::Fill.code())
            })
            .unzip();

        let address = design.node(design.ports.fetch.address);
        let is_far = builder.at_least(address, addresses);
        let past_cause = builder.constant(CAUSE_BITS.into());
        let near = builder.binary(BinaryOp::Shl, address, past_cause, width);
        let fetched = builder.mux_constant(is_far, addresses << CAUSE_BITS, near);
        tags.insert(0, fetched);

        let mut tagger = Self {
            builder,
            design,
            pipeline,
            tags,
        };
        let decode_is_bubble = tagger.has_cause(pipeline.decode);
        let cancelled = tagger.cancelled(decode_is_bubble);
        let waiting = tagger.waiting(decode_is_bubble);
        let decode_stalls = design.node(pipeline.stages[pipeline.decode].stall);
        let ahead_of_decode = tagger.builder.mux(decode_stalls, waiting, cancelled);
        for (behind, (stage, register)) in held.iter().zip(registers).enumerate() {
            let mut for_bubble = match behind.cmp(&pipeline.decode) {
                Ordering::Less => cancelled,
                Ordering::Equal => ahead_of_decode,
                Ordering::Greater => tagger.behind_slow_stage(behind, cancelled),
            };
            if behind == 0 {
                for_bubble = tagger.behind_fetch(for_bubble);
            }
            let tag = tagger.tags[behind];
            carry(tagger.builder, design, stage, register, tag, for_bubble);
        }
        tagger.tags
    }

    /// The tag of a bubble that goes ahead of `stage`, if that keeps its instruction.
    fn behind_slow_stage(&mut self, stage: usize, otherwise: NodeId) -> NodeId {
        let design = self.design;
        let mut own = with_cause(self.builder, self.tags[stage], Cause::SlowUnit);
        if stage == self.pipeline.memory
            && let Some(busy) = design.ports.memory.busy
        {
            let missed = with_cause(self.builder, self.tags[stage], Cause::DataMiss);
            own = self.builder.mux(design.node(busy), missed, own);
        }
        let stalls = design.node(self.pipeline.stages[stage].stall);
        self.builder.mux(stalls, own, otherwise)
    }

    /// A miss in fetch costs nothing while the fetched instruction would be thrown away.
    fn behind_fetch(&mut self, otherwise: NodeId) -> NodeId {
        let Some(cache) = self.design.ports.cache(CacheSide::Instruction) else {
            return otherwise;
        };
        let Pipeline { decode, memory, .. } = *self.pipeline;
        let mut wasted =
            Vec::from_iter((decode..=memory).map(|stage| self.holds(stage, Behaviour::Return)));
        wasted.push(self.mispredicts());
        let is_wasted = self.builder.any(&wasted);
        let is_missed = self
            .builder
            .and_not(self.design.node(cache.busy), is_wasted);
        let missed = self.charged_to(0, Cause::InstructionMiss);
        self.builder.mux(is_missed, missed, otherwise)
    }

    fn mispredicts(&mut self) -> NodeId {
        let pipeline = self.pipeline;
        let jumps = self.holds(pipeline.execute, Behaviour::Jump);
        let bubbles = self.design.node(pipeline.stages[pipeline.execute].bubble);
        let stalls = self.design.node(pipeline.stages[pipeline.decode].stall);
        let cancels = self.builder.and_not(bubbles, stalls);
        self.builder.and(jumps, cancels)
    }

    fn has_cause(&mut self, stage: usize) -> NodeId {
        let cause = self.builder.slice(self.tags[stage], 0, CAUSE_BITS);
        self.builder.nonzero(cause)
    }

    fn holds(&mut self, stage: usize, behaviour: Behaviour) -> NodeId {
        let icode = self.design.node(self.pipeline.stages[stage].icode);
        self.builder.is(icode, self.design.isa.icode(behaviour))
    }

    fn charged_to(&mut self, stage: usize, cause: Cause) -> NodeId {
        let cause = self.builder.constant(cause.code());
        self.builder.or(self.tags[stage], cause)
    }

    /// The tag of a bubble that decode's occupant causes: `cause` if `condition` is set, else
    /// `otherwise`. One behind a bubble has the same tag, which is how those after a ret get theirs.
    fn charged_to_decode(
        &mut self,
        is_bubble: NodeId,
        condition: NodeId,
        cause: Cause,
        otherwise: Cause,
    ) -> NodeId {
        let otherwise = self.builder.constant(otherwise.code());
        let own = self
            .builder
            .mux_constant(condition, cause.code(), otherwise);
        let added = self.builder.mux_constant(is_bubble, 0, own);
        self.builder.or(self.tags[self.pipeline.decode], added)
    }

    /// The tag of a bubble that takes an instruction's place.
    fn cancelled(&mut self, decode_is_bubble: NodeId) -> NodeId {
        let Pipeline { decode, memory, .. } = *self.pipeline;
        let design = self.design;
        let mut by_decode = if decode == 0 {
            self.waiting(decode_is_bubble)
        } else {
            let returns = self.holds(decode, Behaviour::Return);
            self.charged_to_decode(decode_is_bubble, returns, Cause::Return, Cause::Other)
        };
        // Only if decode is just ahead of fetch do the bubbles behind a ret all get its tag so.
        if decode != 1 {
            for stage in (1..=memory).rev() {
                let returns = self.holds(stage, Behaviour::Return);
                let by_return = self.charged_to(stage, Cause::Return);
                by_decode = self.builder.mux(returns, by_return, by_decode);
            }
        }

        let mispredicts = self.mispredicts();
        let by_jump = self.charged_to(self.pipeline.execute, Cause::Mispredict);
        let by_jump_or_decode = self.builder.mux(mispredicts, by_jump, by_decode);

        let memory_returns = self.holds(memory, Behaviour::Return);
        let memory_bubbles = design.node(self.pipeline.stages[memory].bubble);
        let returns_elsewhere = self.builder.and(memory_returns, memory_bubbles);
        let by_return = self.charged_to(memory, Cause::Return);
        self.builder
            .mux(returns_elsewhere, by_return, by_jump_or_decode)
    }

    /// The tag of a bubble that goes ahead while decode waits.
    fn waiting(&mut self, decode_is_bubble: NodeId) -> NodeId {
        let design = self.design;
        let loaded = design.node(self.pipeline.pending_load);
        let ports = &design.ports.register_file;
        let is_a = self.builder.eq(loaded, design.node(ports.source_a));
        let is_b = self.builder.eq(loaded, design.node(ports.source_b));
        let is_operand = self.builder.or(is_a, is_b);
        let no_load = self.builder.is(loaded, NO_REGISTER.into());
        let awaits_load = self.builder.and_not(is_operand, no_load);
        self.charged_to_decode(
            decode_is_bubble,
            awaits_load,
            Cause::LoadUse,
            Cause::DataHazard,
        )
    }
}
