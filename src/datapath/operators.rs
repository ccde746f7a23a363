//! The hardware of each operator, which is the same in HCL, in C text and in an ALU function.

use super::units::alu::AluInputs;
use crate::cexpr::{Expr, Infix, IntType, Kind, Prefix};
use crate::isa::AluOperand;
use crate::netlist::{BinaryOp, Builder, NodeId, Op, mask};

pub fn prefix(builder: &mut Builder, op: Prefix, operand: NodeId, bits: u32) -> NodeId {
    match op {
        Prefix::Not if builder.width(operand) == 1 => builder.not(operand),
        Prefix::Not => builder.is(operand, 0),
        Prefix::Negate => builder.negate(operand, bits),
        Prefix::Invert => builder.node(Op::Not(operand), bits),
    }
}

/// Both operands must have been converted to `ty`.
pub fn infix(builder: &mut Builder, op: Infix, left: NodeId, right: NodeId, ty: IntType) -> NodeId {
    let IntType { bits, signed } = ty;
    let negation_of = |builder: &mut Builder, opposite: Infix| {
        let holds = infix(builder, opposite, left, right, ty);
        builder.not(holds)
    };
    match op {
        Infix::And | Infix::Or => {
            let left = builder.nonzero(left);
            let right = builder.nonzero(right);
            if op == Infix::And {
                builder.and(left, right)
            } else {
                builder.or(left, right)
            }
        }
        Infix::BitAnd => builder.and(left, right),
        Infix::BitOr => builder.or(left, right),
        Infix::BitXor => builder.xor(left, right),
        Infix::Eq => builder.eq(left, right),
        Infix::Lt if signed => builder.signed_lt(left, right, bits),
        Infix::Lt => builder.lt(left, right),
        Infix::Gt => infix(builder, Infix::Lt, right, left, ty),
        Infix::Ne => negation_of(builder, Infix::Eq),
        Infix::Ge => negation_of(builder, Infix::Lt),
        Infix::Le => negation_of(builder, Infix::Gt),
        Infix::Shr if signed => builder.signed_shr(left, right, bits),
        Infix::Div if signed => builder.signed_divide(BinaryOp::Div, left, right, bits),
        Infix::Rem if signed => builder.signed_divide(BinaryOp::Rem, left, right, bits),
        Infix::Shr => builder.binary(BinaryOp::Shr, left, right, bits),
        Infix::Div => builder.binary(BinaryOp::Div, left, right, bits),
        Infix::Rem => builder.binary(BinaryOp::Rem, left, right, bits),
        Infix::Shl => builder.binary(BinaryOp::Shl, left, right, bits),
        Infix::Add => builder.binary(BinaryOp::Add, left, right, bits),
        Infix::Sub => builder.binary(BinaryOp::Sub, left, right, bits),
        Infix::Mul => builder.binary(BinaryOp::Mul, left, right, bits),
    }
}

/// A formula of an added ALU function, on signed words of `bits` bits.
pub fn formula(
    builder: &mut Builder,
    formula: &Expr,
    inputs: AluInputs,
    result: Option<NodeId>,
    bits: u32,
) -> NodeId {
    let word = IntType::signed(bits);
    let mut nodes: Vec<NodeId> = Vec::new();
    for part in &formula.nodes {
        let node = match part.kind {
            Kind::Number(value, _) => builder.constant(value & mask(bits)),
            Kind::Name(ref name) => match (AluOperand::named(name), result) {
                (Some(AluOperand::A), _) => inputs.a,
                (Some(AluOperand::B), _) => inputs.b,
                (Some(AluOperand::Result), Some(result)) => result,
                (Some(AluOperand::WordBytes), _) => builder.constant((bits / 8).into()),
                _ => unreachable!("other names are refused when the file is read"),
            },
            Kind::Prefix(op, operand) => prefix(builder, op, nodes[operand], bits),
            Kind::Infix(op, left, right) => infix(builder, op, nodes[left], nodes[right], word),
            Kind::Choice {
                condition,
                then,
                otherwise,
            } => {
                let select = builder.nonzero(nodes[condition]);
                builder.mux(select, nodes[then], nodes[otherwise])
            }
            Kind::Call(..) | Kind::Index(..) | Kind::Cast(..) => {
                unreachable!("they are refused when the file is read")
            }
        };
        nodes.push(node);
    }
    nodes[nodes.len() - 1]
}
