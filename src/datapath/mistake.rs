//! The headline of every message about how a file fits the hardware.

use super::Datapath;
use crate::isa::WordSize;

#[derive(Debug, thiserror::Error)]
pub(super) enum Mistake {
    #[error("this is a Y86 program, not an HCL design")]
    IsProgram,
    #[error("this is an HCL design, not a Y86 program")]
    IsDesign,
    #[error("this design is for the y86js simulator, whose processors hclsim does not have")]
    Y86js,
    #[error("this is a {0} design for {1}, and does not compile as another")]
    WrongOverride(Datapath, WordSize),
    #[error("this file defines nothing")]
    NoDefinitions,
    #[error("this design is for the book's first edition, whose processors hclsim does not have")]
    FirstEdition,
    #[error("this is a stand-alone circuit, not a processor")]
    NotProcessor,
    #[error("{datapath} needs {count} that this file does not have")]
    Missing { datapath: Datapath, count: String },
    #[error("there is no signal or constant `{0}`")]
    UnknownName(String),
    #[error("`{name}` belongs to {other}, but this is a {here} design")]
    OtherEdition {
        name: String,
        other: WordSize,
        here: WordSize,
    },
    #[error("`{name}` belongs to {other}, but this is a {here} design")]
    OtherDatapath {
        name: String,
        other: Datapath,
        here: Datapath,
    },
    #[error("the constant `{0}` has no value")]
    UnknownConstant(String),
    #[error("the simulator has no variable `{0}`")]
    UnknownVariable(String),
    #[error("hclsim has no hardware for the C function `{0}`")]
    UnknownFunction(String),
    #[error("`{0}` takes {1}")]
    Arguments(String, String),
    #[error("hclsim has no hardware for indexing a C array")]
    CIndex,
    #[error("`{0}` depends on itself within one cycle")]
    Loop(String),
    #[error("this design needs more than {0} nodes, which is the limit")]
    TooManyNodes(usize),
    #[error("the ALU has no function {0}, so it gives 0 for this one")]
    UndefinedFunction(i64),
    #[error("nothing reads `{0}`")]
    Unread(String),
    #[error("this definition hides the hardware's `{0}`; it does not drive it")]
    Hides(String),
    #[error(
        "the classic simulators compute `{reader}` before `{wire}`, \
         so they read last cycle's value here"
    )]
    LateRead { reader: String, wire: String },
    #[error("a register's name is a small letter and a capital, such as `fD`")]
    RegisterName,
    #[error("{what} must be a constant from {least} to {most}")]
    OutOfRange {
        what: &'static str,
        least: i64,
        most: u64,
    },
    #[error("`{0}` is declared twice")]
    DeclaredAgain(String),
    #[error("`{0}` is {1}, so it cannot be assigned")]
    Unassignable(String, &'static str),
    #[error("`{0}` is assigned, but never declared")]
    UndeclaredTarget(String),
    #[error("`{0}` is never assigned")]
    Unassigned(String),
    #[error("{0} needs {1} to be assigned")]
    PortNeeds(&'static str, String),
    #[error("an HCLRS design is for the bare datapath and Y86-64")]
    HclrsOverridden,
    #[error("in Y86, `{0}` starts as {1}")]
    FirstFlag(&'static str, u8),
    #[error("only PIPE can have caches, and this is a {0} design")]
    NoCaches(Datapath),
    #[error("nothing reads `{0}`, so this design does not wait for its cache")]
    CacheIgnored(&'static str),
    #[error("there is already a signal `{0}`")]
    NameTaken(String),
    #[error("`{0}` needs a definition of {1}")]
    Undriven(String, String),
}
