//! The hand-coded hardware units that every datapath shares.

use super::ValueKind;
use super::builder::CircuitBuilder;
use super::operators::formula;
use super::ports::{AluPorts, FlagPorts, MemoryPorts};
use crate::isa::{Flags, Functions, alu};
use crate::netlist::{BinaryOp, BlockId, Builder, Layout, MemoryId, NodeId, WritePort};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    InstructionMemory,
    PcIncrement,
    RegisterFile,
    Alu,
    Condition,
    DataMemory,
    RunControl,
}

impl Unit {
    pub fn name(self) -> &'static str {
        match self {
            Self::InstructionMemory => "instruction memory",
            Self::PcIncrement => "PC increment",
            Self::RegisterFile => "register file",
            Self::Alu => "ALU",
            Self::Condition => "condition",
            Self::DataMemory => "data memory",
            Self::RunControl => "run control",
        }
    }
}

/// One array of bytes, reached through an instruction unit and a data unit.
pub struct Memory {
    pub id: MemoryId,
    size: u64,
    fetching: BlockId,
    data: BlockId,
}

impl Memory {
    pub fn new(circuit: &mut CircuitBuilder, size: usize) -> Self {
        let fetching = circuit.unit(Unit::InstructionMemory);
        let data = circuit.unit(Unit::DataMemory);
        let size = size as u64;
        Self {
            id: circuit.builder.memory("memory", Layout::Bytes, size),
            size,
            fetching,
            data,
        }
    }

    /// The byte at `address`, or `absent` if that is outside memory.
    fn byte_or(&self, b: &mut Builder, address: NodeId, absent: u64) -> NodeId {
        let (outside, byte) = (b.at_least(address, self.size), b.read(self.id, address, 8));
        b.mux_constant(outside, absent, byte)
    }

    /// Makes `imem_icode`, `imem_ifun` and `imem_error`, which asks for `bytes` readable bytes at `pc`.
    pub fn fetch_opcode(&self, circuit: &mut CircuitBuilder, pc: NodeId, bytes: u64) {
        let b = &mut circuit.builder;
        b.resume(self.fetching);
        let byte = self.byte_or(b, pc, circuit.nop << 4);
        let (high, low, error) = (
            b.slice(byte, 4, 4),
            b.slice(byte, 0, 4),
            b.at_least(pc, self.size + 1 - bytes),
        );
        circuit.output("imem_icode", ValueKind::Icode, high);
        circuit.output("imem_ifun", ValueKind::Ifun, low);
        circuit.output("imem_error", ValueKind::Bool, error);
        circuit.publish("imem_icode", "imem_icode", 0);
        circuit.publish_all(&["imem_ifun", "imem_error"]);
    }

    pub fn fetch_registers(
        &self,
        circuit: &mut CircuitBuilder,
        pc: NodeId,
        needed: NodeId,
        names: [&str; 2],
    ) {
        let b = &mut circuit.builder;
        b.resume(self.fetching);
        let address = b.add_constant(pc, 1, circuit.word.bits());
        let (byte, none) = (self.byte_or(b, address, 0xff), b.constant(0xff));
        let byte = b.mux(needed, byte, none);
        let (high, low) = (b.slice(byte, 4, 4), b.slice(byte, 0, 4));
        circuit.output(names[0], ValueKind::Register, high);
        circuit.output(names[1], ValueKind::Register, low);
    }

    /// Makes the constant and the address of the next instruction, under these names.
    pub fn fetch_constant(
        &self,
        circuit: &mut CircuitBuilder,
        pc: NodeId,
        needs: [NodeId; 2],
        names: [&str; 2],
    ) {
        let ([registers, constant], word, b) = (needs, circuit.word, &mut circuit.builder);
        b.resume(self.fetching);
        let (one, zero) = (b.constant(1), b.constant(0));
        let offset = b.mux_constant(registers, 2, one);
        let address = b.binary(BinaryOp::Add, pc, offset, word.bits());
        let value = b.read(self.id, address, word.bits());
        let value = b.mux(constant, value, zero);
        circuit.output(names[0], ValueKind::Word, value);

        circuit.unit(Unit::PcIncrement);
        let b = &mut circuit.builder;
        let (one, zero) = (b.constant(1), b.constant(0));
        let (head, tail) = (
            b.mux_constant(registers, 2, one),
            b.mux_constant(constant, word.bytes() as u64, zero),
        );
        let length = b.or(head, tail);
        let next = b.binary(BinaryOp::Add, pc, length, word.bits());
        circuit.output(names[1], ValueKind::Address, next);
    }

