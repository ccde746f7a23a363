//! Decides which edits deserve to be shown, and ranks definitions by them and by what the failing
//! run itself points at.

use rustc_hash::FxHashSet;

use super::search::{Scored, Search};
use super::vocabulary::names_in;
use crate::datapath::{Design, SignalId, ValueKind};
use crate::isa::Behaviour;
use crate::source::Span;
use crate::trace::Lead;
use crate::verify::{Evidence, UnhandledHazard};

const MOST_SUSPECTS: usize = 5;
/// The first few definitions that a run points at are much likelier than the rest.
const STRONG_LEADS: usize = 3;

#[derive(Clone)]
pub struct Suspect {
    pub signal: SignalId,
    pub span: Span,
    pub grounds: Grounds,
}

#[derive(Clone)]
pub enum Grounds {
    Repair(Repair),
    /// An arm had the right value, but did not fire.
    MissedArm,
    /// It did not make the instruction wait for its operand.
    NoWait,
    /// It did not do its part in recovering from a misprediction.
    NoRecovery,
    /// It took part in recovering from a jump that was predicted rightly.
    NeedlessRecovery,
    WrongOperand,
    /// An edit to it cures most failures, but is not good enough to show.
    PartlyCurable,
    /// The wrong value passed through it.
    OnPath,
    /// It does not mention the instruction.
    Silent,
}

#[derive(Clone)]
pub struct Repair {
    /// As in "leaving out `IRET`".
    pub description: String,
    pub cure: Cure,
    /// Set if it slows many programs, or is slower than another edit that is shown.
    pub slowing: Option<Slowing>,
    /// It avoids a misprediction by predicting otherwise, and adds no recovery.
    pub changes_prediction: bool,
}

/// How many of the passing programs that an edit was timed on then take longer.
#[derive(Clone, Copy)]
pub struct Slowing {
    pub slowed: usize,
    pub timed: usize,
}

/// How many of the failing programs that an edit was tried on then pass.
#[derive(Clone, Copy, Debug)]
pub struct Cure {
    pub cured: usize,
    pub tried: usize,
    /// The programs that the edits for other failures cure are left out of both.
    pub is_of_remainder: bool,
}

impl Suspect {
    pub fn repair(&self) -> Option<&Repair> {
        match &self.grounds {
            Grounds::Repair(repair) => Some(repair),
            _ => None,
        }
    }
}

/// What has been found out about one specimen.
pub struct Investigation {
    /// The best first.
    repairs: Vec<Scored>,
    /// The definitions that its own run points at, likeliest first.
    implicated: Vec<Suspect>,
    /// The failing programs that seem to have the same cause.
    explained: Vec<usize>,
    /// A misprediction is behind it.
    lacks_recovery: bool,
}

impl Investigation {
    pub fn explains(&self, specimen: usize) -> bool {
        self.explained.contains(&specimen)
    }
}

impl Search<'_> {
    /// `icode` is the instruction that the specimen is most likely about.
    pub fn investigate(
        &self,
        specimen: usize,
        icode: Option<u64>,
        evidence: Option<&Evidence>,
    ) -> Investigation {
        let implicated =
            evidence.map_or_else(Vec::new, |evidence| implicated(self.design, evidence));
        let mut repairs = self.repairs(specimen, icode);
        repairs.sort_by_key(|repair| (repair.rank(), place_among(&implicated, repair)));
        // An edit that cures few failures may only happen to suit the specimen.
        let is_plausible = |repair: &&Scored| {
            let is_implicated =
                place_among(&implicated, repair) < implicated.len().min(STRONG_LEADS);
            repair.cured.len() * 3 >= self.tried() || is_implicated && repair.cured.len() > 3
        };
        let explained = repairs
            .iter()
            .find(is_plausible)
            .map_or_else(Vec::new, |best| best.cured.clone());
        let hazard = evidence.and_then(|evidence| evidence.hazard.as_ref());
        repairs.retain(|repair| !self.hides(hazard, repair, specimen));
        Investigation {
            repairs,
            implicated,
            explained,
            lacks_recovery: matches!(hazard, Some(UnhandledHazard::Misprediction { .. })),
        }
    }

    /// Whether an edit gets round a needless recovery: it cancels the jump, or lets the recovery
    /// happen and end up right.
    fn hides(&self, hazard: Option<&UnhandledHazard>, repair: &Scored, specimen: usize) -> bool {
        let Some(&UnhandledHazard::NeedlessRecovery { cycle, .. }) = hazard else {
            return false;
        };
        self.design.ports.pipeline.as_ref().is_some_and(|pipeline| {
            let execute = pipeline.stages[pipeline.execute];
            let value = |signal| self.value_after(&repair.edit, specimen, signal, cycle);
            let loses_jump = value(execute.icode) != self.design.isa.icode(Behaviour::Jump);
            loses_jump || value(execute.bubble) != 0
        })
    }
}

fn place_among(implicated: &[Suspect], repair: &Scored) -> usize {
    implicated
        .iter()
        .take_while(|suspect| suspect.signal != repair.edit.site.signal)
        .count()
}

