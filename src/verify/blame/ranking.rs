//! Sifts the candidate edits, cheapest test first, and ranks definitions by their best.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::candidates::Vocabulary;
use super::edit::{Change, Edit, Site, Test};
use super::trial::{History, Switchboard, Trial, disturbs};
use crate::datapath::{Design, SignalId};
use crate::source::Span;
use crate::trace::Lead;
use crate::verify::Evidence;
use crate::verify::case::Prepared;
use crate::verify::generate::Programs;
use crate::verify::suite::spread;

const MOST_SUSPECTS: usize = 5;
/// Failing programs besides the shrunk ones that an edit is scored on, and that the leaders are.
const MORE_FAILING: usize = 40;
const FINAL_FAILING: usize = 250;
/// Passing programs that every promising edit must not break, and that the leaders must not.
const QUICK_GUARDS: usize = 150;
const THOROUGH_GUARDS: usize = 2500;
/// For each definition: how many edits are run, how many are scored, and how many are kept.
const MOST_TRIED: usize = 2500;
const MOST_SCORED: usize = 60;
const MOST_KEPT: usize = 4;
const COST_OF_SLOWING: u32 = 6;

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

pub struct Blamer<'a> {
    design: &'a Design,
    programs: &'a Programs<'a>,
    board: Switchboard,
    edits: Vec<Vec<Edit>>,
    specimens: Vec<&'a Prepared>,
    more_failing: Vec<Prepared>,
    final_failing: Vec<Prepared>,
    quick_guards: Vec<Prepared>,
    thorough_guards: Vec<usize>,
}

#[derive(Clone)]
struct Scored {
    edit: Edit,
    /// Indices of the failing programs that it cures; the specimens come first.
    cured: Vec<usize>,
}

impl Scored {
    fn rank(&self) -> (Reverse<usize>, u32) {
        (Reverse(self.cured.len()), self.edit.cost)
    }
}

impl<'a> Blamer<'a> {
    /// `failing` and `passing` are numbers of `programs`.
    pub fn new(
        design: &'a Design,
        programs: &'a Programs,
        specimens: Vec<&'a Prepared>,
        failing: &[usize],
        passing: &[usize],
    ) -> Self {
        let prepared = |all: &[usize], most| {
            spread(all, most).into_iter().filter_map(|index| Some(programs.get(index)?.1)).collect()
        };
        let (vocabulary, signals) = (Vocabulary::new(design), design.signal_ids().collect::<Vec<_>>());
        let cheapest_first = |&signal: &SignalId| {
            let mut edits = vocabulary.edits(signal);
            edits.sort_by_key(|edit| edit.cost);
            Some(edits).filter(|edits| !edits.is_empty())
        };
        Self {
            design,
            programs,
            board: Switchboard::new(design),
            edits: signals.par_iter().filter_map(cheapest_first).collect(),
            specimens,
            more_failing: prepared(failing, MORE_FAILING),
            final_failing: prepared(failing, FINAL_FAILING),
            quick_guards: prepared(passing, QUICK_GUARDS),
            thorough_guards: spread(passing, THOROUGH_GUARDS),
        }
    }

    /// The suspects for one specimen, and the specimens that the best repair cures.
    pub fn blame(&self, specimen: usize, evidence: Option<&Evidence>) -> (Vec<Suspect>, Vec<usize>) {
        let trial = || Trial::new(self.design, &self.board);
        let history = trial().history(self.specimens[specimen]);
        let sifted = self
            .edits
            .par_iter()
            .with_max_len(1)
            .map_init(trial, |trial, edits| self.sift(trial, edits, specimen, &history));
        let mut leaders: Vec<Vec<Scored>> = sifted.filter(|kept| !kept.is_empty()).collect();
        leaders.sort_by_key(|kept| kept[0].rank());
        leaders.truncate(MOST_SUSPECTS + 1);
        let confirmed = leaders.into_par_iter().with_max_len(1).map_init(trial, |trial, kept| {
            let (cycles, edit) = kept
                .iter()
                .find_map(|Scored { edit, .. }| Some((self.cycles_on_guards(trial, edit)?, edit)))?;
            Some((cycles, self.score(trial, edit, &self.final_failing)))
        });
        let confirmed: Vec<(u64, Scored)> = confirmed.flatten().collect();
        // Stalling more hides many a bug, but is seldom what its author meant.
        let fastest = confirmed.iter().map(|&(cycles, _)| cycles).min().unwrap_or(0);
        let charge = |(cycles, mut repair): (u64, Scored)| {
            repair.edit.cost += if cycles * 100 > fastest * 102 { COST_OF_SLOWING } else { 0 };
            repair
        };
        let mut repairs: Vec<Scored> = confirmed.into_iter().map(charge).collect();
        let implicated = evidence.map_or_else(Vec::new, |evidence| self.implicated(evidence));
        repairs.sort_by_key(|repair| {
            (
                repair.rank(),
                implicated.iter().take_while(|suspect| suspect.signal != repair.edit.site.signal).count(),
            )
        });

        // An edit that cures few failures may only happen to suit the specimen, as when the true
        // cure takes several edits. What the run itself points at then comes first.
        let tried = self.specimens.len() + self.final_failing.len();
        let (strong, weak) =
            repairs.split_at(repairs.partition_point(|repair| repair.cured.len() * 3 >= tried));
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

        let is_implicated = |repair: &&Scored| {
            implicated.iter().take(3).any(|suspect| suspect.signal == repair.edit.site.signal)
        };
        let is_repeatable = |repair: &&Scored| repair.cured.len() > 3;
        let believed: Vec<&Scored> =
            strong.iter().chain(weak.iter().filter(is_repeatable).filter(is_implicated)).collect();
        let cured = believed.first().map_or_else(Vec::new, |best| best.cured.clone());

        let wanted = match strong.first() {
            Some(best) if best.cured.len() == tried => best.edit.sites().count().clamp(3, MOST_SUSPECTS - 1),
            _ => MOST_SUSPECTS,
        };
        let mut implicated = implicated.into_iter().filter(|_| wanted == MOST_SUSPECTS);
        let foremost: Vec<Suspect> = implicated.by_ref().take(3).collect();
        let doubted = weak.iter().filter(is_repeatable).flat_map(repaired);
        let mut suspects: Vec<Suspect> = Vec::new();
        for other in believed.into_iter().flat_map(repaired).chain(foremost).chain(doubted).chain(implicated)
        {
            if suspects.len() < wanted && suspects.iter().all(|suspect| suspect.signal != other.signal) {
                suspects.push(other);
            }
        }
        (suspects, cured.into_iter().filter(|&at| at < self.specimens.len()).collect())
    }

