//! A row of a timeline in words, the same for the terminal, SVG and the page.

use indexmap::IndexSet;
use serde::Serialize;

use crate::isa::Status;
use crate::trace::{Cause, Event, Hazard, Places, Row};

#[derive(PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Line {
    /// Empty for a bubble.
    pub address: String,
    pub text: String,
    /// One for each cycle: `D`, or `D*` if stalled there, or `d` for a bubble, or `x` once cancelled.
    pub cells: Vec<String>,
    pub notes: String,
}

/// Stands for all the stages of a design with no pipeline.
pub const WHOLE_INSTRUCTION: &str = "#";
pub const CANCELLED: &str = "x";

impl Line {
    pub fn new(places: Places, row: &Row) -> Self {
        let mut cells: Vec<String> = (0..row.stages.len())
            .map(|index| cell(places, row, index))
            .collect();
        let cancelled_by = row.events.iter().find_map(|&(_, event)| match event {
            Event::Cancelled(hazard) => Some(hazard),
            _ => None,
        });
        if cancelled_by.is_some() {
            cells.push(CANCELLED.to_owned());
        }
        let mut notes = IndexSet::new();
        for &(_, event) in &row.events {
            let repeats_cancellation =
                matches!(event, Event::Stalled(hazard) if Some(hazard) == cancelled_by);
            if !repeats_cancellation {
                notes.insert(note(places, event));
            }
        }
        Self {
            address: row
                .address
                .map(|address| format!("{address:#05x}"))
                .unwrap_or_default(),
            text: row.address.map_or_else(
                || "bubble".to_owned(),
                |address| places.instruction(address),
            ),
            cells,
            notes: Vec::from_iter(notes).join("; "),
        }
    }
}

/// What a row shows in its cycle number `index`.
fn cell(places: Places, row: &Row, index: usize) -> String {
    let Some(stage) = places.design.ports.stages().get(row.stages[index]) else {
        return WHOLE_INSTRUCTION.to_owned();
    };
    let letter = stage.letter;
    if row.address.is_none() {
        return letter.to_ascii_lowercase().to_string();
    }
    let is_stalled = if index == 0 {
        row.events
            .iter()
            .any(|&(cycle, event)| cycle == row.start && matches!(event, Event::Stalled(_)))
    } else {
        row.stages[index - 1] == row.stages[index]
    };
    if is_stalled {
        format!("{letter}*")
    } else {
        letter.to_string()
    }
}

fn note(places: Places, event: Event) -> String {
    let design = places.design;
    match event {
        Event::Inserted(hazard) => reason(places, hazard),
        Event::Stalled(hazard) => format!("stalled: {}", reason(places, hazard)),
        Event::Cancelled(hazard) => format!("cancelled: {}", reason(places, hazard)),
        Event::Forwarded { register, source } => {
            format!(
                "{} ← {}",
                design.word.register_name(register).unwrap_or_default(),
                design.signals[source].name
            )
        }
        Event::Duplicated => {
            "a copy: the register before stalled, and this one took no bubble".to_owned()
        }
        Event::Ends(Status::HLT) => "halts".to_owned(),
        Event::Ends(status) => format!("ends the run with status {status}"),
        Event::Abandoned => "never completes".to_owned(),
    }
}

fn reason(places: Places, hazard: Hazard) -> String {
    match hazard {
        Hazard::Known(cause @ (Cause::Mispredict | Cause::Return), Some(address)) => {
            format!("{} at {address:#05x}", cause.name())
        }
        Hazard::Known(cause, _) => cause.name().to_owned(),
        Hazard::Exception(address) => format!("the run ends at {address:#05x}"),
        Hazard::Conflict(stage) => {
            let stage = places.design.ports.stages()[stage];
            format!(
                "{} and {} together",
                places.design.name(stage.stall),
                places.design.name(stage.bubble)
            )
        }
        Hazard::Signal(signal) => format!("{} is set", places.design.signals[signal].name),
    }
}
