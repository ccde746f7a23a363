//! Turns nodes and write ports into Cranelift instructions.
//!
//! Every value is an `i64` with no bit set beyond the width of its node. All of the generated
//! code's accesses to a memory of the netlist are made here, each inside the memory or its padding.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    AliasRegionData, Block, Endianness, InstBuilder, MemFlagsData, Type, Value,
};
use cranelift_frontend::{FunctionBuilder, Switch};

use super::partial::Symbolic::{self, Known, Unknown};
use crate::netlist::{BinaryOp, Layout, MemoryId, Netlist, NodeId, Op, WritePort, mask};

/// Cranelift's alias analysis tracks every region in every block, so further memories share the last.
const MOST_ALIAS_REGIONS: usize = 16;

pub type IrValue = Symbolic<Value>;

/// Gives what a read of so many bits at an address will always find, if that is known.
pub type ConstantRead<'a> = &'a dyn Fn(MemoryId, u64, u32) -> Option<u64>;

/// A guard on the way here has found that `value` is below `limit`.
#[derive(Clone, Copy)]
pub struct UpperBound {
    pub value: Value,
    pub limit: u64,
}

/// A write port whose inputs have been computed.
pub struct PendingWrite {
    pub memory: MemoryId,
    pub port: WritePort,
    pub enable: IrValue,
    pub address: IrValue,
    pub data: IrValue,
}

/// A host address, with the flags for accessing it.
#[derive(Clone, Copy)]
struct Pointer {
    address: Value,
    flags: MemFlagsData,
}

pub struct Emitter<'a> {
    pub builder: FunctionBuilder<'a>,
    netlist: &'a Netlist,
    constant_read: ConstantRead<'a>,
    pub registers: Value,
    inputs: Value,
    memories: Vec<Pointer>,
}

impl<'a> Emitter<'a> {
    /// `bases` points to the addresses of the registers, the inputs, and each memory.
    pub fn new(
        mut builder: FunctionBuilder<'a>,
        netlist: &'a Netlist,
        constant_read: ConstantRead<'a>,
        bases: Value,
    ) -> Self {
        let load_base = |builder: &mut FunctionBuilder, index: usize| {
            builder.ins().load(
                I64,
                MemFlagsData::trusted().with_readonly(),
                bases,
                8 * index as i32,
            )
        };
        let registers = load_base(&mut builder, 0);
        let inputs = load_base(&mut builder, 1);
        let mut memories = Vec::new();
        let mut region = None;
        for index in 0..netlist.memories.len() {
            if index < MOST_ALIAS_REGIONS {
                let data = AliasRegionData {
                    user_id: index as u32,
                    description: "memory".into(),
                };
                region = Some(builder.func.dfg.alias_regions.insert(data));
            }
            let flags = MemFlagsData::new()
                .with_notrap()
                .with_endianness(Endianness::Little);
            let address = load_base(&mut builder, 2 + index);
            memories.push(Pointer {
                address,
                flags: flags.with_alias_region(region),
            });
        }
        Self {
            builder,
            netlist,
            constant_read,
            registers,
            inputs,
            memories,
        }
    }

    pub fn value(&mut self, operand: IrValue) -> Value {
        match operand {
            Known(constant) => self.constant(constant),
            Unknown(value) => value,
        }
    }

    fn constant(&mut self, constant: u64) -> Value {
        self.builder.ins().iconst(I64, constant as i64)
    }

    /// `operands` are the node's, in order.
    pub fn node(&mut self, id: NodeId, operands: [IrValue; 3], bounds: &[UpperBound]) -> IrValue {
        let netlist = self.netlist;
        let node = netlist.nodes[id];
        let uncut = match node.op {
            Op::Const(constant) => return Known(constant),
            Op::Input(index) => self.load_word(self.inputs, index as usize),
            Op::Register(register) => self.load_word(self.registers, register.index()),
            Op::Read { memory, address } => {
                let largest_address = largest(operands[0], netlist.width(address), bounds);
                return self.read(memory, operands[0], largest_address, node.width);
            }
            Op::Wire(_) => self.value(operands[0]),
            Op::Not(_) => {
                let value = self.value(operands[0]);
                self.builder
                    .ins()
                    .bxor_imm_u(value, mask(node.width) as i64)
            }
            Op::Slice { from: 64.., .. } => return Known(0),
            Op::Slice { from, .. } => {
                let value = self.value(operands[0]);
                self.builder.ins().ushr_imm_u(value, i64::from(from))
            }
            Op::Mux { .. } => {
                let [select, high, low] = operands.map(|operand| self.value(operand));
                self.builder.ins().select(select, high, low)
            }
            Op::Binary(op, _, right) => {
                let largest_right = largest(operands[1], netlist.width(right), &[]);
                let left = self.value(operands[0]);
                let right = self.value(operands[1]);
                self.binary(op, left, right, largest_right)
            }
        };
        let uncut_width = match node.op {
            // Only the node's own bits were inverted.
            Op::Not(operand) => netlist.width(operand),
            op => op.natural_width(|operand| netlist.width(operand)),
        };
        Unknown(if uncut_width > node.width {
            self.cut(uncut, node.width)
        } else {
            uncut
        })
    }

