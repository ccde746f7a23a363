//! The gate engine: every gate is evaluated in every cycle.

use std::ops::Range;

use super::{Engine, Interpreter, State, Watch};
use crate::gates::{Adder, Gate, Net, Network, instant_reads, lower};
use crate::netlist::{Memory, Netlist, NodeId, mask};

/// A design past the limit on gates gets the word-level interpreter, whose results are the same.
pub fn build(netlist: &Netlist, watch: &Watch, adder: Adder) -> Box<dyn Engine> {
    match lower(netlist, &watch.roots(), adder, &instant_reads) {
        Ok(network) => Box::new(GateSimulator::new(netlist, network, watch.stop)),
        Err(_) => Box::new(Interpreter::new(netlist, watch)),
    }
}

/// A gate as a truth table, so that evaluating one takes no branch.
#[derive(Clone, Copy)]
struct LookupGate {
    a: Net,
    b: Net,
    /// Bit `a + 2 b` is the output.
    table: u8,
}

impl LookupGate {
    fn new(gate: Gate) -> Self {
        match gate {
            Gate::Not(a) => Self {
                a,
                b: a,
                table: 0b0001,
            },
            Gate::And(a, b) => Self {
                a,
                b,
                table: 0b1000,
            },
            Gate::Or(a, b) => Self {
                a,
                b,
                table: 0b1110,
            },
            Gate::Xor(a, b) => Self {
                a,
                b,
                table: 0b0110,
            },
            // The others are in no run of gates, so this is never evaluated.
            _ => Self {
                a: Net::ZERO,
                b: Net::ZERO,
                table: 0,
            },
        }
    }
}

/// A run of gates, or a memory read with the position and net of each bit that is used.
enum Segment {
    Gates(Range<usize>),
    Read {
        port: usize,
        outputs: Vec<(u32, Net)>,
    },
}

struct InputBit {
    input: usize,
    bit: u32,
    net: Net,
}

struct GateSimulator {
    network: Network,
    memories: Vec<Memory>,
    /// By net.
    gates: Vec<LookupGate>,
    segments: Vec<Segment>,
    stop: Net,
    /// By net, 0 or 1.
    values: Vec<u8>,
    /// The flip-flops' next values, so that none sees another's new one.
    latched: Vec<u8>,
    input_bits: Vec<InputBit>,
    state: State,
}

fn word_value(values: &[u8], word: &[Net]) -> u64 {
    word.iter()
        .rev()
        .fold(0, |value, net| value << 1 | u64::from(values[net.index()]))
}

fn bit_of(word: u64, bit: u32) -> u8 {
    (word >> bit & 1) as u8
}

/// All that must be evaluated in a cycle, in order.
fn segments(network: &Network) -> Vec<Segment> {
    let mut segments = Vec::new();
    for net in network.nets() {
        match (network.gates[net], segments.last_mut()) {
            (Gate::Const(_) | Gate::FlipFlop { .. } | Gate::Input { .. }, _) => {}
            (Gate::Read(port), _) => segments.push(Segment::Read {
                port: port as usize,
                outputs: Vec::new(),
            }),
            // A read's bits come straight after it.
            (Gate::Data { bit, .. }, Some(Segment::Read { outputs, .. })) => {
                outputs.push((bit, net))
            }
            (_, Some(Segment::Gates(run))) if run.end == net.index() => run.end += 1,
            _ => segments.push(Segment::Gates(net.index()..net.index() + 1)),
        }
    }
    segments
}

fn input_bits(network: &Network) -> Vec<InputBit> {
    let mut bits = Vec::new();
    for net in network.nets() {
        if let Gate::Input { index, bit } = network.gates[net] {
            bits.push(InputBit {
                input: index as usize,
                bit,
                net,
            });
        }
    }
    bits
}

impl GateSimulator {
    fn new(netlist: &Netlist, network: Network, stop: NodeId) -> Self {
        let stop = network.bits(stop).next().map_or(Net::ZERO, |(_, net)| net);
        let mut simulator = Self {
            memories: netlist.memories.clone(),
            gates: network.gates.iter().copied().map(LookupGate::new).collect(),
            segments: segments(&network),
            stop,
            values: network
                .nets()
                .map(|net| u8::from(net == Net::ONE))
                .collect(),
            latched: vec![0; network.flip_flops.len()],
            input_bits: input_bits(&network),
            state: State::initial(netlist),
            network,
        };
        simulator.edit(&mut |_| {});
        simulator
    }

    fn settle(&mut self) {
        let values = &mut self.values[..];
        for segment in &self.segments {
            match segment {
                Segment::Gates(run) => {
                    for (out, gate) in run.clone().zip(&self.gates[run.clone()]) {
                        let row = (values[gate.a.index()] + 2 * values[gate.b.index()]) & 3;
                        values[out] = gate.table >> row & 1;
                    }
                }
                Segment::Read { port, outputs } => {
                    let read = &self.network.reads[*port];
                    let base = word_value(values, &read.address);
                    let address = base.wrapping_add(read.offset) & mask(read.address_width);
                    let is_inside = address < self.memories[read.memory].address_limit(read.width);
                    let data = if is_inside {
                        self.state.memory(read.memory).load(address, read.width)
                    } else {
                        0
                    };
                    for &(bit, net) in outputs {
                        values[net.index()] = bit_of(data, bit);
                    }
                }
            }
        }
    }

    fn clock(&mut self) {
        let values = &mut self.values[..];
        for write in &self.network.writes {
            if values[write.enable.index()] == 0 {
                continue;
            }
            let address = word_value(values, &write.address);
            if address < self.memories[write.memory].address_limit(write.width) {
                let data = word_value(values, &write.data);
                self.state
                    .memory_mut(write.memory)
                    .store(address, write.width, data);
            }
        }
        for (flip_flop, latched) in self.network.flip_flops.iter().zip(&mut self.latched) {
            *latched = values[flip_flop.next.index()];
        }
        for (flip_flop, &latched) in self.network.flip_flops.iter().zip(&self.latched) {
            values[flip_flop.output.index()] = latched;
        }
    }
}

impl Engine for GateSimulator {
    fn advance(&mut self, edges: u64) -> u64 {
        let mut given = 0;
        while given < edges && self.values[self.stop.index()] == 0 {
            self.clock();
            self.settle();
            given += 1;
        }
        for flip_flop in &self.network.flip_flops {
            let register = &mut self.state.registers[flip_flop.register.index()];
            let value = u64::from(self.values[flip_flop.output.index()]);
            *register = *register & !(1 << flip_flop.bit) | value << flip_flop.bit;
        }
        given
    }

    fn value(&self, node: NodeId) -> u64 {
        self.network
            .bits(node)
            .map(|(bit, net)| u64::from(self.values[net.index()]) << bit)
            .sum()
    }

    fn state(&self) -> &State {
        &self.state
    }

    fn edit(&mut self, change: &mut dyn FnMut(&mut State)) {
        change(&mut self.state);
        for &InputBit { input, bit, net } in &self.input_bits {
            self.values[net.index()] = bit_of(self.state.inputs[input], bit);
        }
        for flip_flop in &self.network.flip_flops {
            let register = self.state.registers[flip_flop.register.index()];
            self.values[flip_flop.output.index()] = bit_of(register, flip_flop.bit);
        }
        self.settle();
    }
}
