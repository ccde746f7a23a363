//! What happened in a run: values, which instruction is where, and why.

mod bench;
mod decisions;
mod ending;
mod probes;
mod recording;
mod run;
mod samples;
mod stores;
mod timeline;
mod why;

pub use bench::Bench;
pub use decisions::{Basis, Decision, Decisions, Reader};
pub use ending::{Ending, Lead};
pub use probes::{Cause, Losses};
pub use recording::{Frame, Recording};
pub use run::{Outcome, Run};
pub use samples::Samples;
pub use stores::stores;
pub use timeline::{Event, Hazard, Row, STAGE_LETTERS, Timeline, Tracker, forwarded};
pub use why::{Explanation, Reason, chosen_input, deciding_names, explain, fired_arm};
