//! Elaborates HCL: the passes that join a parsed file to its hardware, in order.

mod advice;
mod c_logic;
mod c_text;
mod demands;
mod expressions;
pub mod hclrs;
mod logic_signals;
mod loops;
pub mod names;
mod own_state;
mod reach;
pub mod symbols;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use self::expressions::{Elaborated, MOST_NODES, elaborate};
use self::logic_signals::LogicSignals;
use self::loops::LoopExplainer;
use self::names::{Binding, Context};
use super::mistake::Mistake;
use super::{Logic, SignalId};
use crate::hcl::{self, DeclarationId, ExprKind};
use crate::isa::Constant;
use crate::netlist::NodeId;
use crate::source::{Diagnostic, has_errors};

pub enum Failure {
    Errors(Vec<Diagnostic>),
    Loops(Vec<Diagnostic>),
}

/// How a file's names and expressions correspond to its netlist.
pub struct Links {
    pub names: IndexMap<String, SignalId>,
    pub constants: IndexMap<String, Constant>,
    pub signal_at: FxHashMap<NodeId, SignalId>,
    pub expr_nodes: Vec<Option<NodeId>>,
}

pub fn plug_in(context: &mut Context, classic_order: bool) -> Result<Links, Failure> {
    if context.datapath.is_none() {
        declare_inputs(context);
    }
    let own_state = context.declare_own_state();
    for definition in &context.module.definitions {
        context.resolve(definition.body);
    }
    let signals = context.name_logic();
    let own_inputs = context.connect_own_state(&own_state, &signals);
    check(context);
    if has_errors(&context.diagnostics) {
        return Err(Failure::Errors(std::mem::take(&mut context.diagnostics)));
    }

    context.warn_of_undefined_functions();
    context.warn_of_ignored_caches();
    // The classic simulators cannot run a file with state of its own, so their order is no concern.
    let warn_of_late_reads = !classic_order && context.own.is_empty();
    context.follow_reads(&signals, &own_inputs, warn_of_late_reads);

    let elaborated = elaborate(context, &signals, classic_order).ok_or_else(too_many_nodes)?;
    let names = signals_by_name(context, &signals);
    link(context, elaborated, names)
}

pub fn too_many_nodes() -> Failure {
    Failure::Errors(vec![Diagnostic::about_file(Mistake::TooManyNodes(
        MOST_NODES,
    ))])
}

/// Orders the netlist, or explains why it has no order.
pub fn link(
    context: &mut Context,
    elaborated: Elaborated,
    names: IndexMap<String, SignalId>,
) -> Result<Links, Failure> {
    let Elaborated { expr_nodes, copies } = elaborated;
    let all_signals = context.circuit.signals.iter().enumerate();
    let signal_nodes = all_signals.map(|(index, signal)| (signal.node, SignalId::new(index)));
    let signal_at: FxHashMap<NodeId, SignalId> = signal_nodes.chain(copies).collect();
    if let Err(loops) = context.circuit.builder.sort() {
        let explainer = LoopExplainer {
            context,
            signal_at: &signal_at,
            expr_nodes: &expr_nodes,
        };
        let errors = loops.iter().map(|found| explainer.explain(found));
        return Err(Failure::Loops(errors.collect()));
    }
    Ok(Links {
        names,
        constants: constants_by_name(context),
        signal_at,
        expr_nodes,
    })
}

/// In the order of their declarations, which is the order of a truth table's columns.
fn declare_inputs(context: &mut Context) {
    let module = context.module;
    let mut used = FxHashSet::default();
    for expr in &module.exprs {
        if let ExprKind::Name(name) = &expr.kind {
            used.insert(name.as_str());
        }
    }
    for (index, declaration) in module.declarations.iter().enumerate() {
        let id = DeclarationId::new(index);
        let name = declaration.name.text.as_str();
        let is_defined = context.scope.definition(name).is_some();
        let is_in_force = context.scope.declaration(name) == Some(id);
        if used.contains(name) && is_in_force && !is_defined {
            context.bind_declaration(id);
        }
    }
}

/// Reports missing definitions, wrong types and lints.
fn check(context: &mut Context) {
    let mut diagnostics = Vec::new();
    if let Some(error) = context.missing_definitions() {
        diagnostics.push(error);
    }
    context.with_names(|names| {
        hcl::check_types(names, &mut diagnostics);
        hcl::lint(names, &mut diagnostics);
    });
    context.diagnostics.extend(diagnostics);
}

/// The file's names replace the book's.
fn signals_by_name(context: &Context, signals: &LogicSignals) -> IndexMap<String, SignalId> {
    let mut names = context.circuit.hardware.clone();
    for (index, signal) in context.circuit.signals.iter().enumerate() {
        names.insert(signal.name.clone(), SignalId::new(index));
    }
    for (&id, binding) in &context.declared {
        let signal = match binding {
            Some(Binding::Constant(_)) => continue,
            Some(Binding::Signal(tap)) => tap.signal,
            _ => signals.get(Logic::Declaration(id)),
        };
        names.insert(context.module.declarations[id].name.text.clone(), signal);
    }
    names
}

/// The file's names come before the book's.
fn constants_by_name(context: &Context) -> IndexMap<String, Constant> {
    let mut constants = IndexMap::new();
    for (&id, binding) in &context.declared {
        if let Some(Binding::Constant(constant)) = *binding {
            constants.insert(context.module.declarations[id].name.text.clone(), constant);
        }
    }
    for (name, &constant) in &context.constants {
        constants.entry(name.clone()).or_insert(constant);
    }
    constants
}
