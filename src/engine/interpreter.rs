use std::hint::select_unpredictable;

use super::schedule::{Action, Computation, Pick, PickSlots, Schedule, Slot};
use super::state::Contents;
use super::{Engine, State, Watch};
use crate::netlist::{Netlist, NodeId};

/// Replays a [`Schedule`] step by step. It is ready at once, and allocates nothing while it runs.
pub struct Interpreter {
    schedule: Schedule,
    slots: Vec<u64>,
    /// The registers that can change, as the latest edge left them.
    latched: Vec<u64>,
    state: State,
}

/// A schedule that has no more slots than this is given exactly this many. Its slot numbers can then be
/// taken modulo a constant, which unlike a bounds check costs nothing.
const USUAL_SLOTS: usize = 1 << 16;

/// The slots, which are exactly [`USUAL_SLOTS`] if `USUAL` is set.
struct Slots<'a, const USUAL: bool>(&'a mut [u64]);

impl<'a, const USUAL: bool> Slots<'a, USUAL> {
    #[inline(always)]
    fn new(slots: &'a mut [u64]) -> Self {
        Self(if USUAL {
            &mut slots[..USUAL_SLOTS]
        } else {
            slots
        })
    }

    #[inline(always)]
    fn index(slot: Slot) -> usize {
        if USUAL {
            slot as usize % USUAL_SLOTS
        } else {
            slot as usize
        }
    }

    #[inline(always)]
    fn get(&self, slot: Slot) -> u64 {
        self.0[Self::index(slot)]
    }

    #[inline(always)]
    fn settle(&mut self, schedule: &Schedule, memories: &[Contents]) {
        for round in &schedule.rounds {
            // A pick is so small that going round the loop for each would be a fifth of the work.
            let (fours, rest) = round.picks.as_chunks();
            for [first, second, third, fourth] in fours {
                self.pick(first);
                self.pick(second);
                self.pick(third);
                self.pick(fourth);
            }
            for pick in rest {
                self.pick(pick);
            }
            for computation in &round.computations {
                self.compute(computation, schedule, memories);
            }
        }
    }

    #[inline(always)]
    fn pick(&mut self, pick: &Pick) {
        let PickSlots {
            low,
            high,
            table,
            out,
        } = pick.slots(!USUAL);
        let entry = table + self.get(high) as Slot * Pick::ROW + self.get(low) as Slot;
        self.0[Self::index(out)] = self.get(self.get(entry) as Slot);
    }

    #[inline(always)]
    fn compute(&mut self, computation: &Computation, schedule: &Schedule, memories: &[Contents]) {
        let get = |slot: Slot| self.get(slot);
        let result = match computation.action {
            Action::And(a, b) => get(a) & get(b),
            Action::Or(a, b) => get(a) | get(b),
            Action::Xor(a, b) => get(a) ^ get(b),
            Action::Eq(a, b) => u64::from(get(a) == get(b)),
            Action::Lt(a, b) => u64::from(get(a) < get(b)),
            Action::Add(a, b, mask) => get(a).wrapping_add(get(b)) & mask,
            Action::Sub(a, b, mask) => get(a).wrapping_sub(get(b)) & mask,
            Action::Binary(op, a, b, mask) => op.apply(get(a), get(b)) & mask,
            Action::ShiftLeft { of, by, mask } => get(of) << by & mask,
            Action::Not(a, mask) => !get(a) & mask,
            Action::Slice { of, from, mask } => get(of) >> from & mask,
            Action::MuxEq {
                left,
                right,
                high,
                low,
            } => select_unpredictable(get(left) == get(right), get(high), get(low)),
            Action::MuxLt {
                left,
                right,
                high,
                low,
            } => select_unpredictable(get(left) < get(right), get(high), get(low)),
            Action::Match {
                key,
                first,
                end,
                otherwise,
            } => {
                let key = get(key);
                let mut chosen = get(otherwise);
                for arm in &schedule.arms[first as usize..end as usize] {
                    chosen = select_unpredictable(get(arm.label) == key, get(arm.value), chosen);
                }
                chosen
            }
            Action::Read {
                memory,
                address,
                limit,
                mask,
            } => {
                let address = get(address);
                if address < get(limit) {
                    memories[memory as usize].load(address, 64) & mask
                } else {
                    0
                }
            }
        };
        self.0[Self::index(computation.out)] = result;
    }

