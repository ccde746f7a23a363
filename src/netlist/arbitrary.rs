//! Random netlists, for property tests.

use fastrand::Rng;

use super::{BinaryOp, Builder, Layout, Netlist, NodeId, Op, WritePort, mask};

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

fn width(rng: &mut Rng) -> u32 {
    if rng.bool() { [1, 1, 3, 4, 8, 32, 64][rng.usize(..7)] } else { rng.u32(1..=64) }
}

/// A circuit with every kind of node, registers that hold and clear, and both kinds of memory.
pub fn netlist(rng: &mut Rng) -> Netlist {
    let mut b = Builder::new();
    let registers: Vec<_> = (0..8).map(|n| b.register(&format!("r{n}"), width(rng), value(rng))).collect();
    let mut nodes: Vec<NodeId> = registers.iter().map(|&(_, output)| output).collect();
    let (counter, count) = b.register("counter", 6, 0);
    let next = b.add_constant(count, 1, 6);
    b.drive(counter, next);
    nodes.extend([count, b.input(width(rng))]);
    let cell = width(rng);
    let words =
        b.memory("words", Layout::Words { width: cell, initial: value(rng) & mask(cell) }, rng.u64(1..20));
    let bytes = b.memory("bytes", Layout::Bytes, rng.u64(1..40));
    let access = |rng: &mut Rng| if rng.bool() { (words, cell) } else { (bytes, 8 << rng.u32(..4)) };
    let any = |rng: &mut Rng, nodes: &[NodeId]| nodes[rng.usize(..nodes.len())];
    for _ in 0..rng.usize(20..120) {
        let [x, y, z] = [(); 3].map(|()| any(rng, &nodes));
        let node = match rng.u8(..12) {
            0 | 1 => b.constant(value(rng)),
            2 => b.wire(x, width(rng)),
            3 => b.node(Op::Not(x), width(rng)),
            4 => b.slice(x, rng.u32(..b.width(x)), width(rng)),
            5 | 6 => {
                let select = if rng.bool() { b.eq(x, y) } else { b.slice(x, 0, 1) };
                b.node(Op::Mux { select, high: y, low: z }, width(rng))
            }
            7 => {
                let (memory, width) = access(rng);
                b.read(memory, x, width)
            }
            _ => b.binary(BINARY_OPS[rng.usize(..12)], x, y, width(rng)),
        };
        nodes.push(node);
    }
    let bit = |b: &mut Builder, rng: &mut Rng| b.slice(any(rng, &nodes), 0, 1);
    let controls = [b.constant(0), bit(&mut b, rng), bit(&mut b, rng), bit(&mut b, rng)];
    for (register, _) in registers {
        b.drive(register, any(rng, &nodes));
        b.hold_when(register, controls[rng.usize(..3)]);
        b.clear_when(register, controls[3 * rng.usize(..2)]);
    }
    for _ in 0..4 {
        let (memory, width) = access(rng);
        let (enable, address) = (bit(&mut b, rng), b.wire(any(rng, &nodes), [3, 5, 64][rng.usize(..3)]));
        b.write(memory, WritePort { enable, address, data: any(rng, &nodes), width });
    }
    b.finish().expect("operands come before their readers")
}
