//! Finishes an instruction that several sets leave out.

use super::{Scored, Search};
use crate::datapath::ValueKind;
use crate::isa::{Instruction, Provenance};
use crate::verify::Budget;
use crate::verify::blame::edit::{Atom, Change, Edit};
use crate::verify::findings::STEPS_PER_TASK;

impl Search<'_> {
    /// Adds a half-finished instruction to several sets at once: to the fewest that cure the
    /// specimen, up to three, and then to any other that cures more.
    pub(super) fn add_to_sets(&self, specimen: usize, icode: u64) -> Option<Scored> {
        const MOST_SETS: usize = 36;
        const MOST_STARTS: usize = 8;
        let change = Change::AddMember(Atom::Constant(ValueKind::Icode, icode));
        let mut sets: Vec<&Edit> = self
            .edits
            .iter()
            .flatten()
            .filter(|edit| edit.change == change && edit.copies.is_empty())
            .collect();
        sets.sort_by_key(|edit| edit.cost);
        sets.truncate(MOST_SETS);
        // A trial needs the definitions in the order in which they feed each other.
        sets.sort_by_key(|edit| edit.site.signal);
        let together = |chosen: &[usize]| Edit {
            copies: chosen[1..].iter().map(|&at| sets[at].site).collect(),
            cost: chosen.iter().map(|&at| sets[at].cost).sum(),
            ..*sets[chosen[0]]
        };

        let mut trial = self.trial();
        trial.budget = Budget::of_steps(4 * STEPS_PER_TASK);
        let mut choices = vec![Vec::new()];
        let mut curing = Vec::new();
        for _ in 0..3 {
            choices = one_longer(&choices, sets.len());
            let cures = |choice: &&Vec<usize>| {
                let edit = together(choice);
                trial.passes(&edit, self.specimens[specimen]) && self.is_harmless(&mut trial, &edit)
            };
            curing = choices
                .iter()
                .filter(cures)
                .take(MOST_STARTS)
                .cloned()
                .collect();
            if !curing.is_empty() {
                break;
            }
        }
        let scored = curing.into_iter().map(|choice| {
            (
                self.score(&mut trial, &together(&choice), &self.more_failing),
                choice,
            )
        });
        let (mut best, mut chosen) = scored.min_by_key(|(scored, _)| scored.rank())?;
        for at in 0..sets.len() {
            let mut wider = [&chosen[..], &[at]].concat();
            wider.sort_unstable();
            let scored = self.score(&mut trial, &together(&wider), &self.more_failing);
            if scored.cured.len() > best.cured.len() && self.is_harmless(&mut trial, &scored.edit) {
                best = scored;
                chosen = wider;
            }
        }
        // A base instruction is seldom half finished: a further set may only be hiding another bug.
        let is_optional = |known: &Instruction| {
            u64::from(known.icode()) == icode && known.provenance != Provenance::Base
        };
        let is_likely =
            self.cures_all(&best) || self.design.isa.instructions.iter().any(is_optional);
        (chosen.len() > 1 && is_likely).then_some(best)
    }
}

/// Each way to add a larger index below `count` to one of the ascending `choices`.
fn one_longer(choices: &[Vec<usize>], count: usize) -> Vec<Vec<usize>> {
    let mut longer = Vec::new();
    for choice in choices {
        for next in choice.last().map_or(0, |last| last + 1)..count {
            longer.push([&choice[..], &[next]].concat());
        }
    }
    longer
}
