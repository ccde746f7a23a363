//! One signal's logic as operators on words.

use super::syntax::{DotGraph, LOGIC, NAME, REGISTER, UNIT, field, wire};
use crate::datapath::{Circuit, SignalId};
use crate::gates::Chains;
use crate::netlist::{BinaryOp, Netlist, NodeId, Op, RegisterId};
use crate::timing::Excerpt;

const LABEL_LENGTH: usize = 60;

pub(super) fn title(circuit: &Circuit, signal: SignalId) -> String {
    let mut title = format!(
        "{} in {}",
        circuit.signals[signal].name,
        circuit.source.file_name()
    );
    if let Some(span) = circuit.statement(signal) {
        title += &format!(", line {}", circuit.source.line_of(span));
    }
    title
}

pub fn signal(circuit: &Circuit, excerpt: &Excerpt) -> String {
    let netlist = &excerpt.netlist;
    let mut diagram = LogicDiagram {
        circuit,
        netlist,
        inputs: &excerpt.inputs,
        chains: Chains::new(netlist, &[excerpt.output]),
        graph: DotGraph::new(&title(circuit, excerpt.signal), "rankdir=LR, nodesep=0.15"),
        seen: vec![false; netlist.nodes.len()],
        pending: Vec::new(),
    };
    diagram
        .graph
        .node("out", &circuit.signals[excerpt.signal].name, NAME);
    diagram.connect(excerpt.output, "out", "");
    while let Some(node) = diagram.pending.pop() {
        diagram.draw_node(node);
    }
    diagram.graph.finish()
}

struct LogicDiagram<'a> {
    circuit: &'a Circuit,
    netlist: &'a Netlist,
    inputs: &'a [SignalId],
    chains: Chains<'a>,
    graph: DotGraph,
    seen: Vec<bool>,
    pending: Vec<NodeId>,
}

fn node_id(node: NodeId) -> String {
    format!("n{}", node.index())
}

fn symbol(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::And => "AND",
        BinaryOp::Or => "OR",
        BinaryOp::Xor => "XOR",
        BinaryOp::Add => "+",
        BinaryOp::Sub => "-",
        BinaryOp::Mul => "*",
        BinaryOp::Div => "/",
        BinaryOp::Rem => "%",
        BinaryOp::Shl => "<<",
        BinaryOp::Shr => ">>",
        BinaryOp::Eq => "==",
        BinaryOp::Lt => "<",
    }
}