    /// Reads at `mem_addr` when `mem_read` is set.
    pub fn load(&self, circuit: &mut CircuitBuilder, name: &str) {
        let (address, enable) = (circuit.wire("mem_addr"), circuit.wire("mem_read"));
        let b = &mut circuit.builder;
        b.resume(self.data);
        let (value, zero) = (b.read(self.id, address, circuit.word.bits()), b.constant(0));
        let value = b.mux(enable, value, zero);
        circuit.output(name, ValueKind::Word, value);
    }

    /// Writes `mem_data` at `mem_addr` when `mem_write` is set, and makes `dmem_error`.
    pub fn store(&self, circuit: &mut CircuitBuilder) {
        let [address, data, read, enable] =
            ["mem_addr", "mem_data", "mem_read", "mem_write"].map(|name| circuit.wire(name));
        let b = &mut circuit.builder;
        b.resume(self.data);
        b.write(
            self.id,
            WritePort {
                enable,
                address,
                data,
                width: circuit.word.bits(),
            },
        );
        let (used, outside) = (
            b.or(read, enable),
            b.at_least(address, self.size + 1 - circuit.word.bytes() as u64),
        );
        let error = b.and(used, outside);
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
        }
    }
}

pub struct RegisterFile {
    pub id: MemoryId,
    block: BlockId,
}

impl RegisterFile {
    pub fn new(circuit: &mut CircuitBuilder) -> Self {
        let block = circuit.unit(Unit::RegisterFile);
        let layout = Layout::Words {
            width: circuit.word.bits(),
            initial: 0,
        };
        Self {
            id: circuit
                .builder
                .memory("registers", layout, circuit.word.registers().len() as u64),
            block,
        }
    }

    pub fn read(&self, circuit: &mut CircuitBuilder, register: &str, name: &str) {
        circuit.builder.resume(self.block);
        let value = circuit
            .builder
            .read(self.id, circuit.wire(register), circuit.word.bits());
        circuit.output(name, ValueKind::Word, value);
    }

    /// Adds a write port, which wins over those before it. An id that names no register writes nothing.
    pub fn write(&self, circuit: &mut CircuitBuilder, register: &str, value: &str) {
        circuit.builder.resume(self.block);
        let (enable, address, data) = (
            circuit.builder.constant(1),
            circuit.wire(register),
            circuit.wire(value),
        );
        circuit.builder.write(
            self.id,
            WritePort {
                enable,
                address,
                data,
                width: circuit.word.bits(),
            },
        );
    }
}

/// The nodes that an ALU computes on: its result is `b` op `a`.
#[derive(Clone, Copy)]
pub struct AluInputs {
    pub function: NodeId,
    pub a: NodeId,
    pub b: NodeId,
}

/// The choice whose code `selector` equals, or else 0.
fn choose(
    builder: &mut Builder,
    selector: NodeId,
    choices: impl IntoIterator<Item = (u8, NodeId)>,
) -> NodeId {
    let arms: Vec<_> = choices
        .into_iter()
        .map(|(code, choice)| (builder.is(selector, code.into()), choice))
        .collect();
    builder.case(&arms)
}

/// The result and the flags.
pub fn alu_logic(
    builder: &mut Builder,
    functions: &Functions,
    inputs: AluInputs,
    bits: u32,
) -> (NodeId, NodeId) {
    let AluInputs { function, a, b } = inputs;
    let ops = [BinaryOp::Add, BinaryOp::Sub, BinaryOp::And, BinaryOp::Xor];
    let book_results = ops.map(|op| builder.binary(op, b, a, bits));
    let mut results: Vec<(u8, NodeId)> = functions.alu.into_iter().zip(book_results).collect();
    let mut added_overflows = Vec::new();
    for added in &functions.added {
        let result = formula(builder, &added.result, inputs, None, bits);
        results.push((added.code, result));
        if let Some(overflow) = &added.overflow {
            let overflow = formula(builder, overflow, inputs, Some(result), bits);
            added_overflows.push((added.code, builder.nonzero(overflow)));
        }
    }
    let result = choose(builder, function, results);

    // A sum overflows when like signs give the other sign; a difference, when unlike signs do.
    let unlike = builder.sign(book_results[usize::from(alu::XOR)], bits);
    let changed_bits = builder.xor(result, b);
    let like = builder.not(unlike);
    let sign_changed = builder.sign(changed_bits, bits);
    let [add, subtract, ..] = functions.alu;
    let can_overflow = choose(builder, function, [(add, like), (subtract, unlike)]);
    let zero = builder.is(result, 0);
    let sign = builder.sign(result, bits);
    let mut overflow = builder.and(can_overflow, sign_changed);
    if !added_overflows.is_empty() {
        let added = choose(builder, function, added_overflows);
        overflow = builder.or(overflow, added);
    }
    let low = builder.concat(sign, overflow);
    (result, builder.concat(zero, low))
}

