//! Holds a design to the ISA model, and finds where it goes wrong.

mod check;
mod lockstep;
mod retirement;
mod trail;

pub use check::{Check, check};
pub use lockstep::{Excuse, Symptom, WrongStep};
pub use trail::Evidence;
