//! Counts a run's cycles by address. Causes come from the probes, as the run's own totals do.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::datapath::Design;
use crate::engine::EngineKind;
use crate::trace::{Cause, Losses, Run};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub executions: u64,
    pub lost: BTreeMap<Cause, u64>,
    /// These two mean something only for a jump.
    pub taken: Direction,
    pub not_taken: Direction,
}

/// One of the two ways that a jump can go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Direction {
    pub times: u64,
    pub mispredicted: u64,
}

impl Counts {
    pub fn lost_to(&self, cause: Cause) -> u64 {
        self.lost.get(&cause).copied().unwrap_or(0)
    }

    pub fn lost_cycles(&self) -> u64 {
        self.lost.values().sum()
    }

    pub fn cycles(&self) -> u64 {
        self.executions + self.lost_cycles()
    }

    /// In the four groups of a run's report.
    pub fn losses(&self) -> Losses {
        let mut losses = Losses {
            load_use: self.lost_to(Cause::LoadUse),
            mispredict: self.lost_to(Cause::Mispredict),
            ret: self.lost_to(Cause::Return),
            ..Losses::default()
        };
        losses.other = self.lost_cycles() - losses.total();
        losses
    }

    pub fn add(&mut self, other: &Self) {
        self.executions += other.executions;
        for (&cause, cycles) in &other.lost {
            *self.lost.entry(cause).or_default() += cycles;
        }
        self.taken.add(other.taken);
        self.not_taken.add(other.not_taken);
    }

    fn direction(&mut self, is_taken: bool) -> &mut Direction {
        if is_taken {
            &mut self.taken
        } else {
            &mut self.not_taken
        }
    }
}

impl Direction {
    fn add(&mut self, other: Self) {
        self.times += other.times;
        self.mispredicted += other.mispredicted;
    }
}

#[derive(Default)]
pub struct Tally {
    /// `None` has the lost cycles that cannot be charged to an instruction.
    pub by_address: FxHashMap<Option<u64>, Counts>,
    pub cycles: u64,
    pub fill_cycles: u64,
}

/// A run that [`Tally::of`] can follow.
pub fn profiled_run<'a>(design: &'a Design, image: &'a [u8]) -> Run<'a> {
    // It looks at every cycle, so compiling would not pay.
    Run::watching(design, image, EngineKind::Interp, |probes| {
        vec![
            probes.is_taken,
            design.node(design.ports.completing_address()),
        ]
    })
}

impl Tally {
    /// Takes a new run to its last cycle, or to the last of `limit`.
    pub fn of(run: &mut Run, limit: u64) -> Self {
        let mut tally = Self::default();
        // The instruction that completed in the cycle before, and its condition.
        let mut previous = None;
        loop {
            previous = tally.count_cycle(run, previous);
            if tally.cycles >= limit || run.advance(1) == 0 {
                return tally;
            }
        }
    }

    fn count_cycle(&mut self, run: &Run, previous: Option<(u64, bool)>) -> Option<(u64, bool)> {
        self.cycles += 1;
        let ports = &run.design.ports;
        let pipeline = run.probes().pipeline.as_ref();
        let Some(idle) = pipeline.filter(|probes| run.value(probes.completes) == 0) else {
            let address = run.signal(ports.completing_address());
            let is_taken = run.value(run.probes().is_taken) != 0;
            let counts = self.by_address.entry(Some(address)).or_default();
            counts.executions += 1;
            counts.direction(is_taken).times += 1;
            return Some((address, is_taken));
        };
        if run.cycle() < ports.fill_cycles() {
            self.fill_cycles += 1;
            return None;
        }
        let tag = idle.read_tag(run.value(idle.last_tag()));
        let (address, cause) = match tag.cause {
            Cause::Fill => (None, Cause::Other),
            cause => (tag.address, cause),
        };
        let counts = self.by_address.entry(address).or_default();
        *counts.lost.entry(cause).or_default() += 1;
        if let Some((jump, is_taken)) = previous
            && cause == Cause::Mispredict
            && address == Some(jump)
        {
            counts.direction(is_taken).mispredicted += 1;
        }
        None
    }

    pub fn add(&mut self, other: &Self) {
        self.cycles += other.cycles;
        self.fill_cycles += other.fill_cycles;
        for (&address, counts) in &other.by_address {
            self.by_address.entry(address).or_default().add(counts);
        }
    }
}
