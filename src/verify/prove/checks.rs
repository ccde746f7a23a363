//! The duties of one cycle, each as a node that is set while it is kept.

use super::accesses::{Accesses, Ledger};
use super::habits::Habits;
use super::latch::Latch;
use super::monitor::Completing;
use super::recall::Recall;
use super::slots::{Slot, as_at_first_step, lasting_to_last_stage, to_last_stage};
use super::specification::{Before, FlagBits, Specification, Step};
use crate::datapath::Design;
use crate::isa::{Flags, STACK_POINTER, Status};
use crate::netlist::{Builder, NodeId};
use crate::verify::repertoire::Repertoire;

pub struct Checks<'a> {
    specification: Specification<'a>,
    design: &'a Design,
    habits: &'a Habits,
    slot: Slot,
    pub step: Step,
    port: Accesses,
    ledger: Ledger,
    /// As the last instruction left them.
    flags: Latch,
    /// Set while an instruction has done some of its steps, but not the last. A step is a cycle in
    /// the last stage.
    is_midway: NodeId,
    /// Set when an instruction's last step completes, or ends the run.
    pub is_final: NodeId,
    /// As `is_final`, where the run goes on.
    takes_effect: NodeId,
    stop: NodeId,
    /// For each register that it reads, whether that is the one that was noted at its first step.
    steady_sources: Vec<NodeId>,
}

impl<'a> Checks<'a> {
    pub fn new(
        mut specification: Specification<'a>,
        design: &'a Design,
        habits: &'a Habits,
        slot: Slot,
        port: Accesses,
    ) -> Self {
        let builder = &mut *specification.builder;
        let ledger = Ledger::new(builder, design, port, habits.refetches);
        let flags = Latch::new(builder, 3, Flags::INITIAL.0.into());
        let midway = Latch::new(builder, 1, 0);
        let is_midway = only_if(builder, habits.refetches || habits.lingers(), midway.value);
        let mut steady_sources = Vec::new();
        let mut register = |builder: &mut Builder, id: NodeId| {
            let first_id = as_at_first_step(builder, is_midway, id);
            steady_sources.push(builder.eq(first_id, id));
            let value = builder.read(design.ports.register_file.id, id, design.word.bits());
            as_at_first_step(builder, is_midway, value)
        };
        let mut before = Before {
            flags: FlagBits::unpack(builder, flags.value),
            register: &mut register,
            loaded: ledger.done.loaded,
        };
        specification.recall = (design.ports.book)
            .map(|book| Recall::new(design, book, habits.refetches.then_some(is_midway)));
        let step = specification.execute(slot.fetched, &mut before);

        // A jump to itself is fetched again too, and has ended all the same.
        let builder = &mut *specification.builder;
        let stop = design.ports.stop;
        let may_be_a_loop = builder.and_not(step.steers, slot.is_altered);
        let comes_again = builder.and_not(slot.is_fetched_again, may_be_a_loop);
        let comes_again = only_if(builder, habits.refetches, comes_again);
        let stays = only_if(builder, habits.lingers(), slot.stays);
        let has_more = builder.or(comes_again, stays);
        let has_more = builder.and_not(has_more, stop);
        // There may be bubbles between the steps of an instruction that is fetched again.
        let goes_on = only_if(builder, habits.refetches, is_midway);
        let goes_on = builder.mux(slot.is_there, has_more, goes_on);
        builder.drive(midway.id, goes_on);
        let departs = builder.and_not(slot.is_there, slot.stays);
        ledger.pass_on(builder, departs, has_more);
        let is_final = builder.and_not(slot.is_there, has_more);
        let takes_effect = builder.and_not(is_final, stop);
        Self {
            specification,
            design,
            habits,
            slot,
            step,
            port,
            ledger,
            flags,
            is_midway,
            is_final,
            takes_effect,
            stop,
            steady_sources,
        }
    }

