//! PIPE: five stages between five registers that can stall or take a bubble.

use super::ValueKind::{Address, AluFunction, Bool, Icode, Ifun, Register, Status, Word};
use super::builder::CircuitBuilder;
use super::ports::{FetchPorts, JumpPorts, RegisterFilePorts, WritePorts};
use super::units::{ConditionCodes, Memory, RegisterFile, alu, alu_ports, flag_ports, purpose};
use super::{OperandPort, Pipeline, PipelineStage, Ports, Stage, Unit, ValueKind};
use crate::isa::{self, NO_REGISTER};
use crate::netlist::NodeId;

/// Each field's name in the book, its name in C, and its kind.
const FIELDS: [(&str, &str, ValueKind); 18] = [
    ("predPC", "pc", Address),
    ("stat", "status", Status),
    ("icode", "icode", Icode),
    ("ifun", "ifun", Ifun),
    ("rA", "ra", Register),
    ("rB", "rb", Register),
    ("Cnd", "takebranch", Bool),
    ("valC", "valc", Word),
    ("valP", "valp", Address),
    ("valE", "vale", Word),
    ("valA", "vala", Word),
    ("valB", "valb", Word),
    ("valM", "valm", Word),
    ("dstE", "deste", Register),
    ("dstM", "destm", Register),
    ("srcA", "srca", Register),
    ("srcB", "srcb", Register),
    ("pc", "stage_pc", Address),
];

struct PipeRegister {
    letter: char,
    /// The letter of the stage that loads it.
    loaded_by: char,
    c_name: &'static str,
    fields: &'static str,
}

const F: PipeRegister = PipeRegister {
    letter: 'F',
    loaded_by: 'f',
    c_name: "pc",
    fields: "predPC",
};
const D: PipeRegister = PipeRegister {
    letter: 'D',
    loaded_by: 'f',
    c_name: "if_id",
    fields: "stat icode ifun rA rB valC valP pc",
};
const E: PipeRegister = PipeRegister {
    letter: 'E',
    loaded_by: 'd',
    c_name: "id_ex",
    fields: "stat icode ifun valC valA valB dstE dstM srcA srcB pc",
};
const M: PipeRegister = PipeRegister {
    letter: 'M',
    loaded_by: 'e',
    c_name: "ex_mem",
    fields: "stat icode ifun Cnd valE valA dstE dstM srcA pc",
};
const W: PipeRegister = PipeRegister {
    letter: 'W',
    loaded_by: 'm',
    c_name: "mem_wb",
    fields: "stat icode ifun valE valM dstE dstM pc",
};

/// The first banks of the circuit, in this order.
const REGISTERS: [PipeRegister; 5] = [F, D, E, M, W];

fn fields(names: &str) -> impl Iterator<Item = (&str, &'static str, ValueKind)> {
    names
        .split(' ')
        .filter_map(|name| FIELDS.into_iter().find(|field| field.0 == name))
}

fn bubble_value(circuit: &CircuitBuilder, kind: ValueKind) -> u64 {
    match kind {
        Icode => circuit.nop,
        Register => NO_REGISTER.into(),
        _ => 0,
    }
}

impl PipeRegister {
    fn bank(&self) -> usize {
        REGISTERS
            .iter()
            .take_while(|register| register.letter != self.letter)
            .count()
    }

    fn add(&self, circuit: &mut CircuitBuilder) {
        circuit.stage = Stage::of_letter(self.letter).unwrap_or(Stage::Control);
        let bank = circuit.bank(&self.letter.to_string());
        for (field, c_field, kind) in fields(self.fields) {
            let (name, c_name) = (
                format!("{}_{field}", self.letter),
                format!("{}_curr->{c_field}", self.c_name),
            );
            circuit.state(bank, &name, &c_name, kind, bubble_value(circuit, kind));
        }
    }

    /// Loads each field from the stage's signal of that name or, if it has none, from the register before.
    fn load(&self, circuit: &mut CircuitBuilder, names: &str) {
        for (field, c_field, kind) in fields(names) {
            let input = format!("{}_{field}", self.loaded_by);
            if !circuit.hardware.contains_key(&input) {
                let before = format!("{}_{field}", self.loaded_by.to_ascii_uppercase());
                circuit.pass(&input, circuit.hardware[&before], self.bank());
            }
            circuit.feed_by_name(&format!("{}_{field}", self.letter), &input);
            circuit.publish(
                &input,
                &format!("{}_next->{c_field}", self.c_name),
                bubble_value(circuit, kind),
            );
        }
    }

