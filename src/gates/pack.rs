//! Packs like gates side by side, so that one operation on words evaluates up to 64 of them.
//!
//! The result is a netlist again, but none of the first one's operators is in it. Each gate is one
//! lane of a NOT, AND, OR or XOR, and the rest is wiring: shifts, masks, and products that fan out.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::rows::{Operator, Place, Row, batches, rows};
use super::{Gate, Net, Network};
use crate::netlist::{
    BinaryOp, Builder, Netlist, NodeId, Op, RegisterId, WritePort, bits_needed, mask,
};

/// A netlist in the making. It has the inputs, registers and memories of the one that was lowered,
/// so the two share their states.
pub struct Packed {
    pub builder: Builder,
    /// By net.
    places: Vec<Place>,
}

/// Bits of one word that all move alike.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Move {
    word: NodeId,
    /// To the lowest lane that each goes to.
    distance: i32,
    /// The lanes that each goes to, from that one up.
    copies: u64,
}

impl Packed {
    pub fn new(netlist: &Netlist, network: &Network) -> Self {
        let mut builder = with_state_of(netlist);
        let nowhere = Place {
            word: builder.constant(0),
            lane: 0,
        };
        let mut packed = Self {
            builder,
            places: vec![nowhere; network.gates.len()],
        };
        let nets: Vec<Net> = network.nets().collect();
        let belong_together = |a: &Net, b: &Net| {
            network.owners[a.index()] == network.owners[b.index()]
                && network.gates[*a].is_logic()
                && network.gates[*b].is_logic()
        };
        for run in nets.chunk_by(belong_together) {
            if !network.gates[run[0]].is_logic() {
                packed.add_source(network, run[0]);
                continue;
            }
            for batch in batches(network, run) {
                for row in rows(&batch, &packed.places) {
                    packed.add_row(batch.operator, &row);
                }
            }
        }
        packed.add_flip_flops(network);
        packed.add_writes(network);
        packed
    }

    pub fn finish(self) -> Netlist {
        self.builder.finish().expect("gates have no loop")
    }

    /// A node with the value that the gates give to a node of the first netlist.
    pub fn node(&mut self, network: &Network, node: NodeId) -> NodeId {
        let bits: Vec<(u32, Net)> = network.bits(node).collect();
        self.gather(&bits)
    }

    /// Words that between them hold each of these nets once, and are 0 elsewhere.
    pub fn spread(&mut self, nets: &[Net]) -> Vec<NodeId> {
        /// A word with this many is taken as it is. The nets of others share new words.
        const WELL_FILLED: usize = 8;
        let mut by_word: IndexMap<NodeId, Vec<(u32, Net)>, FxBuildHasher> = IndexMap::default();
        for &net in nets {
            let Place { word, lane } = self.places[net.index()];
            by_word.entry(word).or_default().push((lane, net));
        }
        let mut words = Vec::new();
        let mut strays = Vec::new();
        for bits in by_word.values() {
            if bits.len() >= WELL_FILLED {
                words.push(self.gather(bits));
            } else {
                strays.extend(bits.iter().map(|&(_, net)| net));
            }
        }
        words.extend(strays.chunks(64).map(|nets| self.word(nets)));
        words
    }

    fn add_source(&mut self, network: &Network, net: Net) {
        let netlist = self.builder.netlist();
        let (word, lane) = match network.gates[net] {
            Gate::Const(value) => (self.builder.constant(value.into()), 0),
            Gate::Input { index, bit } => (netlist.inputs[index as usize], bit),
            Gate::FlipFlop { register, bit } => (netlist.registers[register].output, bit),
            Gate::Read(port) => {
                let read = &network.reads[port as usize];
                let base = self.word(&read.address);
                let builder = &mut self.builder;
                let address = builder.add_constant(base, read.offset, read.address_width);
                (builder.read(read.memory, address, read.width), 0)
            }
            Gate::Data { read, bit } => (self.places[read.index()].word, bit),
            Gate::Not(_) | Gate::And(..) | Gate::Or(..) | Gate::Xor(..) => return,
        };
        self.places[net.index()] = Place { word, lane };
    }

    fn add_row(&mut self, operator: Operator, row: &Row) {
        let first = self.operand(row.members.iter().map(|gate| (gate.lane, gate.first)));
        let second = self.operand(row.members.iter().map(|gate| (gate.lane, gate.second)));
        let word = match operator {
            Operator::Not => self.builder.node(Op::Not(first), 64),
            Operator::And => self.builder.and(first, second),
            Operator::Or => self.builder.or(first, second),
            Operator::Xor => self.builder.xor(first, second),
        };
        for gate in &row.members {
            let lane = gate.lane;
            self.places[gate.output.index()] = Place { word, lane };
        }
    }

