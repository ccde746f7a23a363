//! The word-level form: the HCL and the registers in the top module, and each unit in its own.

use std::collections::BTreeSet;
use std::fmt::Write;

use indexmap::IndexMap;

use super::expression::{Binding, CONSTANT_WIDTH, Expressions, needs_wire};
use super::files::Modules;
use super::frame::Frame;
use super::memory::{self, Port};
use super::syntax::{instance, literal, module, range, wrapped};
use crate::datapath::{Bank, Circuit, Driver};
use crate::netlist::{BinaryOp, BlockId, BlockKind, MemoryId, NodeId, Op, mask};

/// An expression that nests deeper is cut into wires, for the sake of parsers and our own stack.
const MOST_DEPTH: u32 = 64;

struct Writer<'a> {
    frame: &'a Frame<'a>,
    circuit: &'a Circuit,
    expressions: Expressions<'a>,
    /// By node, the unit in whose module it is computed.
    homes: Vec<Option<BlockId>>,
    /// By node, whether it is a wire of the top module.
    in_top: Vec<bool>,
}

pub fn modules(frame: &mut Frame, loaded: Option<MemoryId>) -> Modules {
    let circuit = frame.subject.circuit;
    let homes = homes(circuit);
    let units: BTreeSet<BlockId> = homes.iter().flatten().copied().collect();
    let unit_name = |unit: BlockId| circuit.netlist.blocks[unit].name.to_lowercase();
    let units: Vec<_> = units.into_iter().map(|unit| (unit, frame.names.claim(&unit_name(unit)))).collect();
    let (constants, mut declarations) = name_constants(frame);
    let (wires, in_top) = name_wires(frame, &homes);
    let expressions = Expressions { netlist: &circuit.netlist, wires, constants };
    let writer = Writer { frame, circuit, expressions, homes, in_top };

    declarations += &writer.declarations();
    let (mut body, mut modules) = (writer.definitions(), Vec::new());
    let memories = (0..circuit.netlist.memories.len()).map(MemoryId::new);
    let memories = memories.map(|id| memory::write(frame, id, &writer.ports(id), loaded == Some(id)));
    for (module, instance) in units.iter().map(|(unit, name)| writer.unit(*unit, name)).chain(memories) {
        modules.push(module);
        _ = write!(body, "\n{instance}");
    }
    body.extend(circuit.banks.iter().map(|bank| writer.bank(bank)));
    let is_reg = |driver| matches!(driver, Driver::Register { .. });
    Modules { top: frame.top_module(is_reg, &declarations, &body), units: modules }
}

/// A unit is a module if it has any logic. Reads come out of a memory's module into the top one.
fn homes(circuit: &Circuit) -> Vec<Option<BlockId>> {
    let netlist = &circuit.netlist;
    let mut is_module = vec![false; netlist.blocks.len()];
    for node in &netlist.nodes {
        is_module[node.origin.block.index()] |= netlist.blocks[node.origin.block].kind == BlockKind::Unit
            && matches!(node.op, Op::Binary(..) | Op::Mux { .. });
    }
    let home = |op, block: BlockId| {
        (is_module[block.index()] && !matches!(op, Op::Read { .. } | Op::Input(_))).then_some(block)
    };
    netlist.nodes.iter().map(|node| home(node.op, node.origin.block)).collect()
}

fn nodes(circuit: &Circuit) -> impl Iterator<Item = NodeId> + use<> {
    (0..circuit.netlist.nodes.len()).map(NodeId::new)
}

/// The nodes that the file wrote as a constant's name, and the declarations of those names.
fn name_constants(frame: &mut Frame) -> (rustc_hash::FxHashMap<NodeId, String>, String) {
    let circuit = frame.subject.circuit;
    let mut used: IndexMap<&str, (String, u64)> = IndexMap::new();
    let named = nodes(circuit).filter_map(|node| {
        let value = circuit.netlist.constant(node).filter(|&value| value <= mask(CONSTANT_WIDTH))?;
        let text = circuit.source.slice(circuit.netlist.nodes[node].origin.span?);
        circuit.constants.get(text).filter(|constant| constant.value as u64 == value)?;
        Some((node, used.entry(text).or_insert_with(|| (frame.names.claim(text), value)).0.clone()))
    });
    let named = named.collect();
    used.sort_by_cached_key(|text, _| circuit.constants.get_index_of(*text));
    let declare = |(name, value): &(String, u64)| {
        format!("    localparam {}{name} = {};\n", range(CONSTANT_WIDTH), literal(*value, CONSTANT_WIDTH))
    };
    (named, used.values().map(declare).collect())
}

