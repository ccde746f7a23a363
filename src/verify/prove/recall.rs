//! Lets the specification reuse what the ALU's inputs gave when the instruction was in execute.
//!
//! "f(x, y)" becomes "if the ALU's inputs were x and y, then f of them as it was then, and else
//! f(x, y)". That is the same value, so nothing is taken on trust. But it leaves the solver only
//! to see that the design chose the right operands, and no arithmetic to do.

use rustc_hash::FxHashMap;

use super::slots::{as_at_first_step, to_last_stage};
use crate::datapath::{BookPorts, Design, SignalId};
use crate::netlist::{BinaryOp, Builder, NodeId, mask};

/// One of the steps of the completing instruction. Most have only one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Turn {
    First,
    Last,
}

pub struct Recall<'a> {
    design: &'a Design,
    alu: [SignalId; 2],
    /// Absent if no instruction completes in steps.
    is_midway: Option<NodeId>,
    known: FxHashMap<(NodeId, Turn), NodeId>,
}

/// The ALU's inputs in one step, and their sum.
struct Addition {
    a: NodeId,
    b: NodeId,
    sum: NodeId,
}

impl<'a> Recall<'a> {
    pub fn new(design: &'a Design, book: BookPorts, is_midway: Option<NodeId>) -> Self {
        Self {
            alu: [book.alu.a, book.alu.b],
            design,
            is_midway,
            known: FxHashMap::default(),
        }
    }

    fn turns(&self) -> &'static [Turn] {
        if self.is_midway.is_some() {
            &[Turn::Last, Turn::First]
        } else {
            &[Turn::Last]
        }
    }

    fn alu_inputs(&self) -> [NodeId; 2] {
        self.alu.map(|signal| self.design.node(signal))
    }

    /// What `value` was when that step left execute.
    fn recalled(&mut self, builder: &mut Builder, value: NodeId, turn: Turn) -> NodeId {
        if let Some(&known) = self.known.get(&(value, turn)) {
            return known;
        }
        let recalled = match (turn, self.is_midway) {
            (Turn::First, Some(is_midway)) => {
                let last = self.recalled(builder, value, Turn::Last);
                as_at_first_step(builder, is_midway, last)
            }
            _ => to_last_stage(builder, self.design, value, |pipeline| pipeline.execute),
        };
        self.known.insert((value, turn), recalled);
        recalled
    }

    /// `function` of `left` and `right`, on which alone it must depend.
    pub fn apply<const N: usize>(
        &mut self,
        builder: &mut Builder,
        [left, right]: [NodeId; 2],
        function: impl Fn(&mut Builder, NodeId, NodeId) -> [NodeId; N],
    ) -> [NodeId; N] {
        let mut results = function(builder, left, right);
        let [a, b] = self.alu_inputs();
        // The ALU subtracts A from B, so that order is the likelier, and has the last word.
        for (its_left, its_right) in [(a, b), (b, a)] {
            let its_results = function(builder, its_left, its_right);
            for &turn in self.turns() {
                let matches = [(left, its_left), (right, its_right)].map(|(operand, input)| {
                    let input = self.recalled(builder, input, turn);
                    builder.eq(operand, input)
                });
                let is_the_same = builder.all(&matches);
                for (result, its_result) in results.iter_mut().zip(its_results) {
                    let recalled = self.recalled(builder, its_result, turn);
                    *result = builder.mux(is_the_same, recalled, *result);
                }
            }
        }
        results
    }

    fn addition(&mut self, builder: &mut Builder, turn: Turn) -> Addition {
        let [a, b] = self.alu_inputs();
        let sum = builder.binary(BinaryOp::Add, b, a, self.design.word.bits());
        let [a, b, sum] = [a, b, sum].map(|value| self.recalled(builder, value, turn));
        Addition { a, b, sum }
    }

    /// Whether `actual` equals `due`, with the laws spelt out that designs use to pass a word
    /// through the ALU.
    pub fn equal(&mut self, builder: &mut Builder, actual: NodeId, due: NodeId) -> NodeId {
        let mut ways = vec![builder.eq(actual, due)];
        for &turn in self.turns() {
            let Addition { a, b, sum } = self.addition(builder, turn);
            for (term, other) in [(a, b), (b, a)] {
                let adds_nothing = [
                    builder.eq(actual, sum),
                    builder.eq(term, due),
                    builder.is(other, 0),
                ];
                ways.push(builder.all(&adds_nothing));
            }
        }
        if self.is_midway.is_some() {
            ways.push(self.steps_back(builder, actual, due));
        }
        builder.any(&ways)
    }

    /// `value`, as it came out of the ALU if it was passed through.
    pub fn as_passed_through(&mut self, builder: &mut Builder, value: NodeId) -> NodeId {
        let sum = self.addition(builder, Turn::Last).sum;
        let is_the_same = self.equal(builder, sum, value);
        builder.mux(is_the_same, sum, value)
    }

    /// The first step added a word's size to `due`, and the last took it off again to give `actual`.
    fn steps_back(&mut self, builder: &mut Builder, actual: NodeId, due: NodeId) -> NodeId {
        let word = self.design.word;
        let size = word.bytes() as u64;
        let first = self.addition(builder, Turn::First);
        let last = self.addition(builder, Turn::Last);
        let conditions = [
            builder.eq(first.b, due),
            builder.is(first.a, size),
            builder.eq(last.b, first.sum),
            builder.is(last.a, size.wrapping_neg() & mask(word.bits())),
            builder.eq(actual, last.sum),
        ];
        builder.all(&conditions)
    }

    /// `address`, in the form in which the design gave it to the memory, if that was the same.
    pub fn address(&mut self, builder: &mut Builder, address: NodeId) -> NodeId {
        let design = self.design;
        let given = design.node(design.ports.memory.address);
        let given = to_last_stage(builder, design, given, |pipeline| pipeline.memory);
        let is_the_same = self.equal(builder, given, address);
        builder.mux(is_the_same, given, address)
    }
}
