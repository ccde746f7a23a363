//! What the page knows of the run. `script/types.js` has the same shapes.

use std::ops::RangeInclusive;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use serde_json::{Value, json};

use super::design::Offsets;
use super::packing::{pack, pack_bits};
use crate::datapath::{Design, SignalId, ValueKind};
use crate::hcl::ExprId;
use crate::netlist::{MemoryId, NodeId};
use crate::report::Places;
use crate::trace::{Basis, Decision, Decisions, Reader, Recording, Timeline, Tracker, stores};
use crate::view::diagram::Line;
use crate::view::schematic::{Schematic, Source};

/// Each value is written out once, and is known by its place.
struct Texts<'a> {
    design: &'a Design,
    known: FxHashMap<(ValueKind, u64), u32>,
    texts: IndexSet<String, FxBuildHasher>,
}

impl Texts<'_> {
    fn of(&mut self, kind: ValueKind, value: u64) -> u32 {
        *self
            .known
            .entry((kind, value))
            .or_insert_with(|| self.texts.insert_full(self.design.show(kind, value)).0 as u32)
    }
}

/// What running the page's cycles again shows.
struct Replay {
    /// For each signal and then each inner value, its text in each cycle.
    values: Vec<Vec<u32>>,
    decisions: Decisions,
    timeline: Timeline,
}

fn replay(places: Places, cycles: &RangeInclusive<u64>, inner: &[ExprId], texts: &mut Texts) -> Replay {
    let design = places.design;
    let of_signals = design.signals.iter().map(|signal| (signal.node, signal.kind));
    let of_inner = inner.iter().filter_map(|&expr| Some((design.expr_node(expr)?, ValueKind::Word)));
    let nodes: Vec<(NodeId, ValueKind)> = of_signals.chain(of_inner).collect();
    let mut tracker = Tracker::default();
    let mut decisions = Decisions::default();
    let mut values = vec![Vec::new(); nodes.len()];
    Recording::replay(design, places.image, cycles, |run, recording| {
        tracker.follow(run, recording);
        decisions.follow(design, recording);
        for (column, &(node, kind)) in values.iter_mut().zip(&nodes) {
            column.push(texts.of(kind, recording.last().value(node)));
        }
    });
    Replay { values, decisions, timeline: tracker.finish(cycles) }
}

/// The columns are each signal's value, each inner value, each signal's decision, and the links in use.
pub fn record(
    places: Places,
    cycles: &RangeInclusive<u64>,
    schematic: &Schematic,
    offsets: &Offsets,
    inner: &[ExprId],
) -> Value {
    let design = places.design;
    let first = *cycles.start();
    let mut texts = Texts { design, known: FxHashMap::default(), texts: IndexSet::default() };
    let Replay { values, decisions, timeline } = replay(places, cycles, inner, &mut texts);

    let mut columns: Vec<u32> = values.into_iter().flatten().collect();
    for signal in design.signal_ids() {
        columns.extend(decisions.by_cycle.iter().map(|cycle| cycle[signal.index()]));
    }
    let (in_use, patterns) = links_in_use(design, schematic, &decisions);
    columns.extend(in_use);

    // A loop repeats its lines, so each is written once.
    let mut lines: IndexSet<(Line, Vec<usize>)> = IndexSet::new();
    let mut rows = Vec::new();
    for row in timeline.rows {
        let (line, _) = lines.insert_full((Line::new(places, &row), row.stages));
        rows.push((row.start - first, line));
    }
    let stored = describe_stores(places, cycles, &mut texts);
    json!({
        "first": first,
        "length": decisions.by_cycle.len(),
        "columnCount": columns.len() / decisions.by_cycle.len(),
        "columns": pack(&columns),
        "texts": texts.texts,
        "decisions": Vec::from_iter(decisions.distinct.iter().map(|decision| describe_decision(decision, offsets))),
        "patterns": patterns,
        "lines": lines,
        "rows": rows,
        "stores": stored,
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
            let used: FxHashSet<Reader> = uses.iter().map(|&(signal, _)| Reader::Signal(signal)).collect();
            for &(index, link) in &from_tables {
                bits[index] = link.readers.iter().any(|reader| used.contains(reader));
            }
        }
        let (pattern, _) = patterns.insert_full(pack_bits(&bits));
        column[cycle] = pattern as u32;
    });
    (column, patterns)
}

fn basis_name(basis: Basis) -> &'static str {
    match basis {
        Basis::Arm(_) => "arm",
        Basis::NoArm => "no arm",
        Basis::Expression(_) => "expression",
        Basis::Unit => "unit",
        Basis::Written(_) => "written",
        Basis::Loaded(_) => "loaded",
        Basis::Bubbled(_) => "bubbled",
        Basis::SinceReset => "reset",
        Basis::SinceLongAgo => "held",
    }
}

/// An array, because a page has very many.
fn describe_decision(decision: &Decision, offsets: &Offsets) -> Value {
    let span = match decision.basis {
        Basis::Arm(span) | Basis::Expression(span) => Some(offsets.of(span)),
        _ => None,
    };
    let ago = match decision.basis {
        Basis::Written(ago) | Basis::Loaded(ago) | Basis::Bubbled(ago) => ago,
        _ => 0,
    };
    let causes = decision.causes.iter().map(|&(ago, signal)| (ago, signal.index()));
    let indices = |signals: &[SignalId]| Vec::from_iter(signals.iter().map(|signal| signal.index()));
    let passed_over =
        decision.passed_over.iter().map(|(span, signals)| (offsets.of(*span), indices(signals)));
    json!([basis_name(decision.basis), span, ago, Vec::from_iter(causes), Vec::from_iter(passed_over)])
}

/// The register file comes first.
fn describe_stores(
    Places { design, image, .. }: Places,
    cycles: &RangeInclusive<u64>,
    texts: &mut Texts,
) -> Vec<Value> {
    let mut all_places = Vec::from_iter(stores(design, image, cycles));
    all_places.sort_by_key(|&((memory, _), _)| memory != design.terminals.register_file);
    let mut by_memory: IndexMap<MemoryId, Vec<Value>> = IndexMap::new();
    for ((memory, address), holdings) in all_places {
        let mut described = Vec::new();
        for holding in holdings {
            let since = holding.since - cycles.start();
            let text = texts.of(ValueKind::Word, holding.value);
            described.push(json!([since, text, holding.writer.map(SignalId::index)]));
        }
        by_memory.entry(memory).or_default().push(json!([place_name(design, memory, address), described]));
    }
    by_memory
        .into_iter()
        .map(|(memory, places)| json!({ "name": design.netlist.memories[memory].name, "places": places }))
        .collect()
}

fn place_name(design: &Design, memory: MemoryId, address: u64) -> String {
    match design.word.register_name(address) {
        Some(name) if memory == design.terminals.register_file => name.to_owned(),
        _ if memory == design.terminals.memory => format!("{address:#05x}"),
        _ => format!("[{address}]"),
    }
}
