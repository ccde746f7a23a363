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
        let mut scope = Self { declarations: FxHashMap::default(), definitions: FxHashMap::default() };
        for (index, declaration) in module.declarations.iter().enumerate() {
            let name = &declaration.name;
            let first = *scope.declarations.entry(name.text.clone()).or_insert(DeclarationId::new(index));
            let first = &module.declarations[first];
            if let (Some(old), Some(new)) = (first.text, declaration.text)
                && source.slice(old).trim() != source.slice(new).trim()
            {
                let warning = Diagnostic::warning(Mistake::DeclaredTwice(name.text.clone()), name.span);
                diagnostics.push(warning.related(first.name.span, "the first declaration counts"));
            }
        }
        for id in module.definition_ids() {
            let name = &module.definitions[id].name;
            let first = *scope.definitions.entry(name.text.clone()).or_insert(id);
            if first != id {
                diagnostics.push(
                    Diagnostic::error(Mistake::DefinedTwice(name.text.clone()), name.span)
                        .related(module.definitions[first].name.span, "first defined here")
                        .help("a wire has one driver: merge the two, or delete one"),
                );
            }
        }
        scope
    }

    pub fn declaration(&self, name: &str) -> Option<DeclarationId> {
        self.declarations.get(name).copied()
    }

    pub fn definition(&self, name: &str) -> Option<DefinitionId> {
        self.definitions.get(name).copied()
    }
}
