//! Decides, for the word-level form, which nodes get a wire, what it is called, and in which module.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::syntax::{literal, range};
use super::top::TopModule;
use crate::datapath::Circuit;
use crate::netlist::{BinaryOp, BlockId, BlockKind, Netlist, NodeId, Op, mask};

/// The width of the named constants, which is that of codes and register ids.
pub const CONSTANT_WIDTH: u32 = 8;

/// An expression that nests deeper is cut into wires, for the sake of parsers and our own stack.
const MOST_DEPTH: u32 = 64;

pub fn node_ids(netlist: &Netlist) -> impl Iterator<Item = NodeId> + use<> {
    (0..netlist.nodes.len()).map(NodeId::new)
}

/// Whether the low bits of the result depend on high bits of an operand.
pub fn needs_wide_wire(op: Op) -> bool {
    matches!(
        op,
        Op::Binary(BinaryOp::Div | BinaryOp::Rem | BinaryOp::Shr, ..)
    )
}

/// Whether a node's value comes from elsewhere than an expression.
pub fn is_source(op: Op) -> bool {
    matches!(op, Op::Register(_) | Op::Input(_) | Op::Read { .. })
}

/// By node, the unit in whose module it is computed, or `None` for the top module.
///
/// A unit is a module if it has any logic. Reads come out of a memory's module into the top one.
pub fn units_of_nodes(netlist: &Netlist) -> Vec<Option<BlockId>> {
    let mut is_module = vec![false; netlist.blocks.len()];
    for node in &netlist.nodes {
        let block = node.origin.block;
        if netlist.blocks[block].kind == BlockKind::Unit
            && matches!(node.op, Op::Binary(..) | Op::Mux { .. })
        {
            is_module[block.index()] = true;
        }
    }
    let mut units = Vec::new();
    for node in &netlist.nodes {
        let block = node.origin.block;
        let stays_on_top = matches!(node.op, Op::Read { .. } | Op::Input(_));
        units.push(if is_module[block.index()] && !stays_on_top {
            Some(block)
        } else {
            None
        });
    }
    units
}

/// The nodes that the file wrote as a constant's name.
pub struct NamedConstants {
    pub names: FxHashMap<NodeId, String>,
    pub declarations: String,
}

impl NamedConstants {
    pub fn new(top: &mut TopModule) -> Self {
        let circuit = top.hardware.circuit;
        let mut names = FxHashMap::default();
        let mut identifiers: IndexMap<&str, String> = IndexMap::new();
        for node in node_ids(&circuit.netlist) {
            if let Some(written) = written_name(circuit, node) {
                let identifier = identifiers
                    .entry(written)
                    .or_insert_with(|| top.identifiers.claim(written));
                names.insert(node, identifier.clone());
            }
        }
        let mut declarations = String::new();
        for (written, constant) in &circuit.constants {
            if let Some(identifier) = identifiers.get(written.as_str()) {
                let value = literal(constant.value as u64, CONSTANT_WIDTH);
                declarations += &format!(
                    "    localparam {}{identifier} = {value};\n",
                    range(CONSTANT_WIDTH)
                );
            }
        }
        Self {
            names,
            declarations,
        }
    }
}

fn written_name(circuit: &Circuit, node: NodeId) -> Option<&str> {
    let value = circuit.netlist.constant(node)?;
    let text = circuit
        .source
        .slice(circuit.netlist.nodes[node].origin.span?);
    let constant = circuit.constants.get(text)?;
    if value <= mask(CONSTANT_WIDTH) && constant.value as u64 == value {
        Some(text)
    } else {
        None
    }
}

/// How a node is read.
#[derive(Clone, Copy, Default)]
struct Usage {
    count: u32,
    /// Whether by another module than its own.
    crosses_modules: bool,
}

