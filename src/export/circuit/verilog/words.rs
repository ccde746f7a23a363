//! The word-level form: the HCL and the registers in the top module, and each unit in its own.

use std::collections::BTreeSet;

use indexmap::IndexMap;

use super::expression::{ExpressionWriter, Precedence};
use super::files::Modules;
use super::memory::{self, MemoryPort};
use super::syntax::{Submodule, SubmodulePort, literal, range, wrapped};
use super::top::TopModule;
use super::wires::{NamedConstants, WireNames, is_source, node_ids, units_of_nodes};
use crate::datapath::{Bank, Circuit, Driver};
use crate::netlist::{BlockId, MemoryId, Netlist, NodeId, Op, Register};

struct WordLevelWriter<'a> {
    top: &'a TopModule<'a>,
    circuit: &'a Circuit,
    netlist: &'a Netlist,
    wires: &'a WireNames,
    expressions: ExpressionWriter<'a>,
    /// By node, from [`units_of_nodes`].
    units: Vec<Option<BlockId>>,
}

/// When a register is cleared, and when else it is loaded.
#[derive(PartialEq, Eq, Hash)]
struct ClockConditions {
    clears: String,
    loads: String,
}

/// The statements under each of those.
#[derive(Default)]
struct ClockStatements {
    clearing: String,
    loading: String,
}

pub fn modules(top: &mut TopModule, loaded: Option<MemoryId>) -> Modules {
    let circuit = top.hardware.circuit;
    let netlist = &circuit.netlist;
    let units = units_of_nodes(netlist);
    let mut unit_names = Vec::new();
    for &unit in units.iter().flatten().collect::<BTreeSet<_>>() {
        unit_names.push((
            unit,
            top.identifiers
                .claim(&netlist.blocks[unit].name.to_lowercase()),
        ));
    }
    let constants = NamedConstants::new(top);
    let wires = &WireNames::new(top, &units);
    let expressions = ExpressionWriter {
        netlist,
        wires,
        constants: &constants.names,
    };
    let writer = WordLevelWriter {
        top,
        circuit,
        netlist,
        wires,
        expressions,
        units,
    };

    let mut submodules: Vec<Submodule> = unit_names
        .iter()
        .map(|(unit, name)| writer.unit(*unit, name))
        .collect();
    for (index, ports) in writer.memory_ports().iter().enumerate() {
        let id = MemoryId::new(index);
        submodules.push(memory::submodule(top, id, ports, loaded == Some(id)));
    }
    let declarations = format!("{}{}", constants.declarations, writer.declarations());
    let mut body = writer.definitions();
    for submodule in &submodules {
        body += &format!("\n{}", submodule.instance);
    }
    for bank in &circuit.banks {
        body += &writer.bank(bank);
    }
    let is_reg = |driver| matches!(driver, Driver::Register { .. });
    Modules {
        top: top.write(is_reg, &declarations, &body),
        units: submodules
            .into_iter()
            .map(|submodule| submodule.definition)
            .collect(),
    }
}

