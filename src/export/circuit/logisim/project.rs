//! The subcircuits of a file, as they are made.

use rustc_hash::FxHashMap;

use super::layout;
use super::names::Names;
use super::parts::{Part, tunnel};
use super::schematic::{CLOCK, Pin, Schematic};
use super::sheet::{Caption, Component, Library, Point, Sheet, at};
use super::symbol::{Look, Symbol, Terminal};

/// Far more than anyone can read, and few enough to lay out at once.
const MOST_PARTS_ON_A_SHEET: usize = 5000;
const MOST_PARTS: usize = 100_000;

#[derive(Debug, thiserror::Error)]
pub enum TooManyParts {
    #[error(
        "`{0}` needs more than the limit of {MOST_PARTS_ON_A_SHEET} parts on one Logisim sheet"
    )]
    OnASheet(String),
    #[error("this design needs more than the limit of {MOST_PARTS} Logisim parts")]
    InAll,
}

pub struct Project {
    pub circuits: Vec<String>,
    /// These go last in the list of circuits.
    pub chip_circuits: Vec<String>,
    pub names: Names,
    /// What a user must know about the sheets.
    pub notes: Vec<String>,
    /// The RAMs and ROMs, by the names that were wanted for them.
    chips: FxHashMap<String, Symbol>,
    parts: usize,
}

const CHIP_ANCHOR: Point = at(620, 160);

/// A port of a RAM or ROM, which the two Logisims have in different places.
struct ChipPort {
    terminal: Terminal,
    original: Point,
    evolution: Point,
}

impl ChipPort {
    fn new(label: &str, width: usize, original: Point, evolution: Point) -> Self {
        Self {
            terminal: Terminal::new(label, width as u32),
            original,
            evolution,
        }
    }

    fn address(width: usize) -> Self {
        Self::new("address", width, at(-140, 0), at(0, 10))
    }

    /// The tunnels stand off on short wires, so that none hides another.
    fn draw_tunnels(&self, sheet: &mut Sheet) {
        let placed = |port: Point| at(CHIP_ANCHOR.x + port.x, CHIP_ANCHOR.y + port.y);
        let port = placed(self.original);
        let (end, facing) = match self.original {
            Point { x: 0, .. } => (at(port.x + 20, port.y - 20), "west"),
            Point { y: 40, .. } => (port, "north"),
            _ => (port, "east"),
        };
        sheet.wire(&[port, at(end.x, port.y), end]);
        sheet.place(&tunnel(&self.terminal, facing), end);

        let port = placed(self.evolution);
        let lead = if self.terminal.label == CLOCK {
            100
        } else {
            30
        };
        let end = at(port.x + lead, port.y);
        sheet.wire(&[port, end]);
        sheet.place(&tunnel(&self.terminal, "west"), end);
    }
}

impl Project {
    pub fn new() -> Self {
        Self {
            circuits: Vec::new(),
            chip_circuits: Vec::new(),
            names: Names::of_circuits(),
            notes: Vec::new(),
            chips: FxHashMap::default(),
            parts: 0,
        }
    }

    /// Lays a schematic out as the circuit `name`.
    pub fn add(
        &mut self,
        name: String,
        look: Look,
        caption: &Caption,
        schematic: &Schematic,
    ) -> Result<Symbol, TooManyParts> {
        self.parts += schematic.instances.len();
        if schematic.instances.len() > MOST_PARTS_ON_A_SHEET {
            return Err(TooManyParts::OnASheet(caption.title.clone()));
        }
        if self.parts > MOST_PARTS {
            return Err(TooManyParts::InAll);
        }
        if schematic.has_slow_division {
            self.notes.push(format!(
                "`{}` divides a wide word, which Logisim 2.7.1 may take for an oscillation; Logisim-evolution waits for it",
                caption.title
            ));
        }
        let terminals = |pins: &[Pin]| pins.iter().map(|pin| pin.terminal.clone()).collect();
        let symbol = Symbol {
            name,
            look,
            inputs: terminals(&schematic.inputs),
            outputs: terminals(&schematic.outputs),
        };
        let mut sheet = Sheet::default();
        let top = sheet.caption(caption);
        let pins = layout::draw(schematic, &mut sheet, top);
        self.circuits.push(sheet.finish(&symbol, &pins));
        Ok(symbol)
    }

