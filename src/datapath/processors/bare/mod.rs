//! The bare datapath: the two memories, the register file and the status, and nothing else.

mod chain;
mod kinds;
mod observers;
mod stages;

use super::purpose;
use crate::datapath::builder::CircuitBuilder;
use crate::datapath::elaborator::Links;
use crate::datapath::elaborator::names::Context;
use crate::datapath::mistake::Mistake;
use crate::datapath::ports::{FetchPorts, MemoryPorts};
use crate::datapath::units::register_file::RegisterFile;
use crate::datapath::{Driver, Ports, Stage, Unit, ValueKind};
use crate::hcl::Language;
use crate::isa::{Flags, Status};
use crate::netlist::{Layout, MemoryId, NodeId, WritePort};
use crate::source::Diagnostic;

/// What HCLRS calls the bytes at `pc`.
pub const INSTRUCTION_WIRE: &str = "i10bytes";
pub const INSTRUCTION_BITS: u32 = 80;

/// Wires that are of use only together.
pub struct Port {
    pub name: &'static str,
    pub inputs: &'static [&'static str],
    pub output: Option<&'static str>,
    pub enable: Option<&'static str>,
    pub is_required: bool,
}

impl Port {
    const fn new(name: &'static str, inputs: &'static [&'static str]) -> Self {
        Self {
            name,
            inputs,
            output: None,
            enable: None,
            is_required: false,
        }
    }

    const fn giving(mut self, output: &'static str) -> Self {
        self.output = Some(output);
        self
    }

    /// Its first input switches it on.
    const fn switched(mut self) -> Self {
        self.enable = Some(self.inputs[0]);
        self
    }

    const fn required(mut self) -> Self {
        self.is_required = true;
        self
    }
}

pub const PORTS: [Port; 8] = [
    Port::new("the instruction memory", &["pc"]).required(),
    Port::new("the processor's status", &["Stat"]).required(),
    Port::new("the register file's port A", &["reg_srcA"]).giving("reg_outputA"),
    Port::new("the register file's port B", &["reg_srcB"]).giving("reg_outputB"),
    Port::new("the register file's port E", &["reg_dstE", "reg_inputE"]),
    Port::new("the register file's port M", &["reg_dstM", "reg_inputM"]),
    Port::new("the data memory's read port", &["mem_readbit", "mem_addr"])
        .giving("mem_output")
        .switched(),
    Port::new(
        "the data memory's write port",
        &["mem_writebit", "mem_addr", "mem_input"],
    )
    .switched(),
];

pub struct BareHardware {
    memory: MemoryId,
    registers: RegisterFile,
    stop: NodeId,
}

impl BareHardware {
    pub fn new(circuit: &mut CircuitBuilder, memory_size: usize) -> Self {
        let data_unit = circuit.unit(Unit::DataMemory);
        let memory = circuit
            .builder
            .memory("memory", Layout::Bytes, memory_size as u64);
        fetch(circuit, memory);
        let registers = add_register_file(circuit);
        circuit.builder.resume(data_unit);
        access_memory(circuit, memory);

        circuit.stage = Stage::WriteBack;
        circuit.unit(Unit::RunControl);
        let status = circuit.demand("Stat", ValueKind::Status, purpose::STATUS);
        let stop = circuit.builder.at_least(status, Status::HLT.0);
        Self {
            memory,
            registers,
            stop,
        }
    }

