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

impl Table {
    /// The value that `node` has at an index, if it is one of the inputs.
    pub fn input_at(&self, netlist: &Netlist, index: usize, node: NodeId) -> Option<u64> {
        let low_bits = netlist.width(self.inputs[0]);
        let position = self.inputs.iter().position(|&input| input == node)?;
        Some(if position == 0 { index as u64 & mask(low_bits) } else { index as u64 >> low_bits })
    }

    /// The entry for these values of the inputs, if there is a value for each.
    pub fn entry(&self, netlist: &Netlist, value: impl Fn(NodeId) -> Option<u64>) -> Option<u64> {
        let index =
            self.inputs.iter().rev().try_fold(0, |high, &at| Some(high << netlist.width(at) | value(at)?));
        Some(self.entries[index? as usize])
    }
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
    let inner = operands.iter().filter_map(|(_, table)| table.map(|table| table.operations));
    let mut combined = Table { entries: Vec::new(), operations: inner.fold(1, u32::saturating_add), inputs };
    // The shift and the mask that take an input out of an index.
    let place = |input: NodeId| {
        let shift = if input == combined.inputs[0] { 0 } else { netlist.width(combined.inputs[0]) };
        (shift, mask(netlist.width(input)))
    };
    let column = |at: NodeId| -> Vec<u64> {
        let (table, inputs) = match operands.iter().find(|(operand, _)| *operand == at) {
            None => return vec![netlist.constant(at).unwrap_or(0); 1 << bits],
            Some((_, None)) => (None, std::slice::from_ref(&at)),
            Some((_, Some(table))) => (Some(&table.entries), &table.inputs[..]),
        };
        // Inputs are sorted, so an operand that has both of them has the same index.
        let (shift, ones) = if let [only] = *inputs { place(only) } else { (0, u64::MAX) };
        let indices = (0..1 << bits).map(|index: u64| index >> shift & ones);
        indices.map(|index| table.map_or(index, |entries| entries[index as usize])).collect()
    };
    let mut columns = Vec::new();
    let by_column = node.op.map(|operand| {
        columns.push(column(operand));
        NodeId::new(columns.len() - 1)
    });
    let entry =
        |index: usize| by_column.apply(|at| columns[at.index()][index]).unwrap_or(0) & mask(node.width);
    combined.entries = (0..1 << bits).map(entry).collect();
    Some(combined)
}
