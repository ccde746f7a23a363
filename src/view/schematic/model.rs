//! The parts of a drawing, and the wires between them.

use rustc_hash::FxHashMap;

use super::geometry::{Point, Rect};
use super::{links, parts, place, signals, stages, wires};
use crate::datapath::{Design, SignalId, Stage};
use crate::netlist::MemoryId;
use crate::trace::Reader;

pub struct Schematic {
    pub parts: Vec<Part>,
    pub links: Vec<Link>,
    /// Where wires branch, with a link that branches there.
    pub junctions: Vec<(Point, usize)>,
    /// For each signal, the one that it is only another name for, or itself.
    pub homes: Vec<SignalId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// An HCL definition.
    Logic,
    /// One on a single line, in the column of the pipeline's control.
    Control,
    Unit,
    Table(MemoryId),
    Register(usize),
    /// A pipeline register, which spans the drawing.
    Bar(usize),
    /// A stage's name and the instruction in it.
    Caption,
}

#[derive(Debug)]
pub struct Part {
    pub shape: Shape,
    pub title: String,
    pub stage: Stage,
    pub cells: Vec<Cell>,
    pub rect: Rect,
}

/// The place where a signal is made, and where its name and value are written.
#[derive(Debug)]
pub struct Cell {
    pub signal: SignalId,
    pub label: String,
    pub left: i32,
    pub right: i32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    Signal(SignalId),
    Table(MemoryId),
}

/// A part, and one of its cells if that matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct End {
    pub part: usize,
    pub cell: Option<usize>,
}

/// A wire from one source to one part. Links from one source share their first stretch.
#[derive(Debug)]
pub struct Link {
    pub source: Source,
    pub from: End,
    pub to: End,
    pub readers: Vec<Reader>,
    /// It only steers a choice in another stage. Like the book, the drawing leaves it out until asked.
    pub is_hidden: bool,
    pub points: Vec<Point>,
}

impl Schematic {
    /// Whether the link brings a value back to the logic of an earlier stage.
    pub fn is_bypass(&self, design: &Design, link: &Link) -> bool {
        let from = &self.parts[link.from.part];
        let to = &self.parts[link.to.part];
        let is_pipeline = !design.ports.stages().is_empty();
        is_pipeline && to.shape == Shape::Logic && from.stage > to.stage
    }

    pub fn new(design: &Design) -> Self {
        let mut schematic = Self::without_routes(design);
        wires::route(&mut schematic);
        schematic
    }

    /// The parts in their places, and links that have no points yet.
    pub(super) fn without_routes(design: &Design) -> Self {
        let homes = signals::homes(design);
        let found = parts::gather(design, &homes);
        let mut links = links::gather(design, &homes, &found);
        let mut parts: Vec<Part> = found.by_block.into_values().collect();
        stages::assign(design, &mut parts, &links);
        links::hide_far_selects(design, &homes, &parts, &mut links);
        place::arrange(design, &mut parts, &links);
        Self {
            parts,
            links,
            junctions: Vec::new(),
            homes,
        }
    }

    /// The link that carries each use of a signal, under any of its names.
    pub fn carriers(&self) -> FxHashMap<(SignalId, Reader), usize> {
        let mut names: Vec<Vec<SignalId>> = vec![Vec::new(); self.homes.len()];
        for (name, home) in self.homes.iter().enumerate() {
            names[home.index()].push(SignalId::new(name));
        }
        let mut carriers = FxHashMap::default();
        for (index, link) in self.links.iter().enumerate() {
            let Source::Signal(source) = link.source else {
                continue;
            };
            for &name in &names[source.index()] {
                for &reader in &link.readers {
                    carriers.insert((name, reader), index);
                }
            }
        }
        carriers
    }

    pub(super) fn bounds(&self) -> Rect {
        let of_parts = self.parts.iter().map(|part| part.rect);
        let of_wires = self
            .links
            .iter()
            .flat_map(|link| &link.points)
            .map(|&point| Rect::at(point));
        of_parts
            .chain(of_wires)
            .reduce(Rect::union)
            .unwrap_or_default()
    }
}

impl Part {
    pub const CELL_HEIGHT: i32 = 5;
    /// The left end of a bar, which has its letter and takes its stall and bubble.
    pub const HEAD_WIDTH: i32 = 9;

    /// A part with no cells and no place yet.
    pub fn new(shape: Shape, title: String, stage: Stage) -> Self {
        Self {
            shape,
            title,
            stage,
            cells: Vec::new(),
            rect: Rect::default(),
        }
    }

    pub fn is_bar(&self) -> bool {
        matches!(self.shape, Shape::Bar(_))
    }

    pub fn is_table(&self) -> bool {
        matches!(self.shape, Shape::Table(_))
    }

    pub fn height(&self) -> i32 {
        match self.shape {
            Shape::Control => 3,
            Shape::Unit | Shape::Register(_) => Self::CELL_HEIGHT + 3,
            Shape::Logic | Shape::Table(_) | Shape::Bar(_) | Shape::Caption => Self::CELL_HEIGHT,
        }
    }

    /// The left and right of a cell, or of the whole part.
    pub fn span(&self, cell: Option<usize>) -> (i32, i32) {
        match cell {
            Some(cell) => (self.cells[cell].left, self.cells[cell].right),
            None => (self.rect.left, self.rect.right),
        }
    }

    pub fn middle(&self, cell: Option<usize>) -> i32 {
        let (left, right) = self.span(cell);
        (left + right).div_euclid(2)
    }

    pub fn move_right(&mut self, by: i32) {
        self.rect.left += by;
        self.rect.right += by;
        for cell in &mut self.cells {
            cell.left += by;
            cell.right += by;
        }
    }
}
