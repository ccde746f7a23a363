//! An expression that an edit brings in.

use crate::cexpr::{Infix, Prefix};
use crate::datapath::{Design, SignalId, ValueKind};
use crate::hcl::{ExprId, ExprKind, Module};

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Constant(ValueKind, u64),
    Signal(SignalId),
    /// An expression that the design has somewhere.
    Written(ExprId),
    Not(Box<Term>),
    Infix(Infix, Box<Term>, Box<Term>),
    All(Vec<Term>),
    Any(Vec<Term>),
    In(Box<Term>, Vec<Term>),
    Case(Vec<(Term, Term)>),
}

/// How tightly an expression holds together. It needs parentheses where more is asked of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Any,
    All,
    Comparison,
    Arithmetic,
    Atom,
}

impl Precedence {
    fn of_infix(op: Infix) -> Self {
        if op.is_comparison() {
            Self::Comparison
        } else {
            Self::Arithmetic
        }
    }

    pub fn of(kind: &ExprKind) -> Self {
        match *kind {
            ExprKind::Any(_) => Self::Any,
            ExprKind::All(_) => Self::All,
            ExprKind::In { .. } => Self::Comparison,
            ExprKind::Infix { op, .. } => Self::of_infix(op),
            _ => Self::Atom,
        }
    }

    /// What an expression of this kind asks of its parts.
    pub fn within(kind: &ExprKind) -> Self {
        match kind {
            ExprKind::Group(_) | ExprKind::Case(_) | ExprKind::Any(_) => Self::Any,
            ExprKind::All(_) => Self::All,
            _ => Self::Atom,
        }
    }
}

impl Term {
    pub const TRUE: Self = Self::Constant(ValueKind::Bool, 1);

    pub fn infix(op: Infix, left: Self, right: Self) -> Self {
        Self::Infix(op, left.into(), right.into())
    }

    pub fn negated(self) -> Self {
        Self::Not(self.into())
    }

    /// The term, or else its negation.
    pub fn being(self, wanted: bool) -> Self {
        if wanted { self } else { self.negated() }
    }

    fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Constant(..) | Self::Signal(_) | Self::Written(_) => Vec::new(),
            Self::Not(inner) => vec![inner],
            Self::Infix(_, left, right) => vec![left, right],
            Self::All(terms) | Self::Any(terms) => terms.iter().collect(),
            Self::In(subject, members) => [&**subject].into_iter().chain(members).collect(),
            Self::Case(arms) => arms.iter().flat_map(|arm| [&arm.0, &arm.1]).collect(),
        }
    }

    /// The term and everything in it.
    pub fn walk(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            pending.extend(term.parts());
            Some(term)
        })
    }

    /// How many names, numbers and operators it has.
    pub(super) fn size(&self, design: &Design) -> u32 {
        let own = |term: &Self| match *term {
            Self::Written(expr) => design.module.walk(expr).count() as u32,
            _ => 1,
        };
        self.walk().map(own).sum()
    }

    pub fn is_condition(&self, design: &Design) -> bool {
        match *self {
            Self::Not(_) | Self::All(_) | Self::Any(_) | Self::In(..) => true,
            Self::Infix(op, ..) => op.is_comparison(),
            Self::Signal(signal) => design.signals[signal].kind == ValueKind::Bool,
            Self::Constant(..) | Self::Written(_) | Self::Case(_) => false,
        }
    }

    /// The set that it tests against, or denies.
    pub(super) fn members_mut(&mut self) -> Option<&mut Vec<Self>> {
        match self {
            Self::In(_, members) => Some(members),
            Self::Not(inner) => inner.members_mut(),
            _ => None,
        }
    }

    /// As HCL, for a place that asks for `precedence`.
    pub fn text(&self, design: &Design, precedence: Precedence) -> String {
        let (text, own) = self.bare_text(design);
        if own < precedence {
            format!("({text})")
        } else {
            text
        }
    }

    fn bare_text(&self, design: &Design) -> (String, Precedence) {
        let joined = |terms: &[Self], separator: &str, precedence| {
            let texts = terms.iter().map(|term| term.text(design, precedence));
            texts.collect::<Vec<_>>().join(separator)
        };
        let atom = |term: &Self| term.text(design, Precedence::Atom);
        let infix = |op: Infix, left, right| {
            let text = format!("{} {} {}", atom(left), op.text(), atom(right));
            (text, Precedence::of_infix(op))
        };
        match self {
            &Self::Constant(kind, value) => (constant_text(design, kind, value), Precedence::Atom),
            &Self::Signal(signal) => (design.name(signal).to_owned(), Precedence::Atom),
            &Self::Written(expr) => (
                design.source.excerpt(design.module.span(expr), usize::MAX),
                Precedence::of(design.module.kind(expr)),
            ),
            Self::Not(inner) => match &**inner {
                Self::In(subject, only) if only.len() == 1 => infix(Infix::Ne, subject, &only[0]),
                _ => (format!("!{}", atom(inner)), Precedence::Atom),
            },
            Self::Infix(op, left, right) => infix(*op, left, right),
            Self::All(terms) => (joined(terms, " && ", Precedence::All), Precedence::All),
            Self::Any(terms) => (joined(terms, " || ", Precedence::Any), Precedence::Any),
            Self::In(subject, only) if only.len() == 1 => infix(Infix::Eq, subject, &only[0]),
            Self::In(subject, members) => {
                let members = joined(members, ", ", Precedence::Atom);
                let text = format!("{} in {{ {members} }}", atom(subject));
                (text, Precedence::Comparison)
            }
            Self::Case(arms) => {
                let arms = arms.iter().map(|arm| arm_text(design, &arm.0, &arm.1));
                let arms = arms.collect::<Vec<_>>().join(" ");
                (format!("[ {arms} ]"), Precedence::Atom)
            }
        }
    }
}

