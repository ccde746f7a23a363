//! A row of a timeline in words, the same for the terminal, SVG and the page.

use serde::Serialize;

use crate::datapath::Datapath;
use crate::isa::Status;
use crate::report::Places;
use crate::trace::{Cause, Event, Hazard, Row, STAGE_LETTERS};

#[derive(PartialEq, Eq, Hash, Serialize)]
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
        let starts_stalled =
            row.events.iter().any(|event| matches!(event, (cycle, Event::Stalled(_)) if *cycle == row.start));
        let cell = |(at, &stage): (usize, &usize)| match STAGE_LETTERS[stage] {
            _ if places.design.datapath != Datapath::Pipe => WHOLE_INSTRUCTION.to_owned(),
            letter if row.address.is_none() => letter.to_ascii_lowercase().to_string(),
            letter if row.stages[..at].last() == Some(&stage) || at == 0 && starts_stalled => {
                format!("{letter}*")
            }
            letter => letter.to_string(),
        };
        let mut cells: Vec<String> = row.stages.iter().enumerate().map(cell).collect();
        let cancelled = row.events.iter().find_map(|&(_, event)| match event {
            Event::Cancelled(hazard) => Some(hazard),
            _ => None,
        });
        cells.extend(cancelled.map(|_| CANCELLED.to_owned()));
        let events = row.events.iter().filter(|(_, event)| cancelled.map(Event::Stalled) != Some(*event));
        let notes: indexmap::IndexSet<String> = events.map(|&(_, event)| note(places, event)).collect();
        Self {
            address: row.address.map(|address| format!("{address:#05x}")).unwrap_or_default(),
            text: row.address.map_or_else(|| "bubble".to_owned(), |address| places.instruction(address)),
            cells,
            notes: Vec::from_iter(notes).join("; "),
        }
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
        Event::Duplicated => "a copy: the register before stalled, and this one took no bubble".to_owned(),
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
        Hazard::Conflict(stage) => format!("{0}_stall and {0}_bubble together", STAGE_LETTERS[stage]),
        Hazard::Signal(signal) => format!("{} is set", places.design.signals[signal].name),
    }
}
