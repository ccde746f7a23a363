//! What decided a signal's value in one cycle.

use crate::datapath::{Bank, Circuit, Driver, Logic, SignalId};
use crate::hcl::{Arm, ExprId, ExprKind};
use crate::netlist::{Layout, MemoryId, NodeId, Op, WritePort};
use crate::source::Span;
use crate::trace::{Frame, Recording};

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
    /// Read from a register, a word of memory or a table's entry that was written so many cycles ago.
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

impl Reason {
    /// The HCL that gave the value, if any did.
    pub fn span(self) -> Option<Span> {
        match self {
            Self::Arm(span) | Self::Expression(span) => Some(span),
            _ => None,
        }
    }

    /// How many cycles ago the value was stored, or 0.
    pub fn ago(self) -> u64 {
        match self {
            Self::Written { ago } | Self::Loaded { ago } | Self::Bubbled { ago } => ago,
            _ => 0,
        }
    }
}

/// The index of the first arm whose condition holds.
pub fn fired_arm(circuit: &Circuit, frame: &Frame, arms: &[Arm]) -> Option<usize> {
    arms.iter()
        .position(|arm| frame.expr(circuit, arm.condition) != 0)
}

/// The signals in `expr` whose values are enough to give it its own.
pub fn deciding_names(circuit: &Circuit, frame: &Frame, expr: ExprId) -> Vec<SignalId> {
    let mut pending = vec![expr];
    let mut names = indexmap::IndexSet::new();
    let signal_of = |expr| circuit.signal_at(circuit.expr_node(expr)?);
    let value = |expr: ExprId| frame.expr(circuit, expr);
    while let Some(expr) = pending.pop() {
        let kind = circuit.module.kind(expr);
        let enough = match kind {
            ExprKind::Name(_) => {
                let named = signal_of(expr);
                names.extend(named);
                names.extend(named.and_then(|signal| circuit.signals[signal].upper));
                None
            }
            // A range of a wide wire may lie in one of its two signals.
            &ExprKind::Bits { of, from, to }
                if let Some(lower) = signal_of(of)
                    && let Some(upper) = circuit.signals[lower].upper =>
            {
                let position = |end| match *circuit.module.kind(end) {
                    ExprKind::Number(bit) => bit,
                    _ => 0,
                };
                names.extend((position(from) < 64).then_some(lower));
                names.extend((position(to) > 64).then_some(upper));
                Some(Vec::new())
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

/// Where a unit's output is read from.
#[derive(Clone, Copy)]
pub struct Read {
    pub memory: MemoryId,
    pub address: u64,
}

impl Read {
    /// `None` unless the signal is, in this cycle, what some place in a memory holds.
    pub fn of(circuit: &Circuit, frame: &Frame, signal: SignalId) -> Option<Self> {
        let netlist = &circuit.netlist;
        let Op::Wire(mut node) = netlist.nodes[circuit.node(signal)].op else {
            return None;
        };
        if let Op::Mux { select, high, low } = netlist.nodes[node].op {
            node = if frame.value(select) != 0 { high } else { low };
        }
        let Op::Read { memory, address } = netlist.nodes[node].op else {
            return None;
        };
        let address = frame.value(address);
        let limit = netlist.memories[memory].address_limit(netlist.width(node));
        (address < limit).then_some(Self { memory, address })
    }

    /// The port that writes any of it in a cycle whose nodes have these values.
    pub fn writer(self, circuit: &Circuit, value: impl Fn(NodeId) -> u64) -> Option<&WritePort> {
        let memory = &circuit.netlist.memories[self.memory];
        let size = match memory.layout {
            Layout::Bytes => circuit.word.bytes() as u64,
            Layout::Words { .. } => 1,
        };
        memory.writes.iter().rfind(|port| {
            let address = value(port.address);
            value(port.enable) != 0
                && address.abs_diff(self.address) < size
                && address < memory.address_limit(port.width)
        })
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
                let causes = in_this_cycle(circuit.inputs_of(signal));
                Decision::new(Reason::Expression(text), causes)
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
            let names = deciding_names(circuit, frame, arm.condition);
            (module.span(arm.condition), names)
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
            let causes = asserted.map(|control| (ago, control)).collect();
            return Decision::new(Reason::Bubbled { ago }, causes);
        }
        let mut causes = vec![(ago, bank.fields[field].input)];
        if let Some(stall) = bank.stall.filter(|_| ago > 1) {
            causes.push((1, stall));
        }
        Decision::new(Reason::Loaded { ago }, causes)
    }

    /// For a read port, how long ago its place was written, and the data.
    fn last_write(&self, signal: SignalId) -> Option<(u64, NodeId)> {
        let read = Read::of(self.circuit, self.frame, signal)?;
        self.recording.before(self.frame.cycle).find_map(|then| {
            let port = read.writer(self.circuit, |node| then.value(node))?;
            Some((self.frame.cycle - then.cycle, port.data))
        })
    }
}
