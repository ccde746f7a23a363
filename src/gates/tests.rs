//! What the gates compute is tested by running them, in `engine`.

use super::{Adder, instant_reads, lower};
use crate::netlist::{BinaryOp, Builder};

#[test]
fn a_register_that_counts_in_fours_loses_its_low_bits() {
    let mut builder = Builder::new();
    let (register, count) = builder.register("count", 8, 1);
    let next = builder.add_constant(count, 4, 8);
    builder.drive(register, next);
    let network = lower(
        &builder.finish().unwrap(),
        &[count],
        Adder::Ripple,
        &instant_reads,
    )
    .unwrap();
    let bits: Vec<u32> = network
        .flip_flops
        .iter()
        .map(|flip_flop| flip_flop.bit)
        .collect();
    assert_eq!(bits, [2, 3, 4, 5, 6, 7]);
}

#[test]
fn equal_logic_is_built_once() {
    let mut builder = Builder::new();
    let x = builder.input(16);
    let y = builder.input(16);
    let sums = [
        builder.binary(BinaryOp::Add, x, y, 16),
        builder.binary(BinaryOp::Add, y, x, 16),
    ];
    let network = lower(
        &builder.finish().unwrap(),
        &sums,
        Adder::Ripple,
        &instant_reads,
    )
    .unwrap();
    // Two XORs for each sum bit but the lowest, and three gates for each carry but the lowest.
    assert_eq!(network.gate_count(), 1 + 15 * 2 + 1 + 14 * 3);
}