    /// Whether the instruction in the last stage is at the address that the last one leads to. And,
    /// for a prompt design, whether the one behind it is at the address that it leads to.
    fn addresses(&mut self) -> [NodeId; 2] {
        let Slot {
            is_there, fetched, ..
        } = self.slot;
        let builder = &mut *self.specification.builder;
        let next = builder.mux(self.is_final, self.step.next, fetched.address);
        // These are one address, in the forms in which a design may have it.
        let recall = self.specification.recall.as_mut();
        let passed_through = recall.map(|recall| recall.as_passed_through(builder, next));
        let forms = [next].into_iter().chain(passed_through);
        let mut matches = Vec::new();
        if !self.habits.is_prompt {
            for form in forms {
                let due = Latch::new(builder, self.design.word.bits(), 0);
                due.load_when(builder, is_there, form);
                matches.push(builder.eq(fetched.address, due.value));
            }
            return [builder.any(&matches), builder.constant(1)];
        }

        let due = Latch::new(builder, self.design.word.bits(), 0);
        let stays = builder.and(is_there, self.slot.stays);
        let upcoming = builder.mux(stays, fetched.address, self.slot.successor);
        builder.drive(due.id, upcoming);
        for form in forms {
            let wanted = builder.mux(is_there, form, due.value);
            matches.push(builder.eq(upcoming, wanted));
        }
        matches.push(self.stop);
        let is_followed_rightly = builder.any(&matches);
        [
            builder.eq(fetched.address, due.value),
            builder.and(self.slot.are_bubbles_nops, is_followed_rightly),
        ]
    }

    /// The duty, and the assumption. Nothing is assumed of an instruction that is out of order.
    pub fn order(&mut self, repertoire: &Repertoire) -> (NodeId, NodeId) {
        let [is_in_order, is_followed_rightly] = self.addresses();
        let is_fair = self.is_fair(repertoire);
        let builder = &mut *self.specification.builder;
        let is_executed = builder.and(self.slot.is_there, is_in_order);
        let mut assumptions = vec![builder.implies(is_executed, is_fair)];
        if !self.design.ports.flags.are_judged {
            // No result is both zero and negative, and a design's own conditions may rely on that.
            let flags = FlagBits::unpack(builder, self.flags.value);
            let is_both = builder.and(flags.zero, flags.sign);
            assumptions.push(builder.not(is_both));
        }
        let duty = builder.implies(self.slot.is_there, is_in_order);
        (
            builder.and(duty, is_followed_rightly),
            builder.all(&assumptions),
        )
    }

    /// Whether a proof speaks of programs that execute the instruction in the last stage.
    fn is_fair(&mut self, repertoire: &Repertoire) -> NodeId {
        let fetched = self.slot.fetched;
        let is_covered = self.specification.is_covered(fetched, repertoire);
        let builder = &mut *self.specification.builder;
        let is_left_out = self.step.is_left_out(builder, &repertoire.left_out);
        let ends_unfairly = builder.and(self.is_final, is_left_out);
        let mut conditions = vec![is_covered, builder.not(ends_unfairly)];

        // No instruction is overwritten, so each of its steps has fetched the same bytes.
        for part in [fetched.first_byte, fetched.register_byte] {
            let first = as_at_first_step(builder, self.is_midway, part);
            conditions.push(builder.eq(first, part));
        }
        // A design may keep later instructions from storing by fetching a `halt` over and over.
        // Only an earlier instruction could rightly change that byte, and that is left out. A
        // later one that does is still caught, since a fetch may give anything, the old byte too.
        if self.design.ports.book.is_none() {
            let goes_on = builder.is(self.step.status, Status::AOK.0);
            let is_overwritten = builder.and(self.is_final, self.slot.is_overwritten);
            conditions.push(builder.implies(is_overwritten, goes_on));
        }
        builder.all(&conditions)
    }

    /// It must come after [`Checks::flags`].
    pub fn completing(&mut self) -> Completing {
        let [first_byte, register_byte] = self.specification.first_bytes(self.slot.fetched);
        let builder = &mut *self.specification.builder;
        let goes_on = builder.is(self.step.status, Status::AOK.0);
        let next = builder.case(&[(goes_on, self.step.next)]);
        [
            first_byte,
            register_byte,
            self.step.status,
            next,
            builder.next_value(self.flags.id),
        ]
    }

