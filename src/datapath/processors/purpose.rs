//! What the definitions that the datapaths ask for are needed for.

pub const PC: &str = "the address to fetch from";
pub const PREDICTION: &str = "the predicted address of the next instruction";
pub const ICODE: &str = "the code of the fetched instruction";
pub const IFUN: &str = "the function code of the fetched instruction";
pub const VALID: &str = "whether the fetched code is an instruction";
pub const REGIDS: &str = "whether fetch reads a register byte";
pub const VALC: &str = "whether fetch reads a constant";
pub const SRC_A: &str = "the register that port A reads";
pub const SRC_B: &str = "the register that port B reads";
pub const DST_E: &str = "the register that gets the ALU's result";
pub const DST_M: &str = "the register that gets the word from memory";
pub const FINAL_DST_E: &str = "the ALU result's register, once the condition is known";
pub const PORT_E: &str = "the register that port E writes";
pub const PORT_M: &str = "the register that port M writes";
pub const VAL_E: &str = "the word that port E writes";
pub const VAL_M: &str = "the word that port M writes";
pub const PASSED_OPERAND: &str = "the operand that goes on to the memory stage";
pub const ALU_A: &str = "the ALU's input A";
pub const ALU_B: &str = "the ALU's input B";
pub const ALU_FUNCTION: &str = "the ALU's operation";
pub const SET_CC: &str = "whether the condition codes change";
pub const ADDRESS: &str = "the data memory's address";
pub const DATA: &str = "the word that the data memory writes";
pub const READ: &str = "whether the data memory reads";
pub const WRITE: &str = "whether the data memory writes";
pub const STATUS: &str = "the processor's status, which ends the run";
