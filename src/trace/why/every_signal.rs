//! The reason for every signal's value in every cycle of a replay, and which values were of use.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::reason::{Decision, decide};
use crate::datapath::{Design, SignalId};
use crate::isa::Behaviour;
use crate::netlist::{MemoryId, NodeId};
use crate::trace::{Frame, Recording};

/// How many of the arms above the one that fired are explained.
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
    /// Adds the last cycle of `recording`.
    pub fn follow(&mut self, design: &Design, recording: &Recording) {
        let frame = recording.last();
        let mut indices = Vec::with_capacity(design.signals.len());
        for signal in design.signal_ids() {
            let decision = decide(design, recording, frame, signal, MOST_PASSED_OVER);
            let (index, _) = self.distinct.insert_full(decision);
            indices.push(index as u32);
        }
        self.by_cycle.push(indices);
        self.effects.push(effects(design, frame));
    }

    fn decision(&self, at: usize, signal: SignalId) -> &Decision {
        let index = self.by_cycle[at][signal.index()];
        &self.distinct[index as usize]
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
                for bank in &design.banks {
                    pending.extend(bank.fields.iter().map(|field| field.input));
                }
            }
            let mut is_used = vec![false; design.signals.len()];
            while let Some(signal) = pending.pop() {
                if is_used[signal.index()] {
                    continue;
                }
                is_used[signal.index()] = true;
                for &(ago, cause) in &self.decision(at, signal).causes {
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
        if let Some(signal) = self.signal_at(node) {
            return vec![signal];
        }
        let operands = self.netlist.nodes[node].op.operands();
        operands
            .flat_map(|operand| self.signals_behind(operand))
            .collect()
    }
}

/// The values of one cycle that leave a mark whatever follows.
fn effects(design: &Design, frame: &Frame) -> Vec<(SignalId, Reader)> {
    let mut effects = memory_effects(design, frame);
    effects.extend(bank_effects(design, frame));
    // A jump's condition matters even when all it decides is that nothing changes course.
    if let Some(jump) = design.ports.book.map(|book| book.jump)
        && frame.signal(design, jump.icode) == design.isa.icode(Behaviour::Jump)
    {
        effects.push((jump.condition, Reader::Signal(jump.reader)));
    }
    effects
}

/// What feeds each write port that writes.
fn memory_effects(design: &Design, frame: &Frame) -> Vec<(SignalId, Reader)> {
    let mut effects = Vec::new();
    for (index, memory) in design.netlist.memories.iter().enumerate() {
        let reader = Reader::Memory(MemoryId::new(index));
        for port in &memory.writes {
            if frame.value(port.enable) == 0 || frame.value(port.address) >= memory.size {
                continue;
            }
            for node in [port.enable, port.address, port.data] {
                for signal in design.signals_behind(node) {
                    effects.push((signal, reader));
                }
            }
        }
    }
    effects
}

/// The controls that are set, and what an enabled bank loads.
fn bank_effects(design: &Design, frame: &Frame) -> Vec<(SignalId, Reader)> {
    let mut effects = Vec::new();
    for (index, bank) in design.banks.iter().enumerate() {
        for control in [bank.stall, bank.bubble, bank.enable] {
            if let Some(control) = control
                && frame.signal(design, control) != 0
            {
                effects.push((control, Reader::Bank(index)));
            }
        }
        if frame.is_set(design, bank.enable) {
            for field in &bank.fields {
                effects.push((field.input, Reader::Signal(field.output)));
            }
        }
    }
    effects
}
