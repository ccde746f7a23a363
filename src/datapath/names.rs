//! Finds what each name in a file stands for.

use indexmap::IndexMap;

use super::builder::{CircuitBuilder, Tap};
use super::c_text::CText;
use super::{Datapath, Driver, Logic, ValueKind};
use crate::hcl::{DeclarationId, ExprId, ExprKind, Module, NameInfo, Scope, Type};
use crate::isa::{Constant, Family, InstructionSet};
use crate::netlist::{BlockKind, Layout, MemoryId, sign_extend};
use crate::source::{Diagnostic, Source, Span};

#[derive(Clone, Copy, Debug)]
pub enum Binding {
    Constant(Constant),
    Signal(Tap),
    Logic(Logic),
    Table(MemoryId),
}

/// The name by which the book's HCL knows a C constant.
pub fn hcl_name(c_name: &str, isa: &InstructionSet) -> String {
    match c_name.split_once('_') {
        Some(("I", "ALU")) => isa.word.pick("IOPL", "IOPQ").to_owned(),
        Some(("I", "JMP")) => "IJXX".to_owned(),
        Some(("C", "YES")) => "UNCOND".to_owned(),
        Some((prefix @ ("I" | "F"), rest)) => format!("{prefix}{rest}"),
        Some(("REG", rest)) => format!("R{rest}"),
        Some(("STAT", rest)) => format!("S{rest}"),
        Some(("A", rest)) => format!("ALU{rest}"),
        _ => c_name.to_owned(),
    }
}

pub fn hcl_constants(isa: &InstructionSet) -> IndexMap<String, Constant> {
    isa.constants
        .iter()
        .map(|(c_name, &constant)| (hcl_name(c_name, isa), constant))
        .collect()
}

