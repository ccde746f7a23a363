//! SEQ, and SEQ+, which computes the PC at the start of a cycle instead of at its end.

use super::purpose;
use crate::datapath::ValueKind::{Address, AluFunction, Bool, Icode, Ifun, Register, Status, Word};
use crate::datapath::builder::CircuitBuilder;
use crate::datapath::ports::{BookPorts, FetchPorts, JumpPorts};
use crate::datapath::units::alu::{ConditionCodes, alu, alu_ports, flag_ports};
use crate::datapath::units::memory::{Memory, increment_pc};
use crate::datapath::units::register_file::RegisterFile;
use crate::datapath::{Ports, Stage, Unit};
use crate::isa::{self, NO_REGISTER};
use crate::netlist::NodeId;

const NONE: u64 = NO_REGISTER as u64;

/// When in a cycle the PC is computed.
#[derive(Clone, Copy, PartialEq)]
pub enum PcUpdate {
    /// As in SEQ+.
    First,
    /// As in SEQ.
    Last,
}

pub fn build(circuit: &mut CircuitBuilder, memory_size: usize, pc_update: PcUpdate) -> Ports {
    let memory = Memory::new(circuit, memory_size);
    let registers = RegisterFile::new(circuit);
    circuit.stage = Stage::Execute;
    let flags = ConditionCodes::new(circuit);

    match pc_update {
        PcUpdate::First => compute_pc_from_previous(circuit),
        PcUpdate::Last => add_pc_register(circuit),
    }
    fetch(circuit, &memory);
    decode(circuit, &registers, &flags);
    execute(circuit, &flags);
    access_memory(circuit, &memory);
    registers.write(circuit, "dstE", "valE");
    registers.write(circuit, "dstM", "valM");
    match pc_update {
        PcUpdate::First => load_previous(circuit),
        PcUpdate::Last => load_pc_register(circuit),
    }

    circuit.unit(Unit::RunControl);
    let running = circuit.builder.is(circuit.wire("Stat"), isa::Status::AOK.0);
    let stop = circuit.builder.not(running);
    ports(circuit, &memory, &registers, stop, pc_update)
}

fn add_pc_register(circuit: &mut CircuitBuilder) {
    circuit.stage = Stage::Fetch;
    let bank = circuit.bank("PC");
    circuit.state(bank, "pc", "pc", Address, 0);
}

fn load_pc_register(circuit: &mut CircuitBuilder) {
    circuit.stage = Stage::PcUpdate;
    circuit.demand("new_pc", Address, "the address of the next instruction");
    circuit.feed_by_name("pc", "new_pc");
}

/// SEQ+ has no PC register. It keeps enough of the previous instruction to work the PC out.
fn compute_pc_from_previous(circuit: &mut CircuitBuilder) {
    circuit.stage = Stage::PcUpdate;
    let bank = circuit.bank("previous");
    circuit.state(bank, "pIcode", "prev_icode", Icode, circuit.nop);
    circuit.state(bank, "pIfun", "prev_ifun", Ifun, 0);
    circuit.state(bank, "pCnd", "prev_bcond", Bool, 0);
    circuit.state(bank, "pValM", "prev_valm", Word, 0);
    circuit.state(bank, "pValC", "prev_valc", Word, 0);
    circuit.state(bank, "pValP", "prev_valp", Address, 0);
    circuit.demand("pc", Address, purpose::PC);
    circuit.publish_all(&["pc"]);
}

fn load_previous(circuit: &mut CircuitBuilder) {
    circuit.feed_by_name("pIcode", "icode");
    circuit.feed_by_name("pIfun", "ifun");
    circuit.feed_by_name("pCnd", "bcond");
    circuit.feed_by_name("pValM", "valM");
    circuit.feed_by_name("pValC", "valC");
    circuit.feed_by_name("pValP", "valP");
}

