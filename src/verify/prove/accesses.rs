//! What each instruction does with the data memory. In a pipeline that is before it completes, so
//! a record of it goes along with the instruction.

use super::latch::Latch;
use super::slots::keeps;
use super::specification::Access;
use crate::datapath::Design;
use crate::netlist::{Builder, NodeId, Op};

/// A load and a store, either of which may not happen.
#[derive(Clone, Copy)]
pub struct Accesses {
    pub load: Access,
    pub loaded: NodeId,
    pub store: Access,
    pub stored: NodeId,
}

impl Accesses {
    /// Those of this cycle.
    pub fn of_port(builder: &mut Builder, design: &Design) -> Self {
        let ports = design.ports.memory;
        let address = design.node(ports.address);
        let mut refusals = Vec::from_iter(ports.busy.map(|busy| design.node(busy)));
        if !ports.is_unbounded {
            let limit = design.netlist.memories[ports.id].address_limit(design.word.bits());
            refusals.push(builder.at_least(address, limit));
        }
        let is_refused = builder.any(&refusals);
        let mut access = |enable| Access {
            happens: builder.and_not(design.node(enable), is_refused),
            address,
        };
        Self {
            load: access(ports.read),
            store: access(ports.write),
            loaded: data_read(design),
            stored: design.node(ports.data),
        }
    }

    /// Spells out that the port reads the same word again, if its address stays and nothing is
    /// stored. A design that takes several cycles over an instruction may rely on it.
    pub fn make_reads_steady(self, builder: &mut Builder, design: &Design) {
        let bits = design.word.bits();
        let address = self.load.address;
        let [earlier_address, earlier_word] = [(); 2].map(|()| Latch::new(builder, bits, 0));
        let has_stored = Latch::new(builder, 1, 1);
        builder.drive(earlier_address.id, address);
        builder.drive(earlier_word.id, self.loaded);
        builder.drive(has_stored.id, self.store.happens);

        let is_same_address = builder.eq(address, earlier_address.value);
        let is_repeated = builder.and_not(is_same_address, has_stored.value);
        let afresh = builder.read(design.ports.memory.id, address, bits);
        let word = builder.mux(is_repeated, earlier_word.value, afresh);
        builder.connect(self.loaded, word);
    }

    fn fields(self) -> [NodeId; 6] {
        let Self {
            load,
            loaded,
            store,
            stored,
        } = self;
        [
            load.happens,
            load.address,
            loaded,
            store.happens,
            store.address,
            stored,
        ]
    }

    fn of_fields([loads, source, loaded, stores, target, stored]: [NodeId; 6]) -> Self {
        Self {
            load: Access {
                happens: loads,
                address: source,
            },
            loaded,
            store: Access {
                happens: stores,
                address: target,
            },
            stored,
        }
    }

    fn choose(builder: &mut Builder, select: NodeId, high: Self, low: Self) -> Self {
        let [high, low] = [high, low].map(Self::fields);
        Self::of_fields(std::array::from_fn(|at| {
            builder.mux(select, high[at], low[at])
        }))
    }

    fn unless(mut self, builder: &mut Builder, is_void: NodeId) -> Self {
        for access in [&mut self.load, &mut self.store] {
            access.happens = builder.and_not(access.happens, is_void);
        }
        self
    }

    /// These and then `later`, by one instruction. Adds the duty that a second store only repeats.
    fn then(self, builder: &mut Builder, later: Self, duties: &mut Vec<NodeId>) -> Self {
        let both_store = builder.and(self.store.happens, later.store.happens);
        let is_repetition = [
            builder.eq(self.store.address, later.store.address),
            builder.eq(self.stored, later.stored),
        ];
        let is_repetition = builder.all(&is_repetition);
        duties.push(builder.implies(both_store, is_repetition));

        // After its own store, memory is not what the instruction began with.
        let loads_again = builder.and_not(later.load.happens, self.store.happens);
        let of_load = Self::choose(builder, loads_again, later, self);
        let of_store = Self::choose(builder, later.store.happens, later, self);
        Self {
            load: of_load.load,
            loaded: of_load.loaded,
            ..of_store
        }
    }
}

