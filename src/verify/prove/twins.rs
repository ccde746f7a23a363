//! Sees that two designs are one machine: they have the same registers and memories, and from any
//! one state of those they go to one state, and stop together. They then take the same cycles,
//! whatever their predictors and caches hold.

use crate::datapath::Design;
use crate::netlist::{
    BlockKind, Builder, Memory, MemoryId, Netlist, NodeId, Op, Register, RegisterId,
};
use crate::symbolic::{Precision, always_holds};

pub fn are_twins(design: &Design, reference: &Design) -> bool {
    let [ours, theirs] = [&design.netlist, &reference.netlist];
    let (Some(registers), Some(memories)) =
        (pair_registers(ours, theirs), pair_memories(ours, theirs))
    else {
        return false;
    };
    // The reference reads the design's state in place of its own.
    let mut builder = Builder::extending(ours.clone(), "twins", BlockKind::Probe);
    let renamed = builder.append(theirs, |builder, node, copy| {
        match (theirs.nodes[node].op, builder.netlist().nodes[copy].op) {
            (Op::Register(id), _) => ours.registers[registers[id.index()]].output,
            (Op::Read { memory, .. }, Op::Read { address, .. }) => {
                builder.read(memories[memory.index()], address, theirs.width(node))
            }
            _ => copy,
        }
    });
    let copy = |node: NodeId| renamed[node.index()];

    let mut conditions = vec![builder.eq(design.ports.stop, copy(reference.ports.stop))];
    for (other, &own) in theirs.registers.iter().zip(&registers) {
        let input = builder.wire(copy(other.input), theirs.width(other.output));
        let uncleared = builder.mux(copy(other.hold), copy(other.output), input);
        let next = builder.mux_constant(copy(other.clear), other.initial, uncleared);
        let own_next = builder.next_value(own);
        conditions.push(builder.eq(own_next, next));
    }
    for (other, &own) in theirs.memories.iter().zip(&memories) {
        for (port, other) in ours.memories[own].writes.iter().zip(&other.writes) {
            let is_same_write = [
                builder.eq(port.address, copy(other.address)),
                builder.eq(port.data, copy(other.data)),
            ];
            let is_same_write = builder.all(&is_same_write);
            conditions.push(builder.eq(port.enable, copy(other.enable)));
            conditions.push(builder.implies(port.enable, is_same_write));
        }
    }
    let are_alike = builder.all(&conditions);
    always_holds(builder, are_alike, Precision::Abstract)
}

/// For each of `theirs`, the one of `ours` that is alike, if any is. Namesakes are paired in order.
pub fn pair<T>(ours: &[T], theirs: &[T], is_alike: impl Fn(&T, &T) -> bool) -> Vec<Option<usize>> {
    let mut pairs = Vec::new();
    for other in theirs {
        let is_it = |&index: &usize| is_alike(&ours[index], other) && !pairs.contains(&Some(index));
        pairs.push((0..ours.len()).find(is_it));
    }
    pairs
}

fn pair_registers(ours: &Netlist, theirs: &Netlist) -> Option<Vec<RegisterId>> {
    let is_alike = |own: &Register, other: &Register| {
        own.name == other.name
            && own.initial == other.initial
            && ours.width(own.output) == theirs.width(other.output)
    };
    let pairs = pair(&ours.registers, &theirs.registers, is_alike);
    pairs
        .into_iter()
        .map(|it| it.map(RegisterId::new))
        .collect()
}

fn pair_memories(ours: &Netlist, theirs: &Netlist) -> Option<Vec<MemoryId>> {
    let is_alike = |own: &Memory, other: &Memory| {
        let widths = |memory: &Memory| Vec::from_iter(memory.writes.iter().map(|port| port.width));
        own.name == other.name
            && own.layout == other.layout
            && own.size == other.size
            && widths(own) == widths(other)
    };
    let pairs = pair(&ours.memories, &theirs.memories, is_alike);
    pairs.into_iter().map(|it| it.map(MemoryId::new)).collect()
}
