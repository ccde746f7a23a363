//! Warnings about logic that is valid but cannot be what was meant.

use rustc_hash::FxHashMap;

use super::mistake::Mistake;
use super::{Arm, ExprId, ExprKind, Names};
use crate::cexpr::Infix;
use crate::source::{Diagnostic, Span};

pub fn lint(names: &Names, diagnostics: &mut Vec<Diagnostic>) {
    let mut linter = Linter { names, diagnostics };
    for expr in &names.module.exprs {
        match &expr.kind {
            ExprKind::Case(arms) => linter.dead_arms(arms),
            ExprKind::All(terms) => linter.foregone(expr.span, terms, Infix::Eq),
            ExprKind::Any(terms) => linter.foregone(expr.span, terms, Infix::Ne),
            ExprKind::In { subject, members } => {
                linter.repeated_members(members);
                linter.mixed_families(*subject, members);
            }
            &ExprKind::Infix {
                op, left, right, ..
            } if op.is_comparison() => {
                linter.mixed_families(left, &[right]);
            }
            _ => {}
        }
    }
}

/// Equal for expressions that are the same constant, or are written alike.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Constant(i64),
    Text(String),
}

/// One way for a condition to be true.
#[derive(PartialEq, Eq, Hash)]
enum Alternative {
    Equal(Key, Key),
    Holds(Key),
}