/// The design's read of a word at the data port's address.
pub fn data_read(design: &Design) -> NodeId {
    let read = Op::Read {
        memory: design.ports.memory.id,
        address: design.node(design.ports.memory.address),
    };
    let mut nodes = design.netlist.order.iter().copied();
    nodes
        .find(|&node| design.netlist.nodes[node].op == read)
        .expect("every datapath loads")
}

/// Registers that hold some accesses.
#[derive(Clone, Copy)]
struct Record([Latch; 6]);

impl Record {
    fn new(builder: &mut Builder, bits: u32) -> Self {
        Self([1, bits, bits, 1, bits, bits].map(|width| Latch::new(builder, width, 0)))
    }

    fn value(self) -> Accesses {
        Accesses::of_fields(self.0.map(|latch| latch.value))
    }

    fn drive(self, builder: &mut Builder, accesses: Accesses) {
        for (latch, input) in self.0.into_iter().zip(accesses.fields()) {
            builder.drive(latch.id, input);
        }
    }
}

/// Accounts for every store: it is an instruction's, and goes with that until it completes.
pub struct Ledger {
    /// By the occupant of the last stage, up to and with this cycle.
    pub done: Accesses,
    /// Whether it has stored in this step, and not just in an earlier one.
    pub last_stage_stores: NodeId,
    /// By its steps that have left the pipeline, for a design that fetches it again.
    earlier_steps: Option<Record>,
    /// Whether each record has a store that was made before this cycle.
    earlier_stores: Vec<NodeId>,
    /// These keep the account true, in a cycle that does not end the run.
    duties: Vec<NodeId>,
}

impl Ledger {
    pub fn new(builder: &mut Builder, design: &Design, port: Accesses, in_steps: bool) -> Self {
        let mut ledger = Self {
            done: port,
            last_stage_stores: port.store.happens,
            earlier_steps: in_steps.then(|| Record::new(builder, design.word.bits())),
            earlier_stores: Vec::new(),
            duties: Vec::new(),
        };
        ledger.follow_pipeline(builder, design);
        ledger.last_stage_stores = ledger.done.store.happens;
        if let Some(earlier) = ledger.earlier_steps.map(Record::value) {
            ledger.earlier_stores.push(earlier.store.happens);
            ledger.done = earlier.then(builder, ledger.done, &mut ledger.duties);
        }
        ledger
    }

    fn follow_pipeline(&mut self, builder: &mut Builder, design: &Design) {
        let Some(pipeline) = &design.ports.pipeline else {
            return;
        };
        let bits = design.word.bits();
        let first = Record::new(builder, bits);
        self.earlier_stores.push(first.value().store.happens);
        self.done = first.value().then(builder, self.done, &mut self.duties);
        let mut stays = keeps(builder, design, &pipeline.stages[pipeline.memory]);
        let leaves = builder.not(stays);
        let kept = self.done.unless(builder, leaves);
        first.drive(builder, kept);

        for stage in &pipeline.stages[pipeline.memory + 1..] {
            // A store is neither dropped nor copied.
            let [stall, bubble] = [stage.stall, stage.bubble].map(|it| design.node(it));
            let is_not_taken = builder.or(stall, bubble);
            let is_in_one_place = builder.eq(stays, is_not_taken);
            let duty = builder.implies(self.done.store.happens, is_in_one_place);
            self.duties.push(duty);

            let record = Record::new(builder, bits);
            stays = keeps(builder, design, stage);
            let arriving = self.done.unless(builder, bubble);
            let next = Accesses::choose(builder, stays, record.value(), arriving);
            record.drive(builder, next);
            self.done = record.value();
            self.earlier_stores.push(self.done.store.happens);
        }
    }

    /// When a step `departs` from the last stage, its accesses count for the next if it `has_more`.
    pub fn pass_on(&self, builder: &mut Builder, departs: NodeId, has_more: NodeId) {
        if let Some(record) = self.earlier_steps {
            let is_last = builder.not(has_more);
            let passed_on = self.done.unless(builder, is_last);
            let next = Accesses::choose(builder, departs, passed_on, record.value());
            record.drive(builder, next);
        }
    }

    pub fn is_true(&self, builder: &mut Builder) -> NodeId {
        builder.all(&self.duties)
    }

    /// Whether an instruction that has not completed has stored, before this cycle.
    pub fn has_open_store(&self, builder: &mut Builder) -> NodeId {
        builder.any(&self.earlier_stores)
    }
}
