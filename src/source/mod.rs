//! Text as users save it, places in it, and messages about those places.

mod decode;
mod diagnostic;
mod render;
mod suggest;
mod text;

pub use decode::{MAX_FILE_BYTES, Unreadable, ascii_twin};
pub use diagnostic::{Diagnostic, Rejection, Severity, has_errors};
pub use render::{counted, listed, padded, shell_word};
pub use suggest::nearest;
pub use text::{Source, Span};
