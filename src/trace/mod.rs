//! What happened in a run: values, which instruction is where, and why.

mod cache_counts;
mod calls;
mod decisions;
mod ending;
mod explanation;
mod history;
mod journal;
mod model_run;
mod occupancy;
mod places;
mod pointers;
mod probes;
mod recording;
mod retirement;
mod run;
mod samples;
mod stand_alone;
mod steps;
mod stores;
#[cfg(test)]
mod tests;
mod timeline;
mod unbounded;
mod why;

pub use cache_counts::CacheCounts;
pub use calls::{Culprit, StrayReturn};
pub use decisions::{Decisions, Reader};
pub use ending::{Clue, Ending, Lead};
pub use history::History;
pub use journal::{Change, Entry, Journal, Value, first_stray_return};
pub use occupancy::{addresses_in_stages, carry, carry_through};
pub use places::{Code, Places};
pub use probes::{Cause, LineLoss, Losses};
pub use recording::{Frame, Recording};
pub use retirement::{Retirement, Retirements, StageCycles};
pub use run::{LONGEST_WAIT, Outcome, Run};
pub use samples::{Column, Sample, Watched, radix_of, sample_design, sample_model};
pub use stand_alone::{BadExperiment, Experiment, Readings, circuit_inputs, values_after};

pub use explanation::{Explanation, Origin, explain};
pub use timeline::{Event, Hazard, Moment, Row, Timeline, forwarded};
pub use why::{Decision, Reason, chosen_input, deciding_names, fired_arm};
