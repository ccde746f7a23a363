//! What the register file, the memory and a design's own tables hold over some cycles.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::Run;
use crate::datapath::{Design, SignalId};
use crate::engine::{EngineKind, State};
use crate::netlist::{Layout, MemoryId, WritePort};

/// By memory and address: every register, and each word or entry that is used in those cycles or
/// was changed before them.
pub type Stores = BTreeMap<(MemoryId, u64), Vec<Holding>>;

/// A place's value from one cycle on.
#[derive(Clone, Copy, Debug)]
pub struct Holding {
    pub since: u64,
    pub value: u64,
    /// What was written at the end of the cycle before, unless this is the place's first value.
    pub writer: Option<SignalId>,
}

pub fn stores(design: &Design, image: &[u8], cycles: &RangeInclusive<u64>) -> Stores {
    let ports = write_ports(design);
    let mut watched = Vec::new();
    for (_, port) in &ports {
        watched.extend([port.enable, port.address, port.data]);
    }
    watched.push(design.node(design.ports.memory.read));
    watched.push(design.node(design.ports.memory.address));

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
}

impl<'a> Tracker<'a> {
    fn new(design: &'a Design, image: &[u8], first_cycle: u64) -> Self {
        let mut state = State::initial(&design.netlist);
        design.load(&mut state, image);
        let mut tracker = Self {
            design,
            first_cycle,
            state,
            stores: Stores::new(),
        };
        let register_file = design.ports.register_file.id;
        for register in 0..design.netlist.memories[register_file].size {
            tracker.include((register_file, register));
        }
        tracker
    }

    fn value_at(&self, (memory, address): Place) -> u64 {
        self.state
            .memory(memory)
            .load(address, self.design.word.bits())
    }

    /// Makes what a place holds now its first value.
    fn restart(&mut self, place: Place) {
        let holding = Holding {
            since: self.first_cycle,
            value: self.value_at(place),
            writer: None,
        };
        self.stores.insert(place, vec![holding]);
    }

    fn include(&mut self, place: Place) {
        if !self.stores.contains_key(&place) {
            self.restart(place);
        }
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
        for place in places(design, memory, address) {
            if run.cycle() < self.first_cycle {
                self.restart(place);
                continue;
            }
            let holding = Holding {
                since: run.cycle() + 1,
                value: self.value_at(place),
                writer: design.signal_at(port.data),
            };
            self.stores.entry(place).or_default().push(holding);
        }
    }
}
