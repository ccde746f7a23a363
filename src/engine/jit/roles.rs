//! Tells control from data by the shape of a netlist. A poor guess costs speed and nothing else.
//!
//! A circuit that reads single bytes of a memory is taken to be fetching instructions. Control is
//! what follows from the addresses of those bytes, from the bytes near them, and from constants.
//! Data may choose between such values, as a flag chooses between two addresses.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::Dfs;
use rustc_hash::FxHashSet;

use super::prepare::PreparedNetlist;
use crate::netlist::{BinaryOp, Layout, MemoryId, Netlist, NodeId, Op};

pub struct Roles {
    pub fetch_addresses: Vec<NodeId>,
    is_control: Vec<bool>,
}

/// An edge leads to where a value can flow. There is a vertex for each node, and one more.
struct DataFlow {
    graph: DiGraph<(), ()>,
    /// The vertex that all data flows from.
    data_source: NodeIndex,
}

impl Roles {
    pub fn new(prepared: &PreparedNetlist) -> Self {
        let netlist = &prepared.netlist;
        let fetch_addresses = fetch_addresses(netlist);
        let mut flow = DataFlow::new(prepared, &fetch_addresses);
        flow.add_counters(netlist);

        let mut is_control = vec![true; netlist.nodes.len()];
        let mut search = Dfs::new(&flow.graph, flow.data_source);
        while let Some(vertex) = search.next(&flow.graph) {
            if vertex != flow.data_source {
                is_control[vertex.index()] = false;
            }
        }
        Self {
            fetch_addresses,
            is_control,
        }
    }

    /// Nodes that were added to the netlist later are data.
    pub fn is_control(&self, node: NodeId) -> bool {
        self.is_control.get(node.index()) == Some(&true)
    }
}

fn holds_bytes(netlist: &Netlist, memory: MemoryId) -> bool {
    netlist.memories[memory].layout == Layout::Bytes
}

fn fetch_addresses(netlist: &Netlist) -> Vec<NodeId> {
    let mut addresses = Vec::new();
    for node in &netlist.nodes {
        if let Op::Read { memory, address } = node.op
            && holds_bytes(netlist, memory)
            && node.width == 8
        {
            addresses.push(address);
        }
    }
    addresses
}

impl DataFlow {
    /// Nothing flows into a fetch address: it is control, whatever it is computed from.
    fn new(prepared: &PreparedNetlist, fetch_addresses: &[NodeId]) -> Self {
        let netlist = &prepared.netlist;
        let vertex = |node: NodeId| NodeIndex::new(node.index());
        let mut graph = DiGraph::new();
        for _ in &netlist.nodes {
            graph.add_node(());
        }
        let data_source = graph.add_node(());

        let mut register_sources = vec![data_source; netlist.registers.len()];
        for update in &prepared.updates {
            register_sources[update.register.index()] = vertex(update.next);
        }
        let fetch_addresses: FxHashSet<&NodeId> = fetch_addresses.iter().collect();
        for &node in netlist
            .order
            .iter()
            .filter(|node| !fetch_addresses.contains(node))
        {
            let sources = match netlist.nodes[node].op {
                Op::Input(_) => vec![data_source],
                Op::Read { memory, .. } if !holds_bytes(netlist, memory) => vec![data_source],
                Op::Register(register) => vec![register_sources[register.index()]],
                Op::Mux { high, low, .. } => vec![vertex(high), vertex(low)],
                op => op.operands().map(vertex).collect(),
            };
            for source in sources {
                graph.add_edge(source, vertex(node), ());
            }
        }
        Self { graph, data_source }
    }

    /// Arithmetic that feeds itself is a counter, whose values would never repeat.
    fn add_counters(&mut self, netlist: &Netlist) {
        use BinaryOp::{Add, Mul, Shl, Sub, Xor};
        let loops = kosaraju_scc(&self.graph)
            .into_iter()
            .filter(|component| component.len() > 1);
        for vertex in loops.flatten() {
            if let Op::Binary(Add | Sub | Mul | Xor | Shl, ..) = netlist.nodes[vertex.index()].op {
                self.graph.add_edge(self.data_source, vertex, ());
            }
        }
    }
}
