//! Lists the small edits that could be made to a definition.

use super::costs;
use super::edit::{Atom, Change, Edit, Site, Test};
use super::ingredients::Ingredients;
use super::vocabulary::Vocabulary;
use crate::cexpr::{Infix, Prefix};
use crate::datapath::{Design, SignalId, ValueKind};
use crate::hcl::{Arm, ExprId, ExprKind, Language};

const MOST_EDITS: usize = 30_000;

const COMPARISONS: [Infix; 6] = [
    Infix::Eq,
    Infix::Ne,
    Infix::Lt,
    Infix::Le,
    Infix::Gt,
    Infix::Ge,
];
const ARITHMETIC: [Infix; 4] = [Infix::Add, Infix::Sub, Infix::BitAnd, Infix::BitOr];

/// The cheapest first.
pub fn edits(vocabulary: &Vocabulary, signal: SignalId) -> Vec<Edit> {
    let design = vocabulary.design;
    let Some(body) = design.body(signal) else {
        return Vec::new();
    };
    let mut lister = Lister {
        design,
        signal,
        body: design.module.bare(body),
        ingredients: Ingredients::new(vocabulary, signal, body),
        edits: Vec::new(),
    };
    lister.value(body, design.signals[signal].kind);

    let mut edits = lister.edits;
    let mut in_every_copy = Vec::new();
    for edit in edits.iter().filter(|edit| is_worth_copying(edit.change)) {
        for copies in vocabulary.copies.get(&edit.site.expr).into_iter().flatten() {
            in_every_copy.push(Edit {
                copies: copies.clone(),
                cost: edit.cost + costs::IN_EVERY_COPY,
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
    /// The whole definition, without any parentheses round it.
    body: ExprId,
    ingredients: Ingredients<'a>,
    edits: Vec<Edit>,
}

impl Lister<'_> {
    /// HCLRS lets one signal stand for another only if they are equally wide.
    fn breaks_widths(&self, target: ExprId, change: Change) -> bool {
        let design = self.design;
        let (Change::Replace(Atom::Signal(new)), Some(old)) = (change, design.expr_node(target))
        else {
            return false;
        };
        let width = |node| design.netlist.width(node);
        design.module.language == Language::Hclrs
            && !self.is_constant(target)
            && width(old) != width(design.node(new))
    }

    fn add(&mut self, target: ExprId, change: Change, cost: u32) {
        if self.breaks_widths(target, change) {
            return;
        }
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
        if let Some(signal) = design.signal_at(design.expr_node(expr)?) {
            return Some(design.signals[signal].kind);
        }
        let constant = design.constants.get(name)?;
        Some(ValueKind::of_family(constant.family))
    }

    fn is_constant(&self, expr: ExprId) -> bool {
        let node = self.design.expr_node(expr);
        node.is_some_and(|node| self.design.netlist.constant(node).is_some())
    }

    /// Lists the edits to `expr`, which stands where a value of `kind` is wanted, and to its parts.
    fn value(&mut self, expr: ExprId, kind: ValueKind) {
        let module = &self.design.module;
        let expr = module.bare(expr);
        if kind == ValueKind::Bool && !self.is_fixed_condition(expr) {
            self.condition(expr);
        }
        match module.kind(expr) {
            ExprKind::Case(arms) => self.case(expr, kind, arms),
            ExprKind::All(terms) => self.terms(expr, terms),
            ExprKind::Any(terms) => {
                self.parentheses(expr, terms);
                self.terms(expr, terms);
            }
            ExprKind::In { subject, members } => self.set(expr, *subject, members),
            &ExprKind::Infix {
                op, left, right, ..
            } => {
                if op.is_comparison() {
                    self.comparison(expr, op, left, right);
                } else {
                    self.arithmetic(expr, op, left, right);
                }
            }
            ExprKind::Prefix(Prefix::Not, inner) => self.value(*inner, ValueKind::Bool),
            _ => self.leaf(expr, kind),
        }
    }

    /// Whether a condition is like the default arm's `1`, which nobody gets wrong.
    fn is_fixed_condition(&self, expr: ExprId) -> bool {
        expr != self.body && self.is_constant(expr)
    }

    /// The edits that suit any condition, whatever its form.
    fn condition(&mut self, expr: ExprId) {
        let cost = match self.design.module.kind(expr) {
            ExprKind::Prefix(..) => costs::REMOVE_NEGATION,
            _ => costs::ADD_NEGATION,
        };
        self.add(expr, Change::Negate, cost);

        let mut tests = self.ingredients.tests();
        tests.extend(self.ingredients.borrowed_tests());
        for (test, test_cost) in tests {
            for op in [Infix::And, Infix::Or] {
                self.add(expr, Change::AddTerm(op, test), costs::ADD_TERM + test_cost);
            }
        }
    }

    fn case(&mut self, expr: ExprId, kind: ValueKind, arms: &[Arm]) {
        self.new_arms(expr, kind, arms.len());
        for (at, arm) in arms.iter().enumerate() {
            self.add(expr, Change::Drop(at), costs::DROP_ARM);
            for later in at + 1..arms.len() {
                self.add(expr, Change::SwapArms(at, later), costs::SWAP_ARMS);
            }
            for to in 0..arms.len() {
                // A move by one place is a swap.
                if to.abs_diff(at) > 1 {
                    self.add(expr, Change::MoveArm { from: at, to }, costs::MOVE_ARM);
                }
            }
            self.value(arm.condition, ValueKind::Bool);
            self.value(arm.value, kind);
        }
    }

    /// `arm_count` is 0 for an expression that is not a case.
    fn new_arms(&mut self, expr: ExprId, kind: ValueKind, arm_count: usize) {
        if self.edits.len() > MOST_EDITS {
            return;
        }
        let is_case = arm_count > 0;
        let arm_cost = if is_case {
            costs::ADD_ARM
        } else {
            costs::ADD_FIRST_ARM
        };
        let tests = self.ingredients.tests();
        for (atom, atom_cost) in self.ingredients.atoms(kind) {
            for at in 0..=arm_count {
                if is_case && at == arm_count {
                    let default = Change::AddArm(at, Test::Always, atom);
                    self.add(expr, default, costs::ADD_DEFAULT_ARM + atom_cost);
                }
                // Among arms that each test one code, order does not matter. So only a comparison
                // of registers is tried everywhere, and the rest before the first arm and the last.
                let is_at_an_end = at == 0 || at + 1 == arm_count;
                for &(test, test_cost) in &tests {
                    if is_at_an_end || matches!(test, Test::Equal(..)) {
                        let cost = arm_cost + atom_cost + test_cost;
                        self.add(expr, Change::AddArm(at, test, atom), cost);
                    }
                }
            }
        }
    }

    /// An `||` that starts or ends with an `&&` may have lost its parentheses.
    fn parentheses(&mut self, expr: ExprId, terms: &[ExprId]) {
        for at in [0, terms.len() - 1] {
            if matches!(self.design.module.kind(terms[at]), ExprKind::All(_)) {
                self.add(expr, Change::Regroup(at), costs::REGROUP);
            }
        }
    }

    /// The terms of an `&&` or an `||`.
    fn terms(&mut self, expr: ExprId, terms: &[ExprId]) {
        for (at, &term) in terms.iter().enumerate() {
            self.add(expr, Change::Drop(at), costs::DROP_TERM);
            if at + 1 < terms.len() {
                self.add(expr, Change::Rejoin(at), costs::REJOIN);
            }
            self.value(term, ValueKind::Bool);
        }
    }

    fn set(&mut self, expr: ExprId, subject: ExprId, members: &[ExprId]) {
        let operands = [&[subject], members].concat();
        let kind = self.shared_kind(&operands);
        if let Some(&first) = members.first() {
            self.new_members(expr, kind, first, costs::ADD_MEMBER);
        }
        for operand in operands {
            self.value(operand, kind);
        }
        if members.len() > 1 {
            for at in 0..members.len() {
                self.add(expr, Change::Drop(at), costs::DROP_MEMBER);
            }
        }
    }

    fn comparison(&mut self, expr: ExprId, op: Infix, left: ExprId, right: ExprId) {
        let is_equality = |op| matches!(op, Infix::Eq | Infix::Ne);
        for other in COMPARISONS.into_iter().filter(|&other| other != op) {
            let cost = if is_equality(other) == is_equality(op) {
                costs::SIMILAR_COMPARISON
            } else {
                costs::UNLIKE_COMPARISON
            };
            self.add(expr, Change::Operator(other), cost);
        }
        let kind = self.shared_kind(&[left, right]);
        if op == Infix::Eq {
            self.new_members(expr, kind, right, costs::ADD_SECOND_MEMBER);
        }
        self.value(left, kind);
        self.value(right, kind);
    }

    /// The kind of some values that are compared with each other.
    fn shared_kind(&self, operands: &[ExprId]) -> ValueKind {
        let known = operands.iter().find_map(|&operand| self.kind_of(operand));
        known.unwrap_or(ValueKind::Word)
    }

    /// A set of constants gets only constants, and a set of signals only signals.
    fn new_members(&mut self, expr: ExprId, kind: ValueKind, first_member: ExprId, cost: u32) {
        let has_constants = self.is_constant(first_member);
        for (atom, atom_cost) in self.ingredients.atoms(kind) {
            if matches!(atom, Atom::Constant(..)) == has_constants {
                self.add(expr, Change::AddMember(atom), cost + atom_cost);
            }
        }
    }

    fn arithmetic(&mut self, expr: ExprId, op: Infix, left: ExprId, right: ExprId) {
        for other in ARITHMETIC.into_iter().filter(|&other| other != op) {
            self.add(expr, Change::Operator(other), costs::OTHER_ARITHMETIC);
        }
        self.value(left, ValueKind::Word);
        self.value(right, ValueKind::Word);
    }

    /// A name, a number, or anything else whose parts are left alone.
    fn leaf(&mut self, expr: ExprId, kind: ValueKind) {
        if kind == ValueKind::Bool && self.is_fixed_condition(expr) {
            return;
        }
        for (atom, atom_cost) in self.ingredients.atoms(kind) {
            let cost = costs::REPLACE + atom_cost + self.distance(expr, atom);
            self.add(expr, Change::Replace(atom), cost);
        }
        if expr == self.body && kind != ValueKind::Bool {
            self.new_arms(expr, kind, 0);
        }
    }

    /// The cost of having written `old` while meaning `new`.
    fn distance(&self, old: ExprId, new: Atom) -> u32 {
        let design = self.design;
        let old_signal = design
            .expr_node(old)
            .and_then(|node| design.signal_at(node));
        match (old_signal, new) {
            (Some(old), Atom::Signal(new)) => name_distance(design.name(old), design.name(new)),
            (_, Atom::Constant(..)) if self.is_constant(old) => 0,
            _ => costs::OTHER_SORT_OF_VALUE,
        }
    }
}

/// Names such as `M_valE` and `W_valE` are easily taken for each other.
fn name_distance(old: &str, new: &str) -> u32 {
    let Ok(differing) = strsim::hamming(old, new) else {
        return costs::NAME_OF_OTHER_LENGTH;
    };
    let after_the_first = differing.saturating_sub(1) as u32;
    (after_the_first * costs::PER_LETTER).min(costs::MOST_FOR_LETTERS)
}
