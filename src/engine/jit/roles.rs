//! Tells control from data by the shape of a netlist. A poor guess costs speed and nothing else.
//!
//! A circuit that reads single bytes of a memory is taken to be fetching instructions. Control is
//! what follows from the addresses of those bytes, from the bytes near them, and from constants.
//! Data may choose between such values, as a flag chooses between two addresses.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::Dfs;

use super::circuit::Circuit;
use crate::netlist::{BinaryOp, Layout, MemoryId, NodeId, Op};

pub struct Roles {
    /// The addresses that instructions are fetched from.
    pub fetches: Vec<NodeId>,
    is_control: Vec<bool>,
}

impl Roles {
    pub fn new(circuit: &Circuit) -> Self {
        let netlist = &circuit.netlist;
        let is_bytes = |memory: MemoryId| netlist.memories[memory].layout == Layout::Bytes;
        let fetches = netlist.nodes.iter().filter_map(|node| match node.op {
            Op::Read { memory, address } if is_bytes(memory) && node.width == 8 => Some(address),
            _ => None,
        });
        let fetches: Vec<NodeId> = fetches.collect();

        // An edge leads to where a value can flow. All data flows from the last vertex.
        let mut flow = DiGraph::<(), ()>::new();
        let data = (0..=netlist.nodes.len()).map(|_| flow.add_node(())).last().unwrap_or_default();
        let vertex = |node: NodeId| NodeIndex::new(node.index());
        let mut next = vec![data; netlist.registers.len()];
        circuit.latches.iter().for_each(|latch| next[latch.register.index()] = vertex(latch.next));
        for &id in netlist.order.iter().filter(|id| !fetches.contains(id)) {
            let sources = match netlist.nodes[id].op {
                Op::Input(_) => vec![data],
                Op::Read { memory, .. } if !is_bytes(memory) => vec![data],
                Op::Register(register) => vec![next[register.index()]],
                Op::Mux { high, low, .. } => vec![vertex(high), vertex(low)],
                op => op.operands().map(vertex).collect(),
            };
            flow.extend_with_edges(sources.into_iter().map(|source| (source, vertex(id))));
        }
        // Arithmetic that feeds itself is a counter, whose values would never repeat.
        for at in kosaraju_scc(&flow).into_iter().filter(|knot| knot.len() > 1).flatten() {
            use BinaryOp::*;
            if let Op::Binary(Add | Sub | Mul | Xor | Shl, ..) = netlist.nodes[at.index()].op {
                flow.add_edge(data, at, ());
            }
        }
        let mut is_control = vec![true; flow.node_count()];
        let mut search = Dfs::new(&flow, data);
        while let Some(at) = search.next(&flow) {
            is_control[at.index()] = false;
        }
        is_control.pop();
        Self { fetches, is_control }
    }

    /// Nodes that were added to the circuit later are data.
    pub fn is_control(&self, node: NodeId) -> bool {
        self.is_control.get(node.index()) == Some(&true)
    }
}
