//! The structural form: gate primitives, flip-flops and the memories.

use std::fmt::Write;

use super::files::Modules;
use super::frame::Frame;
use super::memory::{self, Port};
use super::syntax::{bits_of, literal, module, range, wrapped};
use crate::datapath::Driver;
use crate::gates::{Gate, Net, Network};
use crate::netlist::{MemoryId, NodeId, mask};

struct Nets<'a> {
    network: &'a Network,
    /// By net. A read's is its whole word.
    names: Vec<String>,
}

impl Nets<'_> {
    fn name(&self, net: Net) -> &str {
        &self.names[net.index()]
    }

    /// A word, cut or zero-extended to `width`.
    fn word(&self, bits: &[Net], width: u32) -> String {
        let bits = &bits[..bits.len().min(width as usize)];
        let zeros = Some(width - bits.len() as u32).filter(|&count| count > 0).map(|count| literal(0, count));
        let parts: Vec<&str> =
            zeros.as_deref().into_iter().chain(bits.iter().rev().map(|&net| self.name(net))).collect();
        if parts.len() == 1 { parts.concat() } else { format!("{{{}}}", parts.join(", ")) }
    }

    fn ports(&self, frame: &Frame, id: MemoryId) -> Vec<Port> {
        let (network, memory) = (self.network, &frame.subject.circuit.netlist.memories[id]);
        let reads = network.nets().filter_map(|net| match network.gates[net] {
            Gate::Read(port) => Some((net, &network.reads[port as usize])),
            _ => None,
        });
        let reads = reads.filter(|(_, read)| read.memory == id).map(|(net, read)| {
            let (own, address_width) =
                (read.address_width, memory::address_width(memory, read.address_width));
            let mut address = self.word(&read.address, own);
            if read.offset != 0 {
                address = format!("{address} + {}", literal(read.offset & mask(own), own));
            }
            if address_width > own {
                address = format!("{{{}, {address}}}", literal(0, address_width - own));
            }
            Port { enable: None, address, address_width, data: self.name(net).to_owned(), width: read.width }
        });
        let writes = network.writes.iter().filter(|write| write.memory == id).map(|write| {
            let address_width = memory::address_width(memory, write.address.len() as u32);
            Port {
                enable: Some(format!("{} && {}", frame.running, self.name(write.enable))),
                address: self.word(&write.address, address_width),
                address_width,
                data: self.word(&write.data, write.width),
                width: write.width,
            }
        });
        reads.chain(writes).collect()
    }
}

pub fn modules(frame: &mut Frame, network: &Network, loaded: Option<MemoryId>) -> Modules {
    let netlist = &frame.subject.circuit.netlist;
    let (nets, declarations) = name_nets(frame, network);
    let (mut body, mut units) = (gates(frame, &nets), Vec::new());
    if !network.flip_flops.is_empty() {
        let name = frame.names.claim("flip_flop");
        body += &flip_flops(frame, &nets, &name);
        let ports = ["clock", "reset", "enable", "d"].map(|port| format!("input wire {port}"));
        let logic = "    parameter [0:0] INITIAL = 1'b0;\n\n    always @(posedge clock)\n        \
                     if (reset) q <= INITIAL;\n        else if (enable) q <= d;";
        units.push(module(&name, &[&ports[..], &["output reg q".to_owned()]].concat(), logic));
    }
    for id in (0..netlist.memories.len()).map(MemoryId::new) {
        let (module, instance) = memory::write(frame, id, &nets.ports(frame, id), loaded == Some(id));
        units.push(module);
        _ = write!(body, "\n{}", wrapped(&instance, ", "));
    }
    body += &signals(frame, &nets);
    Modules { top: frame.top_module(|_| false, &wrapped(&declarations, ", "), &body), units }
}

