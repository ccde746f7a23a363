//! HCLRS's expressions. `!` binds tightest here, and comparisons bind looser than `&` and `|`.

use super::{Common, Mistake, Parsed, Parser};
use crate::cexpr::{Infix, Prefix};
use crate::hcl::ast::{Arm, ExprId, ExprKind};
use crate::hcl::hclrs::Value;
use crate::hcl::parser::{MOST_NESTING, excess_nesting};
use crate::hcl::token::Token;
use crate::source::{Diagnostic, Span};

/// An operator that binds tighter than `in`, and how tightly.
fn arithmetic(token: Token) -> Option<(Infix, u8)> {
    Some(match token {
        Token::Or(op) => (op, 1),
        Token::Xor(op) => (op, 2),
        Token::And(op) => (op, 3),
        Token::Shift(op) => (op, 4),
        Token::Plus => (Infix::Add, 5),
        Token::Minus => (Infix::Sub, 5),
        Token::Product(op) => (op, 6),
        _ => return None,
    })
}

fn is_prefix(token: Option<Token>) -> bool {
    matches!(
        token,
        Some(Token::Bang | Token::Minus | Token::Tilde | Token::Plus)
    )
}

impl Parser<'_> {
    /// It reaches from `start` to the last token that was taken.
    fn add(&mut self, kind: ExprKind, start: Span) -> ExprId {
        let end = self.previous().end;
        self.module.add(kind, start.start, end)
    }

    pub(super) fn whole_expression(&mut self) -> Parsed<ExprId> {
        let first = self.module.exprs.len();
        let expr = self.expression()?;
        match excess_nesting(&self.module, first) {
            Some(error) => self.fail(error),
            None => Ok(expr),
        }
    }

    fn expression(&mut self) -> Parsed<ExprId> {
        if self.depth >= MOST_NESTING {
            return self.fail(Diagnostic::error(Common::TooDeep, self.span()));
        }
        self.depth += 1;
        let all = |parser: &mut Self| parser.joined(Token::AndAnd, Self::comparison, ExprKind::All);
        let expr = self.joined(Token::OrOr, all, ExprKind::Any);
        self.depth -= 1;
        expr
    }

    fn joined(
        &mut self,
        joint: Token,
        term: fn(&mut Self) -> Parsed<ExprId>,
        kind: fn(Vec<ExprId>) -> ExprKind,
    ) -> Parsed<ExprId> {
        let start = self.span();
        let mut terms = vec![term(self)?];
        while self.take(joint) {
            terms.push(term(self)?);
        }
        Ok(if let [only] = terms[..] {
            only
        } else {
            self.add(kind(terms), start)
        })
    }

    fn comparison(&mut self) -> Parsed<ExprId> {
        let start = self.span();
        let left = self.membership()?;
        let at = self.span();
        let Some(Token::Comparison(op)) = self.peek() else {
            return Ok(left);
        };
        self.at += 1;
        let right = self.membership()?;
        if let Some(Token::Comparison(_)) = self.peek() {
            let error = Diagnostic::error(Common::ChainedComparison, self.span());
            return self.fail(error.help("join two comparisons with `&&`"));
        }
        Ok(self.add(
            ExprKind::Infix {
                op,
                at,
                left,
                right,
            },
            start,
        ))
    }

    fn membership(&mut self) -> Parsed<ExprId> {
        let start = self.span();
        let subject = self.operation(0)?;
        if !self.take(Token::In) {
            return Ok(subject);
        }
        self.expect(Token::Open('{'), "`{`")?;
        let mut members = Vec::new();
        while !self.take(Token::Close('}')) {
            members.push(self.expression()?);
            if self.peek() != Some(Token::Close('}')) {
                self.expect(Token::Comma, "`,` or `}`")?;
            }
        }
        Ok(self.add(ExprKind::In { subject, members }, start))
    }

    /// With the operators that bind tighter than `outer`.
    fn operation(&mut self, outer: u8) -> Parsed<ExprId> {
        let start = self.span();
        let mut left = self.term()?;
        while let Some((op, tightness)) = self.peek().and_then(arithmetic)
            && tightness > outer
        {
            let at = self.span();
            if op == Infix::Rem {
                return self.fail(
                    Diagnostic::error(Mistake::Remainder, at)
                        .help("for a power of two, take the low bits: `x[0..3]`"),
                );
            }
            self.at += 1;
            let right = self.operation(tightness)?;
            left = self.add(
                ExprKind::Infix {
                    op,
                    at,
                    left,
                    right,
                },
                start,
            );
        }
        Ok(left)
    }

    /// An atom takes one prefix or one range of bits, and no more.
    fn term(&mut self) -> Parsed<ExprId> {
        let start = self.span();
        let first = self.peek();
        self.at += usize::from(is_prefix(first));
        self.refuse_stacking(is_prefix(self.peek()))?;
        let atom = self.atom()?;
        let kind = match first {
            Some(Token::Bang) => ExprKind::Prefix(Prefix::Not, atom),
            Some(Token::Minus) => ExprKind::Prefix(Prefix::Negate, atom),
            Some(Token::Tilde) => ExprKind::Prefix(Prefix::Invert, atom),
            Some(Token::Plus) => ExprKind::Group(atom),
            _ if self.take(Token::Open('[')) => self.bits(atom)?,
            _ => return Ok(atom),
        };
        self.refuse_stacking(self.peek() == Some(Token::Open('[')))?;
        Ok(self.add(kind, start))
    }

    fn refuse_stacking(&mut self, is_stacked: bool) -> Parsed<()> {
        if !is_stacked {
            return Ok(());
        }
        let error = Diagnostic::error(Mistake::StackedOperators, self.span());
        self.fail(error.help("write `!(x[0..1])` or `-(~x)`"))
    }

    fn bits(&mut self, of: ExprId) -> Parsed<ExprKind> {
        let from = self.number()?;
        if self.peek() == Some(Token::Close(']'))
            && let &ExprKind::Number(bit) = self.module.kind(from)
        {
            let range = format!("{bit}..{}", bit.saturating_add(1));
            let error = Diagnostic::error(Mistake::SingleBit, self.previous());
            return self.fail(error.help(format!("write `[{range}]`")).replace_with(range));
        }
        self.expect(Token::Dots, "`..`")?;
        let to = self.number()?;
        self.expect(Token::Close(']'), "`]`")?;
        Ok(ExprKind::Bits { of, from, to })
    }

    /// The tree has its low 64 bits, and the text has the rest.
    pub(super) fn number(&mut self) -> Parsed<ExprId> {
        let Some(Token::Number(_)) = self.peek() else {
            return self.unexpected("a number");
        };
        let start = self.span();
        let Some(bits) = Value::of_literal(self.text()).and_then(|value| value.constant) else {
            let error = Diagnostic::error(Common::BadNumber(self.source.excerpt(start, 40)), start);
            return self.fail(error.help("write at most 128 bits as `12`, `0xC` or `0b1100`"));
        };
        self.at += 1;
        Ok(self.add(ExprKind::Number(bits as u64), start))
    }

    fn atom(&mut self) -> Parsed<ExprId> {
        let start = self.span();
        let kind = match self.peek() {
            Some(Token::Number(_)) => return self.number(),
            Some(Token::Name) if !self.starts_declaration() => ExprKind::Name(self.name()?.text),
            Some(Token::Open('(')) => self.parentheses()?,
            Some(Token::Open('[')) => self.case()?,
            Some(Token::Open('{')) => {
                let error = Diagnostic::error(Common::SetWithoutIn, start);
                return self.fail(error.help("write `x in { A, B }`"));
            }
            _ => return self.unexpected("a value"),
        };
        if self.peek() == Some(Token::Assign) && self.depth > 1 {
            let error = Diagnostic::error(Common::AssignForEquals, self.span());
            return self.fail(error.help("write `==`").replace_with("=="));
        }
        Ok(self.add(kind, start))
    }

    fn parentheses(&mut self) -> Parsed<ExprKind> {
        self.at += 1;
        let high = self.expression()?;
        let kind = match self.take(Token::Dots) {
            true => ExprKind::Concat {
                high,
                low: self.expression()?,
            },
            false => ExprKind::Group(high),
        };
        self.expect(Token::Close(')'), "`)`")?;
        Ok(kind)
    }

    fn case(&mut self) -> Parsed<ExprKind> {
        let open = self.span();
        self.at += 1;
        let mut arms = Vec::new();
        while !self.take(Token::Close(']')) {
            let is_at_margin = self.source.column_of(self.span()) == 1;
            if self.peek().is_none()
                || self.starts_declaration()
                || is_at_margin && self.starts_assignment()
            {
                return self.fail(
                    Diagnostic::error(Common::Unclosed('['), open).help("end the case with `];`"),
                );
            }
            let condition = self.expression()?;
            self.expect(Token::Colon, "`:`")?;
            arms.push(Arm {
                condition,
                value: self.expression()?,
            });
            if self.peek() != Some(Token::Close(']')) {
                self.semicolon()?;
            }
        }
        Ok(ExprKind::Case(arms))
    }
}
