//! A circuit beside the design that says, in each cycle, whether the design is doing its duties.
//!
//! If they all hold in every cycle, the run is the ISA's. The monitor keeps the address and the
//! flags that the last completed instruction left. The registers are the design's own, since they
//! are checked after each instruction. Memory is the ISA's, but for one pending store.
//!
//! What it takes to be a completing instruction is only a guess, from the stall and bubble signals.
//! A wrong guess breaks a duty, and so can lose a proof but never make one.

use super::recall::Recall;
use super::slots::{Slot, as_at_first_step, completing_slot};
use super::specification::{Access, Before, Fetched, FlagBits, Specification, Step};
use crate::datapath::Design;
use crate::isa::{Flags, STACK_POINTER, Status};
use crate::netlist::{BlockKind, Builder, Netlist, NodeId, RegisterId};
use crate::verify::coverage::{ArmPlace, firing};
use crate::verify::repertoire::Repertoire;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Duty {
    /// A completing instruction is at the address that the last one leads to.
    Order,
    /// The run ends exactly when the ISA's does, and with its status.
    Status,
    Flags,
    /// An instruction loads and stores what it should, and nothing else stores.
    Memory,
    Registers,
    /// Instructions keep completing.
    Progress,
}

impl Duty {
    /// Progress is last, and the others are matters of one cycle.
    pub const ALL: [Self; 6] = [
        Self::Order,
        Self::Memory,
        Self::Status,
        Self::Flags,
        Self::Registers,
        Self::Progress,
    ];
    pub const OF_ONE_CYCLE: &[Self] = Self::ALL.split_at(5).0;
}

/// The design and its monitor, simplified. Every node here is one of this netlist's.
pub struct Monitor {
    pub netlist: Netlist,

    /// All but progress, which is no matter of one cycle.
    pub duties: Vec<(Duty, NodeId)>,
    /// Set unless the program does what a proof does not cover.
    pub assumption: NodeId,
    pub completes: NodeId,
    pub stop: NodeId,
    /// For each arm that was asked about, whether it fires.
    pub arms: Vec<NodeId>,
    pub bus: Bus,
}

/// What passes to and from memory in a cycle. A counterexample's program is read off it.
pub struct Bus {
    pub fetched: Fetched,
    pub length: NodeId,
    pub is_covered: NodeId,
    pub load: Access,
    pub loaded: NodeId,
    pub store: Access,
    pub stored: NodeId,
    /// Those that the completing instruction should have made.
    pub due: Vec<Access>,
}

impl Monitor {
    /// `in_steps` lets an instruction complete in several steps, each fetched from its address.
    pub fn new(
        design: &Design,
        repertoire: &Repertoire,
        arms: &[ArmPlace],
        in_steps: bool,
    ) -> Self {
        let mut builder = Builder::extending(design.netlist.clone(), "monitor", BlockKind::Probe);
        let mut specification = Specification {
            builder: &mut builder,
            isa: &design.isa,
            memory_size: design.memory_size as u64,
            recall: None,
        };
        let fetched = specification.fetch(
            design.ports.memory.id,
            design.node(design.ports.fetch.address),
        );
        let length = specification.length(fetched.first_byte);
        let is_covered = specification.is_covered(fetched, repertoire);

        let slot = completing_slot(specification.builder, design, fetched);
        let mut checks = Checks::new(specification, design, slot, in_steps);

        let (order, assumption) = checks.order(repertoire);
        let duties = [
            (Duty::Order, order),
            (Duty::Status, checks.status()),
            (Duty::Memory, checks.memory()),
            (Duty::Flags, checks.flags()),
            (Duty::Registers, checks.registers()),
        ];
        let Checks {
            port,
            step,
            is_final,
            ..
        } = checks;
        let due = step.loads.iter().chain([&step.store]);
        let due = due
            .map(|access| Access {
                happens: builder.and(slot.is_there, access.happens),
                ..*access
            })
            .collect();
        let mut monitor = Self {
            netlist: Netlist::default(),

            duties: duties.into(),
            assumption,
            completes: is_final,
            stop: design.ports.stop,
            arms: firing(&mut builder, design, arms),
            bus: Bus {
                fetched,
                length,
                is_covered,
                load: port.load,
                loaded: port.loaded,
                store: port.store,
                stored: port.stored,
                due,
            },
        };
        monitor.simplify(design, builder);
        monitor
    }

    fn nodes_mut(&mut self) -> Vec<&mut NodeId> {
        let Bus {
            fetched,
            length,
            is_covered,
            load,
            loaded,
            store,
            stored,
            due,
        } = &mut self.bus;
        let mut nodes = vec![
            &mut self.assumption,
            &mut self.completes,
            &mut self.stop,
            length,
            is_covered,
            loaded,
            stored,
        ];
        nodes.extend(fetched.fields_mut());
        for access in due.iter_mut().chain([load, store]) {
            nodes.extend([&mut access.happens, &mut access.address]);
        }
        nodes.extend(self.duties.iter_mut().map(|(_, node)| node));
        nodes.extend(&mut self.arms);
        nodes
    }

    fn simplify(&mut self, design: &Design, builder: Builder) {
        let mut netlist = builder.finish().expect("the monitor only reads the design");
        // With the design first, its results are the origins that the monitor's are matched to.
        let added = (design.netlist.nodes.len()..netlist.nodes.len()).map(NodeId::new);
        netlist.order = design.netlist.order.iter().copied().chain(added).collect();
        let roots: Vec<NodeId> = self.nodes_mut().into_iter().map(|node| *node).collect();
        let simplified = netlist.simplify(&roots);
        for node in self.nodes_mut() {
            *node = simplified.node(*node).expect("simplifying keeps its roots");
        }
        self.netlist = simplified.netlist;
    }
}

