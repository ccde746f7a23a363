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
            instruction_misses: self.lost_to(Cause::InstructionMiss),
            data_misses: self.lost_to(Cause::DataMiss),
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
        let address = design.node(design.ports.completing_address());
        probes.is_taken.into_iter().chain([address]).collect()
    })
}

/// The instruction that completed last, until it is known which way it went.
#[derive(Clone, Copy)]
struct Latest {
    address: u64,
    is_taken: Option<bool>,
    is_mispredicted: bool,
}

impl Tally {
    /// Takes a new run to its last cycle, or to the last of `limit`.
    pub fn of(run: &mut Run, limit: u64) -> Self {
        let mut tally = Self::default();
        let mut latest = None;
        loop {
            tally.count_cycle(run, &mut latest);
            if tally.cycles >= limit || run.advance(1) == 0 {
                tally.count_direction(run, latest, None);
                return tally;
            }
        }
    }

    /// Where no unit tells the condition, a jump was taken unless the instruction behind it is `next`.
    fn count_direction(&mut self, run: &Run, latest: Option<Latest>, next: Option<u64>) {
        let Some(latest) = latest else { return };
        let following = latest
            .address
            .wrapping_add(1 + run.design.word.bytes() as u64);
        let Some(is_taken) = latest.is_taken.or(next.map(|next| next != following)) else {
            return;
        };
        let counts = self.by_address.entry(Some(latest.address)).or_default();
        counts.direction(is_taken).add(Direction {
            times: 1,
            mispredicted: latest.is_mispredicted.into(),
        });
    }

    fn count_cycle(&mut self, run: &Run, latest: &mut Option<Latest>) {
        self.cycles += 1;
        let ports = &run.design.ports;
        let pipeline = run.probes().pipeline.as_ref();
        let Some(idle) = pipeline.filter(|probes| run.value(probes.completes) == 0) else {
            let address = run.signal(ports.completing_address());
            let is_taken = run.probes().is_taken.map(|node| run.value(node) != 0);
            self.by_address.entry(Some(address)).or_default().executions += 1;
            let previous = latest.replace(Latest {
                address,
                is_taken,
                is_mispredicted: false,
            });
            return self.count_direction(run, previous, Some(address));
        };
        if run.cycle() < ports.fill_cycles() {
            self.fill_cycles += 1;
            return;
        }
        let tag = idle.read_tag(run.value(idle.lost_tag));
        let (address, cause) = match tag.cause {
            Cause::Fill => (None, Cause::Other),
            cause => (tag.address, cause),
        };
        let counts = self.by_address.entry(address).or_default();
        *counts.lost.entry(cause).or_default() += 1;
        if let Some(jump) = latest
            && cause == Cause::Mispredict
            && address == Some(jump.address)
        {
            jump.is_mispredicted = true;
        }
    }

    pub fn add(&mut self, other: &Self) {
        self.cycles += other.cycles;
        self.fill_cycles += other.fill_cycles;
        for (&address, counts) in &other.by_address {
            self.by_address.entry(address).or_default().add(counts);
        }
    }
}
