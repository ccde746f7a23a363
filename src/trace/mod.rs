//! What happened in a run: values, which instruction is where, and why.

mod decisions;
mod ending;
mod history;
mod occupancy;
mod places;
mod probes;
mod recording;
mod retirement;
mod run;
mod samples;
mod stand_alone;
mod stores;
#[cfg(test)]
mod tests;
mod timeline;
mod why;

pub use decisions::{Decisions, Reader};
pub use ending::{Clue, Ending, Lead};
pub use history::History;
pub use occupancy::{addresses_in_stages, carry};
pub use places::Places;
pub use probes::{Cause, LineLoss, Losses};
pub use recording::{Frame, Recording};
pub use retirement::{Retirement, Retirements, StageCycles};
pub use run::{LONGEST_WAIT, Outcome, Run};
pub use samples::Samples;
pub use stand_alone::{BadExperiment, Experiment, Readings, circuit_inputs};

pub use timeline::{Event, Hazard, Moment, Row, Timeline, forwarded};
pub use why::{Decision, Explanation, Reason, chosen_input, deciding_names, explain, fired_arm};
