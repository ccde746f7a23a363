//! Runs programs on an edited design without compiling it: a definition's wire is cut, and driven
//! in each cycle with what the edited definition gives.

use rustc_hash::FxHashMap;

use super::edit::{Edit, Evaluator};
use crate::datapath::{Design, SignalId};
use crate::engine::EngineKind;
use crate::hcl::{ExprId, ExprKind};
use crate::netlist::{BlockKind, Builder, Netlist, NodeId, Op};
use crate::verify::case::Prepared;
use crate::verify::harness::{Harness, Pace};
use crate::verify::{Agreement, Budget};

/// A design's netlist in which some definitions can be overridden.
pub struct OverridableNetlist {
    netlist: Netlist,
    /// Everything that an edited definition can read.
    leaves: Vec<NodeId>,
    /// For each of the definitions, the input that cuts its wire. The next input is then its value.
    switches: FxHashMap<SignalId, usize>,
}

impl OverridableNetlist {
    pub fn new(design: &Design, definitions: &[SignalId]) -> Self {
        let mut builder = Builder::extending(design.netlist.clone(), "override", BlockKind::Probe);
        let mut switches = FxHashMap::default();
        for &signal in definitions {
            let wire = design.node(signal);
            if let Op::Wire(driver) = design.netlist.nodes[wire].op {
                switches.insert(signal, builder.netlist().inputs.len());
                let is_cut = builder.input(1);
                let value = builder.input(builder.width(wire));
                let driver = builder.mux(is_cut, value, driver);
                builder.connect(wire, driver);
            }
        }
        let is_opaque = |&expr: &ExprId| {
            matches!(
                design.module.kind(expr),
                ExprKind::Name(_)
                    | ExprKind::Index { .. }
                    | ExprKind::Bits { .. }
                    | ExprKind::Concat { .. }
            )
        };
        let opaque = (0..design.module.exprs.len())
            .map(ExprId::new)
            .filter(is_opaque);
        let mut leaves: Vec<NodeId> = design.signals.iter().map(|signal| signal.node).collect();
        leaves.extend(opaque.filter_map(|expr| design.expr_node(expr)));
        leaves.retain(|&node| design.netlist.constant(node).is_none());
        Self {
            netlist: builder.finish().expect("an input makes no loop"),
            leaves,
            switches,
        }
    }
}

pub struct Trial<'a> {
    design: &'a Design,
    overridable: &'a OverridableNetlist,
    harness: Harness<'a>,
    pace: Pace,
    /// Once it is overspent, every program fails.
    pub budget: Budget,
}

/// The values that edits can read, by node, in each cycle of a run of the unedited design.
pub type History = Vec<Vec<u64>>;

impl<'a> Trial<'a> {
    pub fn new(design: &'a Design, overridable: &'a OverridableNetlist, pace: Pace) -> Self {
        let harness = Harness::watching(
            design,
            &overridable.netlist,
            EngineKind::Interp,
            &overridable.leaves,
        );
        Self {
            design,
            overridable,
            harness,
            pace,
            budget: Budget::unlimited(),
        }
    }

    /// The cycles of a wait look alike to the hardware, so only the first of them is kept.
    pub fn history(&mut self, program: &Prepared) -> History {
        const MOST_KEPT: usize = 60;
        let design = self.design;
        let hardware: Vec<NodeId> = design
            .signal_ids()
            .filter(|&signal| design.is_hardware(signal))
            .map(|signal| design.node(signal))
            .collect();
        self.harness.load(program);
        let engine = &mut self.harness.engine;
        let mut history = History::new();
        for _ in 0..self.pace.cycles_for(program) {
            let is_unchanged = |last: &Vec<u64>| {
                hardware
                    .iter()
                    .all(|&node| last[node.index()] == engine.value(node))
            };
            if !history.last().is_some_and(is_unchanged) {
                let mut values = vec![0; design.netlist.nodes.len()];
                for &node in &self.overridable.leaves {
                    values[node.index()] = engine.value(node);
                }
                history.push(values);
            }
            if history.len() == MOST_KEPT || engine.advance(1) == 0 {
                break;
            }
        }
        history
    }

    pub fn passes(&mut self, edit: &Edit, program: &Prepared) -> bool {
        self.run(edit, program).is_some()
    }

    /// The cycles that the edited design takes, if it gets the program right.
    pub fn run(&mut self, edit: &Edit, program: &Prepared) -> Option<u64> {
        self.run_together(&[edit], program)
    }

    /// The edits must be to different definitions, in the order in which those feed each other.
    pub fn run_together(&mut self, edits: &[&Edit], program: &Prepared) -> Option<u64> {
        if self.budget.is_overspent() {
            return None;
        }
        self.harness.load(program);
        let limit = self
            .budget
            .allow(self.design, self.pace.cycles_for(program));
        let mut cycles = 1;
        loop {
            for edit in edits {
                self.apply(edit);
            }
            if cycles > limit || self.harness.engine.advance(1) == 0 {
                break;
            }
            cycles += 1;
        }
        self.budget.spend(self.design, cycles);
        (self.harness.agreement(program) == Agreement::Agrees).then_some(cycles)
    }

    /// The value of a signal in one cycle of the edited design's run.
    pub fn value_in_cycle(
        &mut self,
        edit: &Edit,
        program: &Prepared,
        signal: SignalId,
        cycle: u64,
    ) -> u64 {
        self.harness.load(program);
        self.apply(edit);
        for _ in 0..cycle {
            self.harness.engine.advance(1);
            self.apply(edit);
        }
        self.harness.engine.value(self.design.node(signal))
    }

    /// Gives each edited definition its value for this cycle.
    fn apply(&mut self, edit: &Edit) {
        let design = self.design;
        let engine = &mut self.harness.engine;
        for site in edit.sites() {
            let wire = design.node(site.signal);
            let wanted = Evaluator {
                design,
                edit,
                value: |node| engine.value(node),
            }
            .definition(site.signal);
            // A wire is joined again first, so that in most cycles the logic settles only once.
            for _ in 0..2 {
                if wanted != engine.value(wire) {
                    let switch = self.overridable.switches[&site.signal];
                    engine.edit(&mut |state| {
                        state.inputs[switch] ^= 1;
                        state.inputs[switch + 1] = wanted;
                    });
                }
            }
        }
    }
}

/// Whether the edit changes a signal in any cycle of a history. If not, the run is the same.
pub fn disturbs(design: &Design, edit: &Edit, history: &History) -> bool {
    history.iter().any(|values| {
        let evaluator = Evaluator {
            design,
            edit,
            value: |node: NodeId| values[node.index()],
        };
        edit.sites().any(|site| {
            evaluator.definition(site.signal) != values[design.node(site.signal).index()]
        })
    })
}
