//! Places the parts that a file adds, each where its wires are shortest.

use rustc_hash::FxHashMap;

use super::Placer;
use super::widths::{lay_out_cells, widen};
use crate::datapath::Stage;
use crate::view::schematic::floor_plan;
use crate::view::schematic::model::End;

/// The least room between two parts of a row.
const GAP: i32 = 4;

// What a place costs, beside half the width that its wires cross.
const PER_ROW_CROSSED: i32 = 5;
const PER_WIRE_RUNNING_DOWN: i32 = 10;
const PER_LANE_BLOCKED: i32 = 40;
const PER_STEP_PAST_THE_EDGE: i32 = 14;
const NEW_ROW: i32 = 260;

/// The placed end of a wire of the part that is being placed.
struct Neighbour {
    end: End,
    row: usize,
    is_input: bool,
}

/// What pulls a part: a neighbour, and the `x` from which its wire comes.
struct Pull {
    neighbour: Neighbour,
    x: i32,
}

impl Pull {
    fn cost(&self, row: usize, centre: i32) -> i32 {
        let Neighbour {
            row: other_row,
            is_input,
            ..
        } = self.neighbour;
        let runs_down = if is_input {
            other_row >= row
        } else {
            other_row <= row
        };
        (self.x - centre).abs() / 2
            + PER_ROW_CROSSED * other_row.abs_diff(row) as i32
            + PER_WIRE_RUNNING_DOWN * i32::from(runs_down)
    }
}

/// The least is the best.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    cost: i32,
    row: usize,
    left: i32,
}

impl Placer<'_> {
    /// The part with the most placed neighbours goes first, since most is known of where it belongs.
    pub(super) fn place_the_rest(&mut self) {
        loop {
            let unplaced = (0..self.parts.len())
                .rev()
                .filter(|&part| self.row_of[part].is_none());
            let Some(part) = unplaced.max_by_key(|&part| self.neighbours(part).len()) else {
                break;
            };
            self.place(part);
        }
    }

    fn neighbours(&self, part: usize) -> Vec<Neighbour> {
        let links = self.adjacency.incoming[part]
            .iter()
            .chain(&self.adjacency.outgoing[part]);
        let mut neighbours = Vec::new();
        for link in links.filter(|link| !link.is_hidden) {
            let is_input = link.to.part == part;
            let end = if is_input { link.from } else { link.to };
            if let Some(row) = self.row_of[end.part] {
                neighbours.push(Neighbour { end, row, is_input });
            }
        }
        neighbours
    }

    fn pulls(&self, part: usize, right_edge: i32) -> Vec<Pull> {
        let mut pulls = Vec::new();
        for neighbour in self.neighbours(part) {
            let other = &self.parts[neighbour.end.part];
            // A wire from another stage of a pipeline comes round the right of the registers.
            let comes_round = floor_plan::is_pipeline(self.design)
                && other.stage != self.parts[part].stage
                && (neighbour.is_input || !other.is_bar());
            let x = if comes_round {
                right_edge
            } else {
                other.middle(neighbour.end.cell)
            };
            pulls.push(Pull { neighbour, x });
        }
        pulls
    }

    fn right_edge(&self) -> i32 {
        let placed = self.rows.iter().flat_map(|row| &row.parts);
        /// So that a drawing with no floor plan does not start narrow and grow tall.
        const LEAST: i32 = 100;
        placed
            .map(|&part| self.parts[part].rect.right)
            .fold(LEAST, i32::max)
    }

    /// Where wires could pass straight up through a row.
    fn lanes(&self, row: usize) -> Vec<i32> {
        let mut lanes = Vec::new();
        for link in self.links.iter().filter(|link| !link.is_hidden) {
            let starts_below = self.row_of[link.from.part].is_some_and(|from| from < row);
            let ends_above = self.row_of[link.to.part].is_some_and(|to| row < to);
            let from_x = self.parts[link.from.part].middle(link.from.cell);
            let to_x = self.parts[link.to.part].middle(link.to.cell);
            if starts_below && ends_above && (to_x - from_x).abs() < 6 {
                lanes.push(to_x);
            }
        }
        lanes
    }

    fn place(&mut self, part: usize) {
        lay_out_cells(self.design, &mut self.parts[part], &FxHashMap::default());
        // Wires that outnumber the pins could never be kept apart.
        let inputs = self.adjacency.incoming[part]
            .iter()
            .filter(|link| !link.is_hidden)
            .count();
        widen(&mut self.parts[part], inputs as i32);

        let has_rows = self
            .rows
            .iter()
            .any(|row| row.stage == self.parts[part].stage);
        let stage = if has_rows {
            self.parts[part].stage
        } else {
            Stage::Fetch
        };
        let new_row = self
            .rows
            .iter()
            .rposition(|row| row.stage == stage)
            .unwrap_or(0)
            + 1;
        let place = self.best_place(part, stage, new_row);
        if place.row == new_row {
            self.insert_row(new_row, stage);
        }
        self.put_in_row(part, place.row);
        self.parts[part].move_right(place.left);
    }

    /// Tries every place in the rows of a stage, and in a new row above them.
    fn best_place(&self, part: usize, stage: Stage, new_row: usize) -> Place {
        let width = self.parts[part].rect.width();
        let right_edge = self.right_edge();
        let pulls = self.pulls(part, right_edge);
        let old_rows =
            (0..new_row).filter(|&row| self.rows[row].stage == stage && !self.has_bar(row));
        let wanted = self.wanted_rows.get(part).copied().flatten();
        let rows: Vec<usize> = match wanted {
            Some(row) => vec![row],
            None => old_rows.chain([new_row]).collect(),
        };

        let mut best = Place {
            cost: i32::MAX,
            row: new_row,
            left: 0,
        };
        for row in rows {
            let is_new = row == new_row;
            let lanes = self.lanes(if is_new { row - 1 } else { row });
            for left in 0..=right_edge + GAP {
                let right = left + width;
                if !is_new && !self.has_room(row, left, right) {
                    continue;
                }
                let for_wires: i32 = pulls
                    .iter()
                    .map(|pull| pull.cost(row, left + width / 2))
                    .sum();
                let lanes_blocked = lanes
                    .iter()
                    .filter(|x| (left - 1..=right + 1).contains(x))
                    .count();
                let cost = for_wires
                    + PER_LANE_BLOCKED * lanes_blocked as i32
                    + PER_STEP_PAST_THE_EDGE * (right - right_edge).max(0)
                    + NEW_ROW * i32::from(is_new);
                best = best.min(Place { cost, row, left });
            }
        }
        best
    }

    fn has_room(&self, row: usize, left: i32, right: i32) -> bool {
        self.parts_in(row)
            .all(|other| other.rect.right + GAP <= left || right + GAP <= other.rect.left)
    }
}