    /// That decode gave the multiplier the right operands, where its product is taken on trust.
    fn has_its_factors(&mut self) -> NodeId {
        let design = self.design;
        let builder = &mut *self.specification.builder;
        let ports = design.ports.pipeline.iter().flat_map(|it| &it.operands);
        let given =
            Vec::from_iter(ports.map(|port| {
                to_last_stage(builder, design, design.node(port.value), |_| port.stage)
            }));
        let mut conditions = Vec::new();
        for &(is_used, factor) in &self.step.factors {
            let ways = Vec::from_iter(given.iter().map(|&value| builder.eq(value, factor)));
            let is_given = builder.any(&ways);
            conditions.push(builder.implies(is_used, is_given));
        }
        builder.all(&conditions)
    }

    /// That decode gave the completing instruction its operands, and that its result is being
    /// written. Every duty rests on these, which are so shown only once.
    pub fn hints(&mut self) -> Vec<NodeId> {
        let design = self.design;
        let Some(pipeline) = &design.ports.pipeline else {
            return Vec::new();
        };
        let builder = &mut *self.specification.builder;
        let mut claims = Vec::new();
        for (due, port) in self.step.operands.into_iter().zip(&pipeline.operands) {
            let given = to_last_stage(builder, design, design.node(port.value), |_| port.stage);
            claims.push((due, given));
        }
        let written = design.ports.register_file.result_write.value;
        claims.push((self.step.result, design.node(written)));

        let mut of_words = Vec::new();
        let mut of_signs = Vec::new();
        for ((is_used, due), actual) in claims {
            let matters = builder.and(self.takes_effect, is_used);
            let is_right = builder.eq(actual, due);
            of_words.push(builder.implies(matters, is_right));
            // A design that works out its own flags does so from the signs.
            if !design.ports.flags.are_judged {
                let [actual, due] = [actual, due].map(|it| builder.sign(it, design.word.bits()));
                let is_right = builder.eq(actual, due);
                of_signs.push(builder.implies(matters, is_right));
            }
        }
        [of_words, of_signs].concat()
    }

    pub fn status(&mut self) -> NodeId {
        let builder = &mut *self.specification.builder;
        let goes_on = builder.is(self.step.status, Status::AOK.0);
        let is_the_same = builder.eq(self.design.node(self.design.ports.status), self.step.status);
        let ends_too = builder.and_not(self.is_final, goes_on);
        let ends_rightly = builder.and(ends_too, is_the_same);
        let duties = [
            builder.implies(self.stop, ends_rightly),
            builder.implies(self.takes_effect, goes_on),
        ];
        builder.all(&duties)
    }

    pub fn flags(&mut self) -> NodeId {
        let design = self.design;
        let builder = &mut *self.specification.builder;
        let before = FlagBits::unpack(builder, self.flags.value);
        let due = FlagBits::choose(builder, self.slot.is_there, self.step.flags, before);
        let is_bubble = builder.not(self.slot.is_there);
        let is_bubble = only_if(builder, self.habits.is_prompt, is_bubble);
        let is_checked = builder.or(self.takes_effect, is_bubble);

        let Some(book) = design.ports.book else {
            let packed = self.step.flags.pack(builder);
            self.flags.load_when(builder, self.takes_effect, packed);
            let mut agreements = Vec::new();
            for holder in &self.habits.flag_holders {
                let [left, due] = [holder.left(builder, design), holder.due(builder, due)];
                agreements.push(builder.eq(left, due));
            }
            let all_agree = builder.all(&agreements);
            return builder.implies(is_checked, all_agree);
        };
        let now = design.node(design.ports.flags.value);
        let next = builder.mux(
            design.node(book.sets_flags),
            design.node(book.new_flags),
            now,
        );
        let execute = design.ports.pipeline.as_ref().map_or(0, |it| it.execute);
        let left = lasting_to_last_stage(builder, design, next, execute, Flags::INITIAL.0.into());
        self.flags.load_when(builder, self.takes_effect, left);
        let due = due.pack(builder);
        let is_right = builder.eq(left, due);
        let is_untouched = builder.eq(now, self.flags.value);
        let duties = [
            builder.implies(is_checked, is_right),
            builder.implies(self.stop, is_untouched),
        ];
        builder.all(&duties)
    }

