//! A run in time instead of cycles.

use super::Activity;
use crate::datapath::Design;
use crate::trace::Outcome;

/// Times are in picoseconds.
#[derive(Debug)]
pub struct Performance {
    pub outcome: Outcome,
    /// Of one instruction that never waits.
    pub latency: u64,
    pub time: u64,
    pub activity: Activity,
}

impl Performance {
    pub fn new(design: &Design, period: u64, outcome: Outcome, activity: Activity) -> Self {
        let latency = period * (design.ports.fill_cycles() + 1);
        let time = outcome.cycles.saturating_mul(period);
        Self {
            outcome,
            latency,
            time,
            activity,
        }
    }

    /// Billions of instructions in a second.
    pub fn throughput(&self) -> Option<f64> {
        self.per_picosecond(1000.0 * self.outcome.instructions as f64)
    }

    /// How many times as fast this run is as `other`.
    pub(super) fn speedup_over(&self, other: &Self) -> Option<f64> {
        self.per_picosecond(other.time as f64)
    }

    /// `None` if the run took no time, as it does when every delay is 0.
    fn per_picosecond(&self, amount: f64) -> Option<f64> {
        if self.time == 0 {
            None
        } else {
            Some(amount / self.time as f64)
        }
    }
}
