//! Gates and flip-flops, one to a node.

use super::logic::title;
use super::syntax::{Graph, LOGIC, NAME, REGISTER, UNIT};
use crate::datapath::{Circuit, Driver, SignalId};
use crate::gates::{Adder, Excerpt, Gate, Net, Network, Subject, TooLarge, lower};
use crate::netlist::{Netlist, NodeId};
use crate::source::counted;

/// Of a word with more gates than this, one bit is drawn, as the book does.
const MOST_GATES_IN_A_WORD: u64 = 100;
const SETTINGS: &str = "rankdir=LR, nodesep=0.12, ranksep=0.4";

pub fn all_gates(subject: Subject, adder: Adder) -> Result<String, TooLarge> {
    let (circuit, network) = (subject.circuit, subject.lower(adder)?);
    let title = format!("{}: {}", circuit.source.file_name(), counted(network.gate_count(), "gate"));
    let inputs: Vec<_> = circuit.netlist.inputs.iter().filter_map(|&node| circuit.signal_at(node)).collect();
    let mut graph = draw(&title, circuit, &inputs, &circuit.netlist, &network);
    for node in subject.outputs() {
        match circuit.signal_at(node).map(|id| &circuit.signals[id]) {
            Some(signal) if matches!(signal.driver, Driver::Input | Driver::Register { .. }) => {}
            signal => {
                let (name, width) =
                    (signal.map_or("stop", |signal| &signal.name), circuit.netlist.width(node));
                output(&mut graph, &network, node, |bit| bit_name(name, width, bit));
            }
        }
    }
    Ok(graph.finish())
}

/// `bit` picks one bit of the signal.
pub fn signal_gates(
    circuit: &Circuit,
    signal: SignalId,
    bit: Option<u32>,
    adder: Adder,
) -> Result<String, TooLarge> {
    let (mut excerpt, name) = (Excerpt::narrowed(circuit, signal, adder)?, &circuit.signals[signal].name);
    let mut network = lower(&excerpt.netlist, &[excerpt.output], adder)?;
    let (gates, width) = (network.gate_count(), excerpt.netlist.width(excerpt.output));
    let mut title = format!("{}: {}", title(circuit, signal), counted(gates, "gate"));
    let bit = bit.or((width > 1 && gates > MOST_GATES_IN_A_WORD).then_some(0));
    if let Some(bit) = bit {
        excerpt = excerpt.bit(bit);
        network = lower(&excerpt.netlist, &[excerpt.output], adder)?;
        title += &format!(", of which bit {bit} needs these {}", network.gate_count());
    }
    let mut graph = draw(&title, circuit, &excerpt.inputs, &excerpt.netlist, &network);
    output(&mut graph, &network, excerpt.output, |at| bit_name(name, width, bit.unwrap_or(at)));
    Ok(graph.finish())
}

fn bit_name(name: &str, width: u32, bit: u32) -> String {
    if width == 1 { name.to_owned() } else { format!("{name}[{bit}]") }
}

fn connect(graph: &mut Graph, net: Net, to: &str, look: &str) {
    if !net.is_constant() {
        return graph.edge(&format!("g{}", net.index()), to, look);
    }
    let constant = format!("{to}_is{}", net.index());
    graph.node(&constant, &net.index().to_string(), NAME);
    graph.edge(&constant, to, look);
}

/// High bits that are always 0 are left out.
fn output(graph: &mut Graph, network: &Network, node: NodeId, name: impl Fn(u32) -> String) {
    let bits: Vec<_> = network.bits(node).collect();
    for &(bit, net) in if bits.is_empty() { &[(0, Net::ZERO)] } else { &bits[..] } {
        let id = format!("out{}_{bit}", node.index());
        graph.node(&id, &name(bit), NAME);
        connect(graph, net, &id, "");
    }
}

/// All but the outputs. `inputs` are the circuit's signals for those of `netlist`.
fn draw(title: &str, circuit: &Circuit, inputs: &[SignalId], netlist: &Netlist, network: &Network) -> Graph {
    let mut graph = Graph::new(title, SETTINGS);
    for net in network.nets() {
        let (label, look) = match network.gates[net] {
            Gate::Const(_) => continue,
            Gate::Input { index, bit } => {
                let signal = &circuit.signals[inputs[index as usize]];
                (bit_name(&signal.name, circuit.netlist.width(signal.node), bit), NAME)
            }
            Gate::FlipFlop { register, bit } => {
                let register = &netlist.registers[register];
                (bit_name(&register.name, netlist.width(register.output), bit), REGISTER)
            }
            Gate::Read(port) => {
                let read = &network.reads[port as usize];
                let offset = if read.offset == 0 { String::new() } else { format!(" at +{}", read.offset) };
                (format!("read {}{offset}", netlist.memories[read.memory].name), UNIT)
            }
            Gate::Data { bit, .. } => (format!("bit {bit}"), NAME),
            Gate::Not(_) => ("NOT".to_owned(), "shape=ellipse, margin=0, width=0.5, fontsize=10"),
            Gate::And(..) => ("AND".to_owned(), LOGIC),
            Gate::Or(..) => ("OR".to_owned(), r##"shape=ellipse, style=filled, fillcolor="#dddddd""##),
            Gate::Xor(..) => {
                ("XOR".to_owned(), r##"shape=hexagon, style=filled, fillcolor="#dddddd", margin=0"##)
            }
        };
        let id = format!("g{}", net.index());
        graph.node(&id, &label, look);
        network.operands(net).for_each(|operand| connect(&mut graph, operand, &id, ""));
    }
    for flip_flop in &network.flip_flops {
        let look = r##"constraint=false, color="#3366aa""##;
        connect(&mut graph, flip_flop.next, &format!("g{}", flip_flop.output.index()), look);
    }
    for (at, write) in network.writes.iter().enumerate() {
        let id = format!("write{at}");
        graph.node(&id, &format!("write {}", netlist.memories[write.memory].name), UNIT);
        write.nets().for_each(|net| connect(&mut graph, net, &id, ""));
    }
    graph
}
