//! Finds the definitions to blame for a failure, by trying small edits to each.
//!
//! It knows no correct design: an edit is good if it cures failing programs and breaks no others.

mod candidates;
mod costs;
mod edit;
mod ingredients;
mod ranking;
mod search;
mod trial;
mod vocabulary;

pub use ranking::{Cure, Grounds, Investigation, Suspect, rank};
pub use search::Search;
