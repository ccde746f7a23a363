//! From a file to a circuit, pass by pass.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::board::Board;
use super::elaborate::{Elaborated, MOST_NODES, elaborate};
use super::mistake::Mistake;
use super::names::{Binding, Context, hcl_constants};
use super::wiring::Knot;
use super::{Circuit, Datapath, Design, Logic, SignalId, detect};
use crate::cexpr;
use crate::hcl::{self, DeclarationId, Module, Scope};
use crate::isa::{Catalogue, DEFAULT_MEMORY, InstructionSet, WordSize, enumerations, looks_like_program};
use crate::source::{Diagnostic, Rejection, Source, has_errors, shell_word};

#[derive(Clone, Debug)]
pub struct Options {
    /// These two are detected when absent.
    pub datapath: Option<Datapath>,
    pub word: Option<WordSize>,
    pub memory_size: usize,
    pub catalogue: Catalogue,
    /// Read last cycle's value wherever the classic simulators do.
    pub classic_order: bool,
    /// The above as the user gave them, each after a space.
    pub flags: String,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            datapath: None,
            word: None,
            memory_size: DEFAULT_MEMORY,
            catalogue: Catalogue::default(),
            classic_order: false,
            flags: String::new(),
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
        match compile_as(source, options, 1)? {
            Compiled::Processor(design) => Ok(*design),
            Compiled::StandAlone(_) => {
                let error = Diagnostic::about_file(Mistake::NotProcessor)
                    .note("it has none of the definitions that SEQ or PIPE asks for")
                    .help(format!("try its inputs with `hclsim eval {}`", source.name()));
                Err(Rejection::new(source, vec![error]))
            }
        }
    }
}

/// Compiles a processor or a stand-alone circuit, whichever the file is.
pub fn compile(source: &Arc<Source>, options: &Options) -> Result<Compiled, Rejection> {
    /// A stand-alone circuit may well be a block or two from the book.
    const PROCESSOR_DEFINITIONS: usize = 6;
    compile_as(source, options, PROCESSOR_DEFINITIONS)
}

fn compile_as(
    source: &Arc<Source>,
    options: &Options,
    processor_definitions: usize,
) -> Result<Compiled, Rejection> {
    let refuse = |mut diagnostics: Vec<Diagnostic>| {
        diagnostics.retain(Diagnostic::is_error);
        Rejection::new(source, diagnostics)
    };
    let (module, mut diagnostics) = hcl::parse(source);
    let Some(module) = module else { return Err(refuse(diagnostics)) };
    if let Some(error) = not_a_design(source, &module, &diagnostics) {
        return Err(refuse(vec![error]));
    }
    let datapath = options.datapath.or_else(|| detect::datapath(source, &module, processor_definitions));
    let isa = instruction_set(source, &module, options)?;
    let (board, terminals) = match datapath.map(|datapath| datapath.build(isa.word, options.memory_size)) {
        Some((board, terminals)) => (board, Some(terminals)),
        None => (Board::new(isa.word), None),
    };
    let context = Context {
        source,
        module: &module,
        scope: Scope::new(source, &module, &mut diagnostics),
        isa: &isa,
        datapath,
        board,
        constants: hcl_constants(&isa),
        own: IndexMap::new(),
        declared: IndexMap::new(),
        c_texts: IndexMap::new(),
        bindings: vec![None; module.exprs.len()],
        diagnostics,
    };
    let circuit = match plug_in(context, source, options.classic_order) {
        Ok(circuit) => Circuit { module, ..circuit },
        Err(Failure::Errors(errors)) => {
            return Err(refuse(
                wrong_override(source, options, processor_definitions).map_or(errors, |error| vec![error]),
            ));
        }
        Err(Failure::Loops(mut errors)) => {
            let in_classic_order = Options { classic_order: true, ..options.clone() };
            if !options.classic_order && compile_as(source, &in_classic_order, processor_definitions).is_ok()
            {
                let cure = "the classic simulators break this loop by reading last cycle's value; `--classic-order` does the same";
                errors.iter_mut().for_each(|error| error.notes.push(cure.to_owned()));
            }
            return Err(refuse(errors));
        }
    };
    Ok(match datapath.zip(terminals) {
        Some((datapath, terminals)) => Compiled::Processor(Box::new(Design {
            circuit,
            datapath,
            isa,
            memory_size: options.memory_size,
            terminals,
            arguments: shell_word(source.name()) + &options.flags,
        })),
        None => Compiled::StandAlone(Box::new(circuit)),
    })
}

/// One error in place of many, if the file is sound when it is left to detection.
fn wrong_override(
    source: &Arc<Source>,
    options: &Options,
    processor_definitions: usize,
) -> Option<Diagnostic> {
    let flags = [(options.datapath.is_some(), "`--datapath`"), (options.word.is_some(), "`--bits`")];
    let flags: Vec<&str> = flags.into_iter().filter(|flag| flag.0).map(|flag| flag.1).collect();
    let detecting = Options { datapath: None, word: None, ..options.clone() };
    let Compiled::Processor(design) =
        flags.first().and_then(|_| compile_as(source, &detecting, processor_definitions).ok())?
    else {
        return None;
    };
    let error = Diagnostic::about_file(Mistake::WrongOverride(design.datapath, design.word));
    Some(error.help(format!("leave out {}", flags.join(" and "))))
}

