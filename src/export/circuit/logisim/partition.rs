//! Decides which nodes go on which sheet, and names the wires between sheets.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::names::Names;
use super::symbol::Terminal;
use crate::datapath::{Circuit, Hardware, Unit};
use crate::netlist::{BlockId, Layout, MemoryId, Netlist, NodeId, Op};

/// The share of a netlist that one sheet has.
#[derive(Default)]
pub struct Scope {
    /// Each after its operands.
    pub nodes: Vec<NodeId>,
    /// Those whose writes are on this sheet.
    pub memories: Vec<MemoryId>,
    pub inputs: BTreeSet<NodeId>,
    pub outputs: BTreeSet<NodeId>,
}

/// Whether a node is drawn afresh beside each of its readers.
pub fn is_literal(circuit: &Circuit, node: NodeId) -> bool {
    circuit.netlist.constant(node).is_some() && circuit.signal_at(node).is_none()
}

/// Whether a node reads instructions, which come from a copy of memory that is never written.
pub fn is_fetch(circuit: &Circuit, node: NodeId) -> bool {
    let netlist = &circuit.netlist;
    let Op::Read { memory, .. } = netlist.nodes[node].op else {
        return false;
    };
    let memory = &netlist.memories[memory];
    let block = netlist.nodes[node].origin.block;
    memory.layout == Layout::Bytes
        && memory.block != block
        && circuit.units.get(&block) == Some(&Unit::InstructionMemory)
}

/// What a node reads, now or at the clock edge.
fn sources(netlist: &Netlist, node: NodeId) -> Vec<NodeId> {
    match netlist.nodes[node].op {
        Op::Register(id) => {
            let register = &netlist.registers[id];
            vec![register.input, register.hold, register.clear]
        }
        op => op.operands().collect(),
    }
}

/// A sheet for each block that affects an output or a memory.
pub fn by_block(hardware: Hardware) -> BTreeMap<BlockId, Scope> {
    let circuit = hardware.circuit;
    let netlist = &circuit.netlist;
    let home = |node: NodeId| match netlist.nodes[node].op {
        Op::Input(_) => None,
        Op::Read { memory, .. } if !is_fetch(circuit, node) => Some(netlist.memories[memory].block),
        _ => Some(netlist.nodes[node].origin.block),
    };
    let outputs = hardware.outputs();
    let is_live = netlist.live(&outputs);

    let mut scopes: BTreeMap<BlockId, Scope> = BTreeMap::new();
    // Each node that is read, and the block that reads it. The main sheet is no block.
    let mut reads: Vec<(NodeId, Option<BlockId>)> = Vec::new();
    for &node in &netlist.order {
        let is_drawn = !is_literal(circuit, node) || outputs.contains(&node);
        if let Some(block) = home(node).filter(|_| is_live[node.index()] && is_drawn) {
            scopes.entry(block).or_default().nodes.push(node);
            reads.extend(
                sources(netlist, node)
                    .into_iter()
                    .map(|source| (source, Some(block))),
            );
        }
    }
    for (index, memory) in netlist.memories.iter().enumerate() {
        let scope = scopes.entry(memory.block).or_default();
        scope.memories.push(MemoryId::new(index));
        for port in &memory.writes {
            let nodes = [port.enable, port.address, port.data];
            reads.extend(nodes.map(|node| (node, Some(memory.block))));
        }
    }
    reads.retain(|&(node, _)| !is_literal(circuit, node));
    reads.extend(outputs.iter().map(|&node| (node, None)));

    for (node, reader) in reads {
        if home(node) == reader {
            continue;
        }
        if let Some(block) = reader {
            scopes.entry(block).or_default().inputs.insert(node);
        }
        if let Some(block) = home(node) {
            scopes.entry(block).or_default().outputs.insert(node);
        }
    }
    scopes
}

/// One signal's logic, back to the nearest named signals and memories.
pub fn of_signal(circuit: &Circuit, root: NodeId) -> Scope {
    let netlist = &circuit.netlist;
    let mut scope = Scope::default();
    scope.outputs.insert(root);
    let mut is_inside = vec![false; netlist.nodes.len()];
    let mut pending = vec![root];
    while let Some(node) = pending.pop() {
        let is_named = node != root && circuit.signal_at(node).is_some();
        if is_named || matches!(netlist.nodes[node].op, Op::Input(_) | Op::Read { .. }) {
            scope.inputs.insert(node);
        } else if !std::mem::replace(&mut is_inside[node.index()], true) {
            pending.extend(sources(netlist, node));
        }
    }
    let order = netlist.order.iter().copied();
    scope.nodes = order.filter(|node| is_inside[node.index()]).collect();
    scope
}

/// The widths and names of the words that pass through pins and tunnels.
pub struct Wires<'a> {
    circuit: &'a Circuit,
    /// By node, without the high bits that can never be set.
    pub widths: Vec<u32>,
    pub names: Names,
    terminals: FxHashMap<NodeId, Vec<Terminal>>,
}

impl<'a> Wires<'a> {
    pub fn new(circuit: &'a Circuit) -> Self {
        let mut wires = Self {
            circuit,
            widths: circuit.netlist.reachable_widths(),
            names: Names::of_labels(),
            terminals: FxHashMap::default(),
        };
        // The signals have the first choice of names.
        for signal in &circuit.signals {
            wires.name(signal.node, &signal.name);
        }
        wires
    }

    /// Names a node, unless it has a name.
    pub fn name(&mut self, node: NodeId, wanted: &str) -> Vec<Terminal> {
        let claim = || self.names.halves(wanted, self.widths[node.index()]);
        self.terminals.entry(node).or_insert_with(claim).clone()
    }

    pub fn terminals(&mut self, node: NodeId) -> Vec<Terminal> {
        let netlist = &self.circuit.netlist;
        let wanted = match netlist.nodes[node].op {
            Op::Read { memory, .. } => format!("{}_entry", netlist.memories[memory].name),
            _ => format!(
                "{}_part",
                netlist.blocks[netlist.nodes[node].origin.block].name
            ),
        };
        self.name(node, &wanted)
    }
}
