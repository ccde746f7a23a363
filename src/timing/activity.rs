//! How often the gates switch while a program runs: the usual stand-in for energy.

use std::collections::BTreeMap;

use super::analysis::net_stages;
use super::lower;
use crate::datapath::{Design, Stage};
use crate::engine::{EngineKind, Watch, for_packed_gates};
use crate::gates::{Adder, Gate, Net, Network, Packed};
use crate::netlist::{BinaryOp, BlockId, Builder, NodeId};
use crate::source::Rejection;
use crate::trace::{Outcome, Run};

/// Of a longer run only the start is counted, as gates are far slower to run than words.
const MOST_CYCLES: u64 = 1_000_000;

/// A switch is an output of a gate or flip-flop that settles at another value than in the cycle
/// before. Each list sums to the total.
#[derive(Debug, Default)]
pub struct Activity {
    /// The part of the run that was counted.
    pub cycles: u64,
    pub instructions: u64,
    pub total: u64,
    pub by_stage: BTreeMap<Stage, u64>,
    pub by_block: BTreeMap<BlockId, u64>,
}

/// Gates that are counted together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Group {
    stage: Stage,
    block: BlockId,
}

impl Activity {
    /// Repeats on the gates the run that had this outcome.
    pub fn new(
        design: &Design,
        image: &[u8],
        adder: Adder,
        outcome: &Outcome,
    ) -> Result<Self, Rejection> {
        let network = lower(design.into(), adder)?;
        let groups = groups(design, &network);
        let mut packed = Packed::new(&design.netlist, &network);
        let stop = packed.node(&network, design.ports.stop);
        let counters = add_counters(&mut packed, &groups);
        let watch = Watch {
            stop,
            nodes: &counters,
        };
        let mut engine = for_packed_gates(&packed.finish(), &watch);
        engine.edit(&mut |state| design.load(state, image));

        let cycles = outcome.cycles.min(MOST_CYCLES);
        engine.advance(cycles.saturating_sub(1));
        let instructions = if cycles == outcome.cycles {
            outcome.instructions
        } else {
            let start = Run::start(design, image, EngineKind::default());
            start.finish(cycles).instructions
        };
        let mut activity = Self {
            cycles,
            instructions,
            ..Self::default()
        };
        for (group, &counter) in groups.keys().zip(&counters) {
            let switches = engine.value(counter);
            activity.total += switches;
            *activity.by_stage.entry(group.stage).or_default() += switches;
            *activity.by_block.entry(group.block).or_default() += switches;
        }
        Ok(activity)
    }

    pub fn of_stage(&self, stage: Stage) -> u64 {
        self.by_stage.get(&stage).copied().unwrap_or(0)
    }

    pub fn of_block(&self, block: BlockId) -> u64 {
        self.by_block.get(&block).copied().unwrap_or(0)
    }

    pub fn per_cycle(&self, switches: u64) -> f64 {
        switches as f64 / self.cycles.max(1) as f64
    }

    pub fn per_instruction(&self) -> Option<f64> {
        (self.instructions > 0).then(|| self.total as f64 / self.instructions as f64)
    }
}

fn groups(design: &Design, network: &Network) -> BTreeMap<Group, Vec<Net>> {
    let stages = net_stages(design.into(), network);
    let mut groups: BTreeMap<Group, Vec<Net>> = BTreeMap::new();
    for net in network.nets() {
        let cell = network.gates[net];
        if cell.is_logic() || matches!(cell, Gate::FlipFlop { .. }) {
            let owner = network.owners[net.index()];
            let group = Group {
                stage: stages[net.index()],
                block: design.netlist.nodes[owner].origin.block,
            };
            groups.entry(group).or_default().push(net);
        }
    }
    groups
}

