//! Drops the gates that nothing needs.

use super::network::FlipFlop;
use super::{Gate, Net, NetWrite, Network};
use crate::netlist::NodeId;

/// By old net, its new one if it is kept.
struct Renumbering(Vec<Option<Net>>);

impl Renumbering {
    fn get(&self, net: Net) -> Option<Net> {
        self.0[net.index()]
    }

    fn kept(&self, net: Net) -> Net {
        self.get(net)
            .expect("what a live net reads is live, and comes before it")
    }

    fn apply(&self, word: &mut [Net]) {
        for net in word {
            *net = self.kept(*net);
        }
    }
}

/// Keeps what affects `roots` or a memory.
pub fn sweep(network: Network, roots: &[NodeId]) -> Network {
    let is_live = live_nets(&network, roots);
    let mut swept = Network::default();
    let mut numbers = Renumbering(vec![None; network.gates.len()]);
    for net in network.nets().filter(|net| is_live[net.index()]) {
        let gate = match network.gates[net] {
            Gate::Read(port) => {
                let mut read = network.reads[port as usize].clone();
                numbers.apply(&mut read.address);
                swept.reads.push(read);
                Gate::Read(swept.reads.len() as u32 - 1)
            }
            Gate::Data { read, bit } => Gate::Data {
                read: numbers.kept(read),
                bit,
            },
            Gate::Not(a) => Gate::Not(numbers.kept(a)),
            Gate::And(a, b) => Gate::And(numbers.kept(a), numbers.kept(b)),
            Gate::Or(a, b) => Gate::Or(numbers.kept(a), numbers.kept(b)),
            Gate::Xor(a, b) => Gate::Xor(numbers.kept(a), numbers.kept(b)),
            source @ (Gate::Const(_) | Gate::Input { .. } | Gate::FlipFlop { .. }) => source,
        };
        numbers.0[net.index()] = Some(Net::new(swept.gates.len()));
        swept.gates.push(gate);
        swept.owners.push(network.owners[net.index()]);
    }
    for flip_flop in network.flip_flops {
        if let Some(output) = numbers.get(flip_flop.output) {
            swept.flip_flops.push(FlipFlop {
                output,
                next: numbers.kept(flip_flop.next),
                ..flip_flop
            });
        }
    }
    swept.writes = network.writes;
    for write in &mut swept.writes {
        write.enable = numbers.kept(write.enable);
        numbers.apply(&mut write.address);
        numbers.apply(&mut write.data);
    }
    swept.words = network.words;
    for word in swept.words.iter_mut().flatten() {
        for bit in word {
            *bit = bit.and_then(|net| numbers.get(net));
        }
    }
    swept
}

/// By net.
fn live_nets(network: &Network, roots: &[NodeId]) -> Vec<bool> {
    let mut loaded_from = vec![None; network.gates.len()];
    for flip_flop in &network.flip_flops {
        loaded_from[flip_flop.output.index()] = Some(flip_flop.next);
    }
    let mut pending = vec![Net::ZERO, Net::ONE];
    for &root in roots {
        pending.extend(network.bits(root).map(|(_, net)| net));
    }
    pending.extend(network.writes.iter().flat_map(NetWrite::nets));

    let mut is_live = vec![false; network.gates.len()];
    while let Some(net) = pending.pop() {
        if is_live[net.index()] {
            continue;
        }
        is_live[net.index()] = true;
        pending.extend(network.operands(net));
        if let Some(next) = loaded_from[net.index()] {
            pending.push(next);
        }
    }
    is_live
}
