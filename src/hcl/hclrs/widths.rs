//! Holds expressions to HCLRS's rules on widths, and works out those that are constant.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::mistake::Mistake;
use super::value::{self, MOST_BITS, Value};
use crate::cexpr::{Infix, Prefix};
use crate::hcl::ast::{Arm, ExprId, ExprKind, Module};
use crate::hcl::mistake::Mistake as Common;
use crate::source::{Diagnostic, Source, Span, counted, nearest};

/// What a name stands for. A constant of the file's has no value until it is checked.
#[derive(Clone, Copy, Debug)]
pub enum Meaning {
    Wire(u32),
    Constant(Option<Value>),
}

pub struct Checked {
    /// By expression. A wrong one fits anywhere, so that one mistake is one error.
    values: Vec<Value>,
}

impl Checked {
    pub fn value(&self, expr: ExprId) -> Value {
        self.values[expr.index()]
    }
}

/// It fills in the constants among `names`.
pub fn check(
    source: &Source,
    module: &Module,
    names: &mut IndexMap<String, Meaning>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Checked {
    let values = vec![Value::default(); module.exprs.len()];
    let mut checker = Checker {
        source,
        module,
        names,
        diagnostics,
        values,
    };
    checker.constants();
    for field in module.registers.iter().flat_map(|bank| &bank.fields) {
        let width = checker.infer(field.width).constant.unwrap_or(1) as u32;
        checker.constant(field.initial);
        checker.fit(&field.name.text, width, field.initial);
    }
    for definition in &module.definitions {
        checker.infer(definition.body);
        if let Some(&Meaning::Wire(width)) = checker.names.get(&definition.name.text) {
            checker.fit(&definition.name.text, width, definition.body);
        }
    }
    Checked {
        values: checker.values,
    }
}

fn bits(width: u32) -> String {
    counted(width.into(), "bit")
}

struct Checker<'a> {
    source: &'a Source,
    module: &'a Module,
    names: &'a mut IndexMap<String, Meaning>,
    diagnostics: &'a mut Vec<Diagnostic>,
    values: Vec<Value>,
}

impl<'a> Checker<'a> {
    fn error(&mut self, error: Diagnostic) -> Value {
        self.diagnostics.push(error);
        Value::default()
    }

    fn error_at(&mut self, mistake: Mistake, expr: ExprId, help: impl Into<String>) -> Value {
        self.error(Diagnostic::error(mistake, self.module.span(expr)).help(help))
    }

