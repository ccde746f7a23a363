//! Finds the flip-flops that can never leave their first value.

use super::{Gate, Net, Network};
use crate::netlist::Netlist;

/// By register, a mask of the bits that may change. It starts from the first state with unknown
/// inputs and memories, and lets the unknown spread until it stops.
pub fn changing_bits(netlist: &Netlist, network: &Network) -> Vec<u64> {
    let fan_out = FanOut::new(network);
    let mut values = first_values(netlist, network);
    let mut pending = Vec::new();
    for flip_flop in &network.flip_flops {
        if values[flip_flop.next.index()] != values[flip_flop.output.index()] {
            pending.push(flip_flop.output);
        }
    }
    while let Some(net) = pending.pop() {
        if values[net.index()].is_none() {
            continue;
        }
        values[net.index()] = None;
        for reader in fan_out.readers(net) {
            if evaluate(network.gates[reader], &values).is_none() {
                pending.push(reader);
            }
        }
    }

    let mut changing = vec![0; netlist.registers.len()];
    for flip_flop in &network.flip_flops {
        if values[flip_flop.output.index()].is_none() {
            changing[flip_flop.register.index()] |= 1 << flip_flop.bit;
        }
    }
    changing
}

/// Sorted pairs of a net and a gate or flip-flop that reads it.
struct FanOut(Vec<(Net, Net)>);

impl FanOut {
    fn new(network: &Network) -> Self {
        let mut pairs = Vec::new();
        for reader in network.nets() {
            pairs.extend(network.operands(reader).map(|operand| (operand, reader)));
        }
        for flip_flop in &network.flip_flops {
            pairs.push((flip_flop.next, flip_flop.output));
        }
        pairs.sort_unstable();
        Self(pairs)
    }

    fn readers(&self, net: Net) -> impl Iterator<Item = Net> {
        let start = self.0.partition_point(|&(operand, _)| operand < net);
        self.0[start..]
            .iter()
            .take_while(move |&&(operand, _)| operand == net)
            .map(|&(_, reader)| reader)
    }
}

/// By net, its value in the first cycle.
fn first_values(netlist: &Netlist, network: &Network) -> Vec<Option<bool>> {
    let mut values = Vec::with_capacity(network.gates.len());
    for &gate in &network.gates {
        values.push(match gate {
            Gate::FlipFlop { register, bit } => {
                Some(netlist.registers[register].initial >> bit & 1 != 0)
            }
            _ => evaluate(gate, &values),
        });
    }
    values
}

/// `None` is unknown.
fn evaluate(gate: Gate, values: &[Option<bool>]) -> Option<bool> {
    let value = |net: Net| values[net.index()];
    match gate {
        Gate::Const(constant) => Some(constant),
        Gate::Not(a) => Some(!value(a)?),
        Gate::And(a, b) if value(a) == Some(false) || value(b) == Some(false) => Some(false),
        Gate::Or(a, b) if value(a) == Some(true) || value(b) == Some(true) => Some(true),
        Gate::And(a, b) => Some(value(a)? & value(b)?),
        Gate::Or(a, b) => Some(value(a)? | value(b)?),
        Gate::Xor(a, b) => Some(value(a)? ^ value(b)?),
        Gate::Input { .. } | Gate::FlipFlop { .. } | Gate::Read(_) | Gate::Data { .. } => None,
    }
}
