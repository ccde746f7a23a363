//! The datapath in one cycle of a run, as SVG.

use std::io::{self, Write};

use super::diagram::Line;
use super::schematic::{Occupant, Schematic, Snapshot};
use crate::isa::Radix;
use crate::trace::{History, Places};

/// `history` has the signals first among its nodes, and `cycle` among its cycles.
pub fn write(out: &mut dyn Write, places: Places, history: &History, cycle: u64) -> io::Result<()> {
    let design = places.design;
    let index = (cycle - history.cycles.start()) as usize;
    let schematic = Schematic::new(design);
    let mut is_in_use = Vec::new();
    schematic.links_in_use(design, &history.decisions, |at, bits| {
        if at == index {
            is_in_use = bits;
        }
    });
    let shown = |column: &Vec<u32>| {
        let (kind, value) = history.distinct_values[column[index] as usize];
        design.show_in(Radix::Hex, kind, value)
    };
    let stages = 0..design.ports.stages().len();
    let snapshot = Snapshot {
        title: format!(
            "{} on {}, cycle {cycle}",
            places.program.source.file_name(),
            design.source.file_name()
        ),
        values: history.values.iter().map(shown).collect(),
        is_in_use,
        occupants: Vec::from_iter(stages.map(|stage| occupant(places, history, cycle, stage))),
    };
    schematic.write_picture(out, design, &snapshot)
}

fn occupant(places: Places, history: &History, cycle: u64, stage: usize) -> Occupant {
    let timeline = &history.timeline;
    let mut rows = timeline.rows.iter().chain(&timeline.behind_halt);
    let found = rows.find(|row| row.stage_in(cycle) == Some(stage));
    let Some(row) = found.filter(|row| row.address.is_some()) else {
        return Occupant {
            text: "bubble".to_owned(),
            mark: "bubble",
        };
    };
    let line = Line::new(places, row);
    let is_held = line.cells[(cycle - row.start) as usize].ends_with('*');
    Occupant {
        text: line.text,
        mark: if is_held { "held" } else { "" },
    }
}
