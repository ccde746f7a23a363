//! The values and conditions that could be brought into one definition, each with its cost.

use std::cell::OnceCell;
use std::sync::Arc;

use indexmap::IndexSet;

use super::costs;
use super::edit::Term;
use super::vocabulary::{MOST_SIGNALS, Vocabulary, names_in};
use crate::cexpr::Infix;
use crate::datapath::{Design, Driver, Role, Signal, SignalId, Stage, ValueKind};
use crate::hcl::{ExprId, ExprKind};
use crate::isa::{Behaviour, FRAME_POINTER, NO_REGISTER, STACK_POINTER, Status};
use crate::netlist::{Netlist, NodeId};

/// An `icode` has four bits.
const ICODE_COUNT: u64 = 16;

/// Addresses are words like any other, and the ALU's function is an `ifun`.
fn general(kind: ValueKind) -> ValueKind {
    match kind {
        ValueKind::Address => ValueKind::Word,
        ValueKind::AluFunction => ValueKind::Ifun,
        _ => kind,
    }
}

/// For each node, whether it is `source` or is computed from it in the same cycle.
fn dependents(netlist: &Netlist, source: NodeId) -> Vec<bool> {
    let mut depends = vec![false; netlist.nodes.len()];
    for &node in &netlist.order {
        let mut operands = netlist.nodes[node].op.operands();
        depends[node.index()] = node == source || operands.any(|operand| depends[operand.index()]);
    }
    depends
}

/// What a register's field of this kind and width usually starts as.
pub fn usual_constants(design: &Design, kind: ValueKind, width: u32) -> Vec<u64> {
    match kind {
        ValueKind::Icode => vec![design.isa.icode(Behaviour::Nop)],
        ValueKind::Register => vec![NO_REGISTER.into()],
        ValueKind::Status => vec![Status::BUB.0, Status::AOK.0],
        _ if width == 1 => vec![0, 1],
        _ => vec![0],
    }
}

/// A term, and the cost of bringing it in.
#[derive(Clone)]
pub struct Offer {
    pub term: Arc<Term>,
    pub cost: u32,
}

fn offer(term: Term, cost: u32) -> Offer {
    Offer {
        term: term.into(),
        cost,
    }
}

fn is_code(subject: SignalId, kind: ValueKind, value: u64) -> Term {
    Term::In(
        Term::Signal(subject).into(),
        vec![Term::Constant(kind, value)],
    )
}

fn is_a_register(signal: SignalId) -> Term {
    is_code(signal, ValueKind::Register, NO_REGISTER.into()).negated()
}

pub struct Ingredients<'a> {
    vocabulary: &'a Vocabulary<'a>,
    design: &'a Design,
    /// The signal being defined.
    own: &'a Signal,
    /// The signals that its definition names.
    mentioned: IndexSet<SignalId>,
    /// The signals and the conditions written elsewhere that it can read without making a loop.
    usable: Vec<SignalId>,
    conditions: Vec<ExprId>,
    /// By node, whether reading it would make a loop, or a path too long for the clock.
    is_barred: Vec<bool>,
    feeds_alu: bool,
    /// What any edit to the definition costs besides.
    pub surcharge: u32,
    arm_conditions: OnceCell<Vec<Offer>>,
    terms: OnceCell<Vec<Offer>>,
}

