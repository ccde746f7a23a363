//! Makes a [`Schedule`], working backwards from what is needed: a node gets a slot, and so a step,
//! once something reads it.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::Watch;
use super::rounds::{self, Task, TaskKind};
use super::schedule::{
    Action, Computation, MatchArm, Pick, PickSlots, RegisterGroup, Schedule, ScheduledWrite, Slot,
};
use super::tabulate::{TruthTable, tabulate};
use crate::netlist::{BinaryOp, Netlist, NodeId, Op, Register, Simplified, mask};

/// An arm can turn out to need a step of its own as well. Without a limit, a chain in which every
/// arm does would be repeated once for each.
const MOST_ARMS_IN_A_MATCH: usize = 16;

impl Schedule {
    pub fn new(simplified: &Simplified, watch: &Watch) -> Self {
        let netlist = &simplified.netlist;
        let mut scheduler = Scheduler {
            netlist,
            tables: &tabulate(netlist),
            slot_of: vec![None; netlist.nodes.len()],
            constants: FxHashMap::default(),
            reads: Vec::new(),
            input_cuts: Vec::new(),
            schedule: Self::default(),
        };
        scheduler.add_registers();
        scheduler.add_watched(simplified, watch);
        scheduler.add_writes();
        let tasks = scheduler.tasks();
        let mut schedule = scheduler.schedule;
        schedule.rounds = rounds::arrange(tasks, schedule.slots.len());
        schedule
    }
}

struct Scheduler<'a> {
    netlist: &'a Netlist,
    tables: &'a [Option<TruthTable>],
    slot_of: Vec<Option<Slot>>,
    constants: FxHashMap<u64, Slot>,
    /// The slots that the task being made has asked for.
    reads: Vec<Slot>,
    /// The tasks that cut inputs to their registers' widths.
    input_cuts: Vec<Task>,
    schedule: Schedule,
}

/// A multiplexer that gives `high` if two nodes are equal.
struct EqualityMux {
    compared: [NodeId; 2],
    high: NodeId,
    low: NodeId,
}