/// Whether the condition with function code `ifun` holds for `flags`.
pub fn condition_logic(
    builder: &mut Builder,
    functions: &Functions,
    flags: NodeId,
    ifun: NodeId,
) -> NodeId {
    let overflow = builder.slice(flags, 0, 1);
    let sign = builder.slice(flags, 1, 1);
    let equal = builder.slice(flags, 2, 1);
    let less = builder.xor(sign, overflow);
    let at_most = builder.or(less, equal);
    let in_book_order = [
        builder.constant(1),
        at_most,
        less,
        equal,
        builder.not(equal),
        builder.not(less),
        builder.not(at_most),
    ];
    choose(
        builder,
        ifun,
        functions.conditions.into_iter().zip(in_book_order),
    )
}

/// Computes on `alufun`, `aluA` and `aluB`; makes the result under `name`, and `new_cc`.
pub fn alu(circuit: &mut CircuitBuilder, name: &str) {
    circuit.unit(Unit::Alu);
    let inputs = AluInputs {
        function: circuit.wire("alufun"),
        a: circuit.wire("aluA"),
        b: circuit.wire("aluB"),
    };
    let (result, flags) = alu_logic(
        &mut circuit.builder,
        &circuit.functions,
        inputs,
        circuit.word.bits(),
    );
    circuit.output(name, ValueKind::Word, result);
    circuit.output("new_cc", ValueKind::Flags, flags);
}

pub fn alu_ports(circuit: &CircuitBuilder) -> AluPorts {
    AluPorts {
        function: circuit.signal("alufun"),
        a: circuit.signal("aluA"),
        b: circuit.signal("aluB"),
    }
}

pub fn flag_ports(circuit: &CircuitBuilder) -> FlagPorts {
    FlagPorts {
        value: circuit.signal("cc"),
        new: circuit.signal("new_cc"),
        write: circuit.signal("set_cc"),
    }
}

pub struct ConditionCodes {
    bank: usize,
    flags: NodeId,
}

impl ConditionCodes {
    pub fn new(circuit: &mut CircuitBuilder) -> Self {
        let bank = circuit.bank("CC");
        Self {
            bank,
            flags: circuit.state(bank, "cc", "cc", ValueKind::Flags, Flags::INITIAL.0.into()),
        }
    }

    pub fn test(&self, circuit: &mut CircuitBuilder, ifun: &str, name: &str) -> NodeId {
        circuit.unit(Unit::Condition);
        let ifun = circuit.wire(ifun);
        let holds = condition_logic(&mut circuit.builder, &circuit.functions, self.flags, ifun);
        circuit.output(name, ValueKind::Bool, holds)
    }

    /// Loads `new_cc` when `set_cc` is set. `cc_in` is what the next cycle will see.
    pub fn update(&self, circuit: &mut CircuitBuilder) {
        let (set, new) = (circuit.wire("set_cc"), circuit.wire("new_cc"));
        circuit.builder.resume(circuit.banks[self.bank].block);
        let (keep, next) = (
            circuit.builder.not(set),
            circuit.builder.mux(set, new, self.flags),
        );
        circuit.feed_by_name("cc", "new_cc");
        circuit
            .builder
            .hold_when(circuit.banks[self.bank].fields[0].register, keep);
        circuit.banks[self.bank].enable = Some(circuit.hardware["set_cc"]);
        circuit.output("cc_in", ValueKind::Flags, next);
        circuit.publish("cc_in", "cc_in", Flags::INITIAL.0.into());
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
