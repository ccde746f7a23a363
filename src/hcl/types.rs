//! Checks that conditions and words each stand where they belong.

use super::mistake::Mistake;
use super::{ExprId, ExprKind, Module, Type};
use crate::cexpr::{Infix, Prefix};
use crate::netlist::{mask, sign_extend};
use crate::source::{Diagnostic, Source, Span};

/// What the checks need to know about a name.
#[derive(Clone, Copy, Debug)]
pub struct NameInfo {
    pub ty: Type,
    pub constant: Option<i64>,
    /// A set of codes that makes no sense compared with another, such as "a register id".
    pub family: Option<&'static str>,
    /// For a table, `ty` is that of its entries.
    pub is_table: bool,
}

/// A file whose names have been looked up.
pub struct Names<'a> {
    pub source: &'a Source,
    pub module: &'a Module,
    pub word_bits: u32,
    /// Answers for the expressions that are names.
    pub info: &'a dyn Fn(ExprId) -> Option<NameInfo>,
}

impl Names<'_> {
    /// The value of a number, a constant's name, or arithmetic on those.
    pub fn constant(&self, expr: ExprId) -> Option<i64> {
        match *self.module.kind(expr) {
            ExprKind::Number(value) => Some(sign_extend(value, self.word_bits)),
            ExprKind::Name(_) => (self.info)(expr)?.constant,
            ExprKind::Group(inner) => self.constant(inner),
            ExprKind::Prefix(op, inner) => Some(op.apply(self.constant(inner)?, self.word_bits)),
            ExprKind::Infix { op, left, right, .. } => {
                Some(op.apply(self.constant(left)?, self.constant(right)?, self.word_bits))
            }
            _ => None,
        }
    }

    pub(super) fn family(&self, expr: ExprId) -> Option<&'static str> {
        (self.info)(self.module.bare(expr))?.family
    }

    pub(super) fn text(&self, expr: ExprId) -> String {
        self.source.excerpt(self.module.span(expr), 60)
    }
}

pub fn check_types(names: &Names, diagnostics: &mut Vec<Diagnostic>) {
    let mut checker = Checker { names, module: names.module, diagnostics };
    for definition in &names.module.definitions {
        let (found, before) = (checker.infer(definition.body), checker.diagnostics.len());
        checker.require(definition.body, found, definition.ty);
        if let Some(error) = checker.diagnostics.get_mut(before).filter(|found| found.is_error()) {
            let (is, other) = if definition.ty == Type::Bool { ("bool", "word") } else { ("word", "bool") };
            error.related.push((definition.name.span, format!("a {is}")));
            error
                .notes
                .push(format!("if the value is right, define `{}` as a {other}", definition.name.text));
        }
    }
}

