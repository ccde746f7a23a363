//! Ranks definitions by their best edit, and by what the failing run itself shows.

use super::edit::Site;
use super::search::{Scored, Search};
use crate::datapath::SignalId;
use crate::source::Span;
use crate::trace::Lead;
use crate::verify::Evidence;

const MOST_SUSPECTS: usize = 5;

pub struct Suspect {
    pub signal: SignalId,
    pub span: Span,
    pub repair: Option<Repair>,
    /// Why it is a suspect all the same, if there is no repair.
    pub role: &'static str,
}

pub struct Repair {
    /// As in "leaving out `IRET`".
    pub description: String,
    /// How many of the failing programs that it was tried on then pass.
    pub cured: usize,
    pub tried: usize,
}

impl Search<'_> {
    /// The suspects for one specimen, and the specimens that the best repair cures.
    pub fn blame(
        &self,
        specimen: usize,
        icode: Option<u64>,
        evidence: Option<&Evidence>,
    ) -> (Vec<Suspect>, Vec<usize>) {
        let (mut repairs, tried) = (self.repairs(specimen, icode), self.tried());
        let mut implicated = evidence.map_or_else(Vec::new, |evidence| self.implicated(evidence));
        let place = |repair: &Scored| {
            implicated.iter().take_while(|suspect| suspect.signal != repair.edit.site.signal).count()
        };
        repairs.sort_by_key(|repair| (repair.rank(), place(repair)));

        // An edit that cures few failures may only happen to suit the specimen, as when the true
        // cure takes several edits. What the run itself points at then comes first.
        repairs.retain(|repair| repair.cured.len() > 3 || repair.cured.len() * 3 >= tried);
        let is_believed =
            |repair: &&Scored| repair.cured.len() * 3 >= tried || place(repair) < implicated.len().min(3);
        let (believed, mut doubted): (Vec<&Scored>, Vec<&Scored>) = repairs.iter().partition(is_believed);
        let cured = believed.first().map_or(&[][..], |best| &best.cured);
        if cured.len() == tried {
            implicated.clear();
            doubted.clear();
        }
        let repaired = |Scored { edit, cured }: &Scored| {
            let at_site = |&site: &Site| {
                let (span, description) = edit.describe(self.design, site);
                Suspect {
                    signal: site.signal,
                    span,
                    repair: Some(Repair { description, cured: cured.len(), tried }),
                    role: "",
                }
            };
            edit.sites().map(at_site).collect::<Vec<_>>()
        };
        let rest = implicated.split_off(implicated.len().min(3));
        let mut suspects: Vec<Suspect> = Vec::new();
        for other in believed
            .iter()
            .copied()
            .flat_map(repaired)
            .chain(implicated)
            .chain(doubted.into_iter().flat_map(repaired))
            .chain(rest)
        {
            if suspects.len() < MOST_SUSPECTS && suspects.iter().all(|suspect| suspect.signal != other.signal)
            {
                suspects.push(other);
            }
        }
        (suspects, cured.iter().copied().filter(|&at| at < self.specimens.len()).collect())
    }

    /// The definitions that the specimen's own run points at, likeliest first.
    fn implicated(&self, evidence: &Evidence) -> Vec<Suspect> {
        let design = self.design;
        let of_lead =
            |lead: &Lead, role| Suspect { signal: lead.signal, span: lead.span, repair: None, role };
        let mut suspects = Vec::from_iter(
            evidence.missed.iter().map(|lead| of_lead(lead, "had the right value, but did not fire")),
        );
        if let Some(stale) = &evidence.stale {
            suspects.extend(["D_stall", "E_bubble", "F_stall"].into_iter().filter_map(|name| {
                let (signal, role) =
                    (design.hardware(name), "did not make the instruction wait for its operand");
                Some(Suspect { signal, span: design.statement(signal)?, repair: None, role })
            }));
            suspects.insert(
                if stale.awaits_load { suspects.len() } else { usize::from(evidence.missed.is_some()) },
                of_lead(&stale.lead, "chose the wrong operand"),
            );
        }
        suspects.extend(evidence.leads.iter().map(|lead| of_lead(lead, "had a part in the wrong result")));
        suspects
    }
}
