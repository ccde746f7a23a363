//! Everything about some cycles of a run, for a view that steps through them.

use std::ops::{ControlFlow, RangeInclusive};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::stores::{Stores, stores};
use crate::datapath::{Design, ValueKind};
use crate::netlist::NodeId;
use crate::trace::timeline::TimelineBuilder;
use crate::trace::{Decision, Decisions, Recording, Timeline};

/// A value or a decision in one cycle: an index here, and another in the view.
const BYTES_PER_CELL: usize = 8;
/// A value that has not been seen before, or a part of such a decision, with its text in the view.
const BYTES_PER_ITEM: usize = 160;
/// A node that is not shown takes no room, but it takes time in every cycle, so it counts a little.
const NODES_PER_BYTE: usize = 8;

pub struct History {
    pub cycles: RangeInclusive<u64>,
    /// A run has few different values, so each is kept once.
    pub distinct_values: IndexSet<(ValueKind, u64), FxBuildHasher>,
    /// For each node that was asked for and each cycle, an index into `distinct_values`.
    pub values: Vec<Vec<u32>>,
    pub decisions: Decisions,
    pub timeline: Timeline,
    pub stores: Stores,
}

impl History {
    /// `cycles` must be within the run. It stops short of their end once a view of it would take
    /// about `most_bytes`.
    pub fn record(
        design: &Design,
        image: &[u8],
        mut cycles: RangeInclusive<u64>,
        nodes: &[(NodeId, ValueKind)],
        most_bytes: u64,
    ) -> Self {
        let mut timeline = TimelineBuilder::default();
        let mut decisions = Decisions::default();
        let mut distinct_values = IndexSet::default();
        let mut values = vec![Vec::new(); nodes.len()];
        let cells = nodes.len() + design.signals.len();
        let cycle_bytes = cells * BYTES_PER_CELL + design.netlist.nodes.len() / NODES_PER_BYTE;
        let mut bytes = 0;
        let wider = TimelineBuilder::cycles_needed(&cycles);
        Recording::replay(design, image, &wider, |run, recording| {
            if run.cycle() > *TimelineBuilder::cycles_needed(&cycles).end() {
                return ControlFlow::Break(());
            }
            timeline.follow(run, recording);
            if !cycles.contains(&run.cycle()) {
                return ControlFlow::Continue(());
            }
            let values_before = distinct_values.len();
            let decisions_before = decisions.distinct.len();
            decisions.follow(design, recording);
            for (column, &(node, kind)) in values.iter_mut().zip(nodes) {
                let (index, _) = distinct_values.insert_full((kind, recording.last().value(node)));
                column.push(index as u32);
            }

            let new_values = distinct_values.len() - values_before;
            let new_decisions = decisions.distinct[decisions_before..].iter();
            let new_items = new_values + new_decisions.map(items_in).sum::<usize>();
            bytes += (cycle_bytes + new_items * BYTES_PER_ITEM) as u64;
            if bytes > most_bytes {
                cycles = *cycles.start()..=run.cycle();
            }
            ControlFlow::Continue(())
        });
        let timeline = timeline.finish(&cycles);
        Self {
            stores: stores(design, image, &cycles),
            cycles,
            distinct_values,
            values,
            decisions,
            timeline,
        }
    }
}

fn items_in(decision: &Decision) -> usize {
    let passed_over = decision.passed_over.iter();
    let in_passed_over: usize = passed_over.map(|(_, signals)| 1 + signals.len()).sum();
    1 + decision.causes.len() + in_passed_over
}