fn ports(
    circuit: &CircuitBuilder,
    memory: &Memory,
    registers: &RegisterFile,
    stop: NodeId,
    pc_update: PcUpdate,
) -> Ports {
    let plus = pc_update == PcUpdate::First;
    let signal = |name| circuit.signal(name);
    Ports {
        status: signal("Stat"),
        stop,
        fetch: FetchPorts {
            address: signal("pc"),
            chooser: signal(if plus { "pc" } else { "new_pc" }),
            chooser_lead: if plus { 0 } else { 1 },
            raw_icode: signal("imem_icode"),
            raw_ifun: signal("imem_ifun"),
            error: signal("imem_error"),
            icode: signal("icode"),
            is_undivided: false,
        },
        register_file: registers.ports(circuit, "", "", "val"),
        flags: flag_ports(circuit),
        book: Some(BookPorts {
            is_valid: signal("instr_valid"),
            has_registers: signal("need_regids"),
            has_constant: signal("need_valC"),
            constant: signal("valC"),
            following: signal("valP"),
            result_target: signal("dstE"),
            load_target: signal("dstM"),
            alu: alu_ports(circuit),
            new_flags: signal("new_cc"),
            sets_flags: signal("set_cc"),
            jump: JumpPorts {
                icode: signal("icode"),
                condition: signal(if plus { "bcond" } else { "Cnd" }),
                reader: signal(if plus { "pCnd" } else { "new_pc" }),
            },
        }),
        caches: Vec::new(),
        keeps_last_writes: false,
        forbids_stall_with_bubble: true,
        unfollowed: None,
        memory: memory.ports(circuit),
        pipeline: None,
    }
}

fn fetch(circuit: &mut CircuitBuilder, memory: &Memory) {
    circuit.stage = Stage::Fetch;
    let pc = circuit.wire("pc");
    memory.fetch_opcode(circuit, pc, 1);
    circuit.demand("icode", Icode, purpose::ICODE);
    circuit.publish("icode", "icode", circuit.nop);
    circuit.demand("ifun", Ifun, purpose::IFUN);
    circuit.publish_all(&["ifun"]);
    circuit.demand("instr_valid", Bool, purpose::VALID);
    circuit.publish_all(&["instr_valid"]);
    circuit.demand("need_regids", Bool, purpose::REGIDS);
    memory.fetch_registers(circuit, pc, "rA", "rB");
    circuit.publish("rA", "ra", NONE);
    circuit.publish("rB", "rb", NONE);
    circuit.demand("need_valC", Bool, purpose::VALC);
    memory.fetch_constant(circuit, pc, "valC");
    increment_pc(circuit, pc, "valP");
    circuit.publish("valC", "valc", 0);
    circuit.publish("valP", "valp", 0);
}

fn decode(circuit: &mut CircuitBuilder, registers: &RegisterFile, flags: &ConditionCodes) {
    circuit.stage = Stage::Decode;
    circuit.demand("srcA", Register, purpose::SRC_A);
    circuit.publish("srcA", "srcA", NONE);
    registers.read(circuit, "srcA", "valA");
    circuit.publish("valA", "vala", 0);
    circuit.demand("srcB", Register, purpose::SRC_B);
    circuit.publish("srcB", "srcB", NONE);
    registers.read(circuit, "srcB", "valB");
    circuit.publish("valB", "valb", 0);

    // A conditional move needs its condition to choose a destination.
    circuit.stage = Stage::Execute;
    let holds = flags.test(circuit, "ifun", "Cnd");
    circuit.publish("Cnd", "cond", 0);
    let jumps = circuit.builder.is(circuit.wire("icode"), circuit.jump);
    let taken = circuit.builder.and(holds, jumps);
    circuit.output("bcond", Bool, taken);

    circuit.stage = Stage::Decode;
    circuit.demand("dstE", Register, purpose::DST_E);
    circuit.publish("dstE", "destE", NONE);
    circuit.demand("dstM", Register, purpose::DST_M);
    circuit.publish("dstM", "destM", NONE);
}

fn execute(circuit: &mut CircuitBuilder, flags: &ConditionCodes) {
    circuit.stage = Stage::Execute;
    circuit.demand("aluA", Word, purpose::ALU_A);
    circuit.demand("aluB", Word, purpose::ALU_B);
    circuit.demand("alufun", AluFunction, purpose::ALU_FUNCTION);
    alu(circuit, "valE");
    circuit.publish("valE", "vale", 0);
    circuit.demand("set_cc", Bool, purpose::SET_CC);
    flags.update(circuit);
    circuit.publish_all(&["bcond"]);
}

fn access_memory(circuit: &mut CircuitBuilder, memory: &Memory) {
    circuit.stage = Stage::Memory;
    circuit.demand("mem_addr", Address, purpose::ADDRESS);
    circuit.publish_all(&["mem_addr"]);
    circuit.demand("mem_data", Word, purpose::DATA);
    circuit.publish_all(&["mem_data"]);
    circuit.demand("mem_read", Bool, purpose::READ);
    memory.load(circuit, "valM");
    circuit.publish("valM", "valm", 0);
    circuit.demand("mem_write", Bool, purpose::WRITE);
    memory.store(circuit);
    circuit.demand("Stat", Status, purpose::STATUS);
}
