use fastrand::Rng;

use super::arithmetic::constant;
use super::*;
use crate::engine::{Engine, Interpreter, Watch};
use crate::netlist::arbitrary::{self, BINARY_OPS};
use crate::netlist::{BinaryOp, BlockKind, Builder, Layout, NodeId, Op, mask};

const NO_LIMIT: u64 = u64::MAX;

#[test]
fn each_operation_on_bits_is_the_netlists() {
    let rng = &mut Rng::with_seed(86);
    for op in BINARY_OPS {
        for _ in 0..500 {
            let a = arbitrary::value(rng);
            let b = arbitrary::value(rng);
            let width = rng.u32(1..=64);
            let mut bits = Formula::new().binary(op, &constant(a), &constant(b), width as usize);
            while bits.pop_if(|bit| *bit == Bit::FALSE).is_some() {}
            assert_eq!(
                bits,
                constant(op.apply(a, b) & mask(width)),
                "{op:?} {a} {b} {width}"
            );
        }
    }
}

/// This is what makes a proof sound: whatever the circuit does, its unrolling can do.
#[test]
fn an_unrolling_allows_every_real_run_and_an_exact_one_no_other() {
    const CYCLES: usize = 4;
    let rng = &mut Rng::with_seed(86);
    let mut determined = 0;
    for _ in 0..60 {
        let mut builder = Builder::extending(arbitrary::netlist(rng), "stop", BlockKind::Probe);
        let stop = builder.constant(0);
        let original = builder.finish().unwrap();
        let simplified = original.simplify(&original.order);
        let netlist = &simplified.netlist;
        let reads_bytes = netlist.nodes.iter().any(|node| {
            matches!(node.op, Op::Read { memory, .. } if netlist.memories[memory].layout == Layout::Bytes)
        });
        let input = arbitrary::value(rng) & mask(original.width(original.inputs[0]));
        let across = Matching::Across(Reach {
            cycles: 2,
            subtracts_size: true,
            ..Reach::default()
        });
        for (start, precision, matching) in [
            (Start::Reset, Precision::Exact, Matching::WithinCycle),
            (Start::Reset, Precision::Exact, across.clone()),
            (Start::Reset, Precision::Abstract, Matching::WithinCycle),
            (Start::Reset, Precision::Abstract, across.clone()),
            (Start::Anywhere, Precision::Abstract, Matching::Steady),
            (Start::Anywhere, Precision::Abstract, across),
        ] {
            let mut engine = Interpreter::new(
                &original,
                &Watch {
                    stop,
                    nodes: &original.order,
                },
            );
            engine.edit(&mut |state| state.inputs[0] = input);
            let system = System {
                matching,
                ..System::new(netlist.clone())
            };
            let mut unrolling = Unrolling::new(&system, start, precision);
            let mut as_run = Vec::new();
            let mut facts = Vec::new();
            for cycle in 0..CYCLES {
                assert!(unrolling.extend(usize::MAX));
                for &node in &original.order {
                    let bits = unrolling.bits(cycle, simplified.node(node).unwrap());
                    as_run.push(
                        unrolling
                            .formula_mut()
                            .equal(&bits, &constant(engine.value(node))),
                    );
                }
                facts.extend(unrolling.take_facts());
                engine.advance(1);
            }
            let input_bits = unrolling.bits(0, netlist.inputs[0]);
            let has_input = unrolling.formula_mut().equal(&input_bits, &constant(input));
            let as_run = unrolling.formula_mut().all(as_run.into_iter().chain(facts));
            let mut solver = Solver::new(&|| false);
            solver.assume(unrolling.formula(), has_input);
            assert!(matches!(
                solver.can_hold(unrolling.formula(), &[as_run], NO_LIMIT),
                Answer::Sometimes(_)
            ));
            if precision == Precision::Exact && !reads_bytes {
                assert!(matches!(
                    solver.can_hold(unrolling.formula(), &[!as_run], NO_LIMIT),
                    Answer::Never
                ));
                determined += 1;
            }
        }
    }
    assert!(determined > 0);
}

/// Whether `claim` about two unknown words, one of them a cycle old, is proved.
fn is_proved(precision: Precision, claim: impl Fn(&mut Builder, NodeId, NodeId) -> NodeId) -> bool {
    let mut builder = Builder::new();
    let x = builder.input(64);
    let y = builder.input(64);
    let root = claim(&mut builder, x, y);
    let simplified = builder.finish().unwrap().simplify(&[root]);
    let system = System::new(simplified.netlist.clone());
    let mut unrolling = Unrolling::new(&system, Start::Anywhere, precision);
    assert!(unrolling.extend(usize::MAX) && unrolling.extend(usize::MAX));
    let holds = unrolling.bit(1, simplified.node(root).unwrap());
    matches!(
        Solver::new(&|| false).can_hold(unrolling.formula(), &[!holds], NO_LIMIT),
        Answer::Never
    )
}

fn delayed(builder: &mut Builder, value: NodeId) -> NodeId {
    let (register, output) = builder.register("delayed", 64, 0);
    builder.drive(register, value);
    output
}

#[test]
fn the_abstraction_knows_a_repeated_operation_and_no_false_law() {
    let repeated = |op: BinaryOp| {
        move |builder: &mut Builder, x, y| {
            let first = builder.binary(op, x, y, 64);

            let old_x = delayed(builder, x);
            let crossed = builder.binary(op, y, old_x, 64);
            builder.eq(first, crossed)
        }
    };
    assert!(is_proved(Precision::Abstract, repeated(BinaryOp::Mul)));
    assert!(!is_proved(Precision::Abstract, repeated(BinaryOp::Sub)));
}

#[test]
fn the_exact_precision_knows_arithmetic_that_the_abstraction_does_not() {
    let cancels = |builder: &mut Builder, x, y| {
        let sum = builder.binary(BinaryOp::Add, x, y, 64);
        let difference = builder.binary(BinaryOp::Sub, sum, y, 64);
        builder.eq(difference, x)
    };
    assert!(!is_proved(Precision::Abstract, cancels));
    assert!(is_proved(Precision::Exact, cancels));
}
