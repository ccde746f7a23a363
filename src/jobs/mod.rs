//! The one layer beneath the front ends. It resolves a course, runs each job, and returns plain
//! results. A front end hands it texts, or [`Files`] to find them in.

mod assignment;
mod course;
mod error;
mod files;
mod grade;
mod hardware;
mod observer;
mod run;
mod score;
mod trial;

#[cfg(not(target_family = "wasm"))]
pub use assignment::Roster;
pub use assignment::{Audience, HandIn, Marker, assignment_in, kit_here, load_assignment};
pub use course::{Course, Overrides, design_source, header_near};
pub use error::Error;
pub use files::{Files, PathKind, decode, folder_of, has_extension, shown};
pub use grade::{BILLION, Class, Grader};
pub use hardware::{Export, Part, time_run};
pub use observer::{Observer, Progress};
pub use run::{DEFAULT_LIMIT, Loaded, LoneProgram, check_gate_limit, refuse_unfollowed};
pub use score::score;
pub use trial::{Judgement, Trial};
