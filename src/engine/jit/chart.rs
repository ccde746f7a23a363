//! The control states that a run has been in, and what decided the state after each.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::netlist::NodeId;

/// The most cycles that code runs between two looks at how many are left.
const LONGEST_STRETCH: u64 = 32;

/// A point within a cycle.
pub enum Fork {
    Uncharted,
    /// The values that the node has been seen with, and the fork after each.
    Test {
        node: NodeId,
        cases: Vec<(u64, usize)>,
    },
    /// The clock ticks, and leads to this place.
    Tick(usize),
}

struct Place {
    first_fork: usize,
    /// The place that each tick to this one comes from.
    sources: Vec<usize>,
}

/// A place is a number for one set of values of the control registers, which is its key.
#[derive(Default)]
pub struct Chart {
    places: IndexMap<Vec<u64>, Place, FxBuildHasher>,
    pub forks: Vec<Fork>,
}

impl Chart {
    /// The chart of a circuit that has no control registers: it ticks until `stop` is set.
    pub fn general(stop: NodeId) -> Self {
        let mut chart = Self::default();
        chart.add(&[], &[(stop, 0)], &[]);
        chart
    }

    pub fn find(&self, key: &[u64]) -> Option<usize> {
        self.places.get_index_of(key)
    }

    pub fn key(&self, place: usize) -> &[u64] {
        self.places.get_index(place).expect("places are never removed").0
    }

    pub fn first_fork(&self, place: usize) -> usize {
        self.places[place].first_fork
    }

    /// Whether the cycle in which nodes have these values has been charted.
    pub fn covers(&self, key: &[u64], mut value: impl FnMut(NodeId) -> u64) -> bool {
        let mut fork = self.places.get(key).map(|place| place.first_fork);
        while let Some(Fork::Test { node, cases }) = fork.map(|at| &self.forks[at]) {
            fork = case(cases, value(*node));
        }
        fork.is_some_and(|at| matches!(self.forks[at], Fork::Tick(_)))
    }

    /// Which node is tested next must follow from `from` and the results of the tests before it.
    pub fn add(&mut self, from: &[u64], tests: &[(NodeId, u64)], to: &[u64]) {
        let (from, to) = (self.place(from), self.place(to));
        let mut fork = self.first_fork(from);
        for &(node, value) in tests {
            if let Fork::Uncharted = self.forks[fork] {
                self.forks[fork] = Fork::Test { node, cases: Vec::new() };
            }
            let new = self.forks.len();
            let Fork::Test { node: tested, cases } = &mut self.forks[fork] else { unreachable!() };
            debug_assert_eq!(*tested, node);
            fork = case(cases, value).unwrap_or(new);
            if fork == new {
                cases.push((value, new));
                self.forks.push(Fork::Uncharted);
            }
        }
        self.forks[fork] = Fork::Tick(to);
        self.places[to].sources.push(from);
    }

    fn place(&mut self, key: &[u64]) -> usize {
        self.find(key).unwrap_or_else(|| {
            let place = Place { first_fork: self.forks.len(), sources: Vec::new() };
            self.forks.push(Fork::Uncharted);
            self.places.insert_full(key.to_vec(), place).0
        })
    }

    /// For each place, how many cycles it comes after a head, which has 0. Paths meet only at heads
    /// and every loop has one, so that the code from one head to the next is a tree.
    pub fn depths(&self) -> Vec<u64> {
        let mut depths: Vec<u64> = Vec::new();
        for place in self.places.values() {
            depths.push(match place.sources[..] {
                [source] if source < depths.len() => (depths[source] + 1) % LONGEST_STRETCH,
                _ => 0,
            });
        }
        depths
    }
}

pub fn case(cases: &[(u64, usize)], value: u64) -> Option<usize> {
    cases.iter().find(|case| case.0 == value).map(|case| case.1)
}
