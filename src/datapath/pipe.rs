//! PIPE: five stages between five registers that can stall or take a bubble.

use super::ValueKind::{Address, AluFunction, Bool, Icode, Ifun, Register, Status, Word};
use super::board::{Board, Terminals};
use super::units::{ConditionCodes, Memory, RegisterFile, alu, purpose};
use super::{Stage, ValueKind};
use crate::isa::{self, NO_REGISTER, icode};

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

const F: PipeRegister = PipeRegister { letter: 'F', loaded_by: 'f', c_name: "pc", fields: "predPC" };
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
    names.split(' ').filter_map(|name| FIELDS.into_iter().find(|field| field.0 == name))
}

fn bubble_value(kind: ValueKind) -> u64 {
    match kind {
        Icode => icode::NOP,
        Register => NO_REGISTER.into(),
        _ => 0,
    }
}

impl PipeRegister {
    fn bank(&self) -> usize {
        REGISTERS.iter().take_while(|register| register.letter != self.letter).count()
    }

    fn add(&self, board: &mut Board) {
        board.stage = Stage::of_letter(self.letter).unwrap_or(Stage::Control);
        let bank = board.bank(&self.letter.to_string());
        for (field, c_field, kind) in fields(self.fields) {
            let (name, c_name) =
                (format!("{}_{field}", self.letter), format!("{}_curr->{c_field}", self.c_name));
            board.state(bank, &name, &c_name, kind, bubble_value(kind));
        }
    }

    /// Loads each field from the stage's signal of that name or, if it has none, from the register before.
    fn load(&self, board: &mut Board, names: &str) {
        for (field, c_field, kind) in fields(names) {
            let input = format!("{}_{field}", self.loaded_by);
            if !board.hardware.contains_key(&input) {
                let before = format!("{}_{field}", self.loaded_by.to_ascii_uppercase());
                board.pass(&input, board.hardware[&before], self.bank());
            }
            board.feed_by_name(&format!("{}_{field}", self.letter), &input);
            board.publish(&input, &format!("{}_next->{c_field}", self.c_name), bubble_value(kind));
        }
    }

    /// Asks the HCL for a field's input.
    fn define(&self, board: &mut Board, field: &str, purpose: &'static str) {
        for (field, _, kind) in fields(field) {
            board.port(&format!("{}_{field}", self.loaded_by), kind, purpose);
        }
        self.load(board, field);
    }

    fn control(&self, board: &mut Board) {
        let (bank, letter) = (self.bank(), self.letter);
        let (stall_name, bubble_name) = (format!("{letter}_stall"), format!("{letter}_bubble"));
        let stall = board.port(&stall_name, Bool, "whether that register keeps its contents");
        let bubble = board.port(&bubble_name, Bool, "whether that register becomes a nop");
        board.banks[bank].stall = Some(board.hardware[&stall_name]);
        board.banks[bank].bubble = Some(board.hardware[&bubble_name]);
        board.b.resume(board.banks[bank].block);
        for field in board.banks[bank].fields.clone() {
            if board.signals[field.output].kind != Status {
                board.control(bank, field);
                continue;
            }
            // Both signals at once give a bubble whose status ends the run.
            let (input, b) = (board.node(field.input), &mut board.b);
            let (both, hold, clear) =
                (b.and(stall, bubble), b.and_not(stall, bubble), b.and_not(bubble, stall));
            let input = b.mux_constant(both, isa::Status::PIP.0, input);
            b.drive(field.register, input);
            b.hold_when(field.register, hold);
            b.clear_when(field.register, clear);
        }
    }
}

pub fn build(board: &mut Board, memory_size: usize) -> Terminals {
    REGISTERS.iter().for_each(|register| register.add(board));
    let (memory, registers) = (Memory::new(board, memory_size), RegisterFile::new(board));
    board.stage = Stage::Execute;
    let flags = ConditionCodes::new(board);

    fetch(board, &memory);
    access_memory(board, &memory);
    execute(board, &flags);
    write_back(board, &registers);
    decode(board, &registers);
    board.stage = Stage::Control;
    REGISTERS.iter().for_each(|register| register.control(board));

    board.unit("run control");
    let stop = board.b.at_least(board.wire("Stat"), isa::Status::HLT.0);
    Terminals { memory: memory.id, register_file: registers.id, stop }
}

