//! The engine that moves a run from the interpreter to the general loop, and on to specialised code.

use super::chart::Chart;
use super::circuit::Circuit;
use super::flow::Blueprint;
use super::native::Code;
use super::specialist::Specialist;
use super::survey::Survey;
use crate::engine::plan::Plan;
use crate::engine::state::Contents;
use crate::engine::{Engine, Interpreter, State, Watch};
use crate::netlist::{Netlist, NodeId};

/// When each kind of code is worth its making. Counts of cycles serve for designs of any size,
/// since making code and running a cycle both take time in proportion to the netlist.
#[derive(Clone, Copy, Debug)]
pub struct Policy {
    /// The edges to interpret before compiling the general loop, over all programs.
    pub interpreted: u64,
    /// A request for fewer edges than this is always interpreted, and counts for nothing.
    pub fewest_edges: u64,
    /// The edges of one program to give with the general loop before specialising.
    pub general: u64,
    /// In cycles of the general loop: the prices of studying a cycle and of compiling a fork of the
    /// chart, and the most that can be saved up for them.
    pub study_price: i64,
    pub fork_price: i64,
    pub savings: i64,
    /// The chart is compiled again once the code has missed this many cycles for each of its forks.
    pub misses_per_fork: usize,
    /// A chart that outgrows this is thrown away.
    pub most_forks: usize,
    /// How many edges the general loop gives at a time while nothing can be paid for.
    pub stride: u64,
}

impl Policy {
    pub const PATIENT: Self = Self {
        interpreted: 20_000,
        fewest_edges: 4,
        general: 50_000,
        study_price: 30,
        fork_price: 1500,
        savings: 10_000_000,
        misses_per_fork: 16,
        most_forks: 8000,
        stride: 4096,
    };

    /// Compiles the general loop before the first edge.
    pub const EAGER: Self = Self { interpreted: 0, fewest_edges: 0, ..Self::PATIENT };
}

/// Code for any cycle, with any program.
struct GeneralLoop {
    code: Code,
    tables: Vec<Contents>,
}

impl GeneralLoop {
    fn compile(simplified: &Netlist, stop: NodeId) -> Option<Self> {
        let Circuit { netlist, latches, private } = Circuit::new(simplified).with_tables(stop);
        let (chart, settled) = (&Chart::general(stop), &|_, _, _| None);
        let code =
            Code::compile(Blueprint { netlist: &netlist, chart, control: &[], data: &latches, settled })?;
        Some(Self { code, tables: private })
    }

    fn advance(&mut self, state: &mut State, edges: u64) -> u64 {
        self.code.run(state, &mut self.tables, 0, edges).0
    }
}

pub struct Jit {
    /// Holds the state, and settles the logic after compiled code has changed it.
    interpreter: Interpreter,
    simplified: Netlist,
    stop: NodeId,
    policy: Policy,
    /// How many more edges to interpret, and then to give with the general loop.
    until_general: u64,
    until_specialised: u64,
    general: Option<GeneralLoop>,
    specialist: Option<Specialist>,
}

impl Jit {
    pub fn new(netlist: &Netlist, watch: &Watch, policy: Policy) -> Self {
        let simplified = watch.simplify(netlist);
        Self {
            interpreter: Interpreter::of_plan(Plan::new(&simplified, watch), State::initial(netlist)),
            stop: simplified.node(watch.stop).expect("simplifying keeps its roots"),
            simplified: simplified.netlist,
            policy,
            until_general: policy.interpreted,
            until_specialised: policy.general,
            general: None,
            specialist: None,
        }
    }

    fn advance_compiled(&mut self, edges: u64) -> u64 {
        if self.general.is_none() {
            self.general = GeneralLoop::compile(&self.simplified, self.stop);
        }
        let Some(general) = &mut self.general else {
            self.until_general = u64::MAX;
            return self.interpreter.advance(edges);
        };
        let mut given = 0;
        self.interpreter.edit(&mut |state| {
            let wanted = edges.min(self.until_specialised);
            given = general.advance(state, wanted);
            self.until_specialised -= given;
            if given == wanted && given < edges {
                let specialist = self.specialist.get_or_insert_with(|| {
                    Specialist::new(Survey::new(&self.simplified, self.stop), self.policy)
                });
                given +=
                    specialist.advance(state, edges - given, |state, edges| general.advance(state, edges));
            }
        });
        given
    }

    #[cfg(test)]
    pub fn has_compiled(&self) -> bool {
        self.general.is_some()
    }

    /// How many edges specialised code has given since the last edit.
    #[cfg(test)]
    pub fn specialised_edges(&self) -> u64 {
        self.specialist.as_ref().map_or(0, |specialist| specialist.edges)
    }
}

impl Engine for Jit {
    fn advance(&mut self, edges: u64) -> u64 {
        if edges < self.policy.fewest_edges {
            return self.interpreter.advance(edges);
        }
        let wanted = edges.min(self.until_general);
        let given = self.interpreter.advance(wanted);
        self.until_general -= given;
        if given < wanted || given == edges { given } else { given + self.advance_compiled(edges - given) }
    }

    fn value(&self, node: NodeId) -> u64 {
        self.interpreter.value(node)
    }

    fn state(&self) -> &State {
        self.interpreter.state()
    }

    fn edit(&mut self, change: &mut dyn FnMut(&mut State)) {
        (self.until_specialised, self.specialist) = (self.policy.general, None);
        self.interpreter.edit(change);
    }
}
