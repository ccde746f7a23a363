//! Finds what the C text of a declaration stands for. No C is ever run.

use std::cmp::Reverse;

use super::names::{Binding, Context, Read};
use crate::cexpr::{self, Expr, IntType, Kind, Node, Prefix};
use crate::datapath::Logic;
use crate::datapath::mistake::Mistake;
use crate::hcl::DeclarationId;
use crate::isa::{Constant, Family, Flags};
use crate::source::{Diagnostic, Span, counted, nearest};

/// Looking for a near name among more definitions than this is too slow.
const MOST_CANDIDATES: usize = 5000;

/// The handout's C functions and macros that have hardware here.
#[derive(Clone, Copy)]
pub enum CFunction {
    ZeroFlag,
    SignFlag,
    OverflowFlag,
    ConditionHolds,
    AluResult,
    AluFlags,
}

impl CFunction {
    const ALL: [Self; 6] = [
        Self::ZeroFlag,
        Self::SignFlag,
        Self::OverflowFlag,
        Self::ConditionHolds,
        Self::AluResult,
        Self::AluFlags,
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|function| function.name() == name)
    }

    fn name(self) -> &'static str {
        match self {
            Self::ZeroFlag => "GET_ZF",
            Self::SignFlag => "GET_SF",
            Self::OverflowFlag => "GET_OF",
            Self::ConditionHolds => "cond_holds",
            Self::AluResult => "compute_alu",
            Self::AluFlags => "compute_cc",
        }
    }

    fn argument_count(self) -> usize {
        match self {
            Self::ZeroFlag | Self::SignFlag | Self::OverflowFlag => 1,
            Self::ConditionHolds => 2,
            Self::AluResult | Self::AluFlags => 3,
        }
    }
}

#[derive(Clone)]
pub struct CText {
    pub expr: Expr,
    /// Each name and each `gen_X()`, in the order of the text.
    pub reads: Vec<Read>,
}

fn plain_constant(value: i64) -> Binding {
    Binding::Constant(Constant {
        value,
        family: Family::Other,
    })
}

impl Context<'_> {
    fn c_name(&self, name: &str) -> Option<Binding> {
        if let Some(&tap) = self.circuit.c_names.get(name) {
            return Some(Binding::Signal(tap));
        }
        if let Some(&constant) = self.isa.constants.get(name) {
            return Some(Binding::Constant(constant));
        }
        match name {
            "FALSE" => Some(plain_constant(0)),
            "TRUE" => Some(plain_constant(1)),
            "DEFAULT_CC" => Some(plain_constant(Flags::INITIAL.0.into())),
            _ => None,
        }
    }

    /// The text's meaning, if it is a single name or number.
    pub(super) fn simple_c_text(&self, text: Span) -> Option<Binding> {
        let expr = cexpr::parse(self.source, text, self.circuit.word.bits()).ok()?;
        match expr.root().kind {
            Kind::Name(ref name) => self.c_name(name),
            Kind::Number(value, _) => Some(plain_constant(value as i64)),
            Kind::Prefix(Prefix::Negate, operand) => match expr.nodes[operand].kind {
                Kind::Number(value, IntType { signed: true, .. }) => {
                    Some(plain_constant(-(value as i64)))
                }
                _ => None,
            },
            _ => None,
        }
    }

    pub(super) fn bind_c_text(&mut self, id: DeclarationId, text: Span) -> Option<Binding> {
        let name = self.c_name(self.source.slice(text));
        if let Some(simple) = name.or_else(|| self.simple_c_text(text)) {
            return Some(simple);
        }
        let expr = match cexpr::parse(self.source, text, self.circuit.word.bits()) {
            Ok(expr) => expr,
            Err(error) => {
                let note = "hclsim turns a declaration's C text into hardware, \
                            so it must be an integer expression";
                self.diagnostics.push(error.note(note));
                return None;
            }
        };
        let reported_before = self.diagnostics.len();
        let reads = self.collect_reads(&expr);
        self.c_texts.insert(id, CText { expr, reads });
        if self.diagnostics.len() > reported_before {
            return None;
        }
        Some(Binding::Logic(Logic::Declaration(id)))
    }

    fn collect_reads(&mut self, expr: &Expr) -> Vec<Read> {
        let mut outermost_first: Vec<&Node> = expr.nodes.iter().collect();
        outermost_first.sort_by_key(|node| (node.span.start, Reverse(node.span.end)));
        let mut reads = Vec::new();
        // What is inside a refused call or index is not looked at.
        let mut refused_up_to = 0;
        for node in outermost_first {
            let span = node.span;
            if span.start < refused_up_to {
                continue;
            }
            match self.read_of(node) {
                Ok(Some(binding)) => reads.push(Read { span, binding }),
                Ok(None) => {}
                Err(error) => {
                    self.diagnostics.push(*error);
                    refused_up_to = span.end;
                }
            }
        }
        reads
    }

    fn read_of(&self, node: &Node) -> Result<Option<Binding>, Box<Diagnostic>> {
        match &node.kind {
            Kind::Name(name) => match self.c_name(name) {
                Some(binding) => Ok(Some(binding)),
                None => Err(self.unknown_c_name(name, node.span).into()),
            },
            Kind::Call(name, arguments) => self.check_call(name, arguments.len(), node.span),
            Kind::Index(..) => {
                let error = Diagnostic::error(Mistake::CIndex, node.span);
                let help = "HCL has tables of its own: `table counters[64] : 2 = 0;`";
                Err(error.help(help).into())
            }
            _ => Ok(None),
        }
    }

    /// Gives the definition, if the call is to a `gen_X`.
    fn check_call(
        &self,
        name: &str,
        given: usize,
        span: Span,
    ) -> Result<Option<Binding>, Box<Diagnostic>> {
        let definition = name
            .strip_prefix("gen_")
            .and_then(|name| self.scope.definition(name));
        let wanted = match CFunction::named(name) {
            Some(function) => function.argument_count(),
            None if definition.is_some() => 0,
            None => return Err(self.unknown_function(name, span).into()),
        };
        if given != wanted {
            let mistake = Mistake::Arguments(name.to_owned(), counted(wanted as u64, "argument"));
            return Err(Diagnostic::error(mistake, span).into());
        }
        Ok(definition.map(|id| Binding::Logic(Logic::Definition(id))))
    }

    fn unknown_function(&self, name: &str, span: Span) -> Diagnostic {
        let error = Diagnostic::error(Mistake::UnknownFunction(name.to_owned()), span);
        if let Some(missing) = name.strip_prefix("gen_") {
            let similar = nearest(missing, self.defined_names().take(MOST_CANDIDATES));
            let note = format!("`{name}()` would be the definition `{missing}`, and there is none");
            return error
                .note(note)
                .suggest(similar.map(|similar| format!("gen_{similar}")));
        }
        let known = CFunction::ALL.map(CFunction::name);
        let quoted = known.map(|name| format!("`{name}`")).join(", ");
        error
            .note(format!("no C is run; it has {quoted} and `gen_X()`"))
            .suggest(nearest(name, known))
    }
}
