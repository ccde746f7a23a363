use std::collections::VecDeque;

use petgraph::algo::{kosaraju_scc, toposort};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::{Netlist, NodeId};

/// Nodes each of which reads the next within one cycle; the last reads the first.
#[derive(Debug, thiserror::Error)]
#[error("a combinational loop of {} nodes", .0.len())]
pub struct Loop(pub Vec<NodeId>);

/// Puts every node after its operands, or finds one loop in each strongly connected component.
pub(super) fn sort(netlist: &Netlist) -> Result<Vec<NodeId>, Vec<Loop>> {
    let mut graph = DiGraph::<(), ()>::with_capacity(netlist.nodes.len(), 2 * netlist.nodes.len());
    for _ in &netlist.nodes {
        graph.add_node(());
    }
    for (reader, node) in netlist.nodes.iter().enumerate() {
        for operand in node.op.operands() {
            graph.add_edge(NodeIndex::new(operand.index()), NodeIndex::new(reader), ());
        }
    }
    if let Ok(order) = toposort(&graph, None) {
        return Ok(node_ids(order));
    }
    let components = kosaraju_scc(&graph).into_iter().map(node_ids);
    Err(components
        .filter_map(|component| shortest_loop(netlist, component))
        .collect())
}

fn node_ids(indices: Vec<NodeIndex>) -> Vec<NodeId> {
    indices
        .into_iter()
        .map(|index| NodeId::new(index.index()))
        .collect()
}

/// The shortest loop through the oldest node of a strongly connected component.
fn shortest_loop(netlist: &Netlist, mut component: Vec<NodeId>) -> Option<Loop> {
    component.sort();
    let start = component[0];
    let mut read_by = FxHashMap::default();
    let mut pending = VecDeque::from([start]);
    while let Some(reader) = pending.pop_front() {
        for operand in netlist.nodes[reader].op.operands() {
            if operand == start {
                let mut path: Vec<_> =
                    std::iter::successors(Some(reader), |node| read_by.get(node).copied())
                        .collect();
                path.reverse();
                return Some(Loop(path));
            }
            if component.binary_search(&operand).is_ok() && !read_by.contains_key(&operand) {
                read_by.insert(operand, reader);
                pending.push_back(operand);
            }
        }
    }
    None
}
