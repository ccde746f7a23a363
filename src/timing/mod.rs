//! A design as gates: their area and delays, the critical path, and what a run takes in time.

mod activity;
mod analysis;
mod area;
mod comparison;
mod delays;
mod excerpt;
mod lowering;
mod path;
mod performance;
#[cfg(test)]
mod tests;

pub use activity::Activity;
pub use analysis::{StaticTiming, critical_path};
pub use area::{Area, CellCount};
pub use comparison::{ComparedDesign, Comparison, ComparisonRow, Objection};
pub use delays::Delays;
pub use excerpt::Excerpt;
pub use lowering::{SignalGates, lower, lower_every_signal};
pub use path::{CriticalPath, PathEnd, PathStep};
pub use performance::Performance;
