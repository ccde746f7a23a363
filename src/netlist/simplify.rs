//! Folds constants, shares equal nodes, narrows widths and drops what nothing reads.

use rustc_hash::FxHashMap;

use super::{BinaryOp, BlockId, Netlist, Node, NodeId, Op, Origin, Register, bits_needed, mask};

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
        let first = self.fold(roots);
        let roots: Vec<NodeId> = roots.iter().filter_map(|&root| first.node(root)).collect();
        let second = first.netlist.fold(&roots);
        let renamed = first.renamed.iter().map(|node| second.node((*node)?)).collect();
        Simplified { netlist: second.netlist, renamed }
    }

    /// Whether a register of a simplified netlist never changes.
    pub fn stands_still(&self, register: &Register) -> bool {
        (self.constant(register.hold), self.constant(register.clear)) == (Some(1), Some(0))
    }

    fn fold(&self, roots: &[NodeId]) -> Simplified {
        let (live, widths) = (self.live(roots), self.reachable_widths());
        let mut folder = Folder {
            nodes: Vec::new(),
            known: FxHashMap::default(),
            origin: Origin { block: BlockId::new(0), span: None },
        };
        let (zero, one) = (folder.constant(0), folder.constant(1));
        let mut renamed: Vec<Option<NodeId>> = vec![None; self.nodes.len()];
        for &id in &self.order {
            let node = self.nodes[id];
            if live[id.index()] || matches!(node.op, Op::Register(_) | Op::Input(_)) {
                folder.origin = node.origin;
                let op = node.op.map(|operand| renamed[operand.index()].unwrap_or(zero));
                renamed[id.index()] = Some(folder.fold(op, widths[id.index()]));
            }
        }
        let new = |node: NodeId| renamed[node.index()].unwrap_or(zero);
        let mut registers = self.registers.clone();
        for register in &mut registers {
            (register.input, register.hold, register.clear) = match live[register.output.index()] {
                true => (new(register.input), new(register.hold), new(register.clear)),
                false => (zero, one, zero),
            };
            register.output = new(register.output);
        }
        let mut memories = self.memories.clone();
        for memory in &mut memories {
            for port in &mut memory.writes {
                (port.enable, port.address, port.data) =
                    (new(port.enable), new(port.address), new(port.data));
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
    fn reachable_widths(&self) -> Vec<u32> {
        /// After this many passes every register gets its full width, which is always safe.
        const PATIENCE: usize = 24;
        let mut widths = vec![1; self.nodes.len()];
        for register in &self.registers {
            widths[register.output.index()] = bits_needed(register.initial);
        }
        for pass in 0.. {
            for &id in &self.order {
                let Node { op, width, .. } = self.nodes[id];
                if !matches!(op, Op::Register(_)) {
                    widths[id.index()] = width.min(op.natural_width(|operand| widths[operand.index()]));
                }
            }
            let mut grew = false;
            for register in &self.registers {
                let (full, offered) = (self.width(register.output), widths[register.input.index()]);
                let needed = if offered > 8 || pass >= PATIENCE { full } else { offered.min(full) };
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

struct Folder {
    nodes: Vec<Node>,
    known: FxHashMap<(Op, u32), NodeId>,
    origin: Origin,
}

impl Folder {
    fn shared(&mut self, op: Op, width: u32) -> NodeId {
        *self.known.entry((op, width)).or_insert_with(|| {
            self.nodes.push(Node { op, width, origin: self.origin });
            NodeId::new(self.nodes.len() - 1)
        })
    }

    fn constant(&mut self, value: u64) -> NodeId {
        self.shared(Op::Const(value), bits_needed(value))
    }

    fn value(&self, node: NodeId) -> Option<u64> {
        match self.nodes[node].op {
            Op::Const(value) => Some(value),
            _ => None,
        }
    }

    fn width(&self, node: NodeId) -> u32 {
        self.nodes[node].width
    }

    fn fold(&mut self, op: Op, width: u32) -> NodeId {
        if op.operands().all(|operand| self.value(operand).is_some())
            && let Some(value) = op.apply(|operand| self.value(operand).unwrap_or(0))
        {
            return self.constant(value & mask(width));
        }
        let width = width.min(op.natural_width(|operand| self.width(operand)));
        let op = match op {
            Op::Mux { select, high, low } if self.width(high).max(self.width(low)) > width => {
                let [high, low] = [high, low].map(|arm| self.fold(Op::Wire(arm), width));
                return self.fold(Op::Mux { select, high, low }, width);
            }
            Op::Binary(op, a, b) if op.is_commutative() && (self.value(a), a) > (self.value(b), b) => {
                Op::Binary(op, b, a)
            }
            _ => op,
        };
        match self.simpler(op, width) {
            Some(Op::Wire(node)) if self.width(node) <= width => node,
            Some(simpler) => self.fold(simpler, width),
            None => self.shared(op, width),
        }
    }

    fn simpler(&self, op: Op, width: u32) -> Option<Op> {
        let inverted = |node: NodeId| match self.nodes[node].op {
            Op::Not(inner) => Some(inner).filter(|&inner| self.width(inner) <= self.width(node)),
            _ => None,
        };
        match op {
            Op::Wire(of) => Some(Op::Slice { of, from: 0 }),
            Op::Slice { of, from } if from >= self.width(of) => Some(Op::Const(0)),
            Op::Slice { of, from: 0 } if self.width(of) <= width => Some(Op::Wire(of)),
            Op::Not(a) if self.width(a) == width => inverted(a).map(Op::Wire),
            Op::Binary(op, a, b) => self.simpler_binary(op, a, b, width),
            Op::Mux { select, high, low } => match (self.value(select), self.value(high), self.value(low)) {
                (Some(0), ..) => Some(Op::Wire(low)),
                (Some(_), ..) => Some(Op::Wire(high)),
                (_, Some(1), Some(0)) => Some(Op::Wire(select)),
                _ if high == low => Some(Op::Wire(low)),
                _ => inverted(select).map(|select| Op::Mux { select, high: low, low: high }),
            },
            _ => None,
        }
    }

    /// A commutative operation has its constant, if any, in `b`.
    fn simpler_binary(&self, op: BinaryOp, a: NodeId, b: NodeId, width: u32) -> Option<Op> {
        use BinaryOp::*;
        let most = mask(self.width(a));
        Some(match (op, self.value(b)) {
            (And | Or, _) if a == b => Op::Wire(a),
            (Xor | Sub | Lt, _) if a == b => Op::Const(0),
            (Eq, _) if a == b => Op::Const(1),
            (And | Mul | Lt, Some(0)) => Op::Const(0),
            (Or | Xor | Add | Sub | Shl, Some(0)) | (Mul | Div, Some(1)) => Op::Wire(a),
            (And, Some(bits)) if bits & most == most => Op::Wire(a),
            (Or, Some(bits)) if bits & most == most => Op::Const(bits),
            (Shr, Some(by)) => Op::Slice { of: a, from: by.min(64) as u32 },
            (Shl, Some(by)) if by >= u64::from(width) => Op::Const(0),
            (Eq, Some(value)) if value > most => Op::Const(0),
            (Lt, Some(value)) if value > most => Op::Const(1),
            (Eq, Some(0)) if most == 1 => Op::Not(a),
            (Eq, Some(1)) if most == 1 => Op::Wire(a),
            _ => return None,
        })
    }
}
