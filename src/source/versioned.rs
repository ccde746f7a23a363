//! Reads TOML files that say which format they have.

use std::sync::Arc;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::Spanned;

use super::{Diagnostic, Rejection, Source, Span};

#[derive(Debug, thiserror::Error)]
enum Mistake {
    #[error("this {kind} is malformed: {reason}")]
    Malformed { kind: &'static str, reason: String },
    #[error("this file does not say which format it has")]
    NoFormat,
    #[error("this file has format {found}, and this hclsim reads format {known}")]
    UnknownFormat { found: i64, known: i64 },
}

#[derive(Deserialize)]
struct Versioned {
    format: Option<Spanned<i64>>,
}

pub fn span_of_value<T>(value: &Spanned<T>) -> Span {
    Span::new(value.span().start, value.span().end)
}

/// The format is read first, so that a newer file is not called malformed. `kind` names the file
/// in messages.
pub fn read_versioned<T: DeserializeOwned>(
    source: &Arc<Source>,
    kind: &'static str,
    known: i64,
) -> Result<T, Rejection> {
    let text = source.text();
    let refuse = |error: Diagnostic| Rejection::new(source, vec![error]);
    let malformed = |error: toml::de::Error| {
        let mistake = Mistake::Malformed {
            kind,
            reason: error.message().to_owned(),
        };
        let span = error.span().map(|at| {
            Span::new(
                text.floor_char_boundary(at.start),
                text.ceil_char_boundary(at.end),
            )
        });
        refuse(Diagnostic {
            span,
            ..Diagnostic::about_file(mistake)
        })
    };
    let Some(format) = toml::from_str::<Versioned>(text).map_err(malformed)?.format else {
        let help = format!("start it with `format = {known}`");
        return Err(refuse(Diagnostic::about_file(Mistake::NoFormat).help(help)));
    };
    let found = *format.get_ref();
    if found != known {
        return Err(refuse(Diagnostic::error(
            Mistake::UnknownFormat { found, known },
            span_of_value(&format),
        )));
    }
    toml::from_str(text).map_err(malformed)
}
