//! From a file to a circuit, pass by pass.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::builder::CircuitBuilder;
use super::elaborate::{Elaborated, MOST_NODES, elaborate};
use super::mistake::Mistake;
use super::names::{Binding, Context, hcl_constants};
use super::wiring::LoopExplainer;
use super::{Circuit, Datapath, Design, Logic, SignalId, Symbol, detect};
use crate::cexpr;
use crate::hcl::{self, DeclarationId, Module, Scope};
use crate::isa::{
    Catalogue, Constant, DEFAULT_MEMORY, InstructionSet, WordSize, enumerations, looks_like_program,
};
use crate::netlist::NodeId;
use crate::source::{Diagnostic, Rejection, Source, has_errors};

/// A file with fewer of a processor's definitions is a stand-alone circuit, which may well be a
/// block or two from the book.
const PROCESSOR_DEFINITIONS: usize = 6;

#[derive(Clone, Debug)]
pub struct Options {
    /// These two are detected when absent.
    pub datapath: Option<Datapath>,
    pub word: Option<WordSize>,
    pub memory_size: usize,
    pub catalogue: Catalogue,
    /// Read last cycle's value wherever the classic simulators do.
    pub classic_order: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            datapath: None,
            word: None,
            memory_size: DEFAULT_MEMORY,
            catalogue: Catalogue::default(),
            classic_order: false,
        }
    }
}

pub enum Compiled {
    Processor(Box<Design>),
    StandAlone(Box<Circuit>),
}

impl Compiled {
    pub fn circuit(&self) -> &Circuit {
        match self {
            Self::Processor(design) => design,
            Self::StandAlone(circuit) => circuit,
        }
    }
}

impl Design {
    /// Compiles a file that must be a processor.
    pub fn compile(source: &Arc<Source>, options: &Options) -> Result<Self, Rejection> {
        match (Compiler {
            source,
            options,
            processor_definitions: 1,
        })
        .compile(None)?
        {
            Compiled::Processor(design) => Ok(*design),
            Compiled::StandAlone(_) => {
                let error = Diagnostic::about_file(Mistake::NotProcessor)
                    .note("it has none of the definitions that SEQ or PIPE asks for")
                    .help(format!(
                        "try its inputs with `hclsim eval {}`",
                        source.name()
                    ));
                Err(Rejection::new(source, vec![error]))
            }
        }
    }

    /// This design compiled again with so much memory, or `None` if it has that much.
    pub fn with_memory_size(
        &self,
        memory_size: usize,
        options: &Options,
    ) -> Result<Option<Self>, Rejection> {
        if memory_size == self.memory_size {
            return Ok(None);
        }
        Self::compile(
            &self.source,
            &Options {
                memory_size,
                ..options.clone()
            },
        )
        .map(Some)
    }
}

/// Compiles a processor or a stand-alone circuit, whichever the file is.
pub fn compile(source: &Arc<Source>, options: &Options) -> Result<Compiled, Rejection> {
    Compiler {
        source,
        options,
        processor_definitions: PROCESSOR_DEFINITIONS,
    }
    .compile(None)
}

/// As [`compile`], with the names that the file can use, which are known even if it has errors.
pub fn analyze(
    source: &Arc<Source>,
    options: &Options,
) -> (Result<Compiled, Rejection>, Vec<Symbol>) {
    let mut symbols = Vec::new();
    let compiler = Compiler {
        source,
        options,
        processor_definitions: PROCESSOR_DEFINITIONS,
    };
    (compiler.compile(Some(&mut symbols)), symbols)
}

#[derive(Clone, Copy)]
struct Compiler<'a> {
    source: &'a Arc<Source>,
    options: &'a Options,
    /// How many of a processor's definitions make a file one.
    processor_definitions: usize,
}

