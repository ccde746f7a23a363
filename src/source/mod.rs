//! Text as users save it, places in it, and messages about those places.

mod decode;
mod diagnostic;
mod foreign;
mod language;
mod normalise;
mod render;
mod suggest;
mod table;
mod text;
mod versioned;
mod wording;

pub use decode::{MAX_FILE_BYTES, Unreadable, rewrite};
pub use diagnostic::{Diagnostic, Fix, Rejection, Severity, has_errors};
pub use foreign::Foreign;
pub use language::LanguageHint;
pub use normalise::{ascii_twin, for_each_normal_char};
pub use suggest::nearest;
pub use table::{Align, Table};
pub use text::{Source, Span};
pub use versioned::{read_versioned, span_of_value};
pub use wording::{counted, grouped, listed, padded, shell_word};
