//! Folds constants, shares equal nodes, narrows widths and drops what nothing reads.

use super::fold::Folder;
use super::{Netlist, Node, NodeId, Op, Register, bits_needed};

/// A netlist that behaves like another from the initial state on, as seen at chosen nodes and in
/// the memories. Inputs, registers and memories keep their ids; a register that cannot affect
/// those stands still. Nodes are numbered in order, there are no wires, and no multiplexer is
/// narrower than its arms.
pub struct Simplified {
    pub netlist: Netlist,
    renamed: Vec<Option<NodeId>>,
}

impl Simplified {
    /// What became of an original node. Every root has an answer.
    pub fn node(&self, original: NodeId) -> Option<NodeId> {
        self.renamed[original.index()]
    }
}

impl Netlist {
    pub fn simplify(&self, roots: &[NodeId]) -> Simplified {
        // Folding strands nodes and uncovers narrow registers, so a second pass sweeps up.
        let first = self.simplify_once(roots);
        let roots: Vec<NodeId> = roots.iter().filter_map(|&root| first.node(root)).collect();
        let second = first.netlist.simplify_once(&roots);
        let renamed = first
            .renamed
            .iter()
            .map(|node| second.node((*node)?))
            .collect();
        Simplified {
            netlist: second.netlist,
            renamed,
        }
    }

    /// Whether a register of a simplified netlist never changes.
    pub fn stands_still(&self, register: &Register) -> bool {
        self.constant(register.hold) == Some(1) && self.constant(register.clear) == Some(0)
    }

    fn simplify_once(&self, roots: &[NodeId]) -> Simplified {
        let live = self.live(roots);
        let widths = self.reachable_widths();
        let mut folder = Folder::new();
        let zero = folder.constant(0);
        let one = folder.constant(1);
        let mut renamed: Vec<Option<NodeId>> = vec![None; self.nodes.len()];
        for &id in &self.order {
            let node = self.nodes[id];
            if live[id.index()] || matches!(node.op, Op::Register(_) | Op::Input(_)) {
                folder.origin = node.origin;
                let op = node
                    .op
                    .map(|operand| renamed[operand.index()].unwrap_or(zero));
                renamed[id.index()] = Some(folder.fold(op, widths[id.index()]));
            }
        }
        let new = |node: NodeId| renamed[node.index()].unwrap_or(zero);
        let mut registers = self.registers.clone();
        for register in &mut registers {
            if live[register.output.index()] {
                register.input = new(register.input);
                register.hold = new(register.hold);
                register.clear = new(register.clear);
            } else {
                register.input = zero;
                register.hold = one;
                register.clear = zero;
            }
            register.output = new(register.output);
        }
        let mut memories = self.memories.clone();
        for memory in &mut memories {
            for port in &mut memory.writes {
                port.enable = new(port.enable);
                port.address = new(port.address);
                port.data = new(port.data);
            }
            memory.writes.retain(|port| port.enable != zero);
        }
        let netlist = Netlist {
            order: (0..folder.nodes.len()).map(NodeId::new).collect(),
            nodes: folder.nodes,
            inputs: self.inputs.iter().map(|&input| new(input)).collect(),
            registers,
            memories,
            blocks: self.blocks.clone(),
        };
        Simplified { netlist, renamed }
    }

    /// For each node, how many low bits can ever be set. Registers start as narrow as their
    /// initial values and grow until nothing changes.
    pub fn reachable_widths(&self) -> Vec<u32> {
        /// After this many passes every register gets its full width, which is always safe.
        const MOST_PASSES: usize = 24;
        let mut widths = vec![1; self.nodes.len()];
        for register in &self.registers {
            widths[register.output.index()] = bits_needed(register.initial);
        }
        for pass in 0.. {
            for &id in &self.order {
                let Node { op, width, .. } = self.nodes[id];
                if !matches!(op, Op::Register(_)) {
                    widths[id.index()] =
                        width.min(op.natural_width(|operand| widths[operand.index()]));
                }
            }
            let mut grew = false;
            for register in &self.registers {
                let full = self.width(register.output);
                let offered = widths[register.input.index()];
                // Past a byte it is likely a counter, which would grow by a bit a pass.
                let needed = if offered > 8 || pass >= MOST_PASSES {
                    full
                } else {
                    offered.min(full)
                };
                let width = &mut widths[register.output.index()];
                grew |= needed > *width;
                *width = needed.max(*width);
            }
            if !grew {
                break;
            }
        }
        widths
    }
}