    /// Goes by way of `latched`, so that no register sees another's new value.
    #[inline(always)]
    fn clock(&mut self, schedule: &Schedule, latched: &mut [u64], memories: &mut [Contents]) {
        for write in &schedule.writes {
            let address = self.get(write.address);
            if self.get(write.enable) != 0 && address < write.limit {
                memories[write.memory as usize].merge(address, write.mask, self.get(write.data));
            }
        }
        for (register, &source) in latched.iter_mut().zip(&schedule.sources) {
            *register = self.get(source);
        }
        for group in &schedule.register_groups {
            if self.get(group.hold) | self.get(group.clear) == 0 {
                continue;
            }
            let instead = if self.get(group.clear) != 0 {
                &schedule.initial
            } else {
                &*self.0
            };
            let registers = group.registers.clone();
            // Copying a slice is a call, which one word is not worth.
            if registers.len() == 1 {
                latched[registers.start] = instead[registers.start];
            } else {
                latched[registers.clone()].copy_from_slice(&instead[registers]);
            }
        }
        self.0[..latched.len()].copy_from_slice(latched);
    }
}

impl Interpreter {
    pub fn new(netlist: &Netlist, watch: &Watch) -> Self {
        Self::from_schedule(
            Schedule::new(&watch.simplify(netlist), watch),
            State::initial(netlist),
        )
    }

    pub(super) fn from_schedule(mut schedule: Schedule, state: State) -> Self {
        let used = std::mem::take(&mut schedule.slots);
        let mut slots = vec![0; used.len().max(USUAL_SLOTS)];
        slots[..used.len()].copy_from_slice(&used);
        let mut interpreter = Self {
            slots,
            latched: schedule.initial.clone(),
            schedule,
            state,
        };
        interpreter.edit(&mut |_| {});
        interpreter
    }

    /// Settles the logic first if `is_stale`, and leaves the state's registers to the caller.
    fn run(&mut self, is_stale: bool, edges: u64) -> u64 {
        match self.slots.len() {
            USUAL_SLOTS => self.run_on::<true>(is_stale, edges),
            _ => self.run_on::<false>(is_stale, edges),
        }
    }

    fn run_on<const USUAL: bool>(&mut self, mut is_stale: bool, edges: u64) -> u64 {
        let mut slots = Slots::<USUAL>::new(&mut self.slots);
        let memories = &mut self.state.memories[..];
        let mut given = 0;
        loop {
            if is_stale {
                slots.settle(&self.schedule, memories);
            }
            if given == edges || slots.get(self.schedule.stop) != 0 {
                return given;
            }
            slots.clock(&self.schedule, &mut self.latched, memories);
            is_stale = true;
            given += 1;
        }
    }
}

impl Engine for Interpreter {
    fn advance(&mut self, edges: u64) -> u64 {
        let given = self.run(false, edges);
        for (&id, &value) in self.schedule.registers.iter().zip(&self.latched) {
            self.state.registers[id] = value;
        }
        given
    }

    fn value(&self, node: NodeId) -> u64 {
        let slot = self.schedule.watched[node.index()].expect("only watched nodes are asked for");
        self.slots[slot as usize]
    }

    fn state(&self) -> &State {
        &self.state
    }

    fn edit(&mut self, change: &mut dyn FnMut(&mut State)) {
        change(&mut self.state);
        let State {
            inputs, registers, ..
        } = &self.state;
        for (slot, &id) in self.slots.iter_mut().zip(&self.schedule.registers) {
            *slot = registers[id];
        }
        self.slots[registers.len()..][..inputs.len()].copy_from_slice(inputs);
        self.latched
            .copy_from_slice(&self.slots[..self.schedule.sources.len()]);
        self.run(true, 0);
    }
}