impl LogicDiagram<'_> {
    /// Draws a wire from `node`, which will be drawn too.
    fn connect(&mut self, node: NodeId, to: &str, label: &str) {
        let mut driver = node;
        while let Op::Wire(inner) = self.netlist.nodes[driver].op {
            driver = inner;
        }
        let mut look = wire(self.netlist.width(node)).to_owned();
        if !label.is_empty() {
            look += &format!(", label=\"{label}\"");
        }
        self.graph.edge(&node_id(driver), to, &look);
        if !self.seen[driver.index()] {
            self.seen[driver.index()] = true;
            self.pending.push(driver);
        }
    }

    /// Draws a node as a box. Each operand comes with the label of its wire.
    fn draw_box(&mut self, node: NodeId, label: &str, look: &str, operands: &[(NodeId, &str)]) {
        let id = node_id(node);
        self.graph.node(&id, label, look);
        for &(operand, label) in operands {
            self.connect(operand, &id, label);
        }
    }

    fn draw_node(&mut self, node: NodeId) {
        let netlist = self.netlist;
        match netlist.nodes[node].op {
            Op::Const(_) | Op::Wire(_) => {
                self.draw_box(node, &self.constant(node).unwrap_or_default(), NAME, &[])
            }
            Op::Input(index) => self.draw_box(node, &self.input_name(index), NAME, &[]),
            Op::Register(register) => self.draw_register(node, register),
            Op::Read { memory, address } => {
                self.draw_box(
                    node,
                    &netlist.memories[memory].name,
                    UNIT,
                    &[(address, "address")],
                );
            }
            Op::Not(operand) => self.draw_box(node, "NOT", LOGIC, &[(operand, "")]),
            Op::Slice { of, from } => {
                let label = match netlist.width(node) {
                    1 => format!("bit {from}"),
                    width => format!("bits {from} to {}", from + width - 1),
                };
                self.draw_box(node, &label, LOGIC, &[(of, "")]);
            }
            Op::Binary(op, left, right) => self.draw_operator(node, op, left, right),
            Op::Mux { .. } => self.draw_multiplexer(node),
        }
    }

    fn draw_register(&mut self, node: NodeId, register: RegisterId) {
        let register = &self.netlist.registers[register];
        let mut pins = vec![
            (register.input, ""),
            (register.hold, "hold"),
            (register.clear, "clear"),
        ];
        pins.retain(|&(pin, _)| self.netlist.constant(pin).is_none());
        self.draw_box(node, "register", REGISTER, &pins);
    }

    /// A constant operand is written into the box.
    fn draw_operator(&mut self, node: NodeId, op: BinaryOp, left: NodeId, right: NodeId) {
        let symbol = symbol(op);
        let terms: Vec<(NodeId, &str)> = self
            .chains
            .terms(node)
            .into_iter()
            .map(|term| (term, ""))
            .collect();
        if terms.len() > 2 {
            return self.draw_box(node, symbol, LOGIC, &terms);
        }
        match (self.constant(left), self.constant(right)) {
            (Some(left), Some(right)) => {
                self.draw_box(node, &format!("{left} {symbol} {right}"), NAME, &[])
            }
            (Some(left), None) => {
                self.draw_box(node, &format!("{left} {symbol}"), LOGIC, &[(right, "")])
            }
            (None, Some(right)) => {
                self.draw_box(node, &format!("{symbol} {right}"), LOGIC, &[(left, "")])
            }
            (None, None) if op.is_commutative() => self.draw_box(node, symbol, LOGIC, &terms),
            (None, None) => self.draw_box(node, symbol, LOGIC, &[(left, "left"), (right, "right")]),
        }
    }

    /// A row for each arm, with its condition above its value.
    fn draw_multiplexer(&mut self, node: NodeId) {
        let (arms, mut otherwise) = self.chains.arms(node);
        let mut pins = Vec::new();
        for arm in arms {
            if self.netlist.constant(arm.select) == Some(1) {
                otherwise = arm.value;
                break;
            }
            let keyword = if pins.is_empty() { "if" } else { "else if" };
            pins.push((keyword, arm.select));
            pins.push(("then", arm.value));
        }
        pins.push(("else", otherwise));

        let id = node_id(node);
        let mut label = "MUX".to_owned();
        for (row, (keyword, pin)) in pins.into_iter().enumerate() {
            let text = self
                .constant(pin)
                .or_else(|| self.source_text(pin))
                .unwrap_or_default();
            label += &format!("|<p{row}> {keyword} {}\\l", field(&text));
            if self.netlist.constant(pin).is_none() {
                self.connect(pin, &format!("{id}:p{row}:w"), "");
            }
        }
        let look = LOGIC.replace("box", "record");
        self.graph
            .line(&format!("{id} [label=\"{label}\", {look}];"));
    }

    /// A constant, by its name if the file has one there.
    fn constant(&self, node: NodeId) -> Option<String> {
        let value = self.netlist.constant(node)?;
        let written = self.netlist.nodes[node]
            .origin
            .span
            .map(|span| self.circuit.source.slice(span));
        Some(match written {
            Some(name) if self.circuit.constants.contains_key(name) => name.to_owned(),
            _ => self.circuit.word.show(value),
        })
    }

    fn input_name(&self, index: u32) -> String {
        self.circuit.signals[self.inputs[index as usize]]
            .name
            .clone()
    }

    /// What the file wrote for a node.
    fn source_text(&self, node: NodeId) -> Option<String> {
        let node = self.netlist.nodes[node];
        match node.op {
            Op::Input(index) => Some(self.input_name(index)),
            _ => Some(self.circuit.source.excerpt(node.origin.span?, LABEL_LENGTH)),
        }
    }
}
