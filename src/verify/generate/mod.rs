//! Makes test programs: directed ones for every known kind of hazard, then random ones.

mod chance;
mod composer;
mod corners;
mod directed;
mod draft;
mod effects;
mod items;
mod programs;
mod random;
mod situations;

pub use draft::SAFE_GAP;
pub use programs::{Programs, RANDOM_TOPIC};
#[cfg(test)]
pub use random::program as random_program;
