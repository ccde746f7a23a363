//! Chooses which gates share a word, and in which lanes. A poor choice costs only speed.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Gate, Net, Network};
use crate::netlist::NodeId;

/// Where a net's value is: one bit of a word.
#[derive(Clone, Copy)]
pub struct Place {
    pub word: NodeId,
    pub lane: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Operator {
    Not,
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy)]
pub struct Member {
    pub output: Net,
    pub first: Net,
    /// A NOT has its one operand twice.
    pub second: Net,
    pub lane: u32,
}

/// Gates of one kind, none of which depends on another.
pub struct Batch {
    pub operator: Operator,
    members: Vec<Member>,
}

/// Gates of one batch, each in a lane of its own.
#[derive(Default)]
pub struct Row {
    pub members: Vec<Member>,
    lanes: u64,
}

/// Sorts consecutive gates by their depth among themselves, and then by their kind.
pub fn batches(network: &Network, run: &[Net]) -> Vec<Batch> {
    let start = run[0].index();
    let mut depths: Vec<u32> = Vec::with_capacity(run.len());
    let mut sorted: BTreeMap<(u32, Operator), Vec<Member>> = BTreeMap::new();
    for &output in run {
        let (operator, first, second) = match network.gates[output] {
            Gate::Not(a) => (Operator::Not, a, a),
            Gate::And(a, b) => (Operator::And, a, b),
            Gate::Or(a, b) => (Operator::Or, a, b),
            Gate::Xor(a, b) => (Operator::Xor, a, b),
            _ => unreachable!("a run has only logic"),
        };
        let depth_of = |net: Net| net.index().checked_sub(start).map_or(0, |at| depths[at]);
        let depth = depth_of(first).max(depth_of(second)) + 1;
        depths.push(depth);
        sorted.entry((depth, operator)).or_default().push(Member {
            output,
            first,
            second,
            lane: 0,
        });
    }
    let batch = |((_, operator), members)| Batch { operator, members };
    sorted.into_iter().map(batch).collect()
}

/// `places` is by net, and is known for every operand.
pub fn rows(batch: &Batch, places: &[Place]) -> Vec<Row> {
    /// So many gates are a part of the data path, whose words are worth keeping whole.
    const WIDE: usize = 12;
    let mut readers: FxHashMap<Net, u32> = FxHashMap::default();
    for member in &batch.members {
        *readers.entry(member.first).or_default() += 1;
        *readers.entry(member.second).or_default() += 1;
    }

    let mut by_sources: IndexMap<[NodeId; 2], Vec<Row>, FxBuildHasher> = IndexMap::default();
    for mut member in batch.members.iter().copied() {
        // A gate stays in the lane of its data. Its select line or carry comes to it.
        let claim = |net: Net| (readers[&net] == 1, places[net.index()].lane);
        if claim(member.second) > claim(member.first) {
            std::mem::swap(&mut member.first, &mut member.second);
        }
        member.lane = places[member.first.index()].lane;
        let sources = [member.first, member.second].map(|net| places[net.index()].word);
        let alone = Row {
            members: vec![member],
            lanes: 1 << member.lane,
        };
        fit(by_sources.entry(sources).or_default(), alone);
    }

    let parts = by_sources.into_values().flatten();
    if batch.members.len() < WIDE {
        return parts.collect();
    }
    let mut rows = Vec::new();
    for part in parts {
        fit(&mut rows, part);
    }
    rows
}

/// Adds gates to a recent row that has their lanes free, or else as a new row.
fn fit(rows: &mut Vec<Row>, part: Row) {
    /// Looking further back would make a huge case take quadratic time.
    const RECENT: usize = 16;
    let oldest = rows.len().saturating_sub(RECENT);
    let has_room = |row: &&mut Row| row.lanes & part.lanes == 0;
    match rows[oldest..].iter_mut().find(has_room) {
        Some(row) => {
            row.lanes |= part.lanes;
            row.members.extend(part.members);
        }
        None => rows.push(part),
    }
}
