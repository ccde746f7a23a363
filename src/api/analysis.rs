use std::sync::Arc;

use super::diagnostic::source_of;
use super::{Diagnostic, Error, Location, Options};
use crate::datapath::{self, SymbolKind};

/// What can be said of an HCL file, with or without errors in it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// The errors, or else the warnings, as `hclsim check` gives them.
    pub diagnostics: Vec<Diagnostic>,
    /// Every name that the file can use, its own first.
    pub symbols: Vec<Symbol>,
}

/// A name and its type.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Symbol {
    /// As HCL writes it.
    pub name: String,
    /// What it stands for.
    pub kind: SymbolKind,
    /// Whether its type is `bool`, and not a word.
    pub is_bool: bool,
    /// Where the file gives the name, if it does.
    pub location: Option<Location>,
}

/// Checks a processor or a stand-alone circuit. A damaged statement hides no other's name.
///
/// ```
/// let text = "boolsig a 'a'\nbool broken = a && ;\nword n = 3;";
/// let analysis = hclsim::analyze("my.hcl", text, &hclsim::Options::default());
/// assert_eq!(analysis.diagnostics[0].location.unwrap().line, 2);
///
/// let is_bool = |name| analysis.symbols.iter().find(|symbol| symbol.name == name).unwrap().is_bool;
/// assert!(is_bool("a") && is_bool("broken") && !is_bool("n"));
/// ```
pub fn analyze(name: &str, text: &str, options: &Options) -> Analysis {
    try_analyze(name, text, options).unwrap_or_else(|error| Analysis {
        diagnostics: error.diagnostics,
        symbols: Vec::new(),
    })
}

fn try_analyze(name: &str, text: &str, options: &Options) -> Result<Analysis, Error> {
    let source = Arc::new(source_of(name, text)?);
    let (result, symbols) = datapath::analyze(&source, &options.resolve()?);
    let convert = |symbol: datapath::Symbol| Symbol {
        name: symbol.name,
        kind: symbol.kind,
        is_bool: symbol.is_bool,
        location: symbol.span.map(|span| Location::new(&source, span)),
    };
    Ok(Analysis {
        diagnostics: match result {
            Ok(compiled) => Diagnostic::all(&source, &compiled.circuit().warnings),
            Err(rejection) => Error::of(rejection).diagnostics,
        },
        symbols: symbols.into_iter().map(convert).collect(),
    })
}