/// A register of the monitor's, whose input comes later.
#[derive(Clone, Copy)]
struct Latch {
    id: RegisterId,
    value: NodeId,
}

impl Latch {
    fn new(builder: &mut Builder, width: u32, initial: u64) -> Self {
        let (id, value) = builder.register("monitor", width, initial);
        Self { id, value }
    }

    fn load_when(self, builder: &mut Builder, enable: NodeId, input: NodeId) {
        let next = builder.mux(enable, input, self.value);
        builder.drive(self.id, next);
    }
}

/// What the data memory does in this cycle.
#[derive(Clone, Copy)]
struct DataPort {
    load: Access,
    loaded: NodeId,
    store: Access,
    stored: NodeId,
}

impl DataPort {
    fn of(builder: &mut Builder, design: &Design) -> Self {
        let ports = design.ports.memory;
        let address = design.node(ports.address);
        let limit = design.netlist.memories[ports.id].address_limit(design.word.bits());
        let is_outside = builder.at_least(address, limit);
        let mut access = |enable| Access {
            happens: builder.and_not(design.node(enable), is_outside),
            address,
        };
        Self {
            load: access(ports.read),
            store: access(ports.write),
            loaded: builder.read(ports.id, address, design.word.bits()),
            stored: design.node(ports.data),
        }
    }

    /// Its accesses since the last instruction completed, as latches.
    fn remembered(builder: &mut Builder, bits: u32) -> [Latch; 6] {
        [1, bits, bits, 1, bits, bits].map(|width| Latch::new(builder, width, 0))
    }
}

struct Checks<'a> {
    specification: Specification<'a>,
    design: &'a Design,
    slot: Slot,
    step: Step,
    port: DataPort,
    /// What the port has done for the completing instruction.
    done: DataPort,
    remembered: Option<[Latch; 6]>,
    flags: Latch,
    /// Set while an instruction has done some of its steps, but not the last.
    is_midway: NodeId,
    /// Set when an instruction's last step completes, or ends the run.
    is_final: NodeId,
    /// As `is_final`, where the run goes on.
    takes_effect: NodeId,
    stop: NodeId,
}

impl<'a> Checks<'a> {
    fn new(
        mut specification: Specification<'a>,
        design: &'a Design,
        slot: Slot,
        in_steps: bool,
    ) -> Self {
        let builder = &mut *specification.builder;
        let bits = design.word.bits();
        let port = DataPort::of(builder, design);
        let remembered = design
            .ports
            .pipeline
            .as_ref()
            .map(|_| DataPort::remembered(builder, bits));
        let done = match remembered.map(|latches| latches.map(|latch| latch.value)) {
            None => port,
            Some([loads, load_address, loaded, stores, store_address, stored]) => DataPort {
                load: Access {
                    happens: loads,
                    address: load_address,
                },
                loaded,
                store: Access {
                    happens: stores,
                    address: store_address,
                },
                stored,
            },
        };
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
        specification.recall = Some(Recall::new(design, in_steps.then_some(is_midway)));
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
            remembered,
            flags,
            is_midway,
            is_final,
            takes_effect,
            stop,
        }
    }

    /// The duty, and the assumption. Nothing is assumed of an instruction that is out of order.
    fn order(&mut self, repertoire: &Repertoire) -> (NodeId, NodeId) {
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

    fn status(&mut self) -> NodeId {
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

    fn flags(&mut self) -> NodeId {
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

    fn memory(&mut self) -> NodeId {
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
        let otherwise = match self.remembered {
            Some(latches) => self.remember_accesses(latches),
            None => {
                let may_store = builder.or(self.takes_effect, self.stop);
                builder.implies(self.port.store.happens, may_store)
            }
        };
        self.specification
            .builder
            .and(of_the_instruction, otherwise)
    }

    /// Drives the latches of a pipeline's accesses, and gives the duty that keeps them true.
    fn remember_accesses(&mut self, latches: [Latch; 6]) -> NodeId {
        let [loads, load_address, loaded, stores, store_address, stored] = latches;
        let builder = &mut *self.specification.builder;
        let port = self.port;
        // While a store is pending, memory is not yet the ISA's, so a load tells nothing.
        let stays_pending = builder.and_not(stores.value, self.takes_effect);
        let sees_true_memory = builder.and_not(port.load.happens, stays_pending);
        load_address.load_when(builder, sees_true_memory, port.load.address);
        loaded.load_when(builder, sees_true_memory, port.loaded);
        let is_still_true = builder.and_not(loads.value, self.takes_effect);
        let has_load = builder.or(sees_true_memory, is_still_true);
        builder.drive(loads.id, has_load);

        store_address.load_when(builder, port.store.happens, port.store.address);
        stored.load_when(builder, port.store.happens, port.stored);
        let has_store = builder.or(port.store.happens, stays_pending);
        builder.drive(stores.id, has_store);

        // A store stays pending only while its instruction waits, and then it may only be repeated.
        let waited = Latch::new(builder, 1, 0);
        builder.drive(waited.id, self.slot.memory_stage_waits);
        let is_repetition = [
            builder.eq(port.store.address, store_address.value),
            builder.eq(port.stored, stored.value),
        ];
        let is_repetition = builder.all(&is_repetition);
        let is_harmless = builder.implies(port.store.happens, is_repetition);
        let goes_on = builder.not(self.stop);
        let may_stay = builder.all(&[waited.value, is_harmless, goes_on]);
        builder.implies(stays_pending, may_stay)
    }

    /// It is about one register, which is an input, and so about all.
    fn registers(&mut self) -> NodeId {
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
