//! The gate engine: every gate is evaluated in every cycle.

use std::ops::Range;

use super::{Adder, Gate, Net, Network, lower};
use crate::engine::{Engine, Interpreter, State, Watch};
use crate::netlist::{Memory, Netlist, NodeId, mask};

/// A design past the limit on gates gets the word-level interpreter, whose results are the same.
pub fn engine(netlist: &Netlist, watch: &Watch, adder: Adder) -> Box<dyn Engine> {
    match lower(netlist, &[watch.nodes, &[watch.stop]].concat(), adder) {
        Ok(network) => Box::new(Simulator::new(netlist, network, watch.stop)),
        Err(_) => Box::new(Interpreter::new(netlist, watch)),
    }
}

/// A gate as a truth table, so that evaluating one takes no branch.
#[derive(Clone, Copy)]
struct Step {
    a: Net,
    b: Net,
    /// Bit `a + 2 b` is the output.
    table: u8,
}

/// A memory read or a run of gates. Sources need neither.
enum Piece {
    Gates(Range<usize>),
    Read { port: usize, outputs: Vec<(u32, Net)> },
}

struct Simulator {
    network: Network,
    memories: Vec<Memory>,
    /// By net.
    steps: Vec<Step>,
    pieces: Vec<Piece>,
    stop: Net,
    /// By net, 0 or 1.
    values: Vec<u8>,
    /// The flip-flops' next values, so that none sees another's new one.
    latched: Vec<u8>,
    inputs: Vec<(u32, u32, Net)>,
    state: State,
}

fn gather(values: &[u8], word: &[Net]) -> u64 {
    word.iter().rev().fold(0, |value, net| value << 1 | u64::from(values[net.index()]))
}

impl Simulator {
    fn new(netlist: &Netlist, network: Network, stop: NodeId) -> Self {
        let (mut steps, mut pieces, mut inputs) = (Vec::new(), Vec::new(), Vec::new());
        for net in network.nets() {
            let (a, b, table) = match network.gates[net] {
                Gate::Not(a) => (a, a, 0b0001),
                Gate::And(a, b) => (a, b, 0b1000),
                Gate::Or(a, b) => (a, b, 0b1110),
                Gate::Xor(a, b) => (a, b, 0b0110),
                _ => (net, net, 0),
            };
            steps.push(Step { a, b, table });
            match (network.gates[net], pieces.last_mut()) {
                (Gate::Const(_) | Gate::FlipFlop { .. }, _) => {}
                (Gate::Input { index, bit }, _) => inputs.push((index, bit, net)),
                (Gate::Read(port), _) => {
                    pieces.push(Piece::Read { port: port as usize, outputs: Vec::new() })
                }
                // A read's bits come straight after it.
                (Gate::Data { bit, .. }, Some(Piece::Read { outputs, .. })) => outputs.push((bit, net)),
                (_, Some(Piece::Gates(run))) if run.end == net.index() => run.end += 1,
                _ => pieces.push(Piece::Gates(net.index()..net.index() + 1)),
            }
        }
        let stop = network.bits(stop).next().map_or(Net::ZERO, |(_, net)| net);
        let mut simulator = Self {
            memories: netlist.memories.clone(),
            steps,
            pieces,
            stop,
            values: network.nets().map(|net| u8::from(net == Net::ONE)).collect(),
            latched: vec![0; network.flip_flops.len()],
            inputs,
            state: State::initial(netlist),
            network,
        };
        simulator.edit(&mut |_| {});
        simulator
    }

    fn settle(&mut self) {
        let values = &mut self.values[..];
        for piece in &self.pieces {
            match piece {
                Piece::Gates(run) => {
                    for (out, step) in run.clone().zip(&self.steps[run.clone()]) {
                        values[out] =
                            step.table >> ((values[step.a.index()] + 2 * values[step.b.index()]) & 3) & 1;
                    }
                }
                Piece::Read { port, outputs } => {
                    let read = &self.network.reads[*port];
                    let address =
                        gather(values, &read.address).wrapping_add(read.offset) & mask(read.address_width);
                    let data = match address < self.memories[read.memory].address_limit(read.width) {
                        true => self.state.memory(read.memory).load(address, read.width),
                        false => 0,
                    };
                    outputs.iter().for_each(|&(bit, net)| values[net.index()] = (data >> bit & 1) as u8);
                }
            }
        }
    }

    fn clock(&mut self) {
        let values = &mut self.values[..];
        for write in self.network.writes.iter().filter(|write| values[write.enable.index()] != 0) {
            let address = gather(values, &write.address);
            if address < self.memories[write.memory].address_limit(write.width) {
                self.state.memory_mut(write.memory).store(address, write.width, gather(values, &write.data));
            }
        }
        let flip_flops = self.network.flip_flops.iter();
        flip_flops
            .clone()
            .zip(&mut self.latched)
            .for_each(|(it, latched)| *latched = values[it.next.index()]);
        flip_flops.zip(&self.latched).for_each(|(it, &latched)| values[it.output.index()] = latched);
    }
}

impl Engine for Simulator {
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
        self.network.bits(node).map(|(bit, net)| u64::from(self.values[net.index()]) << bit).sum()
    }

    fn state(&self) -> &State {
        &self.state
    }

    fn edit(&mut self, change: &mut dyn FnMut(&mut State)) {
        change(&mut self.state);
        for &(index, bit, net) in &self.inputs {
            self.values[net.index()] = (self.state.inputs[index as usize] >> bit & 1) as u8;
        }
        for it in &self.network.flip_flops {
            self.values[it.output.index()] = (self.state.registers[it.register.index()] >> it.bit & 1) as u8;
        }
        self.settle();
    }
}
