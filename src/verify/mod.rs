//! Holds a design to the ISA model, and finds where it goes wrong.

mod blame;
mod case;
mod check;
mod generate;
mod grade;
mod harness;
mod lockstep;
mod repertoire;
mod retirement;
mod shrink;
mod suite;
#[cfg(test)]
mod tests;
mod trail;

pub use blame::Suspect;
pub use check::{Check, check};
pub use grade::{Grade, Timing, grade};
pub use lockstep::{Excuse, Symptom, WrongStep};
pub use repertoire::Extras;
pub use suite::{Finding, Plan, Refusal, Verdict, test};
#[cfg(test)]
pub use tests::random_image;
pub use trail::Evidence;
