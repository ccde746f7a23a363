mod gate_level;
mod gate_operators;

use fastrand::Rng;
use proptest::prelude::*;

use super::reference::Reference;
use super::schedule::Schedule;
use super::{Engine, EngineKind, State, Watch};
use crate::gates::Adder;
use crate::netlist::{BlockKind, Builder, Netlist, NodeId, arbitrary, mask};
use crate::testing::seeded;

const ADDERS: [Adder; 2] = [Adder::Ripple, Adder::Prefix];

/// Runs a random netlist on an engine and on the reference, comparing a random part of its nodes.
/// The engine is given up to `most_edges` at a time.
pub(super) fn agrees_with_the_reference(
    build: impl FnOnce(&Netlist, &Watch) -> Box<dyn Engine>,
    seed: u64,
    most_edges: u64,
) -> Result<(), TestCaseError> {
    let rng = &mut Rng::with_seed(seed);
    let mut builder = Builder::extending(arbitrary::netlist(rng), "stop", BlockKind::Probe);
    let count = builder.netlist().registers.last().unwrap().output;
    let stop = builder.is(count, rng.u64(20..20 * most_edges + 20));
    let netlist = builder.finish().unwrap();
    let share = rng.u8(1..12);
    let nodes: Vec<NodeId> = netlist
        .order
        .iter()
        .copied()
        .filter(|_| rng.u8(..share) == 0)
        .collect();

    let mut state = State::initial(&netlist);
    state.inputs[0] = arbitrary::value(rng) & mask(netlist.width(netlist.inputs[0]));
    rng.fill(state.memories[1].bytes_mut());
    let mut engine = build(
        &netlist,
        &Watch {
            stop,
            nodes: &nodes,
        },
    );
    let mut reference = Reference::new(&netlist, stop);
    engine.restore(&state);
    reference.restore(&state);
    for _ in 0..30 {
        for &node in &nodes {
            prop_assert_eq!(
                engine.value(node),
                reference.value(node),
                "{:?}",
                netlist.nodes[node]
            );
        }
        prop_assert_eq!(&engine.state().memories, &reference.state().memories);
        let edges = rng.u64(..=most_edges);
        prop_assert_eq!(engine.advance(edges), reference.advance(edges));
    }
    Ok(())
}

/// The tables alone outnumber the slots that the interpreter can use without a bounds check.
#[test]
fn a_huge_schedule_is_interpreted_like_any_other() {
    let mut builder = Builder::new();
    let (counter, count) = builder.register("count", 8, 0);
    let next = builder.add_constant(count, 1, 8);
    builder.drive(counter, next);
    let nodes: Vec<NodeId> = (2..400)
        .map(|step| builder.add_constant(count, step, 16))
        .collect();
    let stop = builder.is(count, 200);
    let netlist = builder.finish().unwrap();
    let watch = Watch {
        stop,
        nodes: &nodes,
    };
    assert!(Schedule::new(&watch.simplify(&netlist), &watch).slots.len() > 1 << 16);
    let mut engine = EngineKind::Interp.build(&netlist, &watch);
    assert_eq!(engine.advance(1000), 200);
    assert!(nodes.iter().map(|&node| engine.value(node)).eq(202..600));
}

/// Each arm's value is computed from the arm after it, so every arm needs a step of its own.
#[test]
fn a_chain_of_comparisons_is_scheduled_in_linear_space() {
    const ARMS: u64 = 2000;
    let mut builder = Builder::new();
    let key = builder.input(64);
    let mut chosen = builder.input(64);
    for label in 0..ARMS {
        let is_label = builder.is(key, label);
        let value = builder.add_constant(chosen, label, 64);
        chosen = builder.mux(is_label, value, chosen);
    }
    let stop = builder.constant(0);
    let netlist = builder.finish().unwrap();
    let watch = Watch {
        stop,
        nodes: &[chosen],
    };
    assert!(Schedule::new(&watch.simplify(&netlist), &watch).arms.len() <= 16 * ARMS as usize);
    let mut engine = EngineKind::Interp.build(&netlist, &watch);
    engine.edit(&mut |state| state.inputs = vec![700, 5]);
    assert_eq!(engine.value(chosen), 705);
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn the_interpreter_on_a_simplified_netlist_agrees_with_the_plain_one(seed: u64) {
        agrees_with_the_reference(|netlist, watch| EngineKind::Interp.build(netlist, watch), seed, 3)?;
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn the_gates_agree_with_the_plain_netlist(seed: u64, ripples: bool) {
        let kind = EngineKind::Gates(if ripples { Adder::Ripple } else { Adder::Prefix });
        agrees_with_the_reference(|netlist, watch| kind.build(netlist, watch), seed, 3)?;
    }
}