/// By node.
fn usages(netlist: &Netlist, units: &[Option<BlockId>]) -> Vec<Usage> {
    let mut usages = vec![Usage::default(); netlist.nodes.len()];
    let mut add = |node: NodeId, reading_unit: Option<BlockId>, times: u32| {
        let usage = &mut usages[node.index()];
        usage.count += times;
        usage.crosses_modules |= units[node.index()] != reading_unit;
    };
    for (node, &unit) in netlist.nodes.iter().zip(units) {
        // Only a name can be sliced, and a division is written with each operand twice.
        let needs_names = matches!(
            node.op,
            Op::Slice { .. } | Op::Binary(BinaryOp::Div | BinaryOp::Rem, ..)
        );
        for operand in node.op.operands() {
            add(operand, unit, if needs_names { 2 } else { 1 });
        }
    }
    let register_pins = netlist
        .registers
        .iter()
        .map(|register| [register.input, register.hold, register.clear]);
    let ports = netlist.memories.iter().flat_map(|memory| &memory.writes);
    let port_pins = ports.map(|port| [port.enable, port.address, port.data]);
    for node in register_pins.chain(port_pins).flatten() {
        add(node, None, 1);
    }
    usages
}

pub struct WireNames {
    /// By node. One that has none is written inside its reader.
    names: Vec<Option<String>>,
    /// By node, whether the top module has its wire.
    is_in_top: Vec<bool>,
}

impl WireNames {
    /// `units` is from [`units_of_nodes`].
    pub fn new(top: &mut TopModule, units: &[Option<BlockId>]) -> Self {
        let circuit = top.hardware.circuit;
        let netlist = &circuit.netlist;
        let mut wires = Self {
            names: vec![None; units.len()],
            is_in_top: vec![false; units.len()],
        };
        for id in circuit.signal_ids() {
            wires.add(circuit.signals[id].node, top.signal(id).to_owned(), true);
        }
        if let Some(design) = top.hardware.design {
            wires.add(design.ports.stop, top.fixed.stop.clone(), true);
        }
        let usages = usages(netlist, units);
        for node in wires.nodes_to_name(netlist, &usages) {
            let name = top.identifiers.claim(&made_up_name(netlist, node));
            wires.add(
                node,
                name,
                usages[node.index()].crosses_modules || units[node.index()].is_none(),
            );
        }
        wires
    }

    pub fn name(&self, node: NodeId) -> Option<&str> {
        self.names[node.index()].as_deref()
    }

    pub fn has_wire(&self, node: NodeId) -> bool {
        self.names[node.index()].is_some()
    }

    pub fn is_in_top(&self, node: NodeId) -> bool {
        self.is_in_top[node.index()]
    }

    fn add(&mut self, node: NodeId, name: String, is_in_top: bool) {
        self.names[node.index()] = Some(name);
        self.is_in_top[node.index()] = is_in_top;
    }

    /// Those that have no wire yet, and cannot be written inside their reader.
    fn nodes_to_name(&self, netlist: &Netlist, usages: &[Usage]) -> Vec<NodeId> {
        let mut depths = vec![0; netlist.nodes.len()];
        let mut nodes = Vec::new();
        for &node in &netlist.order {
            let op = netlist.nodes[node].op;
            if self.has_wire(node) || matches!(op, Op::Const(_)) {
                continue;
            }
            let usage = usages[node.index()];
            let is_shared = usage.count > 1 || usage.crosses_modules;
            let depth = 1 + op
                .operands()
                .map(|operand| depths[operand.index()])
                .max()
                .unwrap_or(0);
            if is_source(op) || is_shared || depth > MOST_DEPTH || needs_wide_wire(op) {
                nodes.push(node);
            } else {
                depths[node.index()] = depth;
            }
        }
        nodes.sort();
        nodes
    }
}

fn made_up_name(netlist: &Netlist, node: NodeId) -> String {
    let node = netlist.nodes[node];
    let role = match node.op {
        Op::Read { .. } => "read",
        Op::Mux { .. } => "choice",
        Op::Binary(BinaryOp::Add, ..) => "sum",
        Op::Binary(BinaryOp::Sub, ..) => "difference",
        Op::Binary(BinaryOp::Xor, ..) => "xor",
        Op::Binary(BinaryOp::Or, ..) => "or",
        Op::Binary(BinaryOp::And, ..) => "and",
        _ => "part",
    };
    let block = &netlist.blocks[node.origin.block];
    match block.kind {
        BlockKind::Unit => format!("{}_{role}", block.name.to_lowercase()),
        _ => format!("{}_{role}", block.name),
    }
}
