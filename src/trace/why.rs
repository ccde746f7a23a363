//! Explains a value by the values that decided it.

use rustc_hash::FxHashSet;

use super::{Frame, Recording};
use crate::datapath::{Circuit, Driver, Logic, SignalId};
use crate::hcl::{Arm, ExprId, ExprKind};
use crate::netlist::{Layout, NodeId, Op};
use crate::source::Span;

pub struct Explanation {
    pub signal: SignalId,
    pub cycle: u64,
    pub value: u64,
    pub reason: Reason,
    pub because: Vec<Explanation>,
    /// The depth ran out before `because` could be filled in.
    pub is_cut: bool,
}

pub enum Reason {
    /// `fired` is absent when no arm is true.
    Case {
        fired: Option<Span>,
        passed_over: Vec<PassedOver>,
    },
    /// Any other HCL, or a declaration's C text.
    Expression(Span),
    Unit,
    /// Read from an entry of the register file or a table that was last written in this cycle.
    Written(u64),
    /// A register's value came at the edge that ended this cycle.
    Loaded(u64),
    Bubbled(u64),
    SinceReset,
    SinceBeforeRecording,
    /// It has been explained further up.
    Repeated,
}

/// An arm before the one that fired, and the values that made its condition false.
pub struct PassedOver {
    pub condition: Span,
    pub values: Vec<(SignalId, u64)>,
}

/// The index of the first arm whose condition holds.
pub fn fired_arm(circuit: &Circuit, frame: &Frame, arms: &[Arm]) -> Option<usize> {
    arms.iter().position(|arm| frame.expr(circuit, arm.condition) != 0)
}

/// The signals in `expr` whose values are enough to give it its own.
pub fn deciding_names(circuit: &Circuit, frame: &Frame, expr: ExprId) -> Vec<SignalId> {
    let (mut pending, mut names) = (vec![expr], indexmap::IndexSet::new());
    let value = |expr: ExprId| frame.expr(circuit, expr);
    while let Some(expr) = pending.pop() {
        let kind = circuit.module.kind(expr);
        let enough = match kind {
            ExprKind::Name(_) => {
                names.extend(circuit.expr_node(expr).and_then(|node| circuit.signal_at(node)));
                None
            }
            ExprKind::All(terms) => terms.iter().find(|&&term| value(term) == 0).map(|&term| vec![term]),
            ExprKind::Any(terms) => terms.iter().find(|&&term| value(term) != 0).map(|&term| vec![term]),
            &ExprKind::In { subject, ref members } => members
                .iter()
                .find(|&&member| value(member) == value(subject))
                .map(|&member| vec![subject, member]),
            ExprKind::Case(arms) => Some(match fired_arm(circuit, frame, arms) {
                Some(at) => vec![arms[at].value, arms[at].condition],
                None => arms.iter().map(|arm| arm.condition).collect(),
            }),
            _ => None,
        };
        pending.extend(enough.unwrap_or_else(|| kind.parts()).into_iter().rev());
    }
    names.into_iter().collect()
}

/// Explains `signal` in `frame`, a frame of `recording`, to `depth` levels below it.
pub fn explain(
    circuit: &Circuit,
    recording: &Recording,
    frame: &Frame,
    signal: SignalId,
    depth: u32,
) -> Explanation {
    Explainer { circuit, recording, explained: FxHashSet::default(), most_passed_over: usize::MAX }
        .explain(frame, signal, depth)
}

/// The top level of an explanation in the last frame of `recording`: the reason, with no more than
/// `most_passed_over` arms, and the cycle and signal of each cause.
pub fn first_reason(
    circuit: &Circuit,
    recording: &Recording,
    signal: SignalId,
    most_passed_over: usize,
) -> (Reason, Vec<(u64, SignalId)>) {
    let explainer = Explainer { circuit, recording, explained: FxHashSet::default(), most_passed_over };
    let (reason, causes) = explainer.step(recording.last(), signal);
    (reason, causes.into_iter().map(|(frame, cause)| (frame.cycle, explainer.source_of(cause))).collect())
}

/// The signal whose value a definition passes on unchanged in this cycle, if there is one.
pub fn chosen_input(circuit: &Circuit, frame: &Frame, signal: SignalId) -> Option<SignalId> {
    let mut expr = circuit.body(signal)?;
    loop {
        expr = match circuit.module.kind(expr) {
            ExprKind::Group(inner) => *inner,
            ExprKind::Case(arms) => arms[fired_arm(circuit, frame, arms)?].value,
            ExprKind::Name(_) => return circuit.signal_at(circuit.expr_node(expr)?),
            _ => return None,
        };
    }
}

struct Explainer<'a> {
    circuit: &'a Circuit,
    recording: &'a Recording,
    explained: FxHashSet<(SignalId, u64)>,
    most_passed_over: usize,
}

type Causes<'a> = Vec<(&'a Frame, SignalId)>;

