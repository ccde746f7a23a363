//! Names the pipeline hazard behind a wrong step. It needs no edit to cure it, so it also helps
//! with a design that is only half way to a new way of handling one.

use super::evidence::StaleOperand;
use super::{Symptom, WrongStep};
use crate::datapath::{Design, Pipeline, SignalId, ValueKind};
use crate::isa::Behaviour;
use crate::trace::{Frame, Recording, deciding_names, forwarded};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum UnhandledHazard {
    /// `source` named a register that the instruction ahead had yet to load.
    LoadUse { source: SignalId, register: u64 },
    /// A jump went against its prediction, and a part of the recovery is missing.
    Misprediction {
        is_taken: bool,
        /// The definition that should have fetched from the right address, if it did not.
        not_refetching: Option<SignalId>,
        /// The controls that should have cancelled the wrong path, and did not.
        not_cancelling: Vec<SignalId>,
    },
    /// A jump was predicted rightly, and the design then went the other way.
    NeedlessRecovery {
        is_taken: bool,
        /// The definitions that fetched from elsewhere or cancelled the right path.
        recovering: Vec<SignalId>,
    },
    /// The instruction that followed a `ret` was fetched before its address was known.
    Return,
}

pub(super) fn diagnose(
    design: &Design,
    recording: &Recording,
    wrong: &WrongStep,
    stale: Option<&StaleOperand>,
) -> Option<UnhandledHazard> {
    let pipeline = design.ports.pipeline.as_ref()?;
    if let Some(stale) = stale.filter(|stale| stale.awaits_load) {
        return Some(UnhandledHazard::LoadUse {
            source: stale.source,
            register: stale.register,
        });
    }
    let Symptom::NextPc { expected, actual } = wrong.symptom else {
        return None;
    };
    let cycles = wrong.retirement.cycles;
    let icode = recording
        .frame(cycles.fetch)?
        .signal(design, design.ports.fetch.icode);
    if icode == design.isa.icode(Behaviour::Jump) {
        return of_jump(design, pipeline, recording, wrong, expected, actual);
    }
    let was_fetched_early = wrong.follower?.cycles.fetch <= cycles.memory;
    (icode == design.isa.icode(Behaviour::Return) && was_fetched_early && pipeline.memory > 1)
        .then_some(UnhandledHazard::Return)
}

fn of_jump(
    design: &Design,
    pipeline: &Pipeline,
    recording: &Recording,
    wrong: &WrongStep,
    expected: u64,
    actual: u64,
) -> Option<UnhandledHazard> {
    let fetch = design.ports.fetch;
    let cycles = wrong.retirement.cycles;
    let fetching = recording.frame(cycles.fetch)?;
    let executing = recording.frame(cycles.execute)?;
    let book = design.ports.book?;
    let target = fetching.signal(design, book.constant);
    let following = fetching.signal(design, book.following);
    let is_taken = executing.signal(design, book.jump.condition) != 0;
    let (right, other) = if is_taken {
        (target, following)
    } else {
        (following, target)
    };
    let predicted = fetching.signal(design, pipeline.prediction);
    // Otherwise the jump was misread or misjudged, which is no hazard.
    if right != expected || right == other {
        return None;
    }
    if predicted == right {
        let went_other_way = actual == other
            || (cycles.execute + 1..=cycles.memory).any(|cycle| {
                recording
                    .frame(cycle)
                    .is_some_and(|frame| frame.signal(design, fetch.address) == other)
            });
        return went_other_way.then(|| UnhandledHazard::NeedlessRecovery {
            is_taken,
            recovering: recovering(design, pipeline, recording, wrong),
        });
    }
    let bubbles = pipeline.stages[1..=pipeline.execute]
        .iter()
        .map(|stage| stage.bubble);
    let not_cancelling: Vec<SignalId> = bubbles
        .filter(|&bubble| executing.signal(design, bubble) == 0)
        .collect();
    // The wrong path may run into the right address by itself, which is no recovery.
    let is_redirected = |frame: &Frame| {
        let takes_it_from_ahead = |signal| {
            frame.signal(design, signal) == right && forwarded(design, frame, signal).is_some()
        };
        takes_it_from_ahead(fetch.chooser) || takes_it_from_ahead(pipeline.prediction)
    };
    let refetches = (cycles.execute..=cycles.memory)
        .filter_map(|cycle| recording.frame(cycle))
        .any(is_redirected);
    if predicted != other || refetches && not_cancelling.is_empty() {
        return None;
    }
    Some(UnhandledHazard::Misprediction {
        is_taken,
        not_refetching: (!refetches).then_some(fetch.chooser),
        not_cancelling,
    })
}

/// The definitions that acted as if a jump had been mispredicted.
fn recovering(
    design: &Design,
    pipeline: &Pipeline,
    recording: &Recording,
    wrong: &WrongStep,
) -> Vec<SignalId> {
    let cycles = wrong.retirement.cycles;
    let chooser = design.ports.fetch.chooser;
    let mut signals = Vec::new();
    let mut frames = (cycles.execute..=cycles.memory).filter_map(|cycle| recording.frame(cycle));
    if frames.any(|frame| forwarded(design, frame, chooser).is_some()) {
        signals.push(chooser);
    }
    let Some(executing) = recording.frame(cycles.execute) else {
        return signals;
    };
    let is_asserted = |signal| executing.signal(design, signal) != 0;
    let is_asserted_condition = |&signal: &SignalId| {
        let is_defined = design.body(signal).is_some();
        is_defined && design.signals[signal].kind == ValueKind::Bool && is_asserted(signal)
    };
    for stage in &pipeline.stages[1..=pipeline.execute] {
        if let Some(body) = design.body(stage.bubble)
            && is_asserted(stage.bubble)
        {
            let reasons = deciding_names(design, executing, body);
            signals.extend(reasons.into_iter().filter(is_asserted_condition));
            signals.push(stage.bubble);
        }
    }
    signals
}
