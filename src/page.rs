//! Gathers all that the page of a run shows.

use std::ops::RangeInclusive;

use crate::report::{check, run};
use crate::timing::critical_path;
use crate::trace::{History, Outcome, Places};
use crate::verify::{Check, Evidence, WrongStep};
use crate::view::page::{Page, WrongStepNotice};

/// `cycles` must be within the run.
pub fn of_run<'a>(
    places: Places<'a>,
    outcome: &Outcome,
    check: &Check,
    cycles: RangeInclusive<u64>,
) -> Page<'a> {
    let Places { design, image, .. } = places;
    Page {
        places,
        history: History::record(design, image, cycles, &Page::nodes_shown(design)),
        critical_path: critical_path(design).ok(),
        cycles: outcome.cycles,
        ending: run::ending(places.code(), outcome),
        verdict: check::verdict(check),
        wrong_step: check
            .wrong
            .as_ref()
            .map(|(wrong, evidence)| notice(places, wrong, evidence)),
    }
}

fn notice(places: Places, wrong: &WrongStep, evidence: &Evidence) -> WrongStepNotice {
    WrongStepNotice {
        cycle: wrong.cycle,
        text: check::account(places, wrong, evidence),
        lead: evidence.first_lead().cloned(),
    }
}
