//! An edit in words.

use indexmap::IndexSet;

use super::{Atom, Change, Edit, Site, Test};
use crate::cexpr::Infix;
use crate::datapath::{Design, SignalId, ValueKind};
use crate::hcl::{ExprId, ExprKind};
use crate::isa::NO_REGISTER;
use crate::source::{Span, listed};

/// How many characters to quote of the text that an edit changes.
const LONGEST_QUOTE: usize = 60;
/// And of a condition that it writes out again.
const LONGEST_CONDITION: usize = 90;

impl Edit {
    /// Where the edit is at one of its sites, and what it does there.
    pub fn describe(&self, design: &Design, site: Site) -> (Span, String) {
        let target = Target {
            design,
            expr: site.expr,
        };
        let span = target.span_of(self.change);
        let what = target.describe(self.change);

        let mut times_here = 0;
        let mut others = IndexSet::new();
        for other in self.sites() {
            if other.signal == site.signal {
                times_here += 1;
            } else {
                others.insert(other.signal);
            }
        }
        let quoted_name = |&other: &SignalId| format!("`{}`", design.name(other));
        let names = listed(others.iter().map(quoted_name), "and");
        let description = match times_here {
            1 if others.is_empty() => what,
            1 => format!("{what}, here and in {names},"),
            _ if others.is_empty() => format!("{what}, in {times_here} places here,"),
            _ => format!("{what}, in {times_here} places here and in {names},"),
        };
        (span, description)
    }
}

/// The expression that is changed.
struct Target<'a> {
    design: &'a Design,
    expr: ExprId,
}

impl Target<'_> {
    fn kind(&self) -> &ExprKind {
        self.design.module.kind(self.expr)
    }

    /// The text that a change is about.
    fn span_of(&self, change: Change) -> Span {
        match change {
            Change::Drop(at)
            | Change::SwapArms(at, _)
            | Change::MoveArm { from: at, .. }
            | Change::Rejoin(at)
            | Change::AddArm(at, ..) => self.part(at),
            Change::Regroup(at) => self.regrouped(at),
            Change::Replace(_)
            | Change::AddMember(_)
            | Change::Operator(_)
            | Change::Negate
            | Change::AddTerm(..) => self.design.module.span(self.expr),
        }
    }

    /// An arm, a member or a term. The place after the last arm counts as that arm.
    fn part(&self, at: usize) -> Span {
        let module = &self.design.module;
        match self.kind() {
            ExprKind::Case(arms) => module.arm_span(arms[at.min(arms.len() - 1)]),
            ExprKind::In { members, .. } => module.span(members[at]),
            ExprKind::All(terms) | ExprKind::Any(terms) => module.span(terms[at]),
            _ => module.span(self.expr),
        }
    }

    /// What [`Change::Regroup`] puts in parentheses.
    fn regrouped(&self, at: usize) -> Span {
        let module = &self.design.module;
        let alternatives = self.kind().parts();
        let factors = module.kind(alternatives[at]).parts();
        let first = |parts: &[ExprId]| module.span(parts[0]);
        let last = |parts: &[ExprId]| module.span(parts[parts.len() - 1]);
        if at == 0 {
            last(&factors).to(last(&alternatives))
        } else {
            first(&alternatives).to(first(&factors))
        }
    }

    fn describe(&self, change: Change) -> String {
        let design = self.design;
        let old = design.source.excerpt(self.span_of(change), LONGEST_QUOTE);
        let line_of_arm = |at: usize| design.source.line_of(self.part(at));
        match change {
            Change::Replace(atom) => format!("writing `{}` for `{old}`", atom_text(design, atom)),
            Change::AddMember(atom) => {
                format!("letting `{old}` accept `{}` too", atom_text(design, atom))
            }
            Change::Drop(_) => format!("leaving out `{old}`"),
            Change::SwapArms(_, other) => {
                let line = line_of_arm(other);
                format!("swapping this arm with the one on line {line}")
            }
            Change::MoveArm { from, to } => {
                let side = if to < from { "above" } else { "below" };
                format!("moving this arm {side} the one on line {}", line_of_arm(to))
            }
            Change::Operator(op) => format!("using `{}` in `{old}`", op.text()),
            Change::Rejoin(_) => match self.kind() {
                ExprKind::All(_) => format!("using `||` after `{old}`"),
                _ => format!("using `&&` after `{old}`"),
            },
            Change::Negate => format!("negating `{old}`"),
            Change::Regroup(_) => format!("putting parentheses round `{old}`"),
            Change::AddTerm(op, test) => {
                let old = design
                    .source
                    .excerpt(self.span_of(change), LONGEST_CONDITION);
                let test = test_text(design, test);
                match (op, self.kind()) {
                    (Infix::Or, _) => format!("making this `({old} || {test})`"),
                    (_, ExprKind::Any(_)) => format!("making this `({old}) && {test}`"),
                    _ => format!("making this `{old} && {test}`"),
                }
            }
            Change::AddArm(at, test, atom) => {
                let condition = test_text(design, test);
                let value = atom_text(design, atom);
                let side = match self.kind() {
                    ExprKind::Case(arms) if at == arms.len() => "after",
                    _ => "before",
                };
                format!("adding the arm `{condition} : {value};` {side} this")
            }
        }
    }
}

fn atom_text(design: &Design, atom: Atom) -> String {
    match atom {
        Atom::Constant(kind, value) => match design.constant_name(kind, value) {
            Some(name) => name.to_owned(),
            None => design.word.show(value),
        },
        Atom::Signal(signal) => design.name(signal).to_owned(),
    }
}

fn test_text(design: &Design, test: Test) -> String {
    let negation = |wanted: bool| if wanted { "" } else { "!" };
    match test {
        Test::Always => "1".to_owned(),
        Test::Equal(left, right) => format!("{} == {}", design.name(left), design.name(right)),
        Test::SameRegister(source, destination) => {
            let equality = test_text(design, Test::Equal(source, destination));
            let none = atom_text(
                design,
                Atom::Constant(ValueKind::Register, NO_REGISTER.into()),
            );
            format!("{equality} && {} != {none}", design.name(source))
        }
        Test::Is(signal, wanted) => format!("{}{}", negation(wanted), design.name(signal)),
        Test::Written(expr, wanted) => {
            let span = design.module.span(expr);
            let condition = design.source.excerpt(span, LONGEST_CONDITION);
            format!("{}({condition})", negation(wanted))
        }
        Test::Among(signal, values, None) => membership_text(design, signal, values),
        Test::Among(signal, values, Some((flag, wanted))) => {
            let membership = membership_text(design, signal, values);
            let also = test_text(design, Test::Is(flag, wanted));
            format!("{membership} && {also}")
        }
    }
}

/// `values` has a bit set for each member.
fn membership_text(design: &Design, signal: SignalId, values: u16) -> String {
    let name = design.name(signal);
    let kind = design.signals[signal].kind;
    let members: Vec<String> = (0..u16::BITS)
        .filter(|value| (values >> value) & 1 == 1)
        .map(|value| atom_text(design, Atom::Constant(kind, value.into())))
        .collect();
    match members.as_slice() {
        [only] => format!("{name} == {only}"),
        _ => format!("{name} in {{ {} }}", members.join(", ")),
    }
}
