//! Static timing: every path counts, whether or not a program can take it.

use std::collections::BTreeMap;

use super::{Adder, Area, CriticalPath, Delays, Net, Network, Subject, TooLarge};
use crate::datapath::{Design, Stage};

/// In picoseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StageDelay {
    /// The longest path through the stage alone, were all its inputs ready at the clock edge.
    pub own: u64,
    /// When its last wire settles, after waiting for other stages.
    pub settled: u64,
}

#[derive(Debug)]
pub struct Timing {
    pub adder: Adder,
    pub area: Area,
    /// Those that have any gate, flip-flop or memory read.
    pub stages: BTreeMap<Stage, StageDelay>,
    pub path: CriticalPath,
}

/// A design's clock period and slowest path, with the standard adder and delays.
pub fn critical_path(design: &Design) -> Result<CriticalPath, TooLarge> {
    Ok(Timing::new(design.into(), Adder::default(), &Delays::STANDARD)?.path)
}

impl Timing {
    pub fn new(subject: Subject, adder: Adder, delays: &Delays) -> Result<Self, TooLarge> {
        let network = subject.lower(adder)?;
        let stage_of = subject.net_stages(&network);
        let delay = |net| delays.of(&subject.circuit.netlist, &network, net);
        let settled = arrivals(&network, delay, |_, _| true);
        let own =
            arrivals(&network, delay, |net, operand| stage_of[net.index()] == stage_of[operand.index()]);

        let area = Area::new(subject, &network, &stage_of);
        let mut stages: BTreeMap<_, _> =
            area.by_stage.keys().map(|&it| (it, StageDelay::default())).collect();
        for at in (0..settled.len()).filter(|&at| settled[at] > 0) {
            let stage = stages.entry(stage_of[at]).or_default();
            *stage = StageDelay { own: stage.own.max(own[at]), settled: stage.settled.max(settled[at]) };
        }
        Ok(Self {
            adder,
            area,
            stages,
            path: CriticalPath::new(subject, &network, &settled, delays.register),
        })
    }
}

/// By net, when it settles if it `waits` only for some of its operands.
fn arrivals(network: &Network, delay: impl Fn(Net) -> u64, waits: impl Fn(Net, Net) -> bool) -> Vec<u64> {
    let mut arrivals: Vec<u64> = Vec::with_capacity(network.gates.len());
    for net in network.nets() {
        let awaited = network.operands(net).filter(|&operand| waits(net, operand));
        arrivals.push(awaited.map(|operand| arrivals[operand.index()]).max().unwrap_or(0) + delay(net));
    }
    arrivals
}
