//! One signal's logic as operators on words.

use super::syntax::{Graph, LOGIC, NAME, REGISTER, UNIT, field, wire};
use crate::datapath::{Circuit, SignalId};
use crate::gates::{Chains, Excerpt};
use crate::netlist::{BinaryOp, Netlist, NodeId, Op};

const LABEL_LENGTH: usize = 60;

pub(super) fn title(circuit: &Circuit, signal: SignalId) -> String {
    let line = circuit.statement(signal).map(|span| format!(", line {}", circuit.source.line_of(span)));
    format!("{} in {}{}", circuit.signals[signal].name, circuit.source.file_name(), line.unwrap_or_default())
}

pub fn signal(circuit: &Circuit, signal: SignalId) -> String {
    let Excerpt { netlist, inputs, output } = &Excerpt::new(circuit, signal);
    let mut drawing = Drawing {
        circuit,
        netlist,
        inputs,
        chains: Chains::new(netlist, &[*output]),
        graph: Graph::new(&title(circuit, signal), "rankdir=LR, nodesep=0.15"),
        seen: vec![false; netlist.nodes.len()],
        pending: Vec::new(),
    };
    drawing.graph.node("out", &circuit.signals[signal].name, NAME);
    drawing.connect(*output, "out", "");
    while let Some(node) = drawing.pending.pop() {
        drawing.node(node);
    }
    drawing.graph.finish()
}

struct Drawing<'a> {
    circuit: &'a Circuit,
    netlist: &'a Netlist,
    inputs: &'a [SignalId],
    chains: Chains<'a>,
    graph: Graph,
    seen: Vec<bool>,
    pending: Vec<NodeId>,
}

fn id(node: NodeId) -> String {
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

impl Drawing<'_> {
    /// Draws a wire from `node`, which will be drawn too.
    fn connect(&mut self, node: NodeId, to: &str, label: &str) {
        let (mut driver, width) = (node, self.netlist.width(node));
        while let Op::Wire(inner) = self.netlist.nodes[driver].op {
            driver = inner;
        }
        let label = if label.is_empty() { String::new() } else { format!(", label=\"{label}\"") };
        self.graph.edge(&id(driver), to, &format!("{}{label}", wire(width)));
        if !std::mem::replace(&mut self.seen[driver.index()], true) {
            self.pending.push(driver);
        }
    }

    /// A constant, by its name if the file has one there.
    fn constant(&self, node: NodeId) -> Option<String> {
        let value = self.netlist.constant(node)?;
        let written = self.netlist.nodes[node].origin.span.map(|span| self.circuit.source.slice(span));
        let name = written.filter(|&text| self.circuit.constants.contains_key(text));
        Some(name.map_or_else(|| self.circuit.word.show(value), str::to_owned))
    }

    fn node(&mut self, node: NodeId) {
        let (op, width) = (self.netlist.nodes[node].op, self.netlist.width(node));
        let unlabelled = |nodes: Vec<NodeId>| nodes.into_iter().map(|node| (node, "")).collect();
        let (label, look, operands): (String, _, Vec<(NodeId, &str)>) = match op {
            Op::Mux { .. } => return self.multiplexer(node),
            Op::Const(_) | Op::Wire(_) => (self.constant(node).unwrap_or_default(), NAME, Vec::new()),
            Op::Input(index) => {
                (self.circuit.signals[self.inputs[index as usize]].name.clone(), NAME, Vec::new())
            }
            Op::Register(register) => {
                let register = &self.netlist.registers[register];
                let mut pins = vec![(register.input, ""), (register.hold, "hold"), (register.clear, "clear")];
                pins.retain(|&(pin, _)| self.netlist.constant(pin).is_none());
                ("register".to_owned(), REGISTER, pins)
            }
            Op::Read { memory, address } => {
                (self.netlist.memories[memory].name.clone(), UNIT, vec![(address, "address")])
            }
            Op::Not(a) => ("NOT".to_owned(), LOGIC, vec![(a, "")]),
            Op::Slice { of, from } if width == 1 => (format!("bit {from}"), LOGIC, vec![(of, "")]),
            Op::Slice { of, from } => (format!("bits {from} to {}", from + width - 1), LOGIC, vec![(of, "")]),
            Op::Binary(op, a, b) => match (self.chains.terms(node), self.constant(a), self.constant(b)) {
                (terms, ..) if terms.len() > 2 => (symbol(op).to_owned(), LOGIC, unlabelled(terms)),
                (_, Some(a), Some(b)) => (format!("{a} {} {b}", symbol(op)), NAME, Vec::new()),
                (_, Some(a), None) => (format!("{a} {}", symbol(op)), LOGIC, vec![(b, "")]),
                (_, None, Some(b)) => (format!("{} {b}", symbol(op)), LOGIC, vec![(a, "")]),
                (terms, ..) if op.is_commutative() => (symbol(op).to_owned(), LOGIC, unlabelled(terms)),
                _ => (symbol(op).to_owned(), LOGIC, vec![(a, "left"), (b, "right")]),
            },
        };
        self.graph.node(&id(node), &label, look);
        operands.into_iter().for_each(|(operand, label)| self.connect(operand, &id(node), label));
    }

    /// A row for each arm, with its condition above its value.
    fn multiplexer(&mut self, node: NodeId) {
        let (mut arms, mut otherwise) = self.chains.arms(node);
        if let Some(at) = arms.iter().position(|&(select, _)| self.netlist.constant(select) == Some(1)) {
            otherwise = arms[at].1;
            arms.truncate(at);
        }
        let pins = (0..).zip(arms).flat_map(|(at, (select, value))| {
            [(if at == 0 { "if" } else { "else if" }, select), ("then", value)]
        });
        let mut rows = vec!["MUX".to_owned()];
        for (at, (word, pin)) in pins.chain([("else", otherwise)]).enumerate() {
            let text = self.constant(pin).or_else(|| self.text(pin)).unwrap_or_default();
            rows.push(format!("<p{at}> {word} {}\\l", field(&text)));
            if self.netlist.constant(pin).is_none() {
                self.connect(pin, &format!("{}:p{at}:w", id(node)), "");
            }
        }
        let look = LOGIC.replace("box", "record");
        self.graph.line(&format!("{} [label=\"{}\", {look}];", id(node), rows.join("|")));
    }

    /// What the file wrote for a node.
    fn text(&self, node: NodeId) -> Option<String> {
        match self.netlist.nodes[node].op {
            Op::Input(index) => Some(self.circuit.signals[self.inputs[index as usize]].name.clone()),
            _ => Some(self.circuit.source.excerpt(self.netlist.nodes[node].origin.span?, LABEL_LENGTH)),
        }
    }
}
