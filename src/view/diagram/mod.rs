//! Instructions against cycles.

mod line;
pub mod svg;
pub mod text;

use std::ops::RangeInclusive;

use serde::Serialize;

pub(super) use line::Line;

use crate::trace::{Places, Row, Timeline};

/// A cell for the reader to fill in.
const BLANK: &str = "_";

pub struct Diagram<'a> {
    places: Places<'a>,
    cycles: RangeInclusive<u64>,
    rows: Vec<(&'a Row, Placed)>,
    /// From this cycle on, nothing is given away.
    first_blank: Option<u64>,
}

#[derive(Serialize)]
pub struct Placed {
    /// The cycle of its first cell.
    start: u64,
    #[serde(flatten)]
    line: Line,
}

impl<'a> Diagram<'a> {
    pub fn new(places: Places<'a>, timeline: &'a Timeline, first_blank: Option<u64>) -> Self {
        let cycles = timeline.cycles.clone();
        let first_blank = first_blank.map(|first| first.max(*cycles.start()));
        let mut rows = Vec::new();
        for row in &timeline.rows {
            let mut placed = Placed {
                start: row.start,
                line: Line::new(places, row),
            };
            if let Some(first) = first_blank {
                // A bubble's row would show where the stalls are.
                if row.address.is_none() && row.start >= first {
                    continue;
                }
                placed.blank(first..=*cycles.end());
            }
            rows.push((row, placed));
        }
        Self {
            places,
            cycles,
            rows,
            first_blank,
        }
    }

    /// The rows as JSON has them.
    pub fn lines(&self) -> impl Iterator<Item = &Placed> {
        self.rows.iter().map(|(_, placed)| placed)
    }

    fn shows(&self, cycle: u64) -> bool {
        self.first_blank.is_none_or(|first| cycle < first)
    }
}

impl Placed {
    /// The cycle after its last cell.
    fn end(&self) -> u64 {
        self.start + self.line.cells.len() as u64
    }

    fn blank(&mut self, cycles: RangeInclusive<u64>) {
        let first = *cycles.start();
        if self.end() <= first {
            return;
        }
        self.start = self.start.min(first);
        self.line.cells.truncate((first - self.start) as usize);
        self.line.cells.extend(cycles.map(|_| BLANK.to_owned()));
        self.line.notes.clear();
    }
}
