//! Records cycles of a run in a control graph.
//!
//! In a recorded cycle, the key and the guards' values decide the next key, given that the
//! instruction bytes that were read stay as they are. A cycle that writes one fails a guard.

use super::codegen::FunctionSpec;
use super::constant_bytes::ConstantBytes;
use super::control_graph::{ControlGraph, Observation, StateId};
use super::native::{IrFunction, MachineCode};
use super::partial::PartialEvaluator;
use super::partial::Symbolic::{self, Known, Unknown};
use super::prepare::{PreparedNetlist, RegisterUpdate};
use super::roles::Roles;
use crate::engine::State;
use crate::netlist::{Layout, MemoryId, Netlist, NodeId, Op};

/// After so many guards in a cycle, a value is guarded whole and not by what chose it.
const MOST_FINE_GUARDS: usize = 16;
/// Each guard costs a pass over the netlist, so a cycle that needs more is left to the general loop.
const MOST_GUARDS: usize = 128;

pub struct CycleRecorder {
    netlist: Netlist,
    roles: Roles,
    control: Vec<RegisterUpdate>,
    data: Vec<RegisterUpdate>,
    /// No cycle is recorded in which one of these is set.
    exit_conditions: Vec<NodeId>,
    constant_bytes: ConstantBytes,
    graph: ControlGraph,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Recorded {
    NewCycle,
    Nothing,
    TooManyGuards,
}

impl CycleRecorder {
    pub fn new(simplified: &Netlist, stop: NodeId) -> Self {
        let mut prepared = PreparedNetlist::new(simplified);
        let roles = Roles::new(&prepared);
        let mut exit_conditions = vec![stop];
        let mut shadow_of = vec![None; simplified.memories.len()];
        for (index, memory) in simplified.memories.iter().enumerate() {
            if memory.layout == Layout::Bytes {
                let shadow = prepared.add_shadow(MemoryId::new(index));
                shadow_of[index] = Some(shadow.index);
                exit_conditions.extend(shadow.write_hits);
            }
        }
        let (control, data) = prepared
            .updates
            .iter()
            .partition(|update| roles.is_control(update.output));
        Self {
            netlist: prepared.netlist,
            roles,
            control,
            data,
            exit_conditions,
            constant_bytes: ConstantBytes::new(shadow_of, prepared.private_memories),
            graph: ControlGraph::default(),
        }
    }

    pub fn vertex_count(&self) -> usize {
        self.graph.vertices.len()
    }

    pub fn node_count(&self) -> usize {
        self.netlist.nodes.len()
    }

    fn key(&self, state: &State) -> Vec<u64> {
        self.control
            .iter()
            .map(|update| state.registers[update.register.index()])
            .collect()
    }

    pub fn control_state(&self, state: &State) -> Option<StateId> {
        self.graph.find(&self.key(state))
    }

    /// Whether the instructions are as they were recorded. Nothing else here may be used unless they are.
    pub fn is_valid(&self, state: &State) -> bool {
        self.constant_bytes.are_unchanged(state)
    }

    pub fn clear(&mut self, state: &State) {
        self.constant_bytes.clear(state);
        self.graph = ControlGraph::default();
    }

    /// Records the cycle that starts from `state`, if it is new.
    pub fn record(&mut self, state: &State) -> Recorded {
        let key = self.key(state);
        let mut cycle = ObservedCycle {
            netlist: &self.netlist,
            roles: &self.roles,
            state,
            constant_bytes: &mut self.constant_bytes,
            actual: PartialEvaluator::new(&self.netlist),
            implied: PartialEvaluator::new(&self.netlist),
            observations: Vec::new(),
        };
        if self.graph.covers(&key, |node| cycle.actual_value(node))
            || self
                .exit_conditions
                .iter()
                .any(|&condition| cycle.actual_value(condition) != 0)
        {
            return Recorded::Nothing;
        }
        for (update, &value) in self.control.iter().zip(&key) {
            cycle.implied.set(update.output, Known(value));
        }
        for &goal in self
            .roles
            .fetch_addresses
            .iter()
            .chain(&self.exit_conditions)
        {
            if cycle.decide(goal).is_none() {
                return Recorded::TooManyGuards;
            }
        }
        let next_key: Option<Vec<u64>> = self
            .control
            .iter()
            .map(|update| cycle.decide(update.next))
            .collect();
        let Some(next_key) = next_key else {
            return Recorded::TooManyGuards;
        };
        self.graph.add_cycle(&key, &cycle.observations, &next_key);
        Recorded::NewCycle
    }