/// The suspects of each investigation. A design may have several bugs, so an edit is judged by
/// the failures that the edits shown for the others leave.
pub fn rank(search: &Search, investigations: &[Investigation]) -> Vec<Vec<Suspect>> {
    let harmless = |investigation| harmless_repairs(search, investigation);
    let mut shown: Vec<Vec<&Scored>> = investigations.iter().map(harmless).collect();
    let best: Vec<&Scored> = shown
        .iter()
        .filter_map(|repairs| repairs.first().copied())
        .collect();
    let are_whole_cure = best.len() > 1 && search.cure_all_together(&best);
    // An edit that is dropped no longer excuses what the others leave, so they are judged again.
    loop {
        let convincing = |at: usize| {
            let cured_elsewhere = cured_by_others(&shown, at);
            let mut repairs =
                convincing_repairs(search, &investigations[at], &shown[at], &cured_elsewhere);
            // However many programs meet two bugs, and so need more than this edit.
            if are_whole_cure && repairs.is_empty() {
                let is_needed = |best: &&&Scored| cure_of(search, best, &cured_elsewhere).cured > 0;
                repairs.extend(shown[at].first().filter(is_needed));
            }
            repairs
        };
        let kept: Vec<Vec<&Scored>> = (0..shown.len()).map(convincing).collect();
        if kept.concat().len() == shown.concat().len() {
            break;
        }
        shown = kept;
    }
    let rank_one = |at: usize| {
        suspects(
            search,
            &investigations[at],
            &shown[at],
            &cured_by_others(&shown, at),
        )
    };
    (0..shown.len()).map(rank_one).collect()
}

/// Leaves out the edits that cure much less than the best, or trade some failures for others.
fn harmless_repairs<'a>(search: &Search, investigation: &'a Investigation) -> Vec<&'a Scored> {
    let mut harmless: Vec<&Scored> = Vec::new();
    for repair in &investigation.repairs {
        if harmless
            .first()
            .is_some_and(|best| repair.cured.len() * 10 < best.cured.len() * 9)
        {
            break;
        }
        if repair.cured.len() == search.tried() || !search.breaks_any(&repair.edit) {
            harmless.push(repair);
        }
    }
    harmless
}

/// The failing programs that are cured by the best edit of any investigation but `own`.
fn cured_by_others(shown: &[Vec<&Scored>], own: usize) -> FxHashSet<usize> {
    let others = (0..shown.len()).filter(|&at| at != own);
    let best_edits = others.filter_map(|at| shown[at].first());
    best_edits.flat_map(|best| &best.cured).copied().collect()
}

fn cure_of(search: &Search, repair: &Scored, cured_elsewhere: &FxHashSet<usize>) -> Cure {
    if repair.cured.len() == search.tried() || cured_elsewhere.is_empty() {
        return Cure {
            cured: repair.cured.len(),
            tried: search.tried(),
            is_of_remainder: false,
        };
    }
    let only_here = repair
        .cured
        .iter()
        .filter(|at| !cured_elsewhere.contains(at));
    Cure {
        cured: only_here.count(),
        tried: search.tried() - cured_elsewhere.len(),
        is_of_remainder: true,
    }
}

fn convincing_repairs<'a>(
    search: &Search,
    investigation: &Investigation,
    repairs: &[&'a Scored],
    cured_elsewhere: &FxHashSet<usize>,
) -> Vec<&'a Scored> {
    let implicated = &investigation.implicated;
    let mut convincing: Vec<&Scored> = Vec::new();
    for &repair in repairs {
        let is_invention = repair.edit.change.is_invention();
        let is_implicated = place_among(implicated, repair) < implicated.len();
        let is_outdone = convincing.first().is_some_and(|best| {
            is_invention && !(is_implicated && best.edit.change.is_invention())
        });
        if is_convincing(cure_of(search, repair, cured_elsewhere), is_invention) && !is_outdone {
            convincing.push(repair);
        }
    }
    // The slower of two mended slips is likely to be switching a feature off.
    let is_beaten = |repair: &Scored| {
        convincing.iter().any(|rival| {
            let cures_as_much = rival.cured.len() >= repair.cured.len();
            cures_as_much && !rival.edit.change.is_invention() && repair.is_slower_than(rival)
        })
    };
    convincing
        .iter()
        .copied()
        .filter(|repair| !is_beaten(repair))
        .collect()
}

/// Even the right stall slows a few programs, which passed by luck. That is not worth a warning.
fn slowing(search: &Search, repair: &Scored, shown: &[&Scored]) -> Option<Slowing> {
    let slowed = repair.slowed.len();
    let timed = search.timed();
    let slows_many = slowed * 20 > timed;
    let has_faster_rival = shown.iter().any(|rival| repair.is_slower_than(rival));
    (slows_many || slowed > 0 && has_faster_rival).then_some(Slowing { slowed, timed })
}

