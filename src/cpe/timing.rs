//! Cycles per element, and each line's share of it.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Function, LONGEST_TIMED};
use crate::datapath::Design;
use crate::profile::{Counts, Line, LineKind, Profile, Tally};
use crate::trace::{Cause, Places};

pub struct Timing {
    /// For each length from 0, as the lab counts: without those that fill the pipeline.
    pub cycles: Vec<u64>,
    /// The student's lines. Their counts are over the lengths from 1.
    pub lines: Vec<(Line, Cost)>,
    /// Of all that was run outside those lines.
    pub driver: Cost,
}

/// A part of the average CPE.
#[derive(Clone, Default)]
pub struct Cost {
    pub total: f64,
    pub lost: BTreeMap<Cause, f64>,
}

impl Cost {
    fn add_counts(&mut self, counts: &Counts, weight: f64) {
        self.total += counts.cycles() as f64 * weight;
        for (&cause, &cycles) in &counts.lost {
            *self.lost.entry(cause).or_default() += cycles as f64 * weight;
        }
    }

    fn add(&mut self, other: &Self) {
        self.total += other.total;
        for (&cause, share) in &other.lost {
            *self.lost.entry(cause).or_default() += share;
        }
    }
}

/// The average is of each length's CPE, so a cycle counts for more in a short block.
fn weight(length: usize) -> f64 {
    1.0 / (length * LONGEST_TIMED) as f64
}

impl Timing {
    /// There is a tally for each length from 0.
    pub(super) fn new(design: &Design, function: &Function, tallies: &[Tally]) -> Self {
        let mut sum = Tally::default();
        let mut costs: FxHashMap<Option<u64>, Cost> = FxHashMap::default();
        for (length, tally) in tallies.iter().enumerate().skip(1) {
            sum.add(tally);
            for (&address, counts) in &tally.by_address {
                let cost = costs.entry(address).or_default();
                cost.add_counts(counts, weight(length));
            }
        }
        let places = Places {
            design,
            program: &function.program,
            image: &function.image,
        };
        let mut lines = Vec::new();
        let mut driver = Cost::default();
        for line in Profile::of_tally(places, sum).lines {
            let is_label = line.kind == LineKind::Label;
            let cost = costs.get(&line.address).filter(|_| !is_label);
            let cost = cost.cloned().unwrap_or_default();
            match line.number {
                Some(_) => lines.push((line, cost)),
                None => driver.add(&cost),
            }
        }
        let cycles = tallies.iter().map(|tally| tally.cycles - tally.fill_cycles);
        Self {
            cycles: cycles.collect(),
            lines,
            driver,
        }
    }

    /// For each length from 1.
    pub fn cpes(&self) -> Vec<f64> {
        let lengths = self.cycles.iter().enumerate().skip(1);
        lengths
            .map(|(length, &cycles)| cycles as f64 / length as f64)
            .collect()
    }

    pub fn cpe(&self) -> f64 {
        self.cpes().iter().sum::<f64>() / LONGEST_TIMED as f64
    }

    pub fn total(&self) -> Cost {
        let mut total = self.driver.clone();
        for (_, cost) in &self.lines {
            total.add(cost);
        }
        total
    }
}
