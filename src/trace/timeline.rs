//! Which instruction is in which stage, and why it waited or was cancelled.
//!
//! Rows move as the registers' stall and bubble signals say. Reasons come from the probes' tags,
//! which also split the CPI, so the two cannot disagree.

use std::ops::RangeInclusive;

use super::probes::PipelineProbes;
use super::{Cause, Frame, Recording, Run, chosen_input};
use crate::datapath::{Design, SignalId, Stage};
use crate::isa::Status;

/// A pipeline's stages are numbered by their place here, as are its registers.
pub const STAGE_LETTERS: [char; 5] = ['F', 'D', 'E', 'M', 'W'];
const ADDRESSES: [&str; 5] = ["f_pc", "D_pc", "E_pc", "M_pc", "W_pc"];

pub struct Timeline {
    pub cycles: RangeInclusive<u64>,
    /// In program order, with each bubble where it entered.
    pub rows: Vec<Row>,
}

/// One instruction's or bubble's way through the processor.
pub struct Row {
    /// As [`Tracker::occupants`] gave it.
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

impl Row {
    pub fn end(&self) -> u64 {
        self.start + self.stages.len() as u64 - 1
    }

    /// Cuts the row to `cycles`, and returns whether any of it is left. A bubble keeps its reason.
    fn clip(&mut self, cycles: &RangeInclusive<u64>) -> bool {
        let (first, last) = (self.start.max(*cycles.start()), self.end().min(*cycles.end()));
        if first > last {
            return false;
        }
        self.stages = self.stages[(first - self.start) as usize..=(last - self.start) as usize].to_vec();
        self.start = first;
        self.events.retain_mut(|(cycle, event)| {
            if let Event::Inserted(_) = event {
                *cycle = first;
            }
            cycles.contains(cycle)
        });
        true
    }

    pub fn stage_in(&self, cycle: u64) -> Option<usize> {
        self.stages.get(usize::try_from(cycle.checked_sub(self.start)?).ok()?).copied()
    }
}

impl Timeline {
    /// `cycles` must be within the run.
    pub fn of(design: &Design, image: &[u8], cycles: &RangeInclusive<u64>) -> Self {
        Self::observing(design, image, cycles, |_, _, _| {})
    }

    /// As [`Timeline::of`], calling `visit` in each of the cycles with the row in each stage.
    pub fn observing(
        design: &Design,
        image: &[u8],
        cycles: &RangeInclusive<u64>,
        mut visit: impl FnMut(&Run, &Frame, [Option<usize>; 5]),
    ) -> Self {
        // What a cycle shows is known from the edges round it, and must not depend on the window.
        const MARGIN: u64 = 8;
        let mut tracker = Tracker::default();
        let wider = cycles.start().saturating_sub(MARGIN)..=cycles.end().saturating_add(MARGIN);
        Recording::replay(design, image, &wider, |run, recording| {
            tracker.follow(run, recording);
            if cycles.contains(&run.cycle()) {
                visit(run, recording.last(), tracker.occupants);
            }
        });
        let mut timeline = tracker.finish(cycles).up_to_halt();
        timeline.rows.retain_mut(|row| row.clip(cycles));
        timeline
    }

    /// Leaves out what was fetched behind a `halt`, as the book does.
    fn up_to_halt(mut self) -> Self {
        let halts = |row: &Row| row.events.iter().any(|&(_, event)| event == Event::Ends(Status::HLT));
        self.rows.truncate(self.rows.iter().position(halts).map_or(usize::MAX, |last| last + 1));
        self
    }
}

/// The signal of a later stage that the operand `signal` takes its value from in this cycle.
pub fn forwarded(design: &Design, frame: &Frame, signal: SignalId) -> Option<SignalId> {
    let later = (design.signals[signal].stage as usize + 1)..=Stage::WriteBack as usize;
    std::iter::successors(Some(signal), |&signal| chosen_input(design, frame, signal))
        .take(design.signals.len())
        .find(|&source| later.contains(&(design.signals[source].stage as usize)))
}

/// Builds a timeline from the cycles of a replay.
#[derive(Default)]
pub struct Tracker {
    rows: Vec<Row>,
    order: Vec<usize>,
    /// The id of the row in each stage.
    pub occupants: [Option<usize>; 5],
}

/// The clock edge between two frames.
struct Edge<'a> {
    design: &'a Design,
    probes: &'a PipelineProbes,
    before: &'a Frame,
    after: &'a Frame,
}

