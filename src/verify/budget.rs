//! A bound on work that does not depend on the machine's speed or its number of cores.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::datapath::Design;

/// Work is counted in steps, each of which is one node of a netlist for one cycle. Threads can
/// share a budget: whether it is overspent depends only on their sum.
#[derive(Debug)]
pub struct Budget {
    limit: u64,
    spent: AtomicU64,
}

impl Budget {
    pub fn of_steps(limit: u64) -> Self {
        Self {
            limit,
            spent: AtomicU64::new(0),
        }
    }

    pub fn unlimited() -> Self {
        Self::of_steps(u64::MAX)
    }

    pub fn is_overspent(&self) -> bool {
        self.spent.load(Ordering::Relaxed) > self.limit
    }

    /// `cycles`, or else just enough to overspend.
    pub fn allow(&self, design: &Design, cycles: u64) -> u64 {
        cycles.min(self.left() / steps_per_cycle(design) + 1)
    }

    pub fn left(&self) -> u64 {
        self.limit
            .saturating_sub(self.spent.load(Ordering::Relaxed))
    }

    pub fn spend(&self, design: &Design, cycles: u64) {
        self.spent.fetch_add(
            cycles.saturating_mul(steps_per_cycle(design)),
            Ordering::Relaxed,
        );
    }
}

fn steps_per_cycle(design: &Design) -> u64 {
    design.netlist.nodes.len() as u64
}
