//! Between our values and the protocol's.

use std::path::PathBuf;

use percent_encoding::percent_decode_str;
use serde_json::{Value, json};

use super::document::View;
use crate::editor::Class;
use crate::source::{Diagnostic, Severity, Span};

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
    pub fn offset_of(self, position: &Value) -> Option<u32> {
        let number = |name| u32::try_from(position[name].as_u64()?).ok();
        let unit = self.text.unit_at(number("line")?, number("character")?);
        Some(self.text.offset_at(unit))
    }

    pub fn range(self, span: Span) -> Value {
        let position = |unit| {
            let (line, character) = self.text.line_and_column(unit);
            json!({ "line": line, "character": character })
        };
        let units = self.text.units_of(span);
        json!({ "start": position(units.start), "end": position(units.end) })
    }

    pub fn location(self, span: Span) -> Value {
        json!({ "uri": self.uri, "range": self.range(span) })
    }

    /// Writes `text` at each of the spans.
    pub fn edit(self, spans: &[Span], text: &str) -> Value {
        let change = |&span| json!({ "range": self.range(span), "newText": text });
        json!({ "changes": { self.uri: spans.iter().map(change).collect::<Value>() } })
    }
}

/// One about the file as a whole goes on its first line.
pub fn diagnostic(view: View, found: &Diagnostic) -> Value {
    let related = (found.related.iter())
        .map(|(span, label)| json!({ "location": view.location(*span), "message": label }));
    json!({
        "range": view.range(found.span.unwrap_or_else(|| view.text.source.line_span(1))),
        "severity": match found.severity {
            Severity::Error => 1,
            Severity::Warning => 2,
        },
        "source": "hclsim",
        "message": found.full_text(),
        "relatedInformation": related.collect::<Value>(),
    })
}

/// The protocol's names for the colours, in the order that the server announces.
pub const TOKEN_TYPES: [&str; 9] = [
    "comment",
    "keyword",
    "number",
    "string",
    "enumMember",
    "variable",
    "function",
    "property",
    "macro",
];

pub fn token_type(class: Class) -> &'static str {
    match class {
        Class::Comment => "comment",
        Class::Keyword => "keyword",
        Class::Number => "number",
        Class::Quotation => "string",
        Class::Constant => "enumMember",
        Class::Signal | Class::Register => "variable",
        Class::Definition | Class::Label => "function",
        Class::Table => "property",
        Class::Mnemonic => "macro",
    }
}

/// The protocol's `CompletionItemKind`.
pub fn completion_kind(class: Class) -> u32 {
    const FUNCTION: u32 = 3;
    const VARIABLE: u32 = 6;
    const KEYWORD: u32 = 14;
    const CONSTANT: u32 = 21;
    match class {
        Class::Definition | Class::Label => FUNCTION,
        Class::Keyword | Class::Mnemonic => KEYWORD,
        Class::Constant => CONSTANT,
        _ => VARIABLE,
    }
}

/// The protocol's `SymbolKind`.
pub fn symbol_kind(class: Class) -> u32 {
    const FIELD: u32 = 8;
    const FUNCTION: u32 = 12;
    const ARRAY: u32 = 18;
    match class {
        Class::Table => ARRAY,
        Class::Signal => FIELD,
        _ => FUNCTION,
    }
}
