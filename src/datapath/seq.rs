//! SEQ, and SEQ+, which computes the PC at the start of a cycle instead of at its end.

use super::ValueKind::{Address, AluFunction, Bool, Icode, Ifun, Register, Status, Word};
use super::builder::CircuitBuilder;
use super::ports::{FetchPorts, JumpPorts, RegisterFilePorts, WritePorts};
use super::units::{ConditionCodes, Memory, RegisterFile, alu, alu_ports, flag_ports, purpose};
use super::{Ports, Stage, Unit, ValueKind};
use crate::isa::{self, NO_REGISTER};

const NONE: u64 = NO_REGISTER as u64;

/// What SEQ+ keeps of the previous instruction: name, C name, kind and input.
const PREVIOUS: [(&str, &str, ValueKind, &str); 6] = [
    ("pIcode", "prev_icode", Icode, "icode"),
    ("pIfun", "prev_ifun", Ifun, "ifun"),
    ("pCnd", "prev_bcond", Bool, "bcond"),
    ("pValM", "prev_valm", Word, "valM"),
    ("pValC", "prev_valc", Word, "valC"),
    ("pValP", "prev_valp", Address, "valP"),
];

pub fn build(circuit: &mut CircuitBuilder, memory_size: usize, plus: bool) -> Ports {
    let (memory, registers) = (
        Memory::new(circuit, memory_size),
        RegisterFile::new(circuit),
    );
    circuit.stage = Stage::Execute;
    let flags = ConditionCodes::new(circuit);

    if plus {
        circuit.stage = Stage::PcUpdate;
        let bank = circuit.bank("previous");
        for (name, c_name, kind, _) in PREVIOUS {
            circuit.state(
                bank,
                name,
                c_name,
                kind,
                if kind == Icode { circuit.nop } else { 0 },
            );
        }
        circuit.demand("pc", Address, purpose::PC);
        circuit.publish_all(&["pc"]);
    } else {
        circuit.stage = Stage::Fetch;
        let bank = circuit.bank("PC");
        circuit.state(bank, "pc", "pc", Address, 0);
    }
    fetch(circuit, &memory);
    decode(circuit, &registers, &flags);
    execute(circuit, &flags);
    access_memory(circuit, &memory);
    registers.write(circuit, "dstE", "valE");
    registers.write(circuit, "dstM", "valM");
    if plus {
        PREVIOUS
            .iter()
            .for_each(|&(name, _, _, input)| circuit.feed_by_name(name, input));
    } else {
        circuit.stage = Stage::PcUpdate;
        circuit.demand("new_pc", Address, "the address of the next instruction");
        circuit.feed_by_name("pc", "new_pc");
    }

    circuit.unit(Unit::RunControl);
    let running = circuit.builder.is(circuit.wire("Stat"), isa::Status::AOK.0);
    let stop = circuit.builder.not(running);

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
            is_valid: signal("instr_valid"),
            has_registers: signal("need_regids"),
            has_constant: signal("need_valC"),
            constant: signal("valC"),
            following: signal("valP"),
        },
        register_file: RegisterFilePorts {
            id: registers.id,
            source_a: signal("srcA"),
            source_b: signal("srcB"),
            result_target: signal("dstE"),
            load_target: signal("dstM"),
            result_write: WritePorts {
                register: signal("dstE"),
                value: signal("valE"),
            },
            load_write: WritePorts {
                register: signal("dstM"),
                value: signal("valM"),
            },
        },
        alu: alu_ports(circuit),
        flags: flag_ports(circuit),
        jump: JumpPorts {
            icode: signal("icode"),
            condition: signal(if plus { "bcond" } else { "Cnd" }),
            reader: signal(if plus { "pCnd" } else { "new_pc" }),
        },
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
    let need_registers = circuit.demand("need_regids", Bool, purpose::REGIDS);
    memory.fetch_registers(circuit, pc, need_registers, ["rA", "rB"]);
    circuit.publish("rA", "ra", NONE);
    circuit.publish("rB", "rb", NONE);
    let need_constant = circuit.demand("need_valC", Bool, purpose::VALC);
    memory.fetch_constant(
        circuit,
        pc,
        [need_registers, need_constant],
        ["valC", "valP"],
    );
    circuit.publish("valC", "valc", 0);
    circuit.publish("valP", "valp", 0);
}

fn decode(circuit: &mut CircuitBuilder, registers: &RegisterFile, flags: &ConditionCodes) {
    circuit.stage = Stage::Decode;
    for (source, purpose, value, c_value) in [
        ("srcA", purpose::SRC_A, "valA", "vala"),
        ("srcB", purpose::SRC_B, "valB", "valb"),
    ] {
        circuit.demand(source, Register, purpose);
        circuit.publish(source, source, NONE);
        registers.read(circuit, source, value);
        circuit.publish(value, c_value, 0);
    }
    // A conditional move needs its condition to choose a destination.
    circuit.stage = Stage::Execute;
    let holds = flags.test(circuit, "ifun", "Cnd");
    circuit.publish("Cnd", "cond", 0);
    let jumps = circuit.builder.is(circuit.wire("icode"), circuit.jump);
    let taken = circuit.builder.and(holds, jumps);
    circuit.output("bcond", Bool, taken);

    circuit.stage = Stage::Decode;
    for (name, purpose, c_name) in [
        ("dstE", purpose::DST_E, "destE"),
        ("dstM", purpose::DST_M, "destM"),
    ] {
        circuit.demand(name, Register, purpose);
        circuit.publish(name, c_name, NONE);
    }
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
    circuit.demand("mem_data", Word, "the word that the data memory writes");
    circuit.publish_all(&["mem_data"]);
    circuit.demand("mem_read", Bool, purpose::READ);
    memory.load(circuit, "valM");
    circuit.publish("valM", "valm", 0);
    circuit.demand("mem_write", Bool, purpose::WRITE);
    memory.store(circuit);
    circuit.demand("Stat", Status, purpose::STATUS);
}