impl<'a> Ingredients<'a> {
    pub fn new(vocabulary: &'a Vocabulary, signal: SignalId, body: ExprId) -> Self {
        let design = vocabulary.design;
        let own = &design.signals[signal];
        let depends = dependents(&design.netlist, own.node);
        let makes_no_loop = |node: NodeId| !depends[node.index()];

        // A path through both the memory and the ALU would pass the tests, and double the clock period.
        let flags = design.ports.book.map(|book| design.node(book.new_flags));
        let feeds_alu =
            own.kind != ValueKind::Bool && flags.is_some_and(|flags| depends[flags.index()]);
        let loaded = dependents(&design.netlist, design.node(design.ports.memory.address));
        let comes_too_late =
            |node: NodeId| feeds_alu && loaded[node.index()] && !loaded[own.node.index()];

        let nodes = (0..depends.len()).map(NodeId::new);
        let is_barred: Vec<bool> = nodes
            .map(|it| !makes_no_loop(it) || comes_too_late(it))
            .collect();

        let is_usable = |id: &SignalId| {
            let other = &design.signals[*id];
            let is_copy = matches!(other.driver, Driver::Passed(_));
            let is_idle_copy = is_copy && !vocabulary.named.contains(id);
            let can_be_named = design.signal_named(&other.name) == Some(*id);
            !is_barred[other.node.index()] && !is_idle_copy && can_be_named
        };
        let usable = design.signal_ids().filter(is_usable).take(MOST_SIGNALS);

        let inside: IndexSet<ExprId> = design.module.walk(body).collect();
        let is_borrowable = |expr: &ExprId| {
            !inside.contains(expr) && design.expr_node(*expr).is_some_and(makes_no_loop)
        };
        let conditions = vocabulary.conditions.iter().copied().filter(is_borrowable);

        Self {
            vocabulary,
            design,
            own,
            mentioned: names_in(design, body).collect(),
            usable: usable.collect(),
            conditions: conditions.collect(),
            is_barred,
            feeds_alu,
            surcharge: match super::sacrifice::idle_write_port(design) {
                Some(port) if port == signal => costs::SECOND_WRITE_PORT,
                _ => 0,
            },
            arm_conditions: OnceCell::new(),
            terms: OnceCell::new(),
        }
    }

    /// Whether the definition may read all that `term` does.
    pub fn allows(&self, term: &Term) -> bool {
        term.walk().all(|part| match *part {
            Term::Signal(signal) => !self.is_barred[self.design.node(signal).index()],
            _ => true,
        })
    }

    fn signals(&self, kind: ValueKind) -> impl Iterator<Item = SignalId> {
        let has_kind = move |&id: &SignalId| general(self.design.signals[id].kind) == general(kind);
        self.usable.iter().copied().filter(has_kind)
    }

    /// A design that names its signals in its own way gives none of them a role.
    fn signals_with_role(&self, kind: ValueKind, role: Role) -> Vec<SignalId> {
        let has_role = |&id: &SignalId| self.design.signals[id].role == role;
        let with_role: Vec<SignalId> = self.signals(kind).filter(has_role).collect();
        if with_role.is_empty() {
            self.signals(kind)
                .filter(|id| self.vocabulary.named.contains(id))
                .collect()
        } else {
            with_role
        }
    }

