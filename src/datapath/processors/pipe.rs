//! PIPE: five stages between five registers that can stall or take a bubble.

use super::purpose;
use crate::datapath::ValueKind::{Address, AluFunction, Bool, Register, Status, Word};
use crate::datapath::builder::CircuitBuilder;
use crate::datapath::ports::{BookPorts, FetchPorts, JumpPorts};
use crate::datapath::units::alu::{ConditionCodes, alu, alu_ports, flag_ports};
use crate::datapath::units::memory::{Memory, increment_pc};
use crate::datapath::units::pipe_register::{D, E, F, M, PipeRegister, REGISTERS, W};
use crate::datapath::units::register_file::RegisterFile;
use crate::datapath::{CacheShape, Caches, OperandPort, Pipeline, Ports, Stage, Unit};
use crate::isa;
use crate::netlist::NodeId;

pub fn build(circuit: &mut CircuitBuilder, memory_size: usize, caches: Caches) -> Ports {
    for register in &REGISTERS {
        register.add(circuit);
    }
    let mut memory = Memory::new(circuit, memory_size);
    let registers = RegisterFile::new(circuit);
    circuit.stage = Stage::Execute;
    let flags = ConditionCodes::new(circuit);

    fetch(circuit, &mut memory, caches.instruction);
    access_memory(circuit, &mut memory, caches.data);
    execute(circuit, &flags);
    write_back(circuit, &registers);
    decode(circuit, &registers);
    circuit.stage = Stage::Control;
    for register in &REGISTERS {
        register.control(circuit);
    }

    circuit.unit(Unit::RunControl);
    let status = circuit.wire("Stat");
    let stop = circuit.builder.at_least(status, isa::Status::HLT.0);
    ports(circuit, &memory, &registers, stop)
}

fn ports(
    circuit: &CircuitBuilder,
    memory: &Memory,
    registers: &RegisterFile,
    stop: NodeId,
) -> Ports {
    let signal = |name| circuit.signal(name);
    Ports {
        status: signal("Stat"),
        stop,
        fetch: FetchPorts {
            address: signal("f_pc"),
            chooser: signal("f_pc"),
            chooser_lead: 0,
            raw_icode: signal("imem_icode"),
            raw_ifun: signal("imem_ifun"),
            error: signal("imem_error"),
            icode: signal("f_icode"),
            is_undivided: false,
        },
        register_file: registers.ports(circuit, "d_", "w_", "val"),
        flags: flag_ports(circuit),
        book: Some(BookPorts {
            is_valid: signal("instr_valid"),
            has_registers: signal("need_regids"),
            has_constant: signal("need_valC"),
            constant: signal("f_valC"),
            following: signal("f_valP"),
            result_target: signal("d_dstE"),
            load_target: signal("d_dstM"),
            alu: alu_ports(circuit),
            new_flags: signal("new_cc"),
            sets_flags: signal("set_cc"),
            jump: JumpPorts {
                icode: signal("E_icode"),
                condition: signal("e_Cnd"),
                reader: signal("M_Cnd"),
            },
        }),
        caches: memory.caches.clone(),
        keeps_last_writes: false,
        forbids_stall_with_bubble: true,
        unfollowed: None,
        memory: memory.ports(circuit),
        pipeline: Some(pipeline_ports(circuit)),
    }
}

fn pipeline_ports(circuit: &CircuitBuilder) -> Pipeline {
    let operand = |stage: &PipeRegister, register, value| OperandPort {
        stage: stage.bank(),
        register: circuit.signal(register),
        value: circuit.signal(value),
    };
    Pipeline {
        stages: REGISTERS
            .iter()
            .map(|register| register.stage_ports(circuit))
            .collect(),
        decode: D.bank(),
        execute: E.bank(),
        memory: M.bank(),
        prediction: circuit.signal("f_predPC"),
        pending_load: circuit.signal("E_dstM"),
        access_status: circuit.signal("m_stat"),
        operands: vec![
            operand(&D, "d_srcA", "d_valA"),
            operand(&D, "d_srcB", "d_valB"),
            operand(&E, "E_srcA", "e_valA"),
        ],
    }
}

