//! Explains a value by the values that decided it.

use rustc_hash::FxHashSet;

use super::{Frame, Recording};
use crate::datapath::{Bank, Circuit, Driver, Logic, SignalId};
use crate::hcl::{Arm, ExprId, ExprKind};
use crate::netlist::{Layout, NodeId, Op, WritePort};
use crate::source::Span;

pub struct Explanation {
    pub signal: SignalId,
    pub cycle: u64,
    pub value: u64,
    /// Absent if it has been explained further up.
    pub reason: Option<Reason>,
    pub passed_over: Vec<PassedOver>,
    pub because: Vec<Explanation>,
    /// The depth ran out before `because` could be filled in.
    pub is_cut: bool,
}

/// An arm before the one that fired, and the values that made its condition false.
pub struct PassedOver {
    pub condition: Span,
    pub values: Vec<(SignalId, u64)>,
}

/// One level of an explanation. It has no values, and counts cycles backwards, so a long run has
/// few different ones.
#[derive(PartialEq, Eq, Hash)]
pub struct Decision {
    pub reason: Reason,
    /// How many cycles ago, and which signal.
    pub causes: Vec<(u64, SignalId)>,
    /// The conditions that were false, each with the signals that made it so.
    pub passed_over: Vec<(Span, Vec<SignalId>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reason {
    Arm(Span),
    NoArm,
    /// Any other HCL, or a declaration's C text.
    Expression(Span),
    Unit,
    /// Read from an entry of the register file or a table that was last written so many cycles ago.
    Written {
        ago: u64,
    },
    /// A register's value came at the edge that ended that cycle.
    Loaded {
        ago: u64,
    },
    Bubbled {
        ago: u64,
    },
    SinceReset,
    SinceBeforeRecording,
}

/// The index of the first arm whose condition holds.
pub fn fired_arm(circuit: &Circuit, frame: &Frame, arms: &[Arm]) -> Option<usize> {
    arms.iter()
        .position(|arm| frame.expr(circuit, arm.condition) != 0)
}

/// The signals in `expr` whose values are enough to give it its own.
pub fn deciding_names(circuit: &Circuit, frame: &Frame, expr: ExprId) -> Vec<SignalId> {
    let (mut pending, mut names) = (vec![expr], indexmap::IndexSet::new());
    let value = |expr: ExprId| frame.expr(circuit, expr);
    while let Some(expr) = pending.pop() {
        let kind = circuit.module.kind(expr);
        let enough = match kind {
            ExprKind::Name(_) => {
                names.extend(
                    circuit
                        .expr_node(expr)
                        .and_then(|node| circuit.signal_at(node)),
                );
                None
            }
            ExprKind::All(terms) => terms
                .iter()
                .find(|&&term| value(term) == 0)
                .map(|&term| vec![term]),
            ExprKind::Any(terms) => terms
                .iter()
                .find(|&&term| value(term) != 0)
                .map(|&term| vec![term]),
            &ExprKind::In {
                subject,
                ref members,
            } => members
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
    Explainer {
        circuit,
        recording,
        explained: FxHashSet::default(),
    }
    .explain(frame, signal, depth)
}

/// Why `signal` has its value in `frame`, with no more than `most_passed_over` arms.
pub fn decide(
    circuit: &Circuit,
    recording: &Recording,
    frame: &Frame,
    signal: SignalId,
    most_passed_over: usize,
) -> Decision {
    let mut decision = Decider {
        circuit,
        recording,
        frame,
        most_passed_over,
    }
    .decide(signal);
    // A signal that only passes another on says nothing, so it is skipped.
    for (_, cause) in &mut decision.causes {
        if let Driver::Passed(from) = circuit.signals[*cause].driver {
            *cause = from;
        }
    }
    decision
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
}

impl Explainer<'_> {
    fn explain(&mut self, frame: &Frame, signal: SignalId, depth: u32) -> Explanation {
        let circuit = self.circuit;
        let Decision {
            reason,
            causes,
            passed_over,
        } = decide(circuit, self.recording, frame, signal, usize::MAX);
        let mut explanation = Explanation {
            signal,
            cycle: frame.cycle,
            value: frame.signal(circuit, signal),
            reason: None,
            passed_over: Vec::new(),
            because: Vec::new(),
            is_cut: false,
        };
        if self.explained.contains(&(signal, frame.cycle)) && !causes.is_empty() {
            return explanation;
        }
        explanation.reason = Some(reason);
        for (condition, signals) in passed_over {
            let values = signals
                .into_iter()
                .map(|signal| (signal, frame.signal(circuit, signal)))
                .collect();
            explanation
                .passed_over
                .push(PassedOver { condition, values });
        }
        if depth == 0 && !causes.is_empty() {
            explanation.is_cut = true;
            return explanation;
        }
        self.explained.insert((signal, frame.cycle));
        for (ago, cause) in causes {
            let then = self
                .recording
                .frame(frame.cycle - ago)
                .expect("causes are found in the recording");
            explanation
                .because
                .push(self.explain(then, cause, depth - 1));
        }
        explanation
    }
}

struct Decider<'a> {
    circuit: &'a Circuit,
    recording: &'a Recording,
    frame: &'a Frame,
    most_passed_over: usize,
}

impl Decision {
    fn new(reason: Reason, causes: Vec<(u64, SignalId)>) -> Self {
        Self {
            reason,
            causes,
            passed_over: Vec::new(),
        }
    }
}

fn in_this_cycle(signals: Vec<SignalId>) -> Vec<(u64, SignalId)> {
    signals.into_iter().map(|signal| (0, signal)).collect()
}

impl Decider<'_> {
    fn decide(&self, signal: SignalId) -> Decision {
        let circuit = self.circuit;
        match circuit.signals[signal].driver {
            Driver::Logic(Logic::Definition(id)) => {
                self.definition(circuit.module.definitions[id].body)
            }
            Driver::Logic(Logic::Declaration(id)) => {
                let text = circuit.module.declarations[id].text.unwrap_or_default();
                Decision::new(
                    Reason::Expression(text),
                    in_this_cycle(circuit.inputs_of(signal)),
                )
            }
            Driver::Passed(from) => self.decide(from),
            Driver::Input => Decision::new(Reason::SinceReset, Vec::new()),
            Driver::Unit => self.unit(signal),
            Driver::Register { bank, field } => self.register(&circuit.banks[bank], field),
        }
    }

    fn definition(&self, body: ExprId) -> Decision {
        let Self { circuit, frame, .. } = *self;
        let module = &circuit.module;
        let causes = in_this_cycle(deciding_names(circuit, frame, body));
        let body = module.bare(body);
        let ExprKind::Case(arms) = module.kind(body) else {
            return Decision::new(Reason::Expression(module.span(body)), causes);
        };
        let fired = fired_arm(circuit, frame, arms);
        let false_arms = arms[..fired.unwrap_or(arms.len())]
            .iter()
            .take(self.most_passed_over);
        let why_false = |arm: &Arm| {
            (
                module.span(arm.condition),
                deciding_names(circuit, frame, arm.condition),
            )
        };
        Decision {
            reason: fired.map_or(Reason::NoArm, |at| Reason::Arm(module.arm_span(arms[at]))),
            causes,
            passed_over: false_arms.map(why_false).collect(),
        }
    }

    fn unit(&self, signal: SignalId) -> Decision {
        let mut causes = in_this_cycle(self.circuit.inputs_of(signal));
        let Some((ago, data)) = self.last_write(signal) else {
            return Decision::new(Reason::Unit, causes);
        };
        if let Some(writer) = self.circuit.signal_at(data) {
            causes.insert(0, (ago, writer));
        }
        Decision::new(Reason::Written { ago }, causes)
    }

    fn register(&self, bank: &Bank, field: usize) -> Decision {
        let circuit = self.circuit;
        let Some(then) = self.recording.loading(circuit, bank, self.frame.cycle) else {
            let reason = if self.recording.starts_at_reset() {
                Reason::SinceReset
            } else {
                Reason::SinceBeforeRecording
            };
            return Decision::new(reason, Vec::new());
        };
        let ago = self.frame.cycle - then.cycle;
        if then.is_set(circuit, bank.bubble) {
            let controls = [bank.bubble, bank.stall].into_iter().flatten();
            let asserted = controls.filter(|&control| then.signal(circuit, control) != 0);
            return Decision::new(
                Reason::Bubbled { ago },
                asserted.map(|control| (ago, control)).collect(),
            );
        }
        let mut causes = vec![(ago, bank.fields[field].input)];
        if let Some(stall) = bank.stall.filter(|_| ago > 1) {
            causes.push((1, stall));
        }
        Decision::new(Reason::Loaded { ago }, causes)
    }

    /// For a read port of the register file, how long ago that entry was written, and the data.
    fn last_write(&self, signal: SignalId) -> Option<(u64, NodeId)> {
        let netlist = &self.circuit.netlist;
        let Op::Wire(driver) = netlist.nodes[self.circuit.node(signal)].op else {
            return None;
        };
        let Op::Read { memory, address } = netlist.nodes[driver].op else {
            return None;
        };
        let memory = &netlist.memories[memory];
        let entry = self.frame.value(address);
        if memory.layout == Layout::Bytes || entry >= memory.size {
            return None;
        }
        self.recording.before(self.frame.cycle).find_map(|then| {
            let writes_entry = |port: &&WritePort| {
                then.value(port.enable) != 0 && then.value(port.address) == entry
            };
            let port = memory.writes.iter().rfind(writes_entry)?;
            Some((self.frame.cycle - then.cycle, port.data))
        })
    }
}
