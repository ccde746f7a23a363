//! Names that both Logisims take as they are.

use rustc_hash::FxHashSet;

use super::parts::WIDEST_BUS;
use super::schematic::CLOCK;
use super::symbol::Terminal;

/// Logisim-evolution renames all but letters, digits and single underscores between them.
pub fn plain(name: &str) -> String {
    let pieces = name.split(|character: char| !character.is_ascii_alphanumeric());
    let pieces: Vec<&str> = pieces.filter(|piece| !piece.is_empty()).collect();
    let joined = pieces.join("_");
    if joined.starts_with(|first: char| first.is_ascii_alphabetic()) {
        joined
    } else {
        format!("n{joined}")
    }
}

/// Logisim-evolution erases a label that is the name of a component on its sheet, in any case.
const COMPONENTS: [&str; 15] = [
    "adder",
    "clock",
    "comparator",
    "constant",
    "divider",
    "multiplexer",
    "multiplier",
    "pin",
    "probe",
    "register",
    "splitter",
    "subtractor",
    "text",
    "tunnel",
    "wire",
];

/// Gives out each name once.
pub struct Names {
    taken: FxHashSet<String>,
    /// In small letters.
    forbidden: &'static [&'static str],
}

impl Names {
    pub fn of_circuits() -> Self {
        Self {
            taken: ["main".to_owned()].into_iter().collect(),
            forbidden: &[],
        }
    }

    pub fn of_labels() -> Self {
        Self {
            taken: [CLOCK.to_owned()].into_iter().collect(),
            forbidden: &COMPONENTS,
        }
    }

    pub fn claim(&mut self, wanted: &str) -> String {
        let stem = plain(wanted);
        let mut name = stem.clone();
        let mut number = 1;
        while self.forbidden.contains(&&*name.to_lowercase()) || !self.taken.insert(name.clone()) {
            number += 1;
            name = format!("{stem}_{number}");
        }
        name
    }

    /// One terminal for a word, or two if it is too wide for a bus.
    pub fn halves(&mut self, wanted: &str, width: u32) -> Vec<Terminal> {
        let low_width = WIDEST_BUS as u32;
        if width <= low_width {
            return vec![Terminal::new(&self.claim(wanted), width)];
        }
        vec![
            Terminal::new(&self.claim(&format!("{wanted}_lo")), low_width),
            Terminal::new(&self.claim(&format!("{wanted}_hi")), width - low_width),
        ]
    }
}
