//! The C text of a declaration, as hardware. No C is ever run.

use super::Logic;
use super::board::Board;
use super::mistake::Mistake;
use super::names::{Binding, Context};
use super::units::{alu_logic, condition_logic};
use crate::cexpr::{self, Expr, Infix, IntType, Kind, Prefix};
use crate::hcl::DeclarationId;
use crate::isa::{Constant, Family, Flags};
use crate::netlist::{BinaryOp, Builder, NodeId, Op, mask};
use crate::source::{Diagnostic, Span, counted, nearest};

const FUNCTIONS: [(&str, usize); 6] =
    [("GET_ZF", 1), ("GET_SF", 1), ("GET_OF", 1), ("cond_holds", 2), ("compute_alu", 3), ("compute_cc", 3)];

#[derive(Clone)]
pub struct CText {
    pub expr: Expr,
    /// The meaning of each name and each `gen_X()`, by its place.
    pub reads: Vec<(Span, Binding)>,
}

impl Context<'_> {
    fn c_name(&self, name: &str) -> Option<Binding> {
        let plain = |value| Constant { value, family: Family::Other };
        let constant = self.isa.constants.get(name).copied().or(match name {
            "FALSE" => Some(plain(0)),
            "TRUE" => Some(plain(1)),
            "DEFAULT_CC" => Some(plain(Flags::INITIAL.0.into())),
            _ => None,
        });
        self.board.c_names.get(name).copied().map(Binding::Signal).or(constant.map(Binding::Constant))
    }

    /// The text's value, if it is a constant's name or a number.
    pub(super) fn c_constant(&self, text: Span) -> Option<Binding> {
        let number = |value| Some(Binding::Constant(Constant { value, family: Family::Other }));
        match cexpr::parse(self.source, text, self.board.word.bits()).ok()?.kind {
            Kind::Name(name) => self.c_name(&name),
            Kind::Number(value, _) => number(value as i64),
            Kind::Prefix(Prefix::Negate, inner) => match inner.kind {
                Kind::Number(value, IntType { signed: true, .. }) => number(-(value as i64)),
                _ => None,
            },
            _ => None,
        }
    }

    pub(super) fn bind_c_text(&mut self, id: DeclarationId, text: Span) -> Option<Binding> {
        if let Some(simple) = self.c_name(self.source.slice(text)).or_else(|| self.c_constant(text)) {
            return Some(simple);
        }
        let parsed = cexpr::parse(self.source, text, self.board.word.bits());
        let note = "hclsim turns a declaration's C text into hardware, so it must be an integer expression";
        let expr = parsed.map_err(|error| self.diagnostics.push(error.note(note))).ok()?;
        let (mut reads, before) = (Vec::new(), self.diagnostics.len());
        self.collect_reads(&expr, &mut reads);
        reads.sort_by_key(|&(span, _)| span);
        self.c_texts.insert(id, CText { expr, reads });
        (self.diagnostics.len() == before).then_some(Binding::Logic(Logic::Declaration(id)))
    }

    fn collect_reads(&mut self, expr: &Expr, reads: &mut Vec<(Span, Binding)>) {
        let parts = match &expr.kind {
            Kind::Number(..) => &[][..],
            Kind::Name(name) => {
                match self.c_name(name) {
                    Some(binding) => reads.push((expr.span, binding)),
                    None => self.diagnostics.push(self.unknown_c_name(name, expr.span)),
                }
                &[]
            }
            Kind::Call(name, arguments) => match self.function(name, arguments.len(), expr.span) {
                Ok(definition) => {
                    reads.extend(definition.map(|logic| (expr.span, Binding::Logic(logic))));
                    arguments
                }
                Err(error) => return self.diagnostics.push(*error),
            },
            Kind::Index(..) => {
                let error = Diagnostic::error(Mistake::CIndex, expr.span);
                return self
                    .diagnostics
                    .push(error.help("HCL has tables of its own: `table counters[64] : 2 = 0;`"));
            }
            Kind::Cast(_, inner) | Kind::Prefix(_, inner) => std::slice::from_ref(&**inner),
            Kind::Infix(_, both) => &both[..],
            Kind::Choice(all) => &all[..],
        };
        parts.iter().for_each(|part| self.collect_reads(part, reads));
    }

    /// Checks a call, and gives the definition if it is to a `gen_X`.
    fn function(&self, name: &str, given: usize, span: Span) -> Result<Option<Logic>, Box<Diagnostic>> {
        let definition = name.strip_prefix("gen_").and_then(|name| self.scope.definition(name));
        let wanted =
            FUNCTIONS.iter().find(|known| known.0 == name).map(|known| known.1).or(definition.map(|_| 0));
        let error = match (wanted, name.strip_prefix("gen_")) {
            (Some(wanted), _) if wanted == given => return Ok(definition.map(Logic::Definition)),
            (Some(wanted), _) => Diagnostic::error(
                Mistake::Arguments(name.to_owned(), counted(wanted as u64, "argument")),
                span,
            ),
            (None, Some(missing)) => {
                let defined = self.module.definitions.iter().map(|found| found.name.text.as_str());
                Diagnostic::error(Mistake::UnknownFunction(name.to_owned()), span)
                    .note(format!("`{name}()` would be the definition `{missing}`, and there is none"))
                    .suggest(nearest(missing, defined.take(5000)).map(|similar| format!("gen_{similar}")))
            }
            (None, None) => Diagnostic::error(Mistake::UnknownFunction(name.to_owned()), span)
                .note(format!(
                    "no C is run; it has {} and `gen_X()`",
                    FUNCTIONS.map(|known| format!("`{}`", known.0)).join(", ")
                ))
                .suggest(nearest(name, FUNCTIONS.map(|known| known.0))),
        };
        Err(error.into())
    }
}

