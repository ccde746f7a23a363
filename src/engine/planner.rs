//! Makes a [`Plan`], working backwards from what is needed: a node gets a slot, and so a step, once
//! something reads it.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::Watch;
use super::plan::{Action, Bank, Pick, Plan, Round, Slot, Step, Write};
use super::tabulate::{Table, tabulate};
use crate::netlist::{BinaryOp, Netlist, NodeId, Op, Simplified, mask};

impl Plan {
    pub fn new(simplified: &Simplified, watch: &Watch) -> Self {
        let netlist = &simplified.netlist;
        let mut planner = Planner {
            netlist,
            tables: &tabulate(netlist),
            slot_of: vec![None; netlist.nodes.len()],
            constants: FxHashMap::default(),
            reads: Vec::new(),
            plan: Self::default(),
        };
        let cuts = planner.registers();
        let mut watched = vec![None; watch.roots().max().map_or(0, |last| last.index() + 1)];
        let mut kept = |root| planner.slot(simplified.node(root).expect("simplifying keeps its roots"));
        watch.roots().for_each(|root| watched[root.index()] = Some(kept(root)));
        let (stop, writes) = (kept(watch.stop), planner.writes());
        let tasks = planner.tasks().into_iter().chain(cuts).collect();
        let rounds = schedule(tasks, planner.plan.slots.len());
        Self { rounds, writes, stop, watched, ..planner.plan }
    }
}

struct Planner<'a> {
    netlist: &'a Netlist,
    tables: &'a [Option<Table>],
    slot_of: Vec<Option<Slot>>,
    constants: FxHashMap<u64, Slot>,
    /// The slots that the task being planned has asked for.
    reads: Vec<Slot>,
    plan: Plan,
}