impl Compiler<'_> {
    fn compile(self, symbols: Option<&mut Vec<Symbol>>) -> Result<Compiled, Rejection> {
        let Self {
            source, options, ..
        } = self;
        let (module, mut diagnostics) = hcl::parse(source);
        let Some(module) = module else {
            return Err(self.refuse(diagnostics));
        };
        if let Some(error) = not_a_design(source, &module, &diagnostics) {
            return Err(self.refuse(vec![error]));
        }
        let datapath = options
            .datapath
            .or_else(|| detect::datapath(source, &module, self.processor_definitions));
        let isa = instruction_set(source, &module, options)?;
        diagnostics.extend(isa.caveat_warnings());
        let (circuit, ports) =
            match datapath.map(|datapath| datapath.build(&isa, options.memory_size)) {
                Some((circuit, ports)) => (circuit, Some(ports)),
                None => (CircuitBuilder::new(&isa), None),
            };
        let mut context = Context {
            source,
            module: &module,
            scope: Scope::new(source, &module, &mut diagnostics),
            isa: &isa,
            datapath,
            circuit,
            constants: hcl_constants(&isa),
            own: IndexMap::new(),
            declared: IndexMap::new(),
            c_texts: IndexMap::new(),
            bindings: vec![None; module.exprs.len()],
            diagnostics,
        };
        let links = plug_in(&mut context, options.classic_order);
        if let Some(symbols) = symbols {
            *symbols = context.symbols();
        }
        let links = links.map_err(|failure| self.explain(failure))?;
        let Context {
            circuit,
            diagnostics: mut warnings,
            ..
        } = context;
        warnings.sort_by_key(|warning| warning.span);
        let circuit = Circuit {
            source: Arc::clone(source),
            module,
            word: circuit.word,
            netlist: circuit.builder.into_netlist(),
            signals: circuit.signals,
            banks: circuit.banks,
            units: circuit.units,
            hardware: circuit.hardware,
            constants: links.constants,
            names: links.names,
            signal_at: links.signal_at,
            expr_nodes: links.expr_nodes,
            warnings,
        };
        Ok(match datapath.zip(ports) {
            Some((datapath, ports)) => {
                let memory_size = options.memory_size;
                Compiled::Processor(Box::new(Design {
                    circuit,
                    datapath,
                    isa,
                    memory_size,
                    ports,
                }))
            }
            None => Compiled::StandAlone(Box::new(circuit)),
        })
    }

    fn refuse(self, mut diagnostics: Vec<Diagnostic>) -> Rejection {
        diagnostics.retain(Diagnostic::is_error);
        Rejection::new(self.source, diagnostics)
    }

    /// Tries other options, so as to say if those are the cause.
    fn explain(self, failure: Failure) -> Rejection {
        match failure {
            Failure::Errors(errors) => {
                self.refuse(self.wrong_override().map_or(errors, |error| vec![error]))
            }
            Failure::Loops(mut errors) => {
                let options = &Options {
                    classic_order: true,
                    ..self.options.clone()
                };
                if !self.options.classic_order
                    && (Compiler { options, ..self }).compile(None).is_ok()
                {
                    let cure = "the classic simulators break this loop by reading last cycle's value; `--classic-order` does the same";
                    for error in &mut errors {
                        error.notes.push(cure.to_owned());
                    }
                }
                self.refuse(errors)
            }
        }
    }

    /// One error in place of many, if the file is sound when it is left to detection.
    fn wrong_override(self) -> Option<Diagnostic> {
        let flags = match (self.options.datapath, self.options.word) {
            (None, None) => return None,
            (Some(_), None) => "`--datapath`",
            (None, Some(_)) => "`--bits`",
            (Some(_), Some(_)) => "`--datapath` and `--bits`",
        };
        let options = &Options {
            datapath: None,
            word: None,
            ..self.options.clone()
        };
        let Ok(Compiled::Processor(design)) = Compiler { options, ..self }.compile(None) else {
            return None;
        };
        let error = Diagnostic::about_file(Mistake::WrongOverride(design.datapath, design.word));
        Some(error.help(format!("leave out {flags}")))
    }
}

fn not_a_design(
    source: &Source,
    module: &Module,
    diagnostics: &[Diagnostic],
) -> Option<Diagnostic> {
    let has_logic = module
        .definitions
        .iter()
        .any(|definition| definition.ty != hcl::Type::Either);
    if !has_logic && looks_like_program(source) {
        return Some(
            Diagnostic::about_file(Mistake::IsProgram)
                .help("the design comes first: `hclsim DESIGN PROGRAM`"),
        );
    }
    if module.definitions.is_empty() && !has_errors(diagnostics) {
        return Some(
            Diagnostic::about_file(Mistake::NoDefinitions)
                .help("`hclsim new` lists designs to start from"),
        );
    }
    detect::first_edition(module)
}

