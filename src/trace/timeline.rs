//! Each instruction's way through the stages, and why it waited or was cancelled.
//!
//! Reasons come from the probes' tags, which also split the CPI, so the two cannot disagree.

use std::ops::{ControlFlow, RangeInclusive};

use super::occupancy::{Arrival, Controls, move_on};
use super::probes::{PipelineProbes, Tag};
use super::{Cause, Frame, Recording, Run, chosen_input};
use crate::datapath::{Design, Pipeline, SignalId, Stage};
use crate::isa::Status;

pub struct Timeline {
    pub cycles: RangeInclusive<u64>,
    /// In program order, with each bubble where it entered.
    pub rows: Vec<Row>,
    /// The rows that follow a `halt`. They are in the hardware, but the book's diagrams leave them out.
    pub behind_halt: Vec<Row>,
}

/// One instruction's or bubble's way through the processor.
pub struct Row {
    /// As [`Moment::occupants`] gave it.
    pub id: usize,
    /// A bubble has none.
    pub address: Option<u64>,
    pub start: u64,
    /// Its stage in each cycle from `start`. Without a pipeline, just 0.
    pub stages: Vec<usize>,
    pub events: Vec<(u64, Event)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// How a bubble began.
    Inserted(Hazard),
    /// It is in the stage that it was in the cycle before.
    Stalled(Hazard),
    /// In the cycle after its last.
    Cancelled(Hazard),
    Forwarded {
        register: u64,
        source: SignalId,
    },
    /// The register before stalled and this one loaded, so the instruction is in both.
    Duplicated,
    Ends(Status),
    /// The run ended ahead of it.
    Abandoned,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hazard {
    /// With the address of the instruction that is charged for it.
    Known(Cause, Option<u64>),
    /// The instruction at this address is about to end the run.
    Exception(u64),
    /// This stage's register got stall and bubble together.
    Conflict(usize),
    /// This control signal was set, for a reason of the design's own.
    Signal(SignalId),
}

/// One cycle, while a timeline is being made.
#[derive(Clone, Copy)]
pub struct Moment<'a> {
    pub run: &'a Run<'a>,
    pub frame: &'a Frame,
    /// The id of the row in each stage.
    pub occupants: &'a [Option<usize>],
}

impl Row {
    pub fn end(&self) -> u64 {
        self.start + self.stages.len() as u64 - 1
    }

    /// Cuts the row to `cycles`, and returns whether any of it is left. A bubble keeps its reason.
    fn clip(&mut self, cycles: &RangeInclusive<u64>) -> bool {
        let first = self.start.max(*cycles.start());
        let last = self.end().min(*cycles.end());
        if first > last {
            return false;
        }
        self.stages =
            self.stages[(first - self.start) as usize..=(last - self.start) as usize].to_vec();
        self.start = first;
        self.events.retain_mut(|(cycle, event)| {
            if let Event::Inserted(_) = event {
                *cycle = first;
            }
            cycles.contains(cycle)
        });
        true
    }

    fn halts(&self) -> bool {
        self.events
            .iter()
            .any(|&(_, event)| event == Event::Ends(Status::HLT))
    }

    /// For each operand that is forwarded to it, the cycle and the stage that the value comes from.
    pub fn forwardings(&self, design: &Design) -> Vec<(u64, usize)> {
        let mut forwardings = Vec::new();
        for &(cycle, event) in &self.events {
            if let Event::Forwarded { source, .. } = event
                && let Some(stage) = design.ports.index_of(design.signals[source].stage)
            {
                forwardings.push((cycle, stage));
            }
        }
        forwardings
    }

    pub fn stage_in(&self, cycle: u64) -> Option<usize> {
        self.stages
            .get(usize::try_from(cycle.checked_sub(self.start)?).ok()?)
            .copied()
    }
}

impl Timeline {
    /// `cycles` must be within the run.
    pub fn of(design: &Design, image: &[u8], cycles: &RangeInclusive<u64>) -> Self {
        Self::observing(design, image, cycles, |_| {})
    }

    /// As [`Timeline::of`], calling `visit` in each of the cycles.
    pub fn observing(
        design: &Design,
        image: &[u8],
        cycles: &RangeInclusive<u64>,
        mut visit: impl FnMut(Moment),
    ) -> Self {
        let mut builder = TimelineBuilder::default();
        let wider = TimelineBuilder::cycles_needed(cycles);
        Recording::replay(design, image, &wider, |run, recording| {
            builder.follow(run, recording);
            if cycles.contains(&run.cycle()) {
                visit(Moment {
                    run,
                    frame: recording.last(),
                    occupants: &builder.occupants,
                });
            }
            ControlFlow::Continue(())
        });
        builder.finish(cycles)
    }
}

