//! A cache in front of the memory. It keeps only tags, since it changes when a word comes and never
//! which. An access counts by its first byte, a store is treated as a load is, and the block that
//! was used longest ago makes room.

use crate::datapath::builder::CircuitBuilder;
use crate::datapath::ports::CachePorts;
use crate::datapath::{CacheShape, CacheSide, Driver, Unit, ValueKind};
use crate::netlist::{BinaryOp, Builder, Layout, MemoryId, NodeId, WritePort, bits_needed};

/// What one way of the cache holds for the set that is addressed.
struct Way {
    tags: MemoryId,
    ages: MemoryId,
    has_it: NodeId,
    /// How many other ways have been used since.
    age: NodeId,
}

/// `is_wanted` is set for an access inside memory, whose addresses have `address_bits` bits.
pub fn add(
    circuit: &mut CircuitBuilder,
    side: CacheSide,
    shape: CacheShape,
    address: NodeId,
    address_bits: u32,
    is_wanted: impl FnOnce(&mut Builder) -> NodeId,
) -> CachePorts {
    let busy_name = side.busy_signal();
    let wait_name = busy_name.replace("busy", "wait");
    let wait_bits = bits_needed(shape.miss.saturating_sub(1));
    let bank = circuit.bank(&format!("{} timer", side.name()));
    let timer = circuit.field(bank, &wait_name, ValueKind::Word, wait_bits, 0);
    let wait = circuit.node(timer);
    circuit.unit(match side {
        CacheSide::Instruction => Unit::InstructionCache,
        CacheSide::Data => Unit::DataCache,
    });

    let builder = &mut circuit.builder;
    let is_wanted = is_wanted(builder);
    let is_filling = builder.nonzero(wait);
    let looks_up = builder.and_not(is_wanted, is_filling);
    let hits = look_up(builder, side, shape, (address, address_bits), looks_up);
    let misses = builder.and_not(looks_up, hits);

    let one_less = builder.add_constant(wait, u64::MAX, wait_bits);
    let counted_down = builder.mux(is_filling, one_less, wait);
    let next = builder.mux_constant(misses, shape.miss.saturating_sub(1), counted_down);
    let next = builder.wire(next, wait_bits);
    let takes_time = builder.constant((shape.miss > 0).into());
    let is_absent = builder.or(misses, is_filling);
    let is_busy = builder.all(&[takes_time, is_wanted, is_absent]);

    let next_name = format!("{wait_name}_next");
    let next = circuit.add_signal(&next_name, next, ValueKind::Word, Driver::Unit);
    circuit.feed(timer, next);
    circuit.output(busy_name, ValueKind::Bool, is_busy);
    circuit.publish_all(&[busy_name]);
    CachePorts {
        side,
        shape,
        busy: circuit.signal(busy_name),
        address,
        is_wanted,
        timer,
        looks_up,
        misses,
    }
}

/// Whether the block is there. If `looks_up` is set, it is there from the next cycle on.
fn look_up(
    builder: &mut Builder,
    side: CacheSide,
    shape: CacheShape,
    (address, address_bits): (NodeId, u32),
    looks_up: NodeId,
) -> NodeId {
    let offset_bits = shape.block.ilog2();
    let set_bits = shape.sets.ilog2();
    let set = match set_bits {
        0 => builder.constant(0),
        _ => builder.slice(address, offset_bits, set_bits),
    };
    let tag_start = offset_bits + set_bits;
    let tag_bits = address_bits.saturating_sub(tag_start).max(1);
    let tag = builder.slice(address, tag_start, tag_bits);
    let is_valid = builder.constant(1);
    let entry = builder.concat(is_valid, tag);
    let entry_bits = builder.width(entry);
    let age_bits = bits_needed(shape.ways - 1);

    let mut ways = Vec::new();
    for number in 0..shape.ways {
        let mut table = |what, width, initial| {
            let name = format!("{}_{what}{number}", side.name());
            let id = builder.memory(&name, Layout::Words { width, initial }, shape.sets);
            (id, builder.read(id, set, width))
        };
        let (tags, held) = table("tags", entry_bits, 0);
        let (ages, age) = table("ages", age_bits, number);
        ways.push(Way {
            tags,
            ages,
            age,
            has_it: builder.eq(held, entry),
        });
    }
    let hits = builder.any(&Vec::from_iter(ways.iter().map(|way| way.has_it)));

    // The last way is the victim if no other is, so that a miss fills some way from any state.
    let mut chosen = Vec::new();
    let mut has_victim = builder.constant(0);
    for (number, way) in (1..).zip(&ways) {
        let is_oldest = if number == shape.ways {
            builder.not(has_victim)
        } else {
            builder.is(way.age, shape.ways - 1)
        };
        has_victim = builder.or(has_victim, is_oldest);
        chosen.push((builder.mux(hits, way.has_it, is_oldest), way.age));
    }
    let chosen_age = builder.case(&chosen);
    let write = |enable, data, width| WritePort {
        enable,
        address: set,
        data,
        width,
    };
    for (way, &(is_chosen, age)) in ways.iter().zip(&chosen) {
        let enable = builder.and(looks_up, is_chosen);
        builder.write(way.tags, write(enable, entry, entry_bits));
        let is_overtaken = builder.lt(age, chosen_age);
        let older = builder.binary(BinaryOp::Add, age, is_overtaken, age_bits);
        let data = builder.mux_constant(is_chosen, 0, older);
        builder.write(way.ages, write(looks_up, data, age_bits));
    }
    hits
}