/// Whether a definition is the predicted address, or a condition that chooses it.
fn predicts(design: &Design, signal: SignalId) -> bool {
    let Some(pipeline) = &design.ports.pipeline else {
        return false;
    };
    let is_condition_in = |body| {
        design.signals[signal].kind == ValueKind::Bool
            && names_in(design, body).any(|name| name == signal)
    };
    signal == pipeline.prediction
        || design
            .body(pipeline.prediction)
            .is_some_and(is_condition_in)
}

fn suspects(
    search: &Search,
    investigation: &Investigation,
    shown: &[&Scored],
    cured_elsewhere: &FxHashSet<usize>,
) -> Vec<Suspect> {
    let design = search.design;
    let mut candidates = Vec::new();
    for repair in shown {
        let edits_prediction = repair
            .edit
            .sites()
            .any(|site| predicts(design, site.signal));
        for &site in repair.edit.sites() {
            let (span, description) = repair.edit.describe(design, site);
            let grounds = Grounds::Repair(Repair {
                description,
                cure: cure_of(search, repair, cured_elsewhere),
                slowing: slowing(search, repair, shown),
                changes_prediction: investigation.lacks_recovery && edits_prediction,
            });
            candidates.push(Suspect {
                signal: site.signal,
                span,
                grounds,
            });
        }
    }
    // An edit that cures everything may still be undoing a feature whose recovery is missing.
    let cures_all = shown
        .first()
        .is_some_and(|best| best.cured.len() == search.tried());
    let is_still_of_interest =
        |suspect: &&Suspect| !cures_all || matches!(suspect.grounds, Grounds::NoRecovery);
    candidates.extend(
        investigation
            .implicated
            .iter()
            .filter(is_still_of_interest)
            .cloned(),
    );

    if shown.is_empty() {
        let is_weak = |suspect: &Suspect| matches!(suspect.grounds, Grounds::OnPath);
        let place = candidates
            .iter()
            .position(is_weak)
            .unwrap_or(candidates.len());
        candidates.splice(place..place, partly_curable(search, investigation));
    }

    let mut seen = FxHashSet::default();
    candidates.retain(|suspect| seen.insert(suspect.signal));
    candidates.truncate(MOST_SUSPECTS);
    candidates
}

/// The best edit may be no good as advice, and still be in the right definition.
fn partly_curable(search: &Search, investigation: &Investigation) -> Option<Suspect> {
    let best = investigation.repairs.first()?;
    if best.edit.change.is_invention() || best.cured.len() * 2 <= search.tried() {
        return None;
    }
    let signal = best.edit.site.signal;
    Some(Suspect {
        signal,
        span: search.design.statement(signal)?,
        grounds: Grounds::PartlyCurable,
    })
}

/// Some programs meet two bugs, so even the right edit may leave some failures. An invention gets
/// that benefit only where another bug has been found.
fn is_convincing(cure: Cure, is_invention: bool) -> bool {
    let least_percent = match (is_invention, cure.is_of_remainder) {
        (true, false) => 100,
        _ => 90,
    };
    cure.cured > 0 && cure.cured * 100 >= cure.tried * least_percent
}

fn implicated(design: &Design, evidence: &Evidence) -> Vec<Suspect> {
    let of_lead = |lead: &Lead, grounds| Suspect {
        signal: lead.signal,
        span: lead.span,
        grounds,
    };
    let of_definition = |signal, grounds| {
        Some(Suspect {
            signal,
            span: design.statement(signal)?,
            grounds,
        })
    };
    let mut suspects = Vec::new();
    if let Some(UnhandledHazard::Misprediction {
        not_refetching,
        not_cancelling,
        ..
    }) = &evidence.hazard
    {
        let missing = not_refetching.iter().chain(not_cancelling);
        suspects.extend(missing.filter_map(|&signal| of_definition(signal, Grounds::NoRecovery)));
    }
    if let Some(UnhandledHazard::NeedlessRecovery { recovering, .. }) = &evidence.hazard {
        let of_recovery = |&signal| of_definition(signal, Grounds::NeedlessRecovery);
        suspects.extend(recovering.iter().filter_map(of_recovery));
    }
    suspects.extend(
        evidence
            .missed
            .iter()
            .map(|lead| of_lead(lead, Grounds::MissedArm)),
    );
    if let Some((stale, pipeline)) = evidence.stale.as_ref().zip(design.ports.pipeline.as_ref()) {
        let stages = &pipeline.stages;
        let waits = [
            stages[pipeline.decode].stall,
            stages[pipeline.execute].bubble,
            stages[0].stall,
        ];
        let before_waits = suspects.len();
        suspects.extend(
            waits
                .into_iter()
                .filter_map(|signal| of_definition(signal, Grounds::NoWait)),
        );
        let place = if stale.awaits_load {
            suspects.len()
        } else {
            before_waits
        };
        suspects.insert(place, of_lead(&stale.lead, Grounds::WrongOperand));
    }
    suspects.extend(
        evidence
            .leads
            .iter()
            .map(|lead| of_lead(lead, Grounds::OnPath)),
    );
    suspects
}
