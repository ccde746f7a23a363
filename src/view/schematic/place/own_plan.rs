//! Rows for a bare design, which has no floor plan. Each stage has its register, and above that
//! its logic in the order in which values pass through it.

use rustc_hash::FxHashMap;

use super::Placer;
use super::widths::lay_out_cells;
use crate::datapath::Stage;
use crate::view::schematic::model::Shape;

/// A stage with a longer way through its logic shares rows.
const MOST_ROWS: usize = 7;
/// A row takes parts up to this width in all. The rest move up.
const ROW_WIDTH: i32 = 110;

impl Placer<'_> {
    /// Gives the row that each part belongs in.
    pub(super) fn make_own_rows(&mut self) -> Vec<Option<usize>> {
        let mut stages = Vec::from_iter(
            self.parts
                .iter()
                .filter(|part| part.shape != Shape::Control)
                .map(|part| part.stage),
        );
        stages.push(Stage::Fetch);
        stages.sort();
        stages.dedup();
        for part in self.parts.iter_mut() {
            lay_out_cells(self.design, part, &FxHashMap::default());
        }
        let mut wanted = vec![None; self.parts.len()];
        for stage in stages {
            let in_stage = |&index: &usize| {
                self.parts[index].stage == stage && self.parts[index].shape != Shape::Control
            };
            let (bars, logic): (Vec<usize>, Vec<usize>) = (0..self.parts.len())
                .filter(in_stage)
                .partition(|&index| self.parts[index].is_bar());
            for bar in bars {
                self.insert_row(self.rows.len(), stage);
                self.put_in_row(bar, self.rows.len() - 1);
            }
            let first_row = self.rows.len();
            let levels = self.levels(&logic);
            for _ in 0..=levels.iter().map(|&(_, level)| level).max().unwrap_or(0) {
                self.insert_row(self.rows.len(), stage);
            }
            for (part, level) in levels {
                wanted[part] = Some(first_row + level);
            }
        }
        wanted
    }

    /// For each of these parts, how far above the first of them it stands.
    fn levels(&self, members: &[usize]) -> Vec<(usize, usize)> {
        let mut levels: Vec<(usize, usize)> = Vec::new();
        let mut widths = Vec::new();
        let mut waiting = members.to_vec();
        while !waiting.is_empty() {
            let inputs = |part: usize| {
                // A register's input is for the next cycle, and a write port's too.
                let links = self.adjacency.incoming[part].iter().filter(move |link| {
                    let is_read_now = link
                        .readers
                        .iter()
                        .any(|reader| matches!(reader, crate::trace::Reader::Signal(_)));
                    is_read_now && !matches!(self.parts[part].shape, Shape::Register(_))
                });
                links
                    .map(|link| link.from.part)
                    .filter(move |&from| from != part)
            };
            let unmet = |&at: &usize| {
                inputs(waiting[at])
                    .filter(|from| waiting.contains(from))
                    .count()
            };
            let next = (0..waiting.len()).min_by_key(unmet).unwrap_or(0);
            let part = waiting.remove(next);
            let below = levels
                .iter()
                .filter(|(other, _)| inputs(part).any(|from| from == *other));
            let mut level = below
                .map(|(_, level)| level + 1)
                .max()
                .unwrap_or(0)
                .min(MOST_ROWS - 1);
            while widths.get(level).is_some_and(|&width| width > ROW_WIDTH) {
                level += 1;
            }
            widths.resize(widths.len().max(level + 1), 0);
            widths[level] += self.parts[part].rect.width() + 6;
            levels.push((part, level));
        }
        levels
    }
}
