use rustc_hash::FxHashMap;

use super::mistake::Mistake;
use super::{DeclarationId, DefinitionId, Module};
use crate::source::{Diagnostic, Source};

/// The names that a file declares and defines.
#[derive(Debug)]
pub struct Scope {
    declarations: FxHashMap<String, DeclarationId>,
    definitions: FxHashMap<String, DefinitionId>,
}

impl Scope {
    pub fn new(source: &Source, module: &Module, diagnostics: &mut Vec<Diagnostic>) -> Self {
        Self {
            declarations: first_declarations(source, module, diagnostics),
            definitions: first_definitions(module, diagnostics),
        }
    }

    pub fn declaration(&self, name: &str) -> Option<DeclarationId> {
        self.declarations.get(name).copied()
    }

    pub fn definition(&self, name: &str) -> Option<DefinitionId> {
        self.definitions.get(name).copied()
    }
}

fn first_declarations(
    source: &Source,
    module: &Module,
    diagnostics: &mut Vec<Diagnostic>,
) -> FxHashMap<String, DeclarationId> {
    let mut by_name = FxHashMap::default();
    for (index, declaration) in module.declarations.iter().enumerate() {
        let name = &declaration.name;
        let first_id = *by_name
            .entry(name.text.clone())
            .or_insert(DeclarationId::new(index));
        let first = &module.declarations[first_id];
        if let Some(first_text) = first.text
            && let Some(text) = declaration.text
            && source.slice(first_text).trim() != source.slice(text).trim()
        {
            let warning = Diagnostic::warning(Mistake::DeclaredTwice(name.text.clone()), name.span);
            diagnostics.push(warning.related(first.name.span, "the first declaration counts"));
        }
    }
    by_name
}

fn first_definitions(
    module: &Module,
    diagnostics: &mut Vec<Diagnostic>,
) -> FxHashMap<String, DefinitionId> {
    let mut by_name = FxHashMap::default();
    for id in module.definition_ids() {
        let name = &module.definitions[id].name;
        let first = *by_name.entry(name.text.clone()).or_insert(id);
        if first != id {
            diagnostics.push(
                Diagnostic::error(Mistake::DefinedTwice(name.text.clone()), name.span)
                    .related(module.definitions[first].name.span, "first defined here")
                    .help("a wire has one driver: merge the two, or delete one"),
            );
        }
    }
    by_name
}
