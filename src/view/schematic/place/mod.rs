//! Gives each part its rectangle: by the floor plan if it is in it, else near what it is wired to.

mod added;
mod own_plan;
mod planned;
mod widths;

use super::floor_plan;
use super::links::Adjacency;
use super::model::{Link, Part};
use crate::datapath::{Design, SignalId, Stage};

/// The least room for wires between two rows. What they do not use is taken out afterwards.
const CHANNEL: i32 = 12;

struct Row {
    stage: Stage,
    parts: Vec<usize>,
}

struct Placer<'a> {
    design: &'a Design,
    parts: &'a mut Vec<Part>,
    links: &'a [Link],
    adjacency: Adjacency<'a>,
    /// Each pipeline register's stall and then its bubble, if it has them.
    controls: Vec<Option<SignalId>>,
    /// From the bottom up.
    rows: Vec<Row>,
    /// For each part, its row once it has one.
    row_of: Vec<Option<usize>>,
    /// For each part of a bare design, the row that it will have.
    wanted_rows: Vec<Option<usize>>,
}

pub fn arrange(design: &Design, parts: &mut Vec<Part>, links: &[Link]) {
    let mut placer = Placer {
        design,
        links,
        adjacency: Adjacency::new(parts.len(), links),
        controls: floor_plan::pipeline_registers(design)
            .iter()
            .flat_map(|bank| [bank.stall, bank.bubble])
            .collect(),
        rows: Vec::new(),
        wanted_rows: Vec::new(),
        row_of: vec![None; parts.len()],
        parts,
    };
    if design.datapath.is_in_book() {
        placer.follow_floor_plan();
    } else {
        placer.wanted_rows = placer.make_own_rows();
    }
    placer.place_own_fields();
    placer.add_captions();
    placer.place_controls();
    placer.place_the_rest();
    placer.stack_rows();
}

impl Placer<'_> {
    fn put_in_row(&mut self, part: usize, row: usize) {
        self.rows[row].parts.push(part);
        self.row_of[part].get_or_insert(row);
    }

    fn insert_row(&mut self, index: usize, stage: Stage) {
        self.rows.insert(
            index,
            Row {
                stage,
                parts: Vec::new(),
            },
        );
        for row in self
            .row_of
            .iter_mut()
            .chain(&mut self.wanted_rows)
            .flatten()
        {
            if *row >= index {
                *row += 1;
            }
        }
    }

    fn parts_in(&self, row: usize) -> impl Iterator<Item = &Part> {
        self.rows[row].parts.iter().map(|&index| &self.parts[index])
    }

    fn has_bar(&self, row: usize) -> bool {
        self.parts_in(row).any(Part::is_bar)
    }

    /// Which of `controls` a part is, if it is one.
    fn control_number(&self, part: usize) -> Option<usize> {
        let signal = self.parts[part].cells.first()?.signal;
        self.controls
            .iter()
            .position(|&control| control == Some(signal))
    }

    /// Gives the parts their tops and bottoms.
    fn stack_rows(&mut self) {
        let links_per_step = if floor_plan::is_pipeline(self.design) {
            16
        } else {
            10
        };
        let channel = CHANNEL.max(self.links.len() as i32 / links_per_step);
        let mut top = 0;
        for row in (0..self.rows.len()).rev() {
            let height = self.parts_in(row).map(Part::height).max().unwrap_or(0);
            for &index in &self.rows[row].parts {
                let below_top = match self.control_number(index) {
                    // A stall stands above its bubble.
                    Some(number) if number % 2 == 0 => -1,
                    Some(_) => 3,
                    None => (height - self.parts[index].height()) / 2,
                };
                let part = &mut self.parts[index];
                part.stage = self.rows[row].stage;
                part.rect.top = top + below_top;
                part.rect.bottom = part.rect.top + part.height();
            }
            // Wires pass beside a top row that has only the status in it, and need no room under it.
            let is_aside = top == 0 && self.parts_in(row).all(|part| part.rect.right < 20);
            top += height + if is_aside { 3 } else { channel };
        }
    }
}
