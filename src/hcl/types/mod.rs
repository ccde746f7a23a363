//! Checks that conditions and words each stand where they belong.

mod comparison;

use super::ast::Definition;
use super::mistake::Mistake;
use super::{Arm, ExprId, ExprKind, Module, Names, Type};
use crate::cexpr::{Infix, Prefix};
use crate::netlist::mask;
use crate::source::{Diagnostic, Span};

pub fn check_types(names: &Names, diagnostics: &mut Vec<Diagnostic>) {
    let mut checker = Checker {
        names,
        module: names.module,
        diagnostics,
    };
    for definition in &names.module.definitions {
        checker.definition(definition);
    }
}

/// An infix operator with its operands.
#[derive(Clone, Copy)]
struct Operation {
    op: Infix,
    /// Where the operator stands.
    at: Span,
    left: ExprId,
    right: ExprId,
}

struct Checker<'a> {
    names: &'a Names<'a>,
    module: &'a Module,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl Checker<'_> {
    /// Returns the type that fits anywhere, so that one mistake is one error.
    fn error(&mut self, mistake: Mistake, span: Span, help: impl Into<String>) -> Type {
        self.diagnostics
            .push(Diagnostic::error(mistake, span).help(help));
        Type::Either
    }

    fn definition(&mut self, definition: &Definition) {
        let found = self.infer(definition.body);
        let Some(mut mismatch) = self.mismatch(definition.body, found, definition.ty) else {
            return;
        };
        if mismatch.is_error() {
            let name = &definition.name;
            let declared = if definition.ty == Type::Bool {
                "bool"
            } else {
                "word"
            };
            let other = if definition.ty == Type::Bool {
                "word"
            } else {
                "bool"
            };
            mismatch = mismatch
                .related(name.span, format!("a {declared}"))
                .note(format!(
                    "if the value is right, define `{}` as a {other}",
                    name.text
                ));
        }
        self.diagnostics.push(mismatch);
    }

    fn expect(&mut self, expr: ExprId, wanted: Type) {
        let found = self.infer(expr);
        self.require(expr, found, wanted);
    }

    fn require(&mut self, expr: ExprId, found: Type, wanted: Type) {
        if let Some(mismatch) = self.mismatch(expr, found, wanted) {
            self.diagnostics.push(mismatch);
        }
    }

    fn mismatch(&self, expr: ExprId, found: Type, wanted: Type) -> Option<Diagnostic> {
        match (found, wanted) {
            (Type::Word, Type::Bool) => Some(self.word_as_condition(expr)),
            (Type::Bool, Type::Word) => {
                let mistake = Mistake::ConditionAsWord(self.names.text(expr));
                let help = "choose between words with a case: `[ condition : 1; 1 : 0; ]`";
                Some(Diagnostic::error(mistake, self.module.span(expr)).help(help))
            }
            _ => None,
        }
    }

    fn word_as_condition(&self, expr: ExprId) -> Diagnostic {
        let span = self.module.span(expr);
        let text = self.names.text(expr);
        match self.names.constant(expr) {
            Some(value) => Diagnostic::warning(Mistake::ConstantCondition(text.clone()), span)
                .label(format!("always {}", value != 0))
                .help(format!(
                    "compare a signal with it: `x == {text}` or `x in {{ ..., {text} }}`"
                )),
            None => Diagnostic::error(Mistake::WordAsCondition(text), span)
                .help("compare it with something, using `==`, `!=` or `in { }`"),
        }
    }

    /// Checks an expression's parts, and gives its type.
    fn infer(&mut self, expr: ExprId) -> Type {
        let span = self.module.span(expr);
        match self.module.kind(expr) {
            ExprKind::Damaged | ExprKind::Concat { .. } => Type::Either,
            &ExprKind::Number(value) => self.number(expr, value),
            ExprKind::Name(name) => self.name(expr, name),
            &ExprKind::Group(inner) => self.infer(inner),
            &ExprKind::Prefix(Prefix::Not, inner) => self.conditions(&[inner]),
            &ExprKind::Prefix(op, inner) => self.arithmetic_prefix(op, inner, span),
            ExprKind::All(terms) | ExprKind::Any(terms) => self.conditions(terms),
            &ExprKind::Infix {
                op,
                at,
                left,
                right,
            } => {
                let operation = Operation {
                    op,
                    at,
                    left,
                    right,
                };
                if op.is_comparison() {
                    self.comparison(operation)
                } else {
                    self.arithmetic(operation)
                }
            }
            ExprKind::In { subject, members } => self.membership(*subject, members),
            ExprKind::Case(arms) => self.case(arms),
            &ExprKind::Index { of, index } => self.index(of, index),
            &ExprKind::Bits { of, from, to } => {
                self.infer(of);
                self.bit_range(from, to, span)
            }
            ExprKind::StraySet(_) => {
                self.error(Mistake::SetWithoutIn, span, "write `x in { A, B }`")
            }
        }
    }

    fn number(&mut self, expr: ExprId, value: u64) -> Type {
        if value > mask(self.names.word_bits) {
            let mistake = Mistake::NumberTooWide(self.names.text(expr), self.names.word_bits);
            let help = "`int` definitions make a 32-bit design, and `word` ones a 64-bit design";
            return self.error(mistake, self.module.span(expr), help);
        }
        if value <= 1 { Type::Either } else { Type::Word }
    }

    fn name(&mut self, expr: ExprId, name: &str) -> Type {
        match (self.names.info)(expr) {
            Some(info) if info.is_table => {
                let help = format!("read one entry: `{name}[index]`");
                self.error(
                    Mistake::TableAsValue(name.to_owned()),
                    self.module.span(expr),
                    help,
                )
            }
            Some(info) => info.ty,
            None => Type::Either,
        }
    }

    fn conditions(&mut self, terms: &[ExprId]) -> Type {
        for &term in terms {
            self.expect(term, Type::Bool);
        }
        Type::Bool
    }

    fn membership(&mut self, subject: ExprId, members: &[ExprId]) -> Type {
        self.expect(subject, Type::Word);
        for &member in members {
            self.infer(member);
        }
        Type::Bool
    }

    /// A case is a word if any arm is, and all its arms must then be.
    fn case(&mut self, arms: &[Arm]) -> Type {
        for arm in arms {
            self.expect(arm.condition, Type::Bool);
        }
        let types: Vec<Type> = arms.iter().map(|arm| self.infer(arm.value)).collect();
        let ty = if types.contains(&Type::Word) {
            Type::Word
        } else if types.contains(&Type::Bool) {
            Type::Bool
        } else {
            Type::Either
        };
        for (arm, found) in arms.iter().zip(types) {
            self.require(arm.value, found, ty);
        }
        ty
    }

    /// A table's entry, or one bit of a value.
    fn index(&mut self, of: ExprId, index: ExprId) -> Type {
        match (self.names.info)(of) {
            Some(table) if table.is_table => {
                self.infer(index);
                table.ty
            }
            // An unknown name may be a misspelt table, whose index need not be constant.
            None if matches!(self.module.kind(of), ExprKind::Name(_)) => Type::Either,
            _ => {
                self.infer(of);
                self.bit_position(index, self.names.word_bits - 1);
                Type::Either
            }
        }
    }

    fn bit_range(&mut self, from: ExprId, to: ExprId, span: Span) -> Type {
        let from = self.bit_position(from, self.names.word_bits);
        let to = self.bit_position(to, self.names.word_bits);
        match (from, to) {
            (Some(from), Some(to)) if to <= from => self.error(
                Mistake::EmptyRange,
                span,
                "the low bit comes first: `x[0..4]` is bits 0 to 3",
            ),
            (Some(from), Some(to)) if to - from > 1 => Type::Word,
            _ => Type::Either,
        }
    }

    fn bit_position(&mut self, expr: ExprId, most: u32) -> Option<i64> {
        let position = self
            .names
            .constant(expr)
            .filter(|position| (0..=most.into()).contains(position));
        if position.is_none() {
            let help = "for a bit that varies, write `(x >> n)[0]`";
            self.error(Mistake::BitPosition(most), self.module.span(expr), help);
        }
        position
    }

    fn arithmetic_prefix(&mut self, op: Prefix, operand: ExprId, span: Span) -> Type {
        let ty = self.infer(operand);
        if matches!(op, Prefix::Invert) && ty == Type::Bool {
            let mistake = Mistake::Spelling {
                found: "~".into(),
                symbol: "!",
            };
            return self.error(mistake, span, "`~` inverts the bits of a word");
        }
        Type::Word
    }

    fn arithmetic(
        &mut self,
        Operation {
            op,
            at,
            left,
            right,
        }: Operation,
    ) -> Type {
        let types = [self.infer(left), self.infer(right)];
        let is_code =
            |expr| self.names.constant(expr).is_some() && self.names.family(expr).is_some();
        match op {
            Infix::BitAnd | Infix::BitOr if types.contains(&Type::Bool) => {
                self.diagnostics.push(single_for_double(op, at));
                Type::Either
            }
            Infix::BitAnd | Infix::BitOr if is_code(left) && is_code(right) => {
                let help = format!(
                    "write `x in {{ {}, {} }}`",
                    self.names.text(left),
                    self.names.text(right)
                );
                self.error(Mistake::OperatorForSet(op.text()), at, help)
            }
            Infix::BitAnd | Infix::BitOr | Infix::BitXor if !types.contains(&Type::Word) => {
                Type::Either
            }
            _ => Type::Word,
        }
    }

    fn comparison(&mut self, operation: Operation) -> Type {
        if let Some(error) = comparison::misshapen(self.names, operation) {
            self.diagnostics.push(error);
            return Type::Bool;
        }
        let left_type = self.infer(operation.left);
        let right_type = self.infer(operation.right);
        if left_type == Type::Word || right_type == Type::Word {
            self.require(operation.left, left_type, Type::Word);
            self.require(operation.right, right_type, Type::Word);
        }
        Type::Bool
    }
}

fn single_for_double(op: Infix, at: Span) -> Diagnostic {
    Diagnostic::error(Mistake::SingleForDouble(op.text()), at)
        .help(format!("write `{0}{0}`", op.text()))
}