impl WordLevelWriter<'_> {
    fn wire(&self, node: NodeId) -> &str {
        self.wires
            .name(node)
            .expect("only nodes with wires are declared or assigned")
    }

    /// `keyword` is `wire` or `reg`.
    fn declare(&self, keyword: &str, node: NodeId) -> String {
        format!(
            "    {keyword} {}{};\n",
            range(self.expressions.wire_width(node)),
            self.wire(node)
        )
    }

    fn assign(&self, node: NodeId) -> String {
        wrapped(
            &format!(
                "    assign {} {};",
                self.wire(node),
                self.expressions.assignment(node)
            ),
            " || ",
        )
    }

    fn is_port(&self, node: NodeId) -> bool {
        if self
            .top
            .hardware
            .design
            .is_some_and(|design| design.ports.stop == node)
        {
            return true;
        }
        let Some(signal) = self.circuit.signal_at(node) else {
            return false;
        };
        self.top.is_port(signal) && self.circuit.signals[signal].node == node
    }

    fn declarations(&self) -> String {
        let mut registers = String::new();
        let mut wires = String::new();
        for node in
            node_ids(self.netlist).filter(|&node| self.wires.is_in_top(node) && !self.is_port(node))
        {
            match self.netlist.nodes[node].op {
                Op::Register(_) => registers += &self.declare("reg", node),
                _ => wires += &self.declare("wire", node),
            }
        }
        [registers, wires]
            .iter()
            .filter(|part| !part.is_empty())
            .map(|part| format!("\n{part}"))
            .collect()
    }

    /// The top module's logic: the file's in the file's order, then the datapath's plain wiring.
    fn definitions(&self) -> String {
        let circuit = self.circuit;
        let mut by_block = vec![String::new(); self.netlist.blocks.len()];
        for id in node_ids(self.netlist) {
            let node = self.netlist.nodes[id];
            if self.wires.has_wire(id) && self.units[id.index()].is_none() && !is_source(node.op) {
                by_block[node.origin.block.index()] += &self.assign(id);
            }
        }
        let mut statements: Vec<_> = circuit
            .signal_ids()
            .filter_map(|signal| Some((circuit.statement(signal)?, signal)))
            .collect();
        statements.sort();
        let mut text = String::new();
        for (span, signal) in statements {
            let block = self.netlist.nodes[circuit.signals[signal].node]
                .origin
                .block;
            let logic = std::mem::take(&mut by_block[block.index()]);
            if !logic.is_empty() {
                text += &format!("\n    // Line {}\n{logic}", circuit.source.line_of(span));
            }
        }
        let wiring = by_block.concat();
        if !wiring.is_empty() {
            text += &format!("\n    // Wiring that comes with the datapath\n{wiring}");
        }
        text
    }

    fn unit(&self, unit: BlockId, name: &str) -> Submodule {
        let is_own = |node: NodeId| self.units[node.index()] == Some(unit);
        let mut inputs = BTreeSet::new();
        let mut outputs = Vec::new();
        let mut body = String::new();
        let mut assignments = String::new();
        for node in node_ids(self.netlist).filter(|&node| is_own(node)) {
            let operands = self.netlist.nodes[node].op.operands();
            inputs.extend(
                operands.filter(|&operand| self.wires.has_wire(operand) && !is_own(operand)),
            );
            if !self.wires.has_wire(node) {
                continue;
            }
            if self.wires.is_in_top(node) {
                outputs.push(node);
            } else {
                body += &self.declare("wire", node);
            }
            assignments += &self.assign(node);
        }
        if !body.is_empty() {
            body.push('\n');
        }
        body += &assignments;

        // A port has the name of the wire that it is connected to.
        let mut ports = Vec::new();
        for node in inputs {
            ports.push(SubmodulePort::input(
                self.wire(node),
                self.expressions.wire_width(node),
                self.wire(node),
            ));
        }
        for node in outputs {
            ports.push(SubmodulePort::output(
                self.wire(node),
                self.expressions.wire_width(node),
                self.wire(node),
            ));
        }
        Submodule::new(name, &ports, &body)
    }

    /// `running`, and `condition` too unless that is always set.
    fn while_running(&self, condition: NodeId) -> String {
        self.gated(&self.top.running, condition)
    }

    fn gated(&self, running: &str, condition: NodeId) -> String {
        match self.netlist.constant(condition) {
            Some(1) => running.to_owned(),
            _ => format!(
                "{running} && {}",
                self.expressions.operand(condition, 1, Precedence::And)
            ),
        }
    }

    /// By memory, its reads and then its writes.
    fn memory_ports(&self) -> Vec<Vec<MemoryPort>> {
        let netlist = self.netlist;
        let mut ports: Vec<Vec<MemoryPort>> = netlist.memories.iter().map(|_| Vec::new()).collect();
        for node in node_ids(netlist) {
            if let Op::Read { memory, address } = netlist.nodes[node].op {
                ports[memory.index()].push(self.memory_port(
                    memory,
                    address,
                    node,
                    netlist.width(node),
                ));
            }
        }
        for (index, memory) in netlist.memories.iter().enumerate() {
            for write in &memory.writes {
                let port =
                    self.memory_port(MemoryId::new(index), write.address, write.data, write.width);
                ports[index].push(MemoryPort {
                    enable: Some(self.gated(&self.top.writing, write.enable)),
                    ..port
                });
            }
        }
        ports
    }

    fn memory_port(
        &self,
        memory: MemoryId,
        address: NodeId,
        data: NodeId,
        width: u32,
    ) -> MemoryPort {
        let address_width =
            memory::address_width(&self.netlist.memories[memory], self.netlist.width(address));
        MemoryPort {
            enable: None,
            address: self
                .expressions
                .operand(address, address_width, Precedence::Choice),
            address_width,
            data: self.expressions.operand(data, width, Precedence::Choice),
            width,
        }
    }

    fn clock_conditions(&self, register: &Register) -> ClockConditions {
        let reset = &self.top.fixed.reset;
        let running = &self.top.running;
        let clears = match self.netlist.constant(register.clear) {
            Some(0) => reset.clone(),
            _ => format!("{reset} || {}", self.while_running(register.clear)),
        };
        let loads = match self.netlist.nodes[register.hold].op {
            Op::Const(0) => running.clone(),
            Op::Not(enable) if self.wires.has_wire(enable) => self.while_running(enable),
            _ => format!(
                "{running} && !{}",
                self.expressions.operand(register.hold, 1, Precedence::Atom)
            ),
        };
        ClockConditions { clears, loads }
    }

    /// One `always` block for the fields that are cleared and held together.
    fn bank(&self, bank: &Bank) -> String {
        let mut groups: IndexMap<ClockConditions, ClockStatements> = IndexMap::new();
        for field in &bank.fields {
            let register = &self.netlist.registers[field.register];
            let name = self.top.signal(field.output);
            let width = self.netlist.width(register.output);
            let input = self
                .expressions
                .operand(register.input, width, Precedence::Choice);
            let statements = groups.entry(self.clock_conditions(register)).or_default();
            statements.clearing += &format!(
                "            {name} <= {};\n",
                literal(register.initial, width)
            );
            statements.loading += &format!("            {name} <= {input};\n");
        }
        let mut text = format!("\n    // Register {}\n", bank.name);
        for (conditions, statements) in groups {
            text += &format!("    always @(posedge {})\n", self.top.fixed.clock);
            text += &format!(
                "        if ({}) begin\n{}",
                conditions.clears, statements.clearing
            );
            text += &format!(
                "        end else if ({}) begin\n{}",
                conditions.loads, statements.loading
            );
            text += "        end\n";
        }
        text
    }
}
