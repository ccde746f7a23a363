//! The named wires of a circuit, and what is known about each.

use crate::hcl::{DeclarationId, DefinitionId};
use crate::ids::typed_id;
use crate::isa::Family;
use crate::netlist::{BlockId, NodeId, RegisterId};

typed_id!(SignalId => Signal);

#[derive(Clone, Debug)]
pub struct Signal {
    pub name: String,
    /// No two signals share a node.
    pub node: NodeId,
    pub stage: Stage,
    pub kind: ValueKind,
    pub driver: Driver,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Driver {
    Logic(Logic),
    /// An output of the hardware unit that is the block of the signal's node.
    Unit,
    /// The output of a field of one of the circuit's banks.
    Register {
        bank: usize,
        field: usize,
    },
    /// A register's input that is another signal, unchanged.
    Passed(SignalId),
    /// An input of a stand-alone circuit.
    Input,
}

/// A piece of the user's file that computes a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Logic {
    Definition(DefinitionId),
    /// A name bound to a C expression that is more than a wire or a constant.
    Declaration(DeclarationId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Stage {
    Fetch,
    Decode,
    Execute,
    Memory,
    WriteBack,
    /// SEQ's last stage, and SEQ+'s first.
    PcUpdate,
    /// PIPE's stall and bubble logic, and all of a stand-alone circuit.
    Control,
}

impl Stage {
    pub fn name(self) -> &'static str {
        ["fetch", "decode", "execute", "memory", "write back", "PC update", "control"][self as usize]
    }

    /// The stage that a name like `d_srcA` or `D_icode` belongs to by its first letter.
    pub(super) fn of_letter(letter: char) -> Option<Self> {
        let stages = [Self::Fetch, Self::Decode, Self::Execute, Self::Memory, Self::WriteBack];
        "FDEMW".find(letter.to_ascii_uppercase()).map(|at| stages[at])
    }
}

/// What a signal's number means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ValueKind {
    Bool,
    Word,
    Address,
    Icode,
    Ifun,
    Register,
    Status,
    AluFunction,
    Flags,
}

impl ValueKind {
    pub fn of_family(family: Family) -> Self {
        match family {
            Family::Icode => Self::Icode,
            Family::Register => Self::Register,
            Family::AluFunction => Self::AluFunction,
            Family::Ifun => Self::Ifun,
            Family::Status => Self::Status,
            Family::Other => Self::Word,
        }
    }
}

/// Clocked registers that load together: a pipeline register, the PC, the flags, or a user's own.
#[derive(Clone, Debug)]
pub struct Bank {
    pub name: String,
    pub block: BlockId,
    pub fields: Vec<BankField>,
    pub stall: Option<SignalId>,
    /// It wins over `stall`.
    pub bubble: Option<SignalId>,
    /// The bank loads only when this is set.
    pub enable: Option<SignalId>,
}

#[derive(Clone, Copy, Debug)]
pub struct BankField {
    pub register: RegisterId,
    pub input: SignalId,
    pub output: SignalId,
}
