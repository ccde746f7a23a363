//! What the page knows of the run. `script/types.js` has the same shapes.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use serde::Serialize;
use serde_json::{Value, json};

use super::design::Offsets;
use super::packing::{pack, pack_bits};
use super::stores;
use super::texts::Texts;
use crate::datapath::{Design, SignalId};
use crate::trace::{Decision, Decisions, History, Places, Reader, Reason, Row};
use crate::view::diagram::Line;
use crate::view::schematic::{Schematic, Source};

/// A row of the diagram, with its cycles counted from its start.
#[derive(PartialEq, Eq, Hash, Serialize)]
struct DiagramLine<'a> {
    #[serde(flatten)]
    line: Line,
    stages: &'a [usize],
    forwardings: Vec<(u64, usize)>,
}

impl<'a> DiagramLine<'a> {
    fn new(places: Places, row: &'a Row) -> Self {
        let mut forwardings = row.forwardings(places.design);
        for (cycle, _) in &mut forwardings {
            *cycle -= row.start;
        }
        Self {
            line: Line::new(places, row),
            stages: &row.stages,
            forwardings,
        }
    }
}

/// The columns are each signal's value, each inner value, each signal's decision, and the links in use.
pub fn describe(
    places: Places,
    history: &History,
    schematic: &Schematic,
    offsets: &Offsets,
) -> Value {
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
    json!({
        "first": first,
        "length": decisions.by_cycle.len(),
        "columnCount": columns.len() / decisions.by_cycle.len(),
        "columns": pack(&columns),
        "texts": texts.finish(),
        "decisions": Vec::from_iter(decisions.distinct.iter().map(|decision| describe_decision(decision, offsets))),
        "patterns": patterns,
        "lines": lines,
        "rows": rows,
        "rowsUpToHalt": timeline.rows.len(),
        "stores": stored,
        "stack": stores::describe_stack(history),
    })
}

/// For each cycle its pattern's index, and the patterns, each with a bit for every link.
fn links_in_use(
    design: &Design,
    schematic: &Schematic,
    decisions: &Decisions,
) -> (Vec<u32>, IndexSet<String>) {
    let carriers = schematic.carriers();
    let mut from_tables = Vec::new();
    for (index, link) in schematic.links.iter().enumerate() {
        if matches!(link.source, Source::Table(_)) {
            from_tables.push((index, link));
        }
    }
    let mut column = vec![0; decisions.by_cycle.len()];
    let mut patterns = IndexSet::new();
    decisions.uses(design, |cycle, uses| {
        let mut bits = vec![false; schematic.links.len()];
        for &index in uses.iter().filter_map(|used| carriers.get(used)) {
            bits[index] = true;
        }
        // A table is in use when a signal that reads it is.
        if !from_tables.is_empty() {
            let used: FxHashSet<Reader> = uses
                .iter()
                .map(|&(signal, _)| Reader::Signal(signal))
                .collect();
            for &(index, link) in &from_tables {
                bits[index] = link.readers.iter().any(|reader| used.contains(reader));
            }
        }
        let (pattern, _) = patterns.insert_full(pack_bits(&bits));
        column[cycle] = pattern as u32;
    });
    (column, patterns)
}

fn reason_name(reason: Reason) -> &'static str {
    match reason {
        Reason::Arm(_) => "arm",
        Reason::NoArm => "no arm",
        Reason::Expression(_) => "expression",
        Reason::Unit => "unit",
        Reason::Written { .. } => "written",
        Reason::Loaded { .. } => "loaded",
        Reason::Bubbled { .. } => "bubbled",
        Reason::SinceReset => "reset",
        Reason::SinceBeforeRecording => "held",
    }
}

/// An array, because a page has very many.
fn describe_decision(decision: &Decision, offsets: &Offsets) -> Value {
    let span = match decision.reason {
        Reason::Arm(span) | Reason::Expression(span) => Some(offsets.of(span)),
        _ => None,
    };
    let ago = match decision.reason {
        Reason::Written { ago } | Reason::Loaded { ago } | Reason::Bubbled { ago } => ago,
        _ => 0,
    };
    let causes = decision
        .causes
        .iter()
        .map(|&(ago, signal)| (ago, signal.index()));
    let indices =
        |signals: &[SignalId]| Vec::from_iter(signals.iter().map(|signal| signal.index()));
    let passed_over = decision
        .passed_over
        .iter()
        .map(|(span, signals)| (offsets.of(*span), indices(signals)));
    json!([
        reason_name(decision.reason),
        span,
        ago,
        Vec::from_iter(causes),
        Vec::from_iter(passed_over)
    ])
}
