//! One signal as one-bit gates.

use rustc_hash::FxHashMap;

use super::names::Names;
use super::parts::GateKind;
use super::schematic::{Bit, Schematic, Word};
use crate::datapath::Circuit;
use crate::gates::{Gate, Net};
use crate::timing::SignalGates;

pub fn schematic(circuit: &Circuit, gates: &SignalGates) -> Schematic {
    let SignalGates {
        excerpt, network, ..
    } = gates;
    let netlist = &excerpt.netlist;
    let mut schematic = Schematic::default();
    let mut names = Names::of_labels();
    let name = circuit.name(excerpt.signal);
    let output = match gates.bit {
        Some(bit) => names.halves(&format!("{name}_{bit}"), 1),
        None => {
            let width = network.bits(excerpt.output).count().max(1);
            names.halves(name, width as u32)
        }
    };

    // The words that have come in, by name.
    let mut words: FxHashMap<String, Word> = FxHashMap::default();
    let mut read_names: FxHashMap<Net, String> = FxHashMap::default();
    let mut flip_flops = Vec::new();
    let mut nets: Vec<Bit> = Vec::new();
    for net in network.nets() {
        let mut input_bit = |name: &str, width: u32, bit: u32| {
            // One bit of a signal reads few bits of a word, so each of those gets a pin.
            if gates.bit.is_some() && width > 1 {
                return schematic.input(&names.halves(&format!("{name}_{bit}"), 1))[0];
            }
            let pins = || schematic.input(&names.halves(name, width));
            words.entry(name.to_owned()).or_insert_with(pins)[bit as usize]
        };
        let of = |net: Net| nets[net.index()];
        let value = match network.gates[net] {
            Gate::Const(value) => Bit::of(value),
            Gate::Input { index, bit } => {
                let width = netlist.width(netlist.inputs[index as usize]);
                input_bit(circuit.name(excerpt.inputs[index as usize]), width, bit)
            }
            Gate::Read(port) => {
                let memory = &netlist.memories[network.reads[port as usize].memory];
                read_names.insert(net, format!("{}_entry{port}", memory.name));
                Bit::Zero
            }
            Gate::Data { read, bit } => {
                let Gate::Read(port) = network.gates[read] else {
                    unreachable!("data comes from a read");
                };
                input_bit(&read_names[&read], network.reads[port as usize].width, bit)
            }
            Gate::FlipFlop { register, bit } => {
                let tunnel = names.halves(&format!("next_{bit}"), 1);
                let next = schematic.sent_back(&tunnel);
                flip_flops.push((net, tunnel));
                let initial = netlist.registers[register].initial >> bit & 1;
                schematic.register_from(initial, &format!("bit{bit}"), &next, Bit::One)[0]
            }
            Gate::Not(a) => schematic.not(of(a)),
            Gate::And(a, b) => schematic.all(&[of(a), of(b)]),
            Gate::Or(a, b) => schematic.any(&[of(a), of(b)]),
            Gate::Xor(a, b) => schematic.gate(GateKind::Xor, &[&[of(a)], &[of(b)]], 1)[0],
        };
        nets.push(value);
    }
    for flip_flop in &network.flip_flops {
        for (_, tunnel) in flip_flops
            .iter()
            .filter(|(net, _)| *net == flip_flop.output)
        {
            schematic.send_back(tunnel, &[nets[flip_flop.next.index()]]);
        }
    }
    let bits = network.bits(excerpt.output);
    let word: Word = bits.map(|(_, net)| nets[net.index()]).collect();
    schematic.output(&output, &word);
    schematic
}
