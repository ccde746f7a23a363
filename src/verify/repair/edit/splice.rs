//! An edit as changes to the text, which leave its comments and layout alone.

use super::term::{Precedence, arm_text};
use super::{Change, Site, Term};
use crate::cexpr::{Infix, Prefix};
use crate::datapath::{Design, ValueKind};
use crate::hcl::{self, ExprId, ExprKind};
use crate::source::{Fix, Span};

/// The expression that is changed.
pub(super) struct Target<'a> {
    pub design: &'a Design,
    pub site: Site,
}

fn write(span: Span, text: impl Into<String>) -> Fix {
    Fix {
        span,
        text: text.into(),
    }
}

fn before(span: Span) -> Span {
    Span {
        end: span.start,
        ..span
    }
}

fn parenthesise(span: Span) -> Vec<Fix> {
    vec![write(before(span), "("), write(span.after(), ")")]
}

/// A number is written as the `old` one was, since that may give it its width.
pub fn number_like(old: &str, value: u64) -> String {
    match old.get(..2) {
        Some("0b") => format!("{value:#0length$b}", length = old.len()),
        Some("0x") => format!("{value:#x}"),
        _ => value.to_string(),
    }
}

impl Change {
    pub fn splices(&self, design: &Design, site: Site) -> Vec<Fix> {
        Target { design, site }.splices(self)
    }
}

