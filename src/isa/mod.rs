//! The instruction set: its table, assembler, listings, disassembler and reference model.
//! The model judges designs, so nothing here evaluates a netlist.

mod advice;
mod assembler;
mod catalogue;
mod effect;
mod extension;
mod header;
mod listing;
mod machine;
mod model;
mod program;
mod statement;
mod table;

pub use catalogue::{Catalogue, Constant, Family};
pub use extension::{BUNDLED_EXTENSIONS, Extension};
pub use header::enumerations;
pub use machine::{
    DEFAULT_MEMORY, Difference, FRAME_POINTER, Flags, MAX_MEMORY, Machine, NO_REGISTER, STACK_POINTER,
    Status, WordSize, icode,
};
pub use model::{Fault, Model};
pub use program::{Line, Program, looks_like_program};
pub use table::{Behaviour, Decoded, Instruction, InstructionSet, Operand, Provenance};
