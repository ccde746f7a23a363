//! Finds the definitions to blame for a failure, by trying small edits to each.
//!
//! It knows no correct design: an edit is good if it cures failing programs and breaks no others.

mod candidates;
mod edit;
mod ranking;
mod trial;

pub use ranking::{Blamer, Suspect};
