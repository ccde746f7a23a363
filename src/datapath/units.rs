//! The hand-coded hardware units that every datapath shares.

use super::ValueKind;
use super::board::Board;
use crate::isa::{Flags, icode};
use crate::netlist::{BinaryOp, BlockId, Builder, Layout, MemoryId, NodeId, WritePort};

/// One array of bytes, reached through an instruction unit and a data unit.
pub struct Memory {
    pub id: MemoryId,
    size: u64,
    fetching: BlockId,
    data: BlockId,
}

impl Memory {
    pub fn new(board: &mut Board, size: usize) -> Self {
        let (fetching, data) = (board.unit("instruction memory"), board.unit("data memory"));
        let size = size as u64;
        Self { id: board.b.memory("memory", Layout::Bytes, size), size, fetching, data }
    }

    /// The byte at `address`, or `absent` if that is outside memory.
    fn byte_or(&self, b: &mut Builder, address: NodeId, absent: u64) -> NodeId {
        let (outside, byte) = (b.at_least(address, self.size), b.read(self.id, address, 8));
        b.mux_constant(outside, absent, byte)
    }

    /// Makes `imem_icode`, `imem_ifun` and `imem_error`, which asks for `bytes` readable bytes at `pc`.
    pub fn fetch_opcode(&self, board: &mut Board, pc: NodeId, bytes: u64) {
        let b = &mut board.b;
        b.resume(self.fetching);
        let byte = self.byte_or(b, pc, icode::NOP << 4);
        let (high, low, error) =
            (b.slice(byte, 4, 4), b.slice(byte, 0, 4), b.at_least(pc, self.size + 1 - bytes));
        board.output("imem_icode", ValueKind::Icode, high);
        board.output("imem_ifun", ValueKind::Ifun, low);
        board.output("imem_error", ValueKind::Bool, error);
        board.publish("imem_icode", "imem_icode", 0);
        board.publish_all(&["imem_ifun", "imem_error"]);
    }

    pub fn fetch_registers(&self, board: &mut Board, pc: NodeId, needed: NodeId, names: [&str; 2]) {
        let b = &mut board.b;
        b.resume(self.fetching);
        let address = b.add_constant(pc, 1, board.word.bits());
        let (byte, none) = (self.byte_or(b, address, 0xff), b.constant(0xff));
        let byte = b.mux(needed, byte, none);
        let (high, low) = (b.slice(byte, 4, 4), b.slice(byte, 0, 4));
        board.output(names[0], ValueKind::Register, high);
        board.output(names[1], ValueKind::Register, low);
    }

    /// Makes the constant and the address of the next instruction, under these names.
    pub fn fetch_constant(&self, board: &mut Board, pc: NodeId, needs: [NodeId; 2], names: [&str; 2]) {
        let ([registers, constant], word, b) = (needs, board.word, &mut board.b);
        b.resume(self.fetching);
        let (one, zero) = (b.constant(1), b.constant(0));
        let offset = b.mux_constant(registers, 2, one);
        let address = b.binary(BinaryOp::Add, pc, offset, word.bits());
        let value = b.read(self.id, address, word.bits());
        let value = b.mux(constant, value, zero);
        board.output(names[0], ValueKind::Word, value);

        board.unit("PC increment");
        let b = &mut board.b;
        let (one, zero) = (b.constant(1), b.constant(0));
        let (head, tail) =
            (b.mux_constant(registers, 2, one), b.mux_constant(constant, word.bytes() as u64, zero));
        let length = b.or(head, tail);
        let next = b.binary(BinaryOp::Add, pc, length, word.bits());
        board.output(names[1], ValueKind::Address, next);
    }

    /// Reads at `mem_addr` when `mem_read` is set.
    pub fn load(&self, board: &mut Board, name: &str) {
        let (address, enable) = (board.wire("mem_addr"), board.wire("mem_read"));
        let b = &mut board.b;
        b.resume(self.data);
        let (value, zero) = (b.read(self.id, address, board.word.bits()), b.constant(0));
        let value = b.mux(enable, value, zero);
        board.output(name, ValueKind::Word, value);
    }

    /// Writes `mem_data` at `mem_addr` when `mem_write` is set, and makes `dmem_error`.
    pub fn store(&self, board: &mut Board) {
        let [address, data, read, enable] =
            ["mem_addr", "mem_data", "mem_read", "mem_write"].map(|name| board.wire(name));
        let b = &mut board.b;
        b.resume(self.data);
        b.write(self.id, WritePort { enable, address, data, width: board.word.bits() });
        let (used, outside) =
            (b.or(read, enable), b.at_least(address, self.size + 1 - board.word.bytes() as u64));
        let error = b.and(used, outside);
        board.output("dmem_error", ValueKind::Bool, error);
        board.publish_all(&["mem_write", "dmem_error"]);
    }
}

pub struct RegisterFile {
    pub id: MemoryId,
    block: BlockId,
}

impl RegisterFile {
    pub fn new(board: &mut Board) -> Self {
        let block = board.unit("register file");
        let layout = Layout::Words { width: board.word.bits(), initial: 0 };
        Self { id: board.b.memory("registers", layout, board.word.registers().len() as u64), block }
    }

