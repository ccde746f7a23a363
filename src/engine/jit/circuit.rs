//! A simplified netlist, rewritten so that all that the generated code computes is a node.

use crate::engine::state::Contents;
use crate::engine::tabulate::{Table, tabulate};
use crate::netlist::{
    BinaryOp, BlockKind, Builder, Layout, MemoryId, Netlist, NodeId, Op, RegisterId, bits_needed,
};

/// A register that can change, and the node with its value after the clock edge.
#[derive(Clone, Copy)]
pub struct Latch {
    pub register: RegisterId,
    pub output: NodeId,
    pub next: NodeId,
}

pub struct Circuit {
    pub netlist: Netlist,
    pub latches: Vec<Latch>,
    /// What is in the memories that were added here. They follow those of the state.
    pub private: Vec<Contents>,
}

impl Circuit {
    pub fn new(simplified: &Netlist) -> Self {
        let mut b = Builder::extending(simplified.clone(), "clock", BlockKind::Probe);
        let mut latches = Vec::new();
        for (index, register) in simplified.registers.iter().enumerate() {
            if !simplified.stands_still(register) {
                let input = b.wire(register.input, b.width(register.output));
                let kept = b.mux(register.hold, register.output, input);
                let next = b.mux_constant(register.clear, register.initial, kept);
                latches.push(Latch { register: RegisterId::new(index), output: register.output, next });
            }
        }
        Self { netlist: finish(b), latches, private: Vec::new() }
    }

    /// Turns sets into bit tests and small decoders into tables. That hides from partial
    /// evaluation what each input decides, so it is for code in which none is known.
    pub fn with_tables(mut self, stop: NodeId) -> Self {
        /// Fewer operations than this are as quick as a table.
        const WORTH_A_TABLE: u32 = 3;
        let tables = tabulate(&self.netlist);
        let (mut needed, order) = (vec![false; tables.len()], self.netlist.order.clone());
        let ports = self.netlist.memories.iter().flat_map(|memory| &memory.writes);
        let roots = ports.flat_map(|port| [port.enable, port.address, port.data]).chain([stop]);
        roots.chain(self.latches.iter().map(|latch| latch.next)).for_each(|root| needed[root.index()] = true);
        let mut b = Builder::extending(self.netlist, "tables", BlockKind::Probe);
        for &id in order.iter().rev() {
            if !needed[id.index()] {
                continue;
            }
            match tables[id.index()].as_ref().filter(|table| table.operations >= WORTH_A_TABLE) {
                Some(table) => {
                    table.inputs.iter().for_each(|input| needed[input.index()] = true);
                    let width = b.width(id);
                    let entry = look_up(&mut b, table, width, &mut self.private);
                    b.connect(id, entry);
                }
                None => {
                    b.netlist().nodes[id].op.operands().for_each(|operand| needed[operand.index()] = true)
                }
            }
        }
        Self { netlist: finish(b), ..self }
    }

    /// Adds a private memory of marks, one for each byte of `memory`. Returns its place among the
    /// private ones and, for each write port, a node that is set when the port writes a marked byte.
    pub fn add_marks(&mut self, memory: MemoryId) -> (usize, Vec<NodeId>) {
        let guarded = self.netlist.memories[memory].clone();
        let mut b = Builder::extending(std::mem::take(&mut self.netlist), "marks", BlockKind::Probe);
        let marks = b.memory("marks", Layout::Bytes, guarded.size);
        self.private.push(Contents::initial(&b.netlist().memories[marks]));
        let alarms = guarded.writes.iter().map(|port| {
            let covered = b.read(marks, port.address, port.width);
            let is_marked = b.nonzero(covered);
            b.and(port.enable, is_marked)
        });
        let alarms = alarms.collect();
        self.netlist = finish(b);
        (self.private.len() - 1, alarms)
    }
}

fn finish(b: Builder) -> Netlist {
    b.finish().expect("the new nodes read only what their readers read before")
}

/// A table that fits in a word is a constant to shift, and any other is a private memory.
fn look_up(b: &mut Builder, table: &Table, width: u32, private: &mut Vec<Contents>) -> NodeId {
    let index = table.inputs.iter().copied().reduce(|low, high| b.concat(high, low));
    let index = index.expect("a table has an input");
    let bits = table.entries.iter().map(|&entry| bits_needed(entry)).fold(1, u32::max);
    let (stride, size) = (bits.next_power_of_two(), table.entries.len() as u64);
    if size * u64::from(stride) <= 64 {
        let packed = table.entries.iter().rev().fold(0, |high, entry| high << stride | entry);
        let (packed, scale) = (b.constant(packed), b.constant(stride.ilog2().into()));
        let by = if stride == 1 { index } else { b.binary(BinaryOp::Shl, index, scale, 6) };
        return b.node(Op::Binary(BinaryOp::Shr, packed, by), bits);
    }
    let memory = b.memory("table", Layout::Words { width, initial: 0 }, size);
    let mut contents = Contents::initial(&b.netlist().memories[memory]);
    (0..).zip(&table.entries).for_each(|(at, &entry)| contents.store(at, 64, entry));
    private.push(contents);
    b.read(memory, index, width)
}
