//! What a datapath tells the layers above it. They ask these ports, and never a signal's name.

use super::{CacheShape, CacheSide, SignalId, Stage};
use crate::netlist::{MemoryId, NodeId};

#[derive(Clone, Debug)]
pub struct Ports {
    pub status: SignalId,
    /// Set in the cycle that ends a run.
    pub stop: NodeId,
    pub fetch: FetchPorts,
    pub register_file: RegisterFilePorts,
    pub flags: FlagPorts,
    pub memory: MemoryPorts,
    pub caches: Vec<CachePorts>,
    /// Absent if the design decodes and computes for itself. Ask it for its signals, and never to
    /// tell one kind of design from another: each rule that differs has a name of its own.
    pub book: Option<BookPorts>,
    /// The writes of the cycle that ends a run happen too, as in HCLRS.
    pub keeps_last_writes: bool,
    /// Stalling a register and giving it a bubble at once ends the run. If not, the bubble wins.
    pub forbids_stall_with_bubble: bool,
    /// Why it cannot be told which instruction is where, if it cannot.
    pub unfollowed: Option<&'static str>,
    /// Absent if one instruction runs at a time.
    pub pipeline: Option<Pipeline>,
}

#[derive(Clone, Copy, Debug)]
pub struct FetchPorts {
    pub address: SignalId,
    /// The definition that chooses `address`, and how many cycles ahead it does so.
    pub chooser: SignalId,
    pub chooser_lead: u64,
    /// The two halves of the byte at `address`, and whether it could not be read.
    pub raw_icode: SignalId,
    pub raw_ifun: SignalId,
    pub error: SignalId,
    /// What the design makes of that byte.
    pub icode: SignalId,
    /// The design is given the ten bytes at `address`, and cuts out the fields itself.
    pub is_undivided: bool,
}

/// The units that the book's processors have beside their memories and registers.
#[derive(Clone, Copy, Debug)]
pub struct BookPorts {
    /// What the design makes of the fetched instruction.
    pub is_valid: SignalId,
    pub has_registers: SignalId,
    pub has_constant: SignalId,
    /// The instruction's constant, and the address after it.
    pub constant: SignalId,
    pub following: SignalId,
    /// The registers that decode chooses for the ALU's result and for a loaded word.
    pub result_target: SignalId,
    pub load_target: SignalId,
    pub alu: AluPorts,
    /// What the flags become at the clock edge if `sets_flags` is set.
    pub new_flags: SignalId,
    pub sets_flags: SignalId,
    pub jump: JumpPorts,
}

#[derive(Clone, Debug)]
pub struct RegisterFilePorts {
    pub id: MemoryId,
    /// The registers that the instruction in decode reads.
    pub source_a: SignalId,
    pub source_b: SignalId,
    /// The port for a loaded word wins over that for a result.
    pub result_write: WritePorts,
    pub load_write: WritePorts,
}

#[derive(Clone, Copy, Debug)]
pub struct WritePorts {
    pub register: SignalId,
    pub value: SignalId,
}

#[derive(Clone, Copy, Debug)]
pub struct AluPorts {
    pub a: SignalId,
    pub b: SignalId,
}

#[derive(Clone, Copy, Debug)]
pub struct FlagPorts {
    pub value: SignalId,
    /// A bare design may keep none that can be recognised, and then `value` is 0.
    pub are_known: bool,
    /// Whether they must equal the model's. If not, they show only in jumps and moves.
    pub are_judged: bool,
    /// Whether its conditions must heed overflow.
    pub has_overflow: bool,
}

/// Where a jump's condition is decided.
#[derive(Clone, Copy, Debug)]
pub struct JumpPorts {
    pub icode: SignalId,
    pub condition: SignalId,
    /// What carries the decision on towards the fetch address.
    pub reader: SignalId,
}

