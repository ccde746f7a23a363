//! The C text of a declaration, as hardware. No C is ever run.

use super::Logic;
use super::builder::CircuitBuilder;
use super::mistake::Mistake;
use super::names::{Binding, Context};
use super::operators::{infix, prefix};
use super::units::{AluInputs, alu_logic, condition_logic};
use crate::cexpr::{self, Expr, Infix, IntType, Kind, Node, Prefix};
use crate::hcl::DeclarationId;
use crate::isa::{Constant, Family, Flags, Functions};
use crate::netlist::{Builder, NodeId, mask};
use crate::source::{Diagnostic, Span, counted, nearest};

const FUNCTIONS: [(&str, usize); 6] = [
    ("GET_ZF", 1),
    ("GET_SF", 1),
    ("GET_OF", 1),
    ("cond_holds", 2),
    ("compute_alu", 3),
    ("compute_cc", 3),
];

#[derive(Clone)]
pub struct CText {
    pub expr: Expr,
    /// The meaning of each name and each `gen_X()`, by its place.
    pub reads: Vec<(Span, Binding)>,
}

impl Context<'_> {
    fn c_name(&self, name: &str) -> Option<Binding> {
        let plain = |value| Constant {
            value,
            family: Family::Other,
        };
        let constant = self.isa.constants.get(name).copied().or(match name {
            "FALSE" => Some(plain(0)),
            "TRUE" => Some(plain(1)),
            "DEFAULT_CC" => Some(plain(Flags::INITIAL.0.into())),
            _ => None,
        });
        self.circuit
            .c_names
            .get(name)
            .copied()
            .map(Binding::Signal)
            .or(constant.map(Binding::Constant))
    }

    /// The text's value, if it is a constant's name or a number.
    pub(super) fn c_constant(&self, text: Span) -> Option<Binding> {
        let number = |value| {
            Some(Binding::Constant(Constant {
                value,
                family: Family::Other,
            }))
        };
        let expr = cexpr::parse(self.source, text, self.circuit.word.bits()).ok()?;
        match expr.root().kind {
            Kind::Name(ref name) => self.c_name(name),
            Kind::Number(value, _) => number(value as i64),
            Kind::Prefix(Prefix::Negate, operand) => match expr.nodes[operand].kind {
                Kind::Number(value, IntType { signed: true, .. }) => number(-(value as i64)),
                _ => None,
            },
            _ => None,
        }
    }

    pub(super) fn bind_c_text(&mut self, id: DeclarationId, text: Span) -> Option<Binding> {
        if let Some(simple) = self
            .c_name(self.source.slice(text))
            .or_else(|| self.c_constant(text))
        {
            return Some(simple);
        }
        let parsed = cexpr::parse(self.source, text, self.circuit.word.bits());
        let note = "hclsim turns a declaration's C text into hardware, so it must be an integer expression";
        let expr = parsed
            .map_err(|error| self.diagnostics.push(error.note(note)))
            .ok()?;
        let before = self.diagnostics.len();
        let reads = self.collect_reads(&expr);
        self.c_texts.insert(id, CText { expr, reads });
        (self.diagnostics.len() == before).then_some(Binding::Logic(Logic::Declaration(id)))
    }

    fn collect_reads(&mut self, expr: &Expr) -> Vec<(Span, Binding)> {
        let mut outermost_first: Vec<&Node> = expr.nodes.iter().collect();
        outermost_first.sort_by_key(|node| (node.span.start, std::cmp::Reverse(node.span.end)));
        let mut reads = Vec::new();
        // What is inside a refused call or index is not looked at.
        let mut refused_up_to = 0;
        for node in outermost_first {
            if node.span.start < refused_up_to {
                continue;
            }
            match self.read_of(node) {
                Ok(Some(binding)) => reads.push((node.span, binding)),
                Ok(None) => {}
                Err(error) => {
                    self.diagnostics.push(*error);
                    refused_up_to = node.span.end;
                }
            }
        }
        reads
    }

    fn read_of(&self, node: &Node) -> Result<Option<Binding>, Box<Diagnostic>> {
        match &node.kind {
            Kind::Name(name) => match self.c_name(name) {
                None => Err(self.unknown_c_name(name, node.span).into()),
                binding => Ok(binding),
            },
            Kind::Call(name, arguments) => Ok(self
                .function(name, arguments.len(), node.span)?
                .map(Binding::Logic)),
            Kind::Index(..) => {
                let help = "HCL has tables of its own: `table counters[64] : 2 = 0;`";
                Err(Diagnostic::error(Mistake::CIndex, node.span)
                    .help(help)
                    .into())
            }
            _ => Ok(None),
        }
    }

    /// Checks a call, and gives the definition if it is to a `gen_X`.
    fn function(
        &self,
        name: &str,
        given: usize,
        span: Span,
    ) -> Result<Option<Logic>, Box<Diagnostic>> {
        let definition = name
            .strip_prefix("gen_")
            .and_then(|name| self.scope.definition(name));
        let wanted = FUNCTIONS
            .iter()
            .find(|known| known.0 == name)
            .map(|known| known.1)
            .or(definition.map(|_| 0));
        let error = match (wanted, name.strip_prefix("gen_")) {
            (Some(wanted), _) if wanted == given => return Ok(definition.map(Logic::Definition)),
            (Some(wanted), _) => Diagnostic::error(
                Mistake::Arguments(name.to_owned(), counted(wanted as u64, "argument")),
                span,
            ),
            (None, Some(missing)) => {
                let defined = self
                    .module
                    .definitions
                    .iter()
                    .map(|found| found.name.text.as_str());
                Diagnostic::error(Mistake::UnknownFunction(name.to_owned()), span)
                    .note(format!(
                        "`{name}()` would be the definition `{missing}`, and there is none"
                    ))
                    .suggest(
                        nearest(missing, defined.take(5000))
                            .map(|similar| format!("gen_{similar}")),
                    )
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
pub fn lower(circuit: &mut CircuitBuilder, text: &CText, nodes: &[NodeId]) -> NodeId {
    let word = IntType::signed(circuit.word.bits());
    let mut lowering = Lowering {
        builder: &mut circuit.builder,
        functions: &circuit.functions,
        word,
        values: Vec::new(),
    };
    for part in &text.expr.nodes {
        let value = match text
            .reads
            .binary_search_by_key(&part.span, |&(span, _)| span)
        {
            Ok(at) => lowering.read(text.reads[at].1, nodes[at]),
            Err(_) => lowering.operation(&part.kind),
        };
        lowering.values.push(value);
    }
    lowering.converted(text.expr.nodes.len() - 1, word)
}

struct Lowering<'a> {
    builder: &'a mut Builder,
    functions: &'a Functions,
    word: IntType,
    /// Of the expression's nodes so far.
    values: Vec<Value>,
}

impl Lowering<'_> {
    fn converted(&mut self, operand: usize, to: IntType) -> NodeId {
        let Value { node, ty } = self.values[operand];
        match self.builder.width(node) {
            width if width > to.bits => self.builder.wire(node, to.bits),
            width if width == ty.bits && ty.signed && to.bits > ty.bits => {
                self.builder.sign_extend(node, ty.bits, to.bits)
            }
            _ => node,
        }
    }

    fn read(&self, binding: Binding, node: NodeId) -> Value {
        let is_word = self.builder.width(node) > 31 || matches!(binding, Binding::Logic(_));
        Value {
            node,
            ty: if is_word { self.word } else { IntType::INT },
        }
    }

    fn operation(&mut self, kind: &Kind) -> Value {
        match *kind {
            Kind::Number(value, ty) => Value {
                node: self.builder.constant(value & mask(ty.bits)),
                ty,
            },
            Kind::Cast(ty, operand) => Value {
                node: self.converted(operand, ty),
                ty,
            },
            Kind::Prefix(op, operand) => {
                let ty = self.values[operand].ty.promoted();
                let operand = self.converted(operand, ty);
                let node = prefix(self.builder, op, operand, ty.bits);
                Value {
                    node,
                    ty: if op == Prefix::Not { IntType::INT } else { ty },
                }
            }
            Kind::Infix(op, left, right) => self.binary(op, left, right),
            Kind::Choice {
                condition,
                then,
                otherwise,
            } => {
                let select = self.builder.nonzero(self.values[condition].node);
                let ty = self.values[then].ty.common(self.values[otherwise].ty);
                let high = self.converted(then, ty);
                let low = self.converted(otherwise, ty);
                Value {
                    node: self.builder.mux(select, high, low),
                    ty,
                }
            }
            Kind::Call(ref name, ref arguments) => self.call(name, arguments),
            Kind::Name(_) | Kind::Index(..) => {
                unreachable!("names are reads, and indexing is refused")
            }
        }
    }

    fn binary(&mut self, op: Infix, left: usize, right: usize) -> Value {
        let shifts = matches!(op, Infix::Shl | Infix::Shr);
        let left_type = self.values[left].ty;
        let ty = if shifts {
            left_type.promoted()
        } else {
            left_type.common(self.values[right].ty)
        };
        let left = self.converted(left, ty);
        let right = if shifts {
            self.values[right].node
        } else {
            self.converted(right, ty)
        };
        let is_truth = op.is_comparison() || matches!(op, Infix::And | Infix::Or);
        Value {
            node: infix(self.builder, op, left, right, ty),
            ty: if is_truth { IntType::INT } else { ty },
        }
    }

    fn call(&mut self, name: &str, arguments: &[usize]) -> Value {
        let nodes: Vec<NodeId> = arguments
            .iter()
            .map(|&argument| self.converted(argument, self.word))
            .collect();
        let node = match (name, &nodes[..]) {
            (_, &[function, a, b]) => {
                let inputs = AluInputs { function, a, b };
                let (result, flags) =
                    alu_logic(self.builder, self.functions, inputs, self.word.bits);
                if name == "compute_alu" {
                    return Value {
                        node: result,
                        ty: self.word,
                    };
                }
                flags
            }
            (_, &[flags, ifun]) => condition_logic(self.builder, self.functions, flags, ifun),
            ("GET_ZF", _) => self.builder.slice(nodes[0], 2, 1),
            ("GET_SF", _) => self.builder.slice(nodes[0], 1, 1),
            _ => self.builder.slice(nodes[0], 0, 1),
        };
        Value {
            node,
            ty: IntType::INT,
        }
    }
}
