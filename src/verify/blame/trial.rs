//! Runs programs on an edited design without compiling it: a definition's wire is cut, and driven
//! in each cycle with what the edited definition gives.

use rustc_hash::FxHashMap;

use super::edit::{Edit, Evaluator};
use crate::datapath::{Design, SignalId};
use crate::engine::EngineKind;
use crate::hcl::{ExprId, ExprKind};
use crate::netlist::{BlockKind, Builder, Netlist, NodeId, Op};
use crate::verify::case::Prepared;
use crate::verify::harness::{Harness, patience};

/// A design's netlist in which any definition can be overridden.
pub struct Switchboard {
    netlist: Netlist,
    /// Everything that an edited definition can read.
    leaves: Vec<NodeId>,
    /// For each definition, the input that cuts its wire. The next input is then its value.
    switches: FxHashMap<SignalId, usize>,
}

impl Switchboard {
    pub fn new(design: &Design) -> Self {
        let mut b = Builder::extending(design.netlist.clone(), "override", BlockKind::Probe);
        let mut switches = FxHashMap::default();
        for signal in design.signal_ids().filter(|&signal| design.body(signal).is_some()) {
            let wire = design.signals[signal].node;
            if let Op::Wire(driver) = design.netlist.nodes[wire].op {
                switches.insert(signal, b.netlist().inputs.len());
                let (is_cut, value) = (b.input(1), b.input(b.width(wire)));
                let driver = b.mux(is_cut, value, driver);
                b.connect(wire, driver);
            }
        }
        let opaque = (0..design.module.exprs.len()).map(ExprId::new).filter(|&expr| {
            matches!(
                design.module.kind(expr),
                ExprKind::Name(_) | ExprKind::Index { .. } | ExprKind::Bits { .. }
            )
        });
        let leaves = design
            .signals
            .iter()
            .map(|signal| signal.node)
            .chain(opaque.filter_map(|expr| design.expr_node(expr)));
        let leaves = leaves.filter(|&node| design.netlist.constant(node).is_none()).collect();
        Self { netlist: b.finish().expect("an input makes no loop"), leaves, switches }
    }
}

pub struct Trial<'a> {
    design: &'a Design,
    board: &'a Switchboard,
    harness: Harness<'a>,
}

/// The values that edits can read, by node, in each cycle of a run of the unedited design.
pub type History = Vec<Vec<u64>>;

impl<'a> Trial<'a> {
    pub fn new(design: &'a Design, board: &'a Switchboard) -> Self {
        Self {
            design,
            board,
            harness: Harness::new(design, &board.netlist, EngineKind::Interp, &board.leaves),
        }
    }

    pub fn history(&mut self, program: &Prepared) -> History {
        const MOST_CYCLES: usize = 60;
        self.harness.load(program);
        let mut history = History::new();
        while history.is_empty() || history.len() < MOST_CYCLES && self.harness.engine.advance(1) == 1 {
            let mut values = vec![0; self.design.netlist.nodes.len()];
            self.board.leaves.iter().for_each(|&node| values[node.index()] = self.harness.engine.value(node));
            history.push(values);
        }
        history
    }

    pub fn passes(&mut self, edit: &Edit, program: &Prepared) -> bool {
        self.run(edit, program).is_some()
    }

    /// The cycles that the edited design takes, if it gets the program right.
    pub fn run(&mut self, edit: &Edit, program: &Prepared) -> Option<u64> {
        let design = self.design;
        self.harness.load(program);
        let engine = &mut self.harness.engine;
        for cycles in 1..=patience(program) + 1 {
            for site in edit.sites() {
                let wire = design.signals[site.signal].node;
                let wanted =
                    Evaluator { design, edit, value: |node| engine.value(node) }.definition(site.signal);
                // A wire is joined again first, so that in most cycles the logic settles only once.
                for _ in 0..2 {
                    if wanted != engine.value(wire) {
                        let switch = self.board.switches[&site.signal];
                        engine.edit(&mut |state| {
                            state.inputs[switch] ^= 1;
                            state.inputs[switch + 1] = wanted;
                        });
                    }
                }
            }
            if engine.advance(1) == 0 {
                return self.harness.agrees(program).then_some(cycles);
            }
        }
        None
    }
}

/// Whether the edit changes a signal in any cycle of a history. If not, the run is the same.
pub fn disturbs(design: &Design, edit: &Edit, history: &History) -> bool {
    history.iter().any(|values| {
        let evaluator = Evaluator { design, edit, value: |node: NodeId| values[node.index()] };
        edit.sites()
            .any(|site| evaluator.definition(site.signal) != values[design.signals[site.signal].node.index()])
    })
}
