//! Turns nodes and write ports into Cranelift instructions.
//!
//! Every value is an `i64` with no bit set beyond the width of its node. All of the generated
//! code's accesses to a memory of the netlist are made here, each inside the memory or its padding.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AliasRegionData, Endianness, InstBuilder, MemFlagsData, Type, Value};
use cranelift_frontend::FunctionBuilder;

use super::partial::Term::{Known, Open};
use crate::netlist::{BinaryOp, Layout, MemoryId, Netlist, NodeId, Op, WritePort, mask};

pub type Term = super::partial::Term<Value>;

/// Gives what a read of so many bits at an address will always find, if that is settled.
pub type Settled<'a> = &'a dyn Fn(MemoryId, u64, u32) -> Option<u64>;

/// Values that the code has tested on its way here, each with a number that it is below.
pub type Bounds = Vec<(Value, u64)>;

pub struct Lowering<'a> {
    pub b: FunctionBuilder<'a>,
    netlist: &'a Netlist,
    settled: Settled<'a>,
    pub registers: Value,
    inputs: Value,
    memories: Vec<(Value, MemFlagsData)>,
}

impl<'a> Lowering<'a> {
    /// `bases` points to the addresses of the registers, the inputs, and each memory.
    pub fn new(mut b: FunctionBuilder<'a>, netlist: &'a Netlist, settled: Settled<'a>, bases: Value) -> Self {
        let base = |b: &mut FunctionBuilder, index: usize| {
            b.ins().load(I64, MemFlagsData::trusted().with_readonly(), bases, 8 * index as i32)
        };
        let (registers, inputs) = (base(&mut b, 0), base(&mut b, 1));
        let memories = (0..netlist.memories.len()).map(|index| {
            let region = AliasRegionData { user_id: index as u32, description: "memory".into() };
            let region = b.func.dfg.alias_regions.insert(region);
            let flags = MemFlagsData::new().with_notrap().with_endianness(Endianness::Little);
            (base(&mut b, 2 + index), flags.with_alias_region(Some(region)))
        });
        Self { memories: memories.collect(), b, netlist, settled, registers, inputs }
    }

    pub fn value(&mut self, term: Term) -> Value {
        match term {
            Known(constant) => self.b.ins().iconst(I64, constant as i64),
            Open(value) => value,
        }
    }

    pub fn node(&mut self, id: NodeId, operands: [Term; 3], bounds: &Bounds) -> Term {
        let (netlist, node) = (self.netlist, self.netlist.nodes[id]);
        let mut is_wider = node.op.natural_width(|operand| netlist.width(operand)) > node.width;
        let uncut = match node.op {
            Op::Const(constant) => return Known(constant),
            Op::Input(index) => self.word(self.inputs, index as usize),
            Op::Register(register) => self.word(self.registers, register.index()),
            Op::Read { memory, address } => {
                return self.read(memory, (operands[0], netlist.width(address)), node.width, bounds);
            }
            Op::Wire(_) => self.value(operands[0]),
            Op::Not(of) => {
                is_wider = netlist.width(of) > node.width;
                let of = self.value(operands[0]);
                self.b.ins().bxor_imm_u(of, mask(node.width) as i64)
            }
            Op::Slice { from: 64.., .. } => return Known(0),
            Op::Slice { from, .. } => {
                let of = self.value(operands[0]);
                self.b.ins().ushr_imm_u(of, i64::from(from))
            }
            Op::Mux { .. } => {
                let [select, high, low] = operands.map(|term| self.value(term));
                self.b.ins().select(select, high, low)
            }
            Op::Binary(op, _, right) => {
                let most = operands[1].known().unwrap_or(mask(netlist.width(right)));
                let (left, right) = (self.value(operands[0]), self.value(operands[1]));
                self.binary(op, left, right, most)
            }
        };
        Open(if is_wider { self.cut(uncut, node.width) } else { uncut })
    }

    /// An element of an array of the host's words.
    pub fn word(&mut self, array: Value, index: usize) -> Value {
        self.b.ins().load(I64, MemFlagsData::trusted(), array, 8 * index as i32)
    }

    pub fn set_word(&mut self, array: Value, index: usize, value: Value) {
        self.b.ins().store(MemFlagsData::trusted(), value, array, 8 * index as i32);
    }

    fn cut(&mut self, value: Value, width: u32) -> Value {
        self.b.ins().band_imm_u(value, mask(width) as i64)
    }

