//! The engine that moves a run from the interpreter to the general loop, and on to specialised code.

use super::codegen::FunctionSpec;
use super::control_graph::ControlGraph;
use super::native::{IrFunction, MachineCode};
use super::policy::Policy;
use super::prepare::PreparedNetlist;
use super::recorder::CycleRecorder;
use super::specialiser::Specialiser;
use crate::engine::schedule::Schedule;
use crate::engine::state::Contents;
use crate::engine::{Engine, Interpreter, State, Watch};
use crate::netlist::{Netlist, NodeId};

/// Code for any cycle, with any program.
struct GeneralLoop {
    code: MachineCode,
    tables: Vec<Contents>,
}

impl GeneralLoop {
    fn advance(&mut self, state: &mut State, edges: u64) -> u64 {
        self.code.run(state, &mut self.tables, 0, edges).edges_given
    }
}

pub struct Jit {
    /// Holds the state, and settles the logic after compiled code has changed it.
    interpreter: Interpreter,
    steps_per_cycle: u64,
    simplified: Netlist,
    stop: NodeId,
    policy: Policy,
    interpreted_edges: u64,
    /// How many interpreted edges make it time to consider the general loop.
    compile_threshold: u64,
    /// How many more edges to give with the general loop.
    edges_until_specialising: u64,
    general_loop: Option<GeneralLoop>,
    specialiser: Option<Specialiser>,
}

impl Jit {
    pub fn new(netlist: &Netlist, watch: &Watch, policy: Policy) -> Self {
        let simplified = watch.simplify(netlist);
        let schedule = Schedule::new(&simplified, watch);
        Self {
            steps_per_cycle: schedule.steps_per_cycle(),
            interpreter: Interpreter::from_schedule(schedule, State::initial(netlist)),
            stop: simplified
                .node(watch.stop)
                .expect("simplifying keeps its roots"),
            simplified: simplified.netlist,
            policy,
            interpreted_edges: 0,
            compile_threshold: policy.interpreted_edges,
            edges_until_specialising: policy.general_edges,
            general_loop: None,
            specialiser: None,
        }
    }

    /// Makes the general loop, or else moves the threshold to when that will be worth it.
    fn try_to_compile(&mut self) {
        self.compile_threshold = u64::MAX;
        let prepared = PreparedNetlist::new(&self.simplified).with_tables(self.stop);
        let spec = FunctionSpec {
            netlist: &prepared.netlist,
            graph: &ControlGraph::general(self.stop),
            control: &[],
            data: &prepared.updates,
            constant_read: &|_, _, _| None,
        };
        let Some(function) = IrFunction::generate(spec) else {
            return;
        };
        let steps_run = self.interpreted_edges.saturating_mul(self.steps_per_cycle);
        match self
            .policy
            .steps_to_wait(function.compile_cost(), steps_run)
        {
            Some(0) => {
                let tables = prepared.private_memories;
                self.general_loop = function.compile().map(|code| GeneralLoop { code, tables });
            }
            Some(steps) => {
                self.compile_threshold =
                    self.interpreted_edges + steps.div_ceil(self.steps_per_cycle);
            }
            None => {}
        }
    }

    fn advance_compiled(&mut self, edges: u64) -> u64 {
        let general_loop = self
            .general_loop
            .as_mut()
            .expect("the general loop has been compiled");
        let mut given = 0;
        self.interpreter.edit(&mut |state| {
            let wanted = edges.min(self.edges_until_specialising);
            given = general_loop.advance(state, wanted);
            self.edges_until_specialising -= given;
            if given < wanted || given == edges {
                return;
            }
            let specialiser = self.specialiser.get_or_insert_with(|| {
                let recorder = CycleRecorder::new(&self.simplified, self.stop);
                Specialiser::new(recorder, self.policy, self.steps_per_cycle)
            });
            given += specialiser.advance(state, edges - given, |state, edges| {
                general_loop.advance(state, edges)
            });
        });
        given
    }

    #[cfg(test)]
    pub fn has_compiled(&self) -> bool {
        self.general_loop.is_some()
    }

    /// How many edges specialised code has given since the last edit.
    #[cfg(test)]
    pub fn specialised_edges(&self) -> u64 {
        self.specialiser
            .as_ref()
            .map_or(0, |specialiser| specialiser.specialised_edges)
    }
}

impl Engine for Jit {
    fn advance(&mut self, edges: u64) -> u64 {
        if edges < self.policy.fewest_edges || edges == 0 {
            return self.interpreter.advance(edges);
        }
        let mut left = edges;
        while self.general_loop.is_none() {
            let wanted = left.min(self.compile_threshold - self.interpreted_edges);
            let given = self.interpreter.advance(wanted);
            self.interpreted_edges += given;
            left -= given;
            if given < wanted || left == 0 {
                return edges - left;
            }
            self.try_to_compile();
        }
        edges - left + self.advance_compiled(left)
    }

    fn value(&self, node: NodeId) -> u64 {
        self.interpreter.value(node)
    }

    fn state(&self) -> &State {
        self.interpreter.state()
    }

    fn edit(&mut self, change: &mut dyn FnMut(&mut State)) {
        self.edges_until_specialising = self.policy.general_edges;
        self.specialiser = None;
        self.interpreter.edit(change);
    }
}
