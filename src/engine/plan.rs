//! The flat schedule of a simplified netlist: every value has a slot, and every step names its slots.

use std::ops::Range;

use indexmap::IndexMap;

use super::Watch;
use super::tabulate::{Table, tabulate};
use crate::netlist::{BinaryOp, Netlist, NodeId, Op, Simplified, mask};

pub type Slot = u32;

#[derive(Clone, Copy)]
pub struct Step {
    pub out: Slot,
    pub action: Action,
}

/// The common operations have variants of their own, which need no mask or second dispatch.
#[derive(Clone, Copy)]
pub enum Action {
    And(Slot, Slot),
    Or(Slot, Slot),
    Xor(Slot, Slot),
    Eq(Slot, Slot),
    Lt(Slot, Slot),
    Add(Slot, Slot, u64),
    Sub(Slot, Slot, u64),
    Binary(BinaryOp, Slot, Slot, u64),
    Not(Slot, u64),
    Slice { of: Slot, from: u32, mask: u64 },
    Mux { select: Slot, high: Slot, low: Slot },
    MuxEq { a: Slot, b: Slot, high: Slot, low: Slot },
    Lookup { table: u32, index: Slot },
    Lookup2 { table: u32, low: Slot, high: Slot, shift: u32 },
    Read { memory: u32, address: Slot, limit: u64, width: u32 },
}

/// Registers that hold and clear together.
pub struct Bank {
    pub hold: Slot,
    pub clear: Slot,
    pub fields: Range<usize>,
}

pub struct Field {
    /// The register's id, which is also the slot of its output.
    pub register: u32,
    pub input: Slot,
    pub mask: u64,
    pub initial: u64,
}

pub struct Write {
    pub memory: u32,
    pub enable: Slot,
    pub address: Slot,
    pub data: Slot,
    pub limit: u64,
    pub width: u32,
}

/// The first slots are the registers, and the next are the inputs.
pub struct Plan {
    /// The slots before the first cycle: constants in place, the rest zero.
    pub slots: Vec<u64>,
    pub steps: Vec<Step>,
    pub tables: Vec<u64>,
    pub banks: Vec<Bank>,
    pub fields: Vec<Field>,
    pub writes: Vec<Write>,
    pub stop: Slot,
    /// The slot of each watched node of the original netlist.
    pub watched: Vec<Option<Slot>>,
}

impl Plan {
    pub fn new(simplified: &Simplified, watch: &Watch) -> Self {
        let netlist = &simplified.netlist;
        let kept = |root: NodeId| simplified.node(root).expect("simplifying keeps its roots");
        let mut planner = Planner::new(netlist);

        let mut watched = vec![None; watch.roots().max().map_or(0, |last| last.index() + 1)];
        for root in watch.roots() {
            watched[root.index()] = Some(planner.slot(kept(root)));
        }
        let stop = planner.slot(kept(watch.stop));
        let (banks, fields) = planner.banks();
        let writes = planner.writes();
        let steps = planner.steps();
        Self { slots: planner.slots, steps, tables: planner.entries, banks, fields, writes, stop, watched }
    }
}

/// Works backwards from what is needed: a node gets a slot, and so a step, once something reads it.
struct Planner<'a> {
    netlist: &'a Netlist,
    slot_of: Vec<Option<Slot>>,
    slots: Vec<u64>,
    entries: Vec<u64>,
}

impl<'a> Planner<'a> {
    fn new(netlist: &'a Netlist) -> Self {
        let slot_of = vec![None; netlist.nodes.len()];
        let mut planner = Self { netlist, slot_of, slots: Vec::new(), entries: Vec::new() };
        for node in netlist.registers.iter().map(|register| register.output).chain(netlist.inputs.clone()) {
            planner.slot(node);
        }
        planner
    }

    fn slot(&mut self, node: NodeId) -> Slot {
        *self.slot_of[node.index()].get_or_insert_with(|| {
            self.slots.push(self.netlist.constant(node).unwrap_or(0));
            self.slots.len() as Slot - 1
        })
    }

