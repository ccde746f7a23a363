use fastrand::Rng;
use proptest::prelude::*;

use super::reference::Reference;
use super::{Engine, EngineKind, State, Watch};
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

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn the_interpreter_on_a_simplified_netlist_agrees_with_the_plain_one(seed: u64) {
        agrees_with_the_reference(|netlist, watch| EngineKind::Interp.build(netlist, watch), seed, 3)?;
    }
}