struct Checker<'a> {
    names: &'a Names<'a>,
    module: &'a Module,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl Checker<'_> {
    fn error(&mut self, mistake: Mistake, span: Span, help: impl Into<String>) -> Type {
        self.diagnostics.push(Diagnostic::error(mistake, span).help(help));
        Type::Either
    }

    fn expect(&mut self, expr: ExprId, wanted: Type) {
        let found = self.infer(expr);
        self.require(expr, found, wanted);
    }

    fn require(&mut self, expr: ExprId, found: Type, wanted: Type) {
        let span = self.module.span(expr);
        match (found, wanted) {
            (Type::Word, Type::Bool) => {
                let text = self.names.text(expr);
                self.diagnostics.push(match self.names.constant(expr) {
                    Some(value) => Diagnostic::warning(Mistake::ConstantCondition(text.clone()), span)
                        .label(format!("always {}", value != 0))
                        .help(format!("compare a signal with it: `x == {text}` or `x in {{ ..., {text} }}`")),
                    None => Diagnostic::error(Mistake::WordAsCondition(text), span)
                        .help("compare it with something, using `==`, `!=` or `in { }`"),
                });
            }
            (Type::Bool, Type::Word) => {
                let help = "choose between words with a case: `[ condition : 1; 1 : 0; ]`";
                self.error(Mistake::ConditionAsWord(self.names.text(expr)), span, help);
            }
            _ => {}
        }
    }

    fn infer(&mut self, expr: ExprId) -> Type {
        let (module, span) = (self.module, self.module.span(expr));
        match module.kind(expr) {
            ExprKind::Damaged | ExprKind::Number(0 | 1) => Type::Either,
            ExprKind::Number(value) if *value > mask(self.names.word_bits) => {
                let mistake = Mistake::NumberTooWide(self.names.text(expr), self.names.word_bits);
                self.error(
                    mistake,
                    span,
                    "`int` definitions make a 32-bit design, and `word` ones a 64-bit design",
                )
            }
            ExprKind::Number(_) => Type::Word,
            ExprKind::Name(name) => match (self.names.info)(expr) {
                Some(info) if info.is_table => self.error(
                    Mistake::TableAsValue(name.clone()),
                    span,
                    format!("read one entry: `{name}[index]`"),
                ),
                info => info.map_or(Type::Either, |info| info.ty),
            },
            ExprKind::Group(inner) => self.infer(*inner),
            ExprKind::Prefix(Prefix::Not, inner) => self.conditions(&[*inner]),
            ExprKind::All(terms) | ExprKind::Any(terms) => self.conditions(terms),
            ExprKind::Prefix(op, inner) => match (op, self.infer(*inner)) {
                (Prefix::Invert, Type::Bool) => self.error(
                    Mistake::Spelling { found: "~".into(), symbol: "!" },
                    span,
                    "`~` inverts the bits of a word",
                ),
                _ => Type::Word,
            },
            &ExprKind::Infix { op, at, left, right } if op.is_comparison() => {
                self.comparison(op, at, left, right)
            }
            &ExprKind::Infix { op, at, left, right } => self.arithmetic(op, at, left, right),
            ExprKind::In { subject, members } => {
                self.expect(*subject, Type::Word);
                members.iter().for_each(|&member| _ = self.infer(member));
                Type::Bool
            }
            ExprKind::Case(arms) => {
                arms.iter().for_each(|arm| self.expect(arm.condition, Type::Bool));
                let types: Vec<Type> = arms.iter().map(|arm| self.infer(arm.value)).collect();
                let ty = [Type::Word, Type::Bool]
                    .into_iter()
                    .find(|ty| types.contains(ty))
                    .unwrap_or(Type::Either);
                arms.iter().zip(types).for_each(|(arm, found)| self.require(arm.value, found, ty));
                ty
            }
            &ExprKind::Index { of, index } => match (self.names.info)(of).filter(|info| info.is_table) {
                Some(table) => {
                    self.infer(index);
                    table.ty
                }
                None => {
                    // An unknown name may be a misspelt table, whose index need not be constant.
                    if self.infer(of) != Type::Either
                        || (self.names.info)(of).is_some()
                        || !is_name(module, of)
                    {
                        self.bit_position(index, self.names.word_bits - 1);
                    }
                    Type::Either
                }
            },
            &ExprKind::Bits { of, from, to } => {
                self.infer(of);
                let bits = self.names.word_bits;
                match (self.bit_position(from, bits), self.bit_position(to, bits)) {
                    (Some(from), Some(to)) if to <= from => self.error(
                        Mistake::EmptyRange,
                        span,
                        "the low bit comes first: `x[0..4]` is bits 0 to 3",
                    ),
                    (Some(from), Some(to)) if to - from > 1 => Type::Word,
                    _ => Type::Either,
                }
            }
            ExprKind::StraySet(_) => self.error(Mistake::SetWithoutIn, span, "write `x in { A, B }`"),
        }
    }

    fn conditions(&mut self, terms: &[ExprId]) -> Type {
        terms.iter().for_each(|&term| self.expect(term, Type::Bool));
        Type::Bool
    }

    fn bit_position(&mut self, expr: ExprId, most: u32) -> Option<i64> {
        let position = self.names.constant(expr).filter(|position| (0..=most.into()).contains(position));
        if position.is_none() {
            self.error(
                Mistake::BitPosition(most),
                self.module.span(expr),
                "for a bit that varies, write `(x >> n)[0]`",
            );
        }
        position
    }

    fn single_for_double(&mut self, op: Infix, at: Span) -> Type {
        self.error(Mistake::SingleForDouble(op.text()), at, format!("write `{0}{0}`", op.text()))
    }

    fn arithmetic(&mut self, op: Infix, at: Span, left: ExprId, right: ExprId) -> Type {
        let types = [self.infer(left), self.infer(right)];
        let is_code = |expr| self.names.constant(expr).is_some() && self.names.family(expr).is_some();
        match op {
            Infix::BitAnd | Infix::BitOr if types.contains(&Type::Bool) => self.single_for_double(op, at),
            Infix::BitAnd | Infix::BitOr if is_code(left) && is_code(right) => {
                let help =
                    format!("write `x in {{ {}, {} }}`", self.names.text(left), self.names.text(right));
                self.error(Mistake::OperatorForSet(op.text()), at, help)
            }
            Infix::BitAnd | Infix::BitOr | Infix::BitXor if !types.contains(&Type::Word) => Type::Either,
            _ => Type::Word,
        }
    }

    fn comparison(&mut self, op: Infix, at: Span, left: ExprId, right: ExprId) -> Type {
        if self.misshapen_comparison(op, at, left, right).is_none() {
            let (first, second) = (self.infer(left), self.infer(right));
            if [first, second].contains(&Type::Word) {
                self.require(left, first, Type::Word);
                self.require(right, second, Type::Word);
            }
        }
        Type::Bool
    }

    /// Reports the usual wrong ways of asking whether a signal is one of several values.
    fn misshapen_comparison(&mut self, op: Infix, at: Span, left: ExprId, right: ExprId) -> Option<Type> {
        let (module, names) = (self.module, self.names);
        let in_form = |subject: ExprId, members: &[ExprId]| {
            let members: Vec<String> = members.iter().take(16).map(|&member| names.text(member)).collect();
            let test = format!("{} in {{ {} }}", names.text(subject), members.join(", "));
            if op == Infix::Ne { format!("write `!({test})`") } else { format!("write `{test}`") }
        };
        let single = |expr: ExprId| match *module.kind(expr) {
            ExprKind::Infix { op: op @ (Infix::BitAnd | Infix::BitOr), at, .. } => Some((op, at)),
            _ => None,
        };
        let is_word = |expr: &ExprId| {
            (names.info)(module.bare(*expr)).is_some_and(|info| info.ty == Type::Word)
                || names.constant(*expr).is_some()
        };
        for (subject, other) in [(left, right), (right, left)] {
            let (mistake, span, members) = match module.kind(module.bare(other)) {
                ExprKind::StraySet(members) => (Mistake::SetWithoutIn, at, members),
                ExprKind::Any(terms) if terms.iter().all(is_word) => {
                    (Mistake::OperatorForSet("||"), module.span(other), terms)
                }
                ExprKind::All(terms) if terms.iter().all(is_word) => {
                    (Mistake::OperatorForSet("&&"), module.span(other), terms)
                }
                _ => continue,
            };
            return Some(self.error(mistake, span, in_form(subject, members)));
        }
        match (module.kind(left), module.kind(right)) {
            (_, ExprKind::In { subject, members }) => Some(match single(*subject) {
                Some((op, at)) => self.single_for_double(op, at),
                None => self.error(Mistake::ComparisonAndIn(op.text()), at, in_form(left, members)),
            }),
            (&ExprKind::Infix { op: inner, right: middle, .. }, _) if inner.is_comparison() => {
                Some(match single(middle) {
                    Some((op, at)) => self.single_for_double(op, at),
                    None => {
                        self.error(Mistake::ChainedComparison, at, "join two comparisons: `a == b && b == c`")
                    }
                })
            }
            _ => None,
        }
    }
}

fn is_name(module: &Module, expr: ExprId) -> bool {
    matches!(module.kind(expr), ExprKind::Name(_))
}