impl<'a> Explainer<'a> {
    fn explain(&mut self, frame: &'a Frame, signal: SignalId, depth: u32) -> Explanation {
        let (mut reason, mut causes) = self.step(frame, signal);
        if self.explained.contains(&(signal, frame.cycle)) && !causes.is_empty() {
            (reason, causes) = (Reason::Repeated, Vec::new());
        }
        let is_cut = depth == 0 && !causes.is_empty();
        let mut because = Vec::new();
        if !is_cut {
            self.explained.insert((signal, frame.cycle));
            because.extend(
                causes
                    .into_iter()
                    .map(|(frame, cause)| self.explain(frame, self.source_of(cause), depth - 1)),
            );
        }
        Explanation {
            signal,
            cycle: frame.cycle,
            value: frame.signal(self.circuit, signal),
            reason,
            because,
            is_cut,
        }
    }

    /// A signal that only passes another on says nothing, so it is skipped.
    fn source_of(&self, signal: SignalId) -> SignalId {
        match self.circuit.signals[signal].driver {
            Driver::Passed(from) => from,
            _ => signal,
        }
    }

    fn step(&self, frame: &'a Frame, signal: SignalId) -> (Reason, Causes<'a>) {
        let circuit = self.circuit;
        let now = |signals: Vec<SignalId>| signals.into_iter().map(|signal| (frame, signal)).collect();
        match circuit.signals[signal].driver {
            Driver::Logic(Logic::Definition(id)) => {
                let body = circuit.module.definitions[id].body;
                (self.definition(frame, circuit.module.bare(body)), now(deciding_names(circuit, frame, body)))
            }
            Driver::Logic(Logic::Declaration(id)) => {
                let text = circuit.module.declarations[id].text.unwrap_or_default();
                (Reason::Expression(text), now(circuit.inputs_of(signal)))
            }
            Driver::Passed(from) => self.step(frame, from),
            Driver::Input => (Reason::SinceReset, Vec::new()),
            Driver::Unit => match self.last_write(frame, signal) {
                Some((then, data)) => {
                    let writer = circuit.signal_at(data).map(|data| (then, data));
                    (
                        Reason::Written(then.cycle),
                        writer.into_iter().chain(now(circuit.inputs_of(signal))).collect(),
                    )
                }
                None => (Reason::Unit, now(circuit.inputs_of(signal))),
            },
            Driver::Register { bank, field } => {
                let bank = &circuit.banks[bank];
                match self.recording.loading(circuit, bank, frame.cycle) {
                    Some(then) if then.is_set(circuit, bank.bubble) => {
                        let controls = [bank.bubble, bank.stall]
                            .into_iter()
                            .filter(|&control| then.is_set(circuit, control));
                        (
                            Reason::Bubbled(then.cycle),
                            controls.flatten().map(|control| (then, control)).collect(),
                        )
                    }
                    Some(then) => {
                        let stalled = self
                            .recording
                            .frame(frame.cycle - 1)
                            .filter(|last| last.cycle > then.cycle)
                            .zip(bank.stall);
                        (
                            Reason::Loaded(then.cycle),
                            [(then, bank.fields[field].input)].into_iter().chain(stalled).collect(),
                        )
                    }
                    None if self.recording.starts_at_reset() => (Reason::SinceReset, Vec::new()),
                    None => (Reason::SinceBeforeRecording, Vec::new()),
                }
            }
        }
    }

    fn definition(&self, frame: &Frame, body: ExprId) -> Reason {
        let (circuit, module) = (self.circuit, &self.circuit.module);
        let ExprKind::Case(arms) = module.kind(body) else { return Reason::Expression(module.span(body)) };
        let fired = fired_arm(circuit, frame, arms);
        let passed_over = arms[..fired.unwrap_or(arms.len())].iter().take(self.most_passed_over).map(|arm| {
            let names = deciding_names(circuit, frame, arm.condition).into_iter();
            PassedOver {
                condition: module.span(arm.condition),
                values: names.map(|name| (name, frame.signal(circuit, name))).collect(),
            }
        });
        Reason::Case { fired: fired.map(|at| module.arm_span(arms[at])), passed_over: passed_over.collect() }
    }

    /// For a read port of the register file, the latest recorded write to that entry and its data.
    fn last_write(&self, frame: &Frame, signal: SignalId) -> Option<(&'a Frame, NodeId)> {
        let netlist = &self.circuit.netlist;
        let Op::Wire(driver) = netlist.nodes[self.circuit.signals[signal].node].op else { return None };
        let Op::Read { memory, address } = netlist.nodes[driver].op else { return None };
        let (memory, entry) = (&netlist.memories[memory], frame.value(address));
        if memory.layout == Layout::Bytes || entry >= memory.size {
            return None;
        }
        self.recording.before(frame.cycle).find_map(|then| {
            let port = memory
                .writes
                .iter()
                .rfind(|port| then.value(port.enable) != 0 && then.value(port.address) == entry)?;
            Some((then, port.data))
        })
    }
}
