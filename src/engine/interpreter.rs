use std::hint::select_unpredictable;

use super::plan::{Action, Plan, Slot};
use super::{Engine, State, Watch};
use crate::netlist::{Netlist, NodeId};

/// Replays a [`Plan`] step by step. It is ready at once, and allocates nothing while it runs.
pub struct Interpreter {
    plan: Plan,
    slots: Vec<u64>,
    state: State,
}

impl Interpreter {
    pub fn new(netlist: &Netlist, watch: &Watch) -> Self {
        Self::of_plan(Plan::new(&watch.simplify(netlist), watch), State::initial(netlist))
    }

    pub(super) fn of_plan(plan: Plan, state: State) -> Self {
        let mut interpreter = Self { slots: plan.slots.clone(), plan, state };
        interpreter.settle();
        interpreter
    }

    fn settle(&mut self) {
        let (slots, tables) = (&mut self.slots[..], &self.plan.tables[..]);
        slots[..self.state.registers.len()].copy_from_slice(&self.state.registers);
        for step in &self.plan.steps {
            let get = |slot: Slot| slots[slot as usize];
            slots[step.out as usize] = match step.action {
                Action::And(a, b) => get(a) & get(b),
                Action::Or(a, b) => get(a) | get(b),
                Action::Xor(a, b) => get(a) ^ get(b),
                Action::Eq(a, b) => u64::from(get(a) == get(b)),
                Action::Lt(a, b) => u64::from(get(a) < get(b)),
                Action::Add(a, b, mask) => get(a).wrapping_add(get(b)) & mask,
                Action::Sub(a, b, mask) => get(a).wrapping_sub(get(b)) & mask,
                Action::Binary(op, a, b, mask) => op.apply(get(a), get(b)) & mask,
                Action::Not(a, mask) => !get(a) & mask,
                Action::Slice { of, from, mask } => get(of) >> from & mask,
                Action::Mux { select, high, low } => {
                    select_unpredictable(get(select) != 0, get(high), get(low))
                }
                Action::MuxEq { a, b, high, low } => {
                    select_unpredictable(get(a) == get(b), get(high), get(low))
                }
                Action::Lookup { table, index } => tables[table as usize + get(index) as usize],
                Action::Lookup2 { table, low, high, shift } => {
                    tables[table as usize + (get(high) << shift | get(low)) as usize]
                }
                Action::Read { memory, address, limit, width } => match get(address) {
                    address if address < limit => self.state.memories[memory as usize].load(address, width),
                    _ => 0,
                },
            };
        }
    }

    /// Reads only slots and writes only the state, so no register sees another's new value.
    fn clock(&mut self) {
        let get = |slot: Slot| self.slots[slot as usize];
        for write in &self.plan.writes {
            let address = get(write.address);
            if get(write.enable) != 0 && address < write.limit {
                self.state.memories[write.memory as usize].store(address, write.width, get(write.data));
            }
        }
        let registers = &mut self.state.registers[..];
        for bank in &self.plan.banks {
            let fields = self.plan.fields[bank.fields.clone()].iter();
            if get(bank.clear) != 0 {
                fields.for_each(|field| registers[field.register as usize] = field.initial);
            } else if get(bank.hold) == 0 {
                fields.for_each(|field| registers[field.register as usize] = get(field.input) & field.mask);
            }
        }
    }
}

impl Engine for Interpreter {
    fn advance(&mut self, edges: u64) -> u64 {
        for given in 0..edges {
            if self.slots[self.plan.stop as usize] != 0 {
                return given;
            }
            self.clock();
            self.settle();
        }
        edges
    }

    fn value(&self, node: NodeId) -> u64 {
        self.slots[self.plan.watched[node.index()].expect("only watched nodes are asked for") as usize]
    }

    fn state(&self) -> &State {
        &self.state
    }

    fn edit(&mut self, change: &mut dyn FnMut(&mut State)) {
        change(&mut self.state);
        let State { inputs, registers, .. } = &self.state;
        self.slots[registers.len()..][..inputs.len()].copy_from_slice(inputs);
        self.settle();
    }
}
