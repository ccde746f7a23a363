//! Places what has a fixed place: the book's parts, fields, captions and the control column.

use rustc_hash::FxHashMap;

use super::Placer;
use super::widths::{cell_width, lay_out_cells};
use crate::datapath::{SignalId, Stage};
use crate::view::schematic::floor_plan;
use crate::view::schematic::model::{Part, Shape};

const BAR_LEFT: i32 = -Part::HEAD_WIDTH - 1;
/// Where the book's fields end.
const BAR_RIGHT: i32 = 125;
const CONTROL_LEFT: i32 = BAR_LEFT - 15;
const CONTROL_RIGHT: i32 = -3;

impl Placer<'_> {
    pub(super) fn follow_floor_plan(&mut self) {
        for (row, planned) in floor_plan::rows(self.design).into_iter().enumerate() {
            let centres: FxHashMap<SignalId, i32> = planned.signals.into_iter().collect();
            let mut members = Vec::new();
            for (index, part) in self.parts.iter_mut().enumerate() {
                if part
                    .cells
                    .iter()
                    .any(|cell| centres.contains_key(&cell.signal))
                {
                    lay_out_cells(self.design, part, &centres);
                    members.push(index);
                }
            }
            // A unit grows to the left when the design reads more of it than the book does.
            members.sort_by_key(|&index| -self.parts[index].rect.left);
            for &[right, left] in members.array_windows() {
                let overlap = self.parts[left].rect.right + 2 - self.parts[right].rect.left;
                if overlap > 0 {
                    self.parts[left].move_right(-overlap);
                }
            }
            self.insert_row(row, planned.stage);
            for index in members {
                self.put_in_row(index, row);
            }
        }
    }

    /// Fields of one name share a column, right of the book's.
    pub(super) fn place_own_fields(&mut self) {
        let planned = floor_plan::signals(self.design);
        let mut columns: FxHashMap<String, (i32, i32)> = FxHashMap::default();
        let mut bar_right = if planned.is_empty() { 0 } else { BAR_RIGHT };
        for bar in self.parts.iter_mut().filter(|part| part.is_bar()) {
            for cell in bar
                .cells
                .iter_mut()
                .filter(|cell| !planned.contains(&cell.signal))
            {
                if !columns.contains_key(&cell.label) {
                    let width = cell.right - cell.left;
                    columns.insert(cell.label.clone(), (bar_right, bar_right + width));
                    bar_right += width;
                }
                (cell.left, cell.right) = columns[&cell.label];
            }
        }
        for bar in self.parts.iter_mut().filter(|part| part.is_bar()) {
            bar.rect.left = BAR_LEFT;
            bar.rect.right = bar_right;
        }
    }

    /// Names each stage at the left of its lowest row of logic.
    pub(super) fn add_captions(&mut self) {
        let mut captioned = Vec::new();
        for row in 0..self.rows.len() {
            let stage = self.rows[row].stage;
            if self.has_bar(row) || captioned.contains(&stage) {
                continue;
            }
            captioned.push(stage);
            self.parts.push(self.caption(stage));
            self.row_of.push(None);
            self.put_in_row(self.parts.len() - 1, row);
        }
    }

    fn caption(&self, stage: Stage) -> Part {
        let (initial, rest) = stage.name().split_at(1);
        let title = match stage {
            Stage::Own { letter, .. } => format!("Stage {letter}"),
            _ => initial.to_uppercase() + rest,
        };
        let mut caption = Part::new(Shape::Caption, title, stage);
        if floor_plan::is_pipeline(self.design) {
            caption.rect.left = CONTROL_LEFT;
            caption.rect.right = CONTROL_RIGHT;
        } else {
            caption.rect.left = -17;
            caption.rect.right = -5;
        }
        caption
    }

    /// Each register's stall and bubble stand at its left, and what they read stands between them.
    /// A condition that finds no room there becomes ordinary logic.
    pub(super) fn place_controls(&mut self) {
        let mut column: Vec<usize> = (0..self.parts.len())
            .filter(|&index| self.parts[index].shape == Shape::Control)
            .collect();
        column.sort_by_key(|&index| {
            let is_condition = self.control_number(index).is_none();
            (is_condition, self.adjacency.outgoing[index].len())
        });
        for index in column {
            let row = match self.control_number(index) {
                Some(number) => self.row_of_bar(number / 2),
                None => self.free_row_near_readers(index),
            };
            let part = &mut self.parts[index];
            let right = CONTROL_LEFT + cell_width(self.design, part.shape, &part.cells[0]);
            match row {
                Some(row) if right < CONTROL_RIGHT => {
                    part.rect.left = CONTROL_LEFT;
                    part.rect.right = right;
                    part.cells[0].left = CONTROL_LEFT;
                    part.cells[0].right = right;
                    self.put_in_row(index, row);
                }
                _ => part.shape = Shape::Logic,
            }
        }
    }

    fn row_of_bar(&self, bank: usize) -> Option<usize> {
        let bar = self
            .parts
            .iter()
            .position(|part| part.shape == Shape::Bar(bank))?;
        self.row_of[bar]
    }

    /// Of the rows with nothing in the control column, the nearest to what reads a part.
    fn free_row_near_readers(&self, part: usize) -> Option<usize> {
        let readers = &self.adjacency.outgoing[part];
        let reader_rows: Vec<usize> = readers
            .iter()
            .filter_map(|link| self.row_of[link.to.part])
            .collect();
        let is_free = |row: usize| {
            self.parts_in(row)
                .all(|other| other.rect.left > CONTROL_RIGHT)
        };
        let distance = |row: usize| {
            reader_rows
                .iter()
                .map(|other| other.abs_diff(row).pow(2))
                .sum::<usize>()
        };
        (0..self.rows.len())
            .filter(|&row| is_free(row))
            .min_by_key(|&row| distance(row))
    }
}
