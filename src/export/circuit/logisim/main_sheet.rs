//! The main sheet: what a user watches, and under it a box for each subcircuit, by stage.

use super::parts::{Part, tunnel};
use super::sheet::{Caption, Component, Font, GRID, Library, Sheet, at, text_width};
use super::symbol::{Symbol, Terminal};
use crate::isa::Radix;

const MARGIN: i32 = 20;
/// Rows of pins and readouts wrap here.
const ROW_LENGTH: i32 = 1500;
/// A stage that is taller goes on in another column.
const COLUMN_HEIGHT: i32 = 900;

/// A word on the main sheet, under the name that a user knows it by.
pub struct Shown {
    pub name: String,
    /// Its tunnels, the low half first.
    pub halves: Vec<Terminal>,
}

/// Fills the sheet from the top, row by row.
pub struct MainSheet {
    sheet: Sheet,
    x: i32,
    /// The top of the current row, and of the next.
    top: i32,
    bottom: i32,
}

fn tunnel_length(terminal: &Terminal) -> i32 {
    text_width(&terminal.label) + GRID
}

fn longest_tunnel<'a>(terminals: impl Iterator<Item = &'a Terminal>) -> i32 {
    terminals.map(tunnel_length).max().unwrap_or(0)
}

fn probe(radix: Radix) -> Component {
    let radix = if radix == Radix::Hex {
        "16"
    } else {
        "10unsigned"
    };
    Component::new(Library::Wiring, "Probe")
        .with("facing", "west")
        .with("radix", radix)
        .with("appearance", "classic")
}

impl MainSheet {
    pub fn new(caption: &Caption) -> Self {
        let mut sheet = Sheet::default();
        let top = sheet.caption(caption);
        Self {
            sheet,
            x: MARGIN,
            top,
            bottom: top,
        }
    }

    pub fn finish(self) -> String {
        self.sheet.finish(&Symbol::of_main(), &[])
    }

    fn next_row(&mut self) {
        self.x = MARGIN;
        self.top = self.bottom;
    }

    pub fn heading(&mut self, text: &str) {
        self.bottom += 40;
        self.sheet
            .text(text, Font::Heading, at(MARGIN, self.bottom - GRID));
        self.next_row();
    }

    /// Takes room in the current row or the next, and returns its left edge.
    fn room(&mut self, length: i32, height: i32) -> i32 {
        if self.x + length > ROW_LENGTH {
            self.next_row();
        }
        self.bottom = self.bottom.max(self.top + height);
        self.x += length + MARGIN;
        self.x - length - MARGIN
    }

    pub fn clock(&mut self, terminal: &Terminal) {
        let left = self.room(30 + tunnel_length(terminal), 30);
        let place = at(left + 20, self.top + GRID);
        self.sheet
            .place(&Component::new(Library::Wiring, "Clock"), place);
        self.sheet.place(&tunnel(terminal, "west"), place);
    }

    pub fn input_pin(&mut self, terminal: &Terminal) {
        let pin = Part::input_pin(terminal);
        let extent = pin.extent;
        let left = self.room(
            extent.left + tunnel_length(terminal),
            2 * extent.above + GRID,
        );
        let place = at(left + extent.left, self.top + extent.above);
        self.sheet.place(&pin.component, place);
        self.sheet.place(&tunnel(terminal, "west"), place);
    }

    /// Logisim lists pins from top to bottom, and then from left to right. So all in a row are
    /// level, with `half_height` above and below them.
    pub fn output_pin(&mut self, label: &str, terminal: &Terminal, half_height: i32) {
        let pin = Part::output_pin(&Terminal::new(label, terminal.width));
        let length = tunnel_length(terminal);
        let left = self.room(length + pin.extent.right, 2 * half_height + GRID);
        let place = at(left + length, self.top + half_height);
        self.sheet.place(&tunnel(terminal, "east"), place);
        self.sheet.place(&pin.component, place);
    }

    /// A word's name, and its halves as numbers, the high one on top.
    pub fn readout(&mut self, shown: &Shown, radix: Radix) {
        const PROBE_LENGTH: i32 = 90;
        const PITCH: i32 = 20;
        let length = longest_tunnel(shown.halves.iter()).max(60);
        // A probe of 32 bits is two rows high in decimal.
        let first_row = if radix == Radix::Hex { 30 } else { 40 };
        let height = PITCH * shown.halves.len() as i32 + first_row;
        let left = self.room(length + PROBE_LENGTH, height);
        self.sheet
            .text(&shown.name, Font::Plain, at(left + length, self.top + 15));
        for (row, terminal) in (0..).zip(shown.halves.iter().rev()) {
            let place = at(left + length, self.top + first_row + PITCH * row);
            self.sheet.place(&tunnel(terminal, "east"), place);
            self.sheet.place(&probe(radix), place);
        }
    }

    /// Stages side by side, each with its heading and its boxes.
    pub fn stages(&mut self, stages: &[(&str, Vec<Symbol>)]) {
        self.bottom += 50;
        self.next_row();
        for (name, symbols) in stages {
            self.sheet
                .text(name, Font::Heading, at(self.x, self.top - MARGIN));
            let mut rest = &symbols[..];
            while !rest.is_empty() {
                let mut height = 0;
                let fits = |symbol: &&Symbol| {
                    height += symbol.height() + MARGIN;
                    height <= COLUMN_HEIGHT
                };
                let count = rest.iter().take_while(fits).count().max(1);
                self.column(&rest[..count]);
                rest = &rest[count..];
            }
            self.x += 2 * MARGIN;
        }
    }

    fn column(&mut self, symbols: &[Symbol]) {
        let left = self.x + longest_tunnel(symbols.iter().flat_map(|symbol| &symbol.inputs));
        let mut y = self.top;
        for symbol in symbols {
            self.sheet.place(&symbol.part().component, at(left, y));
            let right = left + symbol.width();
            for (terminals, x, facing) in [
                (&symbol.inputs, left, "east"),
                (&symbol.outputs, right, "west"),
            ] {
                for (index, terminal) in terminals.iter().enumerate() {
                    let place = at(x, y + symbol.port_y(index));
                    self.sheet.place(&tunnel(terminal, facing), place);
                }
            }
            self.x = self
                .x
                .max(right + longest_tunnel(symbol.outputs.iter()) + MARGIN);
            y += symbol.height() + MARGIN;
        }
        self.bottom = self.bottom.max(y);
    }
}
