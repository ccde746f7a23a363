//! Where a program's cycles go, line by line.

mod advice;
mod lines;
mod tally;
#[cfg(test)]
mod tests;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

pub use self::advice::Advice;
pub use self::lines::{Line, LineKind};
pub use self::tally::{Counts, Tally, profiled_run};
use crate::trace::Places;

/// Each cycle fills the pipeline, completes an instruction, or is lost by one of the lines.
#[derive(Default)]
pub struct Profile {
    /// The program's labels and instructions in its own order, and then whatever else was run.
    pub lines: Vec<Line>,
    pub cycles: u64,
    pub fill_cycles: u64,
}

/// What makes two lines of different files the same: their label, their code, and how many lines
/// with both come before.
type Identity = (String, String, usize);

impl Profile {
    /// Runs the program to its end, or for `limit` cycles, at least one.
    pub fn of_run(places: Places, limit: u64) -> Self {
        let mut run = profiled_run(places.design, places.image);
        Self::of_tally(places, Tally::of(&mut run, limit))
    }

    pub fn of_tally(places: Places, tally: Tally) -> Self {
        Self {
            cycles: tally.cycles,
            fill_cycles: tally.fill_cycles,
            lines: lines::of_program(places.code(), tally),
        }
    }

    pub fn total(&self) -> Counts {
        let mut total = Counts::default();
        for line in &self.lines {
            total.add(&line.counts);
        }
        total
    }

    /// Each label with the lines from it to the next, in order. Code before the first has "".
    pub fn by_label(&self) -> IndexMap<&str, Counts> {
        let mut totals: IndexMap<&str, Counts> = IndexMap::new();
        for line in &self.lines {
            totals.entry(&line.label).or_default().add(&line.counts);
        }
        totals.retain(|_, counts| counts.cycles() > 0);
        totals
    }

    /// Adds another program's counts to the lines with the same text, wherever its addresses are.
    /// A line of its own goes after the last that the two share.
    pub fn add(&mut self, other: Self) {
        self.cycles += other.cycles;
        self.fill_cycles += other.fill_cycles;
        let known: FxHashMap<Identity, usize> = self.identities().into_iter().zip(0..).collect();
        // For each place between the old lines, the new ones that go there.
        let mut gaps: Vec<Vec<Line>> = vec![Vec::new(); self.lines.len() + 1];
        let mut gap = 0;
        for (identity, line) in other.identities().into_iter().zip(other.lines) {
            match known.get(&identity) {
                Some(&index) => {
                    self.lines[index].add(line);
                    gap = index + 1;
                }
                None => gaps[gap].push(line),
            }
        }
        let mut old_lines = std::mem::take(&mut self.lines).into_iter();
        for new_lines in gaps {
            self.lines.extend(new_lines);
            self.lines.extend(old_lines.next());
        }
    }

    fn identities(&self) -> Vec<Identity> {
        let mut seen: FxHashMap<(&str, &str), usize> = FxHashMap::default();
        let mut identities = Vec::new();
        for line in &self.lines {
            let earlier = seen.entry((&line.label, &line.code)).or_default();
            identities.push((line.label.clone(), line.code.clone(), *earlier));
            *earlier += 1;
        }
        identities
    }
}
