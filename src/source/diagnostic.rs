use std::fmt::Display;
use std::sync::Arc;

use super::{Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
}

/// One message about one source: what is wrong, where, and what to do.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// Absent when the message is about the file as a whole.
    pub span: Option<Span>,
    pub label: String,
    pub related: Vec<(Span, String)>,
    pub notes: Vec<String>,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn about_file(message: impl Display) -> Self {
        Self {
            severity: Severity::Error,
            message: message.to_string(),
            span: None,
            label: String::new(),
            related: Vec::new(),
            notes: Vec::new(),
            help: None,
        }
    }

    pub fn error(message: impl Display, span: Span) -> Self {
        Self {
            span: Some(span),
            ..Self::about_file(message)
        }
    }

    pub fn warning(message: impl Display, span: Span) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(message, span)
        }
    }

    pub fn label(self, label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            ..self
        }
    }

    pub fn related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related.push((span, label.into()));
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self {
            help: Some(help.into()),
            ..self
        }
    }

    /// Asks "did you mean" when there is a candidate.
    pub fn suggest(self, candidate: Option<impl Display>) -> Self {
        match candidate {
            Some(candidate) => self.help(format!("did you mean `{candidate}`?")),
            None => self,
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

pub fn has_errors(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().any(Diagnostic::is_error)
}

/// A source that cannot be used, with everything found wrong in it.
#[derive(Debug, thiserror::Error)]
#[error("{}", self.summary())]
pub struct Rejection {
    pub file: Arc<Source>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Rejection {
    pub fn new(file: &Arc<Source>, mut diagnostics: Vec<Diagnostic>) -> Self {
        diagnostics.sort_by_key(|diagnostic| match diagnostic.span {
            Some(span) => span.start,
            None => u32::MAX,
        });
        Self {
            file: Arc::clone(file),
            diagnostics,
        }
    }

    /// The first error, on one line.
    pub fn summary(&self) -> String {
        let Some(first) = self
            .diagnostics
            .iter()
            .find(|diagnostic| diagnostic.is_error())
        else {
            return String::new();
        };
        match first.span {
            Some(span) => format!("line {}: {}", self.file.line_of(span), first.message),
            None => first.message.clone(),
        }
    }
}