pub fn arm_text(design: &Design, condition: &Term, value: &Term) -> String {
    let [condition, value] = [condition, value].map(|it| it.text(design, Precedence::Any));
    format!("{condition} : {value};")
}

fn constant_text(design: &Design, kind: ValueKind, value: u64) -> String {
    let name = design.constant_name(kind, value);
    match name.filter(|_| kind != ValueKind::Word) {
        Some(name) => name.to_owned(),
        None => design.word.show(value),
    }
}

/// Reads the expressions of some file as terms of `design`.
pub struct Translator<'a> {
    pub design: &'a Design,
    pub module: &'a Module,
    /// The design's signal for each of the file's.
    pub signal: &'a dyn Fn(&str) -> Option<SignalId>,
}

impl Translator<'_> {
    /// `None` if the design lacks something that it reads.
    pub fn term(&self, expr: ExprId) -> Option<Term> {
        let all = |exprs: &[ExprId]| exprs.iter().map(|&it| self.term(it)).collect::<Option<_>>();
        Some(match self.module.kind(expr) {
            &ExprKind::Number(number) => Term::Constant(ValueKind::Word, number),
            ExprKind::Name(name) => self.named(name)?,
            &ExprKind::Group(inner) => self.term(inner)?,
            &ExprKind::Prefix(Prefix::Not, inner) => self.term(inner)?.negated(),
            &ExprKind::Prefix(Prefix::Negate, inner) => match self.term(inner)? {
                Term::Constant(kind, value) => {
                    Term::Constant(kind, value.wrapping_neg() & self.design.word.mask())
                }
                _ => return None,
            },
            &ExprKind::Infix {
                op, left, right, ..
            } => Term::infix(op, self.term(left)?, self.term(right)?),
            ExprKind::All(terms) => Term::All(all(terms)?),
            ExprKind::Any(terms) => Term::Any(all(terms)?),
            // A member that the design lacks is an instruction of another course.
            ExprKind::In { subject, members } => {
                let members = members.iter().filter_map(|&member| self.term(member));
                Term::In(self.term(*subject)?.into(), members.collect())
            }
            ExprKind::Case(arms) => {
                let arms = arms.iter();
                let arms = arms.map(|arm| self.term(arm.condition).zip(self.term(arm.value)));
                Term::Case(arms.collect::<Option<_>>()?)
            }
            _ => return None,
        })
    }

    /// A helper that only another file defines is written out in full.
    fn named(&self, name: &str) -> Option<Term> {
        let design = self.design;
        if let Some(signal) = (self.signal)(name) {
            return Some(Term::Signal(signal));
        }
        if let Some(constant) = design.constants.get(name) {
            let kind = ValueKind::of_family(constant.family);
            return Some(Term::Constant(
                kind,
                constant.value as u64 & design.word.mask(),
            ));
        }
        let is_own = std::ptr::eq(self.module, &design.module);
        let mut definitions = self.module.definitions.iter().filter(|_| !is_own);
        self.term(definitions.find(|it| it.name.text == name)?.body)
    }
}
