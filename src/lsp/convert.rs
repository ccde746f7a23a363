//! Between our values and the protocol's.

use std::path::PathBuf;

use gen_lsp_types::{
    self as lsp, CompletionItemKind, DiagnosticSeverity, SemanticTokenTypes, SymbolKind,
};
use percent_encoding::percent_decode_str;

use super::document::View;
use crate::editor::Class;
use crate::source::{Diagnostic, Fix, Severity, Span};

/// `None` for a text that is not in a file on this machine.
pub fn path_of(uri: &str) -> Option<PathBuf> {
    let path = uri.strip_prefix("file://")?;
    let path = path.strip_prefix("localhost").unwrap_or(path);
    let decoded = percent_decode_str(path).decode_utf8_lossy();
    let rest = decoded.strip_prefix('/')?;
    let has_drive = cfg!(windows) && rest.get(1..2) == Some(":");
    Some(PathBuf::from(if has_drive { rest } else { &decoded }))
}

pub fn file_name(uri: &str) -> String {
    let name = uri.rsplit('/').next().unwrap_or(uri);
    percent_decode_str(name).decode_utf8_lossy().into_owned()
}

impl View<'_> {
    pub fn offset_of(self, position: lsp::Position) -> u32 {
        let unit = self.text.unit_at(position.line, position.character);
        self.text.offset_at(unit)
    }

    pub fn range(self, span: Span) -> lsp::Range {
        let position = |unit| {
            let (line, character) = self.text.line_and_column(unit);
            lsp::Position { line, character }
        };
        let units = self.text.units_of(span);
        lsp::Range::new(position(units.start), position(units.end))
    }

    pub fn location(self, span: Span) -> lsp::Location {
        lsp::Location::new(self.uri.into(), self.range(span))
    }

    pub fn edit(self, fixes: &[Fix]) -> lsp::WorkspaceEdit {
        let change = |fix: &Fix| lsp::TextEdit::new(self.range(fix.span), fix.text.clone());
        let changes = fixes.iter().map(change).collect();
        lsp::WorkspaceEdit {
            changes: Some([(self.uri.into(), changes)].into()),
            ..Default::default()
        }
    }
}

/// One about the file as a whole goes on its first line.
pub fn diagnostic(view: View, found: &Diagnostic) -> lsp::Diagnostic {
    let related = found.related.iter().map(|(span, label)| {
        lsp::DiagnosticRelatedInformation::new(view.location(*span), label.clone())
    });
    lsp::Diagnostic {
        range: view.range(found.span.unwrap_or_else(|| view.text.source.line_span(1))),
        severity: Some(match found.severity {
            Severity::Error => DiagnosticSeverity::Error,
            Severity::Warning => DiagnosticSeverity::Warning,
        }),
        source: Some("hclsim".to_owned()),
        message: found.full_text().into(),
        related_information: Some(related.collect()),
        ..Default::default()
    }
}

/// The colours, in the order that the server announces.
pub const TOKEN_TYPES: [SemanticTokenTypes; 9] = [
    SemanticTokenTypes::Comment,
    SemanticTokenTypes::Keyword,
    SemanticTokenTypes::Number,
    SemanticTokenTypes::String,
    SemanticTokenTypes::EnumMember,
    SemanticTokenTypes::Variable,
    SemanticTokenTypes::Function,
    SemanticTokenTypes::Property,
    SemanticTokenTypes::Macro,
];

/// Its index in [`TOKEN_TYPES`].
pub fn token_type(class: Class) -> u32 {
    let wanted = match class {
        Class::Comment => SemanticTokenTypes::Comment,
        Class::Keyword => SemanticTokenTypes::Keyword,
        Class::Number => SemanticTokenTypes::Number,
        Class::Quotation => SemanticTokenTypes::String,
        Class::Constant => SemanticTokenTypes::EnumMember,
        Class::Signal | Class::Register => SemanticTokenTypes::Variable,
        Class::Definition | Class::Label => SemanticTokenTypes::Function,
        Class::Table => SemanticTokenTypes::Property,
        Class::Mnemonic => SemanticTokenTypes::Macro,
    };
    let earlier = TOKEN_TYPES.into_iter().take_while(|known| *known != wanted);
    earlier.count() as u32
}

pub fn completion_kind(class: Class) -> CompletionItemKind {
    match class {
        Class::Definition | Class::Label => CompletionItemKind::Function,
        Class::Keyword | Class::Mnemonic => CompletionItemKind::Keyword,
        Class::Constant => CompletionItemKind::Constant,
        _ => CompletionItemKind::Variable,
    }
}

pub fn symbol_kind(class: Class) -> SymbolKind {
    match class {
        Class::Table => SymbolKind::Array,
        Class::Signal => SymbolKind::Field,
        _ => SymbolKind::Function,
    }
}
