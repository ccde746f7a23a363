//! The reports of `-t`, `test`, `prove` and `grade`.

pub mod failure;
pub mod grade;
pub mod likeness;
pub mod prove;
pub mod repair;
mod run;
pub mod scope;
mod sentences;
pub mod test;

pub use run::{CommandWords, verdict, write};
pub use sentences::{account, excuse_text, hazard_text, sentence};
