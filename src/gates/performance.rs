use crate::datapath::Design;
use crate::trace::Outcome;

const PIPELINE_STAGES: u64 = 5;

/// A run in time instead of cycles. Times are in picoseconds.
#[derive(Debug)]
pub struct Performance {
    pub outcome: Outcome,
    /// Of one instruction that never waits.
    pub latency: u64,
    pub time: u64,
}

impl Performance {
    pub fn new(design: &Design, period: u64, outcome: Outcome) -> Self {
        let latency = period * design.datapath.pick(1, PIPELINE_STAGES);
        Self { latency, time: outcome.cycles.saturating_mul(period), outcome }
    }

    /// Billions of instructions in a second.
    pub fn throughput(&self) -> Option<f64> {
        (self.time > 0).then(|| 1000.0 * self.outcome.instructions as f64 / self.time as f64)
    }

    /// How many times as fast this run is as `other`.
    pub fn speedup_over(&self, other: &Self) -> Option<f64> {
        (self.time > 0).then(|| other.time as f64 / self.time as f64)
    }
}
