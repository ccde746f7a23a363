//! Finds logic that depends on only one or two narrow values, such as a decoder or a set of codes,
//! and works out its result for each of their combinations.

use crate::netlist::{Netlist, Node, NodeId, Op, mask};

const MOST_INDEX_BITS: u32 = 8;

pub struct Table {
    /// One or two nodes. The first gives the low bits of the index.
    pub inputs: Vec<NodeId>,
    pub entries: Vec<u64>,
    /// How many operations the table stands for.
    pub operations: u32,
}

/// A table for each node that can have one.
pub fn tabulate(netlist: &Netlist) -> Vec<Option<Table>> {
    let mut tables: Vec<Option<Table>> = netlist.nodes.iter().map(|_| None).collect();
    for &id in &netlist.order {
        let node = netlist.nodes[id];
        if matches!(node.op, Op::Const(_) | Op::Input(_) | Op::Register(_) | Op::Read { .. }) {
            continue;
        }
        let operands: Vec<NodeId> = node.op.operands().filter(|&at| netlist.constant(at).is_none()).collect();
        // Each bit of `opened` says whether to look through an operand's own table. Most first.
        tables[id.index()] = (0..1 << operands.len()).rev().find_map(|opened: u32| {
            let view = |(at, &operand): (usize, &NodeId)| {
                (operand, tables[operand.index()].as_ref().filter(|_| opened >> at & 1 == 1))
            };
            combine(netlist, node, &operands.iter().enumerate().map(view).collect::<Vec<_>>())
        });
    }
    tables
}

fn combine(netlist: &Netlist, node: Node, operands: &[(NodeId, Option<&Table>)]) -> Option<Table> {
    let mut inputs = Vec::new();
    for (operand, table) in operands {
        inputs.extend(table.map_or(std::slice::from_ref(operand), |table| &table.inputs));
    }
    inputs.sort();
    inputs.dedup();
    let bits: u32 = inputs.iter().map(|&input| netlist.width(input)).sum();
    if !(1..=2).contains(&inputs.len()) || bits > MOST_INDEX_BITS {
        return None;
    }
    let low_bits = netlist.width(inputs[0]);
    let entry = |index: u64| {
        let input = |at: NodeId| if at == inputs[0] { index & mask(low_bits) } else { index >> low_bits };
        let value = |at: NodeId| match operands.iter().find(|(operand, _)| *operand == at) {
            None => netlist.constant(at).unwrap_or(0),
            Some((_, None)) => input(at),
            Some((_, Some(table))) => {
                let index =
                    table.inputs.iter().rev().fold(0, |high, &at| high << netlist.width(at) | input(at));
                table.entries[index as usize]
            }
        };
        node.op.apply(value).unwrap_or(0) & mask(node.width)
    };
    let entries = (0..1 << bits).map(entry).collect();
    let inner = operands.iter().filter_map(|(_, table)| table.map(|table| table.operations));
    Some(Table { entries, operations: inner.fold(1, u32::saturating_add), inputs })
}
