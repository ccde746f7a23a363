//! Lists the small edits that could be made to a definition.

use std::sync::Arc;

use super::costs;
use super::declarations::nearby_numbers;
use super::edit::{Change, Edit, Site, Term, bit_range};
use super::ingredients::{Ingredients, Offer};
use super::vocabulary::Vocabulary;
use crate::cexpr::{Infix, Prefix};
use crate::datapath::{Design, SignalId, ValueKind};
use crate::hcl::{Arm, ExprId, ExprKind};

const MOST_EDITS: usize = 40_000;

const COMPARISONS: [Infix; 6] = [
    Infix::Eq,
    Infix::Ne,
    Infix::Lt,
    Infix::Le,
    Infix::Gt,
    Infix::Ge,
];
const ARITHMETIC: [Infix; 7] = [
    Infix::Add,
    Infix::Sub,
    Infix::BitAnd,
    Infix::BitOr,
    Infix::BitXor,
    Infix::Shl,
    Infix::Shr,
];

/// The edits that mend what is written, or bring in what a like definition has.
/// `models` are such definitions.
pub fn corrections(vocabulary: &Vocabulary, signal: SignalId, models: &[Term]) -> Vec<Edit> {
    list(vocabulary, signal, |lister, expr, kind, place| {
        lister.correct(expr, kind);
        lister.borrow(expr, kind, place, models);
    })
}

/// The edits that write a new arm or term. Among so many, some fit the tests by chance.
pub fn inventions(vocabulary: &Vocabulary, signal: SignalId) -> Vec<Edit> {
    list(vocabulary, signal, |lister, expr, kind, place| {
        lister.invent(expr, kind, place)
    })
}

/// What an expression is a part of.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    /// It is the whole definition, or the condition or value of an arm.
    Whole,
    /// It is joined to others by this operator.
    Joined(Infix),
    Operand,
}