    /// Its inputs are the address, the data, whether to write, and the clock.
    pub fn ram(&mut self, address_width: usize, width: usize) -> Part {
        let ram = || {
            Component::new(Library::Memory, "RAM")
                .with("bus", "separate")
                // With these Logisim-evolution reads without waiting for the clock, as Logisim does.
                .with("enables", "line")
                .with("databus", "bibus")
        };
        let inputs = [
            ChipPort::address(address_width),
            ChipPort::new("data_in", width, at(-140, 20), at(0, 60)),
            ChipPort::new("store", 1, at(-110, 40), at(0, 30)),
            ChipPort::new(CLOCK, 1, at(-70, 40), at(0, 40)),
        ];
        let name = format!("RAM_{}x{width}", 1_u64 << address_width);
        self.chip(name, ram, &inputs, width)
    }

    /// ROMs of one name must have the same bytes.
    pub fn rom(
        &mut self,
        name: String,
        address_width: usize,
        bytes: impl Iterator<Item = u8>,
    ) -> Part {
        let rom = || {
            let contents = format!("addr/data: {address_width} 8\n{}\n", runs_in_hex(bytes));
            Component::new(Library::Memory, "ROM").with("contents", contents)
        };
        self.chip(name, rom, &[ChipPort::address(address_width)], 8)
    }

    /// A subcircuit round a memory, with a tunnel at each place where either Logisim has a port.
    fn chip(
        &mut self,
        name: String,
        memory: impl FnOnce() -> Component,
        inputs: &[ChipPort],
        width: usize,
    ) -> Part {
        if let Some(symbol) = self.chips.get(&name) {
            return symbol.part();
        }
        let output = ChipPort::new("data_out", width, at(0, 0), at(240, 60));
        let mut sheet = Sheet::default();
        sheet.caption(&Caption {
            title: name.clone(),
            code: Vec::new(),
            notes: vec![
                "Logisim and Logisim-evolution have a memory's ports in different places, so there are tunnels at both.".to_owned(),
            ],
        });
        let memory = memory()
            .with("addrWidth", inputs[0].terminal.width)
            .with("dataWidth", width)
            .with("appearance", "classic");
        sheet.place(&memory, CHIP_ANCHOR);

        let mut pins = Vec::new();
        for (row, port) in (0..).zip(inputs.iter().chain([&output])) {
            let terminal = &port.terminal;
            let is_input = pins.len() < inputs.len();
            let (pin, facing) = if is_input {
                (Part::input_pin(terminal), "west")
            } else {
                (Part::output_pin(terminal), "east")
            };
            let place = at(180, 140 + 100 * row);
            sheet.place(&pin.component, place);
            sheet.place(&tunnel(terminal, facing), place);
            pins.push(place);

            port.draw_tunnels(&mut sheet);
        }
        let symbol = Symbol {
            name: self.names.claim(&name),
            look: Look::Chip,
            inputs: inputs.iter().map(|port| port.terminal.clone()).collect(),
            outputs: vec![output.terminal],
        };
        self.chip_circuits.push(sheet.finish(&symbol, &pins));
        self.chips.entry(name).or_insert(symbol).part()
    }
}

/// As in a memory image, where `12*0` is twelve zeros.
fn runs_in_hex(bytes: impl Iterator<Item = u8>) -> String {
    let bytes: Vec<u8> = bytes.collect();
    let run = |run: &[u8]| match run.len() {
        1 => format!("{:x}", run[0]),
        count => format!("{count}*{:x}", run[0]),
    };
    let runs: Vec<String> = bytes.chunk_by(|a, b| a == b).map(run).collect();
    runs.join(" ")
}
