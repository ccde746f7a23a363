//! Lists the small edits that could be made to a definition. The costs make undoing a slip of the
//! pen cheapest, then restoring an arm, then inventing a term.

use super::edit::{Atom, Change, Edit, Site, Test};
use super::ingredients::Ingredients;
use super::vocabulary::Vocabulary;
use crate::cexpr::{Infix, Prefix};
use crate::datapath::{Design, SignalId, ValueKind};
use crate::hcl::{ExprId, ExprKind};

const COST_OF_COPYING: u32 = 4;
const MOST_EDITS: usize = 30_000;

/// The cheapest first.
pub fn edits(vocabulary: &Vocabulary, signal: SignalId) -> Vec<Edit> {
    let design = vocabulary.design;
    let Some(body) = design.body(signal) else {
        return Vec::new();
    };
    let mut lister = Lister {
        design,
        signal,
        ingredients: Ingredients::new(vocabulary, signal, body),
        edits: Vec::new(),
    };
    lister.value(body, design.signals[signal].kind, true);

    let mut edits = lister.edits;
    let mut in_every_copy = Vec::new();
    for edit in edits.iter().filter(|edit| is_worth_copying(edit.change)) {
        for copies in vocabulary.copies.get(&edit.site.expr).into_iter().flatten() {
            in_every_copy.push(Edit {
                copies: copies.clone(),
                cost: edit.cost + COST_OF_COPYING,
                ..*edit
            });
        }
    }
    edits.extend(in_every_copy);
    edits.sort_by_key(|edit| edit.cost);
    edits.truncate(MOST_EDITS);
    edits
}

/// There are too many terms that could be added to try each in every copy too.
fn is_worth_copying(change: Change) -> bool {
    !change.is_invention() || matches!(change, Change::AddTerm(_, Test::Equal(..)))
}

struct Lister<'a> {
    design: &'a Design,
    signal: SignalId,
    ingredients: Ingredients<'a>,
    edits: Vec<Edit>,
}

