//! Which links carry a value that matters in a cycle.

use rustc_hash::FxHashSet;

use super::model::{Schematic, Source};
use crate::datapath::Design;
use crate::trace::{Decisions, Reader};

impl Schematic {
    /// Gives `visit` the index of each cycle, with a bit for every link.
    pub fn links_in_use(
        &self,
        design: &Design,
        decisions: &Decisions,
        mut visit: impl FnMut(usize, Vec<bool>),
    ) {
        let carriers = self.carriers();
        let mut from_tables = Vec::new();
        for (index, link) in self.links.iter().enumerate() {
            if matches!(link.source, Source::Table(_)) {
                from_tables.push((index, link));
            }
        }
        decisions.uses(design, |cycle, uses| {
            let mut bits = vec![false; self.links.len()];
            for &index in uses.iter().filter_map(|used| carriers.get(used)) {
                bits[index] = true;
            }
            // A table is in use when a signal that reads it is.
            if !from_tables.is_empty() {
                let used: FxHashSet<Reader> = uses
                    .iter()
                    .map(|&(signal, _)| Reader::Signal(signal))
                    .collect();
                for &(index, link) in &from_tables {
                    bits[index] = link.readers.iter().any(|reader| used.contains(reader));
                }
            }
            visit(cycle, bits);
        });
    }
}
