//! From words to bits.

use super::fixed::changing_bits;
use super::logic::{Logic, MOST_GATES, bit};
use super::network::{FlipFlop, Read, Write};
use super::{Adder, Chains, Gate, Net, Network};
use crate::netlist::{BinaryOp, Layout, MemoryId, Netlist, Node, NodeId, Op, RegisterId, mask};

#[derive(Debug, thiserror::Error)]
#[error("this design needs more than the limit of {MOST_GATES} gates")]
pub struct TooLarge;

/// Gates that behave like the netlist from its first state on, as seen at `roots` and in the memories.
pub fn lower(netlist: &Netlist, roots: &[NodeId], adder: Adder) -> Result<Network, TooLarge> {
    let (chains, live) = (Chains::new(netlist, roots), netlist.live(roots));
    let lower_with = |changing: &[u64]| {
        let words = vec![None; netlist.nodes.len()];
        Lowering { netlist, chains: &chains, adder, changing, logic: Logic::new(netlist), words }
            .finish(&live)
    };
    let draft = lower_with(&vec![u64::MAX; netlist.registers.len()])?.sweep(roots);
    Ok(lower_with(&changing_bits(netlist, &draft))?.sweep(roots))
}

struct Lowering<'a> {
    netlist: &'a Netlist,
    chains: &'a Chains<'a>,
    adder: Adder,
    /// By register, the bits that get a flip-flop. The others are constants.
    changing: &'a [u64],
    logic: Logic<'a>,
    words: Vec<Option<Vec<Net>>>,
}

fn word(words: &[Option<Vec<Net>>], node: NodeId) -> &[Net] {
    words[node.index()].as_deref().expect("operands come first")
}

