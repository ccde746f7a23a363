//! The values and conditions that could be brought into one definition, each with its cost.

use indexmap::IndexSet;

use super::edit::{Atom, Test};
use super::vocabulary::{MOST_SIGNALS, Vocabulary, names_in};
use crate::datapath::{Design, Driver, Role, Signal, SignalId, Stage, ValueKind};
use crate::hcl::ExprId;
use crate::isa::{Behaviour, FRAME_POINTER, NO_REGISTER, STACK_POINTER, Status};

/// Addresses are words like any other, and the ALU's function is an `ifun`.
fn general(kind: ValueKind) -> ValueKind {
    match kind {
        ValueKind::Address => ValueKind::Word,
        ValueKind::AluFunction => ValueKind::Ifun,
        _ => kind,
    }
}

pub struct Ingredients<'a> {
    vocabulary: &'a Vocabulary<'a>,
    design: &'a Design,
    /// The signal being defined.
    own: &'a Signal,
    mentioned: IndexSet<SignalId>,
    /// The signals and the conditions written elsewhere that it can read without making a loop.
    usable: Vec<SignalId>,
    conditions: Vec<ExprId>,
}

impl<'a> Ingredients<'a> {
    pub fn new(vocabulary: &'a Vocabulary, signal: SignalId, body: ExprId) -> Self {
        let (design, own) = (vocabulary.design, &vocabulary.design.signals[signal]);
        let mut depends = vec![false; design.netlist.nodes.len()];
        for &node in &design.netlist.order {
            let mut operands = design.netlist.nodes[node].op.operands();
            depends[node.index()] =
                node == own.node || operands.any(|operand| depends[operand.index()]);
        }
        let is_usable = |id: &SignalId| {
            let is_idle_copy = matches!(design.signals[*id].driver, Driver::Passed(_))
                && !vocabulary.named.contains(id);
            !depends[design.signals[*id].node.index()] && !is_idle_copy
        };
        let inside: IndexSet<ExprId> = design.module.walk(body).collect();
        let is_borrowable = |expr: &ExprId| {
            !inside.contains(expr)
                && design
                    .expr_node(*expr)
                    .is_some_and(|node| !depends[node.index()])
        };
        Self {
            vocabulary,
            design,
            own,
            mentioned: names_in(design, body).collect(),
            usable: design
                .signal_ids()
                .filter(is_usable)
                .take(MOST_SIGNALS)
                .collect(),
            conditions: vocabulary
                .conditions
                .iter()
                .copied()
                .filter(is_borrowable)
                .collect(),
        }
    }

    fn signals(&self, kind: ValueKind) -> impl Iterator<Item = SignalId> {
        self.usable
            .iter()
            .copied()
            .filter(move |&id| general(self.design.signals[id].kind) == general(kind))
    }

    fn constants(&self, kind: ValueKind) -> Vec<u64> {
        let (word, bytes) = (self.design.word, self.design.word.bytes() as u64);
        match general(kind) {
            ValueKind::Bool => vec![0, 1],
            ValueKind::Word => vec![0, bytes, bytes.wrapping_neg() & word.mask()],
            ValueKind::Register => vec![
                NO_REGISTER.into(),
                STACK_POINTER.into(),
                FRAME_POINTER.into(),
            ],
            ValueKind::Icode => (0..16)
                .filter(|&value| self.design.constant_name(kind, value).is_some())
                .collect(),
            ValueKind::Status => (0..5).collect(),
            ValueKind::Ifun => self
                .design
                .isa
                .functions
                .alu_constants()
                .map(|(_, code)| code.into())
                .collect(),
            _ => Vec::new(),
        }
    }

    fn is_near(&self, id: SignalId) -> bool {
        [self.design.signals[id].stage, Stage::Control].contains(&self.own.stage)
            || self.mentioned.contains(&id)
    }

    /// The cost of bringing a signal into this definition. Hardware that the design has no use
    /// for is the likeliest thing to have been dropped, and another stage's the least likely.
    fn strangeness(&self, id: SignalId) -> u32 {
        let is_defined = self.design.body(id).is_some();
        let is_stranded = !self.vocabulary.named.contains(&id) && !is_defined;
        let is_bookkeeping = self.design.signals[id].role == Role::Bookkeeping && !is_defined;
        let charges = [
            (!self.is_near(id), 2),
            (!is_stranded, 2),
            (is_defined, 1),
            (is_bookkeeping, 4),
        ];
        charges
            .into_iter()
            .filter(|&(applies, _)| applies)
            .map(|(_, cost)| cost)
            .sum()
    }

