//! What the page knows of the profile. `script/types.js` has the same shapes.

use serde::Serialize;

#[derive(Serialize)]
pub struct ProgramProfile {
    /// How many it covers, from the start of the run.
    pub cycles: u64,
    pub lines: Vec<LineProfile>,
}

#[derive(Serialize)]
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
