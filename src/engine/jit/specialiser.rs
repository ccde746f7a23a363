//! Decides when a long run is recorded, compiled, and run as specialised code.
//!
//! Each cycle that is run adds one to a budget, from which recording and compiling are paid. A
//! program that never settles into loops therefore runs on the general loop, and is slowed only a little.

use super::cost::GENERAL_LOOP_SPEEDUP;
use super::native::{IrFunction, MachineCode};
use super::policy::Policy;
use super::recorder::{CycleRecorder, Recorded};
use crate::engine::State;

/// How many single cycles are spent between batches on looking for a way into specialised code.
const MOST_ENTRY_ATTEMPTS: u64 = 48;
const MOST_BACKOFF: i64 = 64;
/// Generating a function to learn its cost is itself paid for, at this fraction of compiling it.
const GENERATING_DIVISOR: i64 = 8;
/// Generating code takes time and memory for each node of the netlist at each vertex of the graph.
const MOST_NODES_TIMES_VERTICES: usize = 1 << 24;

pub struct Specialiser {
    policy: Policy,
    recorder: CycleRecorder,
    code: Option<MachineCode>,
    /// How long a cycle of the general loop takes, in steps of the interpreter.
    cycle_steps: u64,
    most_vertices: usize,
    edges_run: u64,
    /// In cycles of the general loop.
    budget: i64,
    /// Multiplies every cost. It doubles each time that recording comes to nothing.
    backoff: i64,
    /// The cycles that went to the recorder since the last compilation.
    misses: usize,
    /// Whether one of them was new.
    has_grown: bool,
    entry_attempts: u64,
    #[cfg(test)]
    pub specialised_edges: u64,
}

impl Specialiser {
    /// The interpreter takes `steps_per_cycle` for this netlist.
    pub fn new(recorder: CycleRecorder, policy: Policy, steps_per_cycle: u64) -> Self {
        Self {
            policy,
            most_vertices: policy
                .most_vertices
                .min(MOST_NODES_TIMES_VERTICES / recorder.node_count()),
            recorder,
            code: None,
            cycle_steps: steps_per_cycle.div_ceil(GENERAL_LOOP_SPEEDUP),
            edges_run: policy.general_edges,
            budget: 0,
            backoff: 1,
            misses: 0,
            has_grown: false,
            entry_attempts: 0,
            #[cfg(test)]
            specialised_edges: 0,
        }
    }

    /// `general_loop` gives up to so many edges of any kind, and fewer only if the run ends.
    pub fn advance(
        &mut self,
        state: &mut State,
        edges: u64,
        mut general_loop: impl FnMut(&mut State, u64) -> u64,
    ) -> u64 {
        let mut left = edges;
        while left > 0 {
            let specialised = self.run_specialised(state, left);
            left -= specialised;
            let wanted = self.next_batch(state).min(left);
            let general = general_loop(state, wanted);
            left -= general;
            self.earn(specialised + general);
            if general < wanted {
                break;
            }
        }
        edges - left
    }

    fn earn(&mut self, edges: u64) {
        self.edges_run = self.edges_run.saturating_add(edges);
        self.budget = self
            .budget
            .saturating_add_unsigned(edges)
            .min(self.policy.most_budget);
    }

    fn spend(&mut self, cycles: i64) {
        self.budget = self
            .budget
            .saturating_sub(self.backoff.saturating_mul(cycles));
    }

    fn run_specialised(&mut self, state: &mut State, edges: u64) -> u64 {
        let Some(code) = &self.code else { return 0 };
        let Some(start) = self.recorder.control_state(state) else {
            return 0;
        };
        if !code.can_start_in(start) {
            return 0;
        }
        if !self.recorder.is_valid(state) {
            self.invalidate(state);
            return 0;
        }
        let given = self.recorder.run(code, state, start, edges);
        if given < self.policy.batch_edges / 16 {
            // Code that keeps returning at once is not worth looking for.
            self.entry_attempts += MOST_ENTRY_ATTEMPTS / 3;
        } else {
            self.entry_attempts = 0;
        }
        #[cfg(test)]
        {
            self.specialised_edges += given;
        }
        given
    }

    /// Records the cycle at hand if the budget allows, and says how far the general loop should go.
    fn next_batch(&mut self, state: &State) -> u64 {
        if self.budget > 0 {
            self.record(state);
            self.entry_attempts = 0;
            1
        } else if self.code.is_some() && self.entry_attempts < MOST_ENTRY_ATTEMPTS {
            self.entry_attempts += 1;
            1
        } else {
            self.entry_attempts = 0;
            self.policy.batch_edges
        }
    }

    fn record(&mut self, state: &State) {
        if !self.recorder.is_valid(state) || self.recorder.vertex_count() > self.most_vertices {
            self.invalidate(state);
        }
        match self.recorder.record(state) {
            Recorded::NewCycle => self.has_grown = true,
            Recorded::TooManyGuards => self.back_off(),
            Recorded::Nothing => {}
        }
        self.misses += 1;
        self.spend(self.policy.record_cost);
        if self.has_grown
            && self.misses >= self.recorder.vertex_count() * self.policy.misses_per_vertex
        {
            self.compile(state);
        }
    }

    /// If the run is still too short to repay it, any older code stays, and the budget is left in
    /// debt until the run is long enough.
    fn compile(&mut self, state: &State) {
        let function = self.recorder.generate(state);
        let cost = function.as_ref().map_or(u64::MAX, IrFunction::compile_cost);
        let usual_cycles = self.policy.vertex_cost * self.recorder.vertex_count() as i64;
        let steps_run = self.edges_run.saturating_mul(self.cycle_steps);
        match self.policy.steps_to_wait(cost, steps_run) {
            Some(0) => {
                self.code = function.and_then(IrFunction::compile);
                self.misses = 0;
                self.has_grown = false;
                let beyond_allowance = cost.saturating_sub(self.policy.compile_allowance);
                self.spend(usual_cycles.max(self.in_cycles(beyond_allowance)));
            }
            Some(steps) => {
                self.budget = -self.in_cycles(steps).max(usual_cycles / GENERATING_DIVISOR)
            }
            None => self.budget = i64::MIN,
        }
    }

    fn in_cycles(&self, steps: u64) -> i64 {
        steps.div_ceil(self.cycle_steps) as i64
    }

    fn invalidate(&mut self, state: &State) {
        self.recorder.clear(state);
        self.code = None;
        self.misses = 0;
        self.has_grown = false;
        self.back_off();
    }

    fn back_off(&mut self) {
        self.backoff = MOST_BACKOFF.min(2 * self.backoff);
    }
}