#[derive(Clone, Copy, Debug)]
pub struct MemoryPorts {
    pub id: MemoryId,
    pub address: SignalId,
    pub read: SignalId,
    pub write: SignalId,
    /// The word to store.
    pub data: SignalId,
    pub error: SignalId,
    /// While it is set, nothing is loaded or stored.
    pub busy: Option<SignalId>,
    /// Every address holds a byte, as in HCLRS. The netlist has only the first of them.
    pub is_unbounded: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct CachePorts {
    pub side: CacheSide,
    pub shape: CacheShape,
    pub busy: SignalId,
    pub address: NodeId,
    /// It is never busy unless this is set.
    pub is_wanted: NodeId,
    /// The field that counts down the cycles of a miss.
    pub timer: SignalId,
    /// Set when it looks for a block, and when it then finds none.
    pub looks_up: NodeId,
    pub misses: NodeId,
}

#[derive(Clone, Debug)]
pub struct Pipeline {
    /// From fetch to the stage that writes registers.
    pub stages: Vec<PipelineStage>,
    /// The indices of the stages that read registers, decide jumps and set flags, and access data.
    pub decode: usize,
    pub execute: usize,
    pub memory: usize,
    /// The address that fetch expects to be next.
    pub prediction: SignalId,
    /// The register that the instruction in execute will load.
    pub pending_load: SignalId,
    /// The status of the instruction in memory, after its access.
    pub access_status: SignalId,
    pub operands: Vec<OperandPort>,
}

/// A stage, and the register that holds its instruction.
#[derive(Clone, Copy, Debug)]
pub struct PipelineStage {
    pub stage: Stage,
    pub letter: char,
    /// An index into the circuit's banks.
    pub bank: usize,
    pub stall: SignalId,
    pub bubble: SignalId,
    /// These three describe the instruction that is in it.
    pub address: SignalId,
    pub icode: SignalId,
    pub status: SignalId,
}

/// A place where an instruction can get a register's value by forwarding.
#[derive(Clone, Copy, Debug)]
pub struct OperandPort {
    /// An index into the stages.
    pub stage: usize,
    pub register: SignalId,
    pub value: SignalId,
}

impl Ports {
    /// None if there is no pipeline.
    pub fn stages(&self) -> &[PipelineStage] {
        self.pipeline
            .as_ref()
            .map_or(&[], |pipeline| &pipeline.stages)
    }

    /// The definition that turns down a code that is no instruction.
    pub fn validity(&self) -> SignalId {
        self.book.map_or(self.status, |book| book.is_valid)
    }

    pub fn cache(&self, side: CacheSide) -> Option<&CachePorts> {
        self.caches.iter().find(|cache| cache.side == side)
    }

    /// The place in the pipeline where this work is done.
    pub fn index_of(&self, work: Stage) -> Option<usize> {
        self.stages().iter().position(|stage| stage.stage == work)
    }

    /// The address of the instruction that is completing.
    pub fn completing_address(&self) -> SignalId {
        self.stages()
            .last()
            .map_or(self.fetch.address, |stage| stage.address)
    }

    /// The code of the instruction that can write memory in this cycle.
    pub fn accessing_icode(&self) -> SignalId {
        let memory = self.pipeline.as_ref().map(|it| it.stages[it.memory]);
        memory.map_or(self.fetch.icode, |stage| stage.icode)
    }

    pub fn completing_icode(&self) -> SignalId {
        let last = self.stages().last();
        last.map_or(self.fetch.icode, |stage| stage.icode)
    }

    /// The cycles before the first instruction reaches the last stage.
    pub fn fill_cycles(&self) -> u64 {
        self.stages().len().saturating_sub(1) as u64
    }
}

impl RegisterFilePorts {
    /// Of two that write one register, the later wins.
    pub fn writes(&self) -> [WritePorts; 2] {
        [self.result_write, self.load_write]
    }
}

impl Pipeline {
    pub fn last(&self) -> &PipelineStage {
        &self.stages[self.stages.len() - 1]
    }
}
