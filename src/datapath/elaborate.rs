//! Turns checked HCL into netlist nodes.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::builder::Tap;
use super::names::{Binding, Context};
use super::operators::{infix, prefix};
use super::{Driver, Logic, SignalId, Stage, ValueKind, c_text};
use crate::cexpr::IntType;
use crate::hcl::{ExprId, ExprKind, Type};
use crate::netlist::{BlockId, BlockKind, Layout, NodeId};

pub const MOST_NODES: usize = 4_000_000;

/// How many definitions the classic simulators have computed when they reach a piece of logic.
/// Outside classic order there is only [`LAST`], when every wire is ready.
type Moment = usize;
const LAST: Moment = usize::MAX;

/// The signal of each piece of logic.
pub struct LogicSignals {
    pub definitions: Vec<SignalId>,
    declarations: FxHashMap<Logic, SignalId>,
}

impl LogicSignals {
    pub fn get(&self, logic: Logic) -> SignalId {
        match logic {
            Logic::Definition(id) => self.definitions[id.index()],
            Logic::Declaration(_) => self.declarations[&logic],
        }
    }
}

impl Context<'_> {
    /// Gives each definition its port, or else an open wire of its own.
    pub(super) fn name_logic(&mut self) -> LogicSignals {
        let module = self.module;
        let definitions = module.definition_ids().map(|id| {
            let (logic, definition) = (Logic::Definition(id), &module.definitions[id]);
            let name = &definition.name.text;
            let is_control = name.len() > 2
                && matches!(&name[1..], "_stall" | "_bubble")
                && name.starts_with(char::is_uppercase);
            let controls_bank =
                is_control && self.circuit.banks.iter().any(|bank| bank.name == name[..1]);
            match self.is_demanded(name) {
                true => {
                    let signal = self.circuit.hardware[name];
                    self.circuit.signals[signal].driver = Driver::Logic(logic);
                    signal
                }
                false => self.open_signal(
                    logic,
                    if controls_bank {
                        Type::Bool
                    } else {
                        definition.ty
                    },
                ),
            }
        });
        let definitions = definitions.collect();
        let ids: Vec<_> = self.c_texts.keys().copied().collect();
        let declarations = ids.into_iter().map(|id| {
            (
                Logic::Declaration(id),
                self.open_signal(Logic::Declaration(id), module.declarations[id].ty),
            )
        });
        LogicSignals {
            definitions,
            declarations: declarations.collect(),
        }
    }

    fn open_signal(&mut self, logic: Logic, ty: Type) -> SignalId {
        let (name, kind) = (
            self.name_of(logic).text.clone(),
            if ty == Type::Bool {
                ValueKind::Bool
            } else {
                ValueKind::Word
            },
        );
        let node = self.circuit.builder.open_wire(self.circuit.width_of(kind));
        self.circuit.stage = Stage::Control;
        self.circuit
            .add_signal(&name, node, kind, Driver::Logic(logic))
    }
}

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
    let mut elaborator = Elaborator {
        context,
        signals,
        classic_order,
        instances: FxHashMap::default(),
        blocks: FxHashMap::default(),
        late: FxHashMap::default(),
        pending: Vec::new(),
        done: Elaborated {
            expr_nodes: vec![None; module.exprs.len()],
            copies: Vec::new(),
        },
    };
    for moment in 0..elaborator.context.circuit.demands.len() {
        let circuit = &elaborator.context.circuit;
        if let Driver::Logic(logic) = circuit.signals[circuit.demands[moment].signal].driver {
            elaborator.instance(logic, if classic_order { moment } else { LAST });
        }
    }
    elaborator.finish_pending()?;
    for logic in module.definition_ids().map(Logic::Definition) {
        if !elaborator.blocks.contains_key(&logic) {
            elaborator.instance(logic, LAST);
        }
    }
    elaborator.finish_pending()?;
    Some(elaborator.done)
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
    pending: Vec<(Logic, Moment, NodeId)>,
    done: Elaborated,
}

impl Elaborator<'_, '_> {
    /// The first instance of a piece of logic drives its signal.
    fn instance(&mut self, logic: Logic, moment: Moment) -> NodeId {
        *self.instances.entry((logic, moment)).or_insert_with(|| {
            let (signal, circuit) = (self.signals.get(logic), &mut self.context.circuit);
            let mut wire = circuit.node(signal);
            if let Entry::Vacant(first) = self.blocks.entry(logic) {
                let origin = circuit.builder.origin;
                first.insert(
                    circuit
                        .builder
                        .begin(&circuit.signals[signal].name, BlockKind::Logic),
                );
                circuit.builder.origin = origin;
            } else {
                wire = circuit.builder.open_wire(circuit.builder.width(wire));
                self.done.copies.push((wire, signal));
            }
            self.pending.push((logic, moment, wire));
            wire
        })
    }

    fn finish_pending(&mut self) -> Option<()> {
        let mut next = 0;
        while let Some(&(logic, moment, wire)) = self.pending.get(next) {
            next += 1;
            self.context.circuit.builder.resume(self.blocks[&logic]);
            let span = Some(self.context.name_of(logic).span);
            let mut value = match logic {
                Logic::Definition(id) => {
                    self.lower(self.context.module.definitions[id].body, moment)
                }
                Logic::Declaration(id) => {
                    self.context.circuit.builder.origin.span = span;
                    let text = self.context.c_texts[&id].clone();
                    let nodes: Vec<NodeId> = text
                        .reads
                        .iter()
                        .map(|&(_, binding)| self.read(binding, moment))
                        .collect();
                    c_text::lower(&mut self.context.circuit, &text, &nodes)
                }
            };
            let b = &mut self.context.circuit.builder;
            b.origin.span = span;
            if b.width(wire) == 1 {
                value = b.nonzero(value);
            }
            b.connect(wire, value);
            if b.netlist().nodes.len() > MOST_NODES {
                return None;
            }
        }
        self.pending.clear();
        Some(())
    }

