//! A small change to one definition: what it computes, and how it reads.

use indexmap::IndexSet;

use crate::cexpr::Infix;
use crate::datapath::{Design, SignalId, ValueKind};
use crate::hcl::{Arm, ExprId, ExprKind};
use crate::netlist::NodeId;
use crate::source::{Span, listed};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Atom {
    Constant(ValueKind, u64),
    Signal(SignalId),
}

/// A condition that an edit can add.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Test {
    Always,
    /// The signal's value is one of those whose bits are set; and, if given, a boolean has this value.
    Among(SignalId, u16, Option<(SignalId, bool)>),
    Equal(SignalId, SignalId),
    Is(SignalId, bool),
    /// A condition written elsewhere in the design has this value.
    Written(ExprId, bool),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    Replace(Atom),
    /// Of a set, or of an `==` read as a set of one.
    AddMember(Atom),
    /// A member of a set, a term of `&&` or `||`, or an arm.
    Drop(usize),
    SwapArms(usize, usize),
    MoveArm {
        from: usize,
        to: usize,
    },
    Operator(Infix),
    /// Swaps `&&` and `||` after this term.
    Rejoin(usize),
    /// Puts the `||` in parentheses, which take in the nearest term of the `&&` that is its first or last.
    Regroup(usize),
    Negate,
    /// Joins a test with `&&` or `||`.
    AddTerm(Infix, Test),
    /// Before the arm with this index; what is not a case becomes the default arm.
    AddArm(usize, Test, Atom),
}

impl Change {
    /// Whether it writes a condition that the file does not have there, as opposed to mending one.
    /// Among so many, some fit the tests by chance.
    pub fn is_invention(self) -> bool {
        match self {
            Self::AddArm(_, test, _) => test != Test::Always,
            Self::AddTerm(..) => true,
            _ => false,
        }
    }
}

/// An expression, and the definition that it is in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Site {
    pub signal: SignalId,
    pub expr: ExprId,
}