/// A node whose low `ty.bits` bits are a C value.
#[derive(Clone, Copy)]
struct Value {
    node: NodeId,
    ty: IntType,
}

/// The value of `text` as a word. `nodes` has the node of each of its reads.
pub fn lower(board: &mut Board, text: &CText, nodes: &[NodeId]) -> NodeId {
    let word = IntType::signed(board.word.bits());
    Lowering { b: &mut board.b, word, text, nodes }.converted(&text.expr, word)
}

struct Lowering<'a> {
    b: &'a mut Builder,
    word: IntType,
    text: &'a CText,
    nodes: &'a [NodeId],
}

impl Lowering<'_> {
    fn convert(&mut self, Value { node, ty }: Value, to: IntType) -> NodeId {
        match self.b.width(node) {
            width if width > to.bits => self.b.wire(node, to.bits),
            width if width == ty.bits && ty.signed && to.bits > ty.bits => {
                self.b.sign_extend(node, ty.bits, to.bits)
            }
            _ => node,
        }
    }

    fn converted(&mut self, expr: &Expr, to: IntType) -> NodeId {
        let value = self.lower(expr);
        self.convert(value, to)
    }

    fn truth(&mut self, expr: &Expr) -> NodeId {
        let value = self.lower(expr);
        self.b.nonzero(value.node)
    }

    fn lower(&mut self, expr: &Expr) -> Value {
        if let Ok(at) = self.text.reads.binary_search_by_key(&expr.span, |&(span, _)| span) {
            let node = self.nodes[at];
            let is_word = self.b.width(node) > 31 || matches!(self.text.reads[at].1, Binding::Logic(_));
            return Value { node, ty: if is_word { self.word } else { IntType::INT } };
        }
        let (node, ty) = match &expr.kind {
            Kind::Number(value, ty) => (self.b.constant(value & mask(ty.bits)), *ty),
            Kind::Cast(to, inner) => (self.converted(inner, *to), *to),
            Kind::Prefix(op, inner) => {
                let inner = self.lower(inner);
                let ty = inner.ty.promoted();
                let operand = self.convert(inner, ty);
                (prefix(self.b, *op, operand, ty.bits), if *op == Prefix::Not { IntType::INT } else { ty })
            }
            Kind::Infix(op, both) => {
                let (left, right) = (self.lower(&both[0]), self.lower(&both[1]));
                let shifts = matches!(op, Infix::Shl | Infix::Shr);
                let ty = if shifts { left.ty.promoted() } else { left.ty.common(right.ty) };
                let (left, right) =
                    (self.convert(left, ty), if shifts { right.node } else { self.convert(right, ty) });
                let is_truth = op.is_comparison() || matches!(op, Infix::And | Infix::Or);
                (infix(self.b, *op, left, right, ty), if is_truth { IntType::INT } else { ty })
            }
            Kind::Choice(all) => {
                let (select, high, low) = (self.truth(&all[0]), self.lower(&all[1]), self.lower(&all[2]));
                let ty = high.ty.common(low.ty);
                let (high, low) = (self.convert(high, ty), self.convert(low, ty));
                (self.b.mux(select, high, low), ty)
            }
            Kind::Call(name, arguments) => self.call(name, arguments),
            Kind::Name(_) | Kind::Index(..) => unreachable!("names are reads, and indexing is refused"),
        };
        Value { node, ty }
    }

    fn call(&mut self, name: &str, arguments: &[Expr]) -> (NodeId, IntType) {
        let nodes: Vec<NodeId> =
            arguments.iter().map(|argument| self.converted(argument, self.word)).collect();
        match (name, &nodes[..]) {
            ("compute_alu", &[op, a, b]) => (alu_logic(self.b, op, a, b, self.word.bits).0, self.word),
            (_, &[op, a, b]) => (alu_logic(self.b, op, a, b, self.word.bits).1, IntType::INT),
            (_, &[flags, ifun]) => (condition_logic(self.b, flags, ifun), IntType::INT),
            ("GET_ZF", _) => (self.b.slice(nodes[0], 2, 1), IntType::INT),
            ("GET_SF", _) => (self.b.slice(nodes[0], 1, 1), IntType::INT),
            _ => (self.b.slice(nodes[0], 0, 1), IntType::INT),
        }
    }
}

