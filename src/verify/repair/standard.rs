//! The bundled designs and the starter, as a source of missing arms and terms, and of hints where to look.
//!
//! Nothing here judges a repair: a design that is like none of them is only searched for longer.

use std::sync::Arc;

use super::costs;
use super::edit::{Edit, Evaluator, Term, Translator};
use super::trial::Frame;
use crate::datapath::{BUNDLED, Bundled, Design, SignalId};
use crate::hcl::{self, Module};
use crate::source::Source;

/// An edit is looked at closely only if it mends one of so many differences from a standard.
const FIRST_DIFFERENCES: usize = 24;

pub struct Standards(Vec<Module>);

impl Standards {
    pub fn new(starter: Option<&Arc<Source>>) -> Self {
        let right = BUNDLED.iter().filter(|bundled| bundled.is_right());
        let sources = right.map(Bundled::source).chain(starter.cloned());
        Self(
            sources
                .filter_map(|it| hcl::parse_as(&it, hcl::language_of(&it)).0)
                .collect(),
        )
    }

    /// The different ways in which they define a signal of this name, as far as the design has
    /// what those read.
    pub fn versions(&self, design: &Design, signal: SignalId) -> Vec<Term> {
        let mut versions = Vec::new();
        for module in &self.0 {
            let mut definitions = module.definitions.iter();
            let found = definitions.find(|it| design.signal_named(&it.name.text) == Some(signal));
            let translator = Translator {
                design,
                module,
                signal: &|name| design.signal_named(name),
            };
            let term = found.and_then(|definition| translator.term(definition.body));
            versions.extend(term.filter(|term| !versions.contains(term)));
        }
        versions
    }
}

/// The definition for the other operand, as it would read for this one: `d_valB` for `d_valA`.
pub fn twin(design: &Design, signal: SignalId) -> Option<Term> {
    fn other_operand(name: &str) -> String {
        match (name.strip_suffix('A'), name.strip_suffix('B')) {
            (Some(stem), _) => format!("{stem}B"),
            (_, Some(stem)) => format!("{stem}A"),
            _ => name.to_owned(),
        }
    }
    let twin = design.signal_named(&other_operand(design.name(signal)))?;
    let body = design.body(twin).filter(|_| twin != signal)?;
    let translator = Translator {
        design,
        module: &design.module,
        signal: &|name| design.signal_named(&other_operand(name)),
    };
    translator.term(body)
}

/// How one definition differs from one standard version of it, in some cycles of the design.
struct Comparison {
    /// By frame.
    values: Vec<u64>,
    differing: Vec<usize>,
}

/// Makes an edit cheaper if it brings its definition nearer to a standard, and dearer if the
/// definition already does what a standard does.
pub fn weigh(design: &Design, versions: &[Term], frames: &[Frame], edits: &mut [Edit]) {
    let Some(signal) = edits.first().map(|edit| edit.site.signal) else {
        return;
    };
    let compare = |version: &Term| {
        let values: Vec<u64> = frames
            .iter()
            .map(|frame| evaluator(design, &[], frame).defined_as(signal, version))
            .collect();
        let differs = |&at: &usize| values[at] != frames[at].value(design.node(signal));
        let differing = (0..frames.len()).filter(differs).collect();
        Comparison { values, differing }
    };
    let mut comparisons: Vec<Comparison> = versions.iter().map(compare).collect();
    comparisons.sort_by_key(|comparison| comparison.differing.len());
    let is_standard = comparisons
        .first()
        .is_some_and(|it| it.differing.is_empty());
    comparisons.retain(|comparison| !comparison.differing.is_empty());

    for edit in edits {
        let remaining = |it: &Comparison| it.differences_after(design, edit, frames);
        let mut remaining = comparisons.iter().map(remaining);
        let is_nearer = remaining.clone().next().flatten().is_some();
        let is_exact = remaining.any(|count| count == Some(0));
        let of_kind = edit.cost - edit.change.cost_of_size(design);
        if is_exact {
            edit.is_standard = true;
            edit.cost -= of_kind - of_kind / costs::STANDARD_DIVISOR;
        } else if is_nearer && !is_standard {
            edit.cost -= of_kind / costs::STANDARD_DIVISOR;
        }
        if is_standard {
            edit.cost += costs::IN_STANDARD_DEFINITION;
        }
    }
}

fn evaluator<'a>(
    design: &'a Design,
    edits: &'a [&'a Edit],
    frame: &'a Frame,
) -> Evaluator<'a, impl Fn(crate::netlist::NodeId) -> u64> {
    Evaluator {
        design,
        edits,
        value: |node| frame.value(node),
    }
}

impl Comparison {
    /// `None` unless the edit mends some differences, and makes no new one.
    fn differences_after(&self, design: &Design, edit: &Edit, frames: &[Frame]) -> Option<usize> {
        let edits = [edit];
        let differs = |at: usize| {
            evaluator(design, &edits, &frames[at]).definition(edit.site.signal) != self.values[at]
        };
        let stride = self.differing.len().div_ceil(FIRST_DIFFERENCES);
        if self.differing.iter().step_by(stride).all(|&at| differs(at)) {
            return None;
        }
        let mut remaining = 0;
        for at in (0..frames.len()).filter(|&at| differs(at)) {
            self.differing.binary_search(&at).ok()?;
            remaining += 1;
        }
        Some(remaining)
    }
}