    fn names_in(&self, root: ExprId) -> impl Iterator<Item = (&'a str, Span)> + use<'a> {
        let module = self.module;
        module
            .walk(root)
            .filter_map(move |expr| match module.kind(expr) {
                ExprKind::Name(name) => Some((name.as_str(), module.span(expr))),
                _ => None,
            })
    }

    /// Each after those that it names, with no recursion, since a chain may be long.
    fn constants(&mut self) {
        let constants = &self.module.constants;
        let by_name: FxHashMap<&str, _> = constants
            .iter()
            .map(|it| (it.name.text.as_str(), it))
            .collect();
        let mut begun = FxHashSet::default();
        let mut pending = Vec::from_iter(constants.iter().rev());
        while let Some(constant) = pending.pop() {
            let name = constant.name.text.as_str();
            let is_open =
                |name: &str| matches!(self.names.get(name), Some(Meaning::Constant(None)));
            if !is_open(name) {
                continue;
            }
            let mut needed = self
                .names_in(constant.body)
                .filter(|&(other, _)| is_open(other));
            if begun.insert(name) {
                pending.push(constant);
                pending.extend(
                    needed
                        .filter(|(other, _)| !begun.contains(other))
                        .filter_map(|(other, _)| by_name.get(other)),
                );
                continue;
            }
            let value = match needed.next() {
                Some((_, span)) => self.error(Diagnostic::error(
                    Mistake::ConstantLoop(name.to_owned()),
                    span,
                )),
                None => self.constant(constant.body),
            };
            self.names[name] = Meaning::Constant(Some(value));
        }
    }

    fn constant(&mut self, expr: ExprId) -> Value {
        for (name, span) in self.names_in(expr) {
            if let Some(Meaning::Wire(_)) = self.names.get(name) {
                return self.error(Diagnostic::error(
                    Mistake::NotConstant(name.to_owned()),
                    span,
                ));
            }
        }
        self.infer(expr)
    }

    fn fit(&mut self, name: &str, wanted: u32, expr: ExprId) {
        let Some(found) = self.values[expr.index()]
            .width
            .filter(|&found| found != wanted)
        else {
            return;
        };
        let help = if found > wanted {
            format!("take the bits that you need, as in `(...)[0..{wanted}]`")
        } else if wanted - found <= 8 {
            format!(
                "put zeros before it, as in `(0b{} .. x)`",
                "0".repeat((wanted - found) as usize)
            )
        } else {
            format!(
                "put zeros before it, as in `(0[0..{}] .. x)`",
                wanted - found
            )
        };
        let mistake = Mistake::AssignedWidth {
            name: name.to_owned(),
            wanted: bits(wanted),
            found: bits(found),
        };
        self.error_at(mistake, expr, help);
    }

    fn infer(&mut self, expr: ExprId) -> Value {
        let span = self.module.span(expr);
        let value = match *self.module.kind(expr) {
            ExprKind::Number(_) => Value::of_literal(self.source.slice(span)).unwrap_or_default(),
            ExprKind::Name(ref name) => self.name(name, span),
            ExprKind::Group(inner) => self.infer(inner),
            ExprKind::Prefix(op, inner) => {
                let inner = self.infer(inner);
                let width = if op == Prefix::Not {
                    Some(1)
                } else {
                    inner.width
                };
                Value::cut(width, inner.constant.map(|a| value::prefix(op, a)))
            }
            ExprKind::Infix {
                op, left, right, ..
            } => self.infix(expr, op, left, right),
            ExprKind::All(ref terms) => self.conditions(Infix::And, terms),
            ExprKind::Any(ref terms) => self.conditions(Infix::Or, terms),
            ExprKind::In {
                subject,
                ref members,
            } => self.membership(subject, members),
            ExprKind::Case(ref arms) => self.case(expr, arms),
            ExprKind::Bits { of, from, to } => self.range(expr, of, from, to),
            ExprKind::Concat { high, low } => self.concatenation(expr, high, low),
            ExprKind::Index { .. } | ExprKind::StraySet(_) | ExprKind::Damaged => Value::default(),
        };
        self.values[expr.index()] = value;
        value
    }

    fn name(&mut self, name: &str, span: Span) -> Value {
        /// Looking for a similar name takes too long to do for any number of them.
        const MOST_SUGGESTIONS: usize = 100;
        match self.names.get(name) {
            Some(&Meaning::Wire(width)) => Value::wire(width),
            Some(Meaning::Constant(value)) => value.unwrap_or_default(),
            None if self.module.may_have_lost(name) => Value::default(),
            None => {
                let known = self
                    .names
                    .keys()
                    .take_while(|_| self.diagnostics.len() < MOST_SUGGESTIONS);
                let error = Diagnostic::error(Mistake::Undeclared(name.to_owned()), span)
                    .help(format!("declare it, as in `wire {name} : 64;`"))
                    .suggest(nearest(name, known.map(String::as_str)));
                self.error(error)
            }
        }
    }

    /// Whether two expressions that have been inferred can stand side by side.
    fn agree(&mut self, mistake: Mistake, first: ExprId, second: ExprId) -> bool {
        let widths = self.values[first.index()]
            .width
            .zip(self.values[second.index()].width);
        let Some((first_width, second_width)) = widths.filter(|(a, b)| a != b) else {
            return true;
        };
        let error = Diagnostic::error(mistake, self.module.span(second))
            .label(bits(second_width))
            .related(self.module.span(first), bits(first_width));
        self.error(error.help("a wire, a constant such as `NOP` and a binary number each have a width; `12` and `0xC` fit any"));
        false
    }

    fn infix(&mut self, expr: ExprId, op: Infix, left: ExprId, right: ExprId) -> Value {
        let a = self.infer(left);
        let b = self.infer(right);
        let takes_any_widths = matches!(op, Infix::Add | Infix::Sub | Infix::Mul | Infix::Div);
        if !takes_any_widths && !self.agree(Mistake::OperandWidths(op.text()), left, right) {
            return Value::default();
        }
        let width = if op.is_comparison() {
            Some(1)
        } else {
            a.width.max(b.width)
        };
        let constant = a
            .constant
            .zip(b.constant)
            .map(|(a, b)| value::infix(op, a, b));
        if op == Infix::Div && b.constant == Some(0) {
            return self.error(Diagnostic::error(
                Mistake::DivisionByZero,
                self.module.span(expr),
            ));
        }
        let is_wide = |value: Value| {
            value
                .constant
                .map_or(value.bits() > 64, |bits| bits >> 64 != 0)
        };
        if op == Infix::Div && constant.is_none() && (is_wide(a) || is_wide(b)) {
            return self.error_at(
                Mistake::WideDivision,
                expr,
                "give each side a width, as in `(...)[0..64]`",
            );
        }
        Value::cut(width, constant)
    }

    fn conditions(&mut self, op: Infix, terms: &[ExprId]) -> Value {
        let mut constant = Some((op == Infix::And).into());
        for &term in terms {
            let value = self.infer(term);
            if let Some(width @ 2..) = value.width {
                let mistake = Mistake::WideCondition(op.text(), bits(width));
                self.error_at(
                    mistake,
                    term,
                    "compare it with something, using `==`, `!=` or `in { }`",
                );
            }
            constant = constant
                .zip(value.constant)
                .map(|(a, b)| value::infix(op, a, b));
        }
        Value::cut(Some(1), constant)
    }

    fn membership(&mut self, subject: ExprId, members: &[ExprId]) -> Value {
        let wanted = self.infer(subject).constant;
        let mut is_found = wanted.map(|_| false);
        for &member in members {
            let constant = self.infer(member).constant;
            self.agree(Mistake::OperandWidths("in"), subject, member);
            is_found = is_found
                .zip(constant)
                .map(|(earlier, _)| earlier || constant == wanted);
        }
        Value::cut(Some(1), is_found.map(u128::from))
    }

    fn case(&mut self, expr: ExprId, arms: &[Arm]) -> Value {
        let errors_before = self.diagnostics.len();
        let mut first_sized = None;
        let mut default = None;
        let mut is_constant = true;
        for (at, arm) in arms.iter().enumerate() {
            let condition = self.infer(arm.condition).constant;
            let value = self.infer(arm.value);
            is_constant &= condition.is_some() && value.constant.is_some();
            if condition.is_some_and(|bits| bits != 0) {
                default.get_or_insert(at);
            }
            match first_sized {
                Some(first) => _ = self.agree(Mistake::ArmWidths, first, arm.value),
                None => first_sized = value.width.map(|_| arm.value),
            }
        }
        let Some(default) = default else {
            let is_explained = self.diagnostics.len() > errors_before;
            if !is_explained {
                self.error_at(
                    Mistake::NoDefault,
                    expr,
                    "end it with an arm such as `1 : 0;`",
                );
            }
            return Value::default();
        };
        if default + 1 < arms.len() {
            let help = "move it to the end, or compare a wire with the constant";
            return self.error_at(Mistake::EarlyDefault, arms[default].condition, help);
        }
        // An arm with no width keeps all its bits, until the case is assigned or computed with.
        Value {
            width: first_sized.and_then(|arm| self.values[arm.index()].width),
            constant: self.values[arms[default].value.index()]
                .constant
                .filter(|_| is_constant),
        }
    }

    fn range(&mut self, expr: ExprId, of: ExprId, from: ExprId, to: ExprId) -> Value {
        let whole = self.infer(of);
        let [from, to] = [from, to].map(|end| self.infer(end).constant.unwrap_or(0));
        if to <= from {
            let error = Diagnostic::error(Common::EmptyRange, self.module.span(expr));
            return self.error(error.help("the low bit comes first: `x[0..4]` is bits 0 to 3"));
        }
        if to > whole.bits().into() {
            let help = format!(
                "it has {}, so a range ends at {} at most",
                bits(whole.bits()),
                whole.bits()
            );
            return self.error_at(Mistake::BitOutside(to - 1), expr, help);
        }
        Value::cut(
            Some((to - from) as u32),
            whole.constant.map(|bits| bits >> from),
        )
    }

    fn concatenation(&mut self, expr: ExprId, high: ExprId, low: ExprId) -> Value {
        let errors_before = self.diagnostics.len();
        let [upper, lower] = [high, low].map(|part| self.infer(part));
        let Some((upper_width, lower_width)) = upper.width.zip(lower.width) else {
            if self.diagnostics.len() == errors_before {
                let part = if upper.width.is_none() { high } else { low };
                self.error_at(
                    Mistake::UnsizedPart,
                    part,
                    "write it in binary, as in `0b0001`",
                );
            }
            return Value::default();
        };
        if upper_width + lower_width > MOST_BITS {
            return self.error_at(Mistake::TooWide, expr, "join fewer bits");
        }
        let join = |(a, b): (u128, u128)| a << lower_width | b & value::ones(lower_width);
        Value::cut(
            Some(upper_width + lower_width),
            upper.constant.zip(lower.constant).map(join),
        )
    }
}
