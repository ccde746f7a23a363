//! Sees a chain of two-input nodes as the one case, AND or OR that it was written as.

use crate::netlist::{BinaryOp, Netlist, NodeId, Op};

pub struct Chains<'a> {
    netlist: &'a Netlist,
    /// By node, whether it is only a part of its one reader.
    is_link: Vec<bool>,
}

impl<'a> Chains<'a> {
    /// No root is taken for a link.
    pub fn new(netlist: &'a Netlist, roots: &[NodeId]) -> Self {
        let mut uses = vec![0_u32; netlist.nodes.len()];
        let operands = netlist.nodes.iter().flat_map(|node| node.op.operands());
        let registers = netlist.registers.iter().flat_map(|it| [it.input, it.hold, it.clear]);
        let writes = netlist.memories.iter().flat_map(|memory| &memory.writes);
        let writes = writes.flat_map(|port| [port.enable, port.address, port.data]);
        operands
            .chain(registers)
            .chain(writes)
            .chain(roots.iter().copied())
            .for_each(|it| uses[it.index()] += 1);

        let mut is_link = vec![false; uses.len()];
        for reader in &netlist.nodes {
            for operand in reader.op.operands() {
                let node = netlist.nodes[operand];
                let continues = match (reader.op, node.op) {
                    (Op::Mux { low, .. }, Op::Mux { .. }) => low == operand,
                    (Op::Binary(outer @ (BinaryOp::And | BinaryOp::Or), ..), Op::Binary(inner, ..)) => {
                        outer == inner
                    }
                    _ => false,
                };
                let is_uncut = node.width >= reader.width.min(node.op.natural_width(|it| netlist.width(it)));
                is_link[operand.index()] = continues && is_uncut && uses[operand.index()] == 1;
            }
        }
        Self { netlist, is_link }
    }

    pub fn is_link(&self, node: NodeId) -> bool {
        self.is_link[node.index()]
    }

    /// A multiplexer's conditions and values in order, and its value when no condition is set.
    pub fn arms(&self, mux: NodeId) -> (Vec<(NodeId, NodeId)>, NodeId) {
        let (mut arms, mut rest) = (Vec::new(), mux);
        while let Op::Mux { select, high, low } = self.netlist.nodes[rest].op
            && (rest == mux || self.is_link(rest))
        {
            arms.push((select, high));
            rest = low;
        }
        (arms, rest)
    }

    /// A node's operands in order, with each link replaced by its own.
    pub fn terms(&self, node: NodeId) -> Vec<NodeId> {
        let (mut terms, mut pending) = (Vec::new(), vec![node]);
        while let Some(next) = pending.pop() {
            match next == node || self.is_link(next) {
                true => pending.extend(self.netlist.nodes[next].op.operands()),
                false => terms.push(next),
            }
        }
        terms.reverse();
        terms
    }
}
