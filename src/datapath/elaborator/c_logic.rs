//! Turns the checked C text of a declaration into netlist nodes, by C's rules for integer types.

use super::c_text::{CFunction, CText};
use super::names::Binding;
use crate::cexpr::{Infix, IntType, Kind, Prefix};
use crate::datapath::builder::CircuitBuilder;
use crate::datapath::operators::{infix, prefix};
use crate::datapath::units::alu::{AluInputs, AluOutputs, alu_logic, condition_logic};
use crate::isa::Functions;
use crate::netlist::{Builder, NodeId, mask};

/// A node whose low `ty.bits` bits are a C value.
#[derive(Clone, Copy)]
struct Value {
    node: NodeId,
    ty: IntType,
}

impl Value {
    fn int(node: NodeId) -> Self {
        Self {
            node,
            ty: IntType::INT,
        }
    }
}

/// The value of `text` as a word. `read_nodes` has the node of each of its reads.
pub fn lower(circuit: &mut CircuitBuilder, text: &CText, read_nodes: &[NodeId]) -> NodeId {
    let word = IntType::signed(circuit.word.bits());
    let mut lowering = Lowering {
        builder: &mut circuit.builder,
        functions: &circuit.functions,
        word,
        values: Vec::new(),
    };
    for part in &text.expr.nodes {
        let read = text
            .reads
            .binary_search_by_key(&part.span, |read| read.span);
        let value = match read {
            Ok(index) => lowering.read(text.reads[index].binding, read_nodes[index]),
            Err(_) => lowering.operation(&part.kind),
        };
        lowering.values.push(value);
    }
    let root = text.expr.nodes.len() - 1;
    lowering.converted(root, word)
}

struct Lowering<'a> {
    builder: &'a mut Builder,
    functions: &'a Functions,
    word: IntType,
    /// Of the expression's nodes so far.
    values: Vec<Value>,
}

impl Lowering<'_> {
    fn converted(&mut self, operand: usize, to: IntType) -> NodeId {
        let Value { node, ty } = self.values[operand];
        let width = self.builder.width(node);
        // A node that is narrower than its type has no sign bit to set.
        let may_be_negative = ty.signed && width == ty.bits;
        if width > to.bits {
            self.builder.wire(node, to.bits)
        } else if may_be_negative && to.bits > ty.bits {
            self.builder.sign_extend(node, ty.bits, to.bits)
        } else {
            node
        }
    }

    fn read(&self, binding: Binding, node: NodeId) -> Value {
        let is_word = self.builder.width(node) > 31 || matches!(binding, Binding::Logic(_));
        let ty = if is_word { self.word } else { IntType::INT };
        Value { node, ty }
    }

    fn operation(&mut self, kind: &Kind) -> Value {
        match *kind {
            Kind::Number(value, ty) => {
                let node = self.builder.constant(value & mask(ty.bits));
                Value { node, ty }
            }
            Kind::Cast(ty, operand) => {
                let node = self.converted(operand, ty);
                Value { node, ty }
            }
            Kind::Prefix(op, operand) => self.unary(op, operand),
            Kind::Infix(op @ (Infix::Shl | Infix::Shr), left, right) => self.shift(op, left, right),
            Kind::Infix(op, left, right) => self.binary(op, left, right),
            Kind::Choice {
                condition,
                then,
                otherwise,
            } => self.choice(condition, then, otherwise),
            Kind::Call(ref name, ref arguments) => self.call(name, arguments),
            Kind::Name(_) | Kind::Index(..) => {
                unreachable!("names are reads, and indexing is refused")
            }
        }
    }

    fn unary(&mut self, op: Prefix, operand: usize) -> Value {
        let ty = self.values[operand].ty.promoted();
        let operand = self.converted(operand, ty);
        let node = prefix(self.builder, op, operand, ty.bits);
        if op == Prefix::Not {
            Value::int(node)
        } else {
            Value { node, ty }
        }
    }

    /// The distance has no say in the result's type.
    fn shift(&mut self, op: Infix, shifted: usize, distance: usize) -> Value {
        let ty = self.values[shifted].ty.promoted();
        let shifted = self.converted(shifted, ty);
        let node = infix(self.builder, op, shifted, self.values[distance].node, ty);
        Value { node, ty }
    }

    fn binary(&mut self, op: Infix, left: usize, right: usize) -> Value {
        let ty = self.values[left].ty.common(self.values[right].ty);
        let left = self.converted(left, ty);
        let right = self.converted(right, ty);
        let node = infix(self.builder, op, left, right, ty);
        let is_truth = op.is_comparison() || matches!(op, Infix::And | Infix::Or);
        if is_truth {
            Value::int(node)
        } else {
            Value { node, ty }
        }
    }

    fn choice(&mut self, condition: usize, then: usize, otherwise: usize) -> Value {
        let select = self.builder.nonzero(self.values[condition].node);
        let ty = self.values[then].ty.common(self.values[otherwise].ty);
        let high = self.converted(then, ty);
        let low = self.converted(otherwise, ty);
        let node = self.builder.mux(select, high, low);
        Value { node, ty }
    }

    fn call(&mut self, name: &str, arguments: &[usize]) -> Value {
        let arguments: Vec<NodeId> = arguments
            .iter()
            .map(|&argument| self.converted(argument, self.word))
            .collect();
        match CFunction::named(name).expect("calls are checked, and `gen_X()` is a read") {
            CFunction::ZeroFlag => Value::int(self.builder.slice(arguments[0], 2, 1)),
            CFunction::SignFlag => Value::int(self.builder.slice(arguments[0], 1, 1)),
            CFunction::OverflowFlag => Value::int(self.builder.slice(arguments[0], 0, 1)),
            CFunction::ConditionHolds => {
                let flags = arguments[0];
                let ifun = arguments[1];
                Value::int(condition_logic(self.builder, self.functions, flags, ifun))
            }
            CFunction::AluResult => Value {
                node: self.alu(&arguments).result,
                ty: self.word,
            },
            CFunction::AluFlags => Value::int(self.alu(&arguments).flags),
        }
    }

    fn alu(&mut self, arguments: &[NodeId]) -> AluOutputs {
        let inputs = AluInputs {
            function: arguments[0],
            a: arguments[1],
            b: arguments[2],
        };
        alu_logic(self.builder, self.functions, inputs, self.word.bits)
    }
}
