//! What the register file, the memory and a design's own tables hold over some cycles.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crate::datapath::{Design, SignalId};
use crate::engine::{EngineKind, State};
use crate::isa::{Behaviour, STACK_POINTER};
use crate::netlist::{Layout, MemoryId, WritePort};
use crate::trace::Run;

#[derive(Default)]
pub struct Stores {
    /// By memory and address: every register, and each word or entry that is used in those cycles
    /// or was changed before them.
    pub places: BTreeMap<Place, Vec<Holding>>,
    /// Where the stack starts, from each of these cycles on. None until the stack pointer is set.
    pub stack_bases: Vec<(u64, u64)>,
}

/// A place's value from one cycle on.
#[derive(Clone, Copy, Debug)]
pub struct Holding {
    pub since: u64,
    pub value: u64,
    /// What was written at the end of the cycle before, unless this is the place's first value.
    pub writer: Option<SignalId>,
    /// It is a word of memory that a `call` wrote.
    pub is_return_address: bool,
}

pub fn stores(design: &Design, image: &[u8], cycles: &RangeInclusive<u64>) -> Stores {
    let ports = write_ports(design);
    let mut watched = Vec::new();
    for (_, port) in &ports {
        watched.extend([port.enable, port.address, port.data]);
    }
    watched.push(design.node(design.ports.memory.read));
    watched.push(design.node(design.ports.memory.address));
    watched.push(design.node(design.ports.accessing_icode()));
    watched.push(design.node(design.ports.completing_icode()));

    let mut run = Run::watching(design, image, EngineKind::default(), |_| watched);
    let mut tracker = Tracker::new(design, image, *cycles.start());
    loop {
        tracker.follow_read(&run);
        // The last cycle's writes would show only in the cycle after it.
        if run.cycle() >= *cycles.end() || run.has_ended() {
            return tracker.stores;
        }
        for &(memory, port) in &ports {
            tracker.follow_write(&run, memory, port);
        }
        tracker.follow_stack_pointer(&run);
        run.advance(1);
    }
}

fn write_ports(design: &Design) -> Vec<(MemoryId, &WritePort)> {
    let mut ports = Vec::new();
    for (index, memory) in design.netlist.memories.iter().enumerate() {
        for port in &memory.writes {
            ports.push((MemoryId::new(index), port));
        }
    }
    ports
}

/// A memory, and the address of a word or an entry in it.
type Place = (MemoryId, u64);

/// The places that an access at `address` touches: one entry, or one or two aligned words.
fn places(design: &Design, memory: MemoryId, address: u64) -> impl Iterator<Item = Place> {
    let size = match design.netlist.memories[memory].layout {
        Layout::Bytes => design.word.bytes() as u64,
        Layout::Words { .. } => 1,
    };
    let first = address / size;
    let last = address.div_ceil(size);
    (first..=last).map(move |index| (memory, index * size))
}

/// Repeats a run's writes on its own copy of the memories, one port at a time.
struct Tracker<'a> {
    design: &'a Design,
    first_cycle: u64,
    state: State,
    stores: Stores,
    /// As the last cycle left it.
    stack_pointer: u64,
}

impl<'a> Tracker<'a> {
    fn new(design: &'a Design, image: &[u8], first_cycle: u64) -> Self {
        let mut state = State::initial(&design.netlist);
        design.load(&mut state, image);
        let mut tracker = Self {
            design,
            first_cycle,
            state,
            stores: Stores::default(),
            stack_pointer: 0,
        };
        let register_file = design.ports.register_file.id;
        for register in 0..design.netlist.memories[register_file].size {
            tracker.include((register_file, register));
        }
        tracker
    }

    fn value_at(&self, (memory, address): Place) -> u64 {
        let bits = self.design.word.bits();
        self.state.memory(memory).load(address, bits)
    }

    fn include(&mut self, place: Place) {
        let holding = Holding {
            since: self.first_cycle,
            value: self.value_at(place),
            writer: None,
            is_return_address: false,
        };
        let places = &mut self.stores.places;
        places.entry(place).or_insert_with(|| vec![holding]);
    }

    fn follow_read(&mut self, run: &Run) {
        let design = self.design;
        let port = design.ports.memory;
        let address = run.signal(port.address);
        let limit = design.netlist.memories[port.id].address_limit(design.word.bits());
        let reads = run.signal(port.read) != 0 && address < limit;
        if reads && run.cycle() >= self.first_cycle {
            for place in places(design, port.id, address) {
                self.include(place);
            }
        }
    }

    fn follow_write(&mut self, run: &Run, memory: MemoryId, port: &WritePort) {
        let design = self.design;
        let address = run.value(port.address);
        let limit = design.netlist.memories[memory].address_limit(port.width);
        if run.value(port.enable) == 0 || address >= limit {
            return;
        }
        for place in places(design, memory, address) {
            self.include(place);
        }
        let data = run.value(port.data);
        self.state
            .memory_mut(memory)
            .store(address, port.width, data);
        let is_call =
            run.signal(design.ports.accessing_icode()) == design.isa.icode(Behaviour::Call);
        let is_whole_word = places(design, memory, address).count() == 1;
        let is_shown = run.cycle() >= self.first_cycle;
        for place in places(design, memory, address) {
            let holding = Holding {
                since: self.first_cycle.max(run.cycle() + 1),
                value: self.value_at(place),
                writer: design.signal_at(port.data).filter(|_| is_shown),
                is_return_address: memory == design.ports.memory.id && is_call && is_whole_word,
            };
            let holdings = self.stores.places.entry(place).or_default();
            if !is_shown {
                holdings.clear();
            }
            holdings.push(holding);
        }
    }

    /// Y86 has no register for a stack's base. It is taken to be the highest that the stack pointer
    /// has been since it was last given a constant.
    fn follow_stack_pointer(&mut self, run: &Run) {
        let design = self.design;
        let pointer = self.value_at((design.ports.register_file.id, STACK_POINTER.into()));
        if pointer == self.stack_pointer {
            return;
        }
        self.stack_pointer = pointer;
        let icode = run.signal(design.ports.completing_icode());
        let is_constant = icode == design.isa.icode(Behaviour::MoveImmediate);
        let bases = &mut self.stores.stack_bases;
        let is_highest = bases.last().is_none_or(|&(_, base)| pointer > base);
        if !is_constant && !is_highest {
            return;
        }
        if run.cycle() < self.first_cycle {
            bases.clear();
        }
        bases.push((self.first_cycle.max(run.cycle() + 1), pointer));
    }
}
