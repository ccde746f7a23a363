//! Gives each part its rectangle: by the floor plan if it is in it, else near what it is wired to.

use rustc_hash::FxHashMap;

use super::floor_plan;
use super::model::{Cell, End, Link, Part, Rect, Schematic, Shape};
use super::parts::pipeline_controls;
use crate::datapath::{Datapath, Design, SignalId, Stage, ValueKind};

/// The room for wires between two rows. What they do not use is taken out afterwards.
const CHANNEL: i32 = 12;
const GAP: i32 = 4;
const BAR_LEFT: i32 = -Part::HEAD_WIDTH - 1;
const CONTROL_LEFT: i32 = BAR_LEFT - 15;

struct Row {
    stage: Stage,
    parts: Vec<usize>,
}

struct Placer<'a> {
    design: &'a Design,
    parts: &'a mut Vec<Part>,
    links: &'a [Link],
    /// From the bottom up.
    rows: Vec<Row>,
}

pub(super) fn arrange(design: &Design, Schematic { parts, links, .. }: &mut Schematic) {
    let mut placer = Placer { design, parts, links, rows: Vec::new() };
    placer.follow_plan();
    placer.add_own_fields();
    placer.add_captions();
    placer.add_controls();
    while let Some(part) = placer.most_tied() {
        placer.find_room(part);
    }
    placer.stack_rows();
}

/// An even number of steps that a label fits in, by the widths of Helvetica's letters.
fn text_width(text: &str) -> i32 {
    let tenths = |letter: char| match letter {
        'm' | 'w' | 'M' | 'W' => 102,
        'i' | 'j' | 'l' | 'f' | 't' | 'r' | 'I' | ' ' => 33,
        'A'..='Z' => 83,
        _ => 66,
    };
    (text.chars().map(tenths).sum::<i32>() + 165) / 120 * 2
}