    /// Works out what the file's own registers and signals are for.
    pub fn ports(self, context: &mut Context, links: &Links) -> Ports {
        kinds::infer(context, links);
        let chain = chain::find(&mut context.circuit);
        stages::assign(&mut context.circuit, &chain, links);
        warn_of_first_flags(context);
        let circuit = &mut context.circuit;
        let flags = observers::flags(circuit);
        let seen = observers::add(circuit, context.isa, self.memory, &chain, links);
        circuit
            .builder
            .sort()
            .expect("observers only read the design");

        let is_hclrs = circuit.language == Language::Hclrs;
        let signal = |name| circuit.signal(name);
        Ports {
            status: signal("Stat"),
            stop: self.stop,
            fetch: FetchPorts {
                address: signal("pc"),
                chooser: chain.next_pc.unwrap_or(signal("pc")),
                chooser_lead: chain.next_pc.is_some().into(),
                raw_icode: seen.icode,
                raw_ifun: seen.ifun,
                error: seen.fetch_error,
                icode: seen.icode,
                is_undivided: is_hclrs,
            },
            register_file: self.registers.ports(circuit, "reg_", "reg_", "input"),
            flags,
            memory: MemoryPorts {
                id: self.memory,
                address: signal("mem_addr"),
                read: signal("mem_readbit"),
                write: signal("mem_writebit"),
                data: signal("mem_input"),
                error: seen.access_error,
                busy: None,
                is_unbounded: is_hclrs,
            },
            caches: Vec::new(),
            book: None,
            keeps_last_writes: is_hclrs,
            forbids_stall_with_bubble: false,
            unfollowed: chain.obstacle,
            pipeline: seen.pipeline,
        }
    }
}

/// No edit to a definition would cure this slip, so `test` could not point at it.
fn warn_of_first_flags(context: &mut Context) {
    let first = Flags::INITIAL;
    for (flag, wanted) in [
        ("ZF", first.zero()),
        ("SF", first.sign()),
        ("OF", first.overflow()),
    ] {
        let Some(field) = observers::flag_field(&context.circuit, flag) else {
            continue;
        };
        let name = &context.circuit.signals[field.output].name;
        let initial = context.circuit.builder.netlist().registers[field.register].initial;
        if initial != u64::from(wanted)
            && let Some(&(_, span)) = context.own.get(name)
        {
            let warning = Diagnostic::warning(Mistake::FirstFlag(flag, wanted.into()), span);
            context.diagnostics.push(warning.note(
                "a jump or a conditional move before the first operation goes the wrong way",
            ));
        }
    }
}

fn fetch(circuit: &mut CircuitBuilder, memory: MemoryId) {
    circuit.stage = Stage::Fetch;
    circuit.unit(Unit::InstructionMemory);
    let pc = circuit.demand("pc", ValueKind::Address, purpose::PC);
    let bits = circuit.word.bits();
    let read = |circuit: &mut CircuitBuilder, offset, width| {
        let address = if offset == 0 {
            pc
        } else {
            circuit.builder.add_constant(pc, offset, bits)
        };
        circuit.builder.read(memory, address, width)
    };
    if circuit.language == Language::Hclrs {
        let low = read(circuit, 0, 64);
        circuit.output(INSTRUCTION_WIRE, ValueKind::Word, low);
        let high = read(circuit, 8, INSTRUCTION_BITS - 64);
        let high = circuit.builder.wire(high, INSTRUCTION_BITS - 64);
        let upper = circuit.add_signal(INSTRUCTION_WIRE, high, ValueKind::Word, Driver::Unit);
        return circuit.pair(circuit.signal(INSTRUCTION_WIRE), upper);
    }
    let nibbles = [
        ("imem_icode", ValueKind::Icode, 0, 4),
        ("imem_ifun", ValueKind::Ifun, 0, 0),
        ("imem_rA", ValueKind::Register, 1, 4),
        ("imem_rB", ValueKind::Register, 1, 0),
    ];
    for (name, kind, offset, from) in nibbles {
        let byte = read(circuit, offset, 8);
        let nibble = circuit.builder.slice(byte, from, 4);
        circuit.output(name, kind, nibble);
    }
    for (name, kind, offset) in [
        ("imem_dest", ValueKind::Address, 1),
        ("imem_valC", ValueKind::Word, 2),
    ] {
        let word = read(circuit, offset, bits);
        circuit.output(name, kind, word);
    }
    let error = is_outside(circuit, memory, pc, 8);
    circuit.output("imem_error", ValueKind::Bool, error);
    circuit.publish_all(&["imem_error"]);
}

/// Whether an access of `width` bits at `address` is not wholly inside.
fn is_outside(
    circuit: &mut CircuitBuilder,
    memory: MemoryId,
    address: NodeId,
    width: u32,
) -> NodeId {
    let limit = circuit.builder.netlist().memories[memory].address_limit(width);
    circuit.builder.at_least(address, limit)
}

fn access_error(circuit: &mut CircuitBuilder, memory: MemoryId) -> NodeId {
    let reads = circuit.wire("mem_readbit");
    let is_used = circuit.builder.or(reads, circuit.wire("mem_writebit"));
    let address = circuit.wire("mem_addr");
    let is_outside = is_outside(circuit, memory, address, circuit.word.bits());
    circuit.builder.and(is_used, is_outside)
}

fn add_register_file(circuit: &mut CircuitBuilder) -> RegisterFile {
    circuit.stage = Stage::Decode;
    let registers = RegisterFile::new(circuit);
    for (source, output, purpose) in [
        ("reg_srcA", "reg_outputA", purpose::SRC_A),
        ("reg_srcB", "reg_outputB", purpose::SRC_B),
    ] {
        circuit.demand(source, ValueKind::Register, purpose);
        registers.read(circuit, source, output);
    }
    circuit.stage = Stage::WriteBack;
    circuit.demand("reg_dstE", ValueKind::Register, purpose::PORT_E);
    circuit.demand("reg_inputE", ValueKind::Word, purpose::VAL_E);
    circuit.demand("reg_dstM", ValueKind::Register, purpose::PORT_M);
    circuit.demand("reg_inputM", ValueKind::Word, purpose::VAL_M);
    registers.write(circuit, "reg_dstE", "reg_inputE");
    registers.write(circuit, "reg_dstM", "reg_inputM");
    registers
}

fn access_memory(circuit: &mut CircuitBuilder, memory: MemoryId) {
    circuit.stage = Stage::Memory;
    let width = circuit.word.bits();
    let address = circuit.demand("mem_addr", ValueKind::Address, purpose::ADDRESS);
    let reads = circuit.demand("mem_readbit", ValueKind::Bool, purpose::READ);
    let write = WritePort {
        enable: circuit.demand("mem_writebit", ValueKind::Bool, purpose::WRITE),
        address,
        data: circuit.demand("mem_input", ValueKind::Word, purpose::DATA),
        width,
    };
    let builder = &mut circuit.builder;
    builder.write(memory, write);
    let word = builder.read(memory, address, width);
    let zero = builder.constant(0);
    let loaded = builder.mux(reads, word, zero);
    circuit.output("mem_output", ValueKind::Word, loaded);
    if circuit.language == Language::Book {
        let error = access_error(circuit, memory);
        circuit.output("dmem_error", ValueKind::Bool, error);
        circuit.publish_all(&["dmem_error"]);
    }
}