    /// An element of an array of the host's words.
    pub fn load_word(&mut self, array: Value, index: usize) -> Value {
        self.builder
            .ins()
            .load(I64, MemFlagsData::trusted(), array, 8 * index as i32)
    }

    pub fn store_word(&mut self, array: Value, index: usize, value: Value) {
        self.builder
            .ins()
            .store(MemFlagsData::trusted(), value, array, 8 * index as i32);
    }

    fn cut(&mut self, value: Value, width: u32) -> Value {
        self.builder.ins().band_imm_u(value, mask(width) as i64)
    }

    fn binary(&mut self, op: BinaryOp, left: Value, right: Value, largest_right: u64) -> Value {
        match op {
            BinaryOp::And => self.builder.ins().band(left, right),
            BinaryOp::Or => self.builder.ins().bor(left, right),
            BinaryOp::Xor => self.builder.ins().bxor(left, right),
            BinaryOp::Add => self.builder.ins().iadd(left, right),
            BinaryOp::Sub => self.builder.ins().isub(left, right),
            BinaryOp::Mul => self.builder.ins().imul(left, right),
            BinaryOp::Div | BinaryOp::Rem => self.divide(op, left, right),
            BinaryOp::Shl | BinaryOp::Shr => self.shift(op, left, right, largest_right),
            BinaryOp::Eq => self.compare(IntCC::Equal, left, right),
            BinaryOp::Lt => self.compare(IntCC::UnsignedLessThan, left, right),
        }
    }

    /// The host would trap on a divisor of zero.
    fn divide(&mut self, op: BinaryOp, dividend: Value, divisor: Value) -> Value {
        let zero = self.constant(0);
        let one = self.constant(1);
        let safe_divisor = self.builder.ins().select(divisor, divisor, one);
        if op == BinaryOp::Div {
            let quotient = self.builder.ins().udiv(dividend, safe_divisor);
            self.builder.ins().select(divisor, quotient, zero)
        } else {
            let remainder = self.builder.ins().urem(dividend, safe_divisor);
            self.builder.ins().select(divisor, remainder, dividend)
        }
    }

    /// The host would take the distance modulo 64.
    fn shift(
        &mut self,
        op: BinaryOp,
        value: Value,
        distance: Value,
        largest_distance: u64,
    ) -> Value {
        let shifted = match op {
            BinaryOp::Shl => self.builder.ins().ishl(value, distance),
            _ => self.builder.ins().ushr(value, distance),
        };
        if largest_distance < 64 {
            return shifted;
        }
        let is_short = self.is_below(distance, 64);
        let zero = self.constant(0);
        self.builder.ins().select(is_short, shifted, zero)
    }

    fn compare(&mut self, relation: IntCC, left: Value, right: Value) -> Value {
        let holds = self.builder.ins().icmp(relation, left, right);
        self.builder.ins().uextend(I64, holds)
    }

    pub fn is_below(&mut self, value: Value, limit: u64) -> Value {
        self.builder
            .ins()
            .icmp_imm_u(IntCC::UnsignedLessThan, value, limit as i64)
    }

    /// A few cases are tried in the order in which the run met them, which favours the common ones.
    pub fn switch(&mut self, value: Value, cases: &[(u64, Block)], otherwise: Block) {
        const FEW: usize = 4;
        if cases.len() > FEW {
            let mut switch = Switch::new();
            for &(case, block) in cases {
                switch.set_entry(case.into(), block);
            }
            switch.emit(&mut self.builder, value, otherwise);
            return;
        }
        for &(case, block) in cases {
            let is_equal = self
                .builder
                .ins()
                .icmp_imm_u(IntCC::Equal, value, case as i64);
            let next_test = self.builder.create_block();
            self.builder
                .ins()
                .brif(is_equal, block, &[], next_test, &[]);
            self.builder.switch_to_block(next_test);
        }
        self.builder.ins().jump(otherwise, &[]);
    }