fn not_a_design(source: &Source, module: &Module, diagnostics: &[Diagnostic]) -> Option<Diagnostic> {
    let has_logic = module.definitions.iter().any(|definition| definition.ty != hcl::Type::Either);
    if !has_logic && looks_like_program(source) {
        return Some(
            Diagnostic::about_file(Mistake::IsProgram)
                .help("the design comes first: `hclsim DESIGN PROGRAM`"),
        );
    }
    if module.definitions.is_empty() && !has_errors(diagnostics) {
        return Some(
            Diagnostic::about_file(Mistake::NoDefinitions).help("`hclsim new` lists designs to start from"),
        );
    }
    detect::first_edition(module)
}

/// A `quote` may add constants to the header's, with `#define` or `enum`.
fn instruction_set(source: &Source, module: &Module, options: &Options) -> Result<InstructionSet, Rejection> {
    let word = options.word.unwrap_or_else(|| detect::word_size(module));
    let mut catalogue = options.catalogue.clone();
    let mut quoted = Vec::new();
    for text in module.quotes.iter().map(|&quote| source.slice(quote).trim()) {
        quoted.extend(enumerations(text));
        if let Some((name, value)) =
            text.strip_prefix("#define").and_then(|rest| rest.trim().split_once([' ', '\t']))
        {
            let value = cexpr::parse(source, source.span_of(value), word.bits()).ok();
            quoted.extend(value.and_then(|value| Some((name.to_owned(), value.constant(&|_| None)?))));
        }
    }
    catalogue.defines.splice(..0, quoted);
    catalogue.instruction_set(word)
}

enum Failure {
    Errors(Vec<Diagnostic>),
    Loops(Vec<Diagnostic>),
}

/// The circuit comes back without its module, which the context borrows.
fn plug_in(mut context: Context, source: &Arc<Source>, classic_order: bool) -> Result<Circuit, Failure> {
    let module = context.module;
    if context.datapath.is_none() {
        declare_inputs(&mut context);
    }
    let own = context.declare_own_state();
    module.definitions.iter().for_each(|definition| context.resolve(definition.body));
    let signals = context.name_logic();
    let own_inputs = context.connect_own_state(&own, &signals.definitions);
    let mut found =
        Vec::from_iter(context.datapath.and_then(|datapath| context.missing_definitions(datapath)));
    context.with_names(|names| {
        hcl::check_types(names, &mut found);
        hcl::lint(names, &mut found);
    });
    context.diagnostics.extend(found);
    if has_errors(&context.diagnostics) {
        return Err(Failure::Errors(context.diagnostics));
    }
    // The classic simulators cannot run a file with state of its own, so their order is no concern.
    context.follow_reads(&signals, &own_inputs, !classic_order && context.own.is_empty());

    let Some(Elaborated { expr_nodes, copies }) = elaborate(&mut context, &signals, classic_order) else {
        return Err(Failure::Errors(vec![Diagnostic::about_file(Mistake::TooManyNodes(MOST_NODES))]));
    };
    let own_nodes =
        context.board.signals.iter().enumerate().map(|(id, signal)| (signal.node, SignalId::new(id)));
    let signal_at: FxHashMap<_, _> = own_nodes.chain(copies).collect();
    if let Err(loops) = context.board.b.sort() {
        let knot = Knot { context: &context, signal_at: &signal_at, expr_nodes: &expr_nodes };
        return Err(Failure::Loops(loops.iter().map(|found| knot.explain(found)).collect()));
    }

    let mut names: IndexMap<String, SignalId> = context.board.hardware.clone();
    names.extend(
        context.board.signals.iter().enumerate().map(|(id, signal)| (signal.name.clone(), SignalId::new(id))),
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
    for (name, constant) in context.constants {
        constants.entry(name).or_insert(constant);
    }
    context.diagnostics.sort_by_key(|warning| warning.span);
    let Board { b, word, signals, hardware, banks, .. } = context.board;
    Ok(Circuit {
        source: Arc::clone(source),
        module: Module::default(),
        word,
        netlist: b.into_netlist(),
        signals,
        banks,
        constants,
        warnings: context.diagnostics,
        names,
        hardware,
        signal_at,
        expr_nodes,
    })
}

/// In the order of their declarations, which is the order of a truth table's columns.
fn declare_inputs(context: &mut Context) {
    let module = context.module;
    let used: rustc_hash::FxHashSet<&str> = (module.exprs.iter())
        .filter_map(
            |expr| if let hcl::ExprKind::Name(name) = &expr.kind { Some(name.as_str()) } else { None },
        )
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
