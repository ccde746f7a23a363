//! The interactive page. It simulates nothing: every value and reason in it is recorded here.

mod circuit;
mod design;
mod document;
mod history;
mod packing;
mod profile;
mod scripts;
mod stores;
mod texts;
mod timing;

pub use circuit::CircuitPage;
pub use document::{OPENING, Page, WrongStepNotice};
pub use profile::{LineProfile, ProgramProfile};
