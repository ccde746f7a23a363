//! Works out as much of a cycle as follows from what is known, and only the part that is asked for.

use Symbolic::{Known, Unknown};

use crate::netlist::{BinaryOp, Netlist, NodeId, Op, mask};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbolic<T> {
    Known(u64),
    /// Stands for a value that only running the cycle can tell.
    Unknown(T),
}

impl<T> Symbolic<T> {
    pub fn known(self) -> Option<u64> {
        match self {
            Known(value) => Some(value),
            Unknown(_) => None,
        }
    }

    pub fn unknown(self) -> Option<T> {
        match self {
            Known(_) => None,
            Unknown(symbol) => Some(symbol),
        }
    }
}

/// What has been found out about the nodes of a simplified netlist in one cycle.
#[derive(Clone)]
pub struct PartialEvaluator<'a, T> {
    netlist: &'a Netlist,
    terms: Vec<Option<Symbolic<T>>>,
}

/// An operand that has to be evaluated first.
struct Missing(NodeId);

impl<'a, T: Copy + Eq> PartialEvaluator<'a, T> {
    pub fn new(netlist: &'a Netlist) -> Self {
        Self {
            netlist,
            terms: vec![None; netlist.nodes.len()],
        }
    }

    pub fn get(&self, node: NodeId) -> Option<Symbolic<T>> {
        self.terms[node.index()]
    }

    pub fn set(&mut self, node: NodeId, term: Symbolic<T>) {
        self.terms[node.index()] = Some(term);
    }

    /// Makes way for what a new fact may decide.
    pub fn forget_unknowns(&mut self) {
        for term in &mut self.terms {
            if let Some(Unknown(_)) = term {
                *term = None;
            }
        }
    }

    /// `residual` gives the term of a node that does not fold, from those of its operands in order.
    pub fn evaluate(
        &mut self,
        root: NodeId,
        mut residual: impl FnMut(NodeId, [Symbolic<T>; 3]) -> Symbolic<T>,
    ) -> Symbolic<T> {
        if let Some(term) = self.get(root) {
            return term;
        }
        // A case with thousands of arms is too deep for recursion.
        let mut waiting = Vec::new();
        let mut node = root;
        loop {
            match self.derive(node, &mut residual) {
                Ok(term) => {
                    self.set(node, term);
                    let Some(reader) = waiting.pop() else {
                        return term;
                    };
                    node = reader;
                }
                Err(Missing(operand)) => {
                    waiting.push(node);
                    node = operand;
                }
            }
        }
    }

    fn derive(
        &self,
        id: NodeId,
        residual: impl FnOnce(NodeId, [Symbolic<T>; 3]) -> Symbolic<T>,
    ) -> Result<Symbolic<T>, Missing> {
        if let Some(term) = self.short_circuit(id)? {
            return Ok(term);
        }
        let node = self.netlist.nodes[id];
        let mut operands = [Known(0); 3];
        for (term, operand) in operands.iter_mut().zip(node.op.operands()) {
            *term = self.need(operand)?;
        }
        let value_of = |operand| self.get(operand).and_then(Symbolic::known).unwrap_or(0);
        if operands.iter().all(|term| term.known().is_some())
            && let Some(result) = node.op.apply(value_of)
        {
            return Ok(Known(result & mask(node.width)));
        }
        Ok(residual(id, operands))
    }

    fn need(&self, node: NodeId) -> Result<Symbolic<T>, Missing> {
        self.get(node).ok_or(Missing(node))
    }

    fn equals(&self, node: NodeId, value: u64) -> Result<bool, Missing> {
        Ok(self.need(node)? == Known(value))
    }

    /// The node's term, if it follows without every operand being known.
    fn short_circuit(&self, id: NodeId) -> Result<Option<Symbolic<T>>, Missing> {
        use BinaryOp::{Add, And, Or, Sub, Xor};
        let node = self.netlist.nodes[id];
        let ones = mask(node.width);
        // An operand that would have to be cut cannot stand for the node.
        let same_as = |operand| {
            if self.netlist.width(operand) <= node.width {
                self.need(operand).map(Some)
            } else {
                Ok(None)
            }
        };
        match node.op {
            Op::Wire(operand) => same_as(operand),
            Op::Mux { select, high, low } => match self.need(select)? {
                Known(0) => same_as(low),
                Known(_) => same_as(high),
                Unknown(_) if self.need(high)? == self.need(low)? => same_as(low),
                Unknown(_) => Ok(None),
            },
            Op::Binary(And, a, b) if self.equals(a, 0)? || self.equals(b, 0)? => Ok(Some(Known(0))),
            Op::Binary(Or, a, b) if self.equals(a, ones)? || self.equals(b, ones)? => {
                Ok(Some(Known(ones)))
            }
            Op::Binary(And, a, b) if self.equals(a, ones)? => same_as(b),
            Op::Binary(And, a, b) if self.equals(b, ones)? => same_as(a),
            Op::Binary(Or | Xor | Add, a, b) if self.equals(a, 0)? => same_as(b),
            Op::Binary(Or | Xor | Add | Sub, a, b) if self.equals(b, 0)? => same_as(a),
            Op::Read { memory, address } => {
                let limit = self.netlist.memories[memory].address_limit(node.width);
                match self.need(address)? {
                    Known(address) if address >= limit => Ok(Some(Known(0))),
                    _ => Ok(None),
                }
            }
            _ => Ok(None),
        }
    }
}
