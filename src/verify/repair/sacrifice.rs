//! Notices a repair that is right only because it gives up what the design was about.

use super::patch::Patch;
use super::vocabulary::names_in;
use crate::datapath::{Design, SignalId};
use crate::isa::NO_REGISTER;
use crate::source::Span;

/// What a repair undoes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sacrifice {
    Prediction,
    Forwarding,
    SingleWritePort,
    /// None of those, but it slows many programs that were right.
    Speed,
}

/// The definition that keeps the register file's second port from ever writing, if there is one.
pub fn idle_write_port(design: &Design) -> Option<SignalId> {
    let port = design.ports.register_file.load_write.register;
    let register = design
        .netlist
        .constant(design.expr_node(design.body(port)?)?)?;
    (register == u64::from(NO_REGISTER)).then_some(port)
}

/// A design, and the arms that never fired in its test.
#[derive(Clone, Copy)]
pub struct Tested<'a> {
    pub design: &'a Design,
    pub unfired: &'a [(SignalId, Span)],
}

/// `is_slower` says whether the repair slows programs that were right without it.
pub fn of(before: Tested, after: Tested, patch: &Patch, is_slower: bool) -> Option<Sacrifice> {
    if idle_write_port(before.design).is_some() && idle_write_port(after.design).is_none() {
        return Some(Sacrifice::SingleWritePort);
    }
    let design = after.design;
    let pipeline = design.ports.pipeline.as_ref().filter(|_| is_slower)?;
    let body = design.body(pipeline.prediction).into_iter();
    let mut predictors: Vec<SignalId> = body.flat_map(|body| names_in(design, body)).collect();
    predictors.retain(|&signal| !design.is_hardware(signal));
    predictors.push(pipeline.prediction);

    let text = |of: Tested, &(_, span): &(SignalId, Span)| of.design.source.slice(span).to_owned();
    let dead_before: Vec<String> = before.unfired.iter().map(|arm| text(before, arm)).collect();
    let mut newly_dead = after
        .unfired
        .iter()
        .filter(|arm| !dead_before.contains(&text(after, arm)));
    let splices_in = |signal| {
        patch
            .splices()
            .filter(move |it| it.name == design.name(signal))
    };
    let cuts =
        |signal| splices_in(signal).any(|it| it.text.is_empty() && it.span.range().len() > 1);
    // An arm that a new one overrules was wrong, and no path.
    let is_forwarding = |signal| {
        pipeline.operands.iter().any(|it| it.value == signal) && splices_in(signal).count() == 0
    };
    match newly_dead.next() {
        _ if predictors.iter().any(|&signal| cuts(signal)) => Some(Sacrifice::Prediction),
        Some((signal, _)) if predictors.contains(signal) => Some(Sacrifice::Prediction),
        Some(&(signal, _)) if is_forwarding(signal) => Some(Sacrifice::Forwarding),
        _ => None,
    }
}
