//! The control states that a run has been in, and what decided the state after each.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::netlist::NodeId;

/// The most cycles that code runs between two checks of how many are left.
const MOST_UNCHECKED_CYCLES: u64 = 32;

/// The number of one set of values of the control registers. Those values are the state's key.
pub type StateId = usize;
pub type VertexId = usize;

/// A point within a cycle.
pub enum Vertex {
    Unexplored,
    /// The cycle goes on according to the value of a node.
    Guard {
        node: NodeId,
        cases: Vec<Successor>,
    },
    /// The clock ticks, and leads to this state.
    ClockEdge(StateId),
}

/// A value that a guard has seen, and where it led.
#[derive(Clone, Copy)]
pub struct Successor {
    pub value: u64,
    pub vertex: VertexId,
}

/// The value that a node had in a recorded cycle.
#[derive(Clone, Copy)]
pub struct Observation {
    pub node: NodeId,
    pub value: u64,
}

struct ControlState {
    first_vertex: VertexId,
    /// One entry for each clock edge that leads here.
    predecessors: Vec<StateId>,
}

/// Each state has a tree of guards, whose leaves are the clock edges to other states.
#[derive(Default)]
pub struct ControlGraph {
    states: IndexMap<Vec<u64>, ControlState, FxBuildHasher>,
    pub vertices: Vec<Vertex>,
}

impl ControlGraph {
    /// The graph of a circuit that has no control registers: it ticks until `stop` is set.
    pub fn general(stop: NodeId) -> Self {
        let mut graph = Self::default();
        graph.add_cycle(
            &[],
            &[Observation {
                node: stop,
                value: 0,
            }],
            &[],
        );
        graph
    }

    pub fn find(&self, key: &[u64]) -> Option<StateId> {
        self.states.get_index_of(key)
    }

    pub fn key(&self, state: StateId) -> &[u64] {
        let (key, _) = self
            .states
            .get_index(state)
            .expect("states are never removed");
        key
    }

    pub fn first_vertex(&self, state: StateId) -> VertexId {
        self.states[state].first_vertex
    }

    /// Whether the cycle in which nodes have these values has been recorded.
    pub fn covers(&self, key: &[u64], mut value_of: impl FnMut(NodeId) -> u64) -> bool {
        let Some(state) = self.states.get(key) else {
            return false;
        };
        let mut vertex = state.first_vertex;
        loop {
            match &self.vertices[vertex] {
                Vertex::Unexplored => return false,
                Vertex::ClockEdge(_) => return true,
                Vertex::Guard { node, cases } => match successor(cases, value_of(*node)) {
                    Some(next) => vertex = next,
                    None => return false,
                },
            }
        }
    }

    /// Which node is observed next must follow from `from` and the observations before it.
    pub fn add_cycle(&mut self, from: &[u64], observations: &[Observation], to: &[u64]) {
        let from = self.find_or_add(from);
        let to = self.find_or_add(to);
        let mut vertex = self.first_vertex(from);
        for &observation in observations {
            vertex = self.follow_or_add(vertex, observation);
        }
        self.vertices[vertex] = Vertex::ClockEdge(to);
        self.states[to].predecessors.push(from);
    }

    fn follow_or_add(&mut self, vertex: VertexId, observation: Observation) -> VertexId {
        if let Vertex::Unexplored = self.vertices[vertex] {
            self.vertices[vertex] = Vertex::Guard {
                node: observation.node,
                cases: Vec::new(),
            };
        }
        let new_vertex = self.vertices.len();
        let Vertex::Guard { node, cases } = &mut self.vertices[vertex] else {
            unreachable!("equal observations lead to equal guards")
        };
        debug_assert_eq!(*node, observation.node);
        if let Some(known) = successor(cases, observation.value) {
            return known;
        }
        cases.push(Successor {
            value: observation.value,
            vertex: new_vertex,
        });
        self.vertices.push(Vertex::Unexplored);
        new_vertex
    }

    fn find_or_add(&mut self, key: &[u64]) -> StateId {
        if let Some(known) = self.find(key) {
            return known;
        }
        let state = ControlState {
            first_vertex: self.vertices.len(),
            predecessors: Vec::new(),
        };
        self.vertices.push(Vertex::Unexplored);
        self.states.insert(key.to_vec(), state);
        self.states.len() - 1
    }

    /// For each state, how many cycles it comes after a header, which has 0. Paths meet only at
    /// headers and every loop has one, so that the code from one header to the next is a tree.
    pub fn depths(&self) -> Vec<u64> {
        let mut depths: Vec<u64> = Vec::new();
        for state in self.states.values() {
            let depth = match state.predecessors[..] {
                [only] if only < depths.len() => (depths[only] + 1) % MOST_UNCHECKED_CYCLES,
                _ => 0,
            };
            depths.push(depth);
        }
        depths
    }
}

pub fn successor(cases: &[Successor], value: u64) -> Option<VertexId> {
    cases
        .iter()
        .find(|case| case.value == value)
        .map(|case| case.vertex)
}
