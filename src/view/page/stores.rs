//! What the page knows of registers, memory and tables. `script/types.js` has the same shapes.

use serde_json::{Value, json};

use super::texts::Texts;
use crate::datapath::{Design, SignalId, ValueKind};
use crate::isa::{Labels, Radix, STACK_POINTER};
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

pub fn describe(places: Places, history: &History, texts: &mut Texts) -> Vec<Value> {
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
                let writer = holding.writer.map(SignalId::index);
                values.push(if holding.is_return_address {
                    let target = labels.name_of(holding.value).unwrap_or_default();
                    json!([since, text, writer, target])
                } else {
                    json!([since, text, writer])
                });
            }
            let mut place = describe_place(design, &labels, memory, address);
            place["holdings"] = values.into();
            described.push(place);
        }
        stores.push(json!({ "name": design.netlist.memories[memory].name, "places": described }));
    }
    stores
}

fn describe_place(design: &Design, labels: &Labels, memory: MemoryId, address: u64) -> Value {
    let is_memory = memory == design.ports.memory.id;
    let name = match design.word.register_name(address) {
        Some(name) if memory == design.ports.register_file.id => name.to_owned(),
        _ if is_memory => format!("{address:#05x}"),
        _ => design.show_in(Radix::Hex, ValueKind::Word, address),
    };
    let mut place = json!({ "address": address, "name": name });
    if is_memory && let Some(label) = labels.name_of(address) {
        place["label"] = label.into();
    }
    place
}

pub fn describe_stack(history: &History) -> Value {
    let first = history.cycles.start();
    let bases = history.stores.stack_bases.iter();
    json!({
        "pointer": STACK_POINTER,
        "bases": Vec::from_iter(bases.map(|&(since, base)| (since - first, base))),
    })
}

/// The signals that come straight from a store, at an address that is a signal too.
pub fn describe_reads(design: &Design) -> Vec<Value> {
    design
        .signal_ids()
        .filter_map(|signal| describe_read(design, signal))
        .collect()
}

fn describe_read(design: &Design, signal: SignalId) -> Option<Value> {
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
    Some(json!({
        "signal": signal.index(),
        "store": in_order(design).iter().position(|&store| store == memory),
        "address": design.signal_at(address)?.index(),
        "enable": enable.map(SignalId::index),
    }))
}
