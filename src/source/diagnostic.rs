use std::fmt::Display;
use std::sync::Arc;

use super::{Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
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
    pub fix: Option<Box<Fix>>,
}

/// An edit that is likely to mend what a message reports.
#[derive(Clone, Debug)]
pub struct Fix {
    pub span: Span,
    pub text: String,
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
            fix: None,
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

    pub fn fix(self, span: Span, text: impl Into<String>) -> Self {
        let text = text.into();
        Self {
            fix: Some(Box::new(Fix { span, text })),
            ..self
        }
    }

    /// The fix is to write `text` in place of what the message points at.
    pub fn replace_with(self, text: impl Into<String>) -> Self {
        match self.span {
            Some(span) => self.fix(span, text),
            None => self,
        }
    }

    /// Asks "did you mean" when there is a candidate.
    pub fn suggest(self, candidate: Option<impl Display>) -> Self {
        match candidate {
            Some(candidate) => self
                .help(format!("did you mean `{candidate}`?"))
                .replace_with(candidate.to_string()),
            None => self,
        }
    }

    /// The message and all that goes with it, for an editor, which shows the place by itself.
    pub fn full_text(&self) -> String {
        let mut lines = vec![self.message.clone()];
        lines.extend(Some(self.label.clone()).filter(|label| !label.is_empty()));
        lines.extend(self.notes.iter().map(|note| format!("note: {note}")));
        lines.extend(self.help.iter().map(|help| format!("help: {help}")));
        lines.join("\n")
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

    /// One error for a file that depends on this one.
    pub fn seen_from_elsewhere(&self) -> Diagnostic {
        Diagnostic::about_file(format!("{}: {self}", self.file.name()))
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
