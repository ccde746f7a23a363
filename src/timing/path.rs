//! The slowest way through the gates, in the user's names.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::datapath::{Circuit, Hardware, SignalId};
use crate::gates::{Net, Network};
use crate::netlist::{MemoryId, Netlist, NodeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PathStep {
    pub signal: SignalId,
    /// Picoseconds from the clock edge, for the signal's bit that is on the path.
    pub arrival: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PathEnd {
    /// The register field whose output is this signal.
    Register(SignalId),
    Write(MemoryId),
    /// The last step, or the line that stops a processor.
    Output,
}

#[derive(Clone, Debug)]
pub struct CriticalPath {
    /// From a register's output or an input on. Each signal is computed from the one before.
    pub steps: Vec<PathStep>,
    pub end: PathEnd,
    /// When the value reaches the end, which is after any gates that stall or clear a register.
    pub arrival: u64,
    /// That, and a register's own delay.
    pub period: u64,
}

/// A net that must settle before the clock edge.
struct Endpoint {
    net: Net,
    kind: PathEnd,
    /// The nodes that it is computed from.
    sources: Vec<NodeId>,
}

impl CriticalPath {
    /// `arrivals` is by net.
    pub(super) fn new(
        hardware: Hardware,
        network: &Network,
        arrivals: &[u64],
        register_delay: u64,
    ) -> Self {
        let arrival_at = |net: Net| arrivals[net.index()];
        // Of endpoints that are equally late, this takes the first that is no constant.
        let lateness =
            |endpoint: &Endpoint| (arrival_at(endpoint.net), !endpoint.net.is_constant());
        let slowest = endpoints(hardware, network)
            .into_iter()
            .min_by_key(|end| Reverse(lateness(end)));
        let Some(endpoint) = slowest else {
            return Self {
                steps: Vec::new(),
                end: PathEnd::Output,
                arrival: 0,
                period: register_delay,
            };
        };

        let latest_operand = |&net: &Net| {
            network
                .operands(net)
                .max_by_key(|&operand| arrival_at(operand))
        };
        let backwards = std::iter::successors(Some(endpoint.net), latest_operand);
        let nets: Vec<Net> = backwards.filter(|net| !net.is_constant()).collect();
        let mut steps = Vec::new();
        for (signal, net) in signals_along(hardware.circuit, network, &nets, endpoint.sources) {
            steps.push(PathStep {
                signal,
                arrival: arrival_at(net),
            });
        }
        steps.reverse();
        let arrival = arrival_at(endpoint.net);
        Self {
            steps,
            end: endpoint.kind,
            arrival,
            period: arrival + register_delay,
        }
    }
}

fn endpoints(hardware: Hardware, network: &Network) -> Vec<Endpoint> {
    let circuit = hardware.circuit;
    let mut endpoints = Vec::new();
    for flip_flop in &network.flip_flops {
        let register = &circuit.netlist.registers[flip_flop.register];
        endpoints.push(Endpoint {
            net: flip_flop.next,
            kind: circuit
                .signal_at(register.output)
                .map_or(PathEnd::Output, PathEnd::Register),
            sources: vec![register.input, register.hold, register.clear],
        });
    }
    for write in &network.writes {
        let port = circuit.netlist.memories[write.memory].writes[write.port];
        for net in write.nets() {
            let sources = vec![port.enable, port.address, port.data];
            endpoints.push(Endpoint {
                net,
                kind: PathEnd::Write(write.memory),
                sources,
            });
        }
    }
    for output in hardware.outputs() {
        for (_, net) in network.bits(output) {
            endpoints.push(Endpoint {
                net,
                kind: PathEnd::Output,
                sources: vec![output],
            });
        }
    }
    endpoints
}

/// The signals that `nets`, which run backwards from `sources`, are bits of. Sharing gives one net
/// many names, so only those count that the signal after them is computed from.
fn signals_along(
    circuit: &Circuit,
    network: &Network,
    nets: &[Net],
    mut sources: Vec<NodeId>,
) -> Vec<(SignalId, Net)> {
    let netlist = &circuit.netlist;
    let candidates = signals_by_net(circuit, network, nets);
    let mut ranks = vec![0; netlist.nodes.len()];
    for (rank, &node) in netlist.order.iter().enumerate() {
        ranks[node.index()] = rank;
    }
    let mut found = Vec::new();
    for &net in nets {
        for &(node, signal) in &candidates[&net] {
            if depends_on(netlist, &ranks, &sources, node) {
                found.push((signal, net));
                sources = netlist.nodes[node].op.operands().collect();
            }
        }
    }
    found
}

/// For each of `nets`, the named nodes that it is a bit of, readers before what they read.
fn signals_by_net(
    circuit: &Circuit,
    network: &Network,
    nets: &[Net],
) -> FxHashMap<Net, Vec<(NodeId, SignalId)>> {
    let mut by_net: FxHashMap<Net, Vec<(NodeId, SignalId)>> =
        nets.iter().map(|&net| (net, Vec::new())).collect();
    for &node in circuit.netlist.order.iter().rev() {
        let Some(signal) = circuit.signal_at(node) else {
            continue;
        };
        for (_, net) in network.bits(node) {
            if let Some(signals) = by_net.get_mut(&net) {
                signals.push((node, signal));
            }
        }
    }
    by_net
}

/// Whether one of `nodes` is `target` or is computed from it. `ranks` has each node's place in the order.
fn depends_on(netlist: &Netlist, ranks: &[usize], nodes: &[NodeId], target: NodeId) -> bool {
    let mut pending = nodes.to_vec();
    let mut seen = FxHashSet::default();
    while let Some(node) = pending.pop() {
        if node == target {
            return true;
        }
        if ranks[node.index()] > ranks[target.index()] && seen.insert(node) {
            pending.extend(netlist.nodes[node].op.operands());
        }
    }
    false
}
