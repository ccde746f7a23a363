//! Random netlists, for property tests.

use fastrand::Rng;

use super::{
    BinaryOp, Builder, Layout, MemoryId, Netlist, NodeId, Op, RegisterId, WritePort, mask,
};

pub const BINARY_OPS: [BinaryOp; 12] = {
    use BinaryOp::*;
    [And, Or, Xor, Add, Sub, Mul, Div, Rem, Shl, Shr, Eq, Lt]
};

/// Mostly small values and those at the edges of a width, where mistakes hide.
pub fn value(rng: &mut Rng) -> u64 {
    match rng.u8(..6) {
        0 | 1 => rng.u64(..3),
        2 => rng.u64(..70),
        3 => mask(rng.u32(1..=64)),
        4 => 1 << rng.u32(..64),
        _ => rng.u64(..),
    }
}

fn one_of<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn width(rng: &mut Rng) -> u32 {
    if rng.bool() {
        one_of(rng, &[1, 1, 3, 4, 8, 32, 64])
    } else {
        rng.u32(1..=64)
    }
}

/// A circuit with every kind of node, registers that hold and clear, and both kinds of memory.
pub fn netlist(rng: &mut Rng) -> Netlist {
    let mut builder = Builder::new();
    let mut registers = Vec::new();
    let mut nodes = Vec::new();
    for number in 0..8 {
        let (register, output) = builder.register(&format!("r{number}"), width(rng), value(rng));
        registers.push(register);
        nodes.push(output);
    }
    let (counter, count) = builder.register("counter", 6, 0);
    let next = builder.add_constant(count, 1, 6);
    builder.drive(counter, next);
    nodes.push(count);
    nodes.push(builder.input(width(rng)));

    let word_width = width(rng);
    let layout = Layout::Words {
        width: word_width,
        initial: value(rng) & mask(word_width),
    };
    let words = builder.memory("words", layout, rng.u64(1..20));
    let bytes = builder.memory("bytes", Layout::Bytes, rng.u64(1..40));

    let mut generator = Generator {
        rng,
        builder,
        nodes,
        words,
        word_width,
        bytes,
    };
    for _ in 0..generator.rng.usize(20..120) {
        generator.add_node();
    }
    generator.drive_registers(&registers);
    for _ in 0..4 {
        generator.add_write_port();
    }
    generator
        .builder
        .finish()
        .expect("operands come before their readers")
}

struct Generator<'a> {
    rng: &'a mut Rng,
    builder: Builder,
    /// Those that may be operands.
    nodes: Vec<NodeId>,
    words: MemoryId,
    word_width: u32,
    bytes: MemoryId,
}

impl Generator<'_> {
    fn any_node(&mut self) -> NodeId {
        one_of(self.rng, &self.nodes)
    }

    fn any_bit(&mut self) -> NodeId {
        let node = self.any_node();
        self.builder.slice(node, 0, 1)
    }

    /// A memory, and a width that it can be accessed in.
    fn any_access(&mut self) -> (MemoryId, u32) {
        if self.rng.bool() {
            (self.words, self.word_width)
        } else {
            (self.bytes, 8 << self.rng.u32(..4))
        }
    }

    fn add_node(&mut self) {
        let first = self.any_node();
        let second = self.any_node();
        let third = self.any_node();
        let builder = &mut self.builder;
        let rng = &mut *self.rng;
        let node = match rng.u8(..12) {
            0 | 1 => builder.constant(value(rng)),
            2 => builder.wire(first, width(rng)),
            3 => builder.node(Op::Not(first), width(rng)),
            4 => builder.slice(first, rng.u32(..builder.width(first)), width(rng)),
            5 | 6 => {
                let select = if rng.bool() {
                    builder.eq(first, second)
                } else {
                    builder.slice(first, 0, 1)
                };
                builder.node(
                    Op::Mux {
                        select,
                        high: second,
                        low: third,
                    },
                    width(rng),
                )
            }
            7 => {
                let (memory, width) = self.any_access();
                self.builder.read(memory, first, width)
            }
            _ => builder.binary(one_of(rng, &BINARY_OPS), first, second, width(rng)),
        };
        self.nodes.push(node);
    }

    /// Registers share their controls, as those of a pipeline do.
    fn drive_registers(&mut self, registers: &[RegisterId]) {
        let never = self.builder.constant(0);
        let holds = [never, self.any_bit(), self.any_bit()];
        let clears = [never, self.any_bit()];
        for &register in registers {
            let input = self.any_node();
            self.builder.drive(register, input);
            self.builder.hold_when(register, one_of(self.rng, &holds));
            self.builder.clear_when(register, one_of(self.rng, &clears));
        }
    }

    fn add_write_port(&mut self) {
        let (memory, width) = self.any_access();
        let enable = self.any_bit();
        let wide_address = self.any_node();
        let address = self
            .builder
            .wire(wide_address, one_of(self.rng, &[3, 5, 64]));
        let data = self.any_node();
        self.builder.write(
            memory,
            WritePort {
                enable,
                address,
                data,
                width,
            },
        );
    }
}
