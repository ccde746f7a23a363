//! The box that stands for a subcircuit on another sheet.

use std::fmt::Write;

use super::parts::{Extent, Part, Port};
use super::sheet::{Component, Point, at, escaped, text_width};

/// A pin or a tunnel. It is at most 32 bits wide.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Terminal {
    pub label: String,
    pub width: u32,
}

impl Terminal {
    pub fn new(label: &str, width: u32) -> Self {
        Self {
            label: label.to_owned(),
            width,
        }
    }
}

/// The colours are the book's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Look {
    Definition,
    Unit,
    Register,
    /// A box among wires, which names its ports because no tunnel does.
    Chip,
}

#[derive(Clone)]
pub struct Symbol {
    pub name: String,
    pub look: Look,
    pub inputs: Vec<Terminal>,
    pub outputs: Vec<Terminal>,
}

const PITCH: i32 = 20;

impl Symbol {
    /// For a circuit that no other uses.
    pub fn of_main() -> Self {
        Self {
            name: "main".to_owned(),
            look: Look::Unit,
            inputs: Vec::new(),
            outputs: Vec::new(),
        }
    }

    pub fn width(&self) -> i32 {
        let least = if self.look == Look::Chip { 120 } else { 60 };
        (text_width(&self.name) + 20).max(least)
    }

    pub fn height(&self) -> i32 {
        self.port_y(self.inputs.len().max(self.outputs.len()).max(1)) - PITCH / 2
    }

    /// From the top left corner, where the box is anchored.
    pub fn port_y(&self, index: usize) -> i32 {
        let first = if self.look == Look::Chip { 30 } else { 10 };
        first + PITCH * index as i32
    }

    pub fn part(&self) -> Part {
        let ports = |terminals: &[Terminal], x: i32| {
            let port = |(index, terminal): (usize, &Terminal)| {
                Port::new(x, self.port_y(index), terminal.width)
            };
            terminals.iter().enumerate().map(port).collect()
        };
        Part {
            component: Component {
                library: None,
                name: self.name.clone(),
                attributes: Vec::new(),
            },
            inputs: ports(&self.inputs, 0),
            outputs: ports(&self.outputs, self.width()),
            extent: Extent::new(0, self.width(), 0, self.height()),
        }
    }

    /// `pins` has the place on the subcircuit's own sheet of each input, then each output.
    pub fn appearance(&self, pins: &[Point]) -> String {
        /// Logisim's editor of appearances shows nothing left of or above 0.
        const CORNER: i32 = 50;
        let fill = match self.look {
            Look::Definition => "#e4e4e4",
            Look::Unit | Look::Chip => "#cfe6fa",
            Look::Register => "#ffffff",
        };
        let width = self.width();
        let height = self.height();
        let mut xml = format!(
            "    <appear>\n      <rect fill=\"{fill}\" height=\"{height}\" stroke=\"#000000\" stroke-width=\"2\" width=\"{width}\" x=\"{CORNER}\" y=\"{CORNER}\"/>\n"
        );
        let mut write_text = |text: &str, size: u32, anchor: &str, place: Point| {
            _ = writeln!(
                xml,
                "      <text font-family=\"SansSerif\" font-size=\"{size}\" text-anchor=\"{anchor}\" x=\"{}\" y=\"{}\">{}</text>",
                CORNER + place.x,
                CORNER + place.y,
                escaped(text)
            );
        };
        write_text(&self.name, 12, "middle", at(width / 2, 15));
        if self.look == Look::Chip {
            for (index, input) in self.inputs.iter().enumerate() {
                write_text(&input.label, 10, "start", at(5, self.port_y(index) + 4));
            }
        }

        // A port's size says which way it goes.
        let part = self.part();
        let inputs = part.inputs.iter().map(|port| (port, 8));
        let outputs = part.outputs.iter().map(|port| (port, 10));
        for ((port, size), pin) in inputs.chain(outputs).zip(pins) {
            _ = writeln!(
                xml,
                "      <circ-port height=\"{size}\" pin=\"{},{}\" width=\"{size}\" x=\"{}\" y=\"{}\"/>",
                pin.x,
                pin.y,
                CORNER + port.x - size / 2,
                CORNER + port.y - size / 2
            );
        }
        let anchor = CORNER - 3;
        _ = writeln!(
            xml,
            "      <circ-anchor facing=\"east\" height=\"6\" width=\"6\" x=\"{anchor}\" y=\"{anchor}\"/>\n    </appear>"
        );
        xml
    }
}
