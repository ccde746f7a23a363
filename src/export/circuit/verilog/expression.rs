//! Netlist nodes as Verilog expressions.
//!
//! Verilog widens operands to fit their surroundings. Here every operand is written at exactly the
//! width of its operator, so that rule never changes a value and linters have nothing to say.

use rustc_hash::FxHashMap;

use super::syntax::{bits_of, literal};
use crate::netlist::{BinaryOp, Netlist, Node, NodeId, Op, mask};

/// The width of the named constants, which is that of codes and register ids.
pub const CONSTANT_WIDTH: u32 = 8;

/// How tightly an expression holds together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Binding {
    Choice,
    Or,
    And,
    Bitwise,
    Comparison,
    Arithmetic,
    Prefix,
    Atom,
}

type Text = (String, Binding);

pub struct Expressions<'a> {
    pub netlist: &'a Netlist,
    /// By node. Registers, inputs, reads, whatever is sliced and whatever [`needs_wire`] must have one.
    pub wires: Vec<Option<String>>,
    pub constants: FxHashMap<NodeId, String>,
}

/// Whether the low bits of the result depend on high bits of an operand.
pub fn needs_wire(op: Op) -> bool {
    matches!(op, Op::Binary(BinaryOp::Div | BinaryOp::Rem | BinaryOp::Shr, ..))
}

