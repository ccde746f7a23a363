//! Everything about some cycles of a run, for a view that steps through them.

use std::ops::RangeInclusive;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::stores::{Stores, stores};
use super::timeline::TimelineBuilder;
use super::{Decisions, Recording, Timeline};
use crate::datapath::{Design, ValueKind};
use crate::netlist::NodeId;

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
    /// `cycles` must be within the run.
    pub fn record(
        design: &Design,
        image: &[u8],
        cycles: RangeInclusive<u64>,
        nodes: &[(NodeId, ValueKind)],
    ) -> Self {
        let mut timeline = TimelineBuilder::default();
        let mut decisions = Decisions::default();
        let mut distinct_values = IndexSet::default();
        let mut values = vec![Vec::new(); nodes.len()];
        let wider = TimelineBuilder::cycles_needed(&cycles);
        Recording::replay(design, image, &wider, |run, recording| {
            timeline.follow(run, recording);
            if !cycles.contains(&run.cycle()) {
                return;
            }
            decisions.follow(design, recording);
            for (column, &(node, kind)) in values.iter_mut().zip(nodes) {
                let (index, _) = distinct_values.insert_full((kind, recording.last().value(node)));
                column.push(index as u32);
            }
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