impl Target<'_> {
    pub fn kind(&self) -> &ExprKind {
        self.design.module.kind(self.site.expr)
    }

    pub fn span(&self) -> Span {
        self.span_of(self.site.expr)
    }

    fn span_of(&self, expr: ExprId) -> Span {
        self.design.module.span(expr)
    }

    fn text(&self, span: Span) -> &str {
        self.design.source.slice(span)
    }

    /// Its arms, members or terms.
    pub fn parts(&self) -> Vec<Span> {
        let module = &self.design.module;
        match self.kind() {
            ExprKind::Case(arms) => arms.iter().map(|&arm| module.arm_span(arm)).collect(),
            ExprKind::In { members: parts, .. } | ExprKind::All(parts) | ExprKind::Any(parts) => {
                parts.iter().map(|&part| module.span(part)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// What [`Change::Regroup`] puts in parentheses.
    pub fn regrouped(&self, at: usize) -> Span {
        let alternatives = self.kind().parts();
        let factors = self.design.module.kind(alternatives[at]).parts();
        let first = |parts: &[ExprId]| self.span_of(parts[0]);
        let last = |parts: &[ExprId]| self.span_of(parts[parts.len() - 1]);
        if at == 0 {
            last(&factors).to(last(&alternatives))
        } else {
            first(&alternatives).to(first(&factors))
        }
    }

    /// What the expression's place asks of anything that stands there.
    fn place(&self) -> Precedence {
        let module = &self.design.module;
        let body = self.design.body(self.site.signal).into_iter();
        let mut kinds = body
            .flat_map(|body| module.walk(body))
            .map(|it| module.kind(it));
        let parent = kinds.find(|kind| kind.parts().contains(&self.site.expr));
        parent.map_or(Precedence::Any, Precedence::within)
    }

    /// The separator or bracket that follows a part.
    fn token_after(&self, part: Span) -> Span {
        let tokens = hcl::lexemes(&self.design.source).into_iter();
        let mut spans = tokens.map(|lexeme| lexeme.span);
        spans
            .find(|span| span.start >= part.end)
            .unwrap_or(part.after())
    }

    fn line_at(&self, offset: u32) -> Span {
        let source = &self.design.source;
        let at = offset as usize;
        source.line_span(source.line_of(Span::new(at, at)))
    }

    /// The white space before `span`, if nothing else is before it on its line.
    fn indentation(&self, span: Span) -> Option<&str> {
        let start = self.text(before(self.line_at(span.start)).to(before(span)));
        start.trim().is_empty().then_some(start)
    }

    /// Takes the spaces after it too, or its whole line if nothing else is there.
    fn remove(&self, mut span: Span) -> Fix {
        let line_end = self.line_at(span.end).after();
        let rest = self.text(span.after().to(line_end));
        span.end += (rest.len() - rest.trim_start().len()) as u32;
        if span.end == line_end.end && self.indentation(span).is_some() {
            span.start = self.line_at(span.start).start.saturating_sub(1);
        }
        write(span, "")
    }

    fn drop(&self, at: usize) -> Vec<Fix> {
        let parts = self.parts();
        let part = parts[at];
        let next = self.token_after(part);
        if matches!(self.kind(), ExprKind::Case(_)) {
            let has_semicolon = self.text(next) == ";";
            return vec![self.remove(if has_semicolon { part.to(next) } else { part })];
        }
        let is_last = at + 1 == parts.len();
        let separator = if is_last {
            self.token_after(parts[at - 1])
        } else {
            next
        };
        let between = if is_last {
            parts[at - 1].after().to(before(part))
        } else {
            part.after().to(next)
        };
        if self.text(between).contains(['#', '/']) {
            vec![write(separator, ""), self.remove(part)]
        } else if is_last {
            vec![write(between.to(part), "")]
        } else {
            vec![self.remove(part.to(next))]
        }
    }

    /// Gives it a line of its own if its neighbour has one, above any comment on the next arm.
    fn insert_arm(&self, at: usize, arm: &str) -> Fix {
        let arms = self.parts();
        let opening = Span {
            end: self.span().start + 1,
            ..self.span()
        };
        let previous = at
            .checked_sub(1)
            .map_or(opening, |it| self.token_after(arms[it]));
        let line_end = self.line_at(previous.start).after();
        let ends_line = self.token_after(previous).start >= line_end.start;
        match self.indentation(arms[at.min(arms.len() - 1)]) {
            Some(indentation) if ends_line => write(line_end, format!("\n{indentation}{arm}")),
            _ => write(previous.after(), format!(" {arm}")),
        }
    }

    fn replacement(&self, term: &Term) -> String {
        match (self.kind(), term) {
            (ExprKind::Number(_), &Term::Constant(ValueKind::Word, value))
                if self.design.word.signed(value) >= 0
                    || self.text(self.span()).starts_with("0x") =>
            {
                number_like(self.text(self.span()), value)
            }
            _ => term.text(self.design, self.place()),
        }
    }

    fn add_term(&self, op: Infix, term: &Term) -> Vec<Fix> {
        let joined = if op == Infix::And {
            Precedence::All
        } else {
            Precedence::Any
        };
        let mut opening = String::new();
        let mut closing = format!(" {} {}", op.text(), term.text(self.design, joined));
        if Precedence::of(self.kind()) < joined {
            opening.push('(');
            closing.insert(0, ')');
        }
        if joined < self.place() {
            opening.push('(');
            closing.push(')');
        }
        let mut splices = vec![write(self.span().after(), closing)];
        splices.extend((!opening.is_empty()).then(|| write(before(self.span()), opening)));
        splices
    }

    fn splices(&self, change: &Change) -> Vec<Fix> {
        let design = self.design;
        let span = self.span();
        let parts = self.parts();
        let exchange = |a: Span, b: Span| vec![write(a, self.text(b)), write(b, self.text(a))];
        match (change, self.kind()) {
            (Change::Replace(term), _) => vec![write(span, self.replacement(term))],
            (Change::AddMember(member), kind) => {
                let member = member.text(design, Precedence::Atom);
                match *kind {
                    ExprKind::Infix { at, .. } => {
                        vec![
                            write(at, "in {"),
                            write(span.after(), format!(", {member} }}")),
                        ]
                    }
                    _ => vec![write(parts[parts.len() - 1].after(), format!(", {member}"))],
                }
            }
            (&Change::Drop(at), _) => self.drop(at),
            (&Change::SwapArms(first, second), _) => exchange(parts[first], parts[second]),
            (&Change::MoveArm { from, to }, _) => {
                let arm = format!("{};", self.text(parts[from]));
                let mut splices = self.drop(from);
                splices.push(self.insert_arm(to + usize::from(to > from), &arm));
                splices
            }
            (Change::Operator(op), &ExprKind::Infix { at, .. }) => vec![write(at, op.text())],
            (Change::SwapOperands, &ExprKind::Infix { left, right, .. }) => {
                exchange(self.span_of(left), self.span_of(right))
            }
            (&Change::Rejoin(at), kind) => {
                let other = if matches!(kind, ExprKind::All(_)) {
                    "||"
                } else {
                    "&&"
                };
                vec![write(self.token_after(parts[at]), other)]
            }
            (&Change::Regroup(at), _) => parenthesise(self.regrouped(at)),
            (Change::Negate, &ExprKind::Prefix(Prefix::Not, inner)) => {
                vec![write(before(span).to(before(self.span_of(inner))), "")]
            }
            (Change::Negate, kind) if Precedence::of(kind) == Precedence::Atom => {
                vec![write(before(span), "!")]
            }
            (Change::Negate, _) => vec![write(before(span), "!("), write(span.after(), ")")],
            (Change::AddTerm(op, term), _) => self.add_term(*op, term),
            (
                Change::AddArm {
                    at,
                    condition,
                    value,
                },
                kind,
            ) => {
                let arm = arm_text(design, condition, value);
                match kind {
                    ExprKind::Case(_) => vec![self.insert_arm(*at, &arm)],
                    _ => vec![
                        write(before(span), format!("[ {arm} 1 : ")),
                        write(span.after(), "; ]"),
                    ],
                }
            }
            (
                &Change::Bits { from, to },
                &ExprKind::Bits {
                    from: low,
                    to: high,
                    ..
                },
            ) => {
                vec![write(
                    self.span_of(low).to(self.span_of(high)),
                    format!("{from}..{to}"),
                )]
            }
            (&Change::Bits { from, .. }, &ExprKind::Index { index, .. }) => {
                vec![write(self.span_of(index), from.to_string())]
            }
            (Change::Operator(_) | Change::SwapOperands | Change::Bits { .. }, _) => Vec::new(),
        }
    }
}
