//! Finds what each name in a file stands for.

use indexmap::IndexMap;

use super::c_text::CText;
use crate::datapath::builder::{CircuitBuilder, Tap};
use crate::datapath::{Datapath, Driver, Logic, SignalId, ValueKind};
use crate::hcl::{DeclarationId, ExprId, ExprKind, Module, Name, NameInfo, Names, Scope, Type};
use crate::isa::{Constant, InstructionSet};
use crate::netlist::{BlockKind, Layout, MemoryId, sign_extend};
use crate::source::{Diagnostic, Source, Span};

#[derive(Clone, Copy, Debug)]
pub enum Binding {
    Constant(Constant),
    Signal(Tap),
    Logic(Logic),
    Table(MemoryId),
}

/// A place where a piece of logic names something.
#[derive(Clone, Copy)]
pub struct Read {
    pub span: Span,
    pub binding: Binding,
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

impl<'a> Context<'a> {
    pub fn new(
        source: &'a Source,
        module: &'a Module,
        isa: &'a InstructionSet,
        datapath: Option<Datapath>,
        circuit: CircuitBuilder,
        mut diagnostics: Vec<Diagnostic>,
    ) -> Self {
        Self {
            source,
            module,
            scope: Scope::new(source, module, &mut diagnostics),
            isa,
            datapath,
            circuit,
            constants: hcl_constants(isa),
            own: IndexMap::new(),
            declared: IndexMap::new(),
            c_texts: IndexMap::new(),
            bindings: vec![None; module.exprs.len()],
            diagnostics,
        }
    }

    /// Binds every name in an expression.
    pub fn resolve(&mut self, root: ExprId) {
        let module = self.module;
        for expr in module.walk(root) {
            if let ExprKind::Name(name) = module.kind(expr) {
                self.bindings[expr.index()] = self.look_up(name, module.span(expr));
            }
        }
    }

    /// The first meaning that the name has: as the file's own state, a declaration, a signal that
    /// the classic simulators keep, a definition, any other signal, or a constant.
    fn look_up(&mut self, name: &str, span: Span) -> Option<(Binding, Type)> {
        if let Some(&(binding, _)) = self.own.get(name) {
            return Some((binding, self.type_of_own_state(binding)));
        }
        let definition = self.scope.definition(name);
        // With no simulator behind it, a declaration only says that the name exists.
        if let Some(id) = self.scope.declaration(name)
            && (self.datapath.is_some() || definition.is_none())
        {
            let binding = self.bind_declaration(id)?;
            return Some((binding, self.module.declarations[id].ty));
        }
        // A definition that the hardware does not ask for hides the signal of its name.
        if let Some(&tap) = self.circuit.taps.get(name)
            && (definition.is_none() || self.is_demanded(name))
        {
            let is_bool = self.circuit.signals[tap.signal].kind == ValueKind::Bool;
            let ty = if is_bool { Type::Bool } else { Type::Word };
            return Some((Binding::Signal(tap), ty));
        }
        if let Some(id) = definition {
            let binding = Binding::Logic(Logic::Definition(id));
            return Some((binding, self.module.definitions[id].ty));
        }
        if self.is_demanded(name) {
            // Its absence is reported with the other missing definitions.
            return None;
        }
        if let Some(&signal) = self.circuit.hardware.get(name) {
            return Some((Binding::Signal(Tap::always_ready(signal, 0)), Type::Word));
        }
        let by_hcl_name = self.constants.get(name);
        if let Some(&constant) = by_hcl_name.or_else(|| self.isa.constants.get(name)) {
            return Some((Binding::Constant(constant), Type::Word));
        }
        self.report_unknown_name(name, span);
        None
    }

    fn type_of_own_state(&self, binding: Binding) -> Type {
        let netlist = self.circuit.builder.netlist();
        let is_one_bit = match binding {
            Binding::Signal(tap) => netlist.width(self.circuit.node(tap.signal)) == 1,
            Binding::Table(id) => {
                matches!(netlist.memories[id].layout, Layout::Words { width: 1, .. })
            }
            Binding::Constant(_) | Binding::Logic(_) => false,
        };
        if is_one_bit { Type::Either } else { Type::Word }
    }