    /// An address that is outside becomes the memory's size, where the padding reads as zero.
    fn read(
        &mut self,
        id: MemoryId,
        address: IrValue,
        largest_address: u64,
        width: u32,
    ) -> IrValue {
        if let Known(address) = address
            && let Some(value) = (self.constant_read)(id, address, width)
        {
            return Known(value);
        }
        let memory = &self.netlist.memories[id];
        let limit = memory.address_limit(width);
        let misses_only_into_padding = largest_address == memory.size && limit == memory.size;
        let mut address = self.value(address);
        if largest_address >= limit && !misses_only_into_padding {
            let is_inside = self.is_below(address, limit);
            let padding = self.constant(memory.size);
            address = self.builder.ins().select(is_inside, address, padding);
        }
        let cell = self.cell(id, address);
        Unknown(match host_integer(width) {
            Some(I64) => self.load(I64, cell),
            Some(narrow) => {
                let value = self.load(narrow, cell);
                self.builder.ins().uextend(I64, value)
            }
            None => {
                let value = self.load(I64, cell);
                self.cut(value, width)
            }
        })
    }

    pub fn write(&mut self, write: PendingWrite, bounds: &[UpperBound]) {
        let PendingWrite {
            memory,
            port,
            enable,
            address,
            data,
        } = write;
        let limit = self.netlist.memories[memory].address_limit(port.width);
        if enable == Known(0) || address.known().is_some_and(|address| address >= limit) {
            return;
        }
        let may_miss = largest(address, self.netlist.width(port.address), bounds) >= limit;
        let address = self.value(address);
        let data = self.value(data);
        let mut conditions = Vec::new();
        if let Unknown(enable) = enable {
            conditions.push(enable);
        }
        if may_miss {
            conditions.push(self.is_below(address, limit));
        }
        if conditions.is_empty() {
            return self.store(memory, address, data, port.width);
        }
        let after = self.builder.create_block();
        for condition in conditions {
            let passed = self.builder.create_block();
            self.builder.ins().brif(condition, passed, &[], after, &[]);
            self.builder.switch_to_block(passed);
        }
        self.store(memory, address, data, port.width);
        self.builder.ins().jump(after, &[]);
        self.builder.switch_to_block(after);
    }

    fn load(&mut self, integer: Type, cell: Pointer) -> Value {
        self.builder
            .ins()
            .load(integer, cell.flags, cell.address, 0)
    }

    /// `address` must be inside the memory.
    fn store(&mut self, memory: MemoryId, address: Value, data: Value, width: u32) {
        let cell = self.cell(memory, address);
        let stored = match host_integer(width) {
            Some(I64) => data,
            Some(narrow) => self.builder.ins().ireduce(narrow, data),
            None => {
                let old = self.load(I64, cell);
                let new_bits = self.cut(data, width);
                let kept_bits = self.builder.ins().band_imm_u(old, !mask(width) as i64);
                self.builder.ins().bor(kept_bits, new_bits)
            }
        };
        self.builder
            .ins()
            .store(cell.flags, stored, cell.address, 0);
    }

    /// Where the host keeps an address that is at most the memory's size.
    fn cell(&mut self, memory: MemoryId, address: Value) -> Pointer {
        let base = self.memories[memory.index()];
        let offset = match self.netlist.memories[memory].layout {
            Layout::Bytes => address,
            Layout::Words { .. } => self.builder.ins().ishl_imm_u(address, 3),
        };
        Pointer {
            address: self.builder.ins().iadd(base.address, offset),
            flags: base.flags,
        }
    }
}

/// The host's integer of exactly this many bits.
fn host_integer(width: u32) -> Option<Type> {
    Type::int(width as u16)
}

/// The most that an operand of `width` bits can be.
fn largest(operand: IrValue, width: u32, bounds: &[UpperBound]) -> u64 {
    match operand {
        Known(constant) => constant,
        Unknown(value) => bounds
            .iter()
            .filter(|bound| bound.value == value)
            .map(|bound| bound.limit.saturating_sub(1))
            .fold(mask(width), u64::min),
    }
}