    fn constants(&self, kind: ValueKind) -> Vec<u64> {
        let design = self.design;
        match general(kind) {
            ValueKind::Bool => vec![0, 1],
            ValueKind::Word => {
                let stack_step = design.word.bytes() as u64;
                let negated = stack_step.wrapping_neg() & design.word.mask();
                vec![0, stack_step, negated]
            }
            ValueKind::Register => vec![
                NO_REGISTER.into(),
                STACK_POINTER.into(),
                FRAME_POINTER.into(),
            ],
            ValueKind::Icode => (0..ICODE_COUNT)
                .filter(|&value| design.constant_name(kind, value).is_some())
                .collect(),
            ValueKind::Status => (Status::BUB.0..=Status::INS.0).collect(),
            ValueKind::Ifun => {
                let functions = &design.isa.functions;
                let of_alu = functions.alu_constants().map(|(_, code)| code);
                let codes: IndexSet<u8> = of_alu.chain(functions.conditions).collect();
                codes.into_iter().map(u64::from).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Whether a signal is of this stage or is already mentioned. Control logic is near everything.
    fn is_near(&self, id: SignalId) -> bool {
        self.own.stage == self.design.signals[id].stage
            || self.own.stage == Stage::Control
            || self.mentioned.contains(&id)
    }

    /// The cost of bringing a signal into this definition.
    fn signal_cost(&self, id: SignalId) -> u32 {
        let is_defined = self.design.body(id).is_some();
        let mut cost = 0;
        if !self.is_near(id) {
            cost += costs::FAR_SIGNAL;
        }
        if is_defined || self.vocabulary.named.contains(&id) {
            cost += costs::SIGNAL_IN_USE;
        }
        if is_defined {
            cost += costs::DEFINED_SIGNAL;
        } else if self.design.signals[id].role == Role::Bookkeeping {
            cost += costs::BOOKKEEPING_SIGNAL;
        }
        cost
    }

    pub fn values(&self, kind: ValueKind) -> Vec<Offer> {
        let constants = self.constants(kind).into_iter();
        let constants = constants.map(|value| offer(Term::Constant(kind, value), costs::CONSTANT));
        let signals = self
            .signals(kind)
            .map(|it| offer(Term::Signal(it), self.signal_cost(it)));
        constants.chain(signals).collect()
    }

    pub fn arm_conditions(&self) -> &[Offer] {
        self.arm_conditions.get_or_init(|| {
            let mut tests = [self.code_tests(), self.register_tests(), self.flag_tests()].concat();
            let is_compound =
                |&&expr: &&ExprId| matches!(self.design.module.kind(expr), ExprKind::All(_));
            let compound = self.conditions.iter().filter(is_compound);
            tests.extend(compound.map(|&expr| offer(Term::Written(expr), costs::FAR_SIGNAL)));
            tests
        })
    }

    /// Conditions to join to another: those for an arm, those that the design has elsewhere, and
    /// the opposites of both.
    pub fn terms(&self) -> &[Offer] {
        self.terms.get_or_init(|| {
            let codes = self.code_tests();
            let is_single = |it: &&Offer| matches!(*it.term, Term::In(..));
            let opposite = |it: &Offer| offer((*it.term).clone().negated(), it.cost + 1);
            let mut terms: Vec<Offer> = codes.iter().filter(is_single).map(opposite).collect();
            terms.extend([codes, self.register_tests(), self.flag_tests()].concat());
            for &expr in &self.conditions {
                terms.push(offer(Term::Written(expr), costs::BORROWED_TEST));
                terms.push(offer(
                    Term::Written(expr).negated(),
                    costs::NEGATED_BORROWED_TEST,
                ));
            }
            let shifted = self
                .vocabulary
                .shifted
                .iter()
                .filter(|term| self.allows(term));
            terms.extend(shifted.map(|term| offer(term.clone(), costs::SHIFTED_TEST)));
            let registers = self.signals(ValueKind::Register);
            let mentioned = registers.filter(|signal| self.mentioned.contains(signal));
            terms.extend(mentioned.map(|signal| offer(is_a_register(signal), 0)));
            terms
        })
    }

    /// As in `E_icode == IJXX`, or `W_stat == SHLT`.
    fn code_tests(&self) -> Vec<Offer> {
        // The fetch address and the booleans are where one stage looks at another.
        let chooses_address =
            self.own.stage == Stage::Fetch && general(self.own.kind) == ValueKind::Word;
        let reads_other_stages = chooses_address || self.own.kind == ValueKind::Bool;
        let functions = self
            .signals(ValueKind::Ifun)
            .filter(|it| self.mentioned.contains(it));
        let subjects = self
            .signals(ValueKind::Icode)
            .chain(self.signals(ValueKind::Status));

        let mut tests = Vec::new();
        for subject in subjects.chain(functions) {
            let is_near = self.is_near(subject);
            if !is_near && !reads_other_stages {
                continue;
            }
            let cost = u32::from(!self.mentioned.contains(&subject))
                + if is_near { 0 } else { costs::FAR_SIGNAL };
            let kind = self.design.signals[subject].kind;
            tests.extend(
                self.constants(kind)
                    .into_iter()
                    .map(|it| offer(is_code(subject, kind, it), cost)),
            );
            let with_outcomes = match kind {
                ValueKind::Icode => self.outcome_tests(subject),
                _ => self.function_tests(subject),
            };
            tests.extend(
                with_outcomes
                    .into_iter()
                    .map(|it| offer(it, cost + costs::OUTCOME_TEST)),
            );
        }
        tests
    }

    /// As in `E_icode == IJXX && !e_Cnd`, where `subject` is `E_icode`.
    fn outcome_tests(&self, subject: SignalId) -> Vec<Term> {
        let design = self.design;
        let mut tests = Vec::new();
        for outcome in self.signals_with_role(ValueKind::Bool, Role::Condition) {
            // In a pipeline, another stage has another instruction.
            let is_same_stage = design.signals[outcome].stage == design.signals[subject].stage;
            if design.ports.pipeline.is_some() && !is_same_stage {
                continue;
            }
            for behaviour in [Behaviour::Move, Behaviour::Jump] {
                let has_code = is_code(subject, ValueKind::Icode, design.isa.icode(behaviour));
                for holds in [true, false] {
                    tests.push(Term::All(vec![
                        has_code.clone(),
                        Term::Signal(outcome).being(holds),
                    ]));
                }
            }
        }
        tests
    }

    /// As in `icode == OPQ && ifun == SUBQ`, where `subject` is `ifun`.
    fn function_tests(&self, subject: SignalId) -> Vec<Term> {
        let design = self.design;
        if general(design.signals[subject].kind) != ValueKind::Ifun {
            return Vec::new();
        }
        let mut tests = Vec::new();
        for icode in self
            .signals(ValueKind::Icode)
            .filter(|it| self.mentioned.contains(it))
        {
            let operates = is_code(
                icode,
                ValueKind::Icode,
                design.isa.icode(Behaviour::Operate),
            );
            for (_, code) in design.isa.functions.alu_constants() {
                let has_function = is_code(subject, ValueKind::AluFunction, code.into());
                tests.push(Term::All(vec![operates.clone(), has_function]));
            }
        }
        tests
    }

    /// As in `d_srcA == M_dstE`.
    fn register_tests(&self) -> Vec<Offer> {
        let registers = |role| self.signals_with_role(ValueKind::Register, role);
        let may_forward_load = self.design.ports.pipeline.is_some()
            && self.own.stage == Stage::Execute
            && self.own.kind == ValueKind::Word
            && !self.feeds_alu;
        let mut tests = Vec::new();
        for source in registers(Role::Source)
            .into_iter()
            .filter(|&it| self.is_near(it))
        {
            let source_cost = if self.mentioned.contains(&source) {
                0
            } else {
                costs::UNMENTIONED_SOURCE
            };
            for destination in registers(Role::Destination)
                .into_iter()
                .filter(|&it| it != source)
            {
                // Half price, since looking at later stages is what forwarding is for.
                let cost = source_cost + self.signal_cost(destination) / 2;
                let are_equal =
                    Term::infix(Infix::Eq, Term::Signal(source), Term::Signal(destination));
                if may_forward_load && self.design.signals[destination].stage == Stage::Memory {
                    let test = Term::All(vec![are_equal.clone(), is_a_register(source)]);
                    tests.push(offer(test, cost + costs::REGISTER_EXISTS_TEST));
                }
                tests.push(offer(are_equal, cost));
            }
        }
        tests
    }

    /// As in `!instr_valid`.
    fn flag_tests(&self) -> Vec<Offer> {
        let takes_any = matches!(self.own.kind, ValueKind::Bool | ValueKind::Status);
        let mut tests = Vec::new();
        for flag in self.signals(ValueKind::Bool) {
            let is_hardware = self.design.body(flag).is_none();
            if takes_any || is_hardware || self.is_near(flag) {
                let cost = self.signal_cost(flag);
                tests.extend([true, false].map(|it| offer(Term::Signal(flag).being(it), cost)));
            }
        }
        tests
    }
}