impl Expressions<'_> {
    /// The width at which a node's wire is declared.
    pub fn wire_width(&self, node: NodeId) -> u32 {
        let Node { op, width, .. } = self.netlist.nodes[node];
        op.operands().filter(|_| needs_wire(op)).fold(width, |most, it| most.max(self.netlist.width(it)))
    }

    /// A node's value, cut or zero-extended to `width`, in brackets if it binds less than `least`.
    pub fn operand(&self, node: NodeId, width: u32, least: Binding) -> String {
        let (text, binding) = self.value(node, width);
        if binding < least { format!("({text})") } else { text }
    }

    /// What drives a node's wire, from the `=` on, with a line for each arm of a case.
    pub fn assignment(&self, node: NodeId) -> String {
        let (width, mut lines) = (self.wire_width(node), Vec::new());
        let mut rest = node;
        let last = loop {
            let is_open = rest == node || self.wires[rest.index()].is_none() && self.fits(rest, width);
            rest = match self.netlist.nodes[rest].op {
                Op::Wire(inner) if is_open => inner,
                Op::Mux { select, high, low } if is_open => match self.netlist.constant(select) {
                    Some(fixed) => [low, high][fixed as usize],
                    None => {
                        let select = self.operand(select, 1, Binding::Or);
                        lines.push(format!("{select} ? {} :", self.operand(high, width, Binding::Or)));
                        low
                    }
                },
                _ if rest == node => break self.operation(node, width).0,
                _ => break self.value(rest, width).0,
            };
        };
        let separator = if lines.is_empty() { " " } else { "\n        " };
        lines.push(last);
        format!("={separator}{}", lines.join(separator))
    }

    /// Whether doing a node's operation at `width` gives its value at that width.
    fn fits(&self, node: NodeId, width: u32) -> bool {
        let Node { op, width: own, .. } = self.netlist.nodes[node];
        let is_logical = own == 1 && matches!(op, Op::Binary(..));
        width <= own || !is_logical && op.natural_width(|operand| self.netlist.width(operand)) <= own
    }

    fn value(&self, node: NodeId, width: u32) -> Text {
        let own = self.netlist.width(node);
        match &self.wires[node.index()] {
            Some(_) => self.slice(node, 0, width),
            None if self.fits(node, width) => self.operation(node, width),
            None => extended(self.operation(node, own), own, width),
        }
    }

    fn slice(&self, of: NodeId, from: u32, width: u32) -> Text {
        let count = self.netlist.width(of).saturating_sub(from).min(width);
        match &self.wires[of.index()] {
            Some(name) if count > 0 => {
                extended((bits_of(name, self.wire_width(of), from, count), Binding::Atom), count, width)
            }
            _ => {
                let value = self.netlist.constant(of).unwrap_or(0).unbounded_shr(from);
                (literal(value & mask(width), width), Binding::Atom)
            }
        }
    }

    fn operation(&self, node: NodeId, width: u32) -> Text {
        match self.netlist.nodes[node].op {
            Op::Const(value) => match self.constants.get(&node) {
                Some(name) if width == CONSTANT_WIDTH => (name.clone(), Binding::Atom),
                _ => (literal(value & mask(width), width), Binding::Atom),
            },
            Op::Wire(inner) => self.value(inner, width),
            Op::Slice { of, from } => self.slice(of, from, width),
            Op::Not(inner) => match self.netlist.nodes[inner].op {
                Op::Binary(op @ (BinaryOp::Eq | BinaryOp::Lt), a, b)
                    if width == 1 && self.wires[inner.index()].is_none() =>
                {
                    self.comparison(op, a, b, true)
                }
                _ => {
                    let sign = if width == 1 { '!' } else { '~' };
                    (format!("{sign}{}", self.operand(inner, width, Binding::Atom)), Binding::Prefix)
                }
            },
            Op::Mux { select, high, low } => match self.netlist.constant(select) {
                Some(fixed) => self.value([low, high][fixed as usize], width),
                None => {
                    let (select, high) =
                        (self.operand(select, 1, Binding::Or), self.operand(high, width, Binding::Or));
                    (format!("{select} ? {high} : {}", self.value(low, width).0), Binding::Choice)
                }
            },
            Op::Binary(op, a, b) => self.binary(op, a, b, width),
            Op::Input(_) | Op::Register(_) | Op::Read { .. } => unreachable!("state has a wire"),
        }
    }

    fn comparison(&self, op: BinaryOp, a: NodeId, b: NodeId, negated: bool) -> Text {
        let width = self.netlist.width(a).max(self.netlist.width(b));
        let never = self.netlist.constant(b) == Some(0) || self.netlist.constant(a) == Some(mask(width));
        if op == BinaryOp::Lt && never {
            return (literal(negated.into(), 1), Binding::Atom);
        }
        let sign = if op == BinaryOp::Eq { ["==", "!="] } else { ["<", ">="] }[usize::from(negated)];
        let [a, b] = [a, b].map(|side| self.operand(side, width, Binding::Arithmetic));
        (format!("{a} {sign} {b}"), Binding::Comparison)
    }

    fn binary(&self, op: BinaryOp, a: NodeId, b: NodeId, width: u32) -> Text {
        let tight = |node: NodeId| self.operand(node, width, Binding::Prefix);
        let infix = |sign: &str, binding: Binding| (format!("{} {sign} {}", tight(a), tight(b)), binding);
        let logical = |sign: &str, binding: Binding| {
            (format!("{} {sign} {}", self.operand(a, 1, binding), self.operand(b, 1, binding)), binding)
        };
        match op {
            BinaryOp::Eq | BinaryOp::Lt => extended(self.comparison(op, a, b, false), 1, width),
            BinaryOp::And if width == 1 => logical("&&", Binding::And),
            BinaryOp::Or if width == 1 => logical("||", Binding::Or),
            BinaryOp::And => infix("&", Binding::Bitwise),
            BinaryOp::Or => infix("|", Binding::Bitwise),
            BinaryOp::Xor => infix("^", Binding::Bitwise),
            BinaryOp::Add => infix("+", Binding::Arithmetic),
            BinaryOp::Sub if self.netlist.constant(a) == Some(0) => {
                (format!("-{}", self.operand(b, width, Binding::Atom)), Binding::Prefix)
            }
            BinaryOp::Sub => infix("-", Binding::Arithmetic),
            BinaryOp::Mul => infix("*", Binding::Arithmetic),
            // Verilog's division by zero is unknown.
            BinaryOp::Div | BinaryOp::Rem => {
                let zero = literal(0, width);
                let (sign, by_zero) = if op == BinaryOp::Div { ("/", zero.clone()) } else { ("%", tight(a)) };
                let result = infix(sign, Binding::Arithmetic).0;
                (format!("{} == {zero} ? {by_zero} : {result}", tight(b)), Binding::Choice)
            }
            BinaryOp::Shl | BinaryOp::Shr => {
                let by = match self.netlist.constant(b) {
                    Some(by) => by.min(64).to_string(),
                    None => self.operand(b, self.netlist.width(b), Binding::Prefix),
                };
                let sign = if op == BinaryOp::Shl { "<<" } else { ">>" };
                (format!("{} {sign} {by}", tight(a)), Binding::Arithmetic)
            }
        }
    }
}

fn extended(text: Text, from: u32, to: u32) -> Text {
    if from == to { text } else { (format!("{{{}, {}}}", literal(0, to - from), text.0), Binding::Atom) }
}
