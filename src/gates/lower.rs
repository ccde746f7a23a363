//! From words to bits.

use super::arithmetic::ShiftDirection;
use super::builder::{Choice, GateBuilder, MOST_GATES, bit};
use super::delay::ReadDelay;
use super::fixed::changing_bits;
use super::network::FlipFlop;
use super::sweep::sweep;
use super::{Adder, Chains, Gate, MuxArm, Net, NetRead, NetWrite, Network};
use crate::netlist::{BinaryOp, Layout, MemoryId, Netlist, Node, NodeId, Op, RegisterId, mask};

#[derive(Debug, thiserror::Error)]
#[error("this design needs more than the limit of {MOST_GATES} gates")]
pub struct TooLarge;

/// Gates that behave like the netlist from its first state on, as seen at `roots` and in the memories.
pub fn lower(
    netlist: &Netlist,
    roots: &[NodeId],
    adder: Adder,
    read_delay: ReadDelay<'_>,
) -> Result<Network, TooLarge> {
    lower_within(MOST_GATES, netlist, roots, adder, read_delay)
}

/// For a design that is known to be within the limit, and has had probes added since.
pub fn lower_unlimited(
    netlist: &Netlist,
    roots: &[NodeId],
    adder: Adder,
    read_delay: ReadDelay<'_>,
) -> Network {
    lower_within(usize::MAX, netlist, roots, adder, read_delay).expect("there is no limit")
}

fn lower_within(
    most_gates: usize,
    netlist: &Netlist,
    roots: &[NodeId],
    adder: Adder,
    read_delay: ReadDelay<'_>,
) -> Result<Network, TooLarge> {
    let chains = Chains::new(netlist, roots);
    let is_live = netlist.live(roots);
    let lower_with = |changing_bits: &[u64]| {
        let mut builder = GateBuilder::new();
        builder.most_gates = most_gates;
        let blaster = BitBlaster {
            netlist,
            chains: &chains,
            adder,
            read_delay,
            changing_bits,
            builder,
            words: Words(vec![None; netlist.nodes.len()]),
        };
        blaster.run(&is_live).map(|network| sweep(network, roots))
    };
    // A draft with every flip-flop shows which of them can never change.
    let draft = lower_with(&vec![u64::MAX; netlist.registers.len()])?;
    lower_with(&changing_bits(netlist, &draft))
}

struct BitBlaster<'a> {
    netlist: &'a Netlist,
    chains: &'a Chains<'a>,
    adder: Adder,
    read_delay: ReadDelay<'a>,
    /// By register, the bits that get a flip-flop. The others are constants.
    changing_bits: &'a [u64],
    builder: GateBuilder,
    words: Words,
}

/// By node, its bits once it has been lowered.
struct Words(Vec<Option<Vec<Net>>>);

impl Words {
    fn of(&self, node: NodeId) -> &[Net] {
        self.0[node.index()]
            .as_deref()
            .expect("operands come first")
    }
}

fn constant_bit(value: u64, bit: u32) -> Net {
    Net::of(value >> bit & 1 != 0)
}

