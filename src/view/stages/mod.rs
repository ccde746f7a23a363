//! The book's table of what each stage does for an instruction, with the values on the wires.

mod steps;

use std::io::{self, Write};

use steps::Wires;

use super::diagram::Line;
use crate::datapath::Datapath;
use crate::datapath::Stage::{self, Decode, Execute, Fetch, Memory, PcUpdate, WriteBack};
use crate::source::Table;
use crate::trace::{Moment, Places, Row, Timeline};

/// What a stage did for an instruction.
#[derive(Clone)]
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

    /// `timeline` is the one whose moments were observed.
    pub fn write(&self, out: &mut dyn Write, timeline: &Timeline) -> io::Result<()> {
        let mut separator = "";
        for row in &timeline.rows {
            let Some(address) = row.address else { continue };
            writeln!(out, "{separator}{}", heading(self.places, row, address))?;
            write_table(out, self.places.design.datapath, &self.work[row.id])?;
            separator = "\n";
        }
        Ok(())
    }
}

fn heading(places: Places, row: &Row, address: u64) -> String {
    let line = Line::new(places, row);
    let mut remarks = if row.end() > row.start {
        format!("cycles {} to {}", row.start, row.end())
    } else {
        format!("cycle {}", row.start)
    };
    if !line.notes.is_empty() {
        remarks = format!("{remarks}; {}", line.notes);
    }
    format!(
        "{}  {}  ({}, {remarks})",
        line.address,
        line.text,
        places.line(address)
    )
}

fn write_table(out: &mut dyn Write, datapath: Datapath, work: &[Option<Work>]) -> io::Result<()> {
    let mut table = Table::new(2, &[]);
    for (stage, work) in stages_of(datapath).iter().zip(work) {
        let Some(Work { cycle, steps }) = work else {
            continue;
        };
        let (initial, rest) = stage.name().split_at(1);
        let mut label = initial.to_uppercase() + rest;
        if datapath == Datapath::Pipe {
            label = format!("{label:10} {cycle:>3}");
        }
        table.row([label, steps.first().cloned().unwrap_or_default()]);
        for step in steps.iter().skip(1) {
            table.row(["", step]);
        }
    }
    write!(out, "{table}")
}
