//! What the page knows of the run. `script/types.js` has the same shapes.

use std::ops::RangeInclusive;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde_json::{Value, json};

use super::design::Offsets;
use super::packing::{pack, pack_bits};
use crate::datapath::{Design, SignalId, ValueKind};
use crate::hcl::ExprId;
use crate::netlist::NodeId;
use crate::report::Places;
use crate::trace::{Basis, Decision, Decisions, Reader, Recording, Tracker, stores};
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

/// The columns are each signal's value, each inner value, each signal's decision, and the links in use.
pub fn record(
    places: Places,
    cycles: &RangeInclusive<u64>,
    schematic: &Schematic,
    offsets: &Offsets,
    inner: &[ExprId],
) -> Value {
    let (design, first) = (places.design, *cycles.start());
    let of_inner = inner.iter().filter_map(|&expr| Some((design.expr_node(expr)?, ValueKind::Word)));
    let nodes: Vec<(NodeId, ValueKind)> =
        design.signals.iter().map(|signal| (signal.node, signal.kind)).chain(of_inner).collect();
    let mut texts = Texts { design, known: FxHashMap::default(), texts: IndexSet::default() };
    let (mut tracker, mut decisions) = (Tracker::default(), Decisions::default());
    let mut values = vec![Vec::new(); nodes.len()];
    Recording::replay(design, places.image, cycles, |run, recording| {
        tracker.follow(run, recording);
        decisions.follow(design, recording);
        for (column, &(node, kind)) in values.iter_mut().zip(&nodes) {
            column.push(texts.of(kind, recording.last().value(node)));
        }
    });
    let (in_use, patterns) = links_in_use(design, schematic, &decisions);
    let decided = design
        .signal_ids()
        .flat_map(|signal| decisions.by_cycle.iter().map(move |cycle| cycle[signal.index()]));
    let columns: Vec<u32> = values.into_iter().flatten().chain(decided).chain(in_use).collect();

    let mut lines: IndexSet<(Line, Vec<usize>)> = IndexSet::new();
    let rows = tracker.finish(cycles).rows.into_iter();
    let rows: Vec<[u64; 2]> = rows
        .map(|row| [row.start - first, lines.insert_full((Line::new(places, &row), row.stages)).0 as u64])
        .collect();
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
    let from_tables: Vec<_> = schematic
        .links
        .iter()
        .enumerate()
        .filter(|(_, link)| matches!(link.source, Source::Table(_)))
        .collect();
    let (mut column, mut patterns) = (vec![0; decisions.by_cycle.len()], IndexSet::new());
    decisions.uses(design, |at, uses| {
        let mut bits = vec![false; schematic.links.len()];
        uses.iter().filter_map(|used| carriers.get(used)).for_each(|&link| bits[link] = true);
        for &(link, from_table) in &from_tables {
            bits[link] = uses.iter().any(|&(signal, _)| from_table.readers.contains(&Reader::Signal(signal)));
        }
        column[at] = patterns.insert_full(pack_bits(&bits)).0 as u32;
    });
    (column, patterns)
}

fn describe_decision(decision: &Decision, offsets: &Offsets) -> Value {
    let (basis, span, ago) = match decision.basis {
        Basis::Arm(span) => ("arm", Some(span), 0),
        Basis::NoArm => ("no arm", None, 0),
        Basis::Expression(span) => ("expression", Some(span), 0),
        Basis::Unit => ("unit", None, 0),
        Basis::Written(ago) => ("written", None, ago),
        Basis::Loaded(ago) => ("loaded", None, ago),
        Basis::Bubbled(ago) => ("bubbled", None, ago),
        Basis::SinceReset => ("reset", None, 0),
        Basis::SinceLongAgo => ("held", None, 0),
    };
    let causes = decision.causes.iter().map(|&(ago, signal)| (ago, signal.index()));
    let indices = |signals: &[SignalId]| Vec::from_iter(signals.iter().map(|signal| signal.index()));
    let passed_over =
        decision.passed_over.iter().map(|(span, signals)| (offsets.of(*span), indices(signals)));
    json!([
        basis,
        span.map(|span| offsets.of(span)),
        ago,
        Vec::from_iter(causes),
        Vec::from_iter(passed_over)
    ])
}

/// The register file comes first.
fn describe_stores(
    Places { design, image, .. }: Places,
    cycles: &RangeInclusive<u64>,
    texts: &mut Texts,
) -> Vec<Value> {
    let mut all = Vec::from_iter(stores(design, image, cycles));
    all.sort_by_key(|&((memory, _), _)| memory != design.terminals.register_file);
    let groups = all.chunk_by(|a, b| a.0.0 == b.0.0).map(|group| {
        let memory = group[0].0.0;
        let places = group.iter().map(|&((_, address), ref holdings)| {
            let name = match design.word.register_name(address) {
                Some(name) if memory == design.terminals.register_file => name.to_owned(),
                _ if memory == design.terminals.memory => format!("{address:#05x}"),
                _ => format!("[{address}]"),
            };
            let holdings = holdings.iter().map(|holding| {
                (
                    holding.since - cycles.start(),
                    texts.of(ValueKind::Word, holding.value),
                    holding.writer.map(SignalId::index),
                )
            });
            (name, Vec::from_iter(holdings))
        });
        json!({ "name": design.netlist.memories[memory].name, "places": Vec::from_iter(places) })
    });
    groups.collect()
}
