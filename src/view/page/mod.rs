//! The interactive page. It simulates nothing: every value and reason in it is recorded here.
//! `script/types.d.ts` is generated from the types that derive `TS`.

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

pub use circuit::{CircuitData, CircuitPage};
pub use design::Utf16Span;
pub use document::{OPENING, Page, PageData, WrongStepNotice};
#[cfg(test)]
pub use history::ReasonKind;
pub use profile::{LineProfile, ProgramProfile};
