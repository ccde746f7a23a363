//! The hand-coded hardware units, which the processors share.

pub mod alu;
pub mod cache;
pub mod memory;
pub mod pipe_register;
pub mod register_file;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    InstructionMemory,
    PcIncrement,
    RegisterFile,
    Alu,
    Condition,
    DataMemory,
    RunControl,
    InstructionCache,
    DataCache,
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
            Self::InstructionCache => "instruction cache",
            Self::DataCache => "data cache",
        }
    }
}
