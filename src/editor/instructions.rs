//! What each instruction and directive does, in words.

use crate::isa::{Behaviour, Instruction, InstructionSet, Operand, alu};

pub const DIRECTIVES: [(&str, &str); 6] = [
    (".pos", "goes on at this address"),
    (".align", "goes on at the next multiple of this number"),
    (".byte", "1 byte of data"),
    (".word", "2 bytes of data"),
    (".long", "4 bytes of data"),
    (".quad", "8 bytes of data"),
];

/// `rmmovq rA, D(rB)`, between backticks.
pub fn usage(instruction: &Instruction) -> String {
    let name = |operand: &Operand| match operand {
        Operand::RegA => "rA",
        Operand::RegB => "rB",
        Operand::Value => "V",
        Operand::Address => "D(rB)",
        Operand::Dest => "Dest",
    };
    let operands = Vec::from_iter(instruction.operands.iter().map(name)).join(", ");
    let whole = format!("{} {operands}", instruction.mnemonic);
    format!("`{}`", whole.trim_end())
}

pub fn describe(isa: &InstructionSet, instruction: &Instruction) -> String {
    let size = isa.word.bytes();
    let function = (isa.functions).meaning(instruction.behaviour, instruction.ifun());
    match instruction.behaviour {
        Behaviour::Halt => "Stops the processor.".to_owned(),
        Behaviour::Nop => "Does nothing.".to_owned(),
        Behaviour::Move => format!("Copies rA to rB{}.", condition(function)),
        Behaviour::MoveImmediate => "Sets rB to V.".to_owned(),
        Behaviour::Store => "Stores rA at the address D + rB.".to_owned(),
        Behaviour::Load => "Loads rA from the address D + rB.".to_owned(),
        Behaviour::Operate => format!("Sets rB to {}, and sets the flags.", operation(function)),
        Behaviour::AddImmediate => "Sets rB to rB + V, and sets the flags.".to_owned(),
        Behaviour::Jump => format!("Jumps to Dest{}.", condition(function)),
        Behaviour::Call => "Pushes the next instruction's address, and jumps to Dest.".to_owned(),
        Behaviour::Return => "Pops an address, and jumps to it.".to_owned(),
        Behaviour::Push => format!("Lowers the stack pointer by {size}, and stores rA there."),
        Behaviour::Pop => {
            format!("Loads rA from the stack pointer's address, and raises it by {size}.")
        }
        Behaviour::Described => {
            let effect = instruction
                .effect
                .as_ref()
                .map_or("", |effect| &effect.text);
            format!(
                "Does `{}`.",
                Vec::from_iter(effect.trim().lines()).join("; ")
            )
        }
    }
}

/// By the book's code for it.
fn condition(code: u8) -> &'static str {
    match code {
        1 => " if the last result was less than or equal to 0: `(SF ^ OF) | ZF`",
        2 => " if the last result was less than 0: `SF ^ OF`",
        3 => " if the last result was 0: `ZF`",
        4 => " if the last result was not 0: `!ZF`",
        5 => " if the last result was greater than or equal to 0: `!(SF ^ OF)`",
        6 => " if the last result was greater than 0: `!(SF ^ OF) & !ZF`",
        _ => "",
    }
}

fn operation(function: u8) -> &'static str {
    match function {
        alu::ADD => "rB + rA",
        alu::SUB => "rB - rA",
        alu::AND => "rB & rA",
        alu::XOR => "rB ^ rA",
        _ => "the course's function of rB and rA",
    }
}
