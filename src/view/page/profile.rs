//! What the page knows of the profile.

use serde::Serialize;

#[derive(Clone, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct ProgramProfile {
    /// How many it covers, from the start of the run.
    pub cycles: u64,
    pub lines: Vec<LineProfile>,
}

#[derive(Clone, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct LineProfile {
    /// Counted from 1. One line with none has all that is outside the program.
    pub number: Option<usize>,
    pub executions: u64,
    pub lost_cycles: u64,
    /// By cause, in words.
    pub losses: String,
    /// How often a conditional jump was taken, and how often not.
    pub directions: Option<(u64, u64)>,
    pub advice: Option<String>,
}
