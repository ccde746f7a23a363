//! The structural form: gate primitives, flip-flops and the memories.

use super::files::Modules;
use super::memory::{self, MemoryPort};
use super::syntax::{bits_of, literal, module, range, wrapped};
use super::top::TopModule;
use crate::datapath::Driver;
use crate::gates::{Gate, Net, NetRead, NetWrite, Network};
use crate::netlist::{Memory, MemoryId, NodeId, mask};

/// Some parsers nest once for each name in a declaration.
const NAMES_IN_A_DECLARATION: usize = 12;

const FLIP_FLOP_PORTS: [&str; 5] = [
    "input wire clock",
    "input wire reset",
    "input wire enable",
    "input wire d",
    "output reg q",
];
const FLIP_FLOP_BODY: &str = "    parameter [0:0] INITIAL = 1'b0;

    always @(posedge clock)
        if (reset) q <= INITIAL;
        else if (enable) q <= d;";

struct NamedNets<'a> {
    network: &'a Network,
    /// By net. A read's is its whole word.
    names: Vec<String>,
    declarations: String,
}

pub fn modules(top: &mut TopModule, network: &Network, loaded: Option<MemoryId>) -> Modules {
    let nets = NamedNets::new(top, network);
    let mut body = nets.gates(top);
    let mut units = Vec::new();
    if !network.flip_flops.is_empty() {
        let name = top.identifiers.claim("flip_flop");
        body += &nets.flip_flops(top, &name);
        units.push(module(
            &name,
            &FLIP_FLOP_PORTS.map(str::to_owned),
            FLIP_FLOP_BODY,
        ));
    }
    for (index, ports) in nets.memory_ports(top).iter().enumerate() {
        let id = MemoryId::new(index);
        let submodule = memory::submodule(top, id, ports, loaded == Some(id));
        body += &format!("\n{}", wrapped(&submodule.instance, ", "));
        units.push(submodule.definition);
    }
    body += &nets.signals(top);
    Modules {
        top: top.write(|_| false, &wrapped(&nets.declarations, ", "), &body),
        units,
    }
}

impl<'a> NamedNets<'a> {
    fn new(top: &mut TopModule, network: &'a Network) -> Self {
        let circuit = top.hardware.circuit;
        let mut names: Vec<String> = Vec::new();
        let mut single_wires = Vec::new();
        let mut declarations = String::new();
        for net in network.nets() {
            let name = match network.gates[net] {
                Gate::Const(value) => literal(value.into(), 1),
                Gate::Input { index, bit } => {
                    let node = circuit.netlist.inputs[index as usize];
                    let input = circuit.signal_at(node).map_or("", |id| top.signal(id));
                    bits_of(input, circuit.netlist.width(node), bit, 1)
                }
                Gate::Read(port) => {
                    let name = top.identifiers.claim(&format!("read{}", port + 1));
                    declarations += &format!(
                        "    wire {}{name};\n",
                        range(network.reads[port as usize].width)
                    );
                    name
                }
                Gate::Data { read, bit } => {
                    let Gate::Read(port) = network.gates[read] else {
                        unreachable!("data comes from a read")
                    };
                    bits_of(
                        &names[read.index()],
                        network.reads[port as usize].width,
                        bit,
                        1,
                    )
                }
                _ => {
                    let name = top.identifiers.claim(&format!("n{}", net.index()));
                    single_wires.push(name.clone());
                    name
                }
            };
            names.push(name);
        }
        for row in single_wires.chunks(NAMES_IN_A_DECLARATION) {
            declarations += &format!("    wire {};\n", row.join(", "));
        }
        Self {
            network,
            names,
            declarations,
        }
    }

    fn name(&self, net: Net) -> &str {
        &self.names[net.index()]
    }

    /// A word, cut or zero-extended to `width`.
    fn word(&self, bits: &[Net], width: u32) -> String {
        let bits = &bits[..bits.len().min(width as usize)];
        let mut parts = Vec::new();
        let missing = width - bits.len() as u32;
        if missing > 0 {
            parts.push(literal(0, missing));
        }
        for &net in bits.iter().rev() {
            parts.push(self.name(net).to_owned());
        }
        if parts.len() == 1 {
            parts.concat()
        } else {
            format!("{{{}}}", parts.join(", "))
        }
    }