    /// Asks the HCL for a field's input.
    fn define(&self, circuit: &mut CircuitBuilder, field: &str, purpose: &'static str) {
        for (field, _, kind) in fields(field) {
            circuit.demand(&format!("{}_{field}", self.loaded_by), kind, purpose);
        }
        self.load(circuit, field);
    }

    fn stage_ports(&self, circuit: &CircuitBuilder) -> PipelineStage {
        let letter = self.letter;
        // Register F holds only a prediction, so fetch's instruction is what the stage computes.
        let holder = if letter == F.letter {
            F.loaded_by
        } else {
            letter
        };
        PipelineStage {
            stage: Stage::of_letter(letter).unwrap_or(Stage::Control),
            letter,
            bank: self.bank(),
            stall: circuit.signal(&format!("{letter}_stall")),
            bubble: circuit.signal(&format!("{letter}_bubble")),
            address: circuit.signal(&format!("{holder}_pc")),
            icode: circuit.signal(&format!("{holder}_icode")),
            status: circuit.signal(&format!("{holder}_stat")),
        }
    }

    fn control(&self, circuit: &mut CircuitBuilder) {
        let (bank, letter) = (self.bank(), self.letter);
        let (stall_name, bubble_name) = (format!("{letter}_stall"), format!("{letter}_bubble"));
        let stall = circuit.demand(
            &stall_name,
            Bool,
            "whether that register keeps its contents",
        );
        let bubble = circuit.demand(&bubble_name, Bool, "whether that register becomes a nop");
        circuit.banks[bank].stall = Some(circuit.hardware[&stall_name]);
        circuit.banks[bank].bubble = Some(circuit.hardware[&bubble_name]);
        circuit.builder.resume(circuit.banks[bank].block);
        for field in circuit.banks[bank].fields.clone() {
            if circuit.signals[field.output].kind != Status {
                circuit.control(bank, field);
                continue;
            }
            // Both signals at once give a bubble whose status ends the run.
            let (input, b) = (circuit.node(field.input), &mut circuit.builder);
            let (both, hold, clear) = (
                b.and(stall, bubble),
                b.and_not(stall, bubble),
                b.and_not(bubble, stall),
            );
            let input = b.mux_constant(both, isa::Status::PIP.0, input);
            b.drive(field.register, input);
            b.hold_when(field.register, hold);
            b.clear_when(field.register, clear);
        }
    }
}

pub fn build(circuit: &mut CircuitBuilder, memory_size: usize) -> Ports {
    REGISTERS.iter().for_each(|register| register.add(circuit));
    let (memory, registers) = (
        Memory::new(circuit, memory_size),
        RegisterFile::new(circuit),
    );
    circuit.stage = Stage::Execute;
    let flags = ConditionCodes::new(circuit);

    fetch(circuit, &memory);
    access_memory(circuit, &memory);
    execute(circuit, &flags);
    write_back(circuit, &registers);
    decode(circuit, &registers);
    circuit.stage = Stage::Control;
    REGISTERS
        .iter()
        .for_each(|register| register.control(circuit));

    circuit.unit(Unit::RunControl);
    let stop = circuit
        .builder
        .at_least(circuit.wire("Stat"), isa::Status::HLT.0);
    ports(circuit, &memory, &registers, stop)
}

fn ports(
    circuit: &CircuitBuilder,
    memory: &Memory,
    registers: &RegisterFile,
    stop: NodeId,
) -> Ports {
    let signal = |name| circuit.signal(name);
    let operand = |stage: &PipeRegister, register, value| OperandPort {
        stage: stage.bank(),
        register: signal(register),
        value: signal(value),
    };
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
            is_valid: signal("instr_valid"),
            has_registers: signal("need_regids"),
            has_constant: signal("need_valC"),
            constant: signal("f_valC"),
            following: signal("f_valP"),
        },
        register_file: RegisterFilePorts {
            id: registers.id,
            source_a: signal("d_srcA"),
            source_b: signal("d_srcB"),
            result_target: signal("d_dstE"),
            load_target: signal("d_dstM"),
            result_write: WritePorts {
                register: signal("w_dstE"),
                value: signal("w_valE"),
            },
            load_write: WritePorts {
                register: signal("w_dstM"),
                value: signal("w_valM"),
            },
        },
        alu: alu_ports(circuit),
        flags: flag_ports(circuit),
        jump: JumpPorts {
            icode: signal("E_icode"),
            condition: signal("e_Cnd"),
            reader: signal("M_Cnd"),
        },
        memory: memory.ports(circuit),
        pipeline: Some(Pipeline {
            stages: REGISTERS
                .iter()
                .map(|register| register.stage_ports(circuit))
                .collect(),
            decode: D.bank(),
            execute: E.bank(),
            memory: M.bank(),
            prediction: signal("f_predPC"),
            pending_load: signal("E_dstM"),
            access_status: signal("m_stat"),
            operands: vec![
                operand(&D, "d_srcA", "d_valA"),
                operand(&D, "d_srcB", "d_valB"),
                operand(&E, "E_srcA", "e_valA"),
            ],
        }),
    }
}

