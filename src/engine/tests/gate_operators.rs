//! Each lowered operator against its definition.

use fastrand::Rng;
use proptest::prelude::*;

use super::ADDERS;
use crate::engine::{Engine, EngineKind, Watch};
use crate::gates::Adder;
use crate::netlist::arbitrary::{self, BINARY_OPS};
use crate::netlist::{BinaryOp, Builder, NodeId, mask};
use crate::testing::seeded;

struct OperatorCircuit {
    engine: Box<dyn Engine>,
    result: NodeId,
}

impl OperatorCircuit {
    /// `widths` are those of the left operand, the right one and the result. An operand that is
    /// `fixed` is a constant, which the gates fold.
    fn new(op: BinaryOp, adder: Adder, widths: [u32; 3], fixed: [Option<u64>; 2]) -> Self {
        let mut builder = Builder::new();
        let mut operand = |side: usize| {
            let input = builder.input(widths[side]);
            fixed[side].map_or(input, |value| builder.constant(value))
        };
        let left = operand(0);
        let right = operand(1);
        let result = builder.binary(op, left, right, widths[2]);
        let stop = builder.constant(0);
        let watch = Watch {
            stop,
            nodes: &[result],
        };
        Self {
            engine: EngineKind::Gates(adder).build(&builder.finish().unwrap(), &watch),
            result,
        }
    }

    fn apply(&mut self, a: u64, b: u64) -> u64 {
        self.engine.edit(&mut |state| state.inputs = vec![a, b]);
        self.engine.value(self.result)
    }
}

fn edges(width: u32) -> Vec<u64> {
    let most = mask(width);
    let half = 1 << (width - 1);
    let values = [
        0,
        1,
        2,
        31,
        32,
        63,
        64,
        65,
        half - 1,
        half,
        half + 1,
        most - 1,
        most,
        0x5555_5555_5555_5555,
    ];
    values.map(|value| value & most).to_vec()
}

fn check_pairs(widths: [u32; 3], values: impl Fn(u32) -> Vec<u64>) {
    for op in BINARY_OPS {
        for adder in ADDERS {
            let mut circuit = OperatorCircuit::new(op, adder, widths, [None; 2]);
            for a in values(widths[0]) {
                for b in values(widths[1]) {
                    let expected = op.apply(a, b) & mask(widths[2]);
                    assert_eq!(
                        circuit.apply(a, b),
                        expected,
                        "{a} {op:?} {b}, {adder:?} {widths:?}"
                    );
                }
            }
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

fn random_value(rng: &mut Rng, width: u32) -> u64 {
    arbitrary::value(rng) & mask(width)
}

fn sometimes_a_value(rng: &mut Rng, width: u32) -> Option<u64> {
    if rng.u8(..3) == 0 {
        Some(random_value(rng, width))
    } else {
        None
    }
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn every_operator_is_right_at_any_width_and_with_constants(seed: u64, op in 0..BINARY_OPS.len()) {
        let rng = &mut Rng::with_seed(seed);
        let op = BINARY_OPS[op];
        let widths = [rng.u32(1..=64), rng.u32(1..=64), rng.u32(1..=64)];
        let fixed = [sometimes_a_value(rng, widths[0]), sometimes_a_value(rng, widths[1])];
        let mut operator = OperatorCircuit::new(op, ADDERS[rng.usize(..2)], widths, fixed);
        for _ in 0..40 {
            let a = fixed[0].unwrap_or_else(|| random_value(rng, widths[0]));
            let b = fixed[1].unwrap_or_else(|| random_value(rng, widths[1]));
            prop_assert_eq!(operator.apply(a, b), op.apply(a, b) & mask(widths[2]), "{} {:?} {}", a, op, b);
        }
    }
}