    fn add_flip_flops(&mut self, network: &Network) {
        let mut by_register: FxHashMap<RegisterId, Vec<(u32, Net)>> = FxHashMap::default();
        for flip_flop in &network.flip_flops {
            let bits = by_register.entry(flip_flop.register).or_default();
            bits.push((flip_flop.bit, flip_flop.next));
        }
        for id in (0..self.builder.netlist().registers.len()).map(RegisterId::new) {
            let Some(bits) = by_register.get(&id) else {
                continue;
            };
            // A bit that has no flip-flop keeps its value.
            let output = self.builder.netlist().registers[id].output;
            let loaded = bits.iter().fold(0, |lanes, (lane, _)| lanes | 1 << lane);
            let kept = self.masked(output, mask(self.builder.width(output)) & !loaded);
            let next = self.gather(bits);
            let input = self.builder.or(next, kept);
            self.builder.drive(id, input);
        }
    }

    fn add_writes(&mut self, network: &Network) {
        for write in &network.writes {
            let port = WritePort {
                enable: self.word(&[write.enable]),
                address: self.word(&write.address),
                data: self.word(&write.data),
                width: write.width,
            };
            self.builder.write(write.memory, port);
        }
    }

    fn word(&mut self, nets: &[Net]) -> NodeId {
        let bits: Vec<(u32, Net)> = (0..).zip(nets.iter().copied()).collect();
        self.gather(&bits)
    }

    /// A word with each net in its lane, and anything in the others, which saves a mask.
    fn operand(&mut self, bits: impl Iterator<Item = (u32, Net)>) -> NodeId {
        let bits: Vec<(u32, Net)> = bits.collect();
        match self.moves(&bits)[..] {
            [(only, _)] if only.copies == 1 => self.shifted(only.word, only.distance),
            _ => self.gather(&bits),
        }
    }

    /// A word with each net in its lane, and 0 in the others.
    fn gather(&mut self, bits: &[(u32, Net)]) -> NodeId {
        let mut word = self.builder.constant(0);
        for (step, lanes) in self.moves(bits) {
            let moved = self.shifted(step.word, step.distance);
            let alone = self.masked(moved, lanes);
            // No two copies share a lane, so the product has no carries.
            let copies = self.builder.constant(step.copies);
            let copied = self.builder.binary(BinaryOp::Mul, alone, copies, 64);
            word = self.builder.or(word, copied);
        }
        let top_lane = bits.iter().map(|&(lane, _)| lane).max().unwrap_or(0);
        self.builder.wire(word, top_lane + 1)
    }

    /// Each with the lanes that its bits arrive in, before they are copied.
    fn moves(&self, bits: &[(u32, Net)]) -> Vec<(Move, u64)> {
        let mut targets: IndexMap<Net, u64, FxBuildHasher> = IndexMap::default();
        for &(lane, net) in bits.iter().filter(|&&(_, net)| net != Net::ZERO) {
            *targets.entry(net).or_default() |= 1 << lane;
        }
        let mut moves: IndexMap<Move, u64, FxBuildHasher> = IndexMap::default();
        for (net, lanes) in targets {
            let Place { word, lane } = self.places[net.index()];
            let lowest = lanes.trailing_zeros();
            let step = Move {
                word,
                distance: lowest as i32 - lane as i32,
                copies: lanes >> lowest,
            };
            *moves.entry(step).or_default() |= 1 << lowest;
        }
        moves.into_iter().collect()
    }

    fn shifted(&mut self, word: NodeId, distance: i32) -> NodeId {
        if distance <= 0 {
            return self.builder.slice(word, distance.unsigned_abs(), 64);
        }
        let by = self.builder.constant(distance as u64);
        self.builder.binary(BinaryOp::Shl, word, by, 64)
    }

    fn masked(&mut self, word: NodeId, lanes: u64) -> NodeId {
        let kept = self.builder.constant(lanes);
        let width = bits_needed(lanes);
        self.builder.binary(BinaryOp::And, word, kept, width)
    }
}

/// The same inputs, registers and memories, with no logic between them.
fn with_state_of(netlist: &Netlist) -> Builder {
    let mut builder = Builder::new();
    for &input in &netlist.inputs {
        builder.input(netlist.width(input));
    }
    for register in &netlist.registers {
        let width = netlist.width(register.output);
        builder.register(&register.name, width, register.initial);
    }
    for memory in &netlist.memories {
        builder.memory(&memory.name, memory.layout, memory.size);
    }
    builder
}
