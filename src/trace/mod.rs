//! What happened in a run: values, which instruction is where, and why.

mod cache_counts;
mod ending;
mod model_run;
mod occupancy;
mod places;
mod probes;
mod run;
mod stand_alone;
#[cfg(test)]
mod tests;
mod timeline;
mod unbounded;

/// A run, instruction by instruction.
mod instructions {
    pub mod calls;
    pub mod journal;
    pub mod pointers;
    pub mod retirement;
    pub mod writes;
}

/// A run, cycle by cycle.
mod values {
    pub mod columns;
    pub mod every_node;
    pub mod playback;
    pub mod stores;
}

/// Why a signal has its value.
mod why {
    pub mod every_signal;
    pub mod reason;
    pub mod tree;
}

pub use cache_counts::CacheCounts;
pub use ending::{Clue, Ending, Lead};
pub use instructions::calls::{Culprit, StrayReturn};
pub use instructions::journal::{Change, Entry, Journal, Value, first_stray_return};
pub use instructions::retirement::{Retirement, Retirements, StageCycles};
pub use occupancy::{addresses_in_stages, carry};
pub use places::{Code, Places};
pub use probes::{Cause, LineLoss, Losses};
pub use run::{LONGEST_WAIT, Outcome, Run};
pub use stand_alone::{BadExperiment, Experiment, Readings, circuit_inputs, values_after};
pub use timeline::{Event, Hazard, Moment, Row, Timeline, forwarded};
pub use values::columns::{Column, Sample, Watched, radix_of, sample_design, sample_model};
pub use values::every_node::{Frame, Recording};
pub use values::playback::History;
pub use why::every_signal::{Decisions, Reader};
pub use why::reason::{Decision, Reason, chosen_input, deciding_names, fired_arm};
pub use why::tree::{Explanation, Origin, explain};