    pub fn is_demanded(&self, name: &str) -> bool {
        let Some(&signal) = self.circuit.hardware.get(name) else {
            return false;
        };
        let mut demands = self.circuit.demands.iter();
        demands.any(|demand| demand.signal == signal)
    }

    /// The definitions that meet the hardware's demands, in the classic order.
    pub fn demanded_logic(&self) -> Vec<Logic> {
        let mut demanded = Vec::new();
        for demand in &self.circuit.demands {
            if let Driver::Logic(logic) = self.circuit.signals[demand.signal].driver {
                demanded.push(logic);
            }
        }
        demanded
    }

    pub fn defined_names(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let definitions = self.module.definitions.iter();
        definitions.map(|definition| definition.name.text.as_str())
    }

    /// Only the first use of a declaration reads its text, and reports what is wrong with it.
    pub fn bind_declaration(&mut self, id: DeclarationId) -> Option<Binding> {
        if let Some(&known) = self.declared.get(&id) {
            return known;
        }
        let text = self.module.declarations[id].text;
        let binding = if self.datapath.is_some() {
            text.and_then(|text| self.bind_c_text(id, text))
        } else if let Some(constant) = text.and_then(|text| self.simple_c_text(text)) {
            Some(constant)
        } else {
            let input = self.add_input(id);
            Some(Binding::Signal(Tap::always_ready(input, 0)))
        };
        self.declared.insert(id, binding);
        binding
    }

    fn add_input(&mut self, id: DeclarationId) -> SignalId {
        let declaration = &self.module.declarations[id];
        let name = &declaration.name.text;
        let kind = ValueKind::of_type(declaration.ty);
        self.circuit.builder.begin(name, BlockKind::Unit);
        let node = self.circuit.builder.input(self.circuit.width_of(kind));
        self.circuit.add_signal(name, node, kind, Driver::Input)
    }

    pub fn binding(&self, expr: ExprId) -> Option<Binding> {
        self.bindings[expr.index()].map(|(binding, _)| binding)
    }

    /// The kind of a signal's or a constant's value.
    pub fn kind_of(&self, binding: Binding) -> Option<ValueKind> {
        match binding {
            Binding::Constant(constant) => Some(ValueKind::of_family(constant.family)),
            Binding::Signal(tap) => Some(self.circuit.signals[tap.signal].kind),
            Binding::Logic(_) | Binding::Table(_) => None,
        }
    }

    /// Runs one of `hcl`'s passes, with what is known here of each name.
    pub fn with_names<T>(&self, pass: impl FnOnce(&Names) -> T) -> T {
        pass(&Names {
            source: self.source,
            module: self.module,
            word_bits: self.circuit.word.bits(),
            info: &|expr| self.info(expr),
        })
    }

    pub fn constant_value(&self, expr: ExprId) -> Option<i64> {
        self.with_names(|names| names.constant(expr))
    }

    fn info(&self, expr: ExprId) -> Option<NameInfo> {
        let (binding, ty) = self.bindings[expr.index()]?;
        let bits = self.circuit.word.bits();
        let constant = match binding {
            Binding::Constant(constant) => Some(sign_extend(constant.value as u64, bits)),
            _ => None,
        };
        let family = match self.kind_of(binding) {
            Some(ValueKind::Icode) => Some("an instruction code"),
            Some(ValueKind::Register) => Some("a register id"),
            Some(ValueKind::Status) => Some("a status code"),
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
    pub fn reads(&self, logic: Logic) -> Vec<Read> {
        let body = match logic {
            Logic::Declaration(id) => return self.c_texts[&id].reads.clone(),
            Logic::Definition(id) => self.module.definitions[id].body,
        };
        let mut reads = Vec::new();
        for expr in self.module.walk(body) {
            if let Some(binding) = self.binding(expr) {
                let span = self.module.span(expr);
                reads.push(Read { span, binding });
            }
        }
        reads
    }

    pub fn name_of(&self, logic: Logic) -> &'a Name {
        match logic {
            Logic::Definition(id) => &self.module.definitions[id].name,
            Logic::Declaration(id) => &self.module.declarations[id].name,
        }
    }
}
