//! The lines that a failure points at.

use rustc_hash::FxHashSet;

use super::{Evidence, UnhandledHazard};
use crate::datapath::{Design, SignalId};
use crate::source::Span;
use crate::trace::Lead;

#[derive(Clone)]
pub struct Suspect {
    /// What the statement defines.
    pub name: String,
    pub span: Span,
    pub grounds: Grounds,
}

#[derive(Clone)]
pub enum Grounds {
    /// A checked repair makes this edit there.
    Edit(String),
    /// Likewise, but the edit is not to be told.
    Mendable,
    /// An arm had the right value, but did not fire.
    MissedArm,
    /// It did not make the instruction wait for its operand.
    NoWait,
    /// It did not do its part in recovering from a misprediction.
    NoRecovery,
    /// It took part in recovering from a jump that was predicted rightly.
    NeedlessRecovery,
    WrongOperand,
    /// It is one of the two controls that a register got at once.
    Conflict,
    /// It does not mention the instruction.
    Silent,
}

impl Suspect {
    /// `None` if the file has no statement for the signal.
    pub(super) fn of_definition(
        design: &Design,
        signal: SignalId,
        grounds: Grounds,
    ) -> Option<Self> {
        Some(Self {
            name: design.name(signal).to_owned(),
            span: design.statement(signal)?,
            grounds,
        })
    }

    fn of_lead(design: &Design, lead: &Lead, grounds: Grounds) -> Self {
        Self {
            name: design.name(lead.signal).to_owned(),
            span: lead.span,
            grounds,
        }
    }
}

/// The definitions that were seen to do something wrong, the likeliest first.
pub(super) fn implicated(design: &Design, evidence: &Evidence) -> Vec<Suspect> {
    let all = |signals: &[SignalId], grounds: Grounds| {
        let suspect = |&signal: &SignalId| Suspect::of_definition(design, signal, grounds.clone());
        Vec::from_iter(signals.iter().filter_map(suspect))
    };
    let mut suspects = match &evidence.hazard {
        Some(UnhandledHazard::Misprediction {
            not_refetching,
            not_cancelling,
            ..
        }) => all(
            &[not_refetching.as_slice(), not_cancelling].concat(),
            Grounds::NoRecovery,
        ),
        Some(UnhandledHazard::NeedlessRecovery { recovering, .. }) => {
            all(recovering, Grounds::NeedlessRecovery)
        }
        _ => Vec::new(),
    };
    if let Some(conflict) = evidence.conflict {
        suspects.extend(all(
            &[conflict.stage.stall, conflict.stage.bubble],
            Grounds::Conflict,
        ));
    }
    let missed = evidence.missed.iter();
    suspects.extend(missed.map(|lead| Suspect::of_lead(design, lead, Grounds::MissedArm)));
    if let Some((stale, pipeline)) = evidence.stale.as_ref().zip(design.ports.pipeline.as_ref()) {
        if stale.awaits_load {
            suspects.extend(all(
                &[pipeline.stages[pipeline.decode].stall],
                Grounds::NoWait,
            ));
        }
        suspects.push(Suspect::of_lead(design, &stale.lead, Grounds::WrongOperand));
    }
    let mut seen = FxHashSet::default();
    suspects.retain(|suspect| seen.insert(suspect.name.clone()));
    suspects
}
