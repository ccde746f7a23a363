//! Warnings about logic that is valid but cannot be what was meant.

use rustc_hash::FxHashMap;

use super::mistake::Mistake;
use super::{Arm, ExprId, ExprKind, Names};
use crate::cexpr::Infix;
use crate::source::{Diagnostic, Span};

pub fn lint(names: &Names, diagnostics: &mut Vec<Diagnostic>) {
    for expr in &names.module.exprs {
        match &expr.kind {
            ExprKind::Case(arms) => dead_arms(names, arms, diagnostics),
            ExprKind::All(terms) => diagnostics.extend(foregone(names, expr.span, terms, Infix::Eq)),
            ExprKind::Any(terms) => diagnostics.extend(foregone(names, expr.span, terms, Infix::Ne)),
            ExprKind::In { subject, members } => {
                repeated_members(names, members, diagnostics);
                diagnostics
                    .extend(members.iter().find_map(|&member| mixed_families(names, *subject, member)));
            }
            &ExprKind::Infix { op, left, right, .. } if op.is_comparison() => {
                diagnostics.extend(mixed_families(names, left, right));
            }
            _ => {}
        }
    }
}

fn mixed_families(names: &Names, left: ExprId, right: ExprId) -> Option<Diagnostic> {
    let (first, second) = (names.family(left)?, names.family(right)?);
    (first != second).then(|| {
        Diagnostic::warning(Mistake::MixedFamilies(first, second), names.module.span(right))
            .label(second)
            .related(names.module.span(left), first)
            .note("the two are numbered separately, so they are equal only by accident")
    })
}

/// Equal for expressions that are the same constant, or are written alike.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    Constant(i64),
    Text(String),
}

fn key(names: &Names, expr: ExprId) -> Key {
    let text =
        || names.source.excerpt(names.module.span(names.module.bare(expr)), usize::MAX).replace(' ', "");
    names.constant(expr).map_or_else(|| Key::Text(text()), Key::Constant)
}

fn repeated_members(names: &Names, members: &[ExprId], diagnostics: &mut Vec<Diagnostic>) {
    let mut seen = FxHashMap::default();
    for &member in members {
        let first = *seen.entry(key(names, member)).or_insert(member);
        if first != member {
            let earlier = match names.constant(first).filter(|_| names.text(first) != names.text(member)) {
                Some(value) => format!("both of these are {value}"),
                None => "first here".to_owned(),
            };
            diagnostics.push(
                Diagnostic::warning(Mistake::RepeatedMember(names.text(member)), names.module.span(member))
                    .related(names.module.span(first), earlier)
                    .help("delete it, or write the member that was meant"),
            );
        }
    }
}

/// A condition as alternatives, any of which makes it true: `x in {A, B}` is `x == A` or `x == B`.
fn alternatives(names: &Names, condition: ExprId) -> Vec<(Key, Option<Key>)> {
    let equal = |a: ExprId, b: ExprId| match (key(names, a), key(names, b)) {
        (constant @ Key::Constant(_), subject) | (subject, constant) => (subject, Some(constant)),
    };
    match names.module.kind(names.module.bare(condition)) {
        ExprKind::Any(terms) => terms.iter().flat_map(|&term| alternatives(names, term)).collect(),
        ExprKind::In { subject, members } if names.module.kind(*subject).parts().is_empty() => {
            members.iter().map(|&member| equal(*subject, member)).collect()
        }
        &ExprKind::Infix { op: Infix::Eq, left, right, .. } => vec![equal(left, right)],
        _ => vec![(key(names, condition), None)],
    }
}

/// Finds `x == A && x == B` when `op` is `==`, and `x != A || x != B` when it is `!=`.
fn foregone(names: &Names, span: Span, terms: &[ExprId], op: Infix) -> Option<Diagnostic> {
    let mut compared = FxHashMap::default();
    let (subject, first, second) =
        terms.iter().find_map(|&term| match *names.module.kind(names.module.bare(term)) {
            ExprKind::Infix { op: found, left, right, .. }
                if found == op && names.module.kind(left).parts().is_empty() =>
            {
                let value = names.constant(right)?;
                let (first, earlier) = *compared.entry(key(names, left)).or_insert((right, value));
                (earlier != value).then_some((left, first, right))
            }
            _ => None,
        })?;
    let test = format!("{} in {{ {}, {} }}", names.text(subject), names.text(first), names.text(second));
    let help = if op == Infix::Eq {
        format!("for either, write `{test}`")
    } else {
        format!("for neither, write `!({test})`")
    };
    Some(Diagnostic::warning(Mistake::Foregone(op == Infix::Eq), span).help(help))
}

fn dead_arms(names: &Names, arms: &[Arm], diagnostics: &mut Vec<Diagnostic>) {
    let module = names.module;
    let mut taken: FxHashMap<(Key, Option<Key>), Span> = FxHashMap::default();
    let mut always: Option<Span> = None;
    for &arm in arms {
        let (span, whole) = (module.span(arm.condition), alternatives(names, arm.condition));
        let terms: Vec<_> = match module.kind(module.bare(arm.condition)) {
            ExprKind::All(terms) => terms.iter().map(|&term| alternatives(names, term)).collect(),
            _ => Vec::new(),
        };
        let covering = terms.iter().chain([&whole]).find_map(|term| {
            term.iter().all(|alternative| taken.contains_key(alternative)).then(|| taken[&term[0]])
        });
        let warning = || Diagnostic::warning(Mistake::DeadArm, module.arm_span(arm));
        let help = "a case takes its first true arm, so move this one up or narrow the other";
        if let Some(earlier) = always {
            let help = "a case takes its first true arm, so the default must be its last";
            return diagnostics.push(warning().related(earlier, "this is always true").help(help));
        } else if names.constant(arm.condition) == Some(0) {
            diagnostics.push(warning().label("its condition is never true"));
        } else if let Some(earlier) = covering {
            diagnostics.push(warning().related(earlier, "this is true first").help(help));
        }
        for alternative in whole {
            if matches!(alternative, (Key::Constant(value), None) if value != 0) {
                always.get_or_insert(span);
            }
            taken.entry(alternative).or_insert(span);
        }
    }
}
