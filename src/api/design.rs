use std::fmt;
use std::sync::Arc;

use super::diagnostic::source_of;
use super::{Diagnostic, Error, Options, Program};
use crate::datapath::{self, BUNDLED, Bundled, Datapath};
use crate::jobs;

/// A compiled processor. It is cheap to clone, and threads can share it.
#[derive(Clone)]
pub struct Design {
    pub(super) compiled: Arc<datapath::Design>,
}

impl Design {
    /// Compiles the text of an HCL file. `name` is what messages call it.
    ///
    /// ```
    /// let text = hclsim::bundled_design("seq-std").unwrap().replace(": valP;", ": valp;");
    /// let error = hclsim::Design::compile("my.hcl", &text, &Default::default()).unwrap_err();
    /// assert_eq!(error.diagnostics[0].help.as_deref(), Some("did you mean `valP`?"));
    /// ```
    pub fn compile(name: &str, text: &str, options: &Options) -> Result<Self, Error> {
        let options = options.resolve()?;
        let compiled = datapath::Design::compile(&Arc::new(source_of(name, text)?), &options)
            .map_err(Error::of)?;
        Ok(Self {
            compiled: Arc::new(compiled),
        })
    }

    /// The datapath that was given or detected.
    pub fn datapath(&self) -> Datapath {
        self.compiled.datapath
    }

    /// The size of a word: 32 or 64.
    pub fn bits(&self) -> u32 {
        self.compiled.word.bits()
    }

    /// What is likely a slip, though it compiles.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        Diagnostic::all(&self.compiled.source, &self.compiled.warnings)
    }

    /// Reads assembly text or a listing, by this design's instruction set.
    pub fn assemble(&self, name: &str, text: &str) -> Result<Program, Error> {
        Program::new(self, source_of(name, text)?)
    }

    /// An error that has no file of its own is about the design's.
    pub(super) fn error(&self, error: impl Into<jobs::Error>) -> Error {
        match error.into() {
            jobs::Error::Rejected(rejection) => Error::of(rejection),
            other => Error::about(self.compiled.source.name(), other),
        }
    }
}

impl fmt::Debug for Design {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Design")
            .field("name", &self.compiled.source.name())
            .finish_non_exhaustive()
    }
}

/// The names that `hclsim new` lists.
pub fn bundled_design_names() -> impl Iterator<Item = &'static str> {
    BUNDLED.iter().map(|bundled| bundled.name)
}

/// The text of a bundled design, such as `pipe-std`.
pub fn bundled_design(name: &str) -> Option<String> {
    Some(Bundled::named(name)?.source().text().to_owned())
}
