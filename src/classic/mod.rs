//! The text of `ssim`, `psim` and `yis`, byte for byte, with their ways of counting and checking.

pub mod hclrs;
mod model;
mod simulator;
mod state;
mod trace;

pub use model::yis;
pub use simulator::{Settings, simulate};

pub const DEFAULT_LIMIT: u64 = 10_000;
