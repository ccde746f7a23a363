//! Finds logic that depends on only one or two narrow values, such as a decoder or a set of codes,
//! and works out its result for each of their combinations.

use crate::netlist::{Netlist, Node, NodeId, Op, mask};

const MOST_INDEX_BITS: u32 = 8;

pub struct TruthTable {
    /// One or two nodes, in order. The first gives the low bits of the index.
    pub inputs: Vec<NodeId>,
    pub entries: Vec<u64>,
    /// How many operations the table stands for.
    pub operations: u32,
}

impl TruthTable {
    /// The value that `node` has at an index, if it is one of the inputs.
    pub fn input_at(&self, netlist: &Netlist, index: usize, node: NodeId) -> Option<u64> {
        let low_bits = netlist.width(self.inputs[0]);
        let position = self.inputs.iter().position(|&input| input == node)?;
        Some(if position == 0 {
            index as u64 & mask(low_bits)
        } else {
            index as u64 >> low_bits
        })
    }

    /// The entry for these values of the inputs, if there is a value for each.
    pub fn entry(
        &self,
        netlist: &Netlist,
        value_of: impl Fn(NodeId) -> Option<u64>,
    ) -> Option<u64> {
        let mut index = 0;
        for &input in self.inputs.iter().rev() {
            index = index << netlist.width(input) | value_of(input)?;
        }
        Some(self.entries[index as usize])
    }
}

/// An operand that is no constant. With a table, it is seen as a function of that table's inputs.
struct Variable<'a> {
    node: NodeId,
    table: Option<&'a TruthTable>,
}

impl Variable<'_> {
    fn inputs(&self) -> &[NodeId] {
        match self.table {
            Some(table) => &table.inputs,
            None => std::slice::from_ref(&self.node),
        }
    }

    /// Its value at each of the `size` indices of a table whose inputs include its own.
    fn column(&self, netlist: &Netlist, table_inputs: &[NodeId], size: usize) -> Vec<u64> {
        // Inputs are sorted, so a variable that has both of them has the same index.
        let own_inputs = self.inputs();
        let shift = if own_inputs[0] == table_inputs[0] {
            0
        } else {
            netlist.width(table_inputs[0])
        };
        let own_mask = mask(index_bits(netlist, own_inputs)) as usize;
        let own_indices = (0..size).map(|index| index >> shift & own_mask);
        match self.table {
            Some(table) => own_indices.map(|index| table.entries[index]).collect(),
            None => own_indices.map(|index| index as u64).collect(),
        }
    }
}

fn index_bits(netlist: &Netlist, inputs: &[NodeId]) -> u32 {
    inputs.iter().map(|&input| netlist.width(input)).sum()
}

/// A table for each node that can have one.
pub fn tabulate(netlist: &Netlist) -> Vec<Option<TruthTable>> {
    let mut tables: Vec<Option<TruthTable>> = netlist.nodes.iter().map(|_| None).collect();
    for &id in &netlist.order {
        tables[id.index()] = best_table(netlist, netlist.nodes[id], &tables);
    }
    tables
}

/// Looks through as many of the operands' own tables as it can.
fn best_table(netlist: &Netlist, node: Node, tables: &[Option<TruthTable>]) -> Option<TruthTable> {
    if matches!(
        node.op,
        Op::Const(_) | Op::Input(_) | Op::Register(_) | Op::Read { .. }
    ) {
        return None;
    }
    let operands = node
        .op
        .operands()
        .filter(|&operand| netlist.constant(operand).is_none());
    let operands: Vec<NodeId> = operands.collect();
    // Each bit of `expanded` says whether to look through one operand's table.
    for expanded in (0..1_u32 << operands.len()).rev() {
        let mut variables = Vec::new();
        for (position, &operand) in operands.iter().enumerate() {
            let is_expanded = expanded >> position & 1 == 1;
            let table = if is_expanded {
                tables[operand.index()].as_ref()
            } else {
                None
            };
            variables.push(Variable {
                node: operand,
                table,
            });
        }
        if let Some(table) = combine(netlist, node, &variables) {
            return Some(table);
        }
    }
    None
}

fn combine(netlist: &Netlist, node: Node, variables: &[Variable]) -> Option<TruthTable> {
    let mut inputs: Vec<NodeId> = variables
        .iter()
        .flat_map(Variable::inputs)
        .copied()
        .collect();
    inputs.sort();
    inputs.dedup();
    let bits = index_bits(netlist, &inputs);
    if !(1..=2).contains(&inputs.len()) || bits > MOST_INDEX_BITS {
        return None;
    }
    let size = 1 << bits;

    // In `by_column`, each operand's id is the number of its column.
    let mut columns = Vec::new();
    let by_column = node.op.map(|operand| {
        columns.push(
            match variables.iter().find(|variable| variable.node == operand) {
                Some(variable) => variable.column(netlist, &inputs, size),
                None => vec![netlist.constant(operand).unwrap_or(0); size],
            },
        );
        NodeId::new(columns.len() - 1)
    });
    let entry = |index: usize| {
        let uncut = by_column.apply(|column| columns[column.index()][index]);
        uncut.unwrap_or(0) & mask(node.width)
    };
    let inner_tables = variables.iter().filter_map(|variable| variable.table);
    let operations = inner_tables
        .map(|table| table.operations)
        .fold(1, u32::saturating_add);
    Some(TruthTable {
        inputs,
        entries: (0..size).map(entry).collect(),
        operations,
    })
}