impl Placer<'_> {
    fn cell_width(&self, part: usize, cell: &Cell) -> i32 {
        let (shape, signal) = (self.parts[part].shape, &self.design.signals[cell.signal]);
        let for_value = match signal.kind {
            _ if shape == Shape::Control => return (text_width(&cell.label) + 3).max(13),
            _ if shape == Shape::Logic && floor_plan::WIDE.contains(&signal.name.as_str()) => 20,
            ValueKind::Flags => 14,
            ValueKind::Word | ValueKind::Address if self.design.netlist.width(signal.node) > 16 => 12,
            ValueKind::Icode | ValueKind::AluFunction => 10,
            _ if shape == Shape::Logic => 8,
            _ => 10,
        };
        for_value.max(text_width(&cell.label))
    }

    /// Puts the cells that have a centre there, and the others to their right.
    fn spread(&mut self, at: usize, centres: &FxHashMap<SignalId, i32>) {
        let widths: Vec<i32> = self.parts[at].cells.iter().map(|cell| self.cell_width(at, cell)).collect();
        let part = &mut self.parts[at];
        let planned = part
            .cells
            .iter()
            .zip(&widths)
            .filter_map(|(cell, width)| Some(centres.get(&cell.signal)? + width / 2));
        let mut end = planned.max().unwrap_or(0);
        for (cell, width) in part.cells.iter_mut().zip(widths) {
            cell.left = centres.get(&cell.signal).map_or(end, |centre| centre - width / 2);
            cell.right = cell.left + width;
            end = end.max(cell.right);
        }
        let left = part.cells.iter().map(|cell| cell.left).min().unwrap_or(0);
        let for_title = if part.shape == Shape::Logic { 0 } else { text_width(&part.title) };
        (part.rect.left, part.rect.right) = (left, end.max(left + for_title));
        if let [only] = &mut part.cells[..] {
            only.right = part.rect.right;
        }
    }

    fn follow_plan(&mut self) {
        for (stage, row) in floor_plan::rows(self.design.datapath) {
            let centres: FxHashMap<SignalId, i32> =
                row.iter().map(|&(name, x)| (self.design.hardware(name), x)).collect();
            let is_here = |part: &Part| part.cells.iter().any(|cell| centres.contains_key(&cell.signal));
            let mut here: Vec<usize> = (0..self.parts.len()).filter(|&at| is_here(&self.parts[at])).collect();
            here.iter().for_each(|&at| self.spread(at, &centres));
            // A unit grows to the left when the design reads more of it than the book does.
            here.sort_by_key(|&at| -self.parts[at].rect.left);
            for pair in here.windows(2) {
                let excess = self.parts[pair[1]].rect.right + 2 - self.parts[pair[0]].rect.left;
                self.shift(pair[1], -excess.max(0));
            }
            self.rows.push(Row { stage, parts: here });
        }
    }

    fn shift(&mut self, at: usize, by: i32) {
        let part = &mut self.parts[at];
        (part.rect.left, part.rect.right) = (part.rect.left + by, part.rect.right + by);
        part.cells.iter_mut().for_each(|cell| (cell.left, cell.right) = (cell.left + by, cell.right + by));
    }

    /// Fields of one name share a column, right of the book's.
    fn add_own_fields(&mut self) {
        let planned: Vec<SignalId> = floor_plan::rows(self.design.datapath)
            .iter()
            .flat_map(|row| row.1)
            .map(|(name, _)| self.design.hardware(name))
            .collect();
        let is_bar = |part: &&mut Part| matches!(part.shape, Shape::Bar(_));
        let (mut columns, mut end): (FxHashMap<String, (i32, i32)>, i32) = (FxHashMap::default(), 125);
        for bar in self.parts.iter_mut().filter(is_bar) {
            for cell in bar.cells.iter_mut().filter(|cell| !planned.contains(&cell.signal)) {
                let width = cell.right - cell.left;
                (cell.left, cell.right) = *columns.entry(cell.label.clone()).or_insert_with(|| {
                    end += width;
                    (end - width, end)
                });
            }
        }
        self.parts
            .iter_mut()
            .filter(is_bar)
            .for_each(|bar| (bar.rect.left, bar.rect.right) = (BAR_LEFT, end));
    }

    fn is_bar(&self, row: usize) -> bool {
        self.rows[row].parts.iter().any(|&at| matches!(self.parts[at].shape, Shape::Bar(_)))
    }

    fn row_of(&self, part: usize) -> Option<usize> {
        self.rows.iter().position(|row| row.parts.contains(&part))
    }

    fn add_captions(&mut self) {
        let (left, right) = self.design.datapath.pick((-17, -5), (CONTROL_LEFT, -3));
        for row in 0..self.rows.len() {
            let stage = self.rows[row].stage;
            if !self.is_bar(row)
                && !self.parts.iter().any(|part| part.shape == Shape::Caption && part.stage == stage)
            {
                let title = stage.name()[..1].to_uppercase() + &stage.name()[1..];
                self.rows[row].parts.push(self.parts.len());
                self.parts.push(Part {
                    shape: Shape::Caption,
                    title,
                    stage,
                    cells: Vec::new(),
                    rect: Rect { left, right, ..Rect::default() },
                });
            }
        }
    }

    /// Each register's stall and bubble stand at its left, and what they read stands between them.
    fn add_controls(&mut self) {
        let controls = pipeline_controls(self.design);
        let mut column: Vec<usize> =
            (0..self.parts.len()).filter(|&at| self.parts[at].shape == Shape::Control).collect();
        let readers =
            |at: usize| self.links.iter().filter(move |link| link.from.part == at).map(|link| link.to.part);
        column.sort_by_key(|&at| (!controls.contains(&self.parts[at].cells[0].signal), readers(at).count()));
        for at in column {
            let wanted: Vec<usize> = readers(at).filter_map(|reader| self.row_of(reader)).collect();
            let is_free =
                |row: &usize| self.rows[*row].parts.iter().all(|&other| self.parts[other].rect.left > -3);
            let row = match controls.iter().position(|&control| control == self.parts[at].cells[0].signal) {
                Some(nth) => self
                    .parts
                    .iter()
                    .position(|part| part.shape == Shape::Bar(nth / 2))
                    .and_then(|bar| self.row_of(bar)),
                None => (0..self.rows.len())
                    .filter(is_free)
                    .min_by_key(|&row| wanted.iter().map(|&to| to.abs_diff(row).pow(2)).sum::<usize>()),
            };
            let width = self.cell_width(at, &self.parts[at].cells[0]);
            match row.filter(|_| CONTROL_LEFT + width < -3) {
                Some(row) => {
                    let part = &mut self.parts[at];
                    (part.rect.left, part.rect.right) = (CONTROL_LEFT, CONTROL_LEFT + width);
                    (part.cells[0].left, part.cells[0].right) = part.span(None);
                    self.rows[row].parts.push(at);
                }
                None => self.parts[at].shape = Shape::Logic,
            }
        }
    }

    /// The row and centre of each placed thing that a part is wired to, and whether that feeds it.
    fn ties(&self, at: usize) -> Vec<(usize, i32, bool)> {
        let ends = self.links.iter().filter(|link| !link.is_hidden).filter_map(|link| {
            match (link.from.part == at, link.to.part == at) {
                (true, false) => Some((link.to, false)),
                (false, true) => Some((link.from, true)),
                _ => None,
            }
        });
        let tie = |(end, feeds): (End, bool)| {
            let other = &self.parts[end.part];
            // A wire from another stage of a pipeline comes round the right of the registers.
            let is_far = self.design.datapath == Datapath::Pipe
                && other.stage != self.parts[at].stage
                && (feeds || !matches!(other.shape, Shape::Bar(_)));
            Some((
                self.row_of(end.part)?,
                if is_far { self.right_edge() } else { other.middle(end.cell) },
                feeds,
            ))
        };
        ends.filter_map(tie).collect()
    }

    fn right_edge(&self) -> i32 {
        self.rows
            .iter()
            .flat_map(|row| &row.parts)
            .map(|&part| self.parts[part].rect.right)
            .max()
            .unwrap_or(0)
    }

    fn most_tied(&self) -> Option<usize> {
        (0..self.parts.len())
            .rev()
            .filter(|&at| self.row_of(at).is_none())
            .max_by_key(|&at| self.ties(at).len())
    }

    /// Where wires could pass straight up through a row.
    fn lanes(&self, row: usize) -> Vec<i32> {
        let lane = |link: &Link| {
            let passes = self.row_of(link.from.part)? < row && row < self.row_of(link.to.part)?;
            let x = self.parts[link.to.part].middle(link.to.cell);
            (passes && (x - self.parts[link.from.part].middle(link.from.cell)).abs() < 6).then_some(x)
        };
        self.links.iter().filter(|link| !link.is_hidden).filter_map(lane).collect()
    }

    fn find_room(&mut self, at: usize) {
        const IN_A_LANE: i32 = 40;
        const NEW_ROW: i32 = 260;
        self.spread(at, &FxHashMap::default());
        let (width, ties) = (self.parts[at].rect.right, self.ties(at));
        let has_stage = self.rows.iter().any(|row| row.stage == self.parts[at].stage);
        let stage = if has_stage { self.parts[at].stage } else { Stage::Fetch };
        let edge = self.right_edge();
        let last = self.rows.iter().rposition(|row| row.stage == stage).unwrap_or(0);
        let old_rows = (0..=last).filter(|&row| self.rows[row].stage == stage && !self.is_bar(row));

        let mut best = (i32::MAX, last + 1, 0);
        for row in old_rows.chain([last + 1]) {
            let (lanes, neighbours) = match row > last {
                true => (self.lanes(last), &[][..]),
                false => (self.lanes(row), &self.rows[row].parts[..]),
            };
            for left in 0..=edge + GAP {
                let covers = |from: i32, to: i32| left <= to && from <= left + width;
                if neighbours.iter().any(|&other| {
                    covers(self.parts[other].rect.left - GAP + 1, self.parts[other].rect.right + GAP - 1)
                }) {
                    continue;
                }
                let length = ties.iter().map(|&(other, x, feeds)| {
                    let is_downhill = if feeds { other >= row } else { other <= row };
                    (x - left - width / 2).abs() / 2
                        + 5 * other.abs_diff(row) as i32
                        + 10 * i32::from(is_downhill)
                });
                let cost = length.sum::<i32>()
                    + IN_A_LANE * lanes.iter().filter(|&&x| covers(x - 1, x + 1)).count() as i32
                    + 14 * (left + width - edge).max(0)
                    + NEW_ROW * i32::from(row > last);
                best = best.min((cost, row, left));
            }
        }
        let (_, row, left) = best;
        if row > last {
            self.rows.insert(row, Row { stage, parts: Vec::new() });
        }
        self.rows[row].parts.push(at);
        self.shift(at, left);
    }

    fn stack_rows(&mut self) {
        let controls = pipeline_controls(self.design);
        let channel = CHANNEL
            .max(self.links.len() as i32 / if self.design.datapath == Datapath::Pipe { 16 } else { 10 });
        let mut top = 0;
        for row in self.rows.iter().rev() {
            let height = row.parts.iter().map(|&at| self.parts[at].height()).max().unwrap_or(0);
            for &at in &row.parts {
                let part = &mut self.parts[at];
                part.stage = row.stage;
                part.rect.top = match controls
                    .iter()
                    .position(|&control| part.cells.first().is_some_and(|cell| cell.signal == control))
                {
                    Some(nth) => top + [-1, 3][nth % 2],
                    None => top + (height - part.height()) / 2,
                };
                part.rect.bottom = part.rect.top + part.height();
            }
            // Wires pass beside a top row that has only the status in it, and need no room under it.
            let is_aside = top == 0 && row.parts.iter().all(|&at| self.parts[at].rect.right < 20);
            top += height + if is_aside { 3 } else { channel };
        }
    }
}