fn fetch(board: &mut Board, memory: &Memory) {
    /// The classic simulator asks for this much in both editions.
    const READABLE_BYTES: u64 = 6;
    board.stage = Stage::Fetch;
    let pc = board.port("f_pc", Address, purpose::PC);
    board.publish_all(&["f_pc"]);
    memory.fetch_opcode(board, pc, READABLE_BYTES);
    D.define(board, "icode", purpose::ICODE);
    D.define(board, "ifun", purpose::IFUN);
    board.port("instr_valid", Bool, purpose::VALID);
    board.publish_all(&["instr_valid"]);
    D.define(board, "stat", "the status of the fetched instruction");
    let need_registers = board.port("need_regids", Bool, purpose::REGIDS);
    memory.fetch_registers(board, pc, need_registers, ["f_rA", "f_rB"]);
    D.load(board, "rA rB");
    let need_constant = board.port("need_valC", Bool, purpose::VALC);
    memory.fetch_constant(board, pc, [need_registers, need_constant], ["f_valC", "f_valP"]);
    D.load(board, "valC valP");
    F.define(board, "predPC", "the predicted address of the next instruction");
    D.load(board, "pc");
}

fn access_memory(board: &mut Board, memory: &Memory) {
    board.stage = Stage::Memory;
    board.port("mem_read", Bool, purpose::READ);
    board.port("mem_addr", Address, purpose::ADDRESS);
    board.pass("mem_data", board.hardware["M_valA"], M.bank());
    board.publish_all(&["mem_addr", "mem_data"]);
    board.port("mem_write", Bool, purpose::WRITE);
    memory.load(board, "m_valM");
    memory.store(board);
    W.load(board, "icode ifun valE valM dstE dstM");
    W.define(board, "stat", "the status after the memory access");
    W.load(board, "pc");
}

fn execute(board: &mut Board, flags: &ConditionCodes) {
    board.stage = Stage::Execute;
    board.port("alufun", AluFunction, purpose::ALU_FUNCTION);
    board.port("set_cc", Bool, purpose::SET_CC);
    board.port("aluA", Word, purpose::ALU_A);
    board.port("aluB", Word, purpose::ALU_B);
    alu(board, "e_valE");
    flags.update(board);
    flags.test(board, "E_ifun", "e_Cnd");
    board.publish("e_Cnd", "e_bcond", 0);
    M.load(board, "icode ifun Cnd valE");
    M.define(board, "valA", "the operand that goes on to the memory stage");
    M.define(board, "dstE", "the ALU result's register, once the condition is known");
    M.load(board, "stat dstM srcA pc");
}

fn write_back(board: &mut Board, registers: &RegisterFile) {
    board.stage = Stage::WriteBack;
    board.port("w_dstE", Register, "the register that port E writes");
    board.port("w_valE", Word, "the word that port E writes");
    board.port("w_dstM", Register, "the register that port M writes");
    board.port("w_valM", Word, "the word that port M writes");
    registers.write(board, "w_dstE", "w_valE");
    registers.write(board, "w_dstM", "w_valM");
    board.port("Stat", Status, purpose::STATUS);
}

fn decode(board: &mut Board, registers: &RegisterFile) {
    board.stage = Stage::Decode;
    E.define(board, "srcA", purpose::SRC_A);
    E.define(board, "srcB", purpose::SRC_B);
    E.define(board, "dstE", purpose::DST_E);
    E.define(board, "dstM", purpose::DST_M);
    for (source, name, c_name) in [("d_srcA", "d_rvalA", "d_regvala"), ("d_srcB", "d_rvalB", "d_regvalb")] {
        registers.read(board, source, name);
        board.publish(name, c_name, 0);
    }
    E.define(board, "valA", "operand A, after forwarding");
    E.define(board, "valB", "operand B, after forwarding");
    E.load(board, "stat icode ifun valC pc");
}