    pub fn atoms(&self, kind: ValueKind) -> Vec<(Atom, u32)> {
        let constants = self
            .constants(kind)
            .into_iter()
            .map(|value| (Atom::Constant(kind, value), 2));
        constants
            .chain(
                self.signals(kind)
                    .map(|id| (Atom::Signal(id), self.strangeness(id))),
            )
            .collect()
    }

    /// Conditions for a new arm or term.
    pub fn tests(&self) -> Vec<(Test, u32)> {
        [self.code_tests(), self.register_tests(), self.flag_tests()].concat()
    }

    /// Conditions that the design has elsewhere, and their opposites.
    pub fn borrowed_tests(&self) -> Vec<(Test, u32)> {
        let both_ways = |&expr: &ExprId| {
            [
                (Test::Written(expr, true), 1),
                (Test::Written(expr, false), 2),
            ]
        };
        self.conditions.iter().flat_map(both_ways).collect()
    }

    /// As in `E_icode == IJXX && !e_Cnd`.
    fn code_tests(&self) -> Vec<(Test, u32)> {
        let signals = &self.design.signals;
        // The fetch address and the booleans are where one stage looks at another.
        let chooses_address = self.own.stage == Stage::Fetch && self.own.kind == ValueKind::Address;
        let looks_afar = chooses_address || self.own.kind == ValueKind::Bool;
        let subjects = self
            .signals(ValueKind::Icode)
            .chain(self.signals(ValueKind::Status));
        let mut tests = Vec::new();
        for subject in subjects.filter(|&subject| looks_afar || self.is_near(subject)) {
            let (kind, cost) = (
                signals[subject].kind,
                if self.is_near(subject) { 0 } else { 2 },
            );
            // A test for a bubble would cure short programs by changing how the pipeline fills.
            let values = self
                .constants(kind)
                .into_iter()
                .filter(|&value| kind == ValueKind::Icode || value > Status::AOK.0);
            tests.extend(values.map(|value| (Test::Among(subject, 1 << value, None), cost)));

            let is_its_outcome = |&id: &SignalId| {
                let goes_with_it = signals[id].stage == signals[subject].stage
                    || self.design.ports.pipeline.is_none();
                kind == ValueKind::Icode && signals[id].role == Role::Condition && goes_with_it
            };
            for outcome in self.signals(ValueKind::Bool).filter(is_its_outcome) {
                for behaviour in [Behaviour::Move, Behaviour::Jump] {
                    let icode = self.design.isa.icode(behaviour);
                    for holds in [true, false] {
                        tests.push((
                            Test::Among(subject, 1 << icode, Some((outcome, holds))),
                            cost + 1,
                        ));
                    }
                }
            }
        }
        tests
    }

    /// As in `d_srcA == M_dstE`.
    fn register_tests(&self) -> Vec<(Test, u32)> {
        let with_role = |role: Role| {
            self.signals(ValueKind::Register)
                .filter(move |&id| self.design.signals[id].role == role)
        };
        let mut tests = Vec::new();
        for source in with_role(Role::Source).filter(|&source| self.is_near(source)) {
            let cost = |destination| {
                u32::from(!self.mentioned.contains(&source)) + self.strangeness(destination) / 2
            };
            tests.extend(
                with_role(Role::Destination)
                    .map(|destination| (Test::Equal(source, destination), cost(destination))),
            );
        }
        tests
    }

    /// As in `!instr_valid`.
    fn flag_tests(&self) -> Vec<(Test, u32)> {
        let takes_any = matches!(self.own.kind, ValueKind::Bool | ValueKind::Status);
        let is_likely =
            |&id: &SignalId| takes_any || self.is_near(id) || self.design.body(id).is_none();
        let both_ways =
            |flag| [true, false].map(|holds| (Test::Is(flag, holds), self.strangeness(flag)));
        self.signals(ValueKind::Bool)
            .filter(is_likely)
            .flat_map(both_ways)
            .collect()
    }
}
