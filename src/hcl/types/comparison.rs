//! The usual wrong ways of asking whether a signal is one of several values.

use super::{Operation, single_for_double};
use crate::cexpr::Infix;
use crate::hcl::mistake::Mistake;
use crate::hcl::{ExprId, ExprKind, Names, Type};
use crate::source::Diagnostic;

/// The error in a comparison's shape, if it has one.
pub fn misshapen(names: &Names, comparison: Operation) -> Option<Diagnostic> {
    let Operation { left, right, .. } = comparison;
    against_a_list(names, comparison, left, right)
        .or_else(|| against_a_list(names, comparison, right, left))
        .or_else(|| chained(names, comparison))
}

/// `x == { A, B }` and `x == (A || B)`
fn against_a_list(
    names: &Names,
    comparison: Operation,
    subject: ExprId,
    list: ExprId,
) -> Option<Diagnostic> {
    let module = names.module;
    let are_words = |terms: &[ExprId]| terms.iter().all(|&term| is_plain_word(names, term));
    let kind = module.kind(module.bare(list));
    let error = match kind {
        ExprKind::StraySet(_) => Diagnostic::error(Mistake::SetWithoutIn, comparison.at),
        ExprKind::Any(terms) if are_words(terms) => {
            Diagnostic::error(Mistake::OperatorForSet("||"), module.span(list))
        }
        ExprKind::All(terms) if are_words(terms) => {
            Diagnostic::error(Mistake::OperatorForSet("&&"), module.span(list))
        }
        _ => return None,
    };
    Some(error.help(advice_to_use_in(
        names,
        comparison.op,
        subject,
        &kind.parts(),
    )))
}

/// `x == y in { A, B }` and `a == b == c`
fn chained(
    names: &Names,
    Operation {
        op,
        at,
        left,
        right,
    }: Operation,
) -> Option<Diagnostic> {
    let (middle, error) = match (names.module.kind(left), names.module.kind(right)) {
        (_, ExprKind::In { subject, members }) => {
            let error = Diagnostic::error(Mistake::ComparisonAndIn(op.text()), at);
            (
                *subject,
                error.help(advice_to_use_in(names, op, left, members)),
            )
        }
        (
            &ExprKind::Infix {
                op: first,
                right: middle,
                ..
            },
            _,
        ) if first.is_comparison() => {
            let error = Diagnostic::error(Mistake::ChainedComparison, at);
            (
                middle,
                error.help("join two comparisons: `a == b && b == c`"),
            )
        }
        _ => return None,
    };
    match *names.module.kind(middle) {
        // `a == b & c == d` is a chain only because `&` binds tighter than the `&&` that was meant.
        ExprKind::Infix {
            op: op @ (Infix::BitAnd | Infix::BitOr),
            at,
            ..
        } => Some(single_for_double(op, at)),
        _ => Some(error),
    }
}

/// Whether this is the name of a word, or a constant.
fn is_plain_word(names: &Names, expr: ExprId) -> bool {
    let info = (names.info)(names.module.bare(expr));
    info.is_some_and(|info| info.ty == Type::Word) || names.constant(expr).is_some()
}

fn advice_to_use_in(names: &Names, op: Infix, subject: ExprId, members: &[ExprId]) -> String {
    let members: Vec<String> = members
        .iter()
        .take(16)
        .map(|&member| names.text(member))
        .collect();
    let test = format!("{} in {{ {} }}", names.text(subject), members.join(", "));
    if op == Infix::Ne {
        format!("write `!({test})`")
    } else {
        format!("write `{test}`")
    }
}
