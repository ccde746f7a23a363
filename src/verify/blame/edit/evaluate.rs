//! What an edited definition computes. Nothing is compiled again: the edit is applied on the way
//! through the syntax tree.

use super::{Atom, Change, Edit, Test};
use crate::cexpr::Infix;
use crate::datapath::{Design, SignalId};
use crate::hcl::{Arm, ExprId, ExprKind, Language, hclrs};
use crate::isa::NO_REGISTER;
use crate::netlist::{NodeId, mask};

/// Computes an edited definition from the values of the nodes that it reads.
pub struct Evaluator<'a, V> {
    pub design: &'a Design,
    pub edit: &'a Edit,
    pub value: V,
}

impl<V: Fn(NodeId) -> u64> Evaluator<'_, V> {
    pub fn definition(&self, signal: SignalId) -> u64 {
        let design = self.design;
        let value = design.body(signal).map_or(0, |body| self.expr(body)) as u64;
        match design.netlist.width(design.node(signal)) {
            1 if design.module.language == Language::Book => u64::from(value != 0),
            width => value & mask(width),
        }
    }

    fn node(&self, node: NodeId) -> i64 {
        let value = match self.design.netlist.constant(node) {
            Some(constant) => constant,
            None => (self.value)(node),
        };
        self.design.word.signed(value)
    }

    /// HCLRS's values are unsigned, and cut to their expression's width.
    fn infix(&self, expr: ExprId, op: Infix, left: ExprId, right: ExprId) -> i64 {
        let (a, b) = (self.expr(left), self.expr(right));
        if self.design.module.language == Language::Book {
            return op.apply(a, b, self.design.word.bits());
        }
        self.cut(
            expr,
            hclrs::infix(op, (a as u64).into(), (b as u64).into()) as i64,
        )
    }

    fn cut(&self, expr: ExprId, value: i64) -> i64 {
        let netlist = &self.design.netlist;
        match self
            .design
            .expr_node(expr)
            .filter(|_| self.design.module.language == Language::Hclrs)
        {
            Some(node) => value & mask(netlist.width(node)) as i64,
            None => value,
        }
    }

    fn signal(&self, signal: SignalId) -> i64 {
        self.node(self.design.node(signal))
    }

    fn atom(&self, atom: Atom) -> i64 {
        match atom {
            Atom::Constant(_, value) => self.design.word.signed(value),
            Atom::Signal(signal) => self.signal(signal),
        }
    }

    fn test(&self, test: Test) -> bool {
        match test {
            Test::Always => true,
            Test::Among(signal, values, also) => {
                let is_among = values.unbounded_shr(self.signal(signal) as u32) & 1 == 1;
                is_among && also.is_none_or(|(flag, wanted)| self.test(Test::Is(flag, wanted)))
            }
            Test::Equal(left, right) => self.signal(left) == self.signal(right),
            Test::SameRegister(source, destination) => {
                let register = self.signal(source);
                register == self.signal(destination) && register != i64::from(NO_REGISTER)
            }
            Test::Is(signal, wanted) => (self.signal(signal) != 0) == wanted,
            Test::Written(expr, wanted) => self.holds(expr) == wanted,
        }
    }

    fn holds(&self, expr: ExprId) -> bool {
        self.expr(expr) != 0
    }

    fn all<'t>(&self, terms: impl IntoIterator<Item = &'t ExprId>) -> bool {
        terms.into_iter().all(|&term| self.holds(term))
    }

    fn any<'t>(&self, terms: impl IntoIterator<Item = &'t ExprId>) -> bool {
        terms.into_iter().any(|&term| self.holds(term))
    }

    fn is_in<'t>(&self, subject: ExprId, members: impl IntoIterator<Item = &'t ExprId>) -> bool {
        let subject = self.expr(subject);
        members
            .into_iter()
            .any(|&member| self.expr(member) == subject)
    }

    /// The value of the first arm whose condition holds.
    fn first_arm<'t>(&self, arms: impl IntoIterator<Item = &'t Arm>) -> Option<i64> {
        let arm = arms.into_iter().find(|arm| self.holds(arm.condition))?;
        Some(self.expr(arm.value))
    }

    /// A case with no true arm is 0.
    fn case<'t>(&self, arms: impl IntoIterator<Item = &'t Arm>) -> i64 {
        self.first_arm(arms).unwrap_or(0)
    }

    fn expr(&self, expr: ExprId) -> i64 {
        if self.edit.sites().any(|site| site.expr == expr) {
            self.edited(expr)
        } else {
            self.written(expr)
        }
    }

    /// The value of `expr` with no change to itself, though its parts may have one.
    fn written(&self, expr: ExprId) -> i64 {
        let design = self.design;
        let bits = design.word.bits();
        match design.module.kind(expr) {
            ExprKind::Group(inner) => self.expr(*inner),
            ExprKind::Prefix(op, inner) => self.cut(expr, op.apply(self.expr(*inner), bits)),
            ExprKind::Infix {
                op, left, right, ..
            } => self.infix(expr, *op, *left, *right),
            ExprKind::All(terms) => self.all(terms).into(),
            ExprKind::Any(terms) => self.any(terms).into(),
            ExprKind::In { subject, members } => self.is_in(*subject, members).into(),
            ExprKind::Case(arms) => self.case(arms),
            _ => design.expr_node(expr).map_or(0, |node| self.node(node)),
        }
    }

    fn edited(&self, expr: ExprId) -> i64 {
        use ExprKind::{All, Any, Case, In, Infix};

        match (self.edit.change, self.design.module.kind(expr)) {
            (Change::Replace(atom), _) => self.atom(atom),
            (Change::Negate, _) => (self.written(expr) == 0).into(),
            (Change::AddTerm(op, test), _) => {
                op.apply(self.written(expr), self.test(test).into(), i64::BITS)
            }
            (Change::AddMember(atom), In { subject, .. } | Infix { left: subject, .. }) => {
                let was_member = self.written(expr) != 0;
                (was_member || self.expr(*subject) == self.atom(atom)).into()
            }
            (Change::Operator(op), Infix { left, right, .. }) => {
                self.infix(expr, op, *left, *right)
            }
            (Change::Drop(at), In { subject, members }) => {
                self.is_in(*subject, without(members, at)).into()
            }
            (Change::Drop(at), All(terms)) => self.all(without(terms, at)).into(),
            (Change::Drop(at), Any(terms)) => self.any(without(terms, at)).into(),
            (Change::Drop(at), Case(arms)) => self.case(without(arms, at)),
            (Change::Rejoin(at), All(terms)) => {
                let (before, after) = terms.split_at(at + 1);
                (self.all(before) || self.all(after)).into()
            }
            (Change::Rejoin(at), Any(terms)) => {
                let joined = &terms[at..at + 2];
                let others = terms[..at].iter().chain(&terms[at + 2..]);
                (self.all(joined) || self.any(others)).into()
            }
            (Change::Regroup(at), Any(terms)) => self.regrouped(terms, at).into(),
            (Change::SwapArms(first, second), Case(arms)) => {
                self.case(swapped(arms, first, second))
            }
            (Change::MoveArm { from, to }, Case(arms)) => self.case(moved(arms, from, to)),
            (Change::AddArm(at, test, atom), Case(arms)) => {
                let (before, after) = arms.split_at(at);
                match self.first_arm(before) {
                    Some(value) => value,
                    None if self.test(test) => self.atom(atom),
                    None => self.case(after),
                }
            }
            (Change::AddArm(_, test, atom), _) if self.test(test) => self.atom(atom),
            _ => self.written(expr),
        }
    }

    /// See [`Change::Regroup`].
    fn regrouped(&self, alternatives: &[ExprId], at: usize) -> bool {
        let factors = self.design.module.kind(alternatives[at]).parts();
        let nearest = if at == 0 { factors.len() - 1 } else { 0 };
        let in_parentheses = self.any(without(alternatives, at)) || self.holds(factors[nearest]);
        in_parentheses && self.all(without(&factors, nearest))
    }
}

// These three copy nothing, because an edit is evaluated in every cycle of many programs.

fn without<T>(all: &[T], at: usize) -> impl Iterator<Item = &T> + Clone {
    all[..at].iter().chain(&all[at + 1..])
}

fn swapped<T>(all: &[T], first: usize, second: usize) -> impl Iterator<Item = &T> {
    (0..all.len()).map(move |at| {
        if at == first {
            &all[second]
        } else if at == second {
            &all[first]
        } else {
            &all[at]
        }
    })
}

fn moved<T>(all: &[T], from: usize, to: usize) -> impl Iterator<Item = &T> {
    let others = without(all, from);
    let before = others.clone().take(to);
    let after = others.skip(to);
    before.chain([&all[from]]).chain(after)
}
