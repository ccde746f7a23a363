//! Tells a design from a program by its text. A guess never overrules a file that parses.

use std::sync::Arc;

use super::Design;
use super::mistake::Mistake;
use crate::hcl::{self, Language, Module};
use crate::isa::{Catalogue, Program};
use crate::source::{Diagnostic, Foreign, Rejection, Source, has_errors};

pub const ARGUMENT_ORDER: &str =
    "the design comes first, then a `.yo` or `.ys` file: `hclsim DESIGN PROGRAM`";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Design,
    Program,
}

impl FileKind {
    /// `None` if the text is neither, or leaves it in doubt.
    pub fn of(source: &Arc<Source>) -> Option<Self> {
        let (module, diagnostics) = hcl::parse(source);
        let module = module.unwrap_or_default();
        let has_logic = has_logic(&module);
        if has_logic && !has_errors(&diagnostics) {
            return Some(Self::Design);
        }
        if Foreign::of(source).is_some() {
            return None;
        }

        let catalogue = Catalogue::default();
        let word = Program::word_size_of(source, &catalogue);
        let isa = catalogue.instruction_set(word).ok()?;
        let draft = Program::draft(Arc::clone(source), &isa, 0);
        let code_lines = draft.lines.iter().filter(|line| !line.bytes.is_empty());
        let code_lines = code_lines.count();
        if has_logic {
            // A design may have a program in its comments, and a program a stray line of C.
            let statements = module.definitions.len() + module.declarations.len();
            return (statements > code_lines).then_some(Self::Design);
        }
        let wrong_lines = draft.warnings.iter().filter(|found| found.is_error());
        let is_mostly_code = code_lines >= wrong_lines.count().max(1);
        (draft.is_listing || is_mostly_code).then_some(Self::Program)
    }
}

/// In the book's HCL, `x = 1` with no type could be a line of anything.
fn has_logic(module: &Module) -> bool {
    let mut types = module.definitions.iter().map(|definition| definition.ty);
    module.language == Language::Hclrs || types.any(|ty| ty != hcl::Type::Either)
}

/// What a file that does not parse as a design is, if it is something else.
pub(super) fn not_a_design(source: &Arc<Source>) -> Option<Diagnostic> {
    if let Some(foreign) = Foreign::of(source) {
        return Some(foreign.error("an HCL design"));
    }
    let help = "the design comes first: `hclsim DESIGN PROGRAM`";
    (FileKind::of(source) == Some(FileKind::Program))
        .then(|| Diagnostic::about_file(Mistake::IsProgram).help(help))
}

/// For a file that is refused as a program, one error in place of one on every line.
pub fn unless_it_is_a_design(rejection: Rejection) -> Rejection {
    if FileKind::of(&rejection.file) != Some(FileKind::Design) {
        return rejection;
    }
    let error = Diagnostic::about_file(Mistake::IsDesign).help(ARGUMENT_ORDER);
    Rejection::new(&rejection.file, vec![error])
}

impl Design {
    /// Reads a user's program, by this design's instruction set.
    pub fn read_program(&self, source: Source) -> Result<Program, Rejection> {
        Program::read(source, &self.isa).map_err(unless_it_is_a_design)
    }
}
