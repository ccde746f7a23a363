//! The interactive page. It simulates nothing: every value and reason in it is recorded here.

mod design;
mod document;
mod history;
mod packing;
mod scripts;
mod timing;

pub use document::{OPENING, Page, WrongStepNotice};
