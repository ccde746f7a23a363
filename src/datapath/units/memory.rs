//! The memory, and the units that fetch instructions and move data through it.

use super::cache;
use crate::datapath::builder::CircuitBuilder;
use crate::datapath::ports::{CachePorts, MemoryPorts};
use crate::datapath::{CacheShape, CacheSide, SignalId, Unit, ValueKind};
use crate::netlist::{BinaryOp, BlockId, Builder, Layout, MemoryId, NodeId, WritePort};
use crate::netlist::{bits_needed, mask};

/// A register byte that names no register in either half.
const NO_REGISTERS: u64 = 0xff;

/// What a unit gives while it is busy. As a byte it is no instruction.
const NOT_READY: u64 = 0xbadb_adba_dbad_baff;

/// One array of bytes, reached through an instruction unit and a data unit.
pub struct Memory {
    id: MemoryId,
    size: u64,
    instruction_unit: BlockId,
    data_unit: BlockId,
    pub caches: Vec<CachePorts>,
}

impl Memory {
    pub fn new(circuit: &mut CircuitBuilder, size: usize) -> Self {
        let instruction_unit = circuit.unit(Unit::InstructionMemory);
        let data_unit = circuit.unit(Unit::DataMemory);
        let size = size as u64;
        let id = circuit.builder.memory("memory", Layout::Bytes, size);
        Self {
            id,
            size,
            instruction_unit,
            data_unit,
            caches: Vec::new(),
        }
    }

    /// It must come before [`Memory::fetch_opcode`].
    pub fn add_instruction_cache(
        &mut self,
        circuit: &mut CircuitBuilder,
        shape: CacheShape,
        pc: NodeId,
    ) {
        let is_wanted = |builder: &mut Builder| {
            let is_outside = self.overruns(builder, pc, 1);
            builder.not(is_outside)
        };
        let bits = bits_needed(self.size - 1);
        let ports = cache::add(circuit, CacheSide::Instruction, shape, pc, bits, is_wanted);
        self.caches.push(ports);
    }

    /// It must come before [`Memory::load`] and [`Memory::store`].
    pub fn add_data_cache(&mut self, circuit: &mut CircuitBuilder, shape: CacheShape) {
        let [address, reads, writes] =
            ["mem_addr", "mem_read", "mem_write"].map(|name| circuit.wire(name));
        let bytes = circuit.word.bytes() as u64;
        let is_wanted = |builder: &mut Builder| {
            let is_used = builder.or(reads, writes);
            let is_outside = self.overruns(builder, address, bytes);
            builder.and_not(is_used, is_outside)
        };
        let bits = bits_needed(self.size - 1);
        let ports = cache::add(circuit, CacheSide::Data, shape, address, bits, is_wanted);
        self.caches.push(ports);
    }

    fn busy(&self, side: CacheSide) -> Option<SignalId> {
        let cache = self.caches.iter().find(|cache| cache.side == side)?;
        Some(cache.busy)
    }

    /// `value`, unless that side is still waiting for its cache.
    fn once_ready(&self, circuit: &mut CircuitBuilder, side: CacheSide, value: NodeId) -> NodeId {
        let Some(busy) = self.busy(side).map(|busy| circuit.node(busy)) else {
            return value;
        };
        let junk = NOT_READY & mask(circuit.builder.width(value));
        circuit.builder.mux_constant(busy, junk, value)
    }

    /// The byte at `address`, or `absent` if that is outside memory.
    fn byte_or(&self, builder: &mut Builder, address: NodeId, absent: u64) -> NodeId {
        let is_outside = self.overruns(builder, address, 1);
        let byte = builder.read(self.id, address, 8);
        builder.mux_constant(is_outside, absent, byte)
    }

    /// Whether any of so many bytes at `address` is outside memory.
    fn overruns(&self, builder: &mut Builder, address: NodeId, bytes: u64) -> NodeId {
        builder.at_least(address, self.size + 1 - bytes)
    }

    /// Makes `imem_icode` and `imem_ifun`, and `imem_error` for fewer than `bytes` bytes at `pc`.
    pub fn fetch_opcode(&self, circuit: &mut CircuitBuilder, pc: NodeId, bytes: u64) {
        let builder = &mut circuit.builder;
        builder.resume(self.instruction_unit);
        let byte = self.byte_or(builder, pc, circuit.nop << 4);
        let byte = self.once_ready(circuit, CacheSide::Instruction, byte);
        let builder = &mut circuit.builder;
        let icode = builder.slice(byte, 4, 4);
        let ifun = builder.slice(byte, 0, 4);
        let error = self.overruns(builder, pc, bytes);
        circuit.output("imem_icode", ValueKind::Icode, icode);
        circuit.output("imem_ifun", ValueKind::Ifun, ifun);
        circuit.output("imem_error", ValueKind::Bool, error);
        circuit.publish_all(&["imem_icode", "imem_ifun", "imem_error"]);
    }

