//! Why a job has no result.

use crate::cpe::Unassessed;
use crate::source::{Rejection, Unreadable};
use crate::verify::Refusal;

/// What to do about it depends on the front end, which adds that.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Rejected(#[from] Rejection),
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error(transparent)]
    Unassessed(#[from] Unassessed),
    #[error("cannot read {0}: {1}")]
    Read(String, String),
    #[error("cannot use {0}: {1}")]
    Unreadable(String, Unreadable),
    #[error("there is no file or bundled design {0}")]
    NoDesign(String),
    #[error("there is no file or bundled assignment {0}")]
    NoAssignment(String),
    #[error("no program has only the instructions and the hazards that a check allows")]
    EmptyCheck,
    #[error("there is no instruction-set file {0}")]
    NoInstructionSet(String),
    #[error("there is no instruction `{0}` to require")]
    UnknownRequirement(String),
    #[error("{0}")]
    Unfollowed(String),
    #[error("{0} is for the book's first edition, whose codes hclsim does not write")]
    FirstEdition(String),
    #[error("these folders have no .hcl file")]
    NoSubmissions,
    #[error("cannot tell whether {0} holds the teacher's settings")]
    DoubtfulSettings(String),
}