    fn read(&mut self, binding: Binding, moment: Moment) -> NodeId {
        let circuit = &mut self.context.circuit;
        match binding {
            Binding::Constant(constant) => circuit
                .builder
                .constant(constant.value as u64 & circuit.word.mask()),
            Binding::Signal(tap) if self.classic_order && moment < tap.ready => {
                self.last_cycle(tap)
            }
            Binding::Signal(tap) => circuit.node(tap.signal),
            Binding::Logic(logic) => self.instance(logic, moment),
            Binding::Table(_) => unreachable!("the type check refuses a table as a value"),
        }
    }

    fn last_cycle(&mut self, tap: Tap) -> NodeId {
        *self.late.entry(tap.signal).or_insert_with(|| {
            let circuit = &mut self.context.circuit;
            let (origin, signal) = (circuit.builder.origin, circuit.signals[tap.signal].clone());
            let name = format!("late_{}", signal.name);
            circuit.stage = signal.stage;
            let bank = circuit.bank(&name);
            let output = circuit.field(
                bank,
                &name,
                signal.kind,
                circuit.builder.width(signal.node),
                tap.initial,
            );
            circuit.feed(output, tap.signal);
            circuit.builder.origin = origin;
            circuit.node(output)
        })
    }

    fn condition(&mut self, expr: ExprId, moment: Moment) -> NodeId {
        let node = self.lower(expr, moment);
        self.context.circuit.builder.nonzero(node)
    }

    fn lower(&mut self, expr: ExprId, moment: Moment) -> NodeId {
        let outer = self
            .context
            .circuit
            .builder
            .origin
            .span
            .replace(self.context.module.span(expr));
        let node = self.lower_kind(expr, moment);
        self.context.circuit.builder.origin.span = outer;
        self.done.expr_nodes[expr.index()].get_or_insert(node);
        node
    }

    fn lower_kind(&mut self, expr: ExprId, moment: Moment) -> NodeId {
        let (module, bits) = (self.context.module, self.context.circuit.word.bits());
        let position = |this: &Self, expr| {
            this.context
                .with_names(|names| names.constant(expr))
                .unwrap_or(0) as u32
        };
        match module.kind(expr) {
            ExprKind::Number(value) => self.context.circuit.builder.constant(*value),
            ExprKind::Name(_) => self.read(
                self.context.binding(expr).expect("names are resolved"),
                moment,
            ),
            ExprKind::Group(inner) => self.lower(*inner, moment),
            ExprKind::Prefix(op, inner) => {
                let operand = self.lower(*inner, moment);
                prefix(&mut self.context.circuit.builder, *op, operand, bits)
            }
            ExprKind::Infix {
                op, left, right, ..
            } => {
                let (left, right) = (self.lower(*left, moment), self.lower(*right, moment));
                infix(
                    &mut self.context.circuit.builder,
                    *op,
                    left,
                    right,
                    IntType::signed(bits),
                )
            }
            kind @ (ExprKind::All(terms) | ExprKind::Any(terms)) => {
                let terms: Vec<NodeId> = terms
                    .iter()
                    .map(|&term| self.condition(term, moment))
                    .collect();
                let b = &mut self.context.circuit.builder;
                let join = |a, c| {
                    if matches!(kind, ExprKind::All(_)) {
                        b.and(a, c)
                    } else {
                        b.or(a, c)
                    }
                };
                terms
                    .into_iter()
                    .reduce(join)
                    .expect("the grammar gives two or more terms")
            }
            ExprKind::In { subject, members } => {
                let subject = self.lower(*subject, moment);
                let members: Vec<NodeId> = members
                    .iter()
                    .map(|&member| self.lower(member, moment))
                    .collect();
                let b = &mut self.context.circuit.builder;
                let tests: Vec<NodeId> = members
                    .into_iter()
                    .map(|member| b.eq(subject, member))
                    .collect();
                tests
                    .into_iter()
                    .reduce(|a, c| b.or(a, c))
                    .expect("the grammar has no empty set")
            }
            ExprKind::Case(arms) => {
                let lowered: Vec<_> = arms
                    .iter()
                    .map(|arm| {
                        (
                            self.condition(arm.condition, moment),
                            self.lower(arm.value, moment),
                        )
                    })
                    .collect();
                let b = &mut self.context.circuit.builder;
                let none = b.constant(0);
                arms.iter()
                    .zip(lowered)
                    .rev()
                    .fold(none, |rest, (&arm, (select, value))| {
                        b.origin.span = Some(module.arm_span(arm));
                        b.mux(select, value, rest)
                    })
            }
            &ExprKind::Index { of, index } => match self.context.binding(of) {
                Some(Binding::Table(table)) => {
                    let address = self.lower(index, moment);
                    let b = &mut self.context.circuit.builder;
                    let Layout::Words { width, .. } = b.netlist().memories[table].layout else {
                        unreachable!("a table holds words");
                    };
                    b.read(table, address, width)
                }
                _ => {
                    let (value, from) = (self.lower(of, moment), position(self, index));
                    self.context.circuit.builder.slice(value, from, 1)
                }
            },
            &ExprKind::Bits { of, from, to } => {
                let (value, from, to) = (
                    self.lower(of, moment),
                    position(self, from),
                    position(self, to),
                );
                self.context.circuit.builder.slice(value, from, to - from)
            }
            ExprKind::StraySet(_) | ExprKind::Damaged => {
                unreachable!("a file with errors is not elaborated")
            }
        }
    }
}