    /// The definitions that the specimen's own run points at, likeliest first.
    fn implicated(&self, evidence: &Evidence) -> Vec<Suspect> {
        let design = self.design;
        let of_lead =
            |lead: &Lead, role| Suspect { signal: lead.signal, span: lead.span, repair: None, role };
        let mut suspects = Vec::new();
        if let Some(stale) = &evidence.stale {
            suspects.extend(["D_stall", "E_bubble", "F_stall"].into_iter().filter_map(|name| {
                let (signal, role) =
                    (design.hardware(name), "did not make the instruction wait for its operand");
                Some(Suspect { signal, span: design.statement(signal)?, repair: None, role })
            }));
            suspects.insert(
                if stale.awaits_load { suspects.len() } else { 0 },
                of_lead(&stale.lead, "chose the wrong operand"),
            );
        }
        suspects.extend(evidence.leads.iter().map(|lead| of_lead(lead, "had a part in the wrong result")));
        suspects
    }

    /// The best of one definition's edits that cure the specimen, best first.
    fn sift(&self, trial: &mut Trial, edits: &[Edit], specimen: usize, history: &History) -> Vec<Scored> {
        // A program that has sunk one edit is likely to sink the next.
        let mut guards: Vec<&Prepared> = self.quick_guards.iter().collect();
        let mut is_harmless = |trial: &mut Trial, edit: &Edit, most: usize| {
            let broken = guards.iter().take(most).position(|guard| !trial.passes(edit, guard));
            broken.inspect(|&at| guards[..=at].rotate_right(1)).is_none()
        };
        let (mut kept, mut scored, total) =
            (Vec::<Scored>::new(), 0, self.specimens.len() + self.more_failing.len());
        for edit in edits.iter().filter(|edit| disturbs(self.design, edit, history)).take(MOST_TRIED) {
            if !trial.passes(edit, self.specimens[specimen]) || !is_harmless(trial, edit, 12) {
                continue;
            }
            let candidate = self.score(trial, edit, &self.more_failing);
            let is_contender = kept.get(MOST_KEPT - 1).is_none_or(|last| candidate.rank() < last.rank());
            if is_contender && is_harmless(trial, edit, QUICK_GUARDS) {
                kept.insert(kept.partition_point(|better| better.rank() <= candidate.rank()), candidate);
                kept.truncate(MOST_KEPT);
            }
            scored += 1;
            if scored == MOST_SCORED || kept.get(MOST_KEPT - 1).is_some_and(|last| last.cured.len() == total)
            {
                break;
            }
        }
        // A lost arm may have served several instructions, where the edits so far name one.
        let arm = kept
            .iter()
            .find(|scored| matches!(scored.edit.change, Change::AddArm(_, Test::Among(_, _, None), _)));
        if let Some(mut best) = arm.filter(|_| kept[0].cured.len() < total).cloned() {
            for value in 0..16 {
                let Change::AddArm(at, Test::Among(subject, values, _), atom) = best.edit.change else {
                    break;
                };
                let edit = Edit {
                    change: Change::AddArm(at, Test::Among(subject, values | 1 << value, None), atom),
                    ..best.edit.clone()
                };
                let wider = self.score(trial, &edit, &self.more_failing);
                if wider.cured.len() > best.cured.len() && is_harmless(trial, &edit, QUICK_GUARDS) {
                    best = wider;
                }
            }
            kept.insert(kept.partition_point(|better| better.rank() <= best.rank()), best);
        }
        kept
    }

    fn score(&self, trial: &mut Trial, edit: &Edit, more: &[Prepared]) -> Scored {
        let failing = self.specimens.iter().copied().chain(more);
        let cured = failing.enumerate().filter(|(_, program)| trial.passes(edit, program));
        Scored { edit: edit.clone(), cured: cured.map(|(at, _)| at).collect() }
    }

    /// `None` if the edit breaks one of them.
    fn cycles_on_guards(&self, trial: &mut Trial, edit: &Edit) -> Option<u64> {
        let guards = self.thorough_guards.iter().filter_map(|&index| self.programs.get(index));
        guards.map(|(_, program)| trial.run(edit, &program)).sum()
    }
}