impl BitBlaster<'_> {
    fn run(mut self, is_live: &[bool]) -> Result<Network, TooLarge> {
        let netlist = self.netlist;
        for &node in &netlist.order {
            if is_live[node.index()] && !self.chains.is_link(node) {
                self.add_node(node);
            }
        }
        for (index, register) in netlist.registers.iter().enumerate() {
            if is_live[register.output.index()] {
                self.add_flip_flops(RegisterId::new(index));
            }
        }
        for index in 0..netlist.memories.len() {
            self.add_writes(MemoryId::new(index));
        }
        if self.builder.is_full() {
            return Err(TooLarge);
        }
        let mut network = self.builder.network;
        for word in self.words.0 {
            network
                .words
                .push(word.map(|bits| bits.into_iter().map(Some).collect()));
        }
        Ok(network)
    }

    fn add_node(&mut self, node: NodeId) {
        self.builder.owner = node;
        let mut bits = if self.builder.is_full() {
            Vec::new()
        } else {
            self.uncut_bits(node)
        };
        bits.truncate(self.netlist.width(node) as usize);
        while bits.last() == Some(&Net::ZERO) {
            bits.pop();
        }
        self.words.0[node.index()] = Some(bits);
    }

    fn uncut_bits(&mut self, node: NodeId) -> Vec<Net> {
        let Node { op, width, .. } = self.netlist.nodes[node];
        match op {
            Op::Const(value) => (0..width).map(|bit| constant_bit(value, bit)).collect(),
            Op::Input(index) => (0..width)
                .map(|bit| self.builder.gate(Gate::Input { index, bit }))
                .collect(),
            Op::Register(register) => (0..width)
                .map(|bit| self.register_bit(register, bit))
                .collect(),
            Op::Wire(operand) => self.words.of(operand).to_vec(),
            Op::Not(operand) => self.builder.invert(self.words.of(operand), width as usize),
            Op::Slice { of, from } => self
                .words
                .of(of)
                .get(from as usize..)
                .unwrap_or_default()
                .to_vec(),
            Op::Mux { .. } => self.case(node, width as usize),
            Op::Binary(op, ..) => self.binary(node, op, width as usize),
            Op::Read { memory, address } => self.read(node, memory, address),
        }
    }

    fn register_bit(&mut self, register: RegisterId, bit: u32) -> Net {
        if self.changing_bits[register.index()] >> bit & 1 == 0 {
            constant_bit(self.netlist.registers[register].initial, bit)
        } else {
            self.builder.gate(Gate::FlipFlop { register, bit })
        }
    }

    fn case(&mut self, node: NodeId, width: usize) -> Vec<Net> {
        let (arms, otherwise) = self.chains.arms(node);
        let choice = |arm: &MuxArm| Choice {
            select: bit(self.words.of(arm.select), 0),
            value: self.words.of(arm.value),
        };
        let choices: Vec<Choice> = arms.iter().map(choice).collect();
        self.builder.case(&choices, self.words.of(otherwise), width)
    }

    fn binary(&mut self, node: NodeId, op: BinaryOp, width: usize) -> Vec<Net> {
        let builder = &mut self.builder;
        // Only AND and OR have more than two terms.
        let terms: Vec<&[Net]> = self
            .chains
            .terms(node)
            .into_iter()
            .map(|term| self.words.of(term))
            .collect();
        let column = |position| terms.iter().map(|term| bit(term, position)).collect();
        let a = terms[0];
        let b = terms[1];
        match op {
            BinaryOp::And => (0..width)
                .map(|position| builder.all(column(position)))
                .collect(),
            BinaryOp::Or => (0..width)
                .map(|position| builder.any(column(position)))
                .collect(),
            BinaryOp::Xor => (0..width)
                .map(|position| builder.xor(bit(a, position), bit(b, position)))
                .collect(),
            BinaryOp::Add => builder.add(self.adder, a, b, width),
            BinaryOp::Sub => builder.subtract(self.adder, a, b, width).bits,
            BinaryOp::Mul => builder.multiply(self.adder, a, b, width),
            BinaryOp::Div => builder.divide(self.adder, a, b).quotient,
            BinaryOp::Rem => builder.divide(self.adder, a, b).remainder,
            BinaryOp::Shl => builder.shift(a, b, ShiftDirection::Left, width),
            BinaryOp::Shr => builder.shift(a, b, ShiftDirection::Right, width),
            BinaryOp::Eq => vec![builder.equal(a, b)],
            BinaryOp::Lt => vec![builder.less(a, b)],
        }
    }

    /// A memory of bytes delivers a run of them at once. So a fixed offset needs no adder, and a
    /// choice of two offsets is a multiplexer after the memory.
    fn read(&mut self, node: NodeId, memory: MemoryId, address: NodeId) -> Vec<Net> {
        let netlist = self.netlist;
        let width = netlist.width(node);
        let delay = (self.read_delay)(netlist, node);
        let mut read_at = |base: NodeId, offset: u64| {
            let port = NetRead {
                memory,
                address: self.words.of(base).to_vec(),
                offset,
                address_width: netlist.width(address),
                width,
            };
            self.builder.read(port, delay)
        };
        if netlist.memories[memory].layout == Layout::Bytes
            && let Op::Binary(BinaryOp::Add, base, offset) = netlist.nodes[address].op
        {
            let as_offset = |node| {
                netlist
                    .constant(node)
                    .map(|value| value & mask(netlist.width(offset)))
            };
            if let Some(offset) = as_offset(offset) {
                return read_at(base, offset);
            }
            if let Op::Mux { select, high, low } = netlist.nodes[offset].op
                && let Some(high_offset) = as_offset(high)
                && let Some(low_offset) = as_offset(low)
            {
                let high_data = read_at(base, high_offset);
                let low_data = read_at(base, low_offset);
                let choice = Choice {
                    select: bit(self.words.of(select), 0),
                    value: &high_data,
                };
                return self.builder.case(&[choice], &low_data, width as usize);
            }
        }
        read_at(address, 0)
    }

    fn add_flip_flops(&mut self, id: RegisterId) {
        let register = &self.netlist.registers[id];
        let builder = &mut self.builder;
        builder.owner = register.output;
        let hold = builder.any(self.words.of(register.hold).to_vec());
        let clear = builder.any(self.words.of(register.clear).to_vec());
        let keeps = builder.and_not(hold, clear);
        let skips_input = builder.or(hold, clear);
        for (position, &output) in self.words.of(register.output).iter().enumerate() {
            if output.is_constant() {
                continue;
            }
            let input = bit(self.words.of(register.input), position);
            // When cleared, neither side passes, and what is left is the bit's first value.
            let next = if register.initial >> position & 1 == 0 {
                let old = builder.and(keeps, output);
                let new = builder.and_not(input, skips_input);
                builder.or(old, new)
            } else {
                let skips_output = builder.not(keeps);
                let old = builder.or(skips_output, output);
                let new = builder.or(skips_input, input);
                builder.and(old, new)
            };
            builder.network.flip_flops.push(FlipFlop {
                register: id,
                bit: position as u32,
                output,
                next,
            });
        }
    }

    fn add_writes(&mut self, memory: MemoryId) {
        for (port, write) in self.netlist.memories[memory].writes.iter().enumerate() {
            self.builder.owner = write.enable;
            let enable = self.builder.any(self.words.of(write.enable).to_vec());
            if enable == Net::ZERO {
                continue;
            }
            let address = self.words.of(write.address).to_vec();
            let mut data = self.words.of(write.data).to_vec();
            data.truncate(write.width as usize);
            let write = NetWrite {
                memory,
                port,
                enable,
                address,
                data,
                width: write.width,
            };
            self.builder.network.writes.push(write);
        }
    }
}
