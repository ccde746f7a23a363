//! Works out as much of a cycle as follows from what is known, and only the part that is asked for.

use crate::netlist::{BinaryOp, Netlist, NodeId, Op, mask};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Term<T> {
    Known(u64),
    /// Stands for a value that only running the cycle can tell.
    Open(T),
}

use Term::{Known, Open};

impl<T> Term<T> {
    pub fn known(self) -> Option<u64> {
        if let Known(value) = self { Some(value) } else { None }
    }

    pub fn open(self) -> Option<T> {
        if let Open(open) = self { Some(open) } else { None }
    }
}

/// What has been found out about the nodes of a simplified netlist in one cycle.
#[derive(Clone)]
pub struct Partial<'a, T> {
    netlist: &'a Netlist,
    terms: Vec<Option<Term<T>>>,
}

/// An operand that has to be evaluated first.
type Missing = NodeId;

impl<'a, T: Copy + Eq> Partial<'a, T> {
    pub fn new(netlist: &'a Netlist) -> Self {
        Self { netlist, terms: vec![None; netlist.nodes.len()] }
    }

    pub fn get(&self, node: NodeId) -> Option<Term<T>> {
        self.terms[node.index()]
    }

    pub fn set(&mut self, node: NodeId, term: Term<T>) {
        self.terms[node.index()] = Some(term);
    }

    /// Makes way for what a new fact may settle.
    pub fn forget_open(&mut self) {
        self.terms.iter_mut().for_each(|term| _ = term.take_if(|term| term.known().is_none()));
    }

    /// `residue` gives the term of a node that does not fold, from those of its operands in order.
    pub fn evaluate(
        &mut self,
        root: NodeId,
        mut residue: impl FnMut(NodeId, [Term<T>; 3]) -> Term<T>,
    ) -> Term<T> {
        // A case with thousands of arms is too deep for recursion.
        let (mut node, mut waiting) = (root, Vec::new());
        loop {
            match self.get(node).map_or_else(|| self.derive(node, &mut residue), Ok) {
                Ok(term) => {
                    self.set(node, term);
                    let Some(reader) = waiting.pop() else { return term };
                    node = reader;
                }
                Err(operand) => waiting.push(std::mem::replace(&mut node, operand)),
            }
        }
    }

    fn derive(
        &self,
        id: NodeId,
        residue: impl FnOnce(NodeId, [Term<T>; 3]) -> Term<T>,
    ) -> Result<Term<T>, Missing> {
        if let Some(term) = self.shortcut(id)? {
            return Ok(term);
        }
        let (node, mut operands) = (self.netlist.nodes[id], [Known(0); 3]);
        for (term, operand) in operands.iter_mut().zip(node.op.operands()) {
            *term = self.need(operand)?;
        }
        let is_known = operands.iter().all(|term| term.known().is_some());
        let value = |operand| self.get(operand).and_then(Term::known).unwrap_or(0);
        Ok(match is_known.then(|| node.op.apply(value)).flatten() {
            Some(result) => Known(result & mask(node.width)),
            None => residue(id, operands),
        })
    }

    fn need(&self, node: NodeId) -> Result<Term<T>, Missing> {
        self.get(node).ok_or(node)
    }

    /// The node's term, if it follows without every operand being known.
    fn shortcut(&self, id: NodeId) -> Result<Option<Term<T>>, Missing> {
        use BinaryOp::*;
        let (netlist, node) = (self.netlist, self.netlist.nodes[id]);
        let is = |operand, value| Ok::<_, Missing>(self.need(operand)? == Known(value));
        let copy = |operand| (netlist.width(operand) <= node.width).then(|| self.need(operand)).transpose();
        let ones = mask(node.width);
        match node.op {
            Op::Wire(of) => copy(of),
            Op::Mux { select, high, low } => match self.need(select)? {
                Known(chosen) => copy(if chosen != 0 { high } else { low }),
                Open(_) if self.need(high)? == self.need(low)? => copy(low),
                Open(_) => Ok(None),
            },
            Op::Binary(And, a, b) if is(a, 0)? || is(b, 0)? => Ok(Some(Known(0))),
            Op::Binary(Or, a, b) if is(a, ones)? || is(b, ones)? => Ok(Some(Known(ones))),
            Op::Binary(And, a, b) if is(a, ones)? => copy(b),
            Op::Binary(And, a, b) if is(b, ones)? => copy(a),
            Op::Binary(Or | Xor | Add, a, b) if is(a, 0)? => copy(b),
            Op::Binary(Or | Xor | Add | Sub, a, b) if is(b, 0)? => copy(a),
            Op::Read { memory, address } => {
                let limit = netlist.memories[memory].address_limit(node.width);
                Ok(self.need(address)?.known().filter(|&at| at >= limit).map(|_| Known(0)))
            }
            _ => Ok(None),
        }
    }
}
