//! The duties of one cycle, each as a node that is set while it is kept.

use super::accesses::{DataPort, Pending};
use super::latch::Latch;
use super::recall::Recall;
use super::slots::{Slot, as_at_first_step};
use super::specification::{Before, FlagBits, Specification, Step};
use crate::datapath::Design;
use crate::isa::{Flags, STACK_POINTER, Status};
use crate::netlist::{Builder, NodeId};
use crate::verify::repertoire::Repertoire;

pub struct Checks<'a> {
    specification: Specification<'a>,
    design: &'a Design,
    slot: Slot,
    pub step: Step,
    pub port: DataPort,
    /// What the port has done for the completing instruction.
    done: DataPort,
    pending: Option<Pending>,
    flags: Latch,
    /// Set while an instruction has done some of its steps, but not the last.
    is_midway: NodeId,
    /// Set when an instruction's last step completes, or ends the run.
    pub is_final: NodeId,
    /// As `is_final`, where the run goes on.
    takes_effect: NodeId,
    stop: NodeId,
}

impl<'a> Checks<'a> {
    pub fn new(
        mut specification: Specification<'a>,
        design: &'a Design,
        slot: Slot,
        in_steps: bool,
    ) -> Self {
        let builder = &mut *specification.builder;
        let bits = design.word.bits();
        let port = DataPort::of(builder, design);
        let pending = design
            .ports
            .pipeline
            .as_ref()
            .map(|_| Pending::new(builder, bits));
        let done = pending.map_or(port, Pending::accesses);
        let flags = Latch::new(builder, 3, Flags::INITIAL.0.into());
        let midway = Latch::new(builder, 1, 0);
        let is_midway = if in_steps {
            midway.value
        } else {
            builder.constant(0)
        };
        let mut register = |builder: &mut Builder, id: NodeId| {
            let value = builder.read(design.ports.register_file.id, id, bits);
            as_at_first_step(builder, is_midway, value)
        };
        let mut before = Before {
            flags: FlagBits::unpack(builder, flags.value),
            register: &mut register,
            loaded: done.loaded,
        };
        specification.recall = design
            .ports
            .book
            .map(|book| Recall::new(design, book, in_steps.then_some(is_midway)));
        let step = specification.execute(slot.fetched, &mut before);

        // A jump to itself is fetched again too, and has ended all the same.
        let builder = &mut *specification.builder;
        let stop = design.ports.stop;
        let may_be_a_loop = builder.and_not(step.steers, slot.is_altered);
        let has_more = builder.and_not(slot.is_fetched_again, may_be_a_loop);
        let has_more = if in_steps {
            builder.and_not(has_more, stop)
        } else {
            builder.constant(0)
        };
        midway.load_when(builder, slot.is_there, has_more);
        let is_final = builder.and_not(slot.is_there, has_more);
        let takes_effect = builder.and_not(is_final, stop);
        Self {
            specification,
            design,
            slot,
            step,
            port,
            done,
            pending,
            flags,
            is_midway,
            is_final,
            takes_effect,
            stop,
        }
    }

    /// The duty, and the assumption. Nothing is assumed of an instruction that is out of order.
    pub fn order(&mut self, repertoire: &Repertoire) -> (NodeId, NodeId) {
        let fetched = self.slot.fetched;
        let is_covered = self.specification.is_covered(fetched, repertoire);
        let builder = &mut *self.specification.builder;
        let next = builder.mux(self.is_final, self.step.next, fetched.address);
        // These are one address, in the forms in which a design may have it.
        let passed_through = self
            .specification
            .recall
            .as_mut()
            .map(|recall| recall.as_passed_through(builder, next));
        let mut matches = Vec::new();
        for form in [next].into_iter().chain(passed_through) {
            let due = Latch::new(builder, self.design.word.bits(), 0);
            due.load_when(builder, self.slot.is_there, form);
            matches.push(builder.eq(fetched.address, due.value));
        }
        let is_in_order = builder.any(&matches);

        // No instruction is overwritten, so each of its steps has fetched the same bytes.
        let mut conditions = vec![is_covered];
        for part in [fetched.first_byte, fetched.register_byte] {
            let first = as_at_first_step(builder, self.is_midway, part);
            conditions.push(builder.eq(first, part));
        }
        let is_fair = builder.all(&conditions);
        let is_executed = builder.and(self.slot.is_there, is_in_order);
        (
            builder.implies(self.slot.is_there, is_in_order),
            builder.implies(is_executed, is_fair),
        )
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
        let builder = &mut *self.specification.builder;
        self.flags
            .load_when(builder, self.takes_effect, self.slot.flags_after);
        let due = self.step.flags.pack(builder);
        let is_right = builder.eq(self.slot.flags_after, due);
        let is_untouched = builder.eq(
            self.design.node(self.design.ports.flags.value),
            self.flags.value,
        );
        let duties = [
            builder.implies(self.takes_effect, is_right),
            builder.implies(self.stop, is_untouched),
        ];
        builder.all(&duties)
    }

    pub fn memory(&mut self) -> NodeId {
        let builder = &mut *self.specification.builder;
        let step = &self.step;
        let done = self.done;
        let mut parts = vec![
            builder.not(step.is_beyond_us),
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
        let otherwise = match self.pending {
            Some(pending) => {
                let waited = Latch::new(builder, 1, 0);
                builder.drive(waited.id, self.slot.memory_stage_waits);
                let may_wait = builder.and_not(waited.value, self.stop);
                pending.record(builder, self.port, self.takes_effect, may_wait)
            }
            None => {
                let may_store = builder.or(self.takes_effect, self.stop);
                builder.implies(self.port.store.happens, may_store)
            }
        };
        builder.and(of_the_instruction, otherwise)
    }

    /// It is about one register, which is an input, and so about all.
    pub fn registers(&mut self) -> NodeId {
        let builder = &mut *self.specification.builder;
        let file = self.design.ports.register_file.id;
        let register = builder.input(4);
        let is_absent = builder.at_least(register, self.design.netlist.memories[file].size);
        let now = builder.read(file, register, self.design.word.bits());
        let mut after = now;
        for port in &self.design.netlist.memories[file].writes {
            let is_it = builder.eq(port.address, register);
            let is_written = builder.and(port.enable, is_it);
            after = builder.mux(is_written, port.data, after);
        }
        // The writes of the cycle that ends the run are lost.
        let actual = builder.mux(self.stop, now, after);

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
        builder.any(&[is_right, is_absent, is_between_steps, is_half_popped])
    }
}