/// The hardware of an operator, which is the same in C and in HCL.
pub fn prefix(b: &mut Builder, op: Prefix, a: NodeId, bits: u32) -> NodeId {
    match op {
        Prefix::Not if b.width(a) == 1 => b.not(a),
        Prefix::Not => b.is(a, 0),
        Prefix::Negate => b.negate(a, bits),
        Prefix::Invert => b.node(Op::Not(a), bits),
    }
}

/// As [`prefix`], for operands that have both been converted to `ty`.
pub fn infix(b: &mut Builder, op: Infix, left: NodeId, right: NodeId, ty: IntType) -> NodeId {
    let IntType { bits, signed } = ty;
    match op {
        Infix::And | Infix::Or => {
            let (left, right) = (b.nonzero(left), b.nonzero(right));
            if op == Infix::And { b.and(left, right) } else { b.or(left, right) }
        }
        Infix::BitAnd => b.and(left, right),
        Infix::BitOr => b.or(left, right),
        Infix::BitXor => b.xor(left, right),
        Infix::Eq => b.eq(left, right),
        Infix::Lt if signed => b.signed_lt(left, right, bits),
        Infix::Lt => b.lt(left, right),
        Infix::Gt => infix(b, Infix::Lt, right, left, ty),
        Infix::Ne | Infix::Ge | Infix::Le => {
            let opposite = match op {
                Infix::Ne => Infix::Eq,
                Infix::Ge => Infix::Lt,
                _ => Infix::Gt,
            };
            let opposite = infix(b, opposite, left, right, ty);
            b.not(opposite)
        }
        Infix::Shr if signed => b.signed_shr(left, right, bits),
        Infix::Div if signed => b.signed_divide(BinaryOp::Div, left, right, bits),
        Infix::Rem if signed => b.signed_divide(BinaryOp::Rem, left, right, bits),
        Infix::Shr => b.binary(BinaryOp::Shr, left, right, bits),
        Infix::Div => b.binary(BinaryOp::Div, left, right, bits),
        Infix::Rem => b.binary(BinaryOp::Rem, left, right, bits),
        Infix::Shl => b.binary(BinaryOp::Shl, left, right, bits),
        Infix::Add => b.binary(BinaryOp::Add, left, right, bits),
        Infix::Sub => b.binary(BinaryOp::Sub, left, right, bits),
        Infix::Mul => b.binary(BinaryOp::Mul, left, right, bits),
    }
}