    fn banks(&mut self) -> (Vec<Bank>, Vec<Field>) {
        let netlist = self.netlist;
        let mut groups: IndexMap<(Slot, Slot), Vec<Field>> = IndexMap::new();
        for (id, register) in (0..).zip(&netlist.registers) {
            if !netlist.stands_still(register) {
                let (input, mask) = (self.slot(register.input), mask(netlist.width(register.output)));
                let field = Field { register: id, input, mask, initial: register.initial };
                groups.entry((self.slot(register.hold), self.slot(register.clear))).or_default().push(field);
            }
        }
        let (mut banks, mut fields) = (Vec::new(), Vec::new());
        for ((hold, clear), group) in groups {
            banks.push(Bank { hold, clear, fields: fields.len()..fields.len() + group.len() });
            fields.extend(group);
        }
        (banks, fields)
    }

    fn writes(&mut self) -> Vec<Write> {
        let mut writes = Vec::new();
        for (id, memory) in (0..).zip(&self.netlist.memories) {
            writes.extend(memory.writes.iter().map(|port| Write {
                memory: id,
                enable: self.slot(port.enable),
                address: self.slot(port.address),
                data: self.slot(port.data),
                limit: memory.address_limit(port.width),
                width: port.width,
            }));
        }
        writes
    }

    fn steps(&mut self) -> Vec<Step> {
        let netlist = self.netlist;
        let tables = tabulate(netlist);
        let mut depths = vec![0u32; netlist.nodes.len()];
        for &id in &netlist.order {
            let deepest = netlist.nodes[id].op.operands().map(|operand| depths[operand.index()] + 1).max();
            depths[id.index()] = deepest.unwrap_or(0);
        }
        let mut steps = Vec::new();
        for &id in netlist.order.iter().rev() {
            let Some(out) = self.slot_of[id.index()] else { continue };
            let action = match &tables[id.index()] {
                Some(table) if table.operations > 1 => Some(self.lookup(table)),
                _ => self.action(id),
            };
            steps.extend(action.map(|action| (depths[id.index()], Step { out, action })));
        }
        // Neighbours of equal depth are independent, so the host can overlap them.
        steps.sort_by_key(|&(depth, _)| depth);
        steps.into_iter().map(|(_, step)| step).collect()
    }

    fn lookup(&mut self, found: &Table) -> Action {
        let table = self.entries.len() as u32;
        self.entries.extend(&found.entries);
        let (low, shift) = (self.slot(found.inputs[0]), self.netlist.width(found.inputs[0]));
        match found.inputs.get(1) {
            Some(&high) => Action::Lookup2 { table, low, high: self.slot(high), shift },
            None => Action::Lookup { table, index: low },
        }
    }

    fn action(&mut self, id: NodeId) -> Option<Action> {
        let netlist = self.netlist;
        let node = netlist.nodes[id];
        let (width, mask) = (node.width, mask(node.width));
        let fits = node.op.natural_width(|operand| netlist.width(operand)) <= width;
        Some(match node.op {
            Op::Const(_) | Op::Input(_) | Op::Register(_) => return None,
            Op::Wire(of) => Action::Slice { of: self.slot(of), from: 0, mask },
            Op::Slice { of, from } => Action::Slice { of: self.slot(of), from, mask },
            Op::Not(a) => Action::Not(self.slot(a), mask),
            Op::Binary(op, a, b) => match (op, self.slot(a), self.slot(b)) {
                (BinaryOp::And, a, b) if fits => Action::And(a, b),
                (BinaryOp::Or, a, b) if fits => Action::Or(a, b),
                (BinaryOp::Xor, a, b) if fits => Action::Xor(a, b),
                (BinaryOp::Eq, a, b) => Action::Eq(a, b),
                (BinaryOp::Lt, a, b) => Action::Lt(a, b),
                (BinaryOp::Add, a, b) => Action::Add(a, b, mask),
                (BinaryOp::Sub, a, b) => Action::Sub(a, b, mask),
                (op, a, b) => Action::Binary(op, a, b, mask),
            },
            Op::Mux { select, high, low } => {
                match (netlist.nodes[select].op, self.slot(high), self.slot(low)) {
                    (Op::Binary(BinaryOp::Eq, a, b), high, low) => {
                        Action::MuxEq { a: self.slot(a), b: self.slot(b), high, low }
                    }
                    (_, high, low) => Action::Mux { select: self.slot(select), high, low },
                }
            }
            Op::Read { memory, address } => Action::Read {
                memory: memory.index() as u32,
                address: self.slot(address),
                limit: netlist.memories[memory].address_limit(width),
                width,
            },
        })
    }
}
