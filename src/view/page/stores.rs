//! What the page knows of registers, memory and tables.

use serde::Serialize;

use super::texts::Texts;
use crate::datapath::{Design, SignalId, ValueKind};
use crate::isa::{Radix, STACK_POINTER};
use crate::netlist::{MemoryId, Op};
use crate::trace::{History, Places};

/// The register file, the memory, and then the design's tables.
fn in_order(design: &Design) -> Vec<MemoryId> {
    let standard = [design.ports.register_file.id, design.ports.memory.id];
    let all = (0..design.netlist.memories.len()).map(MemoryId::new);
    let is_of_a_unit = |&memory: &MemoryId| {
        design
            .units
            .contains_key(&design.netlist.memories[memory].block)
    };
    let tables = all.filter(|memory| !is_of_a_unit(memory));
    standard.into_iter().chain(tables).collect()
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Store {
    name: String,
    places: Vec<Place>,
}

/// A register, a word of memory, or an entry of a table.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
struct Place {
    address: u64,
    name: String,
    /// From the program, such as `array+8`.
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<String>,
    holdings: Vec<Holding>,
}

/// Since which cycle, which of the texts, and the signal that wrote it. A return address also has
/// its label, which may be empty.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(untagged)]
enum Holding {
    Data(u64, u32, Option<SignalId>),
    ReturnAddress(u64, u32, Option<SignalId>, String),
}

pub fn describe(places: Places, history: &History, texts: &mut Texts) -> Vec<Store> {
    let design = places.design;
    let labels = places.program.labels();
    let mut stores = Vec::new();
    for memory in in_order(design) {
        let mut described = Vec::new();
        let own_places = history
            .stores
            .places
            .range((memory, 0)..=(memory, u64::MAX));
        for (&(_, address), holdings) in own_places {
            let mut values = Vec::new();
            for holding in holdings {
                let since = holding.since - history.cycles.start();
                let text = texts.of(ValueKind::Word, holding.value);
                values.push(if holding.is_return_address {
                    let target = labels.name_of(holding.value).unwrap_or_default();
                    Holding::ReturnAddress(since, text, holding.writer, target)
                } else {
                    Holding::Data(since, text, holding.writer)
                });
            }
            let is_memory = memory == design.ports.memory.id;
            described.push(Place {
                address,
                name: place_name(design, memory, address),
                label: is_memory.then(|| labels.name_of(address)).flatten(),
                holdings: values,
            });
        }
        stores.push(Store {
            name: design.netlist.memories[memory].name.clone(),
            places: described,
        });
    }
    stores
}

fn place_name(design: &Design, memory: MemoryId, address: u64) -> String {
    match design.word.register_name(address) {
        Some(name) if memory == design.ports.register_file.id => name.to_owned(),
        _ if memory == design.ports.memory.id => format!("{address:#05x}"),
        _ => design.show_in(Radix::Hex, ValueKind::Word, address),
    }
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Stack {
    /// Its place in the register file.
    pointer: u8,
    /// Each is a cycle, and the base's address from then on.
    bases: Vec<(u64, u64)>,
}

pub fn describe_stack(history: &History) -> Stack {
    let first = history.cycles.start();
    let bases = history.stores.stack_bases.iter();
    Stack {
        pointer: STACK_POINTER,
        bases: bases.map(|&(since, base)| (since - first, base)).collect(),
    }
}

/// A signal that comes straight from a store, at an address that is a signal too.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Read {
    signal: SignalId,
    /// A memory inside a unit, such as a cache's, is no store.
    store: Option<usize>,
    address: SignalId,
    /// Absent if it always reads.
    enable: Option<SignalId>,
}

pub fn describe_reads(design: &Design) -> Vec<Read> {
    design
        .signal_ids()
        .filter_map(|signal| describe_read(design, signal))
        .collect()
}

fn describe_read(design: &Design, signal: SignalId) -> Option<Read> {
    let nodes = &design.netlist.nodes;
    let Op::Wire(driver) = nodes[design.node(signal)].op else {
        return None;
    };
    let (enable, read) = match nodes[driver].op {
        Op::Mux { select, high, .. } => (Some(design.signal_at(select)?), high),
        _ => (None, driver),
    };
    let Op::Read { memory, address } = nodes[read].op else {
        return None;
    };
    Some(Read {
        signal,
        store: in_order(design).iter().position(|&store| store == memory),
        address: design.signal_at(address)?,
        enable,
    })
}