impl Scheduler<'_> {
    fn new_slots(&mut self, values: impl IntoIterator<Item = u64>) -> Slot {
        let first = self.schedule.slots.len() as Slot;
        self.schedule.slots.extend(values);
        first
    }

    fn constant(&mut self, value: u64) -> Slot {
        if let Some(&slot) = self.constants.get(&value) {
            return slot;
        }
        let slot = self.new_slots([value]);
        self.constants.insert(value, slot);
        slot
    }

    fn slot(&mut self, node: NodeId) -> Slot {
        let slot = match (self.slot_of[node.index()], self.netlist.constant(node)) {
            (Some(slot), _) => slot,
            (None, Some(value)) => self.constant(value),
            (None, None) => self.new_slots([0]),
        };
        self.slot_of[node.index()] = Some(slot);
        self.reads.push(slot);
        slot
    }

    /// Gives out the first slots.
    fn add_registers(&mut self) {
        let netlist = self.netlist;
        let mut by_controls: IndexMap<(NodeId, NodeId), Vec<usize>> = IndexMap::new();
        let mut unchanging = Vec::new();
        for (id, register) in netlist.registers.iter().enumerate() {
            if netlist.stands_still(register) {
                unchanging.push(id);
            } else {
                by_controls
                    .entry((register.hold, register.clear))
                    .or_default()
                    .push(id);
            }
        }
        for &id in by_controls.values().flatten().chain(&unchanging) {
            self.slot(netlist.registers[id].output);
            self.schedule.registers.push(id);
        }
        for &input in &netlist.inputs {
            self.slot(input);
        }

        for ((hold, clear), ids) in by_controls {
            let first = self.schedule.sources.len();
            let group = RegisterGroup {
                hold: self.slot(hold),
                clear: self.slot(clear),
                registers: first..first + ids.len(),
            };
            self.schedule.register_groups.push(group);
            for id in ids {
                let source = self.source_of(&netlist.registers[id]);
                self.schedule.sources.push(source);
                self.schedule.initial.push(netlist.registers[id].initial);
            }
        }
    }

    /// The slot that a register loads.
    fn source_of(&mut self, register: &Register) -> Slot {
        let input = self.slot(register.input);
        let width = self.netlist.width(register.output);
        if self.netlist.width(register.input) <= width {
            return input;
        }
        let out = self.new_slots([0]);
        let action = Action::Slice {
            of: input,
            from: 0,
            mask: mask(width),
        };
        let kind = TaskKind::Computation(Computation { out, action });
        self.input_cuts.push(Task {
            kind,
            reads: vec![input],
        });
        out
    }

    fn add_watched(&mut self, simplified: &Simplified, watch: &Watch) {
        let roots = watch.roots();
        let length = roots.iter().max().map_or(0, |last| last.index() + 1);
        self.schedule.watched = vec![None; length];
        for root in roots {
            let slot = self.slot(simplified.node(root).expect("simplifying keeps its roots"));
            self.schedule.watched[root.index()] = Some(slot);
            if root == watch.stop {
                self.schedule.stop = slot;
            }
        }
    }

    fn add_writes(&mut self) {
        for (id, memory) in (0..).zip(&self.netlist.memories) {
            for port in &memory.writes {
                let write = ScheduledWrite {
                    memory: id,
                    enable: self.slot(port.enable),
                    address: self.slot(port.address),
                    data: self.slot(port.data),
                    limit: memory.address_limit(port.width),
                    mask: mask(port.width),
                };
                self.schedule.writes.push(write);
            }
        }
    }

    /// Each comes after the tasks that write what it reads.
    fn tasks(&mut self) -> Vec<Task> {
        let mut tasks = Vec::new();
        for &node in self.netlist.order.iter().rev() {
            let Some(out) = self.slot_of[node.index()] else {
                continue;
            };
            self.reads.clear();
            if let Some(kind) = self.task_kind(node, out) {
                tasks.push(Task {
                    kind,
                    reads: self.reads.clone(),
                });
            }
        }
        tasks.reverse();
        tasks.append(&mut self.input_cuts);
        tasks
    }

    /// `None` for a node whose slot is filled without a step.
    fn task_kind(&mut self, node: NodeId, out: Slot) -> Option<TaskKind> {
        if let Some(pick) = self.pick(node, out) {
            return Some(TaskKind::Pick(pick));
        }
        let action = self.match_action(node).or_else(|| self.action(node))?;
        Some(TaskKind::Computation(Computation { out, action }))
    }

    /// A table's entry, or an arm of a multiplexer that does not compare words.
    fn pick(&mut self, node: NodeId, out: Slot) -> Option<Pick> {
        if let Some(table) = &self.tables[node.index()] {
            let entries = table
                .entries
                .iter()
                .map(|&entry| self.constant(entry))
                .collect();
            return Some(self.pick_among(&table.inputs, entries, out));
        }
        let Op::Mux { select, high, low } = self.netlist.nodes[node].op else {
            return None;
        };
        if let Some(condition) = &self.tables[select.index()] {
            let entries =
                (0..condition.entries.len()).map(|index| self.arm_taken(node, condition, index));
            let entries = entries.collect();
            return Some(self.pick_among(&condition.inputs, entries, out));
        }
        if let Op::Binary(BinaryOp::Eq | BinaryOp::Lt, ..) = self.netlist.nodes[select].op {
            return None;
        }
        let entries = vec![self.slot(low), self.slot(high)];
        Some(self.pick_among(&[select], entries, out))
    }

    /// `entries` are indexed by `inputs` as a [`TruthTable`]'s are.
    fn pick_among(&mut self, inputs: &[NodeId], entries: Vec<Slot>, out: Slot) -> Pick {
        let [first, second] = *inputs else {
            let low = self.slot(inputs[0]);
            let high = self.constant(0);
            let table = self.new_slots(entries.into_iter().map(u64::from));
            return Pick::new(PickSlots {
                low,
                high,
                table,
                out,
            });
        };
        // The input that indexes within a row must fit one. If both do, fewer rows are better.
        let row = Pick::ROW as usize;
        let first_values = 1 << self.netlist.width(first);
        let second_values = entries.len() / first_values;
        let is_transposed =
            first_values > row || (first_values < second_values && second_values <= row);
        let row_count = if is_transposed {
            first_values
        } else {
            second_values
        };
        let mut rows = vec![0; row * row_count];
        for (index, &entry) in entries.iter().enumerate() {
            let first = index % first_values;
            let second = index / first_values;
            let position = if is_transposed {
                first * row + second
            } else {
                second * row + first
            };
            rows[position] = u64::from(entry);
        }
        let mut low = self.slot(first);
        let mut high = self.slot(second);
        if is_transposed {
            std::mem::swap(&mut low, &mut high);
        }
        Pick::new(PickSlots {
            low,
            high,
            table: self.new_slots(rows),
            out,
        })
    }

    /// The arm that a case leads to at one index of the table of its first condition.
    fn arm_taken(&mut self, case: NodeId, condition: &TruthTable, index: usize) -> Slot {
        let netlist = self.netlist;
        let decided = |node: NodeId| {
            let table = self.tables[node.index()].as_ref()?;
            table.entry(netlist, |input| condition.input_at(netlist, index, input))
        };
        let mut arm = case;
        while let Op::Mux { select, high, low } = netlist.nodes[arm].op
            && let Some(chosen) = decided(select)
        {
            arm = if chosen != 0 { high } else { low };
        }
        match decided(arm) {
            Some(value) => self.constant(value),
            None => self.slot(arm),
        }
    }

    fn equality_mux(&self, node: NodeId) -> Option<EqualityMux> {
        let Op::Mux { select, high, low } = self.netlist.nodes[node].op else {
            return None;
        };
        let Op::Binary(BinaryOp::Eq, left, right) = self.netlist.nodes[select].op else {
            return None;
        };
        Some(EqualityMux {
            compared: [left, right],
            high,
            low,
        })
    }

    /// One step for a run of arms that all compare one value, as forwarding does.
    fn match_action(&mut self, node: NodeId) -> Option<Action> {
        let first_arm = self.equality_mux(node)?;
        let second_arm = self.equality_mux(first_arm.low)?;
        let key = second_arm
            .compared
            .into_iter()
            .find(|side| first_arm.compared.contains(side))?;
        let mut arms = Vec::new();
        let mut rest = node;
        while arms.len() < MOST_ARMS_IN_A_MATCH
            && let Some(mux) = self.equality_mux(rest)
            && mux.compared.contains(&key)
        {
            // An arm that something else reads has a step of its own, which need not be repeated.
            if rest != node && self.slot_of[rest.index()].is_some() {
                break;
            }
            let [left, right] = mux.compared;
            let label = if left == key { right } else { left };
            arms.push(MatchArm {
                label: self.slot(label),
                value: self.slot(mux.high),
            });
            rest = mux.low;
        }
        let first = self.schedule.arms.len() as u32;
        self.schedule.arms.extend(arms.into_iter().rev());
        let end = self.schedule.arms.len() as u32;
        Some(Action::Match {
            key: self.slot(key),
            first,
            end,
            otherwise: self.slot(rest),
        })
    }

    fn action(&mut self, id: NodeId) -> Option<Action> {
        let node = self.netlist.nodes[id];
        let mask = mask(node.width);
        Some(match node.op {
            Op::Const(_) | Op::Input(_) | Op::Register(_) => return None,
            Op::Wire(of) => Action::Slice {
                of: self.slot(of),
                from: 0,
                mask,
            },
            Op::Slice { of, from } => Action::Slice {
                of: self.slot(of),
                from,
                mask,
            },
            Op::Not(operand) => Action::Not(self.slot(operand), mask),
            Op::Binary(BinaryOp::Shl, of, by)
                if let Some(by @ ..64) = self.netlist.constant(by) =>
            {
                Action::ShiftLeft {
                    of: self.slot(of),
                    by: by as u32,
                    mask,
                }
            }
            Op::Binary(op, left, right) => {
                let fits =
                    node.op.natural_width(|operand| self.netlist.width(operand)) <= node.width;
                binary_action(op, self.slot(left), self.slot(right), mask, fits)
            }
            Op::Mux { select, high, low } => self.comparing_mux(select, high, low),
            Op::Read { memory, address } => Action::Read {
                memory: memory.index() as u32,
                address: self.slot(address),
                limit: self.constant(self.netlist.memories[memory].address_limit(node.width)),
                mask,
            },
        })
    }

    fn comparing_mux(&mut self, select: NodeId, high: NodeId, low: NodeId) -> Action {
        let Op::Binary(comparison, left, right) = self.netlist.nodes[select].op else {
            unreachable!("any other multiplexer is a pick")
        };
        let left = self.slot(left);
        let right = self.slot(right);
        let high = self.slot(high);
        let low = self.slot(low);
        match comparison {
            BinaryOp::Eq => Action::MuxEq {
                left,
                right,
                high,
                low,
            },
            _ => Action::MuxLt {
                left,
                right,
                high,
                low,
            },
        }
    }
}

/// `fits` says that the result never has a bit outside `mask`.
fn binary_action(op: BinaryOp, left: Slot, right: Slot, mask: u64, fits: bool) -> Action {
    match op {
        BinaryOp::And if fits => Action::And(left, right),
        BinaryOp::Or if fits => Action::Or(left, right),
        BinaryOp::Xor if fits => Action::Xor(left, right),
        BinaryOp::Eq => Action::Eq(left, right),
        BinaryOp::Lt => Action::Lt(left, right),
        BinaryOp::Add => Action::Add(left, right, mask),
        BinaryOp::Sub => Action::Sub(left, right, mask),
        _ => Action::Binary(op, left, right, mask),
    }
}