#[derive(Clone, Debug)]
pub struct Edit {
    pub site: Site,
    /// Other expressions that get the same change. One oversight is often in several places: the
    /// book's control logic repeats its conditions, and a new instruction joins many sets.
    pub copies: Vec<Site>,
    pub change: Change,
    /// How unlikely it is as the undoing of a slip. It breaks ties.
    pub cost: u32,
}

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
        match design.netlist.width(design.signals[signal].node) {
            1 => u64::from(value != 0),
            width => value & crate::netlist::mask(width),
        }
    }

    fn node(&self, node: NodeId) -> i64 {
        self.design.word.signed(
            self.design
                .netlist
                .constant(node)
                .unwrap_or_else(|| (self.value)(node)),
        )
    }

    fn signal(&self, signal: SignalId) -> i64 {
        self.node(self.design.signals[signal].node)
    }

    fn atom(&self, atom: Atom) -> i64 {
        match atom {
            Atom::Constant(_, value) => self.design.word.signed(value),
            Atom::Signal(signal) => self.signal(signal),
        }
    }

    fn test(&self, test: Test) -> bool {
        let is = |(signal, wanted): (SignalId, bool)| (self.signal(signal) != 0) == wanted;
        match test {
            Test::Always => true,
            Test::Among(signal, values, also) => {
                values.unbounded_shr(self.signal(signal) as u32) & 1 == 1 && also.is_none_or(is)
            }
            Test::Equal(a, b) => self.signal(a) == self.signal(b),
            Test::Is(signal, wanted) => is((signal, wanted)),
            Test::Written(expr, wanted) => self.holds(expr) == wanted,
        }
    }

    fn holds(&self, expr: ExprId) -> bool {
        self.expr(expr) != 0
    }

    fn first(&self, mut arms: impl Iterator<Item = Arm>) -> Option<i64> {
        arms.find(|arm| self.holds(arm.condition))
            .map(|arm| self.expr(arm.value))
    }

    fn expr(&self, expr: ExprId) -> i64 {
        if self.edit.sites().any(|site| site.expr == expr) {
            self.edited(expr)
        } else {
            self.written(expr)
        }
    }

    fn written(&self, expr: ExprId) -> i64 {
        let bits = self.design.word.bits();
        match self.design.module.kind(expr) {
            ExprKind::Group(inner) => self.expr(*inner),
            ExprKind::Prefix(op, inner) => op.apply(self.expr(*inner), bits),
            ExprKind::Infix {
                op, left, right, ..
            } => op.apply(self.expr(*left), self.expr(*right), bits),
            ExprKind::All(terms) => terms.iter().all(|&term| self.holds(term)).into(),
            ExprKind::Any(terms) => terms.iter().any(|&term| self.holds(term)).into(),
            ExprKind::In { subject, members } => {
                let subject = self.expr(*subject);
                members
                    .iter()
                    .any(|&member| self.expr(member) == subject)
                    .into()
            }
            ExprKind::Case(arms) => self.first(arms.iter().copied()).unwrap_or(0),
            _ => self
                .design
                .expr_node(expr)
                .map_or(0, |node| self.node(node)),
        }
    }

    fn edited(&self, expr: ExprId) -> i64 {
        fn without<T: Copy>(all: &[T], at: usize) -> impl Iterator<Item = T> {
            all[..at].iter().chain(&all[at + 1..]).copied()
        }
        let reordered = |arms: &[Arm], place: &dyn Fn(usize) -> usize| {
            self.first((0..arms.len()).map(|at| arms[place(at)]))
                .unwrap_or(0)
        };
        let all = |terms: &[ExprId]| terms.iter().all(|&term| self.holds(term));
        match (self.edit.change, self.design.module.kind(expr)) {
            (Change::Replace(atom), _) => self.atom(atom),
            (Change::Negate, _) => (self.written(expr) == 0).into(),
            (Change::AddTerm(op, test), _) => {
                op.apply(self.written(expr), self.test(test).into(), 64)
            }
            (
                Change::AddMember(atom),
                ExprKind::In { subject, .. } | ExprKind::Infix { left: subject, .. },
            ) => (self.written(expr) != 0 || self.expr(*subject) == self.atom(atom)).into(),
            (Change::Operator(op), ExprKind::Infix { left, right, .. }) => {
                op.apply(self.expr(*left), self.expr(*right), self.design.word.bits())
            }
            (Change::Drop(at), ExprKind::In { subject, members }) => without(members, at)
                .any(|member| self.expr(member) == self.expr(*subject))
                .into(),
            (Change::Drop(at), ExprKind::All(terms)) => {
                without(terms, at).all(|term| self.holds(term)).into()
            }
            (Change::Drop(at), ExprKind::Any(terms)) => {
                without(terms, at).any(|term| self.holds(term)).into()
            }
            (Change::Drop(at), ExprKind::Case(arms)) => self.first(without(arms, at)).unwrap_or(0),
            (Change::Rejoin(at), ExprKind::All(terms)) => {
                (all(&terms[..=at]) || all(&terms[at + 1..])).into()
            }
            (Change::Rejoin(at), ExprKind::Any(terms)) => (all(&terms[at..at + 2])
                || terms[..at]
                    .iter()
                    .chain(&terms[at + 2..])
                    .any(|&term| self.holds(term)))
            .into(),
            (Change::Regroup(at), ExprKind::Any(terms)) => {
                let joined = self.design.module.kind(terms[at]).parts();
                let nearest = if at == 0 { joined.len() - 1 } else { 0 };
                let either = without(terms, at)
                    .chain([joined[nearest]])
                    .any(|term| self.holds(term));
                (either && without(&joined, nearest).all(|term| self.holds(term))).into()
            }
            (Change::SwapArms(a, b), ExprKind::Case(arms)) => reordered(arms, &|at| {
                if at == a {
                    b
                } else if at == b {
                    a
                } else {
                    at
                }
            }),
            (Change::MoveArm { from, to }, ExprKind::Case(arms)) => reordered(arms, &|at| {
                let among_rest = at - usize::from(at > to);
                if at == to {
                    from
                } else {
                    among_rest + usize::from(among_rest >= from)
                }
            }),
            (Change::AddArm(at, test, atom), ExprKind::Case(arms)) => (self
                .first(arms[..at].iter().copied()))
            .or_else(|| self.test(test).then(|| self.atom(atom)))
            .or_else(|| self.first(arms[at..].iter().copied()))
            .unwrap_or(0),
            (Change::AddArm(_, test, atom), _) if self.test(test) => self.atom(atom),
            _ => self.written(expr),
        }
    }
}

impl Edit {
    pub fn sites(&self) -> impl Iterator<Item = &Site> {
        [&self.site].into_iter().chain(&self.copies)
    }

    /// Where the edit is at one of its sites, and what it does there.
    pub fn describe(&self, design: &Design, site: Site) -> (Span, String) {
        let (span, what) = self.describe_alone(design, site.expr);
        let others: IndexSet<SignalId> = self
            .sites()
            .map(|other| other.signal)
            .filter(|&other| other != site.signal)
            .collect();
        let names = listed(
            others
                .iter()
                .map(|&other| format!("`{}`", design.name(other))),
            "and",
        );
        let times_here = self
            .sites()
            .filter(|other| other.signal == site.signal)
            .count();
        let description = match (times_here, others.is_empty()) {
            (1, true) => what,
            (1, false) => format!("{what}, here and in {names},"),
            (_, true) => format!("{what}, in {times_here} places here,"),
            (_, false) => format!("{what}, in {times_here} places here and in {names},"),
        };
        (span, description)
    }