/// For each group, a node with its switches up to and including the current cycle.
fn add_counters(packed: &mut Packed, groups: &BTreeMap<Group, Vec<Net>>) -> Vec<NodeId> {
    let (started, has_started) = packed.builder.register("started", 1, 0);
    let always = packed.builder.constant(1);
    packed.builder.drive(started, always);
    let mut counters = Vec::new();
    for nets in groups.values() {
        let words = packed.spread(nets);
        let builder = &mut packed.builder;
        let (counter, earlier) = builder.register("switches", 64, 0);
        let mut sum = earlier;
        for word in words {
            let (last_cycle, before) = builder.register("before", 64, 0);
            builder.drive(last_cycle, word);
            let changed = builder.xor(word, before);
            let switches = count_ones(builder, changed);
            sum = builder.binary(BinaryOp::Add, sum, switches, 64);
        }
        // The first cycle has none before it to differ from.
        let count = builder.mux(has_started, sum, earlier);
        builder.drive(counter, count);
        counters.push(count);
    }
    counters
}

/// Sums the bits in pairs, then fours, then bytes. One product adds up the bytes.
fn count_ones(builder: &mut Builder, word: NodeId) -> NodeId {
    const LOWER_HALVES: [(u32, u64); 3] = [
        (1, 0x5555_5555_5555_5555),
        (2, 0x3333_3333_3333_3333),
        (4, 0x0f0f_0f0f_0f0f_0f0f),
    ];
    let mut sums = word;
    for (half, lower_halves) in LOWER_HALVES {
        let kept = builder.constant(lower_halves);
        let lower = builder.and(sums, kept);
        let shifted = builder.slice(sums, half, 64);
        let upper = builder.and(shifted, kept);
        sums = builder.binary(BinaryOp::Add, lower, upper, 64);
    }
    let every_byte = builder.constant(0x0101_0101_0101_0101);
    let product = builder.binary(BinaryOp::Mul, sums, every_byte, 64);
    builder.slice(product, 56, 8)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::State;
    use crate::netlist::mask;
    use crate::testing::{assembled, bundled};

    /// By net, worked out one gate at a time.
    fn settled(design: &Design, network: &Network, state: &State) -> Vec<u64> {
        let mut values: Vec<u64> = Vec::new();
        for &gate in &network.gates {
            let of = |net: Net| values[net.index()];
            values.push(match gate {
                Gate::Const(value) => value.into(),
                Gate::Input { index, bit } => state.inputs[index as usize] >> bit & 1,
                Gate::FlipFlop { register, bit } => state.registers[register.index()] >> bit & 1,
                Gate::Read(port) => {
                    let read = &network.reads[port as usize];
                    let bits = read.address.iter().rev();
                    let base = bits.fold(0, |word, &net| word << 1 | of(net));
                    let address = base.wrapping_add(read.offset) & mask(read.address_width);
                    if address < design.netlist.memories[read.memory].address_limit(read.width) {
                        state.memory(read.memory).load(address, read.width)
                    } else {
                        0
                    }
                }
                Gate::Data { read, bit } => of(read) >> bit & 1,
                Gate::Not(a) => of(a) ^ 1,
                Gate::And(a, b) => of(a) & of(b),
                Gate::Or(a, b) => of(a) | of(b),
                Gate::Xor(a, b) => of(a) ^ of(b),
            });
        }
        values
    }

    #[test]
    fn the_counts_are_those_of_one_gate_at_a_time() {
        for (name, adder) in [("seq-std", Adder::Ripple), ("pipe-2bit", Adder::Prefix)] {
            let design = bundled(name);
            let (_, image) = assembled(&design, include_str!("../../examples/sum.ys"));
            let network = lower((&design).into(), adder).unwrap();
            let groups = groups(&design, &network);

            let mut run = Run::inspecting(&design, &image, EngineKind::Interp, 0);
            let mut before = settled(&design, &network, run.state());
            let mut expected: BTreeMap<BlockId, u64> = BTreeMap::new();
            while run.advance(1) == 1 {
                let now = settled(&design, &network, run.state());
                for (group, nets) in &groups {
                    let changes = nets
                        .iter()
                        .map(|net| now[net.index()] ^ before[net.index()]);
                    *expected.entry(group.block).or_default() += changes.sum::<u64>();
                }
                before = now;
            }

            let outcome = Run::start(&design, &image, EngineKind::Interp).finish(1000);
            let activity = Activity::new(&design, &image, adder, &outcome).unwrap();
            assert_eq!(activity.by_block, expected, "{name}");
            assert!(activity.total > 1000);
        }
    }
}
