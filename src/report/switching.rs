//! What `timing` and `compare` say of switching activity.

use crate::source::{counted, grouped};
use crate::timing::{Activity, Performance};

pub const CAVEAT: &str = "Switches stand in for energy: each counts alike, and glitches, the clock and memories are left out.";

/// A rate, to the nearest switch.
pub fn whole(rate: Option<f64>) -> String {
    rate.map_or_else(|| "-".to_owned(), |rate| grouped(rate.round() as u64))
}

/// The heading of a table's column of switches, if there was a run.
pub fn heading(activity: Option<&Activity>) -> Option<&'static str> {
    activity.map(|_| "switches/cycle")
}

pub fn cell(activity: &Activity, switches: u64) -> String {
    format!("{:.1}", activity.per_cycle(switches))
}

pub fn summary(activity: &Activity) -> [String; 3] {
    let per_cycle = whole(Some(activity.per_cycle(activity.total)));
    let per_instruction = whole(activity.per_instruction());
    [
        "switches".to_owned(),
        grouped(activity.total),
        format!("{per_cycle} for each cycle, {per_instruction} for each instruction"),
    ]
}

/// Says so if only a part of the run was counted.
pub fn shortfall(performance: &Performance) -> Option<String> {
    let cycles = performance.activity.cycles;
    let sentence = format!(
        "They are counted over the first {}.",
        counted(cycles, "cycle")
    );
    (cycles < performance.outcome.cycles).then_some(sentence)
}
