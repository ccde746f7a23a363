//! What the page knows of the design.

use serde::Serialize;

use super::stores;
use crate::datapath::{Circuit, Design, SignalId};
use crate::hcl::{ExprId, ExprKind};
use crate::netlist::Op;
use crate::source::Span;
use crate::view::schematic::{Link, Schematic, Source};

/// The values inside definitions are recorded for the smallest, up to this many in all.
const MOST_INNER_VALUES: usize = 600;

/// A start and an end in a JavaScript string.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "Span"))]
pub struct Utf16Span(pub u32, pub u32);

/// Turns spans of bytes into spans of a JavaScript string.
pub struct Offsets(Vec<u32>);

impl Offsets {
    pub fn new(text: &str) -> Self {
        let mut offsets = Vec::with_capacity(text.len() + 1);
        let mut units = 0;
        for character in text.chars() {
            offsets.extend(std::iter::repeat_n(units, character.len_utf8()));
            units += character.len_utf16() as u32;
        }
        offsets.push(units);
        Self(offsets)
    }

    pub fn of(&self, span: Span) -> Utf16Span {
        Utf16Span(self.0[span.start as usize], self.0[span.end as usize])
    }
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
pub struct Expr {
    /// An operator, or `constant`, `name`, `case`, `read` or `bits`.
    op: String,
    span: Utf16Span,
    /// A case has each arm's condition and then its value.
    #[serde(skip_serializing_if = "Option::is_none")]
    parts: Option<Vec<ExprId>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    signal: Option<SignalId>,
    /// Its column after the signals', if its value was recorded.
    #[serde(skip_serializing_if = "Option::is_none")]
    inner: Option<usize>,
}

fn is_constant(design: &Circuit, mut expr: ExprId) -> bool {
    while let ExprKind::Prefix(_, inner) | ExprKind::Group(inner) = design.module.kind(expr) {
        expr = *inner;
    }
    match design.module.kind(expr) {
        ExprKind::Number(_) => true,
        ExprKind::Name(_) => signal_of(design, expr).is_none(),
        _ => false,
    }
}

fn signal_of(design: &Circuit, expr: ExprId) -> Option<SignalId> {
    design.signal_at(design.expr_node(expr)?)
}

fn reads_a_table(design: &Circuit, expr: ExprId) -> bool {
    design
        .expr_node(expr)
        .is_some_and(|node| matches!(design.netlist.nodes[node].op, Op::Read { .. }))
}

/// The outputs of the gates and comparators in the definitions, in order.
pub fn inner_values(design: &Design) -> Vec<ExprId> {
    smallest_gates(design, MOST_INNER_VALUES)
}

pub fn smallest_gates(design: &Circuit, most: usize) -> Vec<ExprId> {
    let module = &design.module;
    let is_gate = |&expr: &ExprId| {
        !matches!(module.kind(expr), ExprKind::Name(_) | ExprKind::Group(_))
            && !is_constant(design, expr)
    };
    let gates = |body: ExprId| {
        module
            .walk(module.bare(body))
            .skip(1)
            .filter(is_gate)
            .collect()
    };
    let mut by_definition: Vec<Vec<ExprId>> = module
        .definitions
        .iter()
        .map(|definition| gates(definition.body))
        .collect();
    by_definition.sort_by_key(Vec::len);
    let mut inner: Vec<ExprId> = by_definition.into_iter().flatten().take(most).collect();
    inner.sort();
    inner
}

pub fn describe_exprs(design: &Circuit, offsets: &Offsets, inner: &[ExprId]) -> Vec<Expr> {
    let describe = |index| describe_expr(design, offsets, inner, ExprId::new(index));
    (0..design.module.exprs.len()).map(describe).collect()
}

fn describe_expr(design: &Circuit, offsets: &Offsets, inner: &[ExprId], id: ExprId) -> Expr {
    let module = &design.module;
    let op = match module.kind(id) {
        _ if is_constant(design, id) => "constant",
        ExprKind::Name(_) => "name",
        ExprKind::Prefix(..) => design.source.slice(module.span(id)).get(..1).unwrap_or("!"),
        ExprKind::Infix { at, .. } => design.source.slice(*at),
        ExprKind::All(_) => "&&",
        ExprKind::Any(_) => "||",
        ExprKind::In { .. } => "in",
        ExprKind::Case(_) => "case",
        ExprKind::Index { .. } if reads_a_table(design, id) => "read",
        ExprKind::Concat { .. } => "..",
        _ => "bits",
    };
    let parts = module.kind(id).parts().into_iter();
    let parts = Vec::from_iter(parts.map(|part| module.bare(part)));
    Expr {
        op: op.to_owned(),
        span: offsets.of(module.span(id)),
        parts: Some(parts).filter(|parts| !parts.is_empty()),
        signal: signal_of(design, id).filter(|_| op == "name"),
        inner: inner.binary_search(&id).ok(),
    }
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Signal {
    name: String,
    bits: u32,
    block: String,
    statement: Option<Utf16Span>,
    body: Option<ExprId>,
}

pub fn describe_signal(design: &Circuit, offsets: &Offsets, id: SignalId) -> Signal {
    Signal {
        name: design.name(id).to_owned(),
        bits: design.netlist.width(design.signals[id].node),
        block: design.block_name(id).to_owned(),
        statement: design.statement(id).map(|span| offsets.of(span)),
        body: design.body(id).map(|body| design.module.bare(body)),
    }
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
struct LinkData {
    /// A link from a table has none.
    signal: Option<SignalId>,
    /// A part of the drawing.
    to: usize,
    /// The signal of the register field that it loads.
    field: Option<SignalId>,
    is_bypass: bool,
}

fn describe_link(design: &Design, schematic: &Schematic, link: &Link) -> LinkData {
    let to = &schematic.parts[link.to.part];
    LinkData {
        signal: match link.source {
            Source::Signal(signal) => Some(signal),
            Source::Table(_) => None,
        },
        to: link.to.part,
        field: link.to.cell.map(|cell| to.cells[cell].signal),
        is_bypass: schematic.is_bypass(design, link),
    }
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct DesignData {
    /// The letter of each stage. A design with no pipeline has none.
    stages: Vec<char>,
    text: String,
    signals: Vec<DrawnSignal>,
    exprs: Vec<Expr>,
    links: Vec<LinkData>,
    banks: Vec<BankControls>,
    reads: Vec<stores::Read>,
    word_bytes: usize,
    memory_size: usize,
    memory_stage: usize,
    flags: Option<SignalId>,
    status: SignalId,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct DrawnSignal {
    #[serde(flatten)]
    signal: Signal,
    /// The signal that this is only another name for, or itself.
    home: SignalId,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct BankControls {
    stall: Option<SignalId>,
    bubble: Option<SignalId>,
}

pub fn describe(design: &Design, schematic: &Schematic, offsets: &Offsets) -> DesignData {
    let ports = &design.ports;
    let signals = design.signal_ids().map(|id| DrawnSignal {
        signal: describe_signal(design, offsets, id),
        home: schematic.homes[id.index()],
    });
    let link = |link| describe_link(design, schematic, link);
    let banks = design.banks.iter().map(|bank| BankControls {
        stall: bank.stall,
        bubble: bank.bubble,
    });
    let pipeline = ports.pipeline.as_ref();
    DesignData {
        stages: ports.stages().iter().map(|stage| stage.letter).collect(),
        text: design.source.text().to_owned(),
        signals: signals.collect(),
        exprs: describe_exprs(design, offsets, &inner_values(design)),
        links: schematic.links.iter().map(link).collect(),
        banks: banks.collect(),
        reads: stores::describe_reads(design),
        word_bytes: design.word.bytes(),
        memory_size: design.memory_size,
        memory_stage: pipeline.map_or(0, |pipeline| pipeline.memory),
        flags: ports.flags.are_known.then_some(ports.flags.value),
        status: ports.status,
    }
}
