//! The reports of `-t`, `test` and `grade`.

pub mod grade;
mod run;
pub mod test;

pub use run::{excuse_text, sentence, verdict, write};
