//! Lays a tally over the program's text.

use rustc_hash::FxHashMap;

use super::{Counts, Tally};
use crate::isa::Behaviour;
use crate::trace::{Cause, Code};

#[derive(Clone)]
pub struct Line {
    pub file: String,
    /// Absent for what was run outside the program's lines.
    pub number: Option<usize>,
    /// Absent for a label, and for the lost cycles that cannot be charged to an instruction.
    pub address: Option<u64>,
    pub kind: LineKind,
    /// The last label at or above it, or "".
    pub label: String,
    /// As it was written, with its comment.
    pub text: String,
    /// The instruction alone, with no spaces.
    pub(super) code: String,
    pub counts: Counts,
    /// The number of the line whose load it waits for.
    pub(super) awaited_load: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineKind {
    Label,
    ConditionalJump,
    Jump,
    Other,
}

impl Line {
    pub(super) fn add(&mut self, same: Self) {
        self.counts.add(&same.counts);
        self.awaited_load = self.awaited_load.or(same.awaited_load);
    }

    fn new(code: Code, address: Option<u64>, counts: Counts) -> Self {
        let text = match address {
            Some(address) => code.instruction(address),
            None => "(cycles that no instruction explains)".to_owned(),
        };
        let awaits_load = counts.lost_to(Cause::LoadUse) > 0;
        Self {
            file: code.program.source.name().to_owned(),
            number: None,
            address,
            kind: address.map_or(LineKind::Other, |address| kind_at(code, address)),
            label: String::new(),
            code: text.replace(' ', ""),
            text,
            counts,
            // A load never jumps, so the instruction that it holds up is the next in memory.
            awaited_load: address
                .filter(|_| awaits_load)
                .and_then(|address| code.program.line_at(code.program.start_before(address)?)),
        }
    }
}

fn kind_at(code: Code, address: u64) -> LineKind {
    let bytes = code.image.get(address as usize..).unwrap_or_default();
    match code.isa.decode(bytes) {
        Some(decoded) if decoded.behaviour != Behaviour::Jump => LineKind::Other,
        Some(decoded) if decoded.function == 0 => LineKind::Jump,
        Some(_) => LineKind::ConditionalJump,
        None => LineKind::Other,
    }
}

/// Data is left out unless it was run, and so are its labels.
pub fn of_program(code: Code, mut tally: Tally) -> Vec<Line> {
    let program = code.program;
    let labels = program.labels();
    let label_on: FxHashMap<usize, &str> = labels
        .all()
        .iter()
        .map(|label| (label.line, label.name.as_str()))
        .collect();
    let mut lines = Vec::new();
    let mut label_lines = Vec::new();
    let mut label = "";
    for (number, own) in (1..).zip(&program.lines) {
        label = label_on.get(&number).copied().unwrap_or(label);
        let written = program.source.slice(own.text).trim_end();
        let as_written = |line: Line| Line {
            number: Some(number),
            label: label.to_owned(),
            text: if written.is_empty() {
                line.text
            } else {
                written.to_owned()
            },
            ..line
        };
        if program.line_at(own.address) == Some(number) {
            let counts = tally.by_address.remove(&Some(own.address));
            if counts.is_some() || program.has_instruction_at(own.address) {
                lines.append(&mut label_lines);
                let line = Line::new(code, Some(own.address), counts.unwrap_or_default());
                lines.push(as_written(line));
            }
            label_lines.clear();
        } else if label_on.contains_key(&number) {
            label_lines.push(as_written(Line {
                kind: LineKind::Label,
                code: String::new(),
                ..Line::new(code, None, Counts::default())
            }));
        }
    }

    let mut elsewhere = Vec::from_iter(tally.by_address);
    elsewhere.sort_by_key(|&(address, _)| address.unwrap_or(u64::MAX));
    for (address, counts) in elsewhere {
        lines.push(Line::new(code, address, counts));
    }
    lines
}
