//! What the page knows of the design. `script/types.js` has the same shapes.

use serde::Serialize;
use serde_json::{Value, json};

use super::stores;
use crate::datapath::{Circuit, Design, SignalId};
use crate::hcl::{ExprId, ExprKind};
use crate::netlist::Op;
use crate::source::Span;

use crate::view::schematic::{Link, Schematic, Shape, Source};

/// The values inside definitions are recorded for the smallest, up to this many in all.
const MOST_INNER_VALUES: usize = 600;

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

    pub fn of(&self, span: Span) -> [u32; 2] {
        [span.start, span.end].map(|byte| self.0[byte as usize])
    }
}

#[derive(Serialize)]
struct Expr<'a> {
    op: &'a str,
    span: [u32; 2],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    parts: Vec<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    signal: Option<usize>,
    /// Its place among [`inner_values`].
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

pub fn describe_exprs(design: &Circuit, offsets: &Offsets, inner: &[ExprId]) -> Value {
    let ids = (0..design.module.exprs.len()).map(ExprId::new);
    json!(Vec::from_iter(
        ids.map(|id| describe_expr(design, offsets, inner, id))
    ))
}

fn describe_expr<'a>(
    design: &'a Circuit,
    offsets: &Offsets,
    inner: &[ExprId],
    id: ExprId,
) -> Expr<'a> {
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
    Expr {
        op,
        span: offsets.of(module.span(id)),
        parts: module
            .kind(id)
            .parts()
            .into_iter()
            .map(|part| module.bare(part).index())
            .collect(),
        signal: if op == "name" {
            signal_of(design, id).map(SignalId::index)
        } else {
            None
        },
        inner: inner.binary_search(&id).ok(),
    }
}

pub fn describe_signal(design: &Circuit, offsets: &Offsets, id: SignalId) -> Value {
    let signal = &design.signals[id];
    json!({
        "name": signal.name,
        "bits": design.netlist.width(signal.node),
        "block": design.block_name(id),
        "statement": design.statement(id).map(|span| offsets.of(span)),
        "body": design.body(id).map(|body| design.module.bare(body).index()),
    })
}

fn describe_link(design: &Design, schematic: &Schematic, link: &Link) -> Value {
    let from = &schematic.parts[link.from.part];
    let to = &schematic.parts[link.to.part];
    let signal = match link.source {
        Source::Signal(signal) => Some(signal.index()),
        Source::Table(_) => None,
    };
    let is_pipeline = !stage_letters(design).is_empty();
    json!({
        "signal": signal,
        "to": link.to.part,
        "field": link.to.cell.map(|cell| to.cells[cell].signal.index()),
        "isBypass": is_pipeline && to.shape == Shape::Logic && from.stage > to.stage,
    })
}

fn stage_letters(design: &Design) -> Vec<char> {
    design
        .ports
        .stages()
        .iter()
        .map(|stage| stage.letter)
        .collect()
}

pub fn describe(
    design: &Design,
    schematic: &Schematic,
    offsets: &Offsets,
    inner: &[ExprId],
) -> Value {
    let signals = design.signal_ids().map(|id| {
        let mut signal = describe_signal(design, offsets, id);
        signal["home"] = schematic.homes[id.index()].index().into();
        signal
    });
    let links = schematic
        .links
        .iter()
        .map(|link| describe_link(design, schematic, link));
    let banks = design.banks.iter().map(|bank| {
        json!({
            "stall": bank.stall.map(SignalId::index),
            "bubble": bank.bubble.map(SignalId::index),
        })
    });
    json!({
        "stages": stage_letters(design),
        "text": design.source.text(),
        "signals": Vec::from_iter(signals),
        "exprs": describe_exprs(design, offsets, inner),
        "links": Vec::from_iter(links),
        "banks": Vec::from_iter(banks),
        "reads": stores::describe_reads(design),
        "wordBytes": design.word.bytes(),
        "memorySize": design.memory_size,
        "memoryStage": design.ports.pipeline.as_ref().map_or(0, |pipeline| pipeline.memory),
        "flags": design.ports.flags.are_known.then(|| design.ports.flags.value.index()),
        "status": design.ports.status.index(),
    })
}
