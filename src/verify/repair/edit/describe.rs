//! An edit in words.

use super::splice::Target;
use super::term::{Precedence, arm_text};
use super::{Change, Edit, Term};
use crate::datapath::Design;
use crate::hcl::ExprKind;
use crate::source::Span;

/// How many characters to quote of the text that an edit changes.
const LONGEST_QUOTE: usize = 60;

impl Edit {
    /// As in "leave out `IRET`".
    pub fn describe(&self, design: &Design) -> String {
        let target = Target {
            design,
            site: self.site,
        };
        let what = describe(&target, &self.change);
        match self.copies.len() {
            0 => what,
            others => format!("{what}, in {} places", others + 1),
        }
    }
}

fn describe(target: &Target, change: &Change) -> String {
    let design = target.design;
    let quote = |span: Span| design.source.excerpt(span, LONGEST_QUOTE);
    let text = |term: &Term| term.text(design, Precedence::Any);
    let part = |at: usize| quote(target.parts()[at]);
    let old = quote(target.span());
    match *change {
        Change::Replace(ref term) => format!("write `{}` for `{old}`", text(term)),
        Change::AddMember(ref member) => format!("let `{old}` accept `{}` too", text(member)),
        Change::Drop(at) => format!("leave out `{}`", part(at)),
        Change::SwapArms(first, second) => format!("swap `{}` and `{}`", part(first), part(second)),
        Change::MoveArm { from, to } => {
            let side = if to < from { "above" } else { "below" };
            format!("move `{}` {side} `{}`", part(from), part(to))
        }
        Change::Operator(op) => format!("use `{}` in `{old}`", op.text()),
        Change::SwapOperands => format!("swap the two sides of `{old}`"),
        Change::Rejoin(at) => match target.kind() {
            ExprKind::All(_) => format!("use `||` after `{}`", part(at)),
            _ => format!("use `&&` after `{}`", part(at)),
        },
        Change::Regroup(at) => format!("put parentheses round `{}`", quote(target.regrouped(at))),
        Change::Negate => format!("negate `{old}`"),
        Change::AddTerm(op, ref term) => format!("add `{} {}` to `{old}`", op.text(), text(term)),
        Change::AddArm {
            ref condition,
            ref value,
            ..
        } => format!("add the arm `{}`", arm_text(design, condition, value)),
        Change::Bits { from, to } if to == from + 1 => format!("take bit {from} in `{old}`"),
        Change::Bits { from, to } => format!("take bits `{from}..{to}` in `{old}`"),
    }
}
