//! What happened in a run: values, which instruction is where, and why.

mod bench;
mod ending;
mod probes;
mod recording;
mod run;
mod why;

pub use bench::Bench;
pub use ending::{Ending, Lead};
pub use probes::Losses;
pub use recording::{Frame, Recording};
pub use run::{Outcome, Run};
pub use why::{Explanation, Reason, deciding_names, explain, fired_arm};
