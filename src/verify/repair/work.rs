//! What each part of the search costs, in units of about a nanosecond. No clock is read, so a
//! search ends alike on every machine.

use crate::datapath::Design;

/// For one whole search.
pub const ALLOWANCE: u64 = 12_000_000_000;
pub const SHORT_ALLOWANCE: u64 = ALLOWANCE / 6;
/// How many steps of a [`Budget`](crate::verify::Budget) take as long as one unit.
pub const STEPS_PER_UNIT: u64 = 4;
/// For one definition's edits, or one batch of pairs.
pub const OF_TASK: u64 = 120_000_000;
/// Of one definition in one cycle.
pub const OF_EVALUATION: u64 = 50;

fn nodes(design: &Design) -> u64 {
    design.netlist.nodes.len() as u64
}

/// Of loading a program and comparing its result.
fn of_loading(design: &Design) -> u64 {
    design.memory_size as u64 / 4
}

pub fn of_trial(design: &Design, cycles: u64) -> u64 {
    of_loading(design) + cycles * nodes(design)
}

/// On a compiled design, whose logic is simplified.
pub fn of_runs(design: &Design, programs: u64, cycles: u64) -> u64 {
    2 * programs * of_loading(design) + cycles * nodes(design) / 4
}

pub fn of_compiling(design: &Design) -> u64 {
    2_500 * nodes(design)
}