    pub fn memory(&mut self) -> NodeId {
        let builder = &mut *self.specification.builder;
        let step = &self.step;
        let done = self.ledger.done;
        let mut parts = vec![
            builder.not(step.is_unsupported),
            builder.eq(step.store.happens, done.store.happens),
        ];
        let is_same_store = [
            builder.eq(step.store.address, done.store.address),
            builder.eq(step.stored, done.stored),
        ];
        let is_same_store = builder.all(&is_same_store);
        parts.push(builder.implies(step.store.happens, is_same_store));
        for load in &step.loads {
            let is_same_place = builder.eq(load.address, done.load.address);
            let was_made = builder.and(done.load.happens, is_same_place);
            parts.push(builder.implies(load.happens, was_made));
        }
        let is_right = builder.all(&parts);
        let of_the_instruction = builder.implies(self.takes_effect, is_right);
        let of_other_stores = self.other_stores();
        self.specification
            .builder
            .and(of_the_instruction, of_other_stores)
    }

    /// That every store comes to be checked once, and that none is left over when the run ends.
    fn other_stores(&mut self) -> NodeId {
        let builder = &mut *self.specification.builder;
        let counts_twice = builder.and(self.takes_effect, self.slot.stays);
        let has_owner = builder.and_not(self.slot.is_there, counts_twice);
        let going_on = [
            self.ledger.is_true(builder),
            builder.implies(self.ledger.last_stage_stores, has_owner),
        ];
        let going_on = builder.all(&going_on);

        let keeps_last_writes = self.design.ports.keeps_last_writes;
        let left_over = [
            self.ledger.has_open_store(builder),
            only_if(builder, keeps_last_writes, self.port.store.happens),
        ];
        let is_left_over = builder.any(&left_over);
        let at_the_end = builder.not(is_left_over);
        builder.mux(self.stop, at_the_end, going_on)
    }

    /// It is about one register, which is an input, and so about all.
    pub fn registers(&mut self) -> NodeId {
        let has_its_factors = self.has_its_factors();
        let builder = &mut *self.specification.builder;
        let file = self.design.ports.register_file.id;
        let register = builder.input(4);
        let is_absent = builder.at_least(register, self.design.netlist.memories[file].size);
        let now = builder.read(file, register, self.design.word.bits());
        let actual = after_this_cycle(builder, self.design, register, now);

        let mut due = as_at_first_step(builder, self.is_midway, now);
        for write in &self.step.writes {
            let is_it = builder.eq(write.register, register);
            let is_written = builder.all(&[self.takes_effect, write.happens, is_it]);
            due = builder.mux(is_written, write.value, due);
        }
        // As under `-t`, a pop that faults in its second step may have moved the stack pointer.
        let is_stack_pointer = builder.is(register, STACK_POINTER.into());
        let has_moved = builder.eq(actual, self.step.popped_pointer);
        let is_half_popped = builder.all(&[
            self.stop,
            self.is_midway,
            self.step.pops,
            is_stack_pointer,
            has_moved,
        ]);
        let has_begun = builder.or(self.is_midway, self.slot.is_there);
        let is_between_steps = builder.and_not(has_begun, self.is_final);
        let is_right = match &mut self.specification.recall {
            Some(recall) => recall.equal(builder, actual, due),
            None => builder.eq(actual, due),
        };
        let is_right = builder.any(&[is_right, is_absent, is_between_steps, is_half_popped]);
        let are_steady = builder.all(&self.steady_sources);
        let duties = [
            builder.implies(self.is_final, are_steady),
            builder.implies(self.takes_effect, has_its_factors),
            is_right,
        ];
        builder.all(&duties)
    }
}

/// What the register with this id holds once this cycle is over. `now` is what it holds.
pub fn after_this_cycle(
    builder: &mut Builder,
    design: &Design,
    register: NodeId,
    now: NodeId,
) -> NodeId {
    let ports = &design.ports;
    let mut after = now;
    for port in &design.netlist.memories[ports.register_file.id].writes {
        let is_it = builder.eq(port.address, register);
        let is_written = builder.and(port.enable, is_it);
        after = builder.mux(is_written, port.data, after);
    }
    let are_writes_lost = only_if(builder, !ports.keeps_last_writes, ports.stop);
    builder.mux(are_writes_lost, now, after)
}

/// `bit`, or 0 if it does not apply.
fn only_if(builder: &mut Builder, applies: bool, bit: NodeId) -> NodeId {
    if applies { bit } else { builder.constant(0) }
}