/// The signal of a later stage that the operand `signal` takes its value from in this cycle.
pub fn forwarded(design: &Design, frame: &Frame, signal: SignalId) -> Option<SignalId> {
    let own_stage = design.signals[signal].stage;
    let is_later = |stage: Stage| own_stage < stage && stage < Stage::PcUpdate;
    std::iter::successors(Some(signal), |&signal| chosen_input(design, frame, signal))
        .take(design.signals.len())
        .find(|&source| is_later(design.signals[source].stage))
}

/// Builds a timeline from the cycles of a replay.
#[derive(Default)]
pub struct TimelineBuilder {
    rows: Vec<Row>,
    /// The ids of the rows, in the order in which they are shown.
    order: Vec<usize>,
    /// The id of the row in each stage.
    occupants: Vec<Option<usize>>,
}

/// The clock edge between two frames of a pipeline.
struct Edge<'a> {
    design: &'a Design,
    pipeline: &'a Pipeline,
    probes: &'a PipelineProbes,
    controls: Controls,
    before: &'a Frame,
    after: &'a Frame,
}

impl TimelineBuilder {
    /// What a cycle shows is known from the edges round it, and must not depend on the window.
    pub fn cycles_needed(shown: &RangeInclusive<u64>) -> RangeInclusive<u64> {
        const MARGIN: u64 = 8;
        shown.start().saturating_sub(MARGIN)..=shown.end().saturating_add(MARGIN)
    }

    pub fn follow(&mut self, run: &Run, recording: &Recording) {
        let design = run.design;
        let after = recording.last();
        let previous = recording.before(after.cycle).next();
        let before = previous.filter(|_| !self.rows.is_empty());
        let pipeline = design.ports.pipeline.as_ref();
        match (pipeline.zip(run.probes().pipeline.as_ref()), before) {
            (None, _) => {
                let address = after.signal(design, design.ports.fetch.address);
                self.occupants = vec![Some(self.add(self.order.len(), Some(address), after.cycle))];
            }
            (Some((pipeline, probes)), Some(before)) => {
                let controls = Controls::read(design, |signal| before.signal(design, signal));
                self.cross(&Edge {
                    design,
                    pipeline,
                    probes,
                    controls,
                    before,
                    after,
                });
            }
            (Some((_, probes)), None) => self.begin(design, probes, after),
        }
        for (stage, occupant) in self.occupants.iter().enumerate() {
            if let Some(row) = *occupant {
                self.rows[row].stages.push(stage);
            }
        }
        if run.has_ended() {
            let mut oldest_first = self.occupants.clone().into_iter().rev().flatten();
            self.note(oldest_first.next(), after.cycle, Event::Ends(run.status()));
            for row in oldest_first {
                self.note_instruction(Some(row), after.cycle, Event::Abandoned);
            }
        }
    }

    /// Keeps what lies in `cycles`.
    pub fn finish(self, cycles: &RangeInclusive<u64>) -> Timeline {
        let mut by_id: Vec<Option<Row>> = self.rows.into_iter().map(Some).collect();
        let mut rows = Vec::from_iter(self.order.iter().filter_map(|&id| by_id[id].take()));
        let mut behind_halt = match rows.iter().position(Row::halts) {
            Some(halt) => rows.split_off(halt + 1),
            None => Vec::new(),
        };
        rows.retain_mut(|row| row.clip(cycles));
        behind_halt.retain_mut(|row| row.clip(cycles));
        Timeline {
            cycles: cycles.clone(),
            rows,
            behind_halt,
        }
    }

    fn add(&mut self, position: usize, address: Option<u64>, start: u64) -> usize {
        let id = self.rows.len();
        self.rows.push(Row {
            id,
            address,
            start,
            stages: Vec::new(),
            events: Vec::new(),
        });
        self.order.insert(position, id);
        id
    }

    fn position(&self, row: Option<usize>) -> Option<usize> {
        row.and_then(|row| self.order.iter().rposition(|&id| id == row))
    }

    fn note(&mut self, row: Option<usize>, cycle: u64, event: Event) {
        if let Some(row) = row {
            self.rows[row].events.push((cycle, event));
        }
    }

    fn note_instruction(&mut self, row: Option<usize>, cycle: u64, event: Event) {
        let instruction = row.filter(|&row| self.rows[row].address.is_some());
        self.note(instruction, cycle, event);
    }

