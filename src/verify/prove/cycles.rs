//! Compares a design's cycles with a reference's, for all programs.
//!
//! Both have been proved, so they complete the same instructions with the same results. What is
//! left to show is that they complete each in the same cycle. Their data need not be related at all.

use super::invariants;
use super::latch::Latch;
use super::monitor::{Completing, Duty, Monitor};
use super::twins::pair;
use crate::netlist::{BlockKind, Builder, Layout, Netlist, NodeId, Op, Register};
use crate::symbolic::{Matching, Reach, System};

/// The two may differ for so many cycles before the end of a run, or before an instruction that is
/// left out completes. And what an instruction does is known from the ISA only once it completes.
const LAG: usize = 4;

/// A monitor for the two together, whose only duty is that neither is late.
pub fn monitor(
    ours: Monitor,
    mut theirs: Monitor,
    should_stop: &(dyn Fn() -> bool + Sync),
) -> Monitor {
    let mut builder = Builder::extending(ours.system.netlist.clone(), "race", BlockKind::Probe);
    let mut twins = twin_registers(&ours.system.netlist, &theirs.system.netlist);
    twins.push((theirs.bus.fetched.address, ours.bus.fetched.address));
    let (renamed, equalities) = append_sharing(&mut builder, &ours, &theirs, &twins);
    for node in theirs.nodes_mut() {
        *node = renamed[node.index()];
    }

    let [our_side, their_side] = [&ours, &theirs].map(|it| Side::of(&mut builder, it));
    let meets = builder.and(our_side.has_completed, their_side.has_completed);
    let are_apart = builder.or(our_side.is_ahead.value, their_side.is_ahead.value);
    let mut assumptions = vec![our_side.assumption, their_side.assumption];
    for side in [&our_side, &their_side] {
        let stays_ahead = builder.and_not(side.has_completed, meets);
        builder.drive(side.is_ahead.id, stays_ahead);
    }
    for (our_part, their_part) in our_side.instruction.into_iter().zip(their_side.instruction) {
        let is_the_same = remembered_equality(&mut builder, our_part, their_part);
        assumptions.push(builder.implies(meets, is_the_same));
    }
    let is_late = builder.and(meets, are_apart);
    let either_stops = builder.or(ours.stop, theirs.stop);

    let mut guesses = Vec::from_iter(equalities.into_iter().map(|it| lagging(&mut builder, it)));
    guesses.extend([ours.are_codes_kept, theirs.are_codes_kept]);

    let mut system = System::new(Netlist::default());
    system.matching = both(&ours.system.matching, &theirs.system.matching, &renamed);
    let mut monitor = Monitor {
        system,
        duties: vec![(Duty::Cycles, builder.not(is_late))],
        lemma: None,
        assumption: builder.all(&assumptions),
        completes: meets,
        stop: builder.and(meets, either_stops),
        hints: guesses,
        ..ours
    };
    monitor.finish(builder, &ours.system.netlist);
    invariants::assume_hints_that_hold(&mut monitor, should_stop);
    monitor
}

/// One of the two, which is left to itself once it is ahead.
struct Side {
    /// It has completed an instruction that the other has not.
    is_ahead: Latch,
    has_completed: NodeId,
    instruction: Completing,
    assumption: NodeId,
}

impl Side {
    fn of(builder: &mut Builder, monitor: &Monitor) -> Self {
        let is_ahead = Latch::new(builder, 1, 0);
        // The other duties are about data, and would only slow the solver.
        let is_of_use =
            |duty| matches!(duty, Duty::Order | Duty::Status) || monitor.lemma == Some(duty);
        let duties = monitor.duties.iter().filter(|&&(duty, _)| is_of_use(duty));
        let mut proved = Vec::from_iter(duties.map(|&(_, holds)| holds));
        proved.push(monitor.assumption);
        let is_right = builder.all(&proved);
        let instruction = monitor.completing.map(|part| {
            let earlier = Latch::new(builder, builder.width(part), 0);
            let kept = builder.mux(is_ahead.value, earlier.value, part);
            builder.drive(earlier.id, kept);
            kept
        });
        Self {
            is_ahead,
            has_completed: builder.or(is_ahead.value, monitor.completes),
            instruction,
            assumption: builder.or(is_ahead.value, is_right),
        }
    }
}

