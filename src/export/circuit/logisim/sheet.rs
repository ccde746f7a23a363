//! The XML of a `.circ` file, and of each circuit in it.

use std::fmt::Write;

use super::symbol::Symbol;

/// Near the start of every file that hclsim wrote. Logisim drops it when it saves.
pub const MARK: &str = "<!-- Written by hclsim. -->";

/// The distance between two points of Logisim's grid.
pub const GRID: i32 = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Point {
    pub x: i32,
    pub y: i32,
}

pub const fn at(x: i32, y: i32) -> Point {
    Point { x, y }
}

/// Rounds a length up to the grid.
pub fn on_grid(length: i32) -> i32 {
    (length + GRID - 1) / GRID * GRID
}

/// Room enough for a label.
pub fn text_width(text: &str) -> i32 {
    on_grid(text.chars().count() as i32 * 15 / 2)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Library {
    Wiring,
    Gates,
    Plexers,
    Arithmetic,
    Memory,
    Base,
}

impl Library {
    const ALL: [Self; 6] = [
        Self::Wiring,
        Self::Gates,
        Self::Plexers,
        Self::Arithmetic,
        Self::Memory,
        Self::Base,
    ];

    fn name(self) -> &'static str {
        match self {
            Self::Wiring => "Wiring",
            Self::Gates => "Gates",
            Self::Plexers => "Plexers",
            Self::Arithmetic => "Arithmetic",
            Self::Memory => "Memory",
            Self::Base => "Base",
        }
    }
}

/// Logisim and Logisim-evolution each skip the attributes that only the other knows.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Component {
    /// `None` for a circuit of the same file.
    pub library: Option<Library>,
    pub name: String,
    pub attributes: Vec<(String, String)>,
}

impl Component {
    pub fn new(library: Library, name: &str) -> Self {
        Self {
            library: Some(library),
            name: name.to_owned(),
            attributes: Vec::new(),
        }
    }

    pub fn with(mut self, name: &str, value: impl ToString) -> Self {
        self.attributes.push((name.to_owned(), value.to_string()));
        self
    }
}

#[derive(Clone, Copy)]
pub enum Font {
    Heading,
    Plain,
    Code,
}

/// The components and wires of one circuit.
#[derive(Default)]
pub struct Sheet {
    xml: String,
    /// On reading a component, Logisim-evolution erases every label so far that is the component's
    /// name. A tunnel is often named like a subcircuit, so what has a label is written last.
    labelled: String,
}

impl Sheet {
    pub fn place(&mut self, component: &Component, Point { x, y }: Point) {
        let library = match component.library {
            Some(library) => format!(" lib=\"{}\"", library as u8),
            None => String::new(),
        };
        let name = escaped(&component.name);
        let has_label = component.attributes.iter().any(|(name, _)| name == "label");
        let xml = if has_label {
            &mut self.labelled
        } else {
            &mut self.xml
        };
        _ = writeln!(xml, "    <comp{library} loc=\"({x},{y})\" name=\"{name}\">");
        for (name, value) in &component.attributes {
            _ = writeln!(xml, "      <a name=\"{name}\" val=\"{}\"/>", escaped(value));
        }
        xml.push_str("    </comp>\n");
    }

    /// Each step is horizontal or vertical.
    pub fn wire(&mut self, points: &[Point]) {
        for step in points.windows(2).filter(|step| step[0] != step[1]) {
            let (from, to) = (step[0], step[1]);
            _ = writeln!(
                self.xml,
                "    <wire from=\"({},{})\" to=\"({},{})\"/>",
                from.x, from.y, to.x, to.y
            );
        }
    }

    /// `start` is the left end of the baseline.
    pub fn text(&mut self, text: &str, font: Font, start: Point) {
        if text.trim().is_empty() {
            return;
        }
        let font = match font {
            Font::Heading => "SansSerif bold 18",
            Font::Plain => "SansSerif plain 12",
            Font::Code => "Monospaced plain 13",
        };
        let component = Component::new(Library::Base, "Text")
            .with("text", text)
            .with("font", font)
            .with("halign", "left")
            .with("valign", "base");
        self.place(&component, start);
    }

    /// Writes a caption in the top left corner, and returns where the space below it starts.
    pub fn caption(&mut self, caption: &Caption) -> i32 {
        const LINE: i32 = 16;
        let mut y = 30;
        self.text(&caption.title, Font::Heading, at(20, y));
        for (lines, font) in [(&caption.code, Font::Code), (&caption.notes, Font::Plain)] {
            y += LINE / 2;
            for line in lines {
                y += LINE;
                self.text(line, font, at(20, y));
            }
        }
        on_grid(y) + 2 * GRID
    }

    /// The circuit's element. `pins` has the place of each of the symbol's inputs, then outputs.
    pub fn finish(self, symbol: &Symbol, pins: &[Point]) -> String {
        let name = escaped(&symbol.name);
        let appearance = if pins.is_empty() {
            String::new()
        } else {
            symbol.appearance(pins)
        };
        format!(
            "  <circuit name=\"{name}\">\n    <a name=\"circuit\" val=\"{name}\"/>\n{appearance}{}{}  </circuit>\n",
            self.xml, self.labelled
        )
    }
}

#[derive(Default)]
pub struct Caption {
    pub title: String,
    pub code: Vec<String>,
    pub notes: Vec<String>,
}

/// Text that stays text in an attribute or between tags, whatever encoding a reader assumes.
pub fn escaped(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            // XML has no way to write most of these.
            '\0'..='\t' | '\x0b'..='\x1f' | '\u{fffe}' | '\u{ffff}' => safe.push(' '),
            '\n' | '<' | '>' | '&' | '"' | '\'' | '\x7f'.. => {
                _ = write!(safe, "&#{};", u32::from(character));
            }
            _ => safe.push(character),
        }
    }
    safe
}

/// The whole file. It opens at the circuit called `main`. Only Logisim-evolution obeys `simlimit`,
/// the steps after which a circuit that has not settled is taken to oscillate.
pub fn document(circuits: &[String]) -> String {
    let mut libraries = String::new();
    for library in Library::ALL {
        let name = library.name();
        _ = writeln!(
            libraries,
            "  <lib desc=\"#{name}\" name=\"{}\"/>",
            library as u8
        );
    }
    let base = Library::Base as u8;
    let circuits = circuits.concat();
    format!(
        r#"<?xml version="1.0" encoding="UTF-8" standalone="no"?>
{MARK}
<project source="2.7.1" version="1.0">
{libraries}  <main name="main"/>
  <options>
    <a name="simlimit" val="100000"/>
  </options>
  <mappings>
    <tool lib="{base}" map="Button2" name="Menu Tool"/>
    <tool lib="{base}" map="Button3" name="Menu Tool"/>
    <tool lib="{base}" map="Ctrl Button1" name="Menu Tool"/>
  </mappings>
  <toolbar>
    <tool lib="{base}" name="Poke Tool"/>
    <tool lib="{base}" name="Edit Tool"/>
    <tool lib="{base}" name="Text Tool"/>
  </toolbar>
{circuits}</project>
"#
    )
}
