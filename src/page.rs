//! Gathers all that the page of a run shows.

use std::ops::RangeInclusive;

use crate::profile::{Counts, Line, LineKind, Profile};
use crate::report::profile::{advice_text, losses_text};
use crate::report::{check, run};
use crate::timing::critical_path;
use crate::trace::{History, Outcome, Places};
use crate::verify::{Check, Evidence, WrongStep};
use crate::view::page::{LineProfile, Page, ProgramProfile, WrongStepNotice};

/// A profile steps through every cycle, which for a very long run would hold the page up.
const MOST_PROFILED_CYCLES: u64 = 1_000_000;

/// How many cycles a page has, unless the user says.
pub const USUAL_CYCLES: u64 = 10_000;

/// The first cycle of such a page, which has the first wrong step in it.
pub fn usual_start(check: &Check) -> u64 {
    match &check.wrong {
        Some((wrong, _)) if wrong.cycle >= USUAL_CYCLES => wrong.cycle - USUAL_CYCLES / 2,
        _ => 0,
    }
}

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
        profile: profile(places, outcome.cycles),
        cycles: outcome.cycles,
        ending: run::ending(places.code(), outcome),
        verdict: check::verdict(check),
        wrong_step: check
            .wrong
            .as_ref()
            .map(|(wrong, evidence)| notice(places, wrong, evidence)),
    }
}

fn profile(places: Places, cycles: u64) -> ProgramProfile {
    let profile = match places.design.ports.unfollowed {
        Some(_) => Profile::default(),
        None => Profile::of_run(places, cycles.min(MOST_PROFILED_CYCLES)),
    };
    let mut lines = Vec::new();
    let mut elsewhere = Counts::default();
    for line in &profile.lines {
        if line.number.is_none() {
            elsewhere.add(&line.counts);
        } else if line.kind != LineKind::Label {
            lines.push(line_profile(line));
        }
    }
    if elsewhere.cycles() > 0 {
        lines.push(totals(&elsewhere));
    }
    ProgramProfile {
        cycles: profile.cycles,
        lines,
    }
}

fn line_profile(line: &Line) -> LineProfile {
    let counts = &line.counts;
    let has_two_ways = line.kind == LineKind::ConditionalJump;
    LineProfile {
        number: line.number,
        directions: has_two_ways.then_some((counts.taken.times, counts.not_taken.times)),
        advice: advice_text(line),
        ..totals(counts)
    }
}

fn totals(counts: &Counts) -> LineProfile {
    LineProfile {
        number: None,
        executions: counts.executions,
        lost_cycles: counts.lost_cycles(),
        losses: losses_text(counts),
        directions: None,
        advice: None,
    }
}

fn notice(places: Places, wrong: &WrongStep, evidence: &Evidence) -> WrongStepNotice {
    WrongStepNotice {
        cycle: wrong.cycle,
        text: check::account(places, wrong, evidence),
        lead: evidence.first_lead().cloned(),
    }
}
