use super::Op;
use crate::ids::typed_id;
use crate::source::Span;

typed_id!(NodeId => Node);
typed_id!(RegisterId => Register);
typed_id!(MemoryId => Memory);
typed_id!(BlockId => Block);

/// Operands are zero-extended, and the result is cut to `width` bits.
#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub op: Op,
    pub width: u32,
    pub origin: Origin,
}

/// Where a node came from: its block and, for logic that the user wrote, the text.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub block: BlockId,
    pub span: Option<Span>,
}

/// A box in a drawing of the circuit.
#[derive(Clone, Debug)]
pub struct Block {
    pub name: String,
    pub kind: BlockKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockKind {
    /// One of the user's definitions.
    Logic,
    /// Hardware that comes with the circuit.
    Unit,
    /// Clocked registers, with the gates that hold and clear them.
    Register,
    /// Counters added to measure a run, which are no part of the design.
    Probe,
}

/// At a clock edge it takes `initial` if `clear` is set, else keeps its value if `hold` is set,
/// else takes `input`, cut to its width.
#[derive(Clone, Debug)]
pub struct Register {
    pub name: String,
    pub output: NodeId,
    pub initial: u64,
    pub input: NodeId,
    pub hold: NodeId,
    pub clear: NodeId,
}

/// Reads are combinational and writes are clocked. An access that is not wholly inside
/// reads 0 and writes nothing.
#[derive(Clone, Debug)]
pub struct Memory {
    pub name: String,
    pub block: BlockId,
    pub layout: Layout,
    /// The number of addresses.
    pub size: u64,
    /// Of two ports that write one place, the later wins.
    pub writes: Vec<WritePort>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// Starts zeroed. An access covers as many bytes as it is wide, little-endian.
    Bytes,
    /// Each address holds one value.
    Words { width: u32, initial: u64 },
}

#[derive(Clone, Copy, Debug)]
pub struct WritePort {
    pub enable: NodeId,
    pub address: NodeId,
    pub data: NodeId,
    pub width: u32,
}

impl Memory {
    /// The addresses below this one can take an access of `width` bits.
    pub fn address_limit(&self, width: u32) -> u64 {
        match self.layout {
            Layout::Bytes => (self.size + 1).saturating_sub(u64::from(width / 8)),
            Layout::Words { .. } => self.size,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Netlist {
    pub nodes: Vec<Node>,
    /// The nodes whose operation is [`Op::Input`], by its index.
    pub inputs: Vec<NodeId>,
    pub registers: Vec<Register>,
    pub memories: Vec<Memory>,
    pub blocks: Vec<Block>,
    /// Every node, each after its operands.
    pub order: Vec<NodeId>,
}

impl Netlist {
    pub fn width(&self, node: NodeId) -> u32 {
        self.nodes[node].width
    }

    pub fn constant(&self, node: NodeId) -> Option<u64> {
        match self.nodes[node].op {
            Op::Const(value) => Some(value),
            _ => None,
        }
    }

    /// Which nodes can ever affect `roots` or a memory, through registers too.
    pub fn live(&self, roots: &[NodeId]) -> Vec<bool> {
        let ports = self.memories.iter().flat_map(|memory| &memory.writes);
        let mut pending: Vec<NodeId> = ports
            .flat_map(|port| [port.enable, port.address, port.data])
            .collect();
        pending.extend(roots);
        let mut live = vec![false; self.nodes.len()];
        while let Some(node) = pending.pop() {
            if live[node.index()] {
                continue;
            }
            live[node.index()] = true;
            match self.nodes[node].op {
                Op::Register(id) => {
                    let register = &self.registers[id];
                    pending.extend([register.input, register.hold, register.clear]);
                }
                op => pending.extend(op.operands()),
            }
        }
        live
    }
}
