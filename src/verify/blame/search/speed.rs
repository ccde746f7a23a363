//! Of the edits that cure as much, finds one that does not slow the design.

use super::{
    FEWEST_SLOWED, FIRST_GUARDS, Guards, MOST_KEPT, MOST_TRIED, QUICK_GUARDS, Scored, Search,
};
use crate::verify::Budget;
use crate::verify::blame::edit::Edit;
use crate::verify::blame::trial::{History, Trial, disturbs};
use crate::verify::case::Prepared;
use crate::verify::findings::STEPS_PER_TASK;
use crate::verify::screening::{Tried, spread};

impl Search<'_> {
    /// The fastest edit of the same definition that cures as much. One that slows programs may be
    /// undoing a feature that only needs completing.
    pub(super) fn fastest_like(
        &self,
        repair: Scored,
        specimen: usize,
        history: &History,
    ) -> Scored {
        let is_of_same_definition =
            |edits: &&Vec<Edit>| edits[0].site.signal == repair.edit.site.signal;
        let edits = self.edits.iter().find(is_of_same_definition);
        let candidates = edits
            .into_iter()
            .flatten()
            .filter(|edit| disturbs(self.design, edit, history))
            .take(MOST_TRIED);
        let failing: Vec<&Prepared> = self.failing().collect();
        let mut cured = Guards(repair.cured.iter().map(|&at| failing[at]).collect());
        let mut guards = Guards(self.quick_guards.iter().collect());
        let mut trial = self.trial();
        trial.budget = Budget::of_steps(STEPS_PER_TASK / 2);

        let mut fastest = repair;
        let mut slowed = self.some_slowed_by(&fastest);
        let mut confirmations = 0;
        for edit in candidates {
            if slowed.len() < FEWEST_SLOWED
                || confirmations == MOST_KEPT
                || trial.budget.is_overspent()
            {
                break;
            }
            let is_promising = trial.passes(edit, self.specimens[specimen])
                && guards.allow(&mut trial, edit, FIRST_GUARDS)
                && cured.allow(&mut trial, edit, FIRST_GUARDS)
                && spares_some(&mut trial, edit, &slowed)
                && cured.allow(&mut trial, edit, usize::MAX)
                && guards.allow(&mut trial, edit, QUICK_GUARDS);
            if !is_promising {
                continue;
            }
            confirmations += 1;
            if let Some(rival) = self.confirm(&mut self.trial(), edit)
                && fastest.is_slower_than(&rival)
            {
                fastest = rival;
                slowed = self.some_slowed_by(&fastest);
            }
        }
        fastest
    }

    /// Each comes with the cycles that it takes unedited.
    fn some_slowed_by(&self, repair: &Scored) -> Vec<(Prepared, u64)> {
        const MOST_TIMED: usize = 30;
        let with_program =
            |tried: Tried| Some((self.programs.get(tried.index)?.1, tried.attempt.cycles));
        spread(&repair.slowed, MOST_TIMED)
            .into_iter()
            .filter_map(with_program)
            .collect()
    }
}

/// Whether an edit leaves a tenth of these programs as fast as they were.
fn spares_some(trial: &mut Trial, edit: &Edit, timed: &[(Prepared, u64)]) -> bool {
    let is_spared = |(program, before): &&(Prepared, u64)| {
        trial.run(edit, program).is_some_and(|now| now <= *before)
    };
    timed.iter().filter(is_spared).count() * 10 >= timed.len()
}
