//! Finds the flip-flops that can never leave their first value.

use super::{Gate, Net, Network};
use crate::netlist::Netlist;

/// By register, a mask of the bits that may change. It starts from the first state with unknown
/// inputs and memories, and lets the unknown spread until it stops.
pub fn changing_bits(netlist: &Netlist, network: &Network) -> Vec<u64> {
    let mut readers: Vec<(Net, Net)> =
        network.nets().flat_map(|net| network.operands(net).map(move |operand| (operand, net))).collect();
    readers.extend(network.flip_flops.iter().map(|flip_flop| (flip_flop.next, flip_flop.output)));
    readers.sort_unstable();

    let mut values: Vec<Option<bool>> = Vec::with_capacity(network.gates.len());
    for &gate in &network.gates {
        values.push(match gate {
            Gate::FlipFlop { register, bit } => Some(netlist.registers[register].initial >> bit & 1 != 0),
            _ => evaluate(gate, &values),
        });
    }
    let moving = network.flip_flops.iter().filter(|it| values[it.next.index()] != values[it.output.index()]);
    let mut pending: Vec<Net> = moving.map(|flip_flop| flip_flop.output).collect();
    while let Some(net) = pending.pop() {
        if values[net.index()].take().is_some() {
            let from = readers.partition_point(|&(operand, _)| operand < net);
            let own = readers[from..].iter().take_while(|&&(operand, _)| operand == net).map(|pair| pair.1);
            pending.extend(own.filter(|&reader| evaluate(network.gates[reader], &values).is_none()));
        }
    }

    let mut changing = vec![0; netlist.registers.len()];
    for flip_flop in network.flip_flops.iter().filter(|flip_flop| values[flip_flop.output.index()].is_none())
    {
        changing[flip_flop.register.index()] |= 1 << flip_flop.bit;
    }
    changing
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
