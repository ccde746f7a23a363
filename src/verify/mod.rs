//! Holds a design to the ISA model, and finds where it goes wrong.

mod budget;
mod case;
mod check;
mod coverage;
mod decoding;
mod departure;
mod evidence;
mod excuse;
mod findings;
mod generate;
mod grade;
mod harness;
mod hazard;
mod hazard_kinds;
mod instruction_map;
mod left_out;
mod likeness;
mod lockstep;
mod omissions;
mod prove;
mod repair;
mod repertoire;
mod scope;
mod screening;
mod shrink;
mod suite;
mod suspects;
#[cfg(test)]
mod tests;
mod timings;

pub use budget::Budget;
pub use case::END_MARGIN;
pub use check::{Agreement, Check, check};
pub use departure::{Departure, Processor, departures};
pub use evidence::Evidence;
pub use excuse::Excuse;
pub use findings::Finding;
pub use grade::{Grade, ProgramResult, TeachersProgram};
pub use hazard::UnhandledHazard;
pub use hazard_kinds::HazardKind;
pub use instruction_map::InstructionMap;
pub use left_out::LeftOut;
pub use likeness::{Disparity, Likeness, LikenessProof, compare, compile_reference};
pub use lockstep::{Symptom, WrongStep};
pub use omissions::Omissions;
pub use prove::{Conclusion, Duty, Obstacle, Proof, Supervisor, prove};
pub use repair::{Repair, RepairEdit, Sacrifice, Splice, Task, apply, repair};
pub use repertoire::Extras;
pub use scope::{Exclusion, Feature, Scope, TESTABLE_MEMORY, Untested};
pub use suite::{Detail, Note, Refusal, TestPlan, Verdict, test};
pub use suspects::{Grounds, Suspect};
#[cfg(test)]
pub use tests::random_image;
pub use timings::sample_cycles;
