//! Netlist nodes as Verilog expressions.
//!
//! Verilog widens operands to fit their surroundings. Here every operand is written at exactly the
//! width of its operator, so that rule never changes a value and linters have nothing to say.
//!
//! The recursion stops at every wire, and [`WireNames`] bounds the depth between wires.

use rustc_hash::FxHashMap;

use super::syntax::{bits_of, literal};
use super::wires::{CONSTANT_WIDTH, WireNames, needs_wide_wire};
use crate::netlist::{BinaryOp, Netlist, Node, NodeId, Op, mask};

/// How tightly an expression holds together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Choice,
    Or,
    And,
    Bitwise,
    Comparison,
    Arithmetic,
    Prefix,
    Atom,
}

struct VerilogExpr {
    text: String,
    precedence: Precedence,
}

impl VerilogExpr {
    fn atom(text: String) -> Self {
        Self {
            text,
            precedence: Precedence::Atom,
        }
    }

    fn constant(value: u64, width: u32) -> Self {
        Self::atom(literal(value & mask(width), width))
    }

    fn prefix(sign: char, operand: &str) -> Self {
        Self {
            text: format!("{sign}{operand}"),
            precedence: Precedence::Prefix,
        }
    }

    fn infix(left: &str, sign: &str, right: &str, precedence: Precedence) -> Self {
        Self {
            text: format!("{left} {sign} {right}"),
            precedence,
        }
    }

    fn choice(condition: &str, high: &str, low: &str) -> Self {
        Self {
            text: format!("{condition} ? {high} : {low}"),
            precedence: Precedence::Choice,
        }
    }

    fn zero_extended(self, from: u32, to: u32) -> Self {
        if from == to {
            self
        } else {
            Self::atom(format!("{{{}, {}}}", literal(0, to - from), self.text))
        }
    }
}

pub struct ExpressionWriter<'a> {
    pub netlist: &'a Netlist,
    pub wires: &'a WireNames,
    pub constants: &'a FxHashMap<NodeId, String>,
}

