//! Tells a combinational loop as the steps from one signal to the next.

use rustc_hash::FxHashMap;

use super::names::Context;
use crate::datapath::mistake::Mistake;
use crate::datapath::{Driver, Logic, Signal, SignalId};
use crate::hcl::ExprKind;
use crate::netlist::{BlockKind, Loop, NodeId};
use crate::source::{Diagnostic, Span, counted};

/// Further steps are only counted.
const MOST_STEPS: usize = 40;

/// What the message about a loop needs to know of a circuit that could not be finished.
pub struct LoopExplainer<'a> {
    pub context: &'a Context<'a>,
    pub signal_at: &'a FxHashMap<NodeId, SignalId>,
    pub expr_nodes: &'a [Option<NodeId>],
}

impl LoopExplainer<'_> {
    pub fn explain(&self, Loop(nodes): &Loop) -> Diagnostic {
        let path = self.signals_on(nodes);
        let mut steps = Vec::new();
        let mut labels = Vec::new();
        for (index, reader) in path.iter().enumerate().take(MOST_STEPS) {
            let number = index + 1;
            let read = path[number % path.len()];
            let how = if let Driver::Logic(logic) = reader.driver {
                let span = self.place_of_read(logic, read);
                let label = format!("step {number}: `{}` reads `{}`", reader.name, read.name);
                labels.push((span, label));
                let line = self.context.source.line_of(span);
                format!("reads `{}` on line {line}", read.name)
            } else {
                self.hardware_step(reader, read)
            };
            steps.push(format!("{number}. `{}` {how}", reader.name));
        }
        if path.len() > MOST_STEPS {
            let untold = counted((path.len() - MOST_STEPS) as u64, "step");
            steps.push(format!("... and {untold} more"));
        }

        let name = path.first().map(|signal| signal.name.clone());
        let steps = steps.join("\n");
        let note = format!(
            "this combinational loop has no clocked register in it, \
             so it has no settled value:\n{steps}"
        );
        let mut error = Diagnostic::about_file(Mistake::Loop(name.unwrap_or_default()))
            .note(note)
            .help("make one of these read a clocked register instead");
        let mut labels = labels.into_iter();
        if let Some((span, label)) = labels.next() {
            error.span = Some(span);
            error.label = label;
            error.related = labels.collect();
        }
        error
    }

    /// Each reads the next. The first is one that the file computes, if any is.
    fn signals_on(&self, nodes: &[NodeId]) -> Vec<&Signal> {
        let ids = nodes.iter().filter_map(|node| self.signal_at.get(node));
        let mut path: Vec<&Signal> = ids.map(|&id| &self.context.circuit.signals[id]).collect();
        let is_logic = |signal: &&Signal| matches!(signal.driver, Driver::Logic(_));
        if let Some(first_logic) = path.iter().position(is_logic) {
            path.rotate_left(first_logic);
        }
        path
    }

    /// Where `logic` names `read`, or failing that its own name.
    fn place_of_read(&self, logic: Logic, read: &Signal) -> Span {
        let module = self.context.module;
        if let Logic::Definition(id) = logic {
            for expr in module.walk(module.definitions[id].body) {
                let is_name = matches!(module.kind(expr), ExprKind::Name(_));
                if is_name && self.expr_nodes[expr.index()] == Some(read.node) {
                    return module.span(expr);
                }
            }
        }
        self.context.name_of(logic).span
    }

    fn hardware_step(&self, reader: &Signal, read: &Signal) -> String {
        let netlist = self.context.circuit.builder.netlist();
        let block = &netlist.blocks[netlist.nodes[reader.node].origin.block];
        if block.kind == BlockKind::Unit {
            format!(
                "comes out of the {}, which reads `{}`",
                block.name, read.name
            )
        } else {
            format!("follows from `{}`", read.name)
        }
    }
}