impl Planner<'_> {
    fn new_slots(&mut self, values: impl IntoIterator<Item = u64>) -> Slot {
        let first = self.plan.slots.len() as Slot;
        self.plan.slots.extend(values);
        first
    }

    fn constant(&mut self, value: u64) -> Slot {
        let slot = self.constants.get(&value).copied().unwrap_or_else(|| self.new_slots([value]));
        *self.constants.entry(value).or_insert(slot)
    }

    fn slot(&mut self, node: NodeId) -> Slot {
        let slot = self.slot_of[node.index()].unwrap_or_else(|| match self.netlist.constant(node) {
            Some(value) => self.constant(value),
            None => self.new_slots([0]),
        });
        self.reads.push(slot);
        *self.slot_of[node.index()].insert(slot)
    }

    /// Gives out the first slots. Returns the steps that cut inputs to their registers' widths.
    fn registers(&mut self) -> Vec<(Task, Vec<Slot>)> {
        let netlist = self.netlist;
        let (still, changing): (Vec<usize>, Vec<usize>) =
            (0..netlist.registers.len()).partition(|&id| netlist.stands_still(&netlist.registers[id]));
        let mut groups: IndexMap<(NodeId, NodeId), Vec<usize>> = IndexMap::new();
        for id in changing {
            groups.entry((netlist.registers[id].hold, netlist.registers[id].clear)).or_default().push(id);
        }
        let ids: Vec<usize> = groups.values().flatten().copied().chain(still).collect();
        let outputs = ids.iter().map(|&id| netlist.registers[id].output);
        outputs.chain(netlist.inputs.iter().copied()).for_each(|node| _ = self.slot(node));
        self.plan.registers = ids;

        let mut cuts = Vec::new();
        for ((hold, clear), group) in groups {
            let (hold, clear, first) = (self.slot(hold), self.slot(clear), self.plan.sources.len());
            self.plan.banks.push(Bank { hold, clear, registers: first..first + group.len() });
            for register in group.into_iter().map(|id| &netlist.registers[id]) {
                let (mut source, width) = (self.slot(register.input), netlist.width(register.output));
                if netlist.width(register.input) > width {
                    let of = std::mem::replace(&mut source, self.new_slots([0]));
                    let action = Action::Slice { of, from: 0, mask: mask(width) };
                    cuts.push((Task::Step(Step { out: source, action }), vec![of]));
                }
                self.plan.sources.push(source);
                self.plan.initial.push(register.initial);
            }
        }
        cuts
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
                mask: mask(port.width),
            }));
        }
        writes
    }

    /// Each comes with the slots that it reads, and after the tasks that write them.
    fn tasks(&mut self) -> Vec<(Task, Vec<Slot>)> {
        let mut tasks = Vec::new();
        for &id in self.netlist.order.iter().rev() {
            let Some(out) = self.slot_of[id.index()] else { continue };
            self.reads.clear();
            let task = match self.pick(id, out) {
                Some(pick) => Some(Task::Pick(pick)),
                None => self
                    .matching(id)
                    .or_else(|| self.action(id))
                    .map(|action| Task::Step(Step { out, action })),
            };
            tasks.extend(task.map(|task| (task, self.reads.clone())));
        }
        tasks.reverse();
        tasks
    }

    /// A table's entry, or an arm of a multiplexer that does not compare words.
    fn pick(&mut self, id: NodeId, out: Slot) -> Option<Pick> {
        let (netlist, tables) = (self.netlist, self.tables);
        let (inputs, entries) = match (&tables[id.index()], &netlist.nodes[id].op) {
            (Some(table), _) => {
                (&table.inputs[..], table.entries.iter().map(|&entry| self.constant(entry)).collect())
            }
            (None, Op::Mux { select, high, low }) => {
                match (&tables[select.index()], netlist.nodes[*select].op) {
                    (Some(first), _) => (&first.inputs[..], self.arms_taken(id, first)),
                    (None, Op::Binary(BinaryOp::Eq | BinaryOp::Lt, ..)) => return None,
                    (None, _) => (std::slice::from_ref(select), vec![self.slot(*low), self.slot(*high)]),
                }
            }
            _ => return None,
        };
        let (low, high, entries) = match *inputs {
            [first, second] => self.in_rows(first, second, &entries),
            _ => (self.slot(inputs[0]), self.constant(0), entries),
        };
        Some(Pick::new([low, high, self.new_slots(entries.into_iter().map(u64::from)), out]))
    }

    /// Lays out a table of two inputs as a pick reads it, and says which is `low` and which `high`.
    fn in_rows(&mut self, first: NodeId, second: NodeId, entries: &[Slot]) -> (Slot, Slot, Vec<Slot>) {
        let (bits, row) = (self.netlist.width(first), Pick::ROW as usize);
        let (firsts, seconds) = (1 << bits, entries.len() >> bits);
        let swaps = firsts > row || firsts < seconds && seconds <= row;
        let mut rows = vec![0; row * if swaps { firsts } else { seconds }];
        for (index, &entry) in entries.iter().enumerate() {
            let (first, second) = (index % firsts, index >> bits);
            rows[if swaps { first * row + second } else { second * row + first }] = entry;
        }
        let (first, second) = (self.slot(first), self.slot(second));
        if swaps { (second, first, rows) } else { (first, second, rows) }
    }

    /// For each index of the table of a case's first condition, the arm that it leads to.
    fn arms_taken(&mut self, case: NodeId, first: &Table) -> Vec<Slot> {
        let (netlist, tables) = (self.netlist, self.tables);
        let taken = |index| {
            let decided = |node: NodeId| {
                let table = tables[node.index()].as_ref()?;
                table.entry(netlist, |input| first.input_at(netlist, index, input))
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
        };
        (0..first.entries.len()).map(taken).collect()
    }

    /// One step for a run of arms that all compare one value, as forwarding does.
    fn matching(&mut self, id: NodeId) -> Option<Action> {
        let netlist = self.netlist;
        let arm = |node: NodeId| match netlist.nodes[node].op {
            Op::Mux { select, high, low } => match netlist.nodes[select].op {
                Op::Binary(BinaryOp::Eq, a, b) => Some(([a, b], high, low)),
                _ => None,
            },
            _ => None,
        };
        let (compared, _, rest) = arm(id)?;
        let key = arm(rest)?.0.into_iter().find(|node| compared.contains(node))?;
        let (first, mut otherwise) = (self.plan.arms.len(), id);
        // An arm that something else reads has a step of its own, which need not be repeated.
        while let Some(([a, b], high, low)) = arm(otherwise).filter(|arm| arm.0.contains(&key))
            && (otherwise == id || self.slot_of[otherwise.index()].is_none())
        {
            let arm = (self.slot(if a == key { b } else { a }), self.slot(high));
            self.plan.arms.push(arm);
            otherwise = low;
        }
        self.plan.arms[first..].reverse();
        let (first, end) = (first as u32, self.plan.arms.len() as u32);
        Some(Action::Match { key: self.slot(key), first, end, otherwise: self.slot(otherwise) })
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
            Op::Binary(BinaryOp::Shl, of, by) if let Some(by @ ..64) = netlist.constant(by) => {
                Action::ShiftLeft { of: self.slot(of), by: by as u32, mask }
            }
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
                let Op::Binary(comparison, a, b) = netlist.nodes[select].op else {
                    unreachable!("any other multiplexer is a pick")
                };
                let [a, b, high, low] = [a, b, high, low].map(|node| self.slot(node));
                match comparison {
                    BinaryOp::Eq => Action::MuxEq { a, b, high, low },
                    _ => Action::MuxLt { a, b, high, low },
                }
            }
            Op::Read { memory, address } => Action::Read {
                memory: memory.index() as u32,
                address: self.slot(address),
                limit: self.constant(netlist.memories[memory].address_limit(width)),
                mask,
            },
        })
    }
}

enum Task {
    Pick(Pick),
    Step(Step),
}

/// Puts each task in the earliest round that it can be in, and there after those of lesser depth.
/// Neighbours are then mostly independent, so that the host can overlap them.
fn schedule(mut tasks: Vec<(Task, Vec<Slot>)>, slots: usize) -> Vec<Round> {
    let out = |task: &Task| match *task {
        Task::Pick(pick) => pick.slots(true)[3] as usize,
        Task::Step(step) => step.out as usize,
    };
    // A round's picks are an even phase, and its steps the odd one after.
    let (mut phases, mut depths) = (vec![0usize; slots], vec![0usize; slots]);
    for (task, reads) in &tasks {
        let most = |of: &[usize]| reads.iter().map(|&read| of[read as usize]).max().unwrap_or(0);
        let ready = most(&phases);
        phases[out(task)] = if let Task::Pick(_) = task { ready.next_multiple_of(2) } else { ready | 1 };
        depths[out(task)] = most(&depths) + 1;
    }
    tasks.sort_by_key(|(task, _)| depths[out(task)]);
    let mut rounds = vec![Round::default(); phases.iter().max().map_or(0, |last| last / 2 + 1)];
    for (task, _) in tasks {
        let round = &mut rounds[phases[out(&task)] / 2];
        match task {
            Task::Pick(pick) => round.picks.push(pick),
            Task::Step(step) => round.steps.push(step),
        }
    }
    rounds
}
