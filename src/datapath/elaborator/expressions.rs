//! Turns checked HCL into netlist nodes.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::c_logic;
use super::logic_signals::LogicSignals;
use super::names::{Binding, Context};
use crate::cexpr::IntType;
use crate::datapath::builder::Tap;
use crate::datapath::operators::{infix, prefix};
use crate::datapath::{Logic, SignalId};
use crate::hcl::{Arm, DeclarationId, ExprId, ExprKind};
use crate::netlist::{BlockId, BlockKind, Builder, Layout, MemoryId, NodeId};

pub const MOST_NODES: usize = 4_000_000;

/// How many definitions the classic simulators have computed when they reach a piece of logic.
/// Outside classic order there is only [`LAST`], when every wire is ready.
type Moment = usize;
const LAST: Moment = usize::MAX;

pub struct Elaborated {
    pub expr_nodes: Vec<Option<NodeId>>,
    /// Further copies of a signal's logic, made for readers at other moments.
    pub copies: Vec<(NodeId, SignalId)>,
}

/// `None` if the netlist grows past [`MOST_NODES`].
pub fn elaborate(
    context: &mut Context,
    signals: &LogicSignals,
    classic_order: bool,
) -> Option<Elaborated> {
    let module = context.module;
    let demanded = context.demanded_logic();
    let mut elaborator = Elaborator {
        context,
        signals,
        classic_order,
        instances: FxHashMap::default(),
        blocks: FxHashMap::default(),
        late: FxHashMap::default(),
        pending: VecDeque::new(),
        done: Elaborated {
            expr_nodes: vec![None; module.exprs.len()],
            copies: Vec::new(),
        },
    };
    for (place, logic) in demanded.into_iter().enumerate() {
        let moment = if classic_order { place } else { LAST };
        elaborator.instance(logic, moment);
    }
    elaborator.build_pending()?;
    // What is left feeds only the file's own state, or nothing.
    for logic in module.definition_ids().map(Logic::Definition) {
        if !elaborator.blocks.contains_key(&logic) {
            elaborator.instance(logic, LAST);
        }
    }
    elaborator.build_pending()?;
    Some(elaborator.done)
}

/// A piece of logic as it is computed at one moment, and the wire that it drives.
struct Instance {
    logic: Logic,
    moment: Moment,
    wire: NodeId,
}

struct Elaborator<'c, 'a> {
    context: &'c mut Context<'a>,
    signals: &'c LogicSignals,
    classic_order: bool,
    /// The classic simulators compute a definition afresh wherever it is called, and it sees
    /// the wires as they are then. So there is an instance for each moment.
    instances: FxHashMap<(Logic, Moment), NodeId>,
    blocks: FxHashMap<Logic, BlockId>,
    /// For a signal, the register that holds its value of last cycle.
    late: FxHashMap<SignalId, NodeId>,
    /// Instances wait here to be built, so that a long chain of definitions needs no stack.
    pending: VecDeque<Instance>,
    done: Elaborated,
}

impl Elaborator<'_, '_> {
    fn builder(&mut self) -> &mut Builder {
        &mut self.context.circuit.builder
    }

    /// The wire of an instance, which is built later. The first instance drives the logic's signal.
    fn instance(&mut self, logic: Logic, moment: Moment) -> NodeId {
        if let Some(&wire) = self.instances.get(&(logic, moment)) {
            return wire;
        }
        let id = self.signals.get(logic);
        let signal = &self.context.circuit.signals[id];
        let builder = &mut self.context.circuit.builder;
        let wire = match self.blocks.entry(logic) {
            Entry::Vacant(first) => {
                let reader = builder.origin;
                first.insert(builder.begin(&signal.name, BlockKind::Logic));
                builder.origin = reader;
                signal.node
            }
            Entry::Occupied(_) => {
                let copy = builder.open_wire(builder.width(signal.node));
                self.done.copies.push((copy, id));
                copy
            }
        };
        self.instances.insert((logic, moment), wire);
        self.pending.push_back(Instance {
            logic,
            moment,
            wire,
        });
        wire
    }

    /// `None` if the netlist grows too large.
    fn build_pending(&mut self) -> Option<()> {
        while let Some(instance) = self.pending.pop_front() {
            self.build(&instance);
            if self.builder().netlist().nodes.len() > MOST_NODES {
                return None;
            }
        }
        Some(())
    }

    fn build(&mut self, instance: &Instance) {
        let logic = instance.logic;
        let moment = instance.moment;
        let block = self.blocks[&logic];
        let name_span = self.context.name_of(logic).span;
        let builder = self.builder();
        builder.resume(block);
        builder.origin.span = Some(name_span);
        let mut value = match logic {
            Logic::Definition(id) => self.lower(self.context.module.definitions[id].body, moment),
            Logic::Declaration(id) => self.lower_c_text(id, moment),
        };
        let builder = self.builder();
        if builder.width(instance.wire) == 1 {
            value = builder.nonzero(value);
        }
        builder.connect(instance.wire, value);
    }

    fn lower_c_text(&mut self, id: DeclarationId, moment: Moment) -> NodeId {
        let text = self.context.c_texts[&id].clone();
        let reads = text.reads.iter();
        let read_nodes = Vec::from_iter(reads.map(|read| self.read(read.binding, moment)));
        c_logic::lower(&mut self.context.circuit, &text, &read_nodes)
    }