/// For each of the reference's registers of control, its output and that of the design's namesake.
fn twin_registers(ours: &Netlist, theirs: &Netlist) -> Vec<(NodeId, NodeId)> {
    let is_alike = |own: &Register, other: &Register| {
        own.name == other.name && ours.width(own.output) == theirs.width(other.output)
    };
    // Words are data, and so are the monitor's flags.
    let is_of_use = |register: &Register| {
        let output = theirs.nodes[register.output];
        let is_built = theirs.blocks[output.origin.block].kind != BlockKind::Probe;
        output.width <= if is_built { 8 } else { 1 } && !theirs.stands_still(register)
    };
    let pairs = theirs
        .registers
        .iter()
        .zip(pair(&ours.registers, &theirs.registers, is_alike));
    pairs
        .filter(|(other, _)| is_of_use(other))
        .filter_map(|(other, own)| Some((other.output, ours.registers[own?].output)))
        .collect()
}

/// The abstraction recalls the comparisons of a circuit, and not those of a probe.
fn remembered_equality(builder: &mut Builder, a: NodeId, b: NodeId) -> NodeId {
    builder.begin("equality", BlockKind::Unit);
    let is_equal = builder.eq(a, b);
    builder.begin("race", BlockKind::Probe);
    is_equal
}

/// Adds the reference, which fetches from the design's memory. Wherever it has a value that the
/// design has too, it is given the design's. That changes nothing, and lets the two be seen to
/// compute alike. Gives what became of its nodes, and for each of `twins` whether they are equal.
fn append_sharing(
    builder: &mut Builder,
    ours: &Monitor,
    theirs: &Monitor,
    twins: &[(NodeId, NodeId)],
) -> (Vec<NodeId>, Vec<NodeId>) {
    let netlist = &theirs.system.netlist;
    let mut equalities = Vec::new();
    let renamed = builder.append(netlist, |builder, node, copy| {
        let (counterpart, is_equal) = if node == theirs.bus.port.loaded {
            let loaded = ours.bus.port.loaded;
            (loaded, remembered_equality(builder, loaded, copy))
        } else if let Some(&(_, twin)) = twins.iter().find(|&&(own, _)| own == node) {
            let is_equal = builder.eq(twin, copy);
            // A fetch that is thrown away may be from anywhere.
            equalities.push(match node == theirs.bus.fetched.address {
                true => builder.implies(ours.bus.is_taken, is_equal),
                false => is_equal,
            });
            (twin, is_equal)
        } else {
            return match (netlist.nodes[node].op, builder.netlist().nodes[copy].op) {
                (Op::Read { memory, .. }, Op::Read { address, .. })
                    if netlist.memories[memory].layout == Layout::Bytes =>
                {
                    builder.read(ours.memory, address, netlist.width(node))
                }
                _ => copy,
            };
        };
        builder.mux(is_equal, counterpart, copy)
    });
    (renamed, equalities)
}

/// What `bit` was [`LAG`] cycles ago, or 1 if that is before reset.
fn lagging(builder: &mut Builder, bit: NodeId) -> NodeId {
    (0..LAG).fold(bit, |bit, _| {
        let earlier = Latch::new(builder, 1, 1);
        builder.drive(earlier.id, bit);
        earlier.value
    })
}

/// `renamed` says what became of the nodes of `theirs`.
fn both(ours: &Matching, theirs: &Matching, renamed: &[NodeId]) -> Matching {
    let reach_of = |matching: &Matching| match matching {
        Matching::Across(reach) => Some(reach.clone()),
        Matching::WithinCycle | Matching::Steady => None,
    };
    let [ours, theirs] = match [ours, theirs].map(reach_of) {
        [None, None] => return Matching::WithinCycle,
        reaches => reaches.map(Option::unwrap_or_default),
    };
    let their_fleeting = theirs.fleeting.iter().map(|node| renamed[node.index()]);
    Matching::Across(Reach {
        cycles: ours.cycles.max(theirs.cycles),
        probe_cycles: ours.probe_cycles.max(theirs.probe_cycles),
        delays: Vec::new(),
        fleeting: ours.fleeting.into_iter().chain(their_fleeting).collect(),
        subtracts_size: ours.subtracts_size || theirs.subtracts_size,
    })
}
