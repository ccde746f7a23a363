//! Gates and flip-flops, one to a node.

use super::logic::title;
use super::syntax::{DotGraph, LOGIC, NAME, REGISTER, UNIT};
use crate::datapath::{Circuit, Driver, Hardware, SignalId};
use crate::gates::{Gate, Net, Network};
use crate::netlist::{Netlist, NodeId};
use crate::source::counted;
use crate::timing::SignalGates;

const SETTINGS: &str = "rankdir=LR, nodesep=0.12, ranksep=0.4";
const NOT: &str = "shape=ellipse, margin=0, width=0.5, fontsize=10";
const OR: &str = r##"shape=ellipse, style=filled, fillcolor="#dddddd""##;
const XOR: &str = r##"shape=hexagon, style=filled, fillcolor="#dddddd", margin=0"##;
const INTO_FLIP_FLOP: &str = r##"constraint=false, color="#3366aa""##;

/// `network` is all of the hardware, as gates.
pub fn all_gates(hardware: Hardware, network: &Network) -> String {
    let circuit = hardware.circuit;
    let netlist = &circuit.netlist;
    let title = format!(
        "{}: {}",
        circuit.source.file_name(),
        counted(network.gate_count(), "gate")
    );
    let inputs: Vec<SignalId> = netlist
        .inputs
        .iter()
        .filter_map(|&node| circuit.signal_at(node))
        .collect();
    let graph = DotGraph::new(&title, SETTINGS);
    let mut diagram = GateDiagram {
        circuit,
        netlist,
        inputs: &inputs,
        network,
        graph,
    };
    diagram.draw_network();
    for node in hardware.outputs() {
        let name = match circuit.signal_at(node).map(|id| &circuit.signals[id]) {
            // These have been drawn, with their names.
            Some(signal) if matches!(signal.driver, Driver::Input | Driver::Register { .. }) => {
                continue;
            }
            Some(signal) => &signal.name,
            None => "stop",
        };
        diagram.draw_output(node, |bit| bit_name(name, netlist.width(node), bit));
    }
    diagram.graph.finish()
}

pub fn signal_gates(circuit: &Circuit, gates: &SignalGates) -> String {
    let SignalGates {
        excerpt, network, ..
    } = gates;
    let mut title = format!(
        "{}: {}",
        title(circuit, excerpt.signal),
        counted(gates.whole_gate_count, "gate")
    );
    if let Some(bit) = gates.bit {
        title += &format!(", of which bit {bit} needs these {}", network.gate_count());
    }
    let graph = DotGraph::new(&title, SETTINGS);
    let mut diagram = GateDiagram {
        circuit,
        netlist: &excerpt.netlist,
        inputs: &excerpt.inputs,
        network,
        graph,
    };
    diagram.draw_network();
    let name = &circuit.signals[excerpt.signal].name;
    diagram.draw_output(excerpt.output, |bit| {
        bit_name(name, gates.whole_width, gates.bit.unwrap_or(bit))
    });
    diagram.graph.finish()
}

fn bit_name(name: &str, width: u32, bit: u32) -> String {
    if width == 1 {
        name.to_owned()
    } else {
        format!("{name}[{bit}]")
    }
}

fn net_id(net: Net) -> String {
    format!("g{}", net.index())
}

struct GateDiagram<'a> {
    circuit: &'a Circuit,
    /// What was lowered: the circuit's netlist, or an excerpt of it.
    netlist: &'a Netlist,
    /// The circuit's signal for each input of `netlist`.
    inputs: &'a [SignalId],
    network: &'a Network,
    graph: DotGraph,
}

impl GateDiagram<'_> {
    /// All but the outputs.
    fn draw_network(&mut self) {
        let network = self.network;
        for net in network.nets() {
            let Some((label, look)) = self.label_and_look(network.gates[net]) else {
                continue;
            };
            let id = net_id(net);
            self.graph.node(&id, &label, look);
            for operand in network.operands(net) {
                self.connect(operand, &id, "");
            }
        }
        for flip_flop in &network.flip_flops {
            self.connect(flip_flop.next, &net_id(flip_flop.output), INTO_FLIP_FLOP);
        }
        for (index, write) in network.writes.iter().enumerate() {
            let id = format!("write{index}");
            self.graph.node(
                &id,
                &format!("write {}", self.netlist.memories[write.memory].name),
                UNIT,
            );
            for net in write.nets() {
                self.connect(net, &id, "");
            }
        }
    }

    /// `None` for a constant, which is drawn beside each of its readers.
    fn label_and_look(&self, gate: Gate) -> Option<(String, &'static str)> {
        Some(match gate {
            Gate::Const(_) => return None,
            Gate::Input { index, bit } => {
                let signal = &self.circuit.signals[self.inputs[index as usize]];
                (
                    bit_name(&signal.name, self.circuit.netlist.width(signal.node), bit),
                    NAME,
                )
            }
            Gate::FlipFlop { register, bit } => {
                let register = &self.netlist.registers[register];
                (
                    bit_name(&register.name, self.netlist.width(register.output), bit),
                    REGISTER,
                )
            }
            Gate::Read(port) => {
                let read = &self.network.reads[port as usize];
                let mut label = format!("read {}", self.netlist.memories[read.memory].name);
                if read.offset != 0 {
                    label += &format!(" at +{}", read.offset);
                }
                (label, UNIT)
            }
            Gate::Data { bit, .. } => (format!("bit {bit}"), NAME),
            Gate::Not(_) => ("NOT".to_owned(), NOT),
            Gate::And(..) => ("AND".to_owned(), LOGIC),
            Gate::Or(..) => ("OR".to_owned(), OR),
            Gate::Xor(..) => ("XOR".to_owned(), XOR),
        })
    }

    fn connect(&mut self, net: Net, to: &str, look: &str) {
        if net.is_constant() {
            let constant = format!("{to}_is{}", net.index());
            self.graph.node(&constant, &net.index().to_string(), NAME);
            self.graph.edge(&constant, to, look);
        } else {
            self.graph.edge(&net_id(net), to, look);
        }
    }

    /// High bits that are always 0 are left out.
    fn draw_output(&mut self, node: NodeId, name_of_bit: impl Fn(u32) -> String) {
        let mut bits: Vec<(u32, Net)> = self.network.bits(node).collect();
        if bits.is_empty() {
            bits.push((0, Net::ZERO));
        }
        for (bit, net) in bits {
            let id = format!("out{}_{bit}", node.index());
            self.graph.node(&id, &name_of_bit(bit), NAME);
            self.connect(net, &id, "");
        }
    }
}
