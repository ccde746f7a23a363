//! Notes which arms of a design's cases fire.

use crate::datapath::{Design, SignalId};
use crate::hcl::{Arm, ExprId, ExprKind};
use crate::netlist::{BlockKind, Builder, Netlist, NodeId};

/// One arm of one case.
#[derive(Clone, Copy, Debug)]
pub struct ArmPlace {
    pub signal: SignalId,
    pub arm: Arm,
    case: ExprId,
}

pub fn all_arms(design: &Design) -> Vec<ArmPlace> {
    let mut arms = Vec::new();
    for signal in design.signal_ids() {
        for case in design
            .body(signal)
            .into_iter()
            .flat_map(|body| design.module.walk(body))
        {
            if let ExprKind::Case(written) = design.module.kind(case) {
                arms.extend(written.iter().map(|&arm| ArmPlace { signal, arm, case }));
            }
        }
    }
    arms
}

/// A design's netlist with a latch for each of some arms, which is set once the arm has fired.
pub struct CoverageNetlist {
    pub netlist: Netlist,
    pub latches: Vec<NodeId>,
}

impl CoverageNetlist {
    /// `arms` must be in the order of [`all_arms`].
    pub fn new(design: &Design, arms: &[ArmPlace]) -> Self {
        let mut builder = Builder::extending(design.netlist.clone(), "coverage", BlockKind::Probe);
        let mut latches = Vec::new();
        for fires in firing(&mut builder, design, arms) {
            let (latch, had_fired) = builder.register("fired", 1, 0);
            let has_fired = builder.or(had_fired, fires);
            builder.drive(latch, has_fired);
            latches.push(has_fired);
        }
        Self {
            netlist: builder.finish().expect("latches only read the design"),
            latches,
        }
    }
}

/// For each of `arms`, which must be in the order of [`all_arms`], a node that is set when it is
/// the first true one of its case.
pub fn firing(builder: &mut Builder, design: &Design, arms: &[ArmPlace]) -> Vec<NodeId> {
    let mut nodes = Vec::new();
    for of_one_case in arms.chunk_by(|a, b| a.case == b.case) {
        let ExprKind::Case(written) = design.module.kind(of_one_case[0].case) else {
            continue;
        };
        let mut wanted = of_one_case.iter().peekable();
        let mut earlier_holds = builder.constant(0);
        for arm in written {
            let holds = design
                .expr_node(arm.condition)
                .map_or(earlier_holds, |node| builder.nonzero(node));
            if wanted
                .next_if(|place| place.arm.condition == arm.condition)
                .is_some()
            {
                nodes.push(builder.and_not(holds, earlier_holds));
            }
            earlier_holds = builder.or(earlier_holds, holds);
        }
    }
    nodes
}
