//! The values and conditions that could be brought into one definition, each with its cost.

use indexmap::IndexSet;

use super::costs;
use super::edit::{Atom, Test};
use super::vocabulary::{MOST_SIGNALS, Vocabulary, names_in};
use crate::datapath::{Design, Driver, Role, Signal, SignalId, Stage, ValueKind};
use crate::hcl::ExprId;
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
    feeds_alu: bool,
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

        let is_usable = |id: &SignalId| {
            let other = &design.signals[*id];
            let is_copy = matches!(other.driver, Driver::Passed(_));
            let is_idle_copy = is_copy && !vocabulary.named.contains(id);
            let can_be_named = design.signal_named(&other.name) == Some(*id);
            let is_named = can_be_named || design.ports.book.is_some();
            makes_no_loop(other.node) && !comes_too_late(other.node) && !is_idle_copy && is_named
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
            feeds_alu,
        }
    }

    fn signals(&self, kind: ValueKind) -> impl Iterator<Item = SignalId> {
        let has_kind = move |&id: &SignalId| general(self.design.signals[id].kind) == general(kind);
        self.usable.iter().copied().filter(has_kind)
    }

    fn signals_with_role(&self, kind: ValueKind, role: Role) -> impl Iterator<Item = SignalId> {
        self.signals(kind)
            .filter(move |&id| self.design.signals[id].role == role)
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
            ValueKind::Ifun if design.ports.book.is_none() => {
                design.isa.functions.conditions.map(u64::from).into()
            }
            ValueKind::Ifun => {
                let functions = design.isa.functions.alu_constants();
                functions.map(|(_, code)| code.into()).collect()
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

    pub fn atoms(&self, kind: ValueKind) -> Vec<(Atom, u32)> {
        let mut atoms = Vec::new();
        for value in self.constants(kind) {
            atoms.push((Atom::Constant(kind, value), costs::CONSTANT));
        }
        for signal in self.signals(kind) {
            atoms.push((Atom::Signal(signal), self.signal_cost(signal)));
        }
        atoms
    }

    /// Conditions for a new arm or term.
    pub fn tests(&self) -> Vec<(Test, u32)> {
        [self.code_tests(), self.register_tests(), self.flag_tests()].concat()
    }

    /// Conditions that the design has elsewhere, and their opposites.
    pub fn borrowed_tests(&self) -> Vec<(Test, u32)> {
        let mut tests = Vec::new();
        for &expr in &self.conditions {
            tests.push((Test::Written(expr, true), costs::BORROWED_TEST));
            tests.push((Test::Written(expr, false), costs::NEGATED_BORROWED_TEST));
        }
        tests
    }

    /// As in `E_icode == IJXX`, or `W_stat == SHLT`.
    fn code_tests(&self) -> Vec<(Test, u32)> {
        // The fetch address and the booleans are where one stage looks at another.
        let chooses_address = self.own.stage == Stage::Fetch && self.own.kind == ValueKind::Address;
        let reads_other_stages = chooses_address || self.own.kind == ValueKind::Bool;
        let subjects = self
            .signals(ValueKind::Icode)
            .chain(self.signals(ValueKind::Status));

        let mut tests = Vec::new();
        for subject in subjects {
            let is_near = self.is_near(subject);
            if !is_near && !reads_other_stages {
                continue;
            }
            let cost = if is_near { 0 } else { costs::FAR_SIGNAL };
            let kind = self.design.signals[subject].kind;
            for value in self.constants(kind) {
                // A test for a bubble would cure short programs by changing how the pipeline fills.
                if kind == ValueKind::Icode || value > Status::AOK.0 {
                    tests.push((Test::Among(subject, 1 << value, None), cost));
                }
            }
            if kind == ValueKind::Icode {
                for test in self.outcome_tests(subject) {
                    tests.push((test, cost + costs::OUTCOME_TEST));
                }
            }
        }
        tests
    }

    /// As in `E_icode == IJXX && !e_Cnd`, where `subject` is `E_icode`.
    fn outcome_tests(&self, subject: SignalId) -> Vec<Test> {
        let design = self.design;
        let mut tests = Vec::new();
        for outcome in self.signals_with_role(ValueKind::Bool, Role::Condition) {
            // In a pipeline, another stage has another instruction.
            let is_same_stage = design.signals[outcome].stage == design.signals[subject].stage;
            if design.ports.pipeline.is_some() && !is_same_stage {
                continue;
            }
            for behaviour in [Behaviour::Move, Behaviour::Jump] {
                let icode = design.isa.icode(behaviour);
                for holds in [true, false] {
                    tests.push(Test::Among(subject, 1 << icode, Some((outcome, holds))));
                }
            }
        }
        tests
    }

    /// As in `d_srcA == M_dstE`.
    fn register_tests(&self) -> Vec<(Test, u32)> {
        let registers = |role| self.signals_with_role(ValueKind::Register, role);
        let may_forward_load = self.design.ports.pipeline.is_some()
            && self.own.stage == Stage::Execute
            && self.own.kind == ValueKind::Word
            && !self.feeds_alu;
        let mut tests = Vec::new();
        for source in registers(Role::Source).filter(|&source| self.is_near(source)) {
            let source_cost = if self.mentioned.contains(&source) {
                0
            } else {
                costs::UNMENTIONED_SOURCE
            };
            for destination in registers(Role::Destination) {
                // Half price, since looking at later stages is what forwarding is for.
                let cost = source_cost + self.signal_cost(destination) / 2;
                tests.push((Test::Equal(source, destination), cost));
                if may_forward_load && self.design.signals[destination].stage == Stage::Memory {
                    let test = Test::SameRegister(source, destination);
                    tests.push((test, cost + costs::REGISTER_EXISTS_TEST));
                }
            }
        }
        tests
    }

    /// As in `!instr_valid`.
    fn flag_tests(&self) -> Vec<(Test, u32)> {
        let takes_any = matches!(self.own.kind, ValueKind::Bool | ValueKind::Status);
        let mut tests = Vec::new();
        for flag in self.signals(ValueKind::Bool) {
            let is_hardware = self.design.body(flag).is_none();
            if takes_any || is_hardware || self.is_near(flag) {
                let cost = self.signal_cost(flag);
                tests.push((Test::Is(flag, true), cost));
                tests.push((Test::Is(flag, false), cost));
            }
        }
        tests
    }
}
