//! From a file to a circuit, pass by pass.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::builder::CircuitBuilder;
use super::elaborator::names::{Context, hcl_name};
use super::elaborator::{Failure, hclrs, plug_in};
use super::mistake::Mistake;
use super::processors::Built;
use super::{Caches, Circuit, Datapath, Design, Symbol, detect, file_kind};
use crate::cexpr;
use crate::hcl::{self, Language, Module};
use crate::isa::{Catalogue, DEFAULT_MEMORY, InstructionSet, WordSize, enumerations};
use crate::source::{Diagnostic, Rejection, Source, has_errors};

/// A file with fewer of a processor's definitions is a stand-alone circuit, which may well be a
/// block or two from the book.
const PROCESSOR_DEFINITIONS: usize = 6;

#[derive(Clone, Debug)]
pub struct Options {
    /// These three are detected when absent.
    pub language: Option<Language>,
    pub datapath: Option<Datapath>,
    pub word: Option<WordSize>,
    pub memory_size: usize,
    pub caches: Caches,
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
            language: None,
            caches: Caches::default(),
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
        let compiler = Compiler {
            source,
            options,
            processor_definitions: 1,
        };
        match compiler.compile(None)? {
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
    pub fn with_memory_size(&self, memory_size: usize) -> Result<Option<Self>, Rejection> {
        if memory_size == self.memory_size {
            return Ok(None);
        }
        let options = Options {
            memory_size,
            ..self.options.clone()
        };
        Self::compile(&self.source, &options).map(Some)
    }
}

/// Compiles a processor or a stand-alone circuit, whichever the file is.
pub fn compile(source: &Arc<Source>, options: &Options) -> Result<Compiled, Rejection> {
    let compiler = Compiler {
        source,
        options,
        processor_definitions: PROCESSOR_DEFINITIONS,
    };
    compiler.compile(None)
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
    let compiled = compiler.compile(Some(&mut symbols));
    (compiled, symbols)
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
        let language = options.language.unwrap_or_else(|| hcl::language_of(source));
        let (module, mut diagnostics) = hcl::parse_as(source, language);
        if has_errors(&diagnostics)
            && let Some(error) = file_kind::not_a_design(source)
        {
            return Err(self.refuse(vec![error]));
        }
        let Some(module) = module else {
            return Err(self.refuse(diagnostics));
        };
        let is_empty = language == Language::Book && module.definitions.is_empty();
        if is_empty && !has_errors(&diagnostics) {
            let error = Diagnostic::about_file(Mistake::NoDefinitions);
            let help = "`hclsim new` lists designs to start from";
            return Err(self.refuse(vec![error.help(help)]));
        }
        if let Some(error) = detect::y86js(source, &module) {
            return Err(self.refuse(vec![error]));
        }
        let datapath = self
            .datapath(&module)
            .map_err(|error| self.refuse(vec![*error]))?;
        // A stand-alone circuit may give its signals any names.
        if datapath.is_some()
            && let Some(error) = detect::first_edition(&module)
        {
            return Err(self.refuse(vec![error]));
        }
        let isa = instruction_set(source, &module, options)?;
        if datapath.is_some() || names_a_constant(source, &isa) {
            diagnostics.extend(isa.caveat_warnings());
        }
        let mut circuit = CircuitBuilder::new(&isa, language);
        let caches = options.caches.with_those_named_in(&module);
        let built =
            datapath.map(|datapath| datapath.build(&mut circuit, options.memory_size, caches));
        let mut context = Context::new(source, &module, &isa, datapath, circuit, diagnostics);
        // The classic simulators have no bare datapath, and so no order for it.
        let classic_order = options.classic_order && datapath != Some(Datapath::Bare);
        let links = match language {
            Language::Book => plug_in(&mut context, classic_order),
            Language::Hclrs => hclrs::plug_in(&mut context),
        };
        let ports = match (built, &links) {
            (Some(Built::Whole(ports)), _) => Some(*ports),
            (Some(Built::Bare(hardware)), Ok(links)) => Some(hardware.ports(&mut context, links)),
            _ => None,
        };
        if let Some(symbols) = symbols {
            *symbols = context.symbols(datapath != Some(Datapath::Bare) || ports.is_some());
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
        let (Some(datapath), Some(ports)) = (datapath, ports) else {
            return Ok(Compiled::StandAlone(Box::new(circuit)));
        };
        let design = Design {
            built: circuit.without_observers().map(Box::new),
            circuit,
            datapath,
            isa,
            memory_size: options.memory_size,
            options: options.clone(),
            ports,
        };
        Ok(Compiled::Processor(Box::new(design)))
    }

    /// `None` for a stand-alone circuit.
    fn datapath(self, module: &Module) -> Result<Option<Datapath>, Box<Diagnostic>> {
        let options = self.options;
        let datapath = match (module.language, options.datapath, options.word) {
            (Language::Book, Some(given), _) => Some(given),
            (Language::Book, None, _) => {
                detect::datapath(self.source, module, self.processor_definitions)
            }
            (Language::Hclrs, None | Some(Datapath::Bare), None | Some(WordSize::Bits64)) => {
                Some(Datapath::Bare)
            }
            (Language::Hclrs, ..) => {
                let error = Diagnostic::about_file(Mistake::HclrsOverridden);
                return Err(Box::new(error.help("leave out `--datapath` and `--bits`")));
            }
        };
        match datapath {
            Some(other) if other != Datapath::Pipe && options.caches != Caches::default() => {
                let error = Diagnostic::about_file(Mistake::NoCaches(other));
                Err(Box::new(error.help(
                    "leave out `--icache` and `--dcache`, and any cache in the settings",
                )))
            }
            _ => Ok(datapath),
        }
    }

    fn refuse(self, mut diagnostics: Vec<Diagnostic>) -> Rejection {
        diagnostics.retain(Diagnostic::is_error);
        Rejection::new(self.source, diagnostics)
    }

    /// Tries other options, so as to say if those are the cause.
    fn explain(self, failure: Failure) -> Rejection {
        match failure {
            Failure::Errors(errors) => match self.wrong_override() {
                Some(error) => self.refuse(vec![error]),
                None => self.refuse(errors),
            },
            Failure::Loops(mut errors) => {
                if self.classic_order_would_help() {
                    let cure = "the classic simulators break this loop by reading \
                                last cycle's value; `--classic-order` does the same";
                    for error in &mut errors {
                        error.notes.push(cure.to_owned());
                    }
                }
                self.refuse(errors)
            }
        }
    }

    fn compile_with(self, options: &Options) -> Result<Compiled, Rejection> {
        Compiler { options, ..self }.compile(None)
    }

    fn classic_order_would_help(self) -> bool {
        if self.options.classic_order {
            return false;
        }
        let options = Options {
            classic_order: true,
            ..self.options.clone()
        };
        self.compile_with(&options).is_ok()
    }

    /// One error in place of many, if the file is sound when it is left to detection.
    fn wrong_override(self) -> Option<Diagnostic> {
        let flags = match (self.options.datapath, self.options.word) {
            (None, None) => return None,
            (Some(_), None) => "`--datapath`",
            (None, Some(_)) => "`--bits`",
            (Some(_), Some(_)) => "`--datapath` and `--bits`",
        };
        let options = Options {
            datapath: None,
            word: None,
            ..self.options.clone()
        };
        let Ok(Compiled::Processor(design)) = self.compile_with(&options) else {
            return None;
        };
        let error = Diagnostic::about_file(Mistake::WrongOverride(design.datapath, design.word));
        Some(error.help(format!("leave out {flags}")))
    }
}

/// A circuit that names none is the same in any numbering. HCL writes `I_NOP` as `INOP`.
fn names_a_constant(source: &Source, isa: &InstructionSet) -> bool {
    let is_separator = |c: char| !c.is_ascii_alphanumeric() && c != '_';
    let words: FxHashSet<&str> = source.text().split(is_separator).collect();
    let is_named = |c_name: &String| {
        words.contains(c_name.as_str()) || words.contains(hcl_name(c_name, isa).as_str())
    };
    isa.constants.keys().any(is_named)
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
    for &quote in &module.quotes {
        let text = source.slice(quote).trim();
        quoted.extend(enumerations(text));
        if let Some(constant) = defined_constant(source, text, word) {
            quoted.push(constant);
        }
    }
    // The later of two values wins, and the command line's must.
    catalogue.defines.splice(..0, quoted);
    catalogue.instruction_set(word)
}

/// The name and value in `#define NAME VALUE`. `text` is a slice of `source`.
fn defined_constant(source: &Source, text: &str, word: WordSize) -> Option<(String, i64)> {
    let definition = text.strip_prefix("#define")?.trim();
    let (name, value) = definition.split_once([' ', '\t'])?;
    let expr = cexpr::parse(source, source.span_of(value), word.bits()).ok()?;
    let value = expr.evaluate(64, |_| None)?;
    Some((name.to_owned(), value))
}