    /// Makes the two register ids under these names, as `need_regids` says.
    pub fn fetch_registers(
        &self,
        circuit: &mut CircuitBuilder,
        pc: NodeId,
        ra_name: &str,
        rb_name: &str,
    ) {
        let has_registers = circuit.wire("need_regids");
        let builder = &mut circuit.builder;
        builder.resume(self.instruction_unit);
        let address = builder.add_constant(pc, 1, circuit.word.bits());
        let fetched = self.byte_or(builder, address, NO_REGISTERS);
        let none = builder.constant(NO_REGISTERS);
        let byte = builder.mux(has_registers, fetched, none);
        let ra = builder.slice(byte, 4, 4);
        let rb = builder.slice(byte, 0, 4);
        circuit.output(ra_name, ValueKind::Register, ra);
        circuit.output(rb_name, ValueKind::Register, rb);
    }

    /// Makes the instruction's constant, which is 0 unless `need_valC` is set.
    pub fn fetch_constant(&self, circuit: &mut CircuitBuilder, pc: NodeId, name: &str) {
        let has_registers = circuit.wire("need_regids");
        let has_constant = circuit.wire("need_valC");
        let bits = circuit.word.bits();
        let builder = &mut circuit.builder;
        builder.resume(self.instruction_unit);
        let one = builder.constant(1);
        let zero = builder.constant(0);
        let offset = builder.mux_constant(has_registers, 2, one);
        let address = builder.binary(BinaryOp::Add, pc, offset, bits);
        let fetched = builder.read(self.id, address, bits);
        let constant = builder.mux(has_constant, fetched, zero);
        circuit.output(name, ValueKind::Word, constant);
    }

    /// Reads at `mem_addr` when `mem_read` is set.
    pub fn load(&self, circuit: &mut CircuitBuilder, name: &str) {
        let address = circuit.wire("mem_addr");
        let reads = circuit.wire("mem_read");
        let builder = &mut circuit.builder;
        builder.resume(self.data_unit);
        let word = builder.read(self.id, address, circuit.word.bits());
        let zero = builder.constant(0);
        let loaded = builder.mux(reads, word, zero);
        let loaded = self.once_ready(circuit, CacheSide::Data, loaded);
        circuit.output(name, ValueKind::Word, loaded);
    }

    /// Writes `mem_data` at `mem_addr` when `mem_write` is set, and makes `dmem_error`.
    pub fn store(&self, circuit: &mut CircuitBuilder) {
        let address = circuit.wire("mem_addr");
        let reads = circuit.wire("mem_read");
        let writes = circuit.wire("mem_write");
        let busy = self.busy(CacheSide::Data).map(|busy| circuit.node(busy));
        let mut write = WritePort {
            enable: writes,
            address,
            data: circuit.wire("mem_data"),
            width: circuit.word.bits(),
        };
        let builder = &mut circuit.builder;
        builder.resume(self.data_unit);
        if let Some(busy) = busy {
            write.enable = builder.and_not(writes, busy);
        }
        builder.write(self.id, write);
        let is_used = builder.or(reads, writes);
        let is_outside = self.overruns(builder, address, circuit.word.bytes() as u64);
        let error = builder.and(is_used, is_outside);
        circuit.output("dmem_error", ValueKind::Bool, error);
        circuit.publish_all(&["mem_write", "dmem_error"]);
    }

    pub fn ports(&self, circuit: &CircuitBuilder) -> MemoryPorts {
        MemoryPorts {
            id: self.id,
            address: circuit.signal("mem_addr"),
            read: circuit.signal("mem_read"),
            write: circuit.signal("mem_write"),
            data: circuit.signal("mem_data"),
            error: circuit.signal("dmem_error"),
            busy: self.busy(CacheSide::Data),
            is_unbounded: false,
        }
    }
}

/// Makes the address after the instruction at `pc`, from `need_regids` and `need_valC`.
pub fn increment_pc(circuit: &mut CircuitBuilder, pc: NodeId, name: &str) {
    let has_registers = circuit.wire("need_regids");
    let has_constant = circuit.wire("need_valC");
    let word = circuit.word;
    circuit.unit(Unit::PcIncrement);
    let builder = &mut circuit.builder;
    let one = builder.constant(1);
    let zero = builder.constant(0);
    let leading_bytes = builder.mux_constant(has_registers, 2, one);
    let constant_bytes = builder.mux_constant(has_constant, word.bytes() as u64, zero);
    // The two have no bit in common, so their sum needs no adder.
    let length = builder.or(leading_bytes, constant_bytes);
    let following = builder.binary(BinaryOp::Add, pc, length, word.bits());
    circuit.output(name, ValueKind::Address, following);
}
