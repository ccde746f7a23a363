//! One signal's logic, cut out of its circuit.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::datapath::{Circuit, SignalId};
use crate::netlist::{BlockKind, Builder, Memory, Netlist, Node, NodeId, Op, Register, RegisterId};

/// A netlist whose inputs are the nearest named signals. A register keeps the logic that loads it.
pub struct Excerpt {
    pub signal: SignalId,
    pub netlist: Netlist,
    /// By the index of each input.
    pub inputs: Vec<SignalId>,
    pub output: NodeId,
}

impl Excerpt {
    pub fn new(circuit: &Circuit, signal: SignalId) -> Self {
        Self::with_input_widths(circuit, signal, |node| circuit.netlist.width(node))
    }

    pub(super) fn with_input_widths(
        circuit: &Circuit,
        signal: SignalId,
        input_width: impl Fn(NodeId) -> u32,
    ) -> Self {
        let netlist = &circuit.netlist;
        let root = circuit.signals[signal].node;
        let cone = Cone::new(circuit, root);
        let mut builder = Builder::extending(without_logic(netlist), "excerpt", BlockKind::Unit);
        let mut copies = FxHashMap::default();
        let mut inputs = Vec::new();
        let mut copied_register: Option<RegisterId> = None;
        for &node in netlist
            .order
            .iter()
            .filter(|node| cone.nodes.contains(node))
        {
            let Node { op, width, origin } = netlist.nodes[node];
            builder.origin = origin;
            let copy = if let Some(input) = cone.input_at(node) {
                inputs.push(input);
                builder.input(input_width(node))
            } else if let Op::Register(id) = op {
                let original = &netlist.registers[id];
                let (register, output) = builder.register(&original.name, width, original.initial);
                copied_register = Some(register);
                output
            } else {
                builder.node(op.map(|operand| copies[&operand]), width)
            };
            copies.insert(node, copy);
        }
        if let Some(copy) = copied_register
            && let Some(original) = cone.register
        {
            builder.drive(copy, copies[&original.input]);
            builder.hold_when(copy, copies[&original.hold]);
            builder.clear_when(copy, copies[&original.clear]);
        }
        let netlist = builder.finish().expect("a part of a circuit has no loop");
        Self {
            signal,
            netlist,
            inputs,
            output: copies[&root],
        }
    }

    pub(super) fn only_bit(self, bit: u32) -> Self {
        let mut builder = Builder::extending(self.netlist, "bit", BlockKind::Unit);
        let output = builder.slice(self.output, bit, 1);
        Self {
            netlist: builder.finish().expect("a slice makes no loop"),
            output,
            ..self
        }
    }
}

/// The same blocks and memories, so that their ids stay valid.
fn without_logic(netlist: &Netlist) -> Netlist {
    let unwritten = |memory: &Memory| Memory {
        writes: Vec::new(),
        ..memory.clone()
    };
    let memories = netlist.memories.iter().map(unwritten).collect();
    Netlist {
        memories,
        blocks: netlist.blocks.clone(),
        ..Netlist::default()
    }
}

/// The nodes from a root back to the nearest named signals.
struct Cone<'a> {
    circuit: &'a Circuit,
    root: NodeId,
    /// The register whose output the root is.
    register: Option<&'a Register>,
    nodes: FxHashSet<NodeId>,
}

impl<'a> Cone<'a> {
    fn new(circuit: &'a Circuit, root: NodeId) -> Self {
        let netlist = &circuit.netlist;
        let register = netlist
            .registers
            .iter()
            .find(|register| register.output == root);
        let mut cone = Self {
            circuit,
            root,
            register,
            nodes: FxHashSet::default(),
        };
        let mut pending = vec![root];
        if let Some(register) = register {
            pending.extend([register.input, register.hold, register.clear]);
        }
        while let Some(node) = pending.pop() {
            if cone.nodes.insert(node) && cone.input_at(node).is_none() {
                pending.extend(netlist.nodes[node].op.operands());
            }
        }
        cone
    }

    /// The signal that a node is, if the cone ends there.
    fn input_at(&self, node: NodeId) -> Option<SignalId> {
        if node == self.root && !self.circuit.netlist.inputs.contains(&node) {
            return None;
        }
        self.circuit.signal_at(node)
    }
}