impl ExpressionWriter<'_> {
    /// The width at which a node's wire is declared.
    pub fn wire_width(&self, node: NodeId) -> u32 {
        let Node { op, width, .. } = self.netlist.nodes[node];
        if needs_wide_wire(op) {
            op.operands()
                .map(|operand| self.netlist.width(operand))
                .fold(width, u32::max)
        } else {
            width
        }
    }

    /// A node's value, cut or zero-extended to `width`, in brackets if it binds less than `least`.
    pub fn operand(&self, node: NodeId, width: u32, least: Precedence) -> String {
        let VerilogExpr { text, precedence } = self.value(node, width);
        if precedence < least {
            format!("({text})")
        } else {
            text
        }
    }

    /// What drives a node's wire, from the `=` on, with a line for each arm of a case.
    pub fn assignment(&self, node: NodeId) -> String {
        let width = self.wire_width(node);
        let mut lines = Vec::new();
        let mut rest = node;
        while rest == node || (!self.wires.has_wire(rest) && self.fits(rest, width)) {
            rest = match self.netlist.nodes[rest].op {
                Op::Wire(inner) => inner,
                Op::Mux { select, high, low } => match self.netlist.constant(select) {
                    Some(0) => low,
                    Some(_) => high,
                    None => {
                        let condition = self.operand(select, 1, Precedence::Or);
                        lines.push(format!(
                            "{condition} ? {} :",
                            self.operand(high, width, Precedence::Or)
                        ));
                        low
                    }
                },
                _ => break,
            };
        }
        let last = if rest == node {
            self.operation(node, width)
        } else {
            self.value(rest, width)
        };
        let separator = if lines.is_empty() { " " } else { "\n        " };
        lines.push(last.text);
        format!("={separator}{}", lines.join(separator))
    }

    /// Whether doing a node's operation at `width` gives its value at that width.
    fn fits(&self, node: NodeId, width: u32) -> bool {
        let Node {
            op,
            width: own_width,
            ..
        } = self.netlist.nodes[node];
        let is_logical = own_width == 1 && matches!(op, Op::Binary(..));
        let is_uncut = op.natural_width(|operand| self.netlist.width(operand)) <= own_width;
        width <= own_width || (is_uncut && !is_logical)
    }

    fn value(&self, node: NodeId, width: u32) -> VerilogExpr {
        if self.wires.has_wire(node) {
            self.slice(node, 0, width)
        } else if self.fits(node, width) {
            self.operation(node, width)
        } else {
            let own_width = self.netlist.width(node);
            self.operation(node, own_width)
                .zero_extended(own_width, width)
        }
    }

    /// `of` has a wire, or is a constant.
    fn slice(&self, of: NodeId, from: u32, width: u32) -> VerilogExpr {
        let count = self.netlist.width(of).saturating_sub(from).min(width);
        match self.wires.name(of) {
            Some(name) if count > 0 => {
                VerilogExpr::atom(bits_of(name, self.wire_width(of), from, count))
                    .zero_extended(count, width)
            }
            _ => VerilogExpr::constant(
                self.netlist.constant(of).unwrap_or(0).unbounded_shr(from),
                width,
            ),
        }
    }

    fn operation(&self, node: NodeId, width: u32) -> VerilogExpr {
        match self.netlist.nodes[node].op {
            Op::Const(value) => match self.constants.get(&node) {
                Some(name) if width == CONSTANT_WIDTH => VerilogExpr::atom(name.clone()),
                _ => VerilogExpr::constant(value, width),
            },
            Op::Wire(inner) => self.value(inner, width),
            Op::Slice { of, from } => self.slice(of, from, width),
            Op::Not(inner) => self.inverse(inner, width),
            Op::Mux { select, high, low } => match self.netlist.constant(select) {
                Some(0) => self.value(low, width),
                Some(_) => self.value(high, width),
                None => {
                    let condition = self.operand(select, 1, Precedence::Or);
                    let high = self.operand(high, width, Precedence::Or);
                    VerilogExpr::choice(&condition, &high, &self.value(low, width).text)
                }
            },
            Op::Binary(op, left, right) => self.binary(op, left, right, width),
            Op::Input(_) | Op::Register(_) | Op::Read { .. } => unreachable!("state has a wire"),
        }
    }

    fn inverse(&self, node: NodeId, width: u32) -> VerilogExpr {
        if let Op::Binary(op @ (BinaryOp::Eq | BinaryOp::Lt), left, right) =
            self.netlist.nodes[node].op
            && width == 1
            && !self.wires.has_wire(node)
        {
            return self.comparison(op, left, right, true);
        }
        let sign = if width == 1 { '!' } else { '~' };
        VerilogExpr::prefix(sign, &self.operand(node, width, Precedence::Atom))
    }

    fn comparison(
        &self,
        op: BinaryOp,
        left: NodeId,
        right: NodeId,
        is_negated: bool,
    ) -> VerilogExpr {
        let width = self.netlist.width(left).max(self.netlist.width(right));
        // Linters warn of a comparison that can only come out one way.
        let is_never_less = self.netlist.constant(right) == Some(0)
            || self.netlist.constant(left) == Some(mask(width));
        let sign = match op {
            BinaryOp::Eq if is_negated => "!=",
            BinaryOp::Eq => "==",
            _ if is_never_less => return VerilogExpr::constant(is_negated.into(), 1),
            _ if is_negated => ">=",
            _ => "<",
        };
        let left = self.operand(left, width, Precedence::Arithmetic);
        let right = self.operand(right, width, Precedence::Arithmetic);
        VerilogExpr::infix(&left, sign, &right, Precedence::Comparison)
    }

    fn binary(&self, op: BinaryOp, left: NodeId, right: NodeId, width: u32) -> VerilogExpr {
        let infix = |sign: &str, precedence: Precedence| {
            // Only a chain of `&&` or `||` goes without brackets.
            let least = if precedence <= Precedence::And {
                precedence
            } else {
                Precedence::Prefix
            };
            let left = self.operand(left, width, least);
            let right = self.operand(right, width, least);
            VerilogExpr::infix(&left, sign, &right, precedence)
        };
        match op {
            BinaryOp::Eq | BinaryOp::Lt => self
                .comparison(op, left, right, false)
                .zero_extended(1, width),
            BinaryOp::And if width == 1 => infix("&&", Precedence::And),
            BinaryOp::Or if width == 1 => infix("||", Precedence::Or),
            BinaryOp::And => infix("&", Precedence::Bitwise),
            BinaryOp::Or => infix("|", Precedence::Bitwise),
            BinaryOp::Xor => infix("^", Precedence::Bitwise),
            BinaryOp::Add => infix("+", Precedence::Arithmetic),
            BinaryOp::Sub if self.netlist.constant(left) == Some(0) => {
                VerilogExpr::prefix('-', &self.operand(right, width, Precedence::Atom))
            }
            BinaryOp::Sub => infix("-", Precedence::Arithmetic),
            BinaryOp::Mul => infix("*", Precedence::Arithmetic),
            BinaryOp::Div | BinaryOp::Rem => self.division(op, left, right, width),
            BinaryOp::Shl => self.shift("<<", left, right, width),
            BinaryOp::Shr => self.shift(">>", left, right, width),
        }
    }

    /// Verilog's own division by zero is unknown.
    fn division(&self, op: BinaryOp, dividend: NodeId, divisor: NodeId, width: u32) -> VerilogExpr {
        let dividend = self.operand(dividend, width, Precedence::Prefix);
        let divisor = self.operand(divisor, width, Precedence::Prefix);
        let zero = literal(0, width);
        let is_by_zero = format!("{divisor} == {zero}");
        match op {
            BinaryOp::Div => {
                VerilogExpr::choice(&is_by_zero, &zero, &format!("{dividend} / {divisor}"))
            }
            _ => VerilogExpr::choice(&is_by_zero, &dividend, &format!("{dividend} % {divisor}")),
        }
    }

    fn shift(&self, sign: &str, value: NodeId, by: NodeId, width: u32) -> VerilogExpr {
        let distance = match self.netlist.constant(by) {
            Some(distance) => distance.min(64).to_string(),
            None => self.operand(by, self.netlist.width(by), Precedence::Prefix),
        };
        let value = self.operand(value, width, Precedence::Prefix);
        VerilogExpr::infix(&value, sign, &distance, Precedence::Arithmetic)
    }
}