impl Tracker {
    pub fn follow(&mut self, run: &Run, recording: &Recording) {
        let (design, after) = (run.design, recording.last());
        match (&run.probes().pipeline, recording.before(after.cycle).next()) {
            (None, _) => {
                self.occupants[0] =
                    Some(self.add(self.order.len(), Some(after.wire(design, "pc")), after.cycle));
            }
            (Some(probes), Some(before)) if !self.rows.is_empty() => {
                self.cross(&Edge { design, probes, before, after })
            }
            (Some(probes), _) => self.begin(design, probes, after),
        }
        for (stage, row) in self.occupants.into_iter().enumerate() {
            row.into_iter().for_each(|row| self.rows[row].stages.push(stage));
        }
        if run.has_ended() {
            let mut oldest_first = self.occupants.into_iter().rev().flatten();
            let last = oldest_first.next();
            self.note(last, after.cycle, Event::Ends(run.status()));
            oldest_first.for_each(|row| self.note_instruction(Some(row), after.cycle, Event::Abandoned));
        }
    }

    pub fn finish(self, cycles: &RangeInclusive<u64>) -> Timeline {
        let mut rows: Vec<Option<Row>> = self.rows.into_iter().map(Some).collect();
        Timeline {
            cycles: cycles.clone(),
            rows: self.order.iter().filter_map(|&id| rows[id].take()).collect(),
        }
    }

    fn add(&mut self, position: usize, address: Option<u64>, start: u64) -> usize {
        let id = self.rows.len();
        self.rows.push(Row { id, address, start, stages: Vec::new(), events: Vec::new() });
        self.order.insert(position, id);
        id
    }

    fn position(&self, row: Option<usize>) -> Option<usize> {
        row.and_then(|row| self.order.iter().rposition(|&id| id == row))
    }

    fn note(&mut self, row: Option<usize>, cycle: u64, event: Event) {
        row.into_iter().for_each(|row| self.rows[row].events.push((cycle, event)));
    }

    fn note_instruction(&mut self, row: Option<usize>, cycle: u64, event: Event) {
        self.note(row.filter(|&row| self.rows[row].address.is_some()), cycle, event);
    }

    fn begin(&mut self, design: &Design, probes: &PipelineProbes, frame: &Frame) {
        for stage in (0..5).rev() {
            let tag = (stage > 0).then(|| probes.read_tag(frame.value(probes.tags[stage - 1])));
            let (address, hazard) = match tag {
                None | Some((_, Cause::Instruction)) => (Some(frame.wire(design, ADDRESSES[stage])), None),
                Some((_, Cause::Fill)) => continue,
                Some((charged, cause)) => (None, Some(Hazard::Known(cause, charged))),
            };
            let row = self.add(self.order.len(), address, frame.cycle);
            self.rows[row].events.extend(hazard.map(|hazard| (frame.cycle, Event::Inserted(hazard))));
            self.occupants[stage] = Some(row);
        }
    }