/// A `quote` may add constants to the header's, with `#define` or `enum`.
fn instruction_set(
    source: &Source,
    module: &Module,
    options: &Options,
) -> Result<InstructionSet, Rejection> {
    let word = options.word.unwrap_or_else(|| detect::word_size(module));
    let mut catalogue = options.catalogue.clone();
    let mut quoted = Vec::new();
    for text in module
        .quotes
        .iter()
        .map(|&quote| source.slice(quote).trim())
    {
        quoted.extend(enumerations(text));
        if let Some((name, value)) = text
            .strip_prefix("#define")
            .and_then(|rest| rest.trim().split_once([' ', '\t']))
        {
            let value = cexpr::parse(source, source.span_of(value), word.bits()).ok();
            quoted.extend(
                value.and_then(|value| Some((name.to_owned(), value.evaluate(64, |_| None)?))),
            );
        }
    }
    catalogue.defines.splice(..0, quoted);
    catalogue.instruction_set(word)
}

enum Failure {
    Errors(Vec<Diagnostic>),
    Loops(Vec<Diagnostic>),
}

/// How a file's names and expressions correspond to its netlist.
struct Links {
    names: IndexMap<String, SignalId>,
    constants: IndexMap<String, Constant>,
    signal_at: FxHashMap<NodeId, SignalId>,
    expr_nodes: Vec<Option<NodeId>>,
}

fn plug_in(context: &mut Context, classic_order: bool) -> Result<Links, Failure> {
    let module = context.module;
    if context.datapath.is_none() {
        declare_inputs(context);
    }
    let own = context.declare_own_state();
    module
        .definitions
        .iter()
        .for_each(|definition| context.resolve(definition.body));
    let signals = context.name_logic();
    let own_inputs = context.connect_own_state(&own, &signals.definitions);
    let mut found = Vec::from_iter(
        context
            .datapath
            .and_then(|datapath| context.missing_definitions(datapath)),
    );
    context.with_names(|names| {
        hcl::check_types(names, &mut found);
        hcl::lint(names, &mut found);
    });
    context.diagnostics.extend(found);
    if has_errors(&context.diagnostics) {
        return Err(Failure::Errors(std::mem::take(&mut context.diagnostics)));
    }
    context.warn_of_undefined_functions();
    // The classic simulators cannot run a file with state of its own, so their order is no concern.
    context.follow_reads(
        &signals,
        &own_inputs,
        !classic_order && context.own.is_empty(),
    );

    let Some(Elaborated { expr_nodes, copies }) = elaborate(context, &signals, classic_order)
    else {
        return Err(Failure::Errors(vec![Diagnostic::about_file(
            Mistake::TooManyNodes(MOST_NODES),
        )]));
    };
    let own_nodes = context
        .circuit
        .signals
        .iter()
        .enumerate()
        .map(|(id, signal)| (signal.node, SignalId::new(id)));
    let signal_at: FxHashMap<_, _> = own_nodes.chain(copies).collect();
    if let Err(loops) = context.circuit.builder.sort() {
        let explainer = LoopExplainer {
            context,
            signal_at: &signal_at,
            expr_nodes: &expr_nodes,
        };
        return Err(Failure::Loops(
            loops.iter().map(|found| explainer.explain(found)).collect(),
        ));
    }

    let mut names: IndexMap<String, SignalId> = context.circuit.hardware.clone();
    names.extend(
        context
            .circuit
            .signals
            .iter()
            .enumerate()
            .map(|(id, signal)| (signal.name.clone(), SignalId::new(id))),
    );
    let mut constants = IndexMap::new();
    for (&id, binding) in &context.declared {
        let name = module.declarations[id].name.text.clone();
        match binding {
            Some(Binding::Signal(tap)) => _ = names.insert(name, tap.signal),
            Some(Binding::Constant(constant)) => _ = constants.insert(name, *constant),
            _ => _ = names.insert(name, signals.get(Logic::Declaration(id))),
        }
    }
    for (name, &constant) in &context.constants {
        constants.entry(name.clone()).or_insert(constant);
    }
    Ok(Links {
        names,
        constants,
        signal_at,
        expr_nodes,
    })
}

/// In the order of their declarations, which is the order of a truth table's columns.
fn declare_inputs(context: &mut Context) {
    let module = context.module;
    let used: rustc_hash::FxHashSet<&str> = (module.exprs.iter())
        .filter_map(|expr| {
            if let hcl::ExprKind::Name(name) = &expr.kind {
                Some(name.as_str())
            } else {
                None
            }
        })
        .collect();
    for (index, declaration) in module.declarations.iter().enumerate() {
        let (id, name) = (DeclarationId::new(index), declaration.name.text.as_str());
        if used.contains(name)
            && context.scope.definition(name).is_none()
            && context.scope.declaration(name) == Some(id)
        {
            context.declaration(id);
        }
    }
}
