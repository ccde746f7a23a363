//! Operations that only move the bits of what was read from memory, as in cutting a constant out of
//! an instruction. They are worked out bit by bit, so any two ways to the same bits give one origin.

use rustc_hash::FxHashMap;

use super::words::{Word, Words};
use crate::netlist::{BinaryOp, Layout, Netlist, NodeId, Op};

/// One operation looks through no more choices than this.
const MOST_STEPS: u32 = 200;

pub struct Rewiring {
    /// By node: whether all its bits are constants, or copies of bits read from a memory of bytes.
    is_copy: Vec<bool>,
    known: FxHashMap<(BinaryOp, [Word; 2], u32), Word>,
    steps_left: u32,
}

impl Rewiring {
    pub fn new(netlist: &Netlist) -> Self {
        Self {
            is_copy: copies(netlist),
            known: FxHashMap::default(),
            steps_left: 0,
        }
    }

    /// `None` unless it is such an operation.
    pub fn apply(
        &mut self,
        words: &mut Words,
        node: NodeId,
        op: BinaryOp,
        operands: [Word; 2],
        width: u32,
    ) -> Option<Word> {
        if !self.is_copy[node.index()] {
            return None;
        }
        self.steps_left = MOST_STEPS;
        self.through_choices(words, op, operands, width)
    }

    fn through_choices(
        &mut self,
        words: &mut Words,
        op: BinaryOp,
        operands: [Word; 2],
        width: u32,
    ) -> Option<Word> {
        if let Some(&known) = self.known.get(&(op, operands, width)) {
            return Some(known);
        }
        self.steps_left = self.steps_left.checked_sub(1)?;
        let result = match operands.into_iter().find_map(|word| words.select_of(word)) {
            Some(select) => {
                let mut given = |condition| {
                    let settled = operands.map(|word| words.given(word, condition));
                    self.through_choices(words, op, settled, width)
                };
                let high = given(select)?;
                let low = given(!select)?;
                words.choice(select, high, low)
            }
            None => words.exact_result(op, operands, width),
        };
        self.known.insert((op, operands, width), result);
        Some(result)
    }
}

/// Registers make it circular, so every node is taken for a copy until it is seen not to be.
fn copies(netlist: &Netlist) -> Vec<bool> {
    let mut is_copy = vec![true; netlist.nodes.len()];
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for &id in &netlist.order {
            let of = |node: NodeId| is_copy[node.index()];
            let is_one = match netlist.nodes[id].op {
                Op::Const(_) => true,
                Op::Read { memory, .. } => netlist.memories[memory].layout == Layout::Bytes,
                Op::Register(register) => of(netlist.registers[register].input),
                Op::Wire(a) | Op::Slice { of: a, .. } => of(a),
                Op::Mux { high, low, .. } => of(high) && of(low),
                Op::Binary(BinaryOp::Or, a, b) => of(a) && of(b),
                Op::Binary(BinaryOp::Shl | BinaryOp::And, a, b) => {
                    of(a) && netlist.constant(b).is_some()
                }
                Op::Input(_) | Op::Not(_) | Op::Binary(..) => false,
            };
            if is_copy[id.index()] && !is_one {
                is_copy[id.index()] = false;
                has_changed = true;
            }
        }
    }
    is_copy
}