/// By node: its wire, unless it can be written inside its reader; and whether the top module has that wire.
fn name_wires(frame: &mut Frame, homes: &[Option<BlockId>]) -> (Vec<Option<String>>, Vec<bool>) {
    let circuit = frame.subject.circuit;
    let netlist = &circuit.netlist;
    let (mut uses, mut crosses) = (vec![0_u32; homes.len()], vec![false; homes.len()]);
    let mut read = |node: NodeId, from: Option<BlockId>, times: u32| {
        uses[node.index()] += times;
        crosses[node.index()] |= homes[node.index()] != from;
    };
    for (node, &home) in netlist.nodes.iter().zip(homes) {
        let wants_names = matches!(node.op, Op::Slice { .. } | Op::Binary(BinaryOp::Div | BinaryOp::Rem, ..));
        node.op.operands().for_each(|operand| read(operand, home, 1 + u32::from(wants_names)));
    }
    let registers = netlist.registers.iter().flat_map(|it| [it.input, it.hold, it.clear]);
    let ports = netlist.memories.iter().flat_map(|memory| &memory.writes);
    registers
        .chain(ports.flat_map(|port| [port.enable, port.address, port.data]))
        .for_each(|it| read(it, None, 1));

    let (mut wires, mut in_top) = (vec![None; homes.len()], vec![false; homes.len()]);
    let signals = circuit.signal_ids().map(|id| (circuit.signals[id].node, frame.signal(id)));
    for (node, name) in signals.chain(frame.subject.design.map(|it| (it.terminals.stop, &*frame.stop))) {
        (wires[node.index()], in_top[node.index()]) = (Some(name.to_owned()), true);
    }
    let (mut depths, mut unnamed) = (vec![0; homes.len()], Vec::new());
    for &node in netlist.order.iter().filter(|node| wires[node.index()].is_none()) {
        let (op, at) = (netlist.nodes[node].op, node.index());
        let depth = 1 + op.operands().map(|operand| depths[operand.index()]).max().unwrap_or(0);
        match op {
            Op::Const(_) => {}
            Op::Read { .. } | Op::Register(_) | Op::Input(_) => unnamed.push(node),
            _ if uses[at] > 1 || crosses[at] || depth > MOST_DEPTH || needs_wire(op) => unnamed.push(node),
            _ => depths[at] = depth,
        }
    }
    unnamed.sort();
    for node in unnamed {
        let (block, at) = (&netlist.blocks[netlist.nodes[node].origin.block], node.index());
        let block =
            if block.kind == BlockKind::Unit { block.name.to_lowercase() } else { block.name.clone() };
        wires[at] = Some(frame.names.claim(&format!("{block}_{}", role(netlist.nodes[node].op))));
        in_top[at] = crosses[at] || homes[at].is_none();
    }
    (wires, in_top)
}

fn role(op: Op) -> &'static str {
    match op {
        Op::Read { .. } => "read",
        Op::Mux { .. } => "choice",
        Op::Binary(BinaryOp::Add, ..) => "sum",
        Op::Binary(BinaryOp::Sub, ..) => "difference",
        Op::Binary(BinaryOp::Xor, ..) => "xor",
        Op::Binary(BinaryOp::Or, ..) => "or",
        Op::Binary(BinaryOp::And, ..) => "and",
        _ => "part",
    }
}

