//! The instruction set: its table, assembler, listings, disassembler and reference model.
//! The model judges designs, so nothing here evaluates a netlist.

mod advice;
pub mod alu;
mod assembler;
mod book;
mod bundled;
mod catalogue;
mod constant;
mod contradiction;
mod edition;
pub mod effect;
mod extension;
mod functions;
mod header;
mod instruction;
mod labels;
mod listing;
mod machine;
mod mistake;
mod model;
mod needs;
mod numbering;
mod operands;
mod program;
mod radix;
mod rehearsal;
mod statement;
mod table;
mod unknown_mnemonics;

pub use alu::{AluFunction, AluOperand};
#[cfg(test)]
pub use bundled::BUNDLED_EXTENSIONS;
pub use bundled::{BundledExtension, meanings};
pub use catalogue::Catalogue;
pub use constant::{Constant, Family};
pub use functions::Functions;
pub use header::{Header, enumerations};
pub use instruction::{Behaviour, Instruction, Operand, Provenance};
pub use labels::Labels;
pub use machine::{
    DEFAULT_MEMORY, Difference, FRAME_POINTER, Flags, MAX_MEMORY, MIN_MEMORY, Machine, NO_REGISTER,
    STACK_POINTER, Status, WordSize,
};
pub use model::{Condition, Fault, Model, Workings};
pub use needs::Needs;
pub use program::{Line, Program};
pub use radix::Radix;
pub use rehearsal::{doubts_about_run, return_to_start};
pub use statement::{Statement, TokenClass, without_comment};
pub use table::{Decoded, InstructionSet};
