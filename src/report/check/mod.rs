//! The reports of `-t`, `test` and `grade`.

pub mod grade;
mod run;
mod sentences;
pub mod test;

pub use run::{CommandWords, verdict, write};
pub use sentences::{account, excuse_text, hazard_text, sentence};
