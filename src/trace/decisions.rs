//! The reason for every signal's value in every cycle of a replay, and which values were of use.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::why::first_reason;
use super::{Frame, Reason, Recording};
use crate::datapath::{Datapath, Design, SignalId};
use crate::isa::icode;
use crate::netlist::{MemoryId, NodeId};
use crate::source::Span;

const MOST_PASSED_OVER: usize = 12;

/// One level of an explanation, without values and with cycles counted backwards, so that a long
/// run has few different ones.
#[derive(PartialEq, Eq, Hash)]
pub struct Decision {
    pub basis: Basis,
    /// How many cycles ago, and which signal.
    pub causes: Vec<(u64, SignalId)>,
    /// The first conditions that were false, each with the signals that made it so.
    pub passed_over: Vec<(Span, Vec<SignalId>)>,
}

/// A [`Reason`] whose cycle is a number of cycles ago.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Basis {
    Arm(Span),
    NoArm,
    Expression(Span),
    Unit,
    Written(u64),
    Loaded(u64),
    Bubbled(u64),
    SinceReset,
    SinceLongAgo,
}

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
        let now = recording.last().cycle;
        let decide = |signal| {
            let (reason, mut causes) = first_reason(design, recording, signal, MOST_PASSED_OVER);
            causes.iter_mut().for_each(|(cycle, _)| *cycle = now - *cycle);
            let (basis, arms) = match reason {
                Reason::Case { fired, passed_over } => (fired.map_or(Basis::NoArm, Basis::Arm), passed_over),
                Reason::Expression(span) => (Basis::Expression(span), Vec::new()),
                Reason::Unit | Reason::Repeated => (Basis::Unit, Vec::new()),
                Reason::Written(then) => (Basis::Written(now - then), Vec::new()),
                Reason::Loaded(then) => (Basis::Loaded(now - then), Vec::new()),
                Reason::Bubbled(then) => (Basis::Bubbled(now - then), Vec::new()),
                Reason::SinceReset => (Basis::SinceReset, Vec::new()),
                Reason::SinceBeforeRecording => (Basis::SinceLongAgo, Vec::new()),
            };
            let passed_over = arms
                .into_iter()
                .map(|arm| (arm.condition, arm.values.into_iter().map(|(signal, _)| signal).collect()));
            self.distinct.insert_full(Decision { basis, causes, passed_over: passed_over.collect() }).0 as u32
        };
        self.by_cycle.push(design.signal_ids().map(decide).collect());
        self.effects.push(effects(design, recording.last()));
    }

    /// Calls `visit` with the place in the replay of each cycle, last first, and with each use of a
    /// value in it that leads to a write, a jump, a fetch, a stall, a bubble or the status.
    pub fn uses(&self, design: &Design, mut visit: impl FnMut(usize, &[(SignalId, Reader)])) {
        let mut uses = self.effects.clone();
        for at in (0..uses.len()).rev() {
            let mut pending: Vec<SignalId> = uses[at].iter().map(|&(signal, _)| signal).collect();
            pending.extend(["Stat", "imem_icode"].map(|name| design.hardware(name)));
            if at + 1 == uses.len() {
                // Any of these may matter after the last cycle.
                pending.extend(design.banks.iter().flat_map(|bank| &bank.fields).map(|field| field.input));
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
                let signals = [port.enable, port.address, port.data].map(|node| design.signals_behind(node));
                effects.extend(
                    signals.concat().into_iter().map(|signal| (signal, Reader::Memory(MemoryId::new(id)))),
                );
            }
        }
    }
    for (id, bank) in design.banks.iter().enumerate() {
        let controls = [bank.stall, bank.bubble, bank.enable].into_iter();
        let set = controls.filter(|&control| frame.is_set(design, control)).flatten();
        effects.extend(set.map(|control| (control, Reader::Bank(id))));
        if frame.is_set(design, bank.enable) {
            effects.extend(bank.fields.iter().map(|field| (field.input, Reader::Signal(field.output))));
        }
    }
    // A jump's condition matters even when all it decides is that nothing changes course.
    let [code, condition, reader] = match design.datapath {
        Datapath::Seq => ["icode", "Cnd", "new_pc"],
        Datapath::SeqPlus => ["icode", "bcond", "pCnd"],
        Datapath::Pipe => ["E_icode", "e_Cnd", "M_Cnd"],
    };
    if frame.wire(design, code) == icode::JUMP {
        effects.push((design.hardware(condition), Reader::Signal(design.hardware(reader))));
    }
    effects
}
