//! What an edited definition computes. Nothing is compiled again: the edits are applied on the way
//! through the syntax tree. That is only for sifting, so it may be wrong in a corner of a language.

use super::{Change, Edit, Term};
use crate::cexpr::Infix;
use crate::datapath::{Design, SignalId};
use crate::hcl::{Arm, ExprId, ExprKind, hclrs};
use crate::netlist::{NodeId, mask};

/// Computes edited definitions from the values of the nodes that they read.
pub struct Evaluator<'a, V> {
    pub design: &'a Design,
    pub edits: &'a [&'a Edit],
    pub value: V,
}

impl<V: Fn(NodeId) -> u64> Evaluator<'_, V> {
    pub fn definition(&self, signal: SignalId) -> u64 {
        let value = self.design.body(signal).map_or(0, |body| self.expr(body));
        self.on_wire(signal, value)
    }

    /// What `signal` would be if `term` defined it.
    pub fn defined_as(&self, signal: SignalId, term: &Term) -> u64 {
        self.on_wire(signal, self.term(term))
    }

    fn on_wire(&self, signal: SignalId, value: i64) -> u64 {
        let design = self.design;
        match design.netlist.width(design.node(signal)) {
            1 if !self.has_widths() => u64::from(value != 0),
            width => value as u64 & mask(width),
        }
    }

    /// Whether values are unsigned, and cut to their expression's width.
    fn has_widths(&self) -> bool {
        self.design.module.language.has_widths()
    }

    fn node(&self, node: NodeId) -> i64 {
        let value = match self.design.netlist.constant(node) {
            Some(constant) => constant,
            None => (self.value)(node),
        };
        self.design.word.signed(value)
    }

    fn apply(&self, op: Infix, a: i64, b: i64) -> i64 {
        if self.has_widths() {
            hclrs::infix(op, (a as u64).into(), (b as u64).into()) as i64
        } else {
            op.apply(a, b, self.design.word.bits())
        }
    }

    fn infix(&self, expr: ExprId, op: Infix, left: ExprId, right: ExprId) -> i64 {
        self.cut(expr, self.apply(op, self.expr(left), self.expr(right)))
    }

    fn width_of(&self, expr: ExprId) -> u32 {
        let node = self.design.expr_node(expr);
        node.map_or(u64::BITS, |node| self.design.netlist.width(node))
    }

    fn cut(&self, expr: ExprId, value: i64) -> i64 {
        if self.has_widths() {
            value & mask(self.width_of(expr)) as i64
        } else {
            value
        }
    }

    fn term(&self, term: &Term) -> i64 {
        let holds = |term: &Term| self.term(term) != 0;
        match term {
            Term::Constant(_, value) => self.design.word.signed(*value),
            Term::Signal(signal) => self.node(self.design.node(*signal)),
            // It is copied as it stands, though it may be, or hold, the place of the edit.
            Term::Written(expr) => Evaluator {
                design: self.design,
                edits: &[],
                value: &self.value as &dyn Fn(NodeId) -> u64,
            }
            .expr(*expr),
            Term::Not(inner) => (!holds(inner)).into(),
            Term::Infix(op, left, right) => self.apply(*op, self.term(left), self.term(right)),
            Term::All(terms) => terms.iter().all(holds).into(),
            Term::Any(terms) => terms.iter().any(holds).into(),
            Term::In(subject, members) => {
                let subject = self.term(subject);
                members.iter().any(|it| self.term(it) == subject).into()
            }
            Term::Case(arms) => {
                let arm = arms.iter().find(|(condition, _)| holds(condition));
                arm.map_or(0, |(_, value)| self.term(value))
            }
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

    /// A wire of more than 64 bits is two signals.
    fn bits(&self, of: ExprId, from: u32, to: u32) -> i64 {
        let design = self.design;
        let signal = design.expr_node(of).and_then(|node| design.signal_at(node));
        let upper = signal.and_then(|signal| design.signals[signal].upper);
        let high = upper.map_or(0, |upper| self.node(design.node(upper)) as u64);
        let whole = u128::from(high) << 64 | u128::from(self.expr(of) as u64);
        (whole.unbounded_shr(from) as u64 & mask((to - from).min(u64::BITS))) as i64
    }

    fn expr(&self, expr: ExprId) -> i64 {
        let is_here = |edit: &&&Edit| edit.sites().any(|site| site.expr == expr);
        match self.edits.iter().find(is_here) {
            Some(edit) => self.edited(expr, &edit.change),
            None => self.written(expr),
        }
    }

    fn has_edit_inside(&self, expr: ExprId) -> bool {
        let module = &self.design.module;
        let outer = module.span(expr);
        let mut sites = self.edits.iter().flat_map(|edit| edit.sites());
        sites.any(|site| site.expr != expr && outer.to(module.span(site.expr)) == outer)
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
            &ExprKind::Concat { high, low } if self.has_edit_inside(expr) => {
                self.expr(high).unbounded_shl(self.width_of(low)) | self.expr(low)
            }
            ExprKind::Bits { .. } | ExprKind::Index { .. }
                if self.has_edit_inside(expr)
                    && let Some((of, from, to)) = bit_range(design, expr) =>
            {
                self.bits(of, from, to)
            }
            _ => design.expr_node(expr).map_or(0, |node| self.node(node)),
        }
    }

    fn edited(&self, expr: ExprId, change: &Change) -> i64 {
        use ExprKind::{All, Any, Bits, Case, In, Index, Infix};

        match (change, self.design.module.kind(expr)) {
            (Change::Replace(term), _) => self.term(term),
            (Change::Negate, _) => (self.written(expr) == 0).into(),
            (Change::AddTerm(op, term), _) => {
                op.apply(self.written(expr), self.term(term), i64::BITS)
            }
            (Change::AddMember(member), In { subject, .. } | Infix { left: subject, .. }) => {
                let was_member = self.written(expr) != 0;
                (was_member || self.expr(*subject) == self.term(member)).into()
            }
            (&Change::Operator(op), &Infix { left, right, .. }) => {
                self.infix(expr, op, left, right)
            }
            (
                Change::SwapOperands,
                &Infix {
                    op, left, right, ..
                },
            ) => self.infix(expr, op, right, left),
            (&Change::Bits { from, to }, &(Bits { of, .. } | Index { of, .. })) => {
                self.bits(of, from, to)
            }
            (&Change::Drop(at), In { subject, members }) => {
                self.is_in(*subject, without(members, at)).into()
            }
            (&Change::Drop(at), All(terms)) => self.all(without(terms, at)).into(),
            (&Change::Drop(at), Any(terms)) => self.any(without(terms, at)).into(),
            (&Change::Drop(at), Case(arms)) => self.case(without(arms, at)),
            (&Change::Rejoin(at), All(terms)) => {
                let (before, after) = terms.split_at(at + 1);
                (self.all(before) || self.all(after)).into()
            }
            (&Change::Rejoin(at), Any(terms)) => {
                let joined = &terms[at..at + 2];
                let others = terms[..at].iter().chain(&terms[at + 2..]);
                (self.all(joined) || self.any(others)).into()
            }
            (&Change::Regroup(at), Any(terms)) => self.regrouped(terms, at).into(),
            (&Change::SwapArms(first, second), Case(arms)) => {
                self.case(swapped(arms, first, second))
            }
            (&Change::MoveArm { from, to }, Case(arms)) => self.case(moved(arms, from, to)),
            (
                Change::AddArm {
                    at,
                    condition,
                    value,
                },
                kind,
            ) => {
                let before = match kind {
                    Case(arms) => self.first_arm(&arms[..*at]),
                    _ => None,
                };
                match before {
                    Some(value) => value,
                    None if self.term(condition) != 0 => self.term(value),
                    None => self.written(expr),
                }
            }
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

/// For some bits of a value, with their positions written as numbers: the value and the range.
pub fn bit_range(design: &Design, expr: ExprId) -> Option<(ExprId, u32, u32)> {
    let number = |position: ExprId| match *design.module.kind(position) {
        ExprKind::Number(number) => u32::try_from(number).ok(),
        _ => None,
    };
    match *design.module.kind(expr) {
        ExprKind::Bits { of, from, to } => Some((of, number(from)?, number(to)?)),
        // A table has no node.
        ExprKind::Index { of, index } if design.expr_node(of).is_some() => {
            Some((of, number(index)?, number(index)? + 1))
        }
        _ => None,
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
