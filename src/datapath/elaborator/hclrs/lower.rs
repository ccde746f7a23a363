//! Turns checked HCLRS into netlist nodes.

use indexmap::IndexMap;

use super::wide::Wide;
use crate::cexpr::{Infix, Prefix};
use crate::hcl::hclrs::Checked;
use crate::hcl::{Arm, ExprId, ExprKind, Module};
use crate::netlist::{Builder, NodeId};

pub struct Lowerer<'a> {
    pub module: &'a Module,
    pub checked: &'a Checked,
    pub wires: &'a IndexMap<String, Wide>,
    pub builder: &'a mut Builder,
    /// For a wide expression, its low word.
    pub expr_nodes: Vec<Option<NodeId>>,
}

impl Lowerer<'_> {
    pub fn lower(&mut self, expr: ExprId) -> Wide {
        let outer_span = self.builder.origin.span.replace(self.module.span(expr));
        let value = self.lower_kind(expr);
        self.builder.origin.span = outer_span;
        self.expr_nodes[expr.index()] = Some(value.low);
        value
    }

    fn lower_kind(&mut self, expr: ExprId) -> Wide {
        let known = self.checked.value(expr);
        let width = known.bits();
        let kind = self.module.kind(expr);
        if let Some(bits) = known.constant {
            // Its parts get nodes all the same, so that they can be asked about.
            for part in kind.parts() {
                self.lower(part);
            }
            return Wide::constant(self.builder, bits);
        }
        match *kind {
            ExprKind::Name(ref name) => self.wires[name],
            ExprKind::Group(inner) => self.lower(inner),
            ExprKind::Prefix(Prefix::Not, inner) => {
                let holds = self.condition(inner);
                self.builder.not(holds).into()
            }
            ExprKind::Prefix(Prefix::Invert, inner) => {
                self.lower(inner).invert(self.builder, width)
            }
            ExprKind::Prefix(Prefix::Negate, inner) => {
                let operand = self.lower(inner);
                Wide::constant(self.builder, 0).infix(self.builder, Infix::Sub, operand, width)
            }
            ExprKind::Infix {
                op, left, right, ..
            } => {
                let left = self.lower(left);
                let right = self.lower(right);
                left.infix(self.builder, op, right, width)
            }
            ExprKind::All(ref terms) => self.join(terms, Self::condition, Builder::and),
            ExprKind::Any(ref terms) => self.join(terms, Self::condition, Builder::or),
            ExprKind::In {
                subject,
                ref members,
            } => {
                let subject = self.lower(subject);
                let is_it = |this: &mut Self, member| {
                    let member = this.lower(member);
                    subject.infix(this.builder, Infix::Eq, member, 1).low
                };
                self.join(members, is_it, Builder::or)
            }
            ExprKind::Case(ref arms) => self.case(arms),
            ExprKind::Bits { of, from, .. } => {
                let from = self.checked.value(from).constant.unwrap_or(0) as u32;
                self.lower(of).slice(self.builder, from, width)
            }
            ExprKind::Concat { high, low } => {
                let low_width = self.checked.value(low).bits();
                let distance = Wide::constant(self.builder, low_width.into());
                let high = self
                    .lower(high)
                    .infix(self.builder, Infix::Shl, distance, width);
                let low = self.lower(low).slice(self.builder, 0, low_width);
                high.infix(self.builder, Infix::BitOr, low, width)
            }
            ExprKind::Number(_)
            | ExprKind::Index { .. }
            | ExprKind::StraySet(_)
            | ExprKind::Damaged => {
                unreachable!("a number is constant, and a file with errors is not lowered")
            }
        }
    }

    fn condition(&mut self, expr: ExprId) -> NodeId {
        self.lower(expr).nonzero(self.builder)
    }

    /// Of no parts, it is 0.
    fn join(
        &mut self,
        parts: &[ExprId],
        bit: impl Fn(&mut Self, ExprId) -> NodeId,
        gate: fn(&mut Builder, NodeId, NodeId) -> NodeId,
    ) -> Wide {
        let bits = Vec::from_iter(parts.iter().map(|&part| bit(self, part)));
        let joined = bits.into_iter().reduce(|a, b| gate(self.builder, a, b));
        joined.unwrap_or_else(|| self.builder.constant(0)).into()
    }

    fn case(&mut self, arms: &[Arm]) -> Wide {
        let lowered = Vec::from_iter(
            arms.iter()
                .map(|arm| (self.condition(arm.condition), self.lower(arm.value))),
        );
        let mut later_arms = Wide::constant(self.builder, 0);
        for (&arm, (select, value)) in arms.iter().zip(lowered).rev() {
            self.builder.origin.span = Some(self.module.arm_span(arm));
            later_arms = Wide::mux(self.builder, select, value, later_arms);
        }
        later_arms
    }
}