impl Lister<'_> {
    fn add(&mut self, target: ExprId, change: Change, cost: u32) {
        self.edits.push(Edit {
            site: Site {
                signal: self.signal,
                expr: target,
            },
            copies: Vec::new(),
            change,
            cost,
        });
    }

    /// The kind of value that an expression has, as far as its own text shows.
    fn kind_of(&self, expr: ExprId) -> Option<ValueKind> {
        let design = self.design;
        let ExprKind::Name(name) = design.module.kind(design.module.bare(expr)) else {
            return None;
        };
        let signal = design
            .signal_at(design.expr_node(expr)?)
            .map(|id| design.signals[id].kind);
        signal.or_else(|| {
            design
                .constants
                .get(name)
                .map(|constant| ValueKind::of_family(constant.family))
        })
    }

    fn is_constant(&self, expr: ExprId) -> bool {
        self.design
            .expr_node(expr)
            .is_some_and(|node| self.design.netlist.constant(node).is_some())
    }

    /// Lists the edits to `expr`, which stands where a value of `kind` is wanted, and to its parts.
    fn value(&mut self, expr: ExprId, kind: ValueKind, is_body: bool) {
        let module = &self.design.module;
        let expr = module.bare(expr);
        if kind == ValueKind::Bool {
            self.condition(expr, is_body);
        }
        match module.kind(expr) {
            ExprKind::Case(arms) => {
                self.new_arms(expr, kind, arms.len() + 1);
                for (at, arm) in arms.iter().enumerate() {
                    self.add(expr, Change::Drop(at), 14);
                    (at + 1..arms.len())
                        .for_each(|other| self.add(expr, Change::SwapArms(at, other), 8));
                    for to in (0..arms.len()).filter(|to| to.abs_diff(at) > 1) {
                        self.add(expr, Change::MoveArm { from: at, to }, 11);
                    }
                    self.value(arm.condition, ValueKind::Bool, false);
                    self.value(arm.value, kind, false);
                }
            }
            kind @ (ExprKind::All(terms) | ExprKind::Any(terms)) => {
                let ends = [0, terms.len() - 1]
                    .into_iter()
                    .filter(|_| matches!(kind, ExprKind::Any(_)));
                for at in ends.filter(|&at| matches!(module.kind(terms[at]), ExprKind::All(_))) {
                    self.add(expr, Change::Regroup(at), 8);
                }
                for (at, &term) in terms.iter().enumerate() {
                    self.add(expr, Change::Drop(at), 14);
                    if at + 1 < terms.len() {
                        self.add(expr, Change::Rejoin(at), 9);
                    }
                    self.value(term, ValueKind::Bool, false);
                }
            }
            ExprKind::In { subject, members } => {
                self.compared(expr, *subject, members);
                (0..members.len())
                    .filter(|_| members.len() > 1)
                    .for_each(|at| self.add(expr, Change::Drop(at), 9));
            }
            &ExprKind::Infix {
                op, left, right, ..
            } if op.is_comparison() => {
                for other in [
                    Infix::Eq,
                    Infix::Ne,
                    Infix::Lt,
                    Infix::Le,
                    Infix::Gt,
                    Infix::Ge,
                ]
                .into_iter()
                .filter(|&other| other != op)
                {
                    let is_order = |op| !matches!(op, Infix::Eq | Infix::Ne);
                    self.add(
                        expr,
                        Change::Operator(other),
                        if is_order(other) == is_order(op) {
                            8
                        } else {
                            24
                        },
                    );
                }
                self.compared(expr, left, &[right]);
            }
            &ExprKind::Infix {
                op, left, right, ..
            } => {
                let others = [Infix::Add, Infix::Sub, Infix::BitAnd, Infix::BitOr]
                    .into_iter()
                    .filter(|&other| other != op);
                others.for_each(|other| self.add(expr, Change::Operator(other), 10));
                [left, right]
                    .into_iter()
                    .for_each(|part| self.value(part, ValueKind::Word, false));
            }
            ExprKind::Prefix(Prefix::Not, inner) => self.value(*inner, ValueKind::Bool, false),
            _ => {
                // The default arm's condition is the one thing that nobody gets wrong.
                if kind != ValueKind::Bool || is_body || !self.is_constant(expr) {
                    self.replace(expr, kind);
                }
                if is_body && kind != ValueKind::Bool {
                    self.new_arms(expr, kind, 1);
                }
            }
        }
    }

    fn replace(&mut self, expr: ExprId, kind: ValueKind) {
        let (was_constant, old) = (
            self.is_constant(expr),
            self.design
                .expr_node(expr)
                .and_then(|node| self.design.signal_at(node)),
        );
        for (atom, cost) in self.ingredients.atoms(kind) {
            let distance = match (atom, old) {
                (Atom::Signal(new), Some(old)) => {
                    let name = |id: SignalId| &self.design.signals[id].name;
                    strsim::hamming(name(new), name(old))
                        .map_or(3, |differing| differing.clamp(1, 3) as u32 - 1)
                }
                (Atom::Constant(..), _) if was_constant => 0,
                _ => 5,
            };
            self.add(expr, Change::Replace(atom), 8 + cost + distance);
        }
    }

    fn compared(&mut self, test: ExprId, subject: ExprId, members: &[ExprId]) {
        let kind = [subject]
            .iter()
            .chain(members)
            .find_map(|&part| self.kind_of(part))
            .unwrap_or(ValueKind::Word);
        let is_set = matches!(self.design.module.kind(test), ExprKind::In { .. });
        if is_set
            || matches!(
                self.design.module.kind(test),
                ExprKind::Infix { op: Infix::Eq, .. }
            )
        {
            let of_constants = self.is_constant(members[0]);
            for (atom, cost) in self
                .ingredients
                .atoms(kind)
                .into_iter()
                .filter(|(atom, _)| matches!(atom, Atom::Constant(..)) == of_constants)
            {
                self.add(
                    test,
                    Change::AddMember(atom),
                    cost + if is_set { 7 } else { 13 },
                );
            }
        }
        [subject]
            .iter()
            .chain(members)
            .for_each(|&part| self.value(part, kind, false));
    }

    fn condition(&mut self, expr: ExprId, is_body: bool) {
        let kind = self.design.module.kind(expr);
        if self.is_constant(expr) && !is_body {
            return;
        }
        self.add(
            expr,
            Change::Negate,
            if matches!(kind, ExprKind::Prefix(..)) {
                10
            } else {
                11
            },
        );
        for (test, cost) in [self.ingredients.tests(), self.ingredients.borrowed_tests()].concat() {
            for op in [Infix::And, Infix::Or] {
                self.add(expr, Change::AddTerm(op, test), 18 + cost);
            }
        }
    }

    fn new_arms(&mut self, expr: ExprId, kind: ValueKind, places: usize) {
        if self.edits.len() > MOST_EDITS {
            return;
        }
        let (atoms, tests) = (self.ingredients.atoms(kind), self.ingredients.tests());
        // Among arms that each test one code, order does not matter.
        let matters =
            |test: &Test, at: usize| matches!(test, Test::Equal(..)) || at == 0 || at + 2 == places;
        for (&(atom, value_cost), at) in atoms
            .iter()
            .flat_map(|atom| (0..places).map(move |at| (atom, at)))
        {
            if at + 1 == places && places > 1 {
                self.add(expr, Change::AddArm(at, Test::Always, atom), 9 + value_cost);
            }
            for &(test, test_cost) in tests.iter().filter(|(test, _)| matters(test, at)) {
                self.add(
                    expr,
                    Change::AddArm(at, test, atom),
                    13 + value_cost + test_cost + u32::from(places == 1) * 3,
                );
            }
        }
    }
}
