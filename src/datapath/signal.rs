//! The named wires of a circuit, and what is known about each.

use crate::hcl::{DeclarationId, DefinitionId, Type};
use crate::ids::typed_id;
use crate::isa::{Family, Radix, WordSize};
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
    pub role: Role,
    /// A wire of more than 64 bits is two signals. That of its low word has the other here.
    pub upper: Option<SignalId>,
}

/// What a signal is for, where its kind does not tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A register that an instruction reads.
    Source,
    /// A register that an instruction in the pipeline will write.
    Destination,
    /// Whether a jump's or a move's condition holds.
    Condition,
    /// It is there for the simulator's sake, and the book's designs do not read it.
    Bookkeeping,
    /// It is no part of the design, and only fills a port that the design leaves empty.
    Observer,
    Other,
}

impl Role {
    /// By the book's way of naming, which users follow in their own signals.
    pub(super) fn of_name(name: &str) -> Self {
        if name.contains("src") {
            Self::Source
        } else if name.contains("_dst") {
            Self::Destination
        } else if name.ends_with("Cnd") {
            Self::Condition
        } else if name.ends_with("_pc") || name == "bcond" {
            Self::Bookkeeping
        } else {
            Self::Other
        }
    }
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
    /// One of a pipeline whose registers do not have the book's letters.
    Own {
        position: u8,
        letter: char,
    },
    /// SEQ's last stage, and SEQ+'s first.
    PcUpdate,
    /// PIPE's stall and bubble logic, and all of a stand-alone circuit.
    Control,
}

impl Stage {
    pub fn name(self) -> &'static str {
        match self {
            Self::Fetch => "fetch",
            Self::Decode => "decode",
            Self::Execute => "execute",
            Self::Memory => "memory",
            Self::WriteBack => "write back",
            Self::Own { letter, .. } => {
                const LETTERS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
                LETTERS.matches(letter).next().unwrap_or("?")
            }
            Self::PcUpdate => "PC update",
            Self::Control => "control",
        }
    }

    /// Stages that follow each other have numbers that do.
    pub fn number(self) -> u16 {
        match self {
            Self::Fetch => 0,
            Self::Decode => 1,
            Self::Execute => 2,
            Self::Memory => 3,
            Self::WriteBack => 4,
            Self::Own { position, .. } => position.into(),
            Self::PcUpdate => 5,
            Self::Control => u8::MAX.into(),
        }
    }

    /// The stage that a name like `d_srcA` or `D_icode` belongs to by its first letter.
    pub(super) fn of_letter(letter: char) -> Option<Self> {
        match letter.to_ascii_uppercase() {
            'F' => Some(Self::Fetch),
            'D' => Some(Self::Decode),
            'E' => Some(Self::Execute),
            'M' => Some(Self::Memory),
            'W' => Some(Self::WriteBack),
            _ => None,
        }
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
    pub(super) fn of_type(ty: Type) -> Self {
        if ty == Type::Bool {
            Self::Bool
        } else {
            Self::Word
        }
    }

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

/// One radix for values that are read together. An address among them makes it hex.
pub fn radix_for(word: WordSize, values: impl IntoIterator<Item = (ValueKind, u64)>) -> Radix {
    let mut words = Vec::new();
    for (kind, value) in values {
        match kind {
            ValueKind::Address => return Radix::Hex,
            ValueKind::Word => words.push(value),
            _ => {}
        }
    }
    Radix::suiting(word, words)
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
