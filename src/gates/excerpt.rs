//! One signal's logic, cut out of its circuit.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Adder, TooLarge, lower};
use crate::datapath::{Circuit, SignalId};
use crate::netlist::{BlockKind, Builder, Memory, Netlist, Node, NodeId, Op};

/// A netlist whose inputs are the nearest named signals. A register keeps the logic that loads it.
pub struct Excerpt {
    pub netlist: Netlist,
    /// By the index of each input.
    pub inputs: Vec<SignalId>,
    pub output: NodeId,
}

impl Excerpt {
    pub fn new(circuit: &Circuit, signal: SignalId) -> Self {
        Self::with_widths(circuit, signal, |node| circuit.netlist.width(node))
    }

    /// Without the inputs' high bits that the rest of the circuit never sets.
    pub fn narrowed(circuit: &Circuit, signal: SignalId, adder: Adder) -> Result<Self, TooLarge> {
        let roots: Vec<NodeId> = circuit.signals.iter().map(|signal| signal.node).collect();
        let whole = lower(&circuit.netlist, &roots, adder)?;
        let width =
            |node| whole.word(node).map_or(circuit.netlist.width(node), |bits| bits.len().max(1) as u32);
        Ok(Self::with_widths(circuit, signal, width))
    }

    fn with_widths(circuit: &Circuit, signal: SignalId, input_width: impl Fn(NodeId) -> u32) -> Self {
        let (netlist, root) = (&circuit.netlist, circuit.signals[signal].node);
        let register = netlist.registers.iter().find(|register| register.output == root);
        let named = |node| circuit.signal_at(node).filter(|_| node != root || netlist.inputs.contains(&root));
        let (mut pending, mut cone) = (vec![root], FxHashSet::default());
        pending.extend(register.iter().flat_map(|register| [register.input, register.hold, register.clear]));
        while let Some(node) = pending.pop() {
            if cone.insert(node) && named(node).is_none() {
                pending.extend(netlist.nodes[node].op.operands());
            }
        }

        let unwritten = |memory: &Memory| Memory { writes: Vec::new(), ..memory.clone() };
        let memories = netlist.memories.iter().map(unwritten).collect();
        let empty = Netlist { memories, blocks: netlist.blocks.clone(), ..Netlist::default() };
        let mut b = Builder::extending(empty, "excerpt", BlockKind::Unit);
        let (mut copies, mut inputs, mut clocked) = (FxHashMap::default(), Vec::new(), None);
        for &node in netlist.order.iter().filter(|node| cone.contains(node)) {
            let Node { op, width, origin } = netlist.nodes[node];
            b.origin = origin;
            let copy = match (named(node), op) {
                (Some(input), _) => {
                    inputs.push(input);
                    b.input(input_width(node))
                }
                (None, Op::Register(id)) => {
                    let (id, output) =
                        b.register(&netlist.registers[id].name, width, netlist.registers[id].initial);
                    clocked = Some(id);
                    output
                }
                (None, _) => b.node(op.map(|operand| copies[&operand]), width),
            };
            copies.insert(node, copy);
        }
        if let Some((id, register)) = clocked.zip(register) {
            b.drive(id, copies[&register.input]);
            b.hold_when(id, copies[&register.hold]);
            b.clear_when(id, copies[&register.clear]);
        }
        Self { netlist: b.finish().expect("a part of a circuit has no loop"), inputs, output: copies[&root] }
    }

    /// The same with only one bit of the output.
    pub fn bit(&self, bit: u32) -> Self {
        let mut b = Builder::extending(self.netlist.clone(), "bit", BlockKind::Unit);
        let output = b.slice(self.output, bit, 1);
        Self { netlist: b.finish().expect("a slice makes no loop"), inputs: self.inputs.clone(), output }
    }
}