fn fetch(circuit: &mut CircuitBuilder, memory: &Memory) {
    /// The classic simulator asks for this much in both editions.
    const READABLE_BYTES: u64 = 6;
    circuit.stage = Stage::Fetch;
    let pc = circuit.demand("f_pc", Address, purpose::PC);
    circuit.publish_all(&["f_pc"]);
    memory.fetch_opcode(circuit, pc, READABLE_BYTES);
    D.define(circuit, "icode", purpose::ICODE);
    D.define(circuit, "ifun", purpose::IFUN);
    circuit.demand("instr_valid", Bool, purpose::VALID);
    circuit.publish_all(&["instr_valid"]);
    D.define(circuit, "stat", "the status of the fetched instruction");
    let need_registers = circuit.demand("need_regids", Bool, purpose::REGIDS);
    memory.fetch_registers(circuit, pc, need_registers, ["f_rA", "f_rB"]);
    D.load(circuit, "rA rB");
    let need_constant = circuit.demand("need_valC", Bool, purpose::VALC);
    memory.fetch_constant(
        circuit,
        pc,
        [need_registers, need_constant],
        ["f_valC", "f_valP"],
    );
    D.load(circuit, "valC valP");
    F.define(
        circuit,
        "predPC",
        "the predicted address of the next instruction",
    );
    D.load(circuit, "pc");
}

fn access_memory(circuit: &mut CircuitBuilder, memory: &Memory) {
    circuit.stage = Stage::Memory;
    circuit.demand("mem_read", Bool, purpose::READ);
    circuit.demand("mem_addr", Address, purpose::ADDRESS);
    circuit.pass("mem_data", circuit.hardware["M_valA"], M.bank());
    circuit.publish_all(&["mem_addr", "mem_data"]);
    circuit.demand("mem_write", Bool, purpose::WRITE);
    memory.load(circuit, "m_valM");
    memory.store(circuit);
    W.load(circuit, "icode ifun valE valM dstE dstM");
    W.define(circuit, "stat", "the status after the memory access");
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
    M.define(
        circuit,
        "valA",
        "the operand that goes on to the memory stage",
    );
    M.define(
        circuit,
        "dstE",
        "the ALU result's register, once the condition is known",
    );
    M.load(circuit, "stat dstM srcA pc");
}

fn write_back(circuit: &mut CircuitBuilder, registers: &RegisterFile) {
    circuit.stage = Stage::WriteBack;
    circuit.demand("w_dstE", Register, "the register that port E writes");
    circuit.demand("w_valE", Word, "the word that port E writes");
    circuit.demand("w_dstM", Register, "the register that port M writes");
    circuit.demand("w_valM", Word, "the word that port M writes");
    registers.write(circuit, "w_dstE", "w_valE");
    registers.write(circuit, "w_dstM", "w_valM");
    circuit.demand("Stat", Status, purpose::STATUS);
}

fn decode(circuit: &mut CircuitBuilder, registers: &RegisterFile) {
    circuit.stage = Stage::Decode;
    E.define(circuit, "srcA", purpose::SRC_A);
    E.define(circuit, "srcB", purpose::SRC_B);
    E.define(circuit, "dstE", purpose::DST_E);
    E.define(circuit, "dstM", purpose::DST_M);
    for (source, name, c_name) in [
        ("d_srcA", "d_rvalA", "d_regvala"),
        ("d_srcB", "d_rvalB", "d_regvalb"),
    ] {
        registers.read(circuit, source, name);
        circuit.publish(name, c_name, 0);
    }
    E.define(circuit, "valA", "operand A, after forwarding");
    E.define(circuit, "valB", "operand B, after forwarding");
    E.load(circuit, "stat icode ifun valC pc");
}
