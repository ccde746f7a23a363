//! The gate engine against the word-level one.

use super::ADDERS;
use crate::engine::EngineKind;
use crate::gates::{Adder, Subject, lower};
use crate::netlist::{BinaryOp, Builder};
use crate::testing::{all_bundled, bundled};
use crate::trace::Run;
use crate::verify::random_image;

#[test]
fn every_named_signal_of_every_bundled_design_agrees_in_every_cycle() {
    const MOST_CYCLES: u64 = 400;
    for design in all_bundled() {
        let mut cycles = 0;
        for seed in 0..6 {
            let (image, gates) = (random_image(&design, seed), EngineKind::Gates(ADDERS[seed as usize % 2]));
            let nodes = || design.signals.iter().map(|signal| signal.node).collect();
            let [mut words, mut gates] =
                [EngineKind::Interp, gates].map(|kind| Run::watching(&design, &image, kind, |_| nodes()));
            loop {
                for signal in &design.signals {
                    let place = (design.source.name(), seed, words.cycle(), &signal.name);
                    assert_eq!(gates.value(signal.node), words.value(signal.node), "{place:?}");
                }
                let given = words.advance(1);
                assert_eq!(gates.advance(1), given);
                if given == 0 || words.cycle() == MOST_CYCLES {
                    break;
                }
            }
            assert!(gates.machine() == words.machine() && gates.totals() == words.totals());
            cycles += words.cycle();
        }
        assert!(cycles > 50, "{} ran only {cycles} cycles", design.source.name());
    }
}

#[test]
fn bits_that_can_never_be_set_have_no_flip_flop() {
    let design = bundled("pipe-std");
    let network = Subject::from(&design).lower(Adder::Prefix).unwrap();
    let flip_flops = |name: &str| {
        network.flip_flops.iter().filter(|it| design.netlist.registers[it.register].name == name).count()
    };
    // Codes and statuses are eight bits wide in the netlist, and nothing in the design reads `E_srcA`.
    assert_eq!(["W_icode", "W_stat", "E_valA", "E_srcA"].map(flip_flops), [4, 3, 64, 0]);
}

#[test]
fn a_register_that_counts_in_fours_loses_its_low_bits() {
    let mut b = Builder::new();
    let (register, count) = b.register("count", 8, 1);
    let next = b.add_constant(count, 4, 8);
    b.drive(register, next);
    let network = lower(&b.finish().unwrap(), &[count], Adder::Ripple).unwrap();
    assert_eq!(network.flip_flops.iter().map(|it| it.bit).collect::<Vec<_>>(), [2, 3, 4, 5, 6, 7]);
}

#[test]
fn equal_logic_is_built_once() {
    let mut b = Builder::new();
    let (x, y) = (b.input(16), b.input(16));
    let sums = [b.binary(BinaryOp::Add, x, y, 16), b.binary(BinaryOp::Add, y, x, 16)];
    let netlist = b.finish().unwrap();
    // Two XORs for each sum bit but the lowest, and three gates for each carry but the lowest.
    assert_eq!(lower(&netlist, &sums, Adder::Ripple).unwrap().gate_count(), 1 + 15 * 2 + 1 + 14 * 3);
}