impl Writer<'_> {
    fn wire(&self, node: NodeId) -> Option<&str> {
        self.expressions.wires[node.index()].as_deref()
    }

    /// A wire's range and name.
    fn declared(&self, node: NodeId) -> String {
        range(self.expressions.wire_width(node)) + self.wire(node).unwrap_or_default()
    }

    fn assign(&self, node: NodeId) -> String {
        let (name, assignment) = (self.wire(node).unwrap_or_default(), self.expressions.assignment(node));
        wrapped(&format!("    assign {name} {assignment};"), " || ")
    }

    fn declarations(&self) -> String {
        let is_port = |node: NodeId| {
            self.circuit
                .signal_at(node)
                .is_some_and(|id| self.frame.is_port(id) && self.circuit.signals[id].node == node)
                || self.frame.subject.design.is_some_and(|design| design.terminals.stop == node)
        };
        let (mut registers, mut wires) = (String::new(), String::new());
        for node in nodes(self.circuit).filter(|&node| self.in_top[node.index()] && !is_port(node)) {
            _ = match self.circuit.netlist.nodes[node].op {
                Op::Register(_) => writeln!(registers, "    reg {};", self.declared(node)),
                _ => writeln!(wires, "    wire {};", self.declared(node)),
            };
        }
        [registers, wires].iter().filter(|part| !part.is_empty()).map(|part| format!("\n{part}")).collect()
    }

    /// The top module's logic: the file's in the file's order, then the datapath's plain wiring.
    fn definitions(&self) -> String {
        let (circuit, netlist) = (self.circuit, &self.circuit.netlist);
        let mut by_block = vec![String::new(); netlist.blocks.len()];
        for node in
            nodes(circuit).filter(|&node| self.wire(node).is_some() && self.homes[node.index()].is_none())
        {
            if !matches!(netlist.nodes[node].op, Op::Register(_) | Op::Input(_) | Op::Read { .. }) {
                by_block[netlist.nodes[node].origin.block.index()] += &self.assign(node);
            }
        }
        let mut statements: Vec<_> =
            circuit.signal_ids().filter_map(|id| Some((circuit.statement(id)?, id))).collect();
        statements.sort();
        let mut text = String::new();
        for (span, id) in statements {
            let logic =
                std::mem::take(&mut by_block[netlist.nodes[circuit.signals[id].node].origin.block.index()]);
            if !logic.is_empty() {
                _ = write!(text, "\n    // Line {}\n{logic}", circuit.source.line_of(span));
            }
        }
        let wiring = by_block.concat();
        if wiring.is_empty() {
            text
        } else {
            format!("{text}\n    // Wiring that comes with the datapath\n{wiring}")
        }
    }

    /// A unit's module and its instance.
    fn unit(&self, unit: BlockId, name: &str) -> (String, String) {
        let is_own = |node: &NodeId| self.homes[node.index()] == Some(unit);
        let has_wire = |node: &NodeId| self.wire(*node).is_some();
        let own = || nodes(self.circuit).filter(is_own);
        let read = own().flat_map(|node| self.circuit.netlist.nodes[node].op.operands());
        let inputs: BTreeSet<NodeId> = read.filter(|node| has_wire(node) && !is_own(node)).collect();
        let (outputs, inner): (Vec<_>, Vec<_>) =
            own().filter(has_wire).partition(|it| self.in_top[it.index()]);

        let ports =
            inputs.iter().map(|&node| ("input", node)).chain(outputs.iter().map(|&node| ("output", node)));
        let (declared, connections): (Vec<_>, Vec<_>) = ports
            .map(|(direction, node)| {
                let wire = self.wire(node).unwrap_or_default().to_owned();
                (format!("{direction} wire {}", self.declared(node)), (wire.clone(), wire))
            })
            .unzip();
        let mut body: String =
            inner.iter().map(|&node| format!("    wire {};\n", self.declared(node))).collect();
        body.extend((!inner.is_empty()).then_some("\n"));
        body.extend(own().filter(has_wire).map(|node| self.assign(node)));
        (module(name, &declared, &body), instance(name, &connections))
    }

    /// `running`, and `condition` too unless that is always set.
    fn while_running(&self, condition: NodeId) -> String {
        match self.circuit.netlist.constant(condition) {
            Some(1) => self.frame.running.clone(),
            _ => {
                format!("{} && {}", self.frame.running, self.expressions.operand(condition, 1, Binding::And))
            }
        }
    }

    fn ports(&self, id: MemoryId) -> Vec<Port> {
        let netlist = &self.circuit.netlist;
        let port = |enable, address: NodeId, data: NodeId, width| {
            let address_width = memory::address_width(&netlist.memories[id], netlist.width(address));
            let address = self.expressions.operand(address, address_width, Binding::Choice);
            Port {
                enable,
                address,
                address_width,
                data: self.expressions.operand(data, width, Binding::Choice),
                width,
            }
        };
        let reads = nodes(self.circuit).filter_map(|node| match netlist.nodes[node].op {
            Op::Read { memory, address } if memory == id => {
                Some(port(None, address, node, netlist.width(node)))
            }
            _ => None,
        });
        let writes = netlist.memories[id].writes.iter();
        let writes =
            writes.map(|it| port(Some(self.while_running(it.enable)), it.address, it.data, it.width));
        reads.chain(writes).collect()
    }

    /// One `always` block for the fields that are cleared and held together.
    fn bank(&self, bank: &Bank) -> String {
        let (netlist, Frame { clock, reset, running, .. }) = (&self.circuit.netlist, self.frame);
        let mut groups: IndexMap<(String, String), (String, String)> = IndexMap::new();
        for field in &bank.fields {
            let register = &netlist.registers[field.register];
            let clears = match netlist.constant(register.clear) {
                Some(0) => reset.clone(),
                _ => format!("{reset} || {}", self.while_running(register.clear)),
            };
            let loads = match netlist.nodes[register.hold].op {
                Op::Const(0) => running.clone(),
                Op::Not(enable) if self.wire(enable).is_some() => self.while_running(enable),
                _ => format!("{running} && !{}", self.expressions.operand(register.hold, 1, Binding::Atom)),
            };
            let (name, width) = (self.frame.signal(field.output), netlist.width(register.output));
            let (cleared, loaded) = groups.entry((clears, loads)).or_default();
            _ = writeln!(cleared, "            {name} <= {};", literal(register.initial, width));
            let input = self.expressions.operand(register.input, width, Binding::Choice);
            _ = writeln!(loaded, "            {name} <= {input};");
        }
        let mut text = format!("\n    // Register {}\n", bank.name);
        for ((clears, loads), (cleared, loaded)) in groups {
            _ = write!(text, "    always @(posedge {clock})\n        if ({clears}) begin\n{cleared}");
            _ = write!(text, "        end else if ({loads}) begin\n{loaded}        end\n");
        }
        text
    }
}