    /// Takes the first cycle's occupants from the tags.
    fn begin(&mut self, design: &Design, probes: &PipelineProbes, frame: &Frame) {
        let stages = design.ports.stages();
        self.occupants = vec![None; stages.len()];
        for (index, stage) in stages.iter().enumerate().rev() {
            let tag = probes.read_tag(frame.value(probes.tags[index]));
            if tag.cause == Cause::Fill {
                continue;
            }
            let is_instruction = tag.cause == Cause::Instruction;
            let address = is_instruction.then(|| frame.signal(design, stage.address));
            let row = Some(self.add(self.order.len(), address, frame.cycle));
            if !is_instruction {
                let hazard = Hazard::Known(tag.cause, tag.address);
                self.note(row, frame.cycle, Event::Inserted(hazard));
            }
            self.occupants[index] = row;
        }
    }

    fn cross(&mut self, edge: &Edge) {
        let cycle = edge.after.cycle;
        let arrivals = edge.controls.arrivals(edge.fetch_address());
        let before = self.occupants.clone();
        let mut after = before.clone();
        move_on(&mut after, &arrivals, |stage, arrival, before| {
            self.newcomer(edge, stage, arrival, before)
        });

        let last = before.len() - 1;
        for (stage, &row) in before.iter().enumerate() {
            if arrivals[stage] == Arrival::Stays {
                self.note_instruction(row, cycle, Event::Stalled(edge.obstacle(stage)));
            } else if stage < last && !after.contains(&row) {
                self.note_instruction(row, cycle, Event::Cancelled(edge.obstacle(stage)));
            }
        }
        for operand in &edge.pipeline.operands {
            let register = edge.before.signal(edge.design, operand.register);
            let is_taken = after[operand.stage + 1] == before[operand.stage];
            if is_taken
                && edge.design.word.register_name(register).is_some()
                && let Some(source) = forwarded(edge.design, edge.before, operand.value)
            {
                let event = Event::Forwarded { register, source };
                self.note_instruction(before[operand.stage], cycle - 1, event);
            }
        }
        self.occupants = after;
    }

    fn newcomer(
        &mut self,
        edge: &Edge,
        stage: usize,
        arrival: Arrival,
        before: &[Option<usize>],
    ) -> Option<usize> {
        let cycle = edge.after.cycle;
        let (row, event) = match arrival {
            Arrival::Fetched { is_again } => {
                let row = self.add(self.order.len(), Some(edge.fetch_address()), cycle);
                (row, is_again.then_some(Event::Duplicated))
            }
            Arrival::Bubble { discards } => {
                let first_ahead = if discards { stage - 1 } else { stage };
                let ahead = before[first_ahead..]
                    .iter()
                    .filter_map(|&row| self.position(row))
                    .max();
                let row = self.add(ahead.map_or(0, |ahead| ahead + 1), None, cycle);
                (row, Some(Event::Inserted(edge.bubble_reason(stage))))
            }
            _ => {
                let original = before[stage - 1];
                let position = self.position(original)?;
                let row = self.add(position, self.rows[original?].address, cycle);
                (row, Some(Event::Duplicated))
            }
        };
        self.rows[row]
            .events
            .extend(event.map(|event| (cycle, event)));
        Some(row)
    }
}

impl Edge<'_> {
    fn fetch_address(&self) -> u64 {
        self.after
            .signal(self.design, self.design.ports.fetch.address)
    }

    fn bubble_reason(&self, stage: usize) -> Hazard {
        let ports = &self.pipeline.stages[stage];
        let value = |signal| self.before.signal(self.design, signal);
        if self.controls.stalls(stage) && self.design.ports.forbids_stall_with_bubble {
            return Hazard::Conflict(stage);
        }
        // Such a bubble never reaches write back, so the probes have no cause for it.
        if stage == self.pipeline.memory && value(self.pipeline.access_status) > Status::AOK.0 {
            return Hazard::Exception(value(ports.address));
        }
        let Tag { address, cause } = self
            .probes
            .read_tag(self.after.value(self.probes.tags[stage]));
        match cause {
            Cause::Other | Cause::Fill | Cause::Instruction => Hazard::Signal(ports.bubble),
            _ => Hazard::Known(cause, address),
        }
    }

    /// Why the instruction in `stage` does not move on: the bubble ahead of the stalled registers.
    fn obstacle(&self, stage: usize) -> Hazard {
        let stages = &self.pipeline.stages;
        match (stage + 1..stages.len()).find(|&ahead| !self.controls.keeps(ahead)) {
            Some(ahead) if self.controls.bubbles(ahead) => self.bubble_reason(ahead),
            Some(ahead) => Hazard::Signal(stages[ahead - 1].stall),
            None => {
                let tag = self
                    .probes
                    .read_tag(self.before.value(self.probes.lost_tag));
                match tag.cause {
                    Cause::DataMiss => Hazard::Known(tag.cause, tag.address),
                    _ => Hazard::Signal(self.pipeline.last().stall),
                }
            }
        }
    }
}
