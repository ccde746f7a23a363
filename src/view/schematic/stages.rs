//! Moves what steers the pipeline to the control column, and gives a stage to what has none.

use super::floor_plan;
use super::links::Adjacency;
use super::model::{End, Link, Part, Shape};
use crate::datapath::{Design, Stage};

pub fn assign(design: &Design, parts: &mut [Part], links: &[Link]) {
    let adjacency = Adjacency::new(parts.len(), links);
    mark_controls(design, parts, &adjacency);
    // A part that gets a stage may decide an earlier one, so each search starts from the first.
    while let Some((index, stage)) = first_decided(parts, &adjacency) {
        parts[index].stage = stage;
    }
    for part in parts {
        if part.stage == Stage::Control {
            part.stage = Stage::Fetch;
        }
    }
}

/// Marks the stalls and bubbles, and the file's own conditions that they read.
fn mark_controls(design: &Design, parts: &mut [Part], adjacency: &Adjacency) {
    let controls = floor_plan::pipeline_controls(design);
    let planned = floor_plan::names(design);
    let is_control = |part: &Part| {
        part.cells
            .first()
            .is_some_and(|cell| controls.contains(&cell.signal))
    };
    for (index, outgoing) in adjacency.outgoing.iter().enumerate() {
        let part = &parts[index];
        let has_stage_letter = part.title.as_bytes().get(1) == Some(&b'_');
        let is_in_pipeline = floor_plan::is_pipeline(design);
        let is_own_condition = part.shape == Shape::Logic
            && design
                .netlist
                .width(design.signals[part.cells[0].signal].node)
                == 1
            && !planned.contains(&part.title.as_str())
            && !has_stage_letter
            && is_in_pipeline;
        let feeds_control = outgoing.iter().any(|link| is_control(&parts[link.to.part]));
        if is_control(part) || (is_own_condition && feeds_control) {
            parts[index].shape = Shape::Control;
        }
    }
}

/// The first part with no stage whose neighbours give it one.
fn first_decided(parts: &[Part], adjacency: &Adjacency) -> Option<(usize, Stage)> {
    for (index, part) in parts.iter().enumerate() {
        if part.stage == Stage::Control
            && let Some(stage) = stage_by_neighbours(index, parts, adjacency)
        {
            return Some((index, stage));
        }
    }
    None
}

/// State stands by its first reader, and anything else in the latest stage that it reads.
fn stage_by_neighbours(index: usize, parts: &[Part], adjacency: &Adjacency) -> Option<Stage> {
    let known_stage =
        |end: End| Some(parts[end.part].stage).filter(|&stage| stage != Stage::Control);
    let first_reader = adjacency.outgoing[index]
        .iter()
        .filter_map(|link| known_stage(link.to))
        .min();
    let inputs = adjacency.incoming[index].iter().map(|link| link.from);
    if matches!(parts[index].shape, Shape::Table(_) | Shape::Register(_)) {
        first_reader.or(inputs.filter_map(known_stage).max())
    } else {
        // A table may be read in several stages, so its own says nothing of a reader's.
        let latest_input = inputs
            .filter(|end| !parts[end.part].is_table())
            .filter_map(known_stage)
            .max();
        latest_input.or(first_reader)
    }
}