/// The nets' names and their declarations.
fn name_nets<'a>(frame: &mut Frame, network: &'a Network) -> (Nets<'a>, String) {
    /// Some parsers nest once for each name in a declaration.
    const NAMES_IN_A_DECLARATION: usize = 12;
    let circuit = frame.subject.circuit;
    let (mut names, mut single, mut text) = (Vec::<String>::new(), Vec::new(), String::new());
    for net in network.nets() {
        names.push(match network.gates[net] {
            Gate::Const(value) => literal(value.into(), 1),
            Gate::Input { index, bit } => {
                let node = circuit.netlist.inputs[index as usize];
                let name = circuit.signal_at(node).map_or("", |id| frame.signal(id));
                bits_of(name, circuit.netlist.width(node), bit, 1)
            }
            Gate::Read(port) => {
                let name = frame.names.claim(&format!("read{}", port + 1));
                _ = writeln!(text, "    wire {}{name};", range(network.reads[port as usize].width));
                name
            }
            Gate::Data { read, bit } => match network.gates[read] {
                Gate::Read(port) => bits_of(&names[read.index()], network.reads[port as usize].width, bit, 1),
                _ => unreachable!("data comes from a read"),
            },
            _ => {
                single.push(frame.names.claim(&format!("n{}", net.index())));
                single[single.len() - 1].clone()
            }
        });
    }
    text.extend(single.chunks(NAMES_IN_A_DECLARATION).map(|row| format!("    wire {};\n", row.join(", "))));
    (Nets { network, names }, text)
}

/// Under the name of the block that each belongs to.
fn gates(frame: &Frame, nets: &Nets) -> String {
    let (netlist, network) = (&frame.subject.circuit.netlist, nets.network);
    let mut by_block = vec![String::new(); netlist.blocks.len()];
    for net in network.nets() {
        let primitive = match network.gates[net] {
            Gate::Not(_) => "not",
            Gate::And(..) => "and",
            Gate::Or(..) => "or",
            Gate::Xor(..) => "xor",
            _ => continue,
        };
        let pins: Vec<&str> =
            [net].into_iter().chain(network.operands(net)).map(|pin| nets.name(pin)).collect();
        let block = netlist.nodes[network.owners[net.index()]].origin.block;
        _ = writeln!(by_block[block.index()], "    {primitive} ({});", pins.join(", "));
    }
    let blocks = netlist.blocks.iter().zip(by_block).filter(|(_, gates)| !gates.is_empty());
    blocks.map(|(block, gates)| format!("\n    // Gates of {}\n{gates}", block.name)).collect()
}

fn flip_flops(frame: &mut Frame, nets: &Nets, module: &str) -> String {
    let mut text = "\n    // Clock, reset, enable, input and output\n".to_owned();
    for flip_flop in &nets.network.flip_flops {
        let register = &frame.subject.circuit.netlist.registers[flip_flop.register];
        let name = frame.names.claim(&format!("{}_bit{}", register.name, flip_flop.bit));
        let pins = [
            &frame.clock,
            &frame.reset,
            &frame.running,
            nets.name(flip_flop.next),
            nets.name(flip_flop.output),
        ];
        let initial = literal(register.initial >> flip_flop.bit & 1, 1);
        _ = writeln!(text, "    {module} #({initial}) {name} ({});", pins.join(", "));
    }
    text
}

/// The ports, and a name for each other signal that is left whole.
fn signals(frame: &Frame, nets: &Nets) -> String {
    let circuit = frame.subject.circuit;
    let mut text = "\n    // The signals, by name\n".to_owned();
    let mut assign = |node: NodeId, name: &str, is_port: bool| {
        if let Some(bits) = nets.network.word(node) {
            let width = circuit.netlist.width(node);
            let head = if is_port { "assign ".to_owned() } else { format!("wire {}", range(width)) };
            text += &wrapped(&format!("    {head}{name} = {};", nets.word(&bits, width)), ", ");
        }
    };
    for id in circuit.signal_ids().filter(|&id| circuit.signals[id].driver != Driver::Input) {
        assign(circuit.signals[id].node, frame.signal(id), frame.is_port(id));
    }
    frame.subject.design.iter().for_each(|design| assign(design.terminals.stop, &frame.stop, true));
    text
}
