//! SEQ, and SEQ+, which computes the PC at the start of a cycle instead of at its end.

use super::ValueKind::{Address, AluFunction, Bool, Icode, Ifun, Register, Status, Word};
use super::board::{Board, Terminals};
use super::units::{ConditionCodes, Memory, RegisterFile, alu, purpose};
use super::{Stage, ValueKind};
use crate::isa::{self, NO_REGISTER, icode};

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

pub fn build(board: &mut Board, memory_size: usize, plus: bool) -> Terminals {
    let (memory, registers) = (Memory::new(board, memory_size), RegisterFile::new(board));
    board.stage = Stage::Execute;
    let flags = ConditionCodes::new(board);

    if plus {
        board.stage = Stage::PcUpdate;
        let bank = board.bank("previous");
        for (name, c_name, kind, _) in PREVIOUS {
            board.state(bank, name, c_name, kind, if kind == Icode { icode::NOP } else { 0 });
        }
        board.port("pc", Address, purpose::PC);
        board.publish_all(&["pc"]);
    } else {
        board.stage = Stage::Fetch;
        let bank = board.bank("PC");
        board.state(bank, "pc", "pc", Address, 0);
    }
    fetch(board, &memory);
    decode(board, &registers, &flags);
    execute(board, &flags);
    access_memory(board, &memory);
    registers.write(board, "dstE", "valE");
    registers.write(board, "dstM", "valM");
    if plus {
        PREVIOUS.iter().for_each(|&(name, _, _, input)| board.feed_by_name(name, input));
    } else {
        board.stage = Stage::PcUpdate;
        board.port("new_pc", Address, "the address of the next instruction");
        board.feed_by_name("pc", "new_pc");
    }

    board.unit("run control");
    let running = board.b.is(board.wire("Stat"), isa::Status::AOK.0);
    Terminals { memory: memory.id, register_file: registers.id, stop: board.b.not(running) }
}

fn fetch(board: &mut Board, memory: &Memory) {
    board.stage = Stage::Fetch;
    let pc = board.wire("pc");
    memory.fetch_opcode(board, pc, 1);
    board.port("icode", Icode, purpose::ICODE);
    board.publish("icode", "icode", icode::NOP);
    board.port("ifun", Ifun, purpose::IFUN);
    board.publish_all(&["ifun"]);
    board.port("instr_valid", Bool, purpose::VALID);
    board.publish_all(&["instr_valid"]);
    let need_registers = board.port("need_regids", Bool, purpose::REGIDS);
    memory.fetch_registers(board, pc, need_registers, ["rA", "rB"]);
    board.publish("rA", "ra", NONE);
    board.publish("rB", "rb", NONE);
    let need_constant = board.port("need_valC", Bool, purpose::VALC);
    memory.fetch_constant(board, pc, [need_registers, need_constant], ["valC", "valP"]);
    board.publish("valC", "valc", 0);
    board.publish("valP", "valp", 0);
}

fn decode(board: &mut Board, registers: &RegisterFile, flags: &ConditionCodes) {
    board.stage = Stage::Decode;
    for (source, purpose, value, c_value) in
        [("srcA", purpose::SRC_A, "valA", "vala"), ("srcB", purpose::SRC_B, "valB", "valb")]
    {
        board.port(source, Register, purpose);
        board.publish(source, source, NONE);
        registers.read(board, source, value);
        board.publish(value, c_value, 0);
    }
    // A conditional move needs its condition to choose a destination.
    board.stage = Stage::Execute;
    let holds = flags.test(board, "ifun", "Cnd");
    board.publish("Cnd", "cond", 0);
    let jumps = board.b.is(board.wire("icode"), icode::JUMP);
    let taken = board.b.and(holds, jumps);
    board.output("bcond", Bool, taken);

    board.stage = Stage::Decode;
    for (name, purpose, c_name) in [("dstE", purpose::DST_E, "destE"), ("dstM", purpose::DST_M, "destM")] {
        board.port(name, Register, purpose);
        board.publish(name, c_name, NONE);
    }
}

fn execute(board: &mut Board, flags: &ConditionCodes) {
    board.stage = Stage::Execute;
    board.port("aluA", Word, purpose::ALU_A);
    board.port("aluB", Word, purpose::ALU_B);
    board.port("alufun", AluFunction, purpose::ALU_FUNCTION);
    alu(board, "valE");
    board.publish("valE", "vale", 0);
    board.port("set_cc", Bool, purpose::SET_CC);
    flags.update(board);
    board.publish_all(&["bcond"]);
}

fn access_memory(board: &mut Board, memory: &Memory) {
    board.stage = Stage::Memory;
    board.port("mem_addr", Address, purpose::ADDRESS);
    board.publish_all(&["mem_addr"]);
    board.port("mem_data", Word, "the word that the data memory writes");
    board.publish_all(&["mem_data"]);
    board.port("mem_read", Bool, purpose::READ);
    memory.load(board, "valM");
    board.publish("valM", "valm", 0);
    board.port("mem_write", Bool, purpose::WRITE);
    memory.store(board);
    board.port("Stat", Status, purpose::STATUS);
}
