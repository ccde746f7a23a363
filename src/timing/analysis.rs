//! Static timing: every path counts, whether or not a program can take it.

use std::collections::BTreeMap;

use super::{Area, CriticalPath, Delays, lower};
use crate::datapath::{Circuit, Design, Hardware, SignalId, Stage};
use crate::gates::{Adder, Net, Network};
use crate::netlist::{Node, NodeId, Op};
use crate::source::Rejection;

/// In picoseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StageDelay {
    /// The longest path through the stage alone, were all its inputs ready at the clock edge.
    pub own: u64,
    /// When its last wire settles, after waiting for other stages.
    pub settled: u64,
}

#[derive(Debug)]
pub struct StaticTiming {
    pub adder: Adder,
    pub area: Area,
    /// Those that have any gate, flip-flop or memory read.
    pub stages: BTreeMap<Stage, StageDelay>,
    pub path: CriticalPath,
    /// The outputs of the registers that were left out because they affect nothing.
    pub dropped: Vec<SignalId>,
}

/// A design's clock period and slowest path, with the standard adder and delays.
pub fn critical_path(design: &Design) -> Result<CriticalPath, Rejection> {
    Ok(StaticTiming::new(design.into(), Adder::default(), &Delays::STANDARD)?.path)
}

impl StaticTiming {
    pub fn new(hardware: Hardware, adder: Adder, delays: &Delays) -> Result<Self, Rejection> {
        let netlist = &hardware.circuit.netlist;
        let network = lower(hardware, adder)?;
        let net_stages = net_stages(hardware, &network);
        let delay = |net| delays.of_net(hardware.circuit, &network, net);
        let in_one_stage =
            |net: Net, operand: Net| net_stages[net.index()] == net_stages[operand.index()];
        let settled = arrivals(&network, delay, |_, _| true);
        let own = arrivals(&network, delay, in_one_stage);

        let area = Area::new(netlist, &network, &net_stages);
        let mut stages: BTreeMap<Stage, StageDelay> = area
            .by_stage
            .keys()
            .map(|&stage| (stage, StageDelay::default()))
            .collect();
        for net in 0..settled.len() {
            if settled[net] > 0 {
                let stage = stages.entry(net_stages[net]).or_default();
                stage.own = stage.own.max(own[net]);
                stage.settled = stage.settled.max(settled[net]);
            }
        }
        let path = CriticalPath::new(hardware, &network, &settled, delays.register);
        Ok(Self {
            adder,
            area,
            stages,
            path,
            dropped: dropped_registers(hardware.circuit, &network),
        })
    }
}

/// A register that can never change has no flip-flop either, but it keeps its bits, as constants.
fn dropped_registers(circuit: &Circuit, network: &Network) -> Vec<SignalId> {
    let mut is_built = vec![false; circuit.netlist.registers.len()];
    for flip_flop in &network.flip_flops {
        is_built[flip_flop.register.index()] = true;
    }
    let fields = circuit.banks.iter().flat_map(|bank| &bank.fields);
    fields
        .filter(|field| !is_built[field.register.index()])
        .map(|field| field.output)
        .filter(|&output| network.word(circuit.node(output)).is_none())
        .collect()
}

/// By net, when it settles if it waits only for some of its operands.
fn arrivals(
    network: &Network,
    delay: impl Fn(Net) -> u64,
    waits_for: impl Fn(Net, Net) -> bool,
) -> Vec<u64> {
    let mut arrivals: Vec<u64> = Vec::with_capacity(network.gates.len());
    for net in network.nets() {
        let awaited = network
            .operands(net)
            .filter(|&operand| waits_for(net, operand));
        let ready = awaited
            .map(|operand| arrivals[operand.index()])
            .max()
            .unwrap_or(0);
        arrivals.push(ready + delay(net));
    }
    arrivals
}

/// By net, the stage that it is counted in. A register counts in the stage that loads it, as that is
/// whose time its gates take.
pub(super) fn net_stages(hardware: Hardware, network: &Network) -> Vec<Stage> {
    let Circuit {
        netlist,
        signals,
        banks,
        ..
    } = hardware.circuit;
    let mut by_block = hardware.block_stages();
    let mut by_register = vec![Stage::Control; netlist.registers.len()];
    for bank in banks {
        // Backwards, so that the first field decides for the block.
        for field in bank.fields.iter().rev() {
            by_block[bank.block.index()] = signals[field.input].stage;
            by_register[field.register.index()] = signals[field.input].stage;
        }
    }
    let stage_of = |owner: &NodeId| match netlist.nodes.get(owner.index()) {
        Some(Node {
            op: Op::Register(register),
            ..
        }) => by_register[register.index()],
        Some(node) => by_block[node.origin.block.index()],
        // The constants of an empty netlist have no owner.
        None => Stage::Control,
    };
    network.owners.iter().map(stage_of).collect()
}
