use super::{Answer, Precision, Solver, Start, System, Unrolling};
use crate::netlist::{Builder, NodeId};

const MOST_GATES: usize = 500_000;
const MOST_CONFLICTS: u64 = 20_000;

/// Whether `claim` is shown to be set, whatever the circuit's inputs and state. The work is
/// bounded, so a claim may be true and not shown.
pub fn always_holds(builder: Builder, claim: NodeId, precision: Precision) -> bool {
    let netlist = builder.finish().expect("a claim makes no loop");
    let simplified = netlist.simplify(&[claim]);
    let claim = simplified.node(claim).expect("simplifying keeps its roots");
    let system = System::new(simplified.netlist);
    let mut unrolling = Unrolling::new(&system, Start::Anywhere, precision);
    if !unrolling.extend(MOST_GATES) {
        return false;
    }
    let mut ways_out = unrolling.take_facts();
    ways_out.push(!unrolling.bit(0, claim));
    let answer = Solver::new(&|| false).can_hold(unrolling.formula(), &ways_out, MOST_CONFLICTS);
    matches!(answer, Answer::Never)
}
