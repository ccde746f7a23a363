//! Logisim's own parts: their attributes, their sizes, and where their ports are.

use super::sheet::{Component, GRID, Library, text_width};
use super::symbol::Terminal;

/// Logisim 2.7.1 has no wider bus.
pub const WIDEST_BUS: usize = 32;
/// Nor a multiplexer with more inputs.
pub const MOST_CHOICES: usize = 32;

pub const PRIORITY_ENCODER: &str = "Priority Encoder";

/// Its place is measured from the part's anchor.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Port {
    pub x: i32,
    pub y: i32,
    /// The height at which its wire runs, which is `y` unless the port is on the top or bottom.
    pub lead: i32,
    pub width: u32,
}

impl Port {
    pub fn new(x: i32, y: i32, width: u32) -> Self {
        Self {
            x,
            y,
            lead: y,
            width,
        }
    }

    fn on_edge(x: i32, y: i32, width: u32) -> Self {
        Self {
            lead: y + GRID * y.signum(),
            ..Self::new(x, y, width)
        }
    }
}

/// How far a part and its label reach from its anchor.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Extent {
    pub left: i32,
    pub right: i32,
    pub above: i32,
    pub below: i32,
}

impl Extent {
    pub fn new(left: i32, right: i32, above: i32, below: i32) -> Self {
        Self {
            left,
            right,
            above,
            below,
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Part {
    pub component: Component,
    pub inputs: Vec<Port>,
    pub outputs: Vec<Port>,
    pub extent: Extent,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum GateKind {
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy)]
pub enum Trigger {
    RisingEdge,
    /// A latch, which is open while its clock is low.
    LowLevel,
}

pub fn constant(value: u64, width: u32) -> Component {
    Component::new(Library::Wiring, "Constant")
        .with("width", width)
        .with("value", format!("{value:#x}"))
}

/// It shows a digit for every four bits.
pub fn constant_length(width: u32) -> i32 {
    GRID * (width.div_ceil(4) as i32 + 1)
}

/// `facing` is the side that its point is on.
pub fn tunnel(terminal: &Terminal, facing: &str) -> Component {
    Component::new(Library::Wiring, "Tunnel")
        .with("facing", facing)
        .with("width", terminal.width)
        .with("label", &terminal.label)
        .with("labelfont", "SansSerif plain 11")
}

fn pin(terminal: &Terminal) -> Component {
    Component::new(Library::Wiring, "Pin")
        .with("width", terminal.width)
        .with("tristate", false)
        .with("label", &terminal.label)
        .with("appearance", "classic")
}

/// A pin shows its bits in rows of eight. This is its length with its label, and half its height.
fn pin_size(terminal: &Terminal) -> (i32, i32) {
    let body = GRID * terminal.width.clamp(2, 8) as i32;
    let rows = terminal.width.div_ceil(8) as i32;
    (body + text_width(&terminal.label) + GRID, GRID * rows)
}

impl Part {
    fn source(component: Component, width: u32, length: i32, half_height: i32) -> Self {
        Self {
            component,
            inputs: Vec::new(),
            outputs: vec![Port::new(0, 0, width)],
            extent: Extent::new(length, 0, half_height, half_height),
        }
    }

    fn sink(component: Component, width: u32, length: i32, half_height: i32) -> Self {
        Self {
            component,
            inputs: vec![Port::new(0, 0, width)],
            outputs: Vec::new(),
            extent: Extent::new(0, length, half_height, half_height),
        }
    }

    pub fn input_pin(terminal: &Terminal) -> Self {
        let (length, half_height) = pin_size(terminal);
        let component = pin(terminal).with("labelloc", "west");
        Self::source(component, terminal.width, length, half_height)
    }

    pub fn output_pin(terminal: &Terminal) -> Self {
        let (length, half_height) = pin_size(terminal);
        let component = pin(terminal)
            .with("facing", "west")
            .with("output", true)
            .with("labelloc", "east");
        Self::sink(component, terminal.width, length, half_height)
    }

    pub fn tunnel_exit(terminal: &Terminal) -> Self {
        let length = text_width(&terminal.label) + 2 * GRID;
        Self::source(tunnel(terminal, "east"), terminal.width, length, GRID)
    }

    pub fn tunnel_entrance(terminal: &Terminal) -> Self {
        let length = text_width(&terminal.label) + 2 * GRID;
        Self::sink(tunnel(terminal, "west"), terminal.width, length, GRID)
    }

    /// Takes `width` bits of a bus, from bit `from` up.
    pub fn pick(incoming: u32, from: u32, width: u32) -> Self {
        let mut component = splitter("east", 1, incoming);
        for bit in 0..incoming {
            let is_taken = (from..from + width).contains(&bit);
            component = component.with(&format!("bit{bit}"), if is_taken { "0" } else { "none" });
        }
        Self {
            component,
            inputs: vec![Port::new(0, 0, incoming)],
            outputs: vec![Port::new(20, 0, width)],
            extent: Extent::new(0, 50, 10, 0),
        }
    }

    /// Makes one bus of several, the lowest first.
    pub fn join(widths: &[u32]) -> Self {
        let total = widths.iter().sum();
        let mut component = splitter("west", widths.len(), total);
        let top = -GRID * (widths.len() / 2) as i32;
        let mut inputs = Vec::new();
        let mut next_bit = 0;
        for (end, &width) in widths.iter().enumerate() {
            inputs.push(Port::new(-20, top + GRID * end as i32, width));
            for bit in next_bit..next_bit + width {
                component = component.with(&format!("bit{bit}"), end);
            }
            next_bit += width;
        }
        Self {
            component,
            inputs,
            outputs: vec![Port::new(0, 0, total)],
            extent: Extent::new(50, 0, GRID - top, -top),
        }
    }

    pub fn zero_extender(from: u32, to: u32) -> Self {
        Self {
            component: Component::new(Library::Wiring, "Bit Extender")
                .with("in_width", from)
                .with("out_width", to)
                .with("type", "zero"),
            inputs: vec![Port::new(-40, 0, from)],
            outputs: vec![Port::new(0, 0, to)],
            extent: Extent::new(40, 0, 20, 20),
        }
    }

    pub fn not(width: u32) -> Self {
        Self {
            component: Component::new(Library::Gates, "NOT Gate")
                .with("width", width)
                .with("size", 30),
            inputs: vec![Port::new(-30, 0, width)],
            outputs: vec![Port::new(0, 0, width)],
            extent: Extent::new(30, 0, 10, 10),
        }
    }

    pub fn gate(kind: GateKind, count: usize, width: u32) -> Self {
        let (name, length) = match kind {
            GateKind::And => ("AND Gate", 30),
            GateKind::Or => ("OR Gate", 30),
            GateKind::Xor => ("XOR Gate", 40),
        };
        let half = (count / 2) as i32;
        // An even number of inputs leaves out the middle place.
        let places = (-half..=half).filter(|&place| place != 0 || count % 2 == 1);
        let reach = GRID * (half + 1);
        Self {
            component: Component::new(Library::Gates, name)
                .with("width", width)
                .with("size", 30)
                .with("inputs", count),
            inputs: places
                .map(|place| Port::new(-length, GRID * place, width))
                .collect(),
            outputs: vec![Port::new(0, 0, width)],
            extent: Extent::new(length, 0, reach, reach),
        }
    }

    /// Its inputs are the choices, then the select lines.
    pub fn multiplexer(select_bits: u32, width: u32) -> Self {
        let count: i32 = 1 << select_bits;
        let half = GRID * count / 2;
        let mut inputs: Vec<Port> = if count == 2 {
            vec![Port::new(-30, -10, width), Port::new(-30, 10, width)]
        } else {
            let port = |index| Port::new(-40, GRID * index - half, width);
            (0..count).map(port).collect()
        };
        let select = Port::on_edge(-20, half.max(20), select_bits);
        inputs.push(select);
        Self {
            component: Component::new(Library::Plexers, "Multiplexer")
                .with("select", select_bits)
                .with("width", width)
                .with("enable", false),
            inputs,
            outputs: vec![Port::new(0, 0, width)],
            extent: Extent::new(40, 0, half + GRID, select.lead),
        }
    }

    /// Gives the number of the last input that is set.
    pub fn priority_encoder(select_bits: u32) -> Self {
        let count: i32 = 1 << select_bits;
        let half = GRID * count / 2;
        let port = |index| Port::new(-40, GRID * index - half, 1);
        Self {
            component: Component::new(Library::Plexers, PRIORITY_ENCODER)
                .with("select", select_bits),
            inputs: (1..=count).map(port).collect(),
            outputs: vec![Port::new(0, 0, select_bits)],
            extent: Extent::new(40, 0, half, half + GRID),
        }
    }

    /// An `Adder`, `Subtractor`, `Multiplier` or `Divider`. The third input and the second output
    /// are its carries, of `carry_width` bits. A divider's are the upper half and the remainder.
    pub fn arithmetic(name: &str, width: u32, carry_width: u32) -> Self {
        Self {
            component: Component::new(Library::Arithmetic, name).with("width", width),
            inputs: vec![
                Port::new(-40, -10, width),
                Port::new(-40, 10, width),
                Port::on_edge(-20, -20, carry_width),
            ],
            outputs: vec![Port::new(0, 0, width), Port::on_edge(-20, 20, carry_width)],
            extent: Extent::new(40, 0, 30, 30),
        }
    }

    /// Its outputs are equal, then less.
    pub fn comparator(width: u32) -> Self {
        Self {
            component: Component::new(Library::Arithmetic, "Comparator")
                .with("width", width)
                .with("mode", "unsigned"),
            inputs: vec![Port::new(-40, -10, width), Port::new(-40, 10, width)],
            outputs: vec![Port::new(0, 0, 1), Port::new(0, 10, 1)],
            extent: Extent::new(40, 0, 20, 20),
        }
    }

    /// Its inputs are the data, the enable and the clock.
    pub fn register(label: &str, width: u32, trigger: Trigger) -> Self {
        let trigger = match trigger {
            Trigger::RisingEdge => "rising",
            Trigger::LowLevel => "low",
        };
        let overhang = text_width(label) / 20 * GRID;
        Self {
            component: Component::new(Library::Memory, "Register")
                .with("width", width)
                .with("trigger", trigger)
                .with("label", label)
                .with("appearance", "classic"),
            inputs: vec![
                Port::new(-30, 0, width),
                Port::new(-30, 10, 1),
                Port::on_edge(-20, 20, 1),
            ],
            outputs: vec![Port::new(0, 0, width)],
            extent: Extent::new(30 + overhang, overhang, 40, 30),
        }
    }
}

fn splitter(facing: &str, ends: usize, width: u32) -> Component {
    Component::new(Library::Wiring, "Splitter")
        .with("facing", facing)
        .with("fanout", ends)
        .with("incoming", width)
        .with("appear", "center")
}