struct Linter<'a> {
    names: &'a Names<'a>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl Linter<'_> {
    fn key(&self, expr: ExprId) -> Key {
        if let Some(value) = self.names.constant(expr) {
            return Key::Constant(value);
        }
        let span = self.names.module.span(self.names.module.bare(expr));
        Key::Text(self.names.source.excerpt(span, usize::MAX).replace(' ', ""))
    }

    fn is_leaf(&self, expr: ExprId) -> bool {
        self.names.module.kind(expr).parts().is_empty()
    }

    /// Warns of the first of `others` that is another kind of code than `subject`.
    fn mixed_families(&mut self, subject: ExprId, others: &[ExprId]) {
        let names = self.names;
        let Some(family) = names.family(subject) else {
            return;
        };
        for &other in others {
            if let Some(other_family) = names.family(other)
                && other_family != family
            {
                self.diagnostics.push(
                    Diagnostic::warning(
                        Mistake::MixedFamilies(family, other_family),
                        names.module.span(other),
                    )
                    .label(other_family)
                    .related(names.module.span(subject), family)
                    .note("the two are numbered separately, so they are equal only by accident"),
                );
                return;
            }
        }
    }

    fn repeated_members(&mut self, members: &[ExprId]) {
        let names = self.names;
        let mut seen = FxHashMap::default();
        for &member in members {
            let first = *seen.entry(self.key(member)).or_insert(member);
            if first == member {
                continue;
            }
            let text = names.text(member);
            let label = match names.constant(first) {
                Some(value) if names.text(first) != text => format!("both of these are {value}"),
                _ => "first here".to_owned(),
            };
            self.diagnostics.push(
                Diagnostic::warning(Mistake::RepeatedMember(text), names.module.span(member))
                    .related(names.module.span(first), label)
                    .help("delete it, or write the member that was meant"),
            );
        }
    }

    /// Finds `x == A && x == B` when `op` is `==`, and `x != A || x != B` when it is `!=`.
    fn foregone(&mut self, span: Span, terms: &[ExprId], op: Infix) {
        let names = self.names;
        let mut first_compared_with = FxHashMap::default();
        for &term in terms {
            let ExprKind::Infix {
                op: term_op,
                left,
                right,
                ..
            } = *names.module.kind(names.module.bare(term))
            else {
                continue;
            };
            if term_op != op || !self.is_leaf(left) {
                continue;
            }
            let Some(value) = names.constant(right) else {
                continue;
            };
            let (first, first_value) = *first_compared_with
                .entry(self.key(left))
                .or_insert((right, value));
            if first_value == value {
                continue;
            }
            let test = format!(
                "{} in {{ {}, {} }}",
                names.text(left),
                names.text(first),
                names.text(right)
            );
            let help = if op == Infix::Eq {
                format!("for either, write `{test}`")
            } else {
                format!("for neither, write `!({test})`")
            };
            self.diagnostics
                .push(Diagnostic::warning(Mistake::Foregone(op == Infix::Eq), span).help(help));
            return;
        }
    }

    fn dead_arms(&mut self, arms: &[Arm]) {
        let module = self.names.module;
        // Each with the first condition that it makes true.
        let mut taken: FxHashMap<Alternative, Span> = FxHashMap::default();
        let mut default: Option<Span> = None;
        for &arm in arms {
            let warning = || Diagnostic::warning(Mistake::DeadArm, module.arm_span(arm));
            if let Some(default) = default {
                let help = "a case takes its first true arm, so the default must be its last";
                self.diagnostics
                    .push(warning().related(default, "this is always true").help(help));
                return;
            }
            let alternatives = self.alternatives(arm.condition);
            if self.names.constant(arm.condition) == Some(0) {
                self.diagnostics
                    .push(warning().label("its condition is never true"));
            } else if let Some(earlier) = self
                .covering_a_term(arm.condition, &taken)
                .or_else(|| covering(&alternatives, &taken))
            {
                let help =
                    "a case takes its first true arm, so move this one up or narrow the other";
                self.diagnostics
                    .push(warning().related(earlier, "this is true first").help(help));
            }
            let span = module.span(arm.condition);
            for alternative in alternatives {
                if matches!(alternative, Alternative::Holds(Key::Constant(value)) if value != 0) {
                    default = Some(span);
                }
                taken.entry(alternative).or_insert(span);
            }
        }
    }

    /// `a && b` is never reached if `a` is not, or `b`.
    fn covering_a_term(
        &self,
        condition: ExprId,
        taken: &FxHashMap<Alternative, Span>,
    ) -> Option<Span> {
        let module = self.names.module;
        let ExprKind::All(terms) = module.kind(module.bare(condition)) else {
            return None;
        };
        terms
            .iter()
            .find_map(|&term| covering(&self.alternatives(term), taken))
    }

    /// The ways for a condition to be true: `x in {A, B}` is `x == A` or `x == B`.
    fn alternatives(&self, condition: ExprId) -> Vec<Alternative> {
        let module = self.names.module;
        let mut alternatives = Vec::new();
        let mut pending = vec![condition];
        while let Some(expr) = pending.pop() {
            match module.kind(module.bare(expr)) {
                ExprKind::Any(terms) => pending.extend(terms.iter().rev()),
                ExprKind::In { subject, members } if self.is_leaf(*subject) => {
                    alternatives.extend(
                        members
                            .iter()
                            .map(|&member| self.equality(*subject, member)),
                    );
                }
                &ExprKind::Infix {
                    op: Infix::Eq,
                    left,
                    right,
                    ..
                } => {
                    alternatives.push(self.equality(left, right));
                }
                _ => alternatives.push(Alternative::Holds(self.key(expr))),
            }
        }
        alternatives
    }

    /// The same for `x == A` and `A == x`.
    fn equality(&self, left: ExprId, right: ExprId) -> Alternative {
        let left = self.key(left);
        let right = self.key(right);
        match left {
            Key::Constant(_) => Alternative::Equal(right, left),
            Key::Text(_) => Alternative::Equal(left, right),
        }
    }
}

/// An earlier condition that is true first, if earlier ones take all of these alternatives.
fn covering(alternatives: &[Alternative], taken: &FxHashMap<Alternative, Span>) -> Option<Span> {
    if !alternatives
        .iter()
        .all(|alternative| taken.contains_key(alternative))
    {
        return None;
    }
    taken.get(alternatives.first()?).copied()
}
