//! What the register file, the memory and a design's own tables hold over some cycles.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::Run;
use crate::datapath::{Design, SignalId};
use crate::engine::{EngineKind, State};
use crate::netlist::{Layout, MemoryId, NodeId};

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
    let netlist = &design.netlist;
    let first = *cycles.start();
    let data_memory = design.ports.memory;
    let register_file = design.ports.register_file.id;
    let memories = || {
        netlist
            .memories
            .iter()
            .enumerate()
            .map(|(id, memory)| (MemoryId::new(id), memory))
    };
    let ports = || {
        memories().flat_map(|(id, memory)| memory.writes.iter().map(move |port| (id, memory, port)))
    };
    let reads = design.node(data_memory.read);
    let address = design.node(data_memory.address);
    let watched: Vec<NodeId> = ports()
        .flat_map(|(.., port)| [port.enable, port.address, port.data])
        .chain([reads])
        .collect();
    let mut run = Run::watching(design, image, EngineKind::default(), |_| watched);
    let mut state = State::initial(netlist);
    design.load(&mut state, image);

    // An access to bytes covers one or two aligned words.
    let places = |id: MemoryId, address: u64| {
        let size = if netlist.memories[id].layout == Layout::Bytes {
            design.word.bytes() as u64
        } else {
            1
        };
        (address / size..=address.div_ceil(size)).map(move |word| (id, word * size))
    };
    let load = |state: &State, (id, address): (MemoryId, u64)| {
        state.memory(id).load(address, design.word.bits())
    };
    let untouched = |state: &State, place| {
        vec![Holding {
            since: first,
            value: load(state, place),
            writer: None,
        }]
    };
    let registers = (0..netlist.memories[register_file].size).map(|id| (register_file, id));
    let mut stores: Stores = registers
        .map(|place| (place, untouched(&state, place)))
        .collect();
    loop {
        let is_inside =
            run.value(address) < netlist.memories[data_memory.id].address_limit(design.word.bits());
        if run.cycle() >= first && run.value(reads) != 0 && is_inside {
            places(data_memory.id, run.value(address)).for_each(|place| {
                _ = stores
                    .entry(place)
                    .or_insert_with(|| untouched(&state, place))
            });
        }
        if run.cycle() >= *cycles.end() || run.has_ended() {
            return stores;
        }
        for (id, memory, port) in ports() {
            let address = run.value(port.address);
            if run.value(port.enable) == 0 || address >= memory.address_limit(port.width) {
                continue;
            }
            places(id, address).for_each(|place| {
                _ = stores
                    .entry(place)
                    .or_insert_with(|| untouched(&state, place))
            });
            state
                .memory_mut(id)
                .store(address, port.width, run.value(port.data));
            for place in places(id, address) {
                let holding = Holding {
                    since: run.cycle() + 1,
                    value: load(&state, place),
                    writer: design.signal_at(port.data),
                };
                match holding.since > first {
                    true => stores.entry(place).or_default().push(holding),
                    false => _ = stores.insert(place, untouched(&state, place)),
                }
            }
        }
        run.advance(1);
    }
}
