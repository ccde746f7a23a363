//! The slowest way through the gates, in the user's names.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Net, Network, Subject};
use crate::datapath::SignalId;
use crate::netlist::{MemoryId, Netlist, NodeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    pub signal: SignalId,
    /// Picoseconds from the clock edge, for the signal's bit that is on the path.
    pub arrival: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// The register field whose output is this signal.
    Register(SignalId),
    Write(MemoryId),
    /// The last step, or the line that stops a processor.
    Output,
}

#[derive(Clone, Debug)]
pub struct CriticalPath {
    /// From a register's output or an input on. Each signal is computed from the one before.
    pub steps: Vec<Step>,
    pub end: End,
    /// When the value reaches the end, which is after any gates that stall or clear a register.
    pub arrival: u64,
    /// That, and a register's own delay.
    pub period: u64,
}

impl CriticalPath {
    /// `arrivals` is by net.
    pub(super) fn new(subject: Subject, network: &Network, arrivals: &[u64], register_delay: u64) -> Self {
        let arrival = |net: Net| arrivals[net.index()];
        let ends = ends(subject, network);
        let Some((last, end, readers)) =
            ends.min_by_key(|&(net, ..)| Reverse((arrival(net), !net.is_constant())))
        else {
            return Self { steps: Vec::new(), end: End::Output, arrival: 0, period: register_delay };
        };
        let latest = |&net: &Net| network.operands(net).max_by_key(|&operand| arrival(operand));
        let nets: Vec<Net> =
            std::iter::successors(Some(last), latest).filter(|net| !net.is_constant()).collect();
        let named = name(subject, network, &nets, readers.to_vec());
        let steps =
            named.into_iter().rev().map(|(signal, net)| Step { signal, arrival: arrival(net) }).collect();
        Self { steps, end, arrival: arrival(last), period: arrival(last) + register_delay }
    }
}

/// Each net that must settle before the clock edge, with the nodes that it is computed from.
fn ends<'a>(subject: Subject<'a>, network: &'a Network) -> impl Iterator<Item = (Net, End, [NodeId; 3])> {
    let netlist = &subject.circuit.netlist;
    let flip_flops = network.flip_flops.iter().map(|flip_flop| {
        let register = &netlist.registers[flip_flop.register];
        let end = subject.circuit.signal_at(register.output).map_or(End::Output, End::Register);
        (flip_flop.next, end, [register.input, register.hold, register.clear])
    });
    let writes = network.writes.iter().flat_map(|write| {
        let port = netlist.memories[write.memory].writes[write.port];
        write.nets().map(move |net| (net, End::Write(write.memory), [port.enable, port.address, port.data]))
    });
    let outputs = subject.outputs().into_iter();
    let outputs =
        outputs.flat_map(|node| network.bits(node).map(move |(_, net)| (net, End::Output, [node; 3])));
    flip_flops.chain(writes).chain(outputs)
}

/// The signals that `nets`, which run backwards, are bits of. Sharing gives one net many names, so
/// only those count that the signal after them is computed from.
fn name(subject: Subject, network: &Network, nets: &[Net], mut readers: Vec<NodeId>) -> Vec<(SignalId, Net)> {
    let (circuit, netlist) = (subject.circuit, &subject.circuit.netlist);
    let mut ranks = vec![0; netlist.nodes.len()];
    let mut names: FxHashMap<Net, Vec<(NodeId, SignalId)>> =
        nets.iter().map(|&net| (net, Vec::new())).collect();
    for (rank, &node) in netlist.order.iter().enumerate().rev() {
        ranks[node.index()] = rank;
        if let Some(signal) = circuit.signal_at(node) {
            network
                .bits(node)
                .for_each(|(_, net)| _ = names.entry(net).and_modify(|it| it.push((node, signal))));
        }
    }
    let mut named = Vec::new();
    for &net in nets {
        for &(node, signal) in &names[&net] {
            if reaches(netlist, &ranks, &readers, node) {
                named.push((signal, net));
                readers = netlist.nodes[node].op.operands().collect();
            }
        }
    }
    named
}

fn reaches(netlist: &Netlist, ranks: &[usize], from: &[NodeId], to: NodeId) -> bool {
    let (mut pending, mut seen) = (from.to_vec(), FxHashSet::default());
    while let Some(node) = pending.pop() {
        if node == to {
            return true;
        }
        if ranks[node.index()] > ranks[to.index()] && seen.insert(node) {
            pending.extend(netlist.nodes[node].op.operands());
        }
    }
    false
}
