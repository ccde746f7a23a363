//! The public interface. Later releases keep all of it working, so its types are its own, and hold
//! plain values in place of the ids that the modules below use.

mod analysis;
mod design;
mod diagnostic;
mod measuring;
mod options;
mod program;
mod testing;

pub use analysis::{Analysis, Symbol, analyze};
pub use design::{Design, bundled_design, bundled_design_names};
pub use diagnostic::{Diagnostic, Error, Location, decode};
pub use measuring::{Score, ScoreOptions, Timing};
pub use options::Options;
pub use program::{Check, Outcome, Program, WrongStep};
pub use testing::{Failure, Grade, ProofReport, Suspect, TestOptions, TestReport};