impl Lowering<'_> {
    fn finish(mut self, live: &[bool]) -> Result<Network, TooLarge> {
        let netlist = self.netlist;
        for &node in netlist.order.iter().filter(|&&node| live[node.index()] && !self.chains.is_link(node)) {
            self.logic.owner = node;
            let mut bits = self.node(node);
            bits.truncate(netlist.width(node) as usize);
            bits.truncate(bits.iter().rposition(|&net| net != Net::ZERO).map_or(0, |last| last + 1));
            self.words[node.index()] = Some(bits);
        }
        for id in (0..netlist.registers.len()).map(RegisterId::new) {
            if live[netlist.registers[id].output.index()] {
                self.register(id);
            }
        }
        (0..netlist.memories.len()).for_each(|index| self.writes(MemoryId::new(index)));
        if self.logic.is_full() {
            return Err(TooLarge);
        }
        let words = self.words.into_iter().map(|bits| Some(bits?.into_iter().map(Some).collect())).collect();
        Ok(Network { words, ..self.logic.network })
    }

    fn node(&mut self, node: NodeId) -> Vec<Net> {
        let Node { op, width: bits, .. } = self.netlist.nodes[node];
        let (logic, width, word) = (&mut self.logic, bits as usize, |node| word(&self.words, node));
        match op {
            _ if logic.is_full() => Vec::new(),
            Op::Const(value) => (0..bits).map(|at| Net::of(value >> at & 1 != 0)).collect(),
            Op::Input(index) => (0..bits).map(|bit| logic.gate(Gate::Input { index, bit })).collect(),
            Op::Register(register) => {
                let (changing, initial) =
                    (self.changing[register.index()], self.netlist.registers[register].initial);
                let output = |bit: u32| match changing >> bit & 1 {
                    0 => Net::of(initial >> bit & 1 != 0),
                    _ => logic.gate(Gate::FlipFlop { register, bit }),
                };
                (0..bits).map(output).collect()
            }
            Op::Wire(a) => word(a).to_vec(),
            Op::Not(a) => logic.invert(word(a), width),
            Op::Slice { of, from } => word(of).get(from as usize..).unwrap_or_default().to_vec(),
            Op::Mux { .. } => {
                let (arms, otherwise) = self.chains.arms(node);
                let arms: Vec<_> =
                    arms.iter().map(|&(select, value)| (bit(word(select), 0), word(value))).collect();
                logic.case(&arms, word(otherwise), width)
            }
            Op::Binary(op, ..) => {
                let terms: Vec<&[Net]> = self.chains.terms(node).into_iter().map(word).collect();
                binary(logic, self.adder, op, &terms, width)
            }
            Op::Read { memory, address } => self.read(memory, address, bits),
        }
    }

    /// An instruction's later bytes come with its first, and a multiplexer aligns them, as in the book.
    fn read(&mut self, memory: MemoryId, address: NodeId, width: u32) -> Vec<Net> {
        let netlist = self.netlist;
        let mut port = |base: NodeId, offset: u64| {
            let (address, address_width) = (word(&self.words, base).to_vec(), netlist.width(address));
            self.logic.read(Read { memory, address, offset, address_width, width })
        };
        if let (Layout::Bytes, Op::Binary(BinaryOp::Add, base, offset)) =
            (netlist.memories[memory].layout, netlist.nodes[address].op)
        {
            let fixed = |node| netlist.constant(node).map(|value| value & mask(netlist.width(offset)));
            if let Some(offset) = fixed(offset) {
                return port(base, offset);
            }
            if let Op::Mux { select, high, low } = netlist.nodes[offset].op
                && let (Some(high), Some(low)) = (fixed(high), fixed(low))
            {
                let (high, low) = (port(base, high), port(base, low));
                return self.logic.case(&[(bit(word(&self.words, select), 0), &high)], &low, width as usize);
            }
        }
        port(address, 0)
    }

    fn register(&mut self, id: RegisterId) {
        let (register, logic) = (&self.netlist.registers[id], &mut self.logic);
        logic.owner = register.output;
        let [hold, clear] =
            [register.hold, register.clear].map(|it| logic.any(word(&self.words, it).to_vec()));
        let (keeps, skips_input) = (logic.and_not(hold, clear), logic.or(hold, clear));
        for (at, &output) in
            word(&self.words, register.output).iter().enumerate().filter(|it| !it.1.is_constant())
        {
            let input = bit(word(&self.words, register.input), at);
            let next = if register.initial >> at & 1 == 0 {
                let (old, new) = (logic.and(keeps, output), logic.and_not(input, skips_input));
                logic.or(old, new)
            } else {
                let skips_output = logic.not(keeps);
                let (old, new) = (logic.or(skips_output, output), logic.or(skips_input, input));
                logic.and(old, new)
            };
            logic.network.flip_flops.push(FlipFlop { register: id, bit: at as u32, output, next });
        }
    }

    fn writes(&mut self, memory: MemoryId) {
        for (port, write) in self.netlist.memories[memory].writes.iter().enumerate() {
            self.logic.owner = write.enable;
            let [enable, address, mut data] =
                [write.enable, write.address, write.data].map(|node| word(&self.words, node).to_vec());
            data.truncate(write.width as usize);
            let enable = self.logic.any(enable);
            if enable != Net::ZERO {
                self.logic.network.writes.push(Write {
                    memory,
                    port,
                    enable,
                    address,
                    data,
                    width: write.width,
                });
            }
        }
    }
}

/// Only AND and OR have more than two terms.
fn binary(logic: &mut Logic, adder: Adder, op: BinaryOp, terms: &[&[Net]], width: usize) -> Vec<Net> {
    let (a, b) = (terms[0], terms[1]);
    let columns = (0..width).map(|at| terms.iter().map(|term| bit(term, at)).collect());
    match op {
        BinaryOp::And => columns.map(|column| logic.all(column)).collect(),
        BinaryOp::Or => columns.map(|column| logic.any(column)).collect(),
        BinaryOp::Xor => (0..width).map(|at| logic.xor(bit(a, at), bit(b, at))).collect(),
        BinaryOp::Add => logic.add(adder, a, b, width),
        BinaryOp::Sub => logic.subtract(adder, a, b, width).0,
        BinaryOp::Mul => logic.multiply(adder, a, b, width),
        BinaryOp::Div => logic.divide(adder, a, b).0,
        BinaryOp::Rem => logic.divide(adder, a, b).1,
        BinaryOp::Shl | BinaryOp::Shr => logic.shift(a, b, op == BinaryOp::Shl, width),
        BinaryOp::Eq => vec![logic.equal(a, b)],
        BinaryOp::Lt => vec![logic.less(a, b)],
    }
}
