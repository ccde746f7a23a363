//! What the page knows of the run.

use indexmap::IndexSet;
use serde::Serialize;

use super::design::{Offsets, Utf16Span};
use super::packing::{pack, pack_bits};
use super::stores;
use super::texts::Texts;
use crate::datapath::{Design, SignalId};
use crate::trace::{Decision, Decisions, History, Places, Reason, Row};
use crate::view::diagram::Line;
use crate::view::schematic::Schematic;

/// A row of the diagram, with its cycles counted from its start.
#[derive(PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct DiagramLine {
    #[serde(flatten)]
    line: Line,
    stages: Vec<usize>,
    /// Each is a cycle, and the stage that the value comes from.
    forwardings: Vec<(u64, usize)>,
}

impl DiagramLine {
    fn new(places: Places, row: &Row) -> Self {
        let mut forwardings = row.forwardings(places.design);
        for (cycle, _) in &mut forwardings {
            *cycle -= row.start;
        }
        Self {
            line: Line::new(places, row),
            stages: row.stages.clone(),
            forwardings,
        }
    }
}

/// Its cycles are counted from `first`.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct HistoryData {
    first: u64,
    length: usize,
    column_count: usize,
    /// Each signal's text, each inner value's, each signal's decision, and a pattern.
    columns: String,
    texts: Vec<String>,
    decisions: Vec<DecisionData>,
    /// A bit for each link: whether it is in use.
    patterns: IndexSet<String>,
    lines: IndexSet<DiagramLine>,
    /// Each is a starting cycle and a line.
    rows: Vec<(u64, usize)>,
    /// How many of the rows the diagram shows.
    rows_up_to_halt: usize,
    /// The register file, the memory, and then the tables.
    stores: Vec<stores::Store>,
    stack: stores::Stack,
}

pub fn describe(
    places: Places,
    history: &History,
    schematic: &Schematic,
    offsets: &Offsets,
) -> HistoryData {
    let design = places.design;
    let decisions = &history.decisions;
    let first = *history.cycles.start();
    let mut texts = Texts::new(design);
    let text_of_value: Vec<u32> = history
        .distinct_values
        .iter()
        .map(|&(kind, value)| texts.of(kind, value))
        .collect();

    let mut columns: Vec<u32> = history
        .values
        .iter()
        .flatten()
        .map(|&value| text_of_value[value as usize])
        .collect();
    for signal in design.signal_ids() {
        columns.extend(decisions.by_cycle.iter().map(|cycle| cycle[signal.index()]));
    }
    let (in_use, patterns) = links_in_use(design, schematic, decisions);
    columns.extend(in_use);

    // A loop repeats its lines, so each is written once.
    let mut lines = IndexSet::new();
    let mut rows = Vec::new();
    let timeline = &history.timeline;
    for row in timeline.rows.iter().chain(&timeline.behind_halt) {
        let (line, _) = lines.insert_full(DiagramLine::new(places, row));
        rows.push((row.start - first, line));
    }
    let stored = stores::describe(places, history, &mut texts);
    let decision = |decision| describe_decision(decision, offsets);
    HistoryData {
        first,
        length: decisions.by_cycle.len(),
        column_count: columns.len() / decisions.by_cycle.len(),
        columns: pack(&columns),
        texts: texts.finish(),
        decisions: decisions.distinct.iter().map(decision).collect(),
        patterns,
        lines,
        rows,
        rows_up_to_halt: timeline.rows.len(),
        stores: stored,
        stack: stores::describe_stack(history),
    }
}

/// For each cycle its pattern's index, and the patterns, each with a bit for every link.
fn links_in_use(
    design: &Design,
    schematic: &Schematic,
    decisions: &Decisions,
) -> (Vec<u32>, IndexSet<String>) {
    let mut column = vec![0; decisions.by_cycle.len()];
    let mut patterns = IndexSet::new();
    schematic.links_in_use(design, decisions, |cycle, bits| {
        let (pattern, _) = patterns.insert_full(pack_bits(&bits));
        column[cycle] = pattern as u32;
    });
    (column, patterns)
}

#[derive(PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum ReasonKind {
    Arm,
    #[serde(rename = "no arm")]
    NoArm,
    Expression,
    Unit,
    Written,
    Loaded,
    Bubbled,
    Reset,
    Held,
}

impl ReasonKind {
    pub fn of(reason: Reason) -> Self {
        match reason {
            Reason::Arm(_) => Self::Arm,
            Reason::NoArm => Self::NoArm,
            Reason::Expression(_) => Self::Expression,
            Reason::Unit => Self::Unit,
            Reason::Written { .. } => Self::Written,
            Reason::Loaded { .. } => Self::Loaded,
            Reason::Bubbled { .. } => Self::Bubbled,
            Reason::SinceReset => Self::Reset,
            Reason::SinceBeforeRecording => Self::Held,
        }
    }
}

/// The reason, its HCL, how many cycles ago, the causes, and the conditions that were false.
/// It is an array, because a page has very many.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct DecisionData(
    ReasonKind,
    Option<Utf16Span>,
    u64,
    Vec<(u64, SignalId)>,
    Vec<(Utf16Span, Vec<SignalId>)>,
);

fn describe_decision(decision: &Decision, offsets: &Offsets) -> DecisionData {
    let passed_over = decision.passed_over.iter();
    let passed_over = passed_over.map(|(span, signals)| (offsets.of(*span), signals.clone()));
    DecisionData(
        ReasonKind::of(decision.reason),
        decision.reason.span().map(|span| offsets.of(span)),
        decision.reason.ago(),
        decision.causes.clone(),
        passed_over.collect(),
    )
}
