//! When each kind of code is worth its making.

use super::cost::{MOST_COST, STEPS_PER_MILLISECOND};

/// Counts of cycles serve while making code and running a cycle both take time in proportion to the
/// netlist. Where compiling would take longer, [`Policy::steps_to_wait`] puts it off.
#[derive(Clone, Copy, Debug)]
pub struct Policy {
    /// The edges to interpret before compiling the general loop, over all programs.
    pub interpreted_edges: u64,
    /// A request for fewer edges than this is always interpreted, and counts for nothing.
    pub fewest_edges: u64,
    /// The edges of one program to give with the general loop before specialising.
    pub general_edges: u64,
    /// By how many steps of the interpreter a compilation may outlast the run so far.
    pub compile_allowance: u64,
    /// Of recording one cycle, in cycles of the general loop.
    pub record_cost: i64,
    /// Of compiling one vertex of the control graph, likewise.
    pub vertex_cost: i64,
    /// The most that can be saved up for those two.
    pub most_budget: i64,
    /// The graph is compiled again once the code has missed this many cycles for each of its vertices.
    pub misses_per_vertex: usize,
    /// A graph that outgrows this is thrown away.
    pub most_vertices: usize,
    /// How many edges the general loop gives at a time while the budget is spent.
    pub batch_edges: u64,
}

impl Policy {
    pub const LAZY: Self = Self {
        interpreted_edges: 20_000,
        fewest_edges: 4,
        general_edges: 50_000,
        compile_allowance: 250 * STEPS_PER_MILLISECOND,
        record_cost: 30,
        vertex_cost: 1500,
        most_budget: 10_000_000,
        misses_per_vertex: 16,
        most_vertices: 8000,
        batch_edges: 4096,
    };

    /// Compiles the general loop before the first edge, if the allowance covers it.
    pub const EAGER: Self = Self {
        interpreted_edges: 0,
        fewest_edges: 0,
        ..Self::LAZY
    };

    /// Never specialises, so every node is computed in every cycle.
    pub const GENERAL: Self = Self {
        interpreted_edges: 10_000,
        general_edges: u64::MAX,
        ..Self::LAZY
    };

    /// How much longer a run must last before a compilation that costs `cost`; `None` for ever.
    /// All three are in steps of the interpreter.
    pub fn steps_to_wait(&self, cost: u64, steps_run: u64) -> Option<u64> {
        if cost > MOST_COST {
            return None;
        }
        Some(
            cost.saturating_sub(self.compile_allowance)
                .saturating_sub(steps_run),
        )
    }
}