    fn describe_alone(&self, design: &Design, target: ExprId) -> (Span, String) {
        let (module, kind) = (&design.module, design.module.kind(target));
        let quoted = |span: Span| format!("`{}`", design.source.excerpt(span, 60));
        let part = |at: usize| match kind {
            ExprKind::Case(arms) => module.arm_span(arms[at.min(arms.len() - 1)]),
            ExprKind::In { members: parts, .. } | ExprKind::All(parts) | ExprKind::Any(parts) => {
                module.span(parts[at])
            }
            _ => module.span(target),
        };
        let (whole, atom) = (module.span(target), |atom| atom_text(design, atom));
        let line = |at: usize| design.source.line_of(part(at));
        match self.change {
            Change::Replace(new) => (
                whole,
                format!("writing `{}` for {}", atom(new), quoted(whole)),
            ),
            Change::AddMember(new) => (
                whole,
                format!("letting {} accept `{}` too", quoted(whole), atom(new)),
            ),
            Change::Drop(at) => (part(at), format!("leaving out {}", quoted(part(at)))),
            Change::SwapArms(a, b) => (
                part(a),
                format!("swapping this arm with the one on line {}", line(b)),
            ),
            Change::MoveArm { from, to } => (
                part(from),
                format!(
                    "moving this arm {} the one on line {}",
                    if to < from { "above" } else { "below" },
                    line(to)
                ),
            ),
            Change::Operator(op) => (whole, format!("using `{}` in {}", op.text(), quoted(whole))),
            Change::Rejoin(at) => {
                let other = if matches!(kind, ExprKind::All(_)) {
                    "||"
                } else {
                    "&&"
                };
                (
                    part(at),
                    format!("using `{other}` after {}", quoted(part(at))),
                )
            }
            Change::Negate => (whole, format!("negating {}", quoted(whole))),
            Change::Regroup(at) => {
                let (terms, joined) = (kind.parts(), module.kind(kind.parts()[at]).parts());
                let (first, last) = if at == 0 {
                    (joined[joined.len() - 1], terms[terms.len() - 1])
                } else {
                    (terms[0], joined[0])
                };
                let grouped = module.span(first).to(module.span(last));
                (
                    grouped,
                    format!("putting parentheses round {}", quoted(grouped)),
                )
            }
            Change::AddTerm(op, test) => {
                let (old, test) = (design.source.excerpt(whole, 60), test_text(design, test));
                let new = match (op, kind) {
                    (Infix::Or, _) => format!("({old} || {test})"),
                    (_, ExprKind::Any(_)) => format!("({old}) && {test}"),
                    _ => format!("{old} && {test}"),
                };
                (whole, format!("making this `{new}`"))
            }
            Change::AddArm(at, test, new) => {
                let place = if matches!(kind, ExprKind::Case(arms) if at == arms.len()) {
                    "after"
                } else {
                    "before"
                };
                (
                    part(at),
                    format!(
                        "adding the arm `{} : {};` {place} this",
                        test_text(design, test),
                        atom(new)
                    ),
                )
            }
        }
    }
}

fn atom_text(design: &Design, atom: Atom) -> String {
    match atom {
        Atom::Constant(kind, value) => design
            .constant_name(kind, value)
            .map_or_else(|| design.word.show(value), str::to_owned),
        Atom::Signal(signal) => design.signals[signal].name.clone(),
    }
}

fn test_text(design: &Design, test: Test) -> String {
    let name = |signal: SignalId| &design.signals[signal].name;
    let is = |(signal, wanted): (SignalId, bool)| {
        format!("{}{}", if wanted { "" } else { "!" }, name(signal))
    };
    match test {
        Test::Always => "1".to_owned(),
        Test::Equal(a, b) => format!("{} == {}", name(a), name(b)),
        Test::Is(signal, wanted) => is((signal, wanted)),
        Test::Written(expr, wanted) => format!(
            "{}({})",
            if wanted { "" } else { "!" },
            design.source.excerpt(design.module.span(expr), 90)
        ),
        Test::Among(signal, values, also) => {
            let members = (0..16).filter(|value| values >> value & 1 == 1);
            let members: Vec<String> = members
                .map(|value| atom_text(design, Atom::Constant(design.signals[signal].kind, value)))
                .collect();
            let test = match &members[..] {
                [only] => format!("{} == {only}", name(signal)),
                _ => format!("{} in {{ {} }}", name(signal), members.join(", ")),
            };
            also.into_iter()
                .fold(test, |test, also| format!("{test} && {}", is(also)))
        }
    }
}
