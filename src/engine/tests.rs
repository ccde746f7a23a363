use fastrand::Rng;
use proptest::prelude::*;

use super::plan::Plan;
use super::reference::Reference;
use super::{Engine, EngineKind, State, Watch};
use crate::gates::Adder;
use crate::netlist::{BlockKind, Builder, Netlist, NodeId, arbitrary, mask};
use crate::testing::seeded;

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
    let nodes: Vec<NodeId> = netlist.order.iter().copied().filter(|_| rng.u8(..share) == 0).collect();

    let mut state = State::initial(&netlist);
    state.inputs[0] = arbitrary::value(rng) & mask(netlist.width(netlist.inputs[0]));
    rng.fill(state.memories[1].bytes_mut());
    let (mut engine, mut reference) =
        (build(&netlist, &Watch { stop, nodes: &nodes }), Reference::new(&netlist, stop));
    engine.restore(&state);
    reference.restore(&state);
    for _ in 0..30 {
        for &node in &nodes {
            prop_assert_eq!(engine.value(node), reference.value(node), "{:?}", netlist.nodes[node]);
        }
        prop_assert_eq!(&engine.state().memories, &reference.state().memories);
        let edges = rng.u64(..=most_edges);
        prop_assert_eq!(engine.advance(edges), reference.advance(edges));
    }
    Ok(())
}

/// The tables alone outnumber the slots that the interpreter can use without a bounds check.
#[test]
fn a_huge_plan_is_interpreted_like_any_other() {
    let mut b = Builder::new();
    let (counter, count) = b.register("count", 8, 0);
    let next = b.add_constant(count, 1, 8);
    b.drive(counter, next);
    let nodes: Vec<NodeId> = (2..400).map(|step| b.add_constant(count, step, 16)).collect();
    let (stop, netlist) = (b.is(count, 200), b.finish().unwrap());
    let watch = Watch { stop, nodes: &nodes };
    assert!(Plan::new(&watch.simplify(&netlist), &watch).slots.len() > 1 << 16);
    let mut engine = EngineKind::Interp.build(&netlist, &watch);
    assert_eq!(engine.advance(1000), 200);
    assert!(nodes.iter().map(|&node| engine.value(node)).eq(202..600));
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