fn fetch(circuit: &mut CircuitBuilder, memory: &mut Memory, cache: Option<CacheShape>) {
    /// The classic simulator asks for this much in both editions.
    const READABLE_BYTES: u64 = 6;
    circuit.stage = Stage::Fetch;
    let pc = circuit.demand("f_pc", Address, purpose::PC);
    circuit.publish_all(&["f_pc"]);
    if let Some(shape) = cache {
        memory.add_instruction_cache(circuit, shape, pc);
    }
    memory.fetch_opcode(circuit, pc, READABLE_BYTES);
    D.demand(circuit, "icode", purpose::ICODE);
    D.demand(circuit, "ifun", purpose::IFUN);
    circuit.demand("instr_valid", Bool, purpose::VALID);
    circuit.publish_all(&["instr_valid"]);
    D.demand(circuit, "stat", "the status of the fetched instruction");
    circuit.demand("need_regids", Bool, purpose::REGIDS);
    memory.fetch_registers(circuit, pc, "f_rA", "f_rB");
    D.load(circuit, "rA rB");
    circuit.demand("need_valC", Bool, purpose::VALC);
    memory.fetch_constant(circuit, pc, "f_valC");
    increment_pc(circuit, pc, "f_valP");
    D.load(circuit, "valC valP");
    F.demand(circuit, "predPC", purpose::PREDICTION);
    D.load(circuit, "pc");
}

fn access_memory(circuit: &mut CircuitBuilder, memory: &mut Memory, cache: Option<CacheShape>) {
    circuit.stage = Stage::Memory;
    circuit.demand("mem_read", Bool, purpose::READ);
    circuit.demand("mem_addr", Address, purpose::ADDRESS);
    circuit.pass("mem_data", circuit.hardware["M_valA"], M.bank());
    circuit.publish_all(&["mem_addr", "mem_data"]);
    circuit.demand("mem_write", Bool, purpose::WRITE);
    if let Some(shape) = cache {
        memory.add_data_cache(circuit, shape);
    }
    memory.load(circuit, "m_valM");
    memory.store(circuit);
    W.load(circuit, "icode ifun valE valM dstE dstM");
    W.demand(circuit, "stat", "the status after the memory access");
    W.load(circuit, "pc");
}

fn execute(circuit: &mut CircuitBuilder, flags: &ConditionCodes) {
    circuit.stage = Stage::Execute;
    circuit.demand("alufun", AluFunction, purpose::ALU_FUNCTION);
    circuit.demand("set_cc", Bool, purpose::SET_CC);
    circuit.demand("aluA", Word, purpose::ALU_A);
    circuit.demand("aluB", Word, purpose::ALU_B);
    alu(circuit, "e_valE");
    flags.update(circuit);
    flags.test(circuit, "E_ifun", "e_Cnd");
    circuit.publish("e_Cnd", "e_bcond", 0);
    M.load(circuit, "icode ifun Cnd valE");
    M.demand(circuit, "valA", purpose::PASSED_OPERAND);
    M.demand(circuit, "dstE", purpose::FINAL_DST_E);
    M.load(circuit, "stat dstM srcA pc");
}

fn write_back(circuit: &mut CircuitBuilder, registers: &RegisterFile) {
    circuit.stage = Stage::WriteBack;
    circuit.demand("w_dstE", Register, purpose::PORT_E);
    circuit.demand("w_valE", Word, purpose::VAL_E);
    circuit.demand("w_dstM", Register, purpose::PORT_M);
    circuit.demand("w_valM", Word, purpose::VAL_M);
    registers.write(circuit, "w_dstE", "w_valE");
    registers.write(circuit, "w_dstM", "w_valM");
    circuit.demand("Stat", Status, purpose::STATUS);
}

fn decode(circuit: &mut CircuitBuilder, registers: &RegisterFile) {
    circuit.stage = Stage::Decode;
    E.demand(circuit, "srcA", purpose::SRC_A);
    E.demand(circuit, "srcB", purpose::SRC_B);
    E.demand(circuit, "dstE", purpose::DST_E);
    E.demand(circuit, "dstM", purpose::DST_M);
    registers.read(circuit, "d_srcA", "d_rvalA");
    circuit.publish("d_rvalA", "d_regvala", 0);
    registers.read(circuit, "d_srcB", "d_rvalB");
    circuit.publish("d_rvalB", "d_regvalb", 0);
    E.demand(circuit, "valA", "operand A, after forwarding");
    E.demand(circuit, "valB", "operand B, after forwarding");
    E.load(circuit, "stat icode ifun valC pc");
}
