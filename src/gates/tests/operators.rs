//! Each lowered operator against its definition.

use fastrand::Rng;
use proptest::prelude::*;

use super::ADDERS;
use crate::engine::{Engine, Watch};
use crate::gates::{Adder, engine};
use crate::netlist::arbitrary::{self, BINARY_OPS};
use crate::netlist::{BinaryOp, Builder, NodeId, mask};
use crate::testing::seeded;

struct Operator {
    engine: Box<dyn Engine>,
    result: NodeId,
}

impl Operator {
    /// An operand that is `fixed` is a constant, which the gates fold.
    fn new(op: BinaryOp, adder: Adder, widths: [u32; 3], fixed: [Option<u64>; 2]) -> Self {
        let mut b = Builder::new();
        let [left, right] = [0, 1].map(|side| {
            let input = b.input(widths[side]);
            fixed[side].map_or(input, |value| b.constant(value))
        });
        let (result, stop) = (b.binary(op, left, right, widths[2]), b.constant(0));
        Self { engine: engine(&b.finish().unwrap(), &Watch { stop, nodes: &[result] }, adder), result }
    }

    fn apply(&mut self, a: u64, b: u64) -> u64 {
        self.engine.edit(&mut |state| state.inputs = vec![a, b]);
        self.engine.value(self.result)
    }
}

fn edges(width: u32) -> Vec<u64> {
    let (most, half) = (mask(width), 1 << (width - 1));
    let values =
        [0, 1, 2, 31, 32, 63, 64, 65, half - 1, half, half + 1, most - 1, most, 0x5555_5555_5555_5555];
    values.map(|value| value & most).to_vec()
}

fn check_pairs(widths: [u32; 3], values: impl Fn(u32) -> Vec<u64>) {
    for (op, adder) in BINARY_OPS.into_iter().flat_map(|op| ADDERS.map(|adder| (op, adder))) {
        let mut operator = Operator::new(op, adder, widths, [None; 2]);
        for (a, b) in
            values(widths[0]).into_iter().flat_map(|a| values(widths[1]).into_iter().map(move |b| (a, b)))
        {
            assert_eq!(
                operator.apply(a, b),
                op.apply(a, b) & mask(widths[2]),
                "{a} {op:?} {b}, {adder:?} {widths:?}"
            );
        }
    }
}

#[test]
fn every_operator_is_right_on_all_small_operands() {
    for widths in [[1, 1, 1], [1, 1, 4], [5, 5, 5], [3, 6, 10], [6, 3, 2]] {
        check_pairs(widths, |width| (0..=mask(width)).collect());
    }
}

#[test]
fn every_operator_is_right_at_the_edges_of_a_word() {
    for widths in [[64, 64, 64], [32, 32, 32], [32, 32, 64], [63, 7, 33]] {
        check_pairs(widths, edges);
    }
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn every_operator_is_right_at_any_width_and_with_constants(seed: u64, op in 0..BINARY_OPS.len()) {
        let (rng, op) = (&mut Rng::with_seed(seed), BINARY_OPS[op]);
        let widths = [(); 3].map(|()| rng.u32(1..=64));
        let fixed = [0, 1].map(|side| (rng.u8(..3) == 0).then(|| arbitrary::value(rng) & mask(widths[side])));
        let mut operator = Operator::new(op, ADDERS[rng.usize(..2)], widths, fixed);
        for _ in 0..40 {
            let [a, b] = [0, 1].map(|side| fixed[side].unwrap_or_else(|| arbitrary::value(rng) & mask(widths[side])));
            prop_assert_eq!(operator.apply(a, b), op.apply(a, b) & mask(widths[2]), "{} {:?} {}", a, op, b);
        }
    }
}
