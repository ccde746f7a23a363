//! Decides which edits deserve to be shown, and ranks definitions by them and by what the failing
//! run itself points at.

use rustc_hash::FxHashSet;

use super::search::{Scored, Search};
use crate::datapath::{Design, SignalId};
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
    WrongOperand,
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
    /// An edit that cures as much, where this one also slows programs that were right.
    pub faster: Option<String>,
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
    specimen: usize,
    /// The best first.
    repairs: Vec<Scored>,
    /// The definitions that its own run points at, likeliest first.
    implicated: Vec<Suspect>,
    /// The failing programs that seem to have the same cause.
    explained: Vec<usize>,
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
        Investigation {
            specimen,
            repairs,
            implicated,
            explained,
        }
    }
}

fn place_among(implicated: &[Suspect], repair: &Scored) -> usize {
    implicated
        .iter()
        .take_while(|suspect| suspect.signal != repair.edit.site.signal)
        .count()
}

/// The suspects of each investigation. A design may have several bugs, so an edit is judged by
/// the failures that the other investigations leave unexplained.
pub fn rank(search: &Search, investigations: &[Investigation]) -> Vec<Vec<Suspect>> {
    let rank_one = |own: &Investigation| {
        let others = investigations
            .iter()
            .filter(|other| other.specimen != own.specimen);
        let explained_elsewhere = others.flat_map(|other| &other.explained).copied().collect();
        suspects(search, own, &explained_elsewhere)
    };
    investigations.iter().map(rank_one).collect()
}

fn suspects(
    search: &Search,
    investigation: &Investigation,
    explained_elsewhere: &FxHashSet<usize>,
) -> Vec<Suspect> {
    let cure_of = |repair: &Scored| {
        if repair.cured.len() == search.tried() || explained_elsewhere.is_empty() {
            return Cure {
                cured: repair.cured.len(),
                tried: search.tried(),
                is_of_remainder: false,
            };
        }
        let cured = repair
            .cured
            .iter()
            .filter(|at| !explained_elsewhere.contains(at))
            .count();
        Cure {
            cured,
            tried: search.tried() - explained_elsewhere.len(),
            is_of_remainder: true,
        }
    };
    let mut shown: Vec<&Scored> = Vec::new();
    for repair in &investigation.repairs {
        let is_invention = repair.edit.change.is_invention();
        let is_outdone = shown.first().is_some_and(|best| {
            let is_implicated =
                place_among(&investigation.implicated, repair) < investigation.implicated.len();
            repair.cured.len() * 10 < best.cured.len() * 9
                || is_invention && !(is_implicated && best.edit.change.is_invention())
        });
        if is_convincing(cure_of(repair), is_invention) && !is_outdone {
            shown.push(repair);
        }
    }

    let mut candidates = Vec::new();
    for (place, repair) in shown.iter().enumerate() {
        let design = search.design;
        let faster = if place == 0 {
            search.faster_than(repair, investigation.specimen)
        } else {
            None
        };
        let mut faster = faster.map(|edit| edit.describe(design, edit.site).1);
        for &site in repair.edit.sites() {
            let (span, description) = repair.edit.describe(design, site);
            let grounds = Grounds::Repair(Repair {
                description,
                cure: cure_of(repair),
                faster: faster.take(),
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

    let mut seen = FxHashSet::default();
    candidates.retain(|suspect| seen.insert(suspect.signal));
    candidates.truncate(MOST_SUSPECTS);
    candidates
}

/// Some programs meet two bugs, so even the right edit may leave many failures. An invention gets
/// that benefit only where another bug has been found.
fn is_convincing(cure: Cure, is_invention: bool) -> bool {
    let least_percent = match (is_invention, cure.is_of_remainder) {
        (true, false) => 100,
        (true, true) => 60,
        (false, _) => 50,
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
