//! Makes nodes in their simplest form, each once.

use rustc_hash::FxHashMap;

use super::{BinaryOp, BlockId, Node, NodeId, Op, Origin, bits_needed, mask};

pub struct Folder {
    pub nodes: Vec<Node>,
    known: FxHashMap<(Op, u32), NodeId>,
    /// Given to each new node.
    pub origin: Origin,
}

impl Folder {
    pub fn new() -> Self {
        let origin = Origin {
            block: BlockId::new(0),
            span: None,
        };
        Self {
            nodes: Vec::new(),
            known: FxHashMap::default(),
            origin,
        }
    }

    fn shared(&mut self, op: Op, width: u32) -> NodeId {
        *self.known.entry((op, width)).or_insert_with(|| {
            self.nodes.push(Node {
                op,
                width,
                origin: self.origin,
            });
            NodeId::new(self.nodes.len() - 1)
        })
    }

    pub fn constant(&mut self, value: u64) -> NodeId {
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

    /// The operands must be folded already, so only a few rules can apply in turn.
    pub fn fold(&mut self, op: Op, width: u32) -> NodeId {
        if op.operands().all(|operand| self.value(operand).is_some())
            && let Some(value) = op.apply(|operand| self.value(operand).unwrap_or(0))
        {
            return self.constant(value & mask(width));
        }
        let width = width.min(op.natural_width(|operand| self.width(operand)));
        let op = match op {
            Op::Mux { select, high, low } if self.width(high).max(self.width(low)) > width => {
                let high = self.fold(Op::Wire(high), width);
                let low = self.fold(Op::Wire(low), width);
                return self.fold(Op::Mux { select, high, low }, width);
            }
            // One order of operands, with a constant last.
            Op::Binary(op, a, b)
                if op.is_commutative() && (self.value(a), a) > (self.value(b), b) =>
            {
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

    /// What a node is the inverse of, if it is a `Not` that drops no bits.
    fn inverse_of(&self, node: NodeId) -> Option<NodeId> {
        match self.nodes[node].op {
            Op::Not(inner) if self.width(inner) <= self.width(node) => Some(inner),
            _ => None,
        }
    }

    fn simpler(&self, op: Op, width: u32) -> Option<Op> {
        match op {
            Op::Wire(of) => Some(Op::Slice { of, from: 0 }),
            Op::Slice { of, from } if from >= self.width(of) => Some(Op::Const(0)),
            Op::Slice { of, from: 0 } if self.width(of) <= width => Some(Op::Wire(of)),
            Op::Not(a) if self.width(a) == width => self.inverse_of(a).map(Op::Wire),
            Op::Binary(op, a, b) => self.simpler_binary(op, a, b, width),
            Op::Mux { select, high, low } => self.simpler_mux(select, high, low),
            _ => None,
        }
    }

    fn simpler_mux(&self, select: NodeId, high: NodeId, low: NodeId) -> Option<Op> {
        if let Some(value) = self.value(select) {
            return Some(Op::Wire(if value == 0 { low } else { high }));
        }
        if self.value(high) == Some(1) && self.value(low) == Some(0) {
            return Some(Op::Wire(select));
        }
        if high == low {
            return Some(Op::Wire(low));
        }
        let inverse = self.inverse_of(select)?;
        Some(Op::Mux {
            select: inverse,
            high: low,
            low: high,
        })
    }

    /// A commutative operation has its constant, if any, in `b`.
    fn simpler_binary(&self, op: BinaryOp, a: NodeId, b: NodeId, width: u32) -> Option<Op> {
        use BinaryOp::*;
        let all_ones = mask(self.width(a));
        Some(match (op, self.value(b)) {
            (And | Or, _) if a == b => Op::Wire(a),
            (Xor | Sub | Lt, _) if a == b => Op::Const(0),
            (Eq, _) if a == b => Op::Const(1),
            (And | Mul | Lt, Some(0)) => Op::Const(0),
            (Or | Xor | Add | Sub | Shl, Some(0)) | (Mul | Div, Some(1)) => Op::Wire(a),
            (And, Some(bits)) if bits & all_ones == all_ones => Op::Wire(a),
            (Or, Some(bits)) if bits & all_ones == all_ones => Op::Const(bits),
            (Shr, Some(by)) => Op::Slice {
                of: a,
                from: by.min(64) as u32,
            },
            (Shl, Some(by)) if by >= u64::from(width) => Op::Const(0),
            (Eq, Some(value)) if value > all_ones => Op::Const(0),
            (Lt, Some(value)) if value > all_ones => Op::Const(1),
            (Eq, Some(0)) if all_ones == 1 => Op::Not(a),
            (Eq, Some(1)) if all_ones == 1 => Op::Wire(a),
            _ => return None,
        })
    }
}
