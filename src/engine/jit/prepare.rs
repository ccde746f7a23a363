//! Rewrites a simplified netlist so that all that the generated code computes is a node.

use crate::engine::state::Contents;
use crate::engine::tabulate::{TruthTable, tabulate};
use crate::netlist::{
    BinaryOp, BlockKind, Builder, Layout, MemoryId, Netlist, NodeId, Op, RegisterId, bits_needed,
};

/// A register that can change, and the node with its value after the clock edge.
#[derive(Clone, Copy)]
pub struct RegisterUpdate {
    pub register: RegisterId,
    pub output: NodeId,
    pub next: NodeId,
}

pub struct PreparedNetlist {
    pub netlist: Netlist,
    pub updates: Vec<RegisterUpdate>,
    /// What is in the memories that were added here. They follow those of the state.
    pub private_memories: Vec<Contents>,
}

/// A private memory with a flag for each byte of another.
pub struct ShadowMemory {
    /// Among the private memories.
    pub index: usize,
    /// For each write port of the other, a node that is set when it writes a flagged byte.
    pub write_hits: Vec<NodeId>,
}

impl PreparedNetlist {
    pub fn new(simplified: &Netlist) -> Self {
        let mut builder = Builder::extending(simplified.clone(), "clock", BlockKind::Probe);
        let mut updates = Vec::new();
        for (index, register) in simplified.registers.iter().enumerate() {
            if simplified.stands_still(register) {
                continue;
            }
            let input = builder.wire(register.input, builder.width(register.output));
            let unless_cleared = builder.mux(register.hold, register.output, input);
            let next = builder.mux_constant(register.clear, register.initial, unless_cleared);
            updates.push(RegisterUpdate {
                register: RegisterId::new(index),
                output: register.output,
                next,
            });
        }
        Self {
            netlist: finish(builder),
            updates,
            private_memories: Vec::new(),
        }
    }

    /// Turns sets into bit tests and small decoders into tables. That hides from partial
    /// evaluation what each input decides, so it is for code in which none is known.
    pub fn with_tables(mut self, stop: NodeId) -> Self {
        /// Fewer operations than this are as quick as a table.
        const WORTH_A_TABLE: u32 = 3;
        let tables = tabulate(&self.netlist);
        let order = self.netlist.order.clone();
        let mut is_needed = vec![false; tables.len()];
        for root in self.roots(stop) {
            is_needed[root.index()] = true;
        }
        let mut builder = Builder::extending(self.netlist, "tables", BlockKind::Probe);
        for &node in order.iter().rev() {
            if !is_needed[node.index()] {
                continue;
            }
            let operands = match &tables[node.index()] {
                Some(table) if table.operations >= WORTH_A_TABLE => {
                    let width = builder.width(node);
                    let entry = look_up(&mut builder, table, width, &mut self.private_memories);
                    builder.connect(node, entry);
                    table.inputs.clone()
                }
                _ => builder.netlist().nodes[node].op.operands().collect(),
            };
            for operand in operands {
                is_needed[operand.index()] = true;
            }
        }
        Self {
            netlist: finish(builder),
            ..self
        }
    }

    /// The nodes that a cycle must compute.
    fn roots(&self, stop: NodeId) -> Vec<NodeId> {
        let mut roots = vec![stop];
        for port in self
            .netlist
            .memories
            .iter()
            .flat_map(|memory| &memory.writes)
        {
            roots.extend([port.enable, port.address, port.data]);
        }
        roots.extend(self.updates.iter().map(|update| update.next));
        roots
    }

    pub fn add_shadow(&mut self, memory: MemoryId) -> ShadowMemory {
        let original = self.netlist.memories[memory].clone();
        let netlist = std::mem::take(&mut self.netlist);
        let mut builder = Builder::extending(netlist, "shadow", BlockKind::Probe);
        let shadow = builder.memory("shadow", Layout::Bytes, original.size);
        let index = self.private_memories.len();
        self.private_memories
            .push(Contents::initial(&builder.netlist().memories[shadow]));
        let mut write_hits = Vec::new();
        for port in &original.writes {
            let flags = builder.read(shadow, port.address, port.width);
            let is_flagged = builder.nonzero(flags);
            write_hits.push(builder.and(port.enable, is_flagged));
        }
        self.netlist = finish(builder);
        ShadowMemory { index, write_hits }
    }
}

fn finish(builder: Builder) -> Netlist {
    builder
        .finish()
        .expect("the new nodes read only what their readers read before")
}

/// A table that fits in a word is a constant to shift, and any other is a private memory.
fn look_up(
    builder: &mut Builder,
    table: &TruthTable,
    width: u32,
    private: &mut Vec<Contents>,
) -> NodeId {
    let index = match table.inputs[..] {
        [low, high] => builder.concat(high, low),
        _ => table.inputs[0],
    };
    let entry_bits = table
        .entries
        .iter()
        .map(|&entry| bits_needed(entry))
        .fold(1, u32::max);
    let stride = entry_bits.next_power_of_two();
    let size = table.entries.len() as u64;
    if size * u64::from(stride) <= 64 {
        let packed = table
            .entries
            .iter()
            .rev()
            .fold(0, |high, entry| high << stride | entry);
        let packed = builder.constant(packed);
        let scale = builder.constant(stride.ilog2().into());
        let position = if stride == 1 {
            index
        } else {
            builder.binary(BinaryOp::Shl, index, scale, 6)
        };
        return builder.node(Op::Binary(BinaryOp::Shr, packed, position), entry_bits);
    }
    let memory = builder.memory("table", Layout::Words { width, initial: 0 }, size);
    let mut contents = Contents::initial(&builder.netlist().memories[memory]);
    for (address, &entry) in (0..).zip(&table.entries) {
        contents.store(address, 64, entry);
    }
    private.push(contents);
    builder.read(memory, index, width)
}
