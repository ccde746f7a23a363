//! Sees a chain of two-input nodes as the one case, AND or OR that it was written as.

use crate::netlist::{BinaryOp, Netlist, Node, NodeId, Op};

pub struct Chains<'a> {
    netlist: &'a Netlist,
    /// By node, whether it is only a part of its one reader.
    is_link: Vec<bool>,
}

#[derive(Clone, Copy)]
pub struct MuxArm {
    pub select: NodeId,
    pub value: NodeId,
}

impl<'a> Chains<'a> {
    /// No root is taken for a link.
    pub fn new(netlist: &'a Netlist, roots: &[NodeId]) -> Self {
        let uses = count_uses(netlist, roots);
        let mut is_link = vec![false; uses.len()];
        for &reader in &netlist.nodes {
            for operand in reader.op.operands() {
                is_link[operand.index()] =
                    uses[operand.index()] == 1 && continues(netlist, reader, operand);
            }
        }
        Self { netlist, is_link }
    }

    pub fn is_link(&self, node: NodeId) -> bool {
        self.is_link[node.index()]
    }

    /// A multiplexer's arms in order, and its value when no condition is set.
    pub fn arms(&self, mux: NodeId) -> (Vec<MuxArm>, NodeId) {
        let mut arms = Vec::new();
        let mut rest = mux;
        while let Op::Mux { select, high, low } = self.netlist.nodes[rest].op
            && (rest == mux || self.is_link(rest))
        {
            arms.push(MuxArm {
                select,
                value: high,
            });
            rest = low;
        }
        (arms, rest)
    }

    /// A node's operands in order, with each link replaced by its own.
    pub fn terms(&self, node: NodeId) -> Vec<NodeId> {
        let mut terms = Vec::new();
        let mut pending = vec![node];
        while let Some(next) = pending.pop() {
            if next == node || self.is_link(next) {
                pending.extend(self.netlist.nodes[next].op.operands());
            } else {
                terms.push(next);
            }
        }
        terms.reverse();
        terms
    }
}

/// By node.
fn count_uses(netlist: &Netlist, roots: &[NodeId]) -> Vec<u32> {
    let mut used = roots.to_vec();
    for node in &netlist.nodes {
        used.extend(node.op.operands());
    }
    for register in &netlist.registers {
        used.extend([register.input, register.hold, register.clear]);
    }
    for port in netlist.memories.iter().flat_map(|memory| &memory.writes) {
        used.extend([port.enable, port.address, port.data]);
    }
    let mut uses = vec![0; netlist.nodes.len()];
    for node in used {
        uses[node.index()] += 1;
    }
    uses
}

/// Whether `operand` is more of its reader's operation, and loses no bit that the reader keeps.
fn continues(netlist: &Netlist, reader: Node, operand: NodeId) -> bool {
    let inner = netlist.nodes[operand];
    let is_same_operation = match (reader.op, inner.op) {
        (Op::Mux { low, .. }, Op::Mux { .. }) => low == operand,
        (Op::Binary(outer_op @ (BinaryOp::And | BinaryOp::Or), ..), Op::Binary(inner_op, ..)) => {
            outer_op == inner_op
        }
        _ => false,
    };
    let uncut_width = inner.op.natural_width(|node| netlist.width(node));
    is_same_operation && inner.width >= reader.width.min(uncut_width)
}