    fn cross(&mut self, edge: &Edge) {
        let (old, cycle) = (self.occupants, edge.after.cycle);
        let pc = edge.after.wire(edge.design, "f_pc");
        let refetches = pc == edge.before.wire(edge.design, "f_pc")
            && (edge.keeps(1) || edge.bubbles(1) && edge.keeps(0));
        let stays = |stage: usize| if stage == 0 { refetches } else { edge.keeps(stage) };
        for stage in (0..5).rev() {
            self.occupants[stage] = if stays(stage) {
                self.note_instruction(old[stage], cycle, Event::Stalled(edge.obstacle(stage)));
                old[stage]
            } else if stage == 0 {
                let row = Some(self.add(self.order.len(), Some(pc), cycle));
                let is_again = edge.keeps(0) && pc == edge.before.wire(edge.design, "f_pc");
                self.note(row.filter(|_| is_again), cycle, Event::Duplicated);
                row
            } else if edge.bubbles(stage) {
                let is_discarded = !stays(stage - 1)
                    || stage == 1 && !edge.before.is_set(edge.design, edge.design.banks[1].stall);
                let replaced = old[stage - 1].filter(|_| is_discarded);
                let ahead =
                    old[stage..].iter().chain([&replaced]).filter_map(|&row| self.position(row)).max();
                let row = Some(self.add(ahead.map_or(0, |ahead| ahead + 1), None, cycle));
                self.note(row, cycle, Event::Inserted(edge.bubble_reason(stage)));
                row
            } else if stays(stage - 1) {
                let copy = old[stage - 1].zip(self.position(old[stage - 1]));
                let copy = copy.map(|(row, position)| self.add(position, self.rows[row].address, cycle));
                self.note(copy, cycle, Event::Duplicated);
                copy
            } else {
                old[stage - 1]
            };
        }
        for (stage, &row) in old[..4].iter().enumerate() {
            if !self.occupants.contains(&row) {
                self.note_instruction(row, cycle, Event::Cancelled(edge.obstacle(stage)));
            }
        }
        for (stage, register, operand) in
            [(1, "d_srcA", "d_valA"), (1, "d_srcB", "d_valB"), (2, "E_srcA", "e_valA")]
        {
            let (register, operand) =
                (edge.before.wire(edge.design, register), edge.design.hardware(operand));
            let is_taken =
                self.occupants[stage + 1] == old[stage] && edge.design.word.register_name(register).is_some();
            if let Some(source) = forwarded(edge.design, edge.before, operand).filter(|_| is_taken) {
                self.note_instruction(old[stage], cycle - 1, Event::Forwarded { register, source });
            }
        }
    }
}

impl Edge<'_> {
    fn keeps(&self, stage: usize) -> bool {
        self.before.keeps(self.design, &self.design.banks[stage])
    }

    fn bubbles(&self, stage: usize) -> bool {
        self.before.is_set(self.design, self.design.banks[stage].bubble)
    }

    fn control(&self, stage: usize, kind: &str) -> Hazard {
        Hazard::Signal(self.design.hardware(&format!("{}_{kind}", STAGE_LETTERS[stage])))
    }

    fn bubble_reason(&self, stage: usize) -> Hazard {
        let wire = |name| self.before.wire(self.design, name);
        match self.probes.read_tag(self.after.value(self.probes.tags[stage - 1])) {
            _ if self.before.is_set(self.design, self.design.banks[stage].stall) => Hazard::Conflict(stage),
            // Such a bubble never reaches write back, so the probes have no cause for it.
            _ if stage == 3 && wire("m_stat") > Status::AOK.0 => Hazard::Exception(wire("M_pc")),
            (_, Cause::Other | Cause::Fill | Cause::Instruction) => self.control(stage, "bubble"),
            (charged, cause) => Hazard::Known(cause, charged),
        }
    }

    /// Why the instruction in `stage` does not move on: the bubble ahead of the stalled registers.
    fn obstacle(&self, stage: usize) -> Hazard {
        match (stage + 1..5).find(|&ahead| !self.keeps(ahead)) {
            Some(ahead) if self.bubbles(ahead) => self.bubble_reason(ahead),
            ahead => self.control(ahead.map_or(4, |ahead| ahead - 1), "stall"),
        }
    }
}
