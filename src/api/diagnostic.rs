//! Errors and warnings, and the text that they are about.

use std::fmt::{self, Display};
use std::sync::Arc;

use crate::source::{self, MAX_FILE_BYTES, Rejection, Source, Span, Unreadable};

/// A stretch of a text. Lines and columns count from 1, and a column is one character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The line of its first character.
    pub line: usize,
    /// The column of its first character.
    pub column: usize,
    /// The line on which it ends.
    pub end_line: usize,
    /// The column just after its last character.
    pub end_column: usize,
}

impl Location {
    pub(super) fn new(source: &Source, span: Span) -> Self {
        Self {
            line: source.line_of(span),
            column: source.column_of(span),
            end_line: source.line_of(span.after()),
            end_column: source.column_of(span.after()),
        }
    }
}

/// An error or a warning. It displays as the command line shows it, under the lines concerned.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic {
    /// False for a warning.
    pub is_error: bool,
    /// What is wrong, in one line.
    pub message: String,
    /// The name of the text that it is about.
    pub file: String,
    /// Absent if it is about the text as a whole.
    pub location: Option<Location>,
    /// More about the cause.
    pub notes: Vec<String>,
    /// What to do about it.
    pub help: Option<String>,
    source: Arc<Source>,
    original: source::Diagnostic,
}

impl Diagnostic {
    pub(super) fn all(source: &Arc<Source>, diagnostics: &[source::Diagnostic]) -> Vec<Self> {
        let convert = |original: &source::Diagnostic| Self {
            is_error: original.is_error(),
            message: original.message.clone(),
            file: source.name().to_owned(),
            location: original.span.map(|span| Location::new(source, span)),
            notes: original.notes.clone(),
            help: original.help.clone(),
            source: Arc::clone(source),
            original: original.clone(),
        };
        diagnostics.iter().map(convert).collect()
    }
}

impl Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(
            self.source
                .render(std::slice::from_ref(&self.original), false)
                .trim_end(),
        )
    }
}

/// Input that was refused. It displays as its first error, in one line.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Error {
    /// Every independent error, in the order of the text.
    pub diagnostics: Vec<Diagnostic>,
    summary: String,
}

impl Error {
    pub(super) fn of(rejection: Rejection) -> Self {
        Self {
            summary: format!("{}: {rejection}", rejection.file.name()),
            diagnostics: Diagnostic::all(&rejection.file, &rejection.diagnostics),
        }
    }

    pub(super) fn about(name: &str, message: impl Display) -> Self {
        Self::of(Rejection::new(
            &Arc::new(Source::new(name, "")),
            vec![source::Diagnostic::about_file(message)],
        ))
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.summary)
    }
}

impl std::error::Error for Error {}

/// Holds a caller's text to the limit on files.
pub(super) fn source_of(name: &str, text: &str) -> Result<Source, Error> {
    if text.len() > MAX_FILE_BYTES {
        return Err(Error::about(name, Unreadable::TooLarge));
    }
    Ok(Source::new(name, text))
}

/// A file's text, whatever its encoding and line endings. `name` is for the error.
///
/// ```
/// assert_eq!(hclsim::decode("a.ys", b"\xff\xfen\0o\0p\0\r\0\n\0")?, "nop\n");
/// # Ok::<(), hclsim::Error>(())
/// ```
pub fn decode(name: &str, bytes: &[u8]) -> Result<String, Error> {
    let source = Source::decode(name, bytes).map_err(|reason| Error::about(name, reason))?;
    Ok(source.text().to_owned())
}