    /// `right` is at most `most`.
    fn binary(&mut self, op: BinaryOp, left: Value, right: Value, most: u64) -> Value {
        match op {
            BinaryOp::And => self.b.ins().band(left, right),
            BinaryOp::Or => self.b.ins().bor(left, right),
            BinaryOp::Xor => self.b.ins().bxor(left, right),
            BinaryOp::Add => self.b.ins().iadd(left, right),
            BinaryOp::Sub => self.b.ins().isub(left, right),
            BinaryOp::Mul => self.b.ins().imul(left, right),
            BinaryOp::Div | BinaryOp::Rem => {
                let [zero, one] = [0, 1].map(|constant| self.value(Known(constant)));
                let divisor = self.b.ins().select(right, right, one);
                let (result, by_zero) = match op {
                    BinaryOp::Div => (self.b.ins().udiv(left, divisor), zero),
                    _ => (self.b.ins().urem(left, divisor), left),
                };
                self.b.ins().select(right, result, by_zero)
            }
            BinaryOp::Shl | BinaryOp::Shr => {
                let ins = self.b.ins();
                let shifted = if op == BinaryOp::Shl { ins.ishl(left, right) } else { ins.ushr(left, right) };
                if most < 64 {
                    return shifted;
                }
                let (is_short, zero) = (self.is_below(right, 64), self.value(Known(0)));
                self.b.ins().select(is_short, shifted, zero)
            }
            BinaryOp::Eq | BinaryOp::Lt => {
                let relation = if op == BinaryOp::Eq { IntCC::Equal } else { IntCC::UnsignedLessThan };
                let holds = self.b.ins().icmp(relation, left, right);
                self.b.ins().uextend(I64, holds)
            }
        }
    }

    pub fn is_below(&mut self, value: Value, limit: u64) -> Value {
        self.b.ins().icmp_imm_u(IntCC::UnsignedLessThan, value, limit as i64)
    }

    /// An address that is outside becomes the memory's size, where the padding reads as zero.
    fn read(&mut self, id: MemoryId, (address, bits): (Term, u32), width: u32, bounds: &Bounds) -> Term {
        if let Some(value) = address.known().and_then(|at| (self.settled)(id, at, width)) {
            return Known(value);
        }
        let memory = &self.netlist.memories[id];
        let (limit, most) = (memory.address_limit(width), largest(address, bits, bounds));
        let mut address = self.value(address);
        if most >= limit && (most, limit) != (memory.size, memory.size) {
            let (is_inside, padding) = (self.is_below(address, limit), self.value(Known(memory.size)));
            address = self.b.ins().select(is_inside, address, padding);
        }
        let (cell, flags) = self.cell(id, address);
        Open(match whole(width) {
            Some(I64) => self.b.ins().load(I64, flags, cell, 0),
            Some(narrow) => {
                let value = self.b.ins().load(narrow, flags, cell, 0);
                self.b.ins().uextend(I64, value)
            }
            None => {
                let value = self.b.ins().load(I64, flags, cell, 0);
                self.cut(value, width)
            }
        })
    }

    /// `terms` are the port's enable, address and data.
    pub fn write(&mut self, id: MemoryId, port: &WritePort, terms: [Term; 3], bounds: &Bounds) {
        let ([enable, address, data], netlist) = (terms, self.netlist);
        let limit = netlist.memories[id].address_limit(port.width);
        if enable == Known(0) || address.known().is_some_and(|at| at >= limit) {
            return;
        }
        let may_miss = largest(address, netlist.width(port.address), bounds) >= limit;
        let (address, data) = (self.value(address), self.value(data));
        let mut after = None;
        for condition in
            [enable.open(), may_miss.then(|| self.is_below(address, limit))].into_iter().flatten()
        {
            let (then, after) = (self.b.create_block(), *after.get_or_insert_with(|| self.b.create_block()));
            self.b.ins().brif(condition, then, &[], after, &[]);
            self.b.switch_to_block(then);
        }
        let (cell, flags) = self.cell(id, address);
        let stored = match whole(port.width) {
            Some(I64) => data,
            Some(narrow) => self.b.ins().ireduce(narrow, data),
            None => {
                let (old, new) = (self.b.ins().load(I64, flags, cell, 0), self.cut(data, port.width));
                let kept = self.b.ins().band_imm_u(old, !mask(port.width) as i64);
                self.b.ins().bor(kept, new)
            }
        };
        self.b.ins().store(flags, stored, cell, 0);
        if let Some(after) = after {
            self.b.ins().jump(after, &[]);
            self.b.switch_to_block(after);
        }
    }

    /// Where the host keeps an address that is at most the memory's size.
    fn cell(&mut self, id: MemoryId, address: Value) -> (Value, MemFlagsData) {
        let (base, flags) = self.memories[id.index()];
        let offset = match self.netlist.memories[id].layout {
            Layout::Bytes => address,
            Layout::Words { .. } => self.b.ins().ishl_imm_u(address, 3),
        };
        (self.b.ins().iadd(base, offset), flags)
    }
}

/// The host's integer of exactly this many bits.
fn whole(width: u32) -> Option<Type> {
    Type::int(width as u16)
}

/// The most that a term of so many bits can be.
fn largest(term: Term, bits: u32, bounds: &Bounds) -> u64 {
    let tested = bounds.iter().filter(|bound| Open(bound.0) == term).map(|bound| bound.1.saturating_sub(1));
    term.known().unwrap_or_else(|| tested.fold(mask(bits), u64::min))
}
