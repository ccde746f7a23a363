//! Lengths are in steps of the grid that wires run on. `y` grows downwards.

use rustc_hash::FxHashMap;

use super::{parts, place, wires};
use crate::datapath::{Design, SignalId, Stage};
use crate::netlist::MemoryId;
use crate::trace::Reader;

pub type Point = (i32, i32);

pub struct Schematic {
    pub parts: Vec<Part>,
    pub links: Vec<Link>,
    /// Where wires branch, with a link that branches there.
    pub junctions: Vec<(Point, usize)>,
    /// For each signal, the one that it is only another name for, or itself.
    pub homes: Vec<SignalId>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    pub left: i32,
    pub top: i32,
    pub right: i32,
    pub bottom: i32,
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
    pub fn new(design: &Design) -> Self {
        let mut schematic = parts::gather(design);
        place::arrange(design, &mut schematic);
        wires::route(&mut schematic);
        schematic
    }

    /// The link that carries each use of a signal, under any of its names.
    pub fn carriers(&self) -> FxHashMap<(SignalId, Reader), usize> {
        let mut names: Vec<Vec<SignalId>> = vec![Vec::new(); self.homes.len()];
        self.homes.iter().enumerate().for_each(|(name, home)| names[home.index()].push(SignalId::new(name)));
        let mut carriers = FxHashMap::default();
        for (at, link) in self.links.iter().enumerate() {
            let Source::Signal(source) = link.source else { continue };
            for &name in &names[source.index()] {
                carriers.extend(link.readers.iter().map(|&reader| ((name, reader), at)));
            }
        }
        carriers
    }

    pub(super) fn bounds(&self) -> Rect {
        let points = self.links.iter().flat_map(|link| &link.points).map(|&(x, y)| Rect {
            left: x,
            top: y,
            right: x,
            bottom: y,
        });
        self.parts.iter().map(|part| part.rect).chain(points).reduce(Rect::with).unwrap_or_default()
    }
}

impl Rect {
    pub fn with(self, other: Self) -> Self {
        Self {
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }

    pub fn grown(self, by: i32) -> Self {
        Self { left: self.left - by, top: self.top - by, right: self.right + by, bottom: self.bottom + by }
    }

    pub fn contains(self, (x, y): Point) -> bool {
        (self.left..=self.right).contains(&x) && (self.top..=self.bottom).contains(&y)
    }

    pub fn points(self) -> impl Iterator<Item = Point> {
        (self.top..=self.bottom).flat_map(move |y| (self.left..=self.right).map(move |x| (x, y)))
    }
}

impl Part {
    pub const CELL_HEIGHT: i32 = 5;
    /// The left end of a bar, which has its letter and takes its stall and bubble.
    pub const HEAD_WIDTH: i32 = 9;

    pub fn height(&self) -> i32 {
        match self.shape {
            Shape::Control => 3,
            Shape::Unit | Shape::Register(_) => Self::CELL_HEIGHT + 2,
            Shape::Logic | Shape::Table(_) | Shape::Bar(_) | Shape::Caption => Self::CELL_HEIGHT,
        }
    }

    /// The left and right of a cell, or of the whole part.
    pub fn span(&self, cell: Option<usize>) -> (i32, i32) {
        cell.map_or((self.rect.left, self.rect.right), |cell| (self.cells[cell].left, self.cells[cell].right))
    }

    pub fn middle(&self, cell: Option<usize>) -> i32 {
        let (left, right) = self.span(cell);
        (left + right).div_euclid(2)
    }
}
