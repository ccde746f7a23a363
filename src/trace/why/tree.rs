//! Explains a value by the values that decided it, and those in turn.

use rustc_hash::FxHashSet;

use super::reason::{Decision, Read, decide};
use crate::datapath::{Design, SignalId};
use crate::engine::EngineKind;
use crate::source::Span;
use crate::trace::{Frame, Reason, Recording, Run};

/// How many cycles back a write is searched for. It is usually near, so the short look comes first.
const SEARCHES: [u64; 2] = [10_000, 2_000_000];

pub struct Explanation {
    pub signal: SignalId,
    pub cycle: u64,
    pub value: u64,
    /// Absent if it has been explained further up.
    pub reason: Option<Reason>,
    pub origin: Option<Origin>,
    pub passed_over: Vec<PassedOver>,
    pub because: Vec<Explanation>,
    /// The depth ran out before `because` could be filled in.
    pub is_cut: bool,
}

/// An arm before the one that fired, and the values that made its condition false.
pub struct PassedOver {
    pub condition: Span,
    pub values: Vec<(SignalId, u64)>,
}

/// How a register or a word of memory came to hold the value that is read from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The instruction at `pc` wrote it, or, from another address, some of its bytes.
    Instruction { pc: u64, is_whole: bool },
    /// Nothing has written it. A word of memory has its address.
    Start(Option<u64>),
    /// Nothing has written it in so many cycles.
    Earlier(u64),
}

/// Explains `signal` in `cycle` to `depth` levels below it, or else gives the run's last cycle.
pub fn explain(
    design: &Design,
    image: &[u8],
    engine: EngineKind,
    (signal, cycle): (SignalId, u64),
    depth: u32,
) -> Result<Explanation, u64> {
    let recording = Recording::leading_to(design, image, engine, cycle);
    if recording.frame(cycle).is_none() {
        return Err(recording.last().cycle);
    }
    let mut explainer = Explainer {
        design,
        image,
        engine,
        explained: FxHashSet::default(),
    };
    Ok(explainer.explain(&recording, cycle, signal, depth))
}

struct Explainer<'a> {
    design: &'a Design,
    image: &'a [u8],
    engine: EngineKind,
    explained: FxHashSet<(SignalId, u64)>,
}

/// The last write to a place before it was read.
struct Write {
    cycle: u64,
    data: Option<SignalId>,
    origin: Origin,
}

impl Explainer<'_> {
    fn explain(
        &mut self,
        recording: &Recording,
        cycle: u64,
        signal: SignalId,
        depth: u32,
    ) -> Explanation {
        let design = self.design;
        let Some(frame) = recording.frame(cycle) else {
            let earlier = Recording::leading_to(design, self.image, self.engine, cycle);
            return self.explain(&earlier, cycle, signal, depth);
        };
        let mut decision = decide(design, recording, frame, signal, usize::MAX);
        let mut explanation = Explanation {
            signal,
            cycle,
            value: frame.signal(design, signal),
            reason: None,
            origin: None,
            passed_over: Vec::new(),
            because: Vec::new(),
            is_cut: false,
        };
        if self.explained.contains(&(signal, cycle)) && !decision.causes.is_empty() {
            return explanation;
        }
        explanation.origin = self.origin(frame, signal, &mut decision);
        explanation.reason = Some(decision.reason);
        for (condition, signals) in decision.passed_over {
            let with_value = |signal| (signal, frame.signal(design, signal));
            let values = signals.into_iter().map(with_value).collect();
            let passed_over = PassedOver { condition, values };
            explanation.passed_over.push(passed_over);
        }
        if depth == 0 && !decision.causes.is_empty() {
            explanation.is_cut = true;
            return explanation;
        }
        self.explained.insert((signal, cycle));
        for (ago, cause) in decision.causes {
            let because = self.explain(recording, cycle - ago, cause, depth - 1);
            explanation.because.push(because);
        }
        explanation
    }

    /// A write that is older than the recording is added to the decision.
    fn origin(&self, frame: &Frame, signal: SignalId, decision: &mut Decision) -> Option<Origin> {
        let ports = &self.design.ports;
        let read = Read::of(self.design, frame, signal)?;
        let is_memory = read.memory == ports.memory.id;
        // An instruction's own constant is read from memory too, but it is no load.
        let is_fetched =
            self.design.signals[signal].stage == crate::datapath::Stage::Fetch && is_memory;
        if is_fetched || !is_memory && read.memory != ports.register_file.id {
            return None;
        }
        for reach in SEARCHES {
            let first = frame.cycle.saturating_sub(reach);
            if let Some(write) = self.last_write(read, first, frame.cycle) {
                if decision.reason == Reason::Unit {
                    let ago = frame.cycle - write.cycle;
                    decision.reason = Reason::Written { ago };
                    decision
                        .causes
                        .splice(..0, write.data.map(|data| (ago, data)));
                }
                return Some(write.origin);
            }
            if first == 0 {
                return Some(Origin::Start(is_memory.then_some(read.address)));
            }
        }
        Some(Origin::Earlier(SEARCHES[SEARCHES.len() - 1]))
    }

    /// In the cycles from `first`, up to but without `end`.
    fn last_write(&self, read: Read, first: u64, end: u64) -> Option<Write> {
        let design = self.design;
        let ports = &design.ports;
        let writer_address = match &ports.pipeline {
            Some(pipeline) if read.memory == ports.memory.id => {
                pipeline.stages[pipeline.memory].address
            }
            _ => ports.completing_address(),
        };
        let mut watched = vec![design.node(writer_address)];
        for port in &design.netlist.memories[read.memory].writes {
            watched.extend([port.enable, port.address]);
        }
        let mut run = Run::watching(design, self.image, self.engine, |_| watched);
        run.advance(first);
        let mut latest = None;
        for cycle in first..end {
            if let Some(port) = read.writer(design, |node| run.value(node)) {
                latest = Some(Write {
                    cycle,
                    data: design.signal_at(port.data),
                    origin: Origin::Instruction {
                        pc: run.signal(writer_address),
                        is_whole: run.value(port.address) == read.address,
                    },
                });
            }
            run.advance(1);
        }
        latest
    }
}
