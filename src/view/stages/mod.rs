//! The book's table of what each stage does for an instruction, with the values on the wires.

mod steps;

use std::io::{self, Write};

use serde::Serialize;
use steps::Wires;

use super::diagram::Line;
use crate::datapath::Datapath;
use crate::datapath::Stage::{self, Decode, Execute, Fetch, Memory, PcUpdate, WriteBack};
use crate::source::Table;
use crate::trace::{Moment, Places, Row, Timeline};

const BLANK: &str = "____________________";

/// What the stages did for one instruction.
#[derive(Serialize)]
pub struct StageTable {
    address: String,
    text: String,
    /// Its file and line.
    place: String,
    /// Its first cycle and its last.
    start: u64,
    end: u64,
    notes: String,
    stages: Vec<StageWork>,
    #[serde(skip)]
    is_pipelined: bool,
}

#[derive(Serialize)]
struct StageWork {
    stage: String,
    #[serde(flatten)]
    work: Work,
}

/// What a stage did for an instruction.
#[derive(Clone, Serialize)]
struct Work {
    cycle: u64,
    steps: Vec<String>,
}

/// The stages, in the order in which an instruction passes them.
fn stages_of(datapath: Datapath) -> &'static [Stage] {
    match datapath {
        Datapath::Seq => &[Fetch, Decode, Execute, Memory, WriteBack, PcUpdate],
        Datapath::SeqPlus => &[PcUpdate, Fetch, Decode, Execute, Memory, WriteBack],
        Datapath::Pipe => &[Fetch, Decode, Execute, Memory, WriteBack],
        Datapath::Bare => &[],
    }
}

pub struct StageTables<'a> {
    places: Places<'a>,
    /// By the id of a timeline's row, and by stage.
    work: Vec<Vec<Option<Work>>>,
}

impl<'a> StageTables<'a> {
    pub fn new(places: Places<'a>) -> Self {
        Self {
            places,
            work: Vec::new(),
        }
    }

    /// What a stalled stage did is replaced by what it does next time.
    pub fn observe(
        &mut self,
        Moment {
            run,
            frame,
            occupants,
        }: Moment,
    ) {
        let design = self.places.design;
        let stages = stages_of(design.datapath);
        let wires = Wires {
            design,
            frame,
            is_last: run.has_ended(),
        };
        for (index, &stage) in stages.iter().enumerate() {
            // With no pipeline, one instruction is in every stage.
            let Some(row) = *occupants.get(index).unwrap_or(&occupants[0]) else {
                continue;
            };
            if self.work.len() <= row {
                self.work.resize(row + 1, vec![None; stages.len()]);
            }
            self.work[row][index] = Some(Work {
                cycle: frame.cycle,
                steps: wires.steps(stage),
            });
        }
    }

    /// `timeline` is the one whose moments were observed. From the cycle `first_blank` on, the
    /// values are left for the reader to fill in.
    pub fn tables(&self, timeline: &Timeline, first_blank: Option<u64>) -> Vec<StageTable> {
        let table = |row: &Row| Some(self.table(row, row.address?, first_blank));
        timeline.rows.iter().filter_map(table).collect()
    }

    fn table(&self, row: &Row, address: u64, first_blank: Option<u64>) -> StageTable {
        let is_blank = |cycle| first_blank.is_some_and(|first| cycle >= first);
        let datapath = self.places.design.datapath;
        let mut stages = Vec::new();
        for (stage, work) in stages_of(datapath).iter().zip(&self.work[row.id]) {
            let Some(mut work) = work.clone() else {
                continue;
            };
            if is_blank(work.cycle) {
                work.steps = work.steps.iter().map(|step| blanked(step)).collect();
            }
            stages.push(StageWork {
                stage: stage.name().to_owned(),
                work,
            });
        }
        let line = Line::new(self.places, row);
        StageTable {
            address: line.address,
            text: line.text,
            place: self.places.line(address),
            start: row.start,
            end: row.end(),
            notes: if is_blank(row.end()) {
                String::new()
            } else {
                line.notes
            },
            stages,
            is_pipelined: datapath == Datapath::Pipe,
        }
    }
}

/// Keeps only what the step gives a value to.
fn blanked(step: &str) -> String {
    match step.split_once('←') {
        Some((target, _)) => {
            let target = target
                .split_once('[')
                .map_or(target.to_owned(), |(name, _)| format!("{name}[____] "));
            format!("{target}← {BLANK}")
        }
        None => BLANK.to_owned(),
    }
}

pub fn write(out: &mut dyn Write, tables: &[StageTable]) -> io::Result<()> {
    let mut separator = "";
    for table in tables {
        writeln!(out, "{separator}{}", table.heading())?;
        write!(out, "{}", table.body())?;
        separator = "\n";
    }
    Ok(())
}

impl StageTable {
    fn heading(&self) -> String {
        let mut remarks = if self.end > self.start {
            format!("cycles {} to {}", self.start, self.end)
        } else {
            format!("cycle {}", self.start)
        };
        if !self.notes.is_empty() {
            remarks = format!("{remarks}; {}", self.notes);
        }
        format!(
            "{}  {}  ({}, {remarks})",
            self.address, self.text, self.place
        )
    }

    fn body(&self) -> Table {
        let mut table = Table::new(2, &[]);
        for StageWork { stage, work } in &self.stages {
            let (initial, rest) = stage.split_at(1);
            let mut label = initial.to_uppercase() + rest;
            if self.is_pipelined {
                label = format!("{label:10} {:>3}", work.cycle);
            }
            table.row([label, work.steps.first().cloned().unwrap_or_default()]);
            for step in work.steps.iter().skip(1) {
                table.row(["", step]);
            }
        }
        table
    }
}