    pub fn generate(&self, state: &State) -> Option<IrFunction> {
        IrFunction::generate(FunctionSpec {
            netlist: &self.netlist,
            graph: &self.graph,
            control: &self.control,
            data: &self.data,
            constant_read: &|memory, address, width| {
                self.constant_bytes.read(state, memory, address, width)
            },
        })
    }

    /// Runs code that was compiled from this graph, and returns how many edges it gave.
    pub fn run(
        &mut self,
        code: &MachineCode,
        state: &mut State,
        start: StateId,
        edges: u64,
    ) -> u64 {
        let exit = code.run(state, &mut self.constant_bytes.shadows, start, edges);
        for (update, &value) in self.control.iter().zip(self.graph.key(exit.control_state)) {
            state.registers[update.register.index()] = value;
        }
        exit.edges_given
    }
}

/// The cycle that starts from `state`, while it is being recorded.
struct ObservedCycle<'a> {
    netlist: &'a Netlist,
    roles: &'a Roles,
    state: &'a State,
    constant_bytes: &'a mut ConstantBytes,
    /// What the nodes are in this very cycle.
    actual: PartialEvaluator<'a, ()>,
    /// What they are in every cycle with this key and these observations.
    implied: PartialEvaluator<'a, NodeId>,
    observations: Vec<Observation>,
}

impl ObservedCycle<'_> {
    fn actual_value(&mut self, node: NodeId) -> u64 {
        let term = self.actual.evaluate(node, |id, operands| {
            match (self.netlist.nodes[id].op, operands[0]) {
                (Op::Input(index), _) => Known(self.state.inputs[index as usize]),
                (Op::Register(register), _) => Known(self.state.registers[register.index()]),
                (Op::Read { memory, .. }, Known(address)) => {
                    let contents = match memory.index().checked_sub(self.state.memories.len()) {
                        Some(shadow) => &self.constant_bytes.shadows[shadow],
                        None => self.state.memory(memory),
                    };
                    Known(contents.load(address, self.netlist.width(id)))
                }
                _ => Unknown(()),
            }
        });
        term.known().expect("the state decides every node")
    }

    fn implied_term(&mut self, node: NodeId) -> Symbolic<NodeId> {
        self.implied.evaluate(node, |id, operands| {
            match (self.netlist.nodes[id].op, operands[0]) {
                (Op::Read { memory, .. }, Known(address)) if self.roles.is_control(id) => {
                    let value = self.constant_bytes.assume(
                        self.state,
                        memory,
                        address,
                        self.netlist.width(id),
                    );
                    value.map_or(Unknown(id), Known)
                }
                _ => Unknown(id),
            }
        })
    }

    /// Observes nodes until they imply the value of `goal`. `None` if that takes too many.
    fn decide(&mut self, goal: NodeId) -> Option<u64> {
        loop {
            let node = match self.implied_term(goal) {
                Known(value) => return Some(value),
                Unknown(node) if self.observations.len() < MOST_FINE_GUARDS => {
                    self.best_guard(node)
                }
                Unknown(node) if self.observations.len() < MOST_GUARDS => node,
                Unknown(_) => return None,
            };
            let value = self.actual_value(node);
            self.observations.push(Observation { node, value });
            self.implied.forget_unknowns();
            self.implied.set(node, Known(value));
        }
    }

    /// The best node to observe on the way to deciding `unknown`: the narrowest that alone keeps it
    /// unknown, and of those the earliest, since that decides the most besides.
    fn best_guard(&self, unknown: NodeId) -> NodeId {
        let mut best = unknown;
        let mut node = unknown;
        while let Some(cause) = self.sole_cause(node) {
            if self.netlist.width(cause) <= self.netlist.width(best) {
                best = cause;
            }
            node = cause;
        }
        best
    }

    /// The one node that keeps `node` unknown, if it is worth observing instead.
    fn sole_cause(&self, node: NodeId) -> Option<NodeId> {
        /// A comparison of wider values says less than they do, and is all that control needs.
        const NARROW: u32 = 8;
        let cause_in = |operand| self.implied.get(operand).and_then(Symbolic::unknown);
        match self.netlist.nodes[node].op {
            Op::Read { .. } => None,
            Op::Mux { select, .. } => cause_in(select),
            op => {
                let mut causes = op.operands().filter_map(cause_in);
                let cause = causes.next()?;
                let is_narrow = self.netlist.width(cause) <= NARROW.max(self.netlist.width(node));
                if is_narrow && causes.next().is_none() {
                    Some(cause)
                } else {
                    None
                }
            }
        }
    }
}