/// A file and the hardware that it is being plugged into.
pub struct Context<'a> {
    pub source: &'a Source,
    pub module: &'a Module,
    pub scope: Scope,
    pub isa: &'a InstructionSet,
    pub datapath: Option<Datapath>,
    pub circuit: CircuitBuilder,
    pub constants: IndexMap<String, Constant>,
    /// The outputs of the file's own registers, and its tables.
    pub own: IndexMap<String, (Binding, Span)>,
    /// The declarations that something uses. A wrong one has no binding.
    pub declared: IndexMap<DeclarationId, Option<Binding>>,
    pub c_texts: IndexMap<DeclarationId, CText>,
    /// For each expression that is a name with a known meaning.
    pub bindings: Vec<Option<(Binding, Type)>>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Context<'_> {
    pub fn resolve(&mut self, root: ExprId) {
        let module = self.module;
        for expr in module.walk(root) {
            if let ExprKind::Name(name) = module.kind(expr) {
                self.bindings[expr.index()] = self.look_up(name, module.span(expr));
            }
        }
    }

    fn look_up(&mut self, name: &str, span: Span) -> Option<(Binding, Type)> {
        if let Some(&(binding, _)) = self.own.get(name) {
            let netlist = self.circuit.builder.netlist();
            let one_bit = match binding {
                Binding::Signal(tap) => netlist.width(self.circuit.node(tap.signal)) == 1,
                Binding::Table(id) => {
                    matches!(netlist.memories[id].layout, Layout::Words { width: 1, .. })
                }
                _ => false,
            };
            return Some((binding, if one_bit { Type::Either } else { Type::Word }));
        }
        let definition = self.scope.definition(name);
        // With no simulator behind it, a declaration only says that the name exists.
        if let Some(id) = self
            .scope
            .declaration(name)
            .filter(|_| self.datapath.is_some() || definition.is_none())
        {
            return Some((self.declaration(id)?, self.module.declarations[id].ty));
        }
        let tap = self
            .circuit
            .taps
            .get(name)
            .copied()
            .filter(|_| definition.is_none() || self.is_demanded(name));
        match (tap, definition) {
            (Some(tap), _) => {
                let is_bool = self.circuit.signals[tap.signal].kind == ValueKind::Bool;
                Some((
                    Binding::Signal(tap),
                    if is_bool { Type::Bool } else { Type::Word },
                ))
            }
            (_, Some(id)) => Some((
                Binding::Logic(Logic::Definition(id)),
                self.module.definitions[id].ty,
            )),
            // Its absence is reported with the other missing definitions.
            _ if self.is_demanded(name) => None,
            _ => {
                if let Some(&signal) = self.circuit.hardware.get(name) {
                    return Some((
                        Binding::Signal(Tap {
                            signal,
                            ready: 0,
                            initial: 0,
                        }),
                        Type::Word,
                    ));
                }
                let constant = self
                    .constants
                    .get(name)
                    .or_else(|| self.isa.constants.get(name))
                    .copied();
                if constant.is_none() {
                    self.report_unknown_name(name, span);
                }
                Some((Binding::Constant(constant?), Type::Word))
            }
        }
    }

    pub fn is_demanded(&self, name: &str) -> bool {
        self.circuit
            .hardware
            .get(name)
            .is_some_and(|&id| self.circuit.demands.iter().any(|port| port.signal == id))
    }

    pub fn declaration(&mut self, id: DeclarationId) -> Option<Binding> {
        if let Some(&known) = self.declared.get(&id) {
            return known;
        }
        let text = self.module.declarations[id].text;
        let binding = match self.datapath {
            Some(_) => text.and_then(|text| self.bind_c_text(id, text)),
            None => text
                .and_then(|text| self.c_constant(text))
                .or_else(|| Some(self.input(id))),
        };
        self.declared.insert(id, binding);
        binding
    }

    fn input(&mut self, id: DeclarationId) -> Binding {
        let declaration = &self.module.declarations[id];
        let kind = if declaration.ty == Type::Bool {
            ValueKind::Bool
        } else {
            ValueKind::Word
        };
        self.circuit
            .builder
            .begin(&declaration.name.text, BlockKind::Unit);
        let node = self.circuit.builder.input(self.circuit.width_of(kind));
        let signal = self
            .circuit
            .add_signal(&declaration.name.text, node, kind, Driver::Input);
        Binding::Signal(Tap {
            signal,
            ready: 0,
            initial: 0,
        })
    }

    pub fn binding(&self, expr: ExprId) -> Option<Binding> {
        self.bindings[expr.index()].map(|(binding, _)| binding)
    }

    pub fn info(&self, expr: ExprId) -> Option<NameInfo> {
        let (binding, ty) = self.bindings[expr.index()]?;
        let (constant, kind) = match binding {
            Binding::Constant(Constant { value, family }) => (
                Some(sign_extend(value as u64, self.circuit.word.bits())),
                ValueKind::of_family(family),
            ),
            Binding::Signal(tap) => (None, self.circuit.signals[tap.signal].kind),
            Binding::Logic(_) | Binding::Table(_) => (None, ValueKind::of_family(Family::Other)),
        };
        let family = match kind {
            ValueKind::Icode => Some("an instruction code"),
            ValueKind::Register => Some("a register id"),
            ValueKind::Status => Some("a status code"),
            _ => None,
        };
        Some(NameInfo {
            ty,
            constant,
            family,
            is_table: matches!(binding, Binding::Table(_)),
        })
    }

    /// Everything that a piece of logic names, and where.
    pub fn reads(&self, logic: Logic) -> Vec<(Span, Binding)> {
        match logic {
            Logic::Declaration(id) => self.c_texts[&id].reads.clone(),
            Logic::Definition(id) => {
                let exprs = self.module.walk(self.module.definitions[id].body);
                exprs
                    .filter_map(|expr| Some((self.module.span(expr), self.binding(expr)?)))
                    .collect()
            }
        }
    }

    pub fn name_of(&self, logic: Logic) -> &crate::hcl::Name {
        match logic {
            Logic::Definition(id) => &self.module.definitions[id].name,
            Logic::Declaration(id) => &self.module.declarations[id].name,
        }
    }
}