fn list(
    vocabulary: &Vocabulary,
    signal: SignalId,
    visit: impl Fn(&mut Lister, ExprId, ValueKind, Place),
) -> Vec<Edit> {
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
    let mut pending = vec![(body, design.signals[signal].kind, Place::Whole)];
    while let Some((expr, kind, place)) = pending.pop().filter(|_| lister.edits.len() < MOST_EDITS)
    {
        let expr = design.module.bare(expr);
        visit(&mut lister, expr, kind, place);
        pending.extend(lister.parts(expr, kind).into_iter().rev());
    }

    let mut edits = lister.edits;
    let mut in_every_copy = Vec::new();
    for edit in &edits {
        for copies in vocabulary.copies.get(&edit.site.expr).into_iter().flatten() {
            in_every_copy.push(Edit {
                copies: copies.clone(),
                cost: edit.cost + costs::IN_EVERY_COPY,
                ..edit.clone()
            });
        }
    }
    edits.extend(in_every_copy);
    edits.sort_by_key(|edit| edit.cost);
    edits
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
    fn add(&mut self, expr: ExprId, change: Change, cost: u32) -> &mut Edit {
        self.edits.push_mut(Edit {
            site: Site {
                signal: self.signal,
                expr,
            },
            copies: Vec::new(),
            cost: cost + change.cost_of_size(self.design) + self.ingredients.surcharge,
            change,
            is_standard: false,
            is_whole_model: false,
        })
    }

    /// The parts of `expr`, which stands for a value of `kind`, and what each stands for.
    fn parts(&self, expr: ExprId, kind: ValueKind) -> Vec<(ExprId, ValueKind, Place)> {
        let written = self.design.module.kind(expr);
        let parts = written.parts();
        let (kind, place) = match *written {
            ExprKind::Case(ref arms) => {
                let of_arm = |arm: &Arm| [(arm.condition, ValueKind::Bool), (arm.value, kind)];
                let parts = arms.iter().flat_map(of_arm);
                return parts
                    .map(|(part, kind)| (part, kind, Place::Whole))
                    .collect();
            }
            ExprKind::Bits { .. } | ExprKind::Index { .. } => {
                let of = bit_range(self.design, expr).map(|(of, ..)| of);
                return Vec::from_iter(of.map(|of| (of, ValueKind::Word, Place::Operand)));
            }
            ExprKind::All(_) => (ValueKind::Bool, Place::Joined(Infix::And)),
            ExprKind::Any(_) => (ValueKind::Bool, Place::Joined(Infix::Or)),
            ExprKind::Prefix(Prefix::Not, _) => (ValueKind::Bool, Place::Operand),
            ExprKind::In { .. } => (self.shared_kind(&parts), Place::Operand),
            ExprKind::Infix { op, .. } if op.is_comparison() => {
                (self.shared_kind(&parts), Place::Operand)
            }
            _ if kind == ValueKind::Bool => (kind, Place::Operand),
            _ => (ValueKind::Word, Place::Operand),
        };
        parts.into_iter().map(|part| (part, kind, place)).collect()
    }

    /// The kind of some values that are compared with each other, as far as their text shows.
    fn shared_kind(&self, operands: &[ExprId]) -> ValueKind {
        let design = self.design;
        let kind_of = |&expr: &ExprId| {
            let ExprKind::Name(name) = design.module.kind(design.module.bare(expr)) else {
                return None;
            };
            match self.signal_in(expr) {
                Some(signal) => Some(design.signals[signal].kind),
                None => Some(ValueKind::of_family(design.constants.get(name)?.family)),
            }
        };
        operands.iter().find_map(kind_of).unwrap_or(ValueKind::Word)
    }

    fn signal_in(&self, expr: ExprId) -> Option<SignalId> {
        self.design.signal_at(self.design.expr_node(expr)?)
    }

    fn constant_in(&self, expr: ExprId) -> Option<u64> {
        self.design.netlist.constant(self.design.expr_node(expr)?)
    }

    /// Whether it is a condition, other than the default arm's `1`, which nobody gets wrong.
    fn is_open_condition(&self, expr: ExprId, kind: ValueKind) -> bool {
        kind == ValueKind::Bool && (expr == self.body || self.constant_in(expr).is_none())
    }

    /// How many arms it has, if one could be added. What is not a case has none.
    fn arm_count(&self, expr: ExprId, kind: ValueKind) -> Option<usize> {
        match self.design.module.kind(expr) {
            ExprKind::Case(arms) => Some(arms.len()),
            _ => (expr == self.body && kind != ValueKind::Bool).then_some(0),
        }
    }

    fn correct(&mut self, expr: ExprId, kind: ValueKind) {
        let written = self.design.module.kind(expr);
        if self.is_open_condition(expr, kind) {
            let cost = match written {
                ExprKind::Prefix(..) => costs::REMOVE_NEGATION,
                _ => costs::ADD_NEGATION,
            };
            self.add(expr, Change::Negate, cost);
        }
        match *written {
            ExprKind::Case(ref arms) => self.case(expr, kind, arms.len()),
            ExprKind::All(ref terms) | ExprKind::Any(ref terms) => self.terms(expr, terms),
            ExprKind::In { ref members, .. } => self.set(expr, members),
            ExprKind::Infix { op, right, .. } if op.is_comparison() => {
                self.comparison(expr, op, right)
            }
            ExprKind::Infix { op, .. } => self.arithmetic(expr, op),
            ExprKind::Prefix(Prefix::Not, _) | ExprKind::Concat { .. } => {}
            _ => {
                self.bits(expr);
                self.leaf(expr, kind);
            }
        }
    }

    fn case(&mut self, expr: ExprId, kind: ValueKind, count: usize) {
        for offer in self.ingredients.values(kind) {
            let default = Change::AddArm {
                at: count,
                condition: Arc::new(Term::TRUE),
                value: offer.term,
            };
            self.add(expr, default, costs::ADD_DEFAULT_ARM + offer.cost);
        }
        for at in 0..count {
            if count > 1 {
                self.add(expr, Change::Drop(at), costs::DROP_ARM);
            }
            for later in at + 1..count {
                self.add(expr, Change::SwapArms(at, later), costs::SWAP_ARMS);
            }
            // A move by one place is a swap.
            for to in (0..count).filter(|to| to.abs_diff(at) > 1) {
                self.add(expr, Change::MoveArm { from: at, to }, costs::MOVE_ARM);
            }
        }
    }

    /// The terms of an `&&` or an `||`.
    fn terms(&mut self, expr: ExprId, terms: &[ExprId]) {
        let module = &self.design.module;
        for at in 0..terms.len() {
            self.add(expr, Change::Drop(at), costs::DROP_TERM);
            if at + 1 < terms.len() {
                self.add(expr, Change::Rejoin(at), costs::REJOIN);
            }
        }
        // An `||` that starts or ends with an `&&` may have lost its parentheses.
        for at in [0, terms.len() - 1] {
            if matches!(module.kind(terms[at]), ExprKind::All(_)) {
                self.add(expr, Change::Regroup(at), costs::REGROUP);
            }
        }
    }

    fn set(&mut self, expr: ExprId, members: &[ExprId]) {
        if let Some(&first) = members.first() {
            self.new_members(expr, first, costs::ADD_MEMBER);
        }
        for at in (0..members.len()).filter(|_| members.len() > 1) {
            self.add(expr, Change::Drop(at), costs::DROP_MEMBER);
        }
    }

    fn comparison(&mut self, expr: ExprId, op: Infix, right: ExprId) {
        let is_equality = |op| matches!(op, Infix::Eq | Infix::Ne);
        for other in COMPARISONS.into_iter().filter(|&other| other != op) {
            let is_similar = is_equality(other) == is_equality(op) || is_equality(other);
            let cost = if is_similar {
                costs::SIMILAR_COMPARISON
            } else {
                costs::UNLIKE_COMPARISON
            };
            self.add(expr, Change::Operator(other), cost);
        }
        if op == Infix::Eq {
            self.new_members(expr, right, costs::ADD_SECOND_MEMBER);
        }
    }

    /// A set of constants gets only constants, and a set of signals only signals.
    fn new_members(&mut self, expr: ExprId, first_member: ExprId, cost: u32) {
        let kind = self.shared_kind(&self.design.module.kind(expr).parts());
        let has_constants = self.constant_in(first_member).is_some();
        for offer in self.ingredients.values(kind) {
            if matches!(*offer.term, Term::Constant(..)) == has_constants {
                self.add(expr, Change::AddMember(offer.term), cost + offer.cost);
            }
        }
    }

    fn arithmetic(&mut self, expr: ExprId, op: Infix) {
        for other in ARITHMETIC.into_iter().filter(|&other| other != op) {
            self.add(expr, Change::Operator(other), costs::OTHER_ARITHMETIC);
        }
        if op == Infix::Sub {
            self.add(expr, Change::SwapOperands, costs::SWAP_OPERANDS);
        }
        for side in self.design.module.kind(expr).parts() {
            self.add(
                expr,
                Change::Replace(Term::Written(side).into()),
                costs::DROP_TERM,
            );
        }
    }

    fn bits(&mut self, expr: ExprId) {
        let Some((_, from, to)) = bit_range(self.design, expr) else {
            return;
        };
        let is_one_bit = matches!(self.design.module.kind(expr), ExprKind::Index { .. });
        let top = self.design.word.bits();
        let mut ranges = vec![(top.saturating_sub(to - from), top), (0, to - from)];
        for step in [1, -1, 4, -4, 8, -8] {
            let [new_from, new_to] = [from, to].map(|end| end.saturating_add_signed(step));
            ranges.extend([(new_from, new_to), (new_from, to), (from, new_to)]);
        }
        let is_new = |&(low, high): &(u32, u32)| {
            low < high && (low, high) != (from, to) && (!is_one_bit || high == low + 1)
        };
        for (from, to) in ranges.into_iter().filter(is_new) {
            self.add(expr, Change::Bits { from, to }, costs::OTHER_BITS);
        }
    }

    /// A name, a number, or anything else that is replaced whole.
    fn leaf(&mut self, expr: ExprId, kind: ValueKind) {
        let design = self.design;
        if kind == ValueKind::Bool && expr != self.body && self.constant_in(expr) == Some(1) {
            self.add(expr, Change::Negate, costs::UNLIKE_COMPARISON);
            return;
        }
        for offer in self.ingredients.values(kind) {
            if !self.breaks_widths(expr, &offer.term) {
                let cost = costs::REPLACE + offer.cost + self.distance(expr, &offer.term);
                self.add(expr, Change::Replace(offer.term), cost);
            }
        }
        match *design.module.kind(expr) {
            ExprKind::Number(old) if kind != ValueKind::Bool => {
                for number in nearby_numbers(design, old) {
                    let new = Term::Constant(ValueKind::Word, number);
                    self.add(expr, Change::Replace(new.into()), costs::OTHER_NUMBER);
                }
            }
            ExprKind::Prefix(_, inner) => {
                self.add(
                    expr,
                    Change::Replace(Term::Written(inner).into()),
                    costs::REMOVE_NEGATION,
                );
            }
            _ => {}
        }
    }

    /// Where widths are checked, one signal can stand for another only if they are equally wide.
    fn breaks_widths(&self, old: ExprId, new: &Term) -> bool {
        let design = self.design;
        let (&Term::Signal(new), Some(node)) = (new, design.expr_node(old)) else {
            return false;
        };
        design.module.language.has_widths()
            && self.constant_in(old).is_none()
            && design.netlist.width(node) != design.netlist.width(design.node(new))
    }

    /// The cost of having written `old` while meaning `new`.
    fn distance(&self, old: ExprId, new: &Term) -> u32 {
        let design = self.design;
        match (self.signal_in(old), new) {
            (Some(old), &Term::Signal(new)) => name_distance(design.name(old), design.name(new)),
            (_, Term::Constant(..)) if self.constant_in(old).is_some() => 0,
            _ => costs::OTHER_SORT_OF_VALUE,
        }
    }

    /// Brings in the arms and conditions of `models`, or one of them whole.
    fn borrow(&mut self, expr: ExprId, kind: ValueKind, place: Place, models: &[Term]) {
        let mut parts: Vec<&Term> = Vec::new();
        for part in models.iter().flat_map(Term::walk) {
            if !parts.contains(&part) && self.ingredients.allows(part) {
                parts.push(part);
            }
        }
        let mut arms = Vec::new();
        for model in models {
            if let Term::Case(of_model) = model {
                arms.extend(
                    of_model
                        .iter()
                        .filter(|arm| !arms.contains(arm))
                        .collect::<Vec<_>>(),
                );
            }
        }
        arms.retain(|(condition, value)| [condition, value].iter().all(|it| parts.contains(it)));

        let written = self.design.module.kind(expr);
        let is_joined = matches!(written, ExprKind::All(_) | ExprKind::Any(_));
        for part in parts {
            let is_condition = part.is_condition(self.design);
            let fits = self.is_open_condition(expr, kind) && is_condition;
            let is_whole_model = expr == self.body && models.contains(part);
            // A whole definition that is joined to its like only says most things twice.
            if fits && !(is_whole_model && is_joined) {
                self.new_terms(expr, place, part.clone().into(), costs::BORROW_TERM);
            }
            if fits && place != Place::Operand || is_whole_model {
                let edit = self.add(expr, Change::Replace(part.clone().into()), costs::REWRITE);
                edit.is_whole_model = is_whole_model;
            }
        }
        let Some(count) = self.arm_count(expr, kind) else {
            return;
        };
        for (condition, value) in arms {
            let [condition, value] = [condition, value].map(|term| Arc::new(term.clone()));
            // The later place comes first, since a new arm should not overrule more than it must.
            for at in (0..count.max(1)).rev().chain((count > 0).then_some(count)) {
                let arm = Change::AddArm {
                    at,
                    condition: Arc::clone(&condition),
                    value: Arc::clone(&value),
                };
                self.add(expr, arm, costs::BORROW_ARM);
            }
        }
    }

    /// A term that is joined to one of several is joined to them all, so that is tried only once.
    fn new_terms(&mut self, expr: ExprId, place: Place, term: Arc<Term>, cost: u32) {
        for op in [Infix::And, Infix::Or] {
            if place != Place::Joined(op) {
                self.add(expr, Change::AddTerm(op, Arc::clone(&term)), cost);
            }
        }
    }

    fn invent(&mut self, expr: ExprId, kind: ValueKind, place: Place) {
        if self.is_open_condition(expr, kind) {
            for Offer { term, cost } in self.ingredients.terms().to_vec() {
                self.new_terms(expr, place, term, costs::ADD_TERM + cost);
            }
        }
        let Some(count) = self.arm_count(expr, kind) else {
            return;
        };
        let arm_cost = if count > 0 {
            costs::ADD_ARM
        } else {
            costs::ADD_FIRST_ARM
        };
        let values = self.ingredients.values(kind);
        for condition in self.ingredients.arm_conditions().to_vec() {
            // Among arms that each test one code, order does not matter. So only a comparison
            // of registers is tried everywhere, and the rest before the last arm and the first.
            let goes_anywhere = matches!(*condition.term, Term::Infix(..));
            let last = count.saturating_sub(1);
            let places = (0..=last)
                .rev()
                .filter(|&at| goes_anywhere || at == 0 || at == last);
            for at in places {
                for value in &values {
                    let arm = Change::AddArm {
                        at,
                        condition: Arc::clone(&condition.term),
                        value: Arc::clone(&value.term),
                    };
                    self.add(expr, arm, arm_cost + condition.cost + value.cost);
                }
            }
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