    pub fn read(&self, board: &mut Board, register: &str, name: &str) {
        board.b.resume(self.block);
        let value = board.b.read(self.id, board.wire(register), board.word.bits());
        board.output(name, ValueKind::Word, value);
    }

    /// Adds a write port, which wins over those before it. An id that names no register writes nothing.
    pub fn write(&self, board: &mut Board, register: &str, value: &str) {
        board.b.resume(self.block);
        let (enable, address, data) = (board.b.constant(1), board.wire(register), board.wire(value));
        board.b.write(self.id, WritePort { enable, address, data, width: board.word.bits() });
    }
}

/// The result and the flags of `right op left`.
pub fn alu_logic(
    b: &mut Builder,
    function: NodeId,
    left: NodeId,
    right: NodeId,
    bits: u32,
) -> (NodeId, NodeId) {
    let ops = [BinaryOp::Add, BinaryOp::Sub, BinaryOp::And, BinaryOp::Xor];
    let results = ops.map(|op| b.binary(op, right, left, bits));
    let result = b.pick(function, &results);

    // A sum overflows when like signs give the other sign; a difference, when unlike signs do.
    let (unlike, changed) = (b.sign(results[3], bits), b.xor(result, right));
    let (like, changed) = (b.not(unlike), b.sign(changed, bits));
    let can_overflow = b.pick(function, &[like, unlike]);
    let (zero, sign, overflow) = (b.is(result, 0), b.sign(result, bits), b.and(can_overflow, changed));
    let low = b.concat(sign, overflow);
    (result, b.concat(zero, low))
}

/// Whether the condition with function code `ifun` holds for `flags`.
pub fn condition_logic(b: &mut Builder, flags: NodeId, ifun: NodeId) -> NodeId {
    let [overflow, sign, equal] = [0, 1, 2].map(|bit| b.slice(flags, bit, 1));
    let less = b.xor(sign, overflow);
    let at_most = b.or(less, equal);
    let by_code = [b.constant(1), at_most, less, equal, b.not(equal), b.not(less), b.not(at_most)];
    b.pick(ifun, &by_code)
}

/// Computes on `alufun`, `aluA` and `aluB`; makes the result under `name`, and `new_cc`.
pub fn alu(board: &mut Board, name: &str) {
    board.unit("ALU");
    let [function, left, right] = ["alufun", "aluA", "aluB"].map(|name| board.wire(name));
    let (result, flags) = alu_logic(&mut board.b, function, left, right, board.word.bits());
    board.output(name, ValueKind::Word, result);
    board.output("new_cc", ValueKind::Flags, flags);
}

pub struct ConditionCodes {
    bank: usize,
    flags: NodeId,
}

impl ConditionCodes {
    pub fn new(board: &mut Board) -> Self {
        let bank = board.bank("CC");
        Self { bank, flags: board.state(bank, "cc", "cc", ValueKind::Flags, Flags::INITIAL.0.into()) }
    }

    pub fn test(&self, board: &mut Board, ifun: &str, name: &str) -> NodeId {
        board.unit("condition");
        let ifun = board.wire(ifun);
        let holds = condition_logic(&mut board.b, self.flags, ifun);
        board.output(name, ValueKind::Bool, holds)
    }

    /// Loads `new_cc` when `set_cc` is set. `cc_in` is what the next cycle will see.
    pub fn update(&self, board: &mut Board) {
        let (set, new) = (board.wire("set_cc"), board.wire("new_cc"));
        board.b.resume(board.banks[self.bank].block);
        let (keep, next) = (board.b.not(set), board.b.mux(set, new, self.flags));
        board.feed_by_name("cc", "new_cc");
        board.b.hold_when(board.banks[self.bank].fields[0].register, keep);
        board.banks[self.bank].enable = Some(board.hardware["set_cc"]);
        board.output("cc_in", ValueKind::Flags, next);
        board.publish("cc_in", "cc_in", Flags::INITIAL.0.into());
    }
}

/// What the definitions that every datapath asks for are needed for.
pub mod purpose {
    pub const PC: &str = "the address to fetch from";
    pub const ICODE: &str = "the code of the fetched instruction";
    pub const IFUN: &str = "the function code of the fetched instruction";
    pub const VALID: &str = "whether the fetched code is an instruction";
    pub const REGIDS: &str = "whether fetch reads a register byte";
    pub const VALC: &str = "whether fetch reads a constant";
    pub const SRC_A: &str = "the register that port A reads";
    pub const SRC_B: &str = "the register that port B reads";
    pub const DST_E: &str = "the register that gets the ALU's result";
    pub const DST_M: &str = "the register that gets the word from memory";
    pub const ALU_A: &str = "the ALU's input A";
    pub const ALU_B: &str = "the ALU's input B";
    pub const ALU_FUNCTION: &str = "the ALU's operation";
    pub const SET_CC: &str = "whether the condition codes change";
    pub const ADDRESS: &str = "the data memory's address";
    pub const READ: &str = "whether the data memory reads";
    pub const WRITE: &str = "whether the data memory writes";
    pub const STATUS: &str = "the processor's status, which ends the run";
}
