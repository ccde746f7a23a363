//! The reason for every signal's value in every cycle of a replay, and which values were of use.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::why::{Decision, decide};
use super::{Frame, Recording};
use crate::datapath::{Design, SignalId};
use crate::isa::Behaviour;
use crate::netlist::{MemoryId, NodeId};

const MOST_PASSED_OVER: usize = 12;

/// What takes a signal's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reader {
    /// For a register's output, this is its input.
    Signal(SignalId),
    /// A write port.
    Memory(MemoryId),
    /// The stall, bubble or enable input of a bank.
    Bank(usize),
}

#[derive(Default)]
pub struct Decisions {
    pub distinct: IndexSet<Decision, FxBuildHasher>,
    /// For each cycle and signal, an index into `distinct`.
    pub by_cycle: Vec<Vec<u32>>,
    /// For each cycle, the values that leave a mark whatever follows.
    effects: Vec<Vec<(SignalId, Reader)>>,
}

impl Decisions {
    pub fn follow(&mut self, design: &Design, recording: &Recording) {
        let index_of = |signal| {
            let decision = decide(
                design,
                recording,
                recording.last(),
                signal,
                MOST_PASSED_OVER,
            );
            self.distinct.insert_full(decision).0 as u32
        };
        self.by_cycle
            .push(design.signal_ids().map(index_of).collect());
        self.effects.push(effects(design, recording.last()));
    }

    /// Calls `visit` with the place in the replay of each cycle, last first, and with each use of a
    /// value in it that leads to a write, a jump, a fetch, a stall, a bubble or the status.
    pub fn uses(&self, design: &Design, mut visit: impl FnMut(usize, &[(SignalId, Reader)])) {
        let mut uses = self.effects.clone();
        for at in (0..uses.len()).rev() {
            let mut pending: Vec<SignalId> = uses[at].iter().map(|&(signal, _)| signal).collect();
            pending.extend([design.ports.status, design.ports.fetch.raw_icode]);
            if at + 1 == uses.len() {
                // Any of these may matter after the last cycle.
                pending.extend(
                    design
                        .banks
                        .iter()
                        .flat_map(|bank| &bank.fields)
                        .map(|field| field.input),
                );
            }
            let mut is_used = vec![false; design.signals.len()];
            while let Some(signal) = pending.pop() {
                if std::mem::replace(&mut is_used[signal.index()], true) {
                    continue;
                }
                let decision = &self.distinct[self.by_cycle[at][signal.index()] as usize];
                for &(ago, cause) in &decision.causes {
                    if ago == 0 {
                        pending.push(cause);
                    }
                    if let Some(then) = at.checked_sub(ago as usize) {
                        uses[then].push((cause, Reader::Signal(signal)));
                    }
                }
            }
            visit(at, &std::mem::take(&mut uses[at]));
        }
    }
}

impl Design {
    /// The nearest signals that a node is, or is computed from.
    pub fn signals_behind(&self, node: NodeId) -> Vec<SignalId> {
        match self.signal_at(node) {
            Some(signal) => vec![signal],
            None => self.netlist.nodes[node]
                .op
                .operands()
                .flat_map(|operand| self.signals_behind(operand))
                .collect(),
        }
    }
}

fn effects(design: &Design, frame: &Frame) -> Vec<(SignalId, Reader)> {
    let mut effects = Vec::new();
    for (id, memory) in design.netlist.memories.iter().enumerate() {
        for port in &memory.writes {
            if frame.value(port.enable) != 0 && frame.value(port.address) < memory.size {
                let signals =
                    [port.enable, port.address, port.data].map(|node| design.signals_behind(node));
                effects.extend(
                    signals
                        .concat()
                        .into_iter()
                        .map(|signal| (signal, Reader::Memory(MemoryId::new(id)))),
                );
            }
        }
    }
    for (id, bank) in design.banks.iter().enumerate() {
        let controls = [bank.stall, bank.bubble, bank.enable].into_iter();
        let set = controls
            .filter(|&control| frame.is_set(design, control))
            .flatten();
        effects.extend(set.map(|control| (control, Reader::Bank(id))));
        if frame.is_set(design, bank.enable) {
            effects.extend(
                bank.fields
                    .iter()
                    .map(|field| (field.input, Reader::Signal(field.output))),
            );
        }
    }
    // A jump's condition matters even when all it decides is that nothing changes course.
    let jump = design.ports.jump;
    if frame.signal(design, jump.icode) == design.isa.icode(Behaviour::Jump) {
        effects.push((jump.condition, Reader::Signal(jump.reader)));
    }
    effects
}
