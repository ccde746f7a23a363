//! Runs programs on an edited design without compiling it: a definition's wire is cut, and driven
//! in each cycle with what the edited definition gives.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::edit::{Edit, Evaluator};
use super::pool::Sample;
use super::work;
use crate::datapath::{Design, SignalId};
use crate::engine::EngineKind;
use crate::hcl::{ExprId, ExprKind};
use crate::netlist::{BlockKind, Builder, Netlist, NodeId, Op};
use crate::verify::harness::{Attempt, Harness, Pace};

/// A design's netlist in which some definitions can be overridden.
pub struct OverridableNetlist {
    netlist: Netlist,
    /// Everything that an edited definition can read.
    leaves: Vec<NodeId>,
    /// For each node that is one of those, its index among them.
    slots: Arc<[u32]>,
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
                    | ExprKind::Number(_)
                    | ExprKind::Index { .. }
                    | ExprKind::Bits { .. }
                    | ExprKind::Concat { .. }
            )
        };
        let opaque = (0..design.module.exprs.len())
            .map(ExprId::new)
            .filter(is_opaque);
        let of_text = opaque.filter_map(|expr| design.expr_node(expr));
        let mut leaves: Vec<NodeId> = design.signals.iter().map(|signal| signal.node).collect();
        leaves.extend(of_text.filter(|&node| design.netlist.constant(node).is_none()));
        leaves.sort_unstable();
        leaves.dedup();
        let mut slots = vec![0; design.netlist.nodes.len()];
        for (slot, node) in (0..).zip(&leaves) {
            slots[node.index()] = slot;
        }
        Self {
            netlist: builder.finish().expect("an input makes no loop"),
            leaves,
            slots: slots.into(),
            switches,
        }
    }
}

/// The values that edits can read, in one cycle.
#[derive(Clone, PartialEq)]
pub struct Frame {
    values: Vec<u64>,
    slots: Arc<[u32]>,
}

impl Frame {
    pub fn value(&self, node: NodeId) -> u64 {
        self.values[self.slots[node.index()] as usize]
    }
}

pub struct Trial<'a> {
    design: &'a Design,
    overridable: &'a OverridableNetlist,
    harness: Harness<'a>,
    pace: Pace,
    /// What its runs have cost.
    pub work: u64,
}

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
            work: 0,
        }
    }

    /// The cycles of a wait look alike to the hardware, so only the first of them is kept.
    pub fn history(&mut self, edits: &[&Edit], sample: &Sample) -> Vec<Frame> {
        const MOST_KEPT: usize = 60;
        let design = self.design;
        let overridable = self.overridable;
        let hardware = design.signal_ids().filter(|&it| design.is_hardware(it));
        let hardware: Vec<NodeId> = hardware.map(|signal| design.node(signal)).collect();
        let mut history: Vec<Frame> = Vec::new();
        self.run_watching(edits, sample, |harness| {
            let value = |node| harness.engine.value(node);
            let is_unchanged =
                |last: &Frame| hardware.iter().all(|&it| last.value(it) == value(it));
            if history.len() < MOST_KEPT && !history.last().is_some_and(is_unchanged) {
                history.push(Frame {
                    values: overridable.leaves.iter().map(|&node| value(node)).collect(),
                    slots: Arc::clone(&overridable.slots),
                });
            }
        });
        history
    }

    /// The cycles that the edited design takes, if it gets the program right.
    pub fn run(&mut self, edits: &[&Edit], sample: &Sample) -> Option<u64> {
        let cycles = self.run_watching(edits, sample, |_| {});
        let agreement = self.harness.agreement(&sample.program);
        sample.result(Attempt { agreement, cycles })
    }

    fn run_watching(
        &mut self,
        edits: &[&Edit],
        sample: &Sample,
        mut watch: impl FnMut(&Harness),
    ) -> u64 {
        self.harness.load(&sample.program);
        let limit = self.pace.cycles_for(&sample.program);
        let mut cycles = 1;
        loop {
            self.apply(edits);
            watch(&self.harness);
            if cycles > limit || self.harness.engine.advance(1) == 0 {
                break;
            }
            cycles += 1;
        }
        self.work += work::of_trial(self.design, cycles);
        cycles
    }

    /// Gives each edited definition its value for this cycle. One may read another, so this goes
    /// on until they have settled.
    fn apply(&mut self, edits: &[&Edit]) {
        let sites = || edits.iter().flat_map(|edit| edit.sites());
        for _ in sites() {
            let mut has_changed = false;
            for site in sites() {
                has_changed |= self.drive(site.signal, edits);
            }
            if !has_changed {
                return;
            }
        }
    }

    /// Returns whether the signal changed.
    fn drive(&mut self, signal: SignalId, edits: &[&Edit]) -> bool {
        let design = self.design;
        let engine = &mut self.harness.engine;
        let wire = design.node(signal);
        let value = |node| engine.value(node);
        let wanted = Evaluator {
            design,
            edits,
            value,
        }
        .definition(signal);
        let Some(&switch) = self.overridable.switches.get(&signal) else {
            return false;
        };
        let mut has_changed = false;
        // A wire is joined again first, so that in most cycles the logic settles only once.
        for _ in 0..2 {
            if wanted != engine.value(wire) {
                has_changed = true;
                engine.edit(&mut |state| {
                    state.inputs[switch] ^= 1;
                    state.inputs[switch + 1] = wanted;
                });
            }
        }
        has_changed
    }

    /// Whether the edits change a signal of the last of them, in any cycle of a history of the
    /// others. If not, the last one makes no difference to the run.
    pub fn disturbs(&mut self, edits: &[&Edit], history: &[Frame]) -> bool {
        let design = self.design;
        self.work += work::OF_EVALUATION * history.len() as u64;
        history.iter().any(|frame| {
            let value = |node| frame.value(node);
            let evaluator = Evaluator {
                design,
                edits,
                value,
            };
            let mut sites = edits[edits.len() - 1].sites();
            sites.any(|it| evaluator.definition(it.signal) != value(design.node(it.signal)))
        })
    }
}