    /// By memory, its reads and then its writes.
    fn memory_ports(&self, top: &TopModule) -> Vec<Vec<MemoryPort>> {
        let memories = &top.hardware.circuit.netlist.memories;
        let mut ports: Vec<Vec<MemoryPort>> = memories.iter().map(|_| Vec::new()).collect();
        for net in self.network.nets() {
            if let Gate::Read(port) = self.network.gates[net] {
                let read = &self.network.reads[port as usize];
                ports[read.memory.index()].push(self.read_port(&memories[read.memory], read, net));
            }
        }
        for write in &self.network.writes {
            ports[write.memory.index()].push(self.write_port(
                &memories[write.memory],
                write,
                &top.writing,
            ));
        }
        ports
    }

    fn read_port(&self, memory: &Memory, read: &NetRead, data: Net) -> MemoryPort {
        let own_width = read.address_width;
        let address_width = memory::address_width(memory, own_width);
        let mut address = self.word(&read.address, own_width);
        if read.offset != 0 {
            address = format!(
                "{address} + {}",
                literal(read.offset & mask(own_width), own_width)
            );
        }
        if address_width > own_width {
            address = format!("{{{}, {address}}}", literal(0, address_width - own_width));
        }
        MemoryPort {
            enable: None,
            address,
            address_width,
            data: self.name(data).to_owned(),
            width: read.width,
        }
    }

    fn write_port(&self, memory: &Memory, write: &NetWrite, running: &str) -> MemoryPort {
        let address_width = memory::address_width(memory, write.address.len() as u32);
        MemoryPort {
            enable: Some(format!("{running} && {}", self.name(write.enable))),
            address: self.word(&write.address, address_width),
            address_width,
            data: self.word(&write.data, write.width),
            width: write.width,
        }
    }

    /// Under the name of the block that each belongs to.
    fn gates(&self, top: &TopModule) -> String {
        let netlist = &top.hardware.circuit.netlist;
        let mut by_block = vec![String::new(); netlist.blocks.len()];
        for net in self.network.nets() {
            let primitive = match self.network.gates[net] {
                Gate::Not(_) => "not",
                Gate::And(..) => "and",
                Gate::Or(..) => "or",
                Gate::Xor(..) => "xor",
                _ => continue,
            };
            let inputs: Vec<&str> = self
                .network
                .operands(net)
                .map(|operand| self.name(operand))
                .collect();
            let block = netlist.nodes[self.network.owners[net.index()]].origin.block;
            by_block[block.index()] += &format!(
                "    {primitive} ({}, {});\n",
                self.name(net),
                inputs.join(", ")
            );
        }
        let mut text = String::new();
        for (block, gates) in netlist.blocks.iter().zip(by_block) {
            if !gates.is_empty() {
                text += &format!("\n    // Gates of {}\n{gates}", block.name);
            }
        }
        text
    }

    fn flip_flops(&self, top: &mut TopModule, module: &str) -> String {
        let controls = format!("{}, {}, {}", top.fixed.clock, top.fixed.reset, top.running);
        let mut text = "\n    // Clock, reset, enable, input and output\n".to_owned();
        for flip_flop in &self.network.flip_flops {
            let register = &top.hardware.circuit.netlist.registers[flip_flop.register];
            let name = top
                .identifiers
                .claim(&format!("{}_bit{}", register.name, flip_flop.bit));
            let initial = literal(register.initial >> flip_flop.bit & 1, 1);
            let input = self.name(flip_flop.next);
            let output = self.name(flip_flop.output);
            text += &format!("    {module} #({initial}) {name} ({controls}, {input}, {output});\n");
        }
        text
    }

    /// The ports, and a name for each other signal that is left whole.
    fn signals(&self, top: &TopModule) -> String {
        let circuit = top.hardware.circuit;
        let mut text = "\n    // The signals, by name\n".to_owned();
        let mut assign = |node: NodeId, name: &str, is_port: bool| {
            let Some(bits) = self.network.word(node) else {
                return;
            };
            let width = circuit.netlist.width(node);
            let keyword = if is_port {
                "assign ".to_owned()
            } else {
                format!("wire {}", range(width))
            };
            text += &wrapped(
                &format!("    {keyword}{name} = {};", self.word(&bits, width)),
                ", ",
            );
        };
        for id in circuit.signal_ids() {
            if circuit.signals[id].driver != Driver::Input {
                assign(circuit.signals[id].node, top.signal(id), top.is_port(id));
            }
        }
        if let Some(design) = top.hardware.design {
            assign(design.ports.stop, &top.fixed.stop, true);
        }
        text
    }
}
