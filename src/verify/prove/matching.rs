//! Chooses which of a design's operations on words are compared with the specification's.

use super::monitor::{Monitor, Subject, Units};
use crate::datapath::Design;
use crate::netlist::{BinaryOp, BlockKind, Netlist, NodeId, Op};
use crate::symbolic::{Matching, Reach};

/// `monitor` has been simplified.
pub fn choose(monitor: &Monitor, subject: Subject, units: Units) -> Matching {
    let Subject { design, habits, .. } = subject;
    let netlist = &monitor.system.netlist;
    // The book's ALU is a short cut, since the specification is given what that computed.
    let has_other_arithmetic = units != Units::AnyWaitsAndProduct && multiplies(netlist);
    if design.ports.book.is_some() && !has_other_arithmetic {
        return match units {
            Units::AsBuilt => Matching::WithinCycle,
            _ => Matching::Steady,
        };
    }
    let later_stages = design.ports.pipeline.as_ref().map_or(0, |pipeline| {
        pipeline.stages.len() - 1 - pipeline.execute.min(pipeline.decode + 1)
    });
    let mut fleeting = sums_from(netlist, monitor.bus.fetched.address);
    // A multi-cycle design may take its time over the next address too.
    if habits.lingers() {
        fleeting.retain(|&sum| is_read_at(netlist, sum) || sum == monitor.bus.fetched.following);
        fleeting.retain(|&sum| {
            netlist.blocks[netlist.nodes[sum].origin.block].kind != BlockKind::Logic
        });
    }
    // While an instruction stays, the specification repeats its operations in each cycle, and so
    // passes their results on.
    let stay = usize::from(habits.lingers());
    let delays = delays(netlist, subject, &fleeting).unwrap_or_default();
    let longest_delay = delays.iter().map(|&(_, cycles)| cycles).max();
    Matching::Across(Reach {
        cycles: longest_delay.unwrap_or(later_stages + stay),
        delays,
        probe_cycles: stay,
        fleeting,
        subtracts_size: subtracts_size(design),
    })
}

/// For each of a bare pipeline's operations on words, the cycles until its instruction completes.
/// `None` if those can vary.
fn delays(
    netlist: &Netlist,
    subject: Subject,
    fleeting: &[NodeId],
) -> Option<Vec<(NodeId, usize)>> {
    let design = subject.design;
    let pipeline = design
        .ports
        .pipeline
        .as_ref()
        .filter(|_| design.ports.book.is_none())?;
    let mut stage_of_register = vec![None; netlist.registers.len()];
    for (index, stage) in pipeline.stages.iter().enumerate().skip(1) {
        for field in &design.banks[stage.bank].fields {
            stage_of_register[field.register.index()] = Some(index);
        }
    }
    // A node is in the first stage that it reads. Later ones only forward to it.
    let mut stages: Vec<Option<usize>> = Vec::new();
    let mut delays = Vec::new();
    for &id in &netlist.order {
        let node = netlist.nodes[id];
        let stage = match node.op {
            Op::Register(register) => stage_of_register[register.index()],
            op => op.operands().filter_map(|it| stages[it.index()]).min(),
        };
        stages.push(stage);
        let is_own = netlist.blocks[node.origin.block].kind == BlockKind::Logic;
        let is_operation = matches!(node.op, Op::Binary(..) | Op::Not(_) | Op::Slice { .. });
        if is_own && is_operation && node.width == design.word.bits() && !fleeting.contains(&id) {
            delays.extend(stage.map(|stage| (id, stage)));
        }
    }
    let first = delays.iter().map(|&(_, stage)| stage).min()?;
    let last = pipeline.stages.len() - 1;
    let is_steady = subject.habits.last_to_stall <= first && !subject.habits.lingers();
    is_steady.then(|| {
        delays
            .into_iter()
            .map(|(id, stage)| (id, last - stage))
            .collect()
    })
}

/// Whether it must push by subtracting, since it has no constant to add.
pub fn subtracts_size(design: &Design) -> bool {
    let minus_size = (design.word.bytes() as u64).wrapping_neg() & design.word.mask();
    let netlist = design.netlist.simplify(&[design.ports.stop]).netlist;
    netlist
        .nodes
        .iter()
        .all(|node| node.op != Op::Const(minus_size))
}

/// Whether the design's own logic multiplies or divides words.
pub fn multiplies(netlist: &Netlist) -> bool {
    use BinaryOp::{Div, Mul, Rem};
    netlist.nodes.iter().any(|node| {
        netlist.blocks[node.origin.block].kind == BlockKind::Logic
            && matches!(node.op, Op::Binary(Mul | Div | Rem, ..))
            && node.op.operands().all(|it| netlist.constant(it).is_none())
    })
}

/// The sums of `base` and other terms.
fn sums_from(netlist: &Netlist, base: NodeId) -> Vec<NodeId> {
    let mut sums = Vec::new();
    for &node in &netlist.order {
        if let Op::Binary(BinaryOp::Add, a, b) = netlist.nodes[node].op
            && [a, b]
                .iter()
                .any(|term| *term == base || sums.contains(term))
        {
            sums.push(node);
        }
    }
    sums
}

fn is_read_at(netlist: &Netlist, place: NodeId) -> bool {
    let mut nodes = netlist.nodes.iter();
    nodes.any(|node| matches!(node.op, Op::Read { address, .. } if address == place))
}