    fn read(&mut self, binding: Binding, moment: Moment) -> NodeId {
        match binding {
            Binding::Constant(constant) => {
                let value = constant.value as u64 & self.context.circuit.word.mask();
                self.builder().constant(value)
            }
            Binding::Signal(tap) if self.classic_order && moment < tap.ready => {
                self.last_cycle(tap)
            }
            Binding::Signal(tap) => self.context.circuit.node(tap.signal),
            Binding::Logic(logic) => self.instance(logic, moment),
            Binding::Table(_) => unreachable!("the type check refuses a table as a value"),
        }
    }

    fn last_cycle(&mut self, tap: Tap) -> NodeId {
        if let Some(&node) = self.late.get(&tap.signal) {
            return node;
        }
        let circuit = &mut self.context.circuit;
        let reader = circuit.builder.origin;
        let signal = circuit.signals[tap.signal].clone();
        let name = format!("late_{}", signal.name);
        let width = circuit.builder.width(signal.node);
        circuit.stage = signal.stage;
        let bank = circuit.bank(&name);
        let output = circuit.field(bank, &name, signal.kind, width, tap.initial);
        circuit.feed(output, tap.signal);
        circuit.builder.origin = reader;

        let node = circuit.node(output);
        self.late.insert(tap.signal, node);
        node
    }

    fn lower(&mut self, expr: ExprId, moment: Moment) -> NodeId {
        let span = self.context.module.span(expr);
        let outer_span = self.builder().origin.span.replace(span);
        let node = self.lower_kind(expr, moment);
        self.builder().origin.span = outer_span;
        self.done.expr_nodes[expr.index()].get_or_insert(node);
        node
    }

    fn lower_kind(&mut self, expr: ExprId, moment: Moment) -> NodeId {
        let bits = self.context.circuit.word.bits();
        match *self.context.module.kind(expr) {
            ExprKind::Number(value) => self.builder().constant(value),
            ExprKind::Name(_) => {
                let binding = self.context.binding(expr).expect("names are resolved");
                self.read(binding, moment)
            }
            ExprKind::Group(inner) => self.lower(inner, moment),
            ExprKind::Prefix(op, inner) => {
                let operand = self.lower(inner, moment);
                prefix(self.builder(), op, operand, bits)
            }
            ExprKind::Infix {
                op, left, right, ..
            } => {
                let left = self.lower(left, moment);
                let right = self.lower(right, moment);
                infix(self.builder(), op, left, right, IntType::signed(bits))
            }
            ExprKind::All(ref terms) => {
                let conditions = self.conditions(terms, moment);
                self.join(&conditions, Builder::and)
            }
            ExprKind::Any(ref terms) => {
                let conditions = self.conditions(terms, moment);
                self.join(&conditions, Builder::or)
            }
            ExprKind::In {
                subject,
                ref members,
            } => self.membership(subject, members, moment),
            ExprKind::Case(ref arms) => self.case(arms, moment),
            ExprKind::Index { of, index } => match self.context.binding(of) {
                Some(Binding::Table(table)) => self.table_entry(table, index, moment),
                _ => {
                    let value = self.lower(of, moment);
                    let bit = self.bit_position(index);
                    self.builder().slice(value, bit, 1)
                }
            },
            ExprKind::Bits { of, from, to } => {
                let value = self.lower(of, moment);
                let from = self.bit_position(from);
                let to = self.bit_position(to);
                self.builder().slice(value, from, to - from)
            }
            ExprKind::StraySet(_) | ExprKind::Concat { .. } | ExprKind::Damaged => {
                unreachable!("a file with errors is not elaborated")
            }
        }
    }

    fn condition(&mut self, expr: ExprId, moment: Moment) -> NodeId {
        let node = self.lower(expr, moment);
        self.builder().nonzero(node)
    }

    fn conditions(&mut self, terms: &[ExprId], moment: Moment) -> Vec<NodeId> {
        Vec::from_iter(terms.iter().map(|&term| self.condition(term, moment)))
    }

    /// The grammar has no empty list of terms or members.
    fn join(
        &mut self,
        nodes: &[NodeId],
        gate: fn(&mut Builder, NodeId, NodeId) -> NodeId,
    ) -> NodeId {
        let mut joined = nodes[0];
        for &node in &nodes[1..] {
            joined = gate(self.builder(), joined, node);
        }
        joined
    }

    fn membership(&mut self, subject: ExprId, members: &[ExprId], moment: Moment) -> NodeId {
        let subject = self.lower(subject, moment);
        let values = Vec::from_iter(members.iter().map(|&member| self.lower(member, moment)));
        let tests = Vec::from_iter(values.iter().map(|&it| self.builder().eq(subject, it)));
        self.join(&tests, Builder::or)
    }

    fn case(&mut self, arms: &[Arm], moment: Moment) -> NodeId {
        let mut lowered = Vec::new();
        for arm in arms {
            let select = self.condition(arm.condition, moment);
            let value = self.lower(arm.value, moment);
            lowered.push((select, value));
        }
        let module = self.context.module;
        let builder = self.builder();
        let mut later_arms = builder.constant(0);
        for (&arm, (select, value)) in arms.iter().zip(lowered).rev() {
            builder.origin.span = Some(module.arm_span(arm));
            later_arms = builder.mux(select, value, later_arms);
        }
        later_arms
    }

    fn table_entry(&mut self, table: MemoryId, index: ExprId, moment: Moment) -> NodeId {
        let address = self.lower(index, moment);
        let builder = self.builder();
        let Layout::Words { width, .. } = builder.netlist().memories[table].layout else {
            unreachable!("a table holds words");
        };
        builder.read(table, address, width)
    }

    /// The type check has made sure that it is a constant.
    fn bit_position(&self, expr: ExprId) -> u32 {
        self.context.constant_value(expr).unwrap_or(0) as u32
    }
}
