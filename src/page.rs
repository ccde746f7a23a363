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
/// Each cycle of a larger netlist takes longer, so it gets fewer in proportion.
const USUAL_NODES: u64 = 4_000;

/// How many cycles a page has, unless the user says.
pub const USUAL_CYCLES: u64 = 10_000;

/// A page's history may take this much memory, or so much for each cycle asked for if that is more.
/// The book's designs need about half as much a cycle.
const USUAL_BYTES: u64 = 256 << 20;
const BYTES_PER_CYCLE: u64 = 10_000;

/// A page of `cycles`, which must be within the run, or else of cycles that have the first wrong
/// step among them. With a very large design, it ends early.
pub fn of_run<'a>(
    places: Places<'a>,
    outcome: &Outcome,
    check: &Check,
    cycles: Option<RangeInclusive<u64>>,
) -> Page<'a> {
    let history = match cycles {
        Some(cycles) => history(places, cycles),
        None => usual_history(places, outcome, check),
    };
    Page {
        places,
        history,
        critical_path: critical_path(places.design).ok(),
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

fn history(places: Places, cycles: RangeInclusive<u64>) -> History {
    let Places { design, image, .. } = places;
    let most_bytes = USUAL_BYTES.max((cycles.end() - cycles.start()) * BYTES_PER_CYCLE);
    let nodes = Page::nodes_shown(design);
    History::record(design, image, cycles, &nodes, most_bytes)
}

fn usual_history(places: Places, outcome: &Outcome, check: &Check) -> History {
    let wrong_cycle = check.wrong.as_ref().map_or(0, |(wrong, _)| wrong.cycle);
    let mut first = if wrong_cycle < USUAL_CYCLES {
        0
    } else {
        wrong_cycle - USUAL_CYCLES / 2
    };
    loop {
        let last = outcome.cycles.min(first + USUAL_CYCLES) - 1;
        let history = history(places, first..=last);
        let end = *history.cycles.end();
        if end >= wrong_cycle.min(last) {
            return history;
        }
        // There was no room to reach the wrong step, so start nearer to it.
        first = wrong_cycle - (end - first) / 2;
    }
}

fn profile(places: Places, cycles: u64) -> ProgramProfile {
    let nodes = places.design.netlist.nodes.len() as u64;
    let most_cycles = MOST_PROFILED_CYCLES * USUAL_NODES / nodes.max(USUAL_NODES);
    let profile = match places.design.ports.unfollowed {
        Some(_) => Profile::default(),
        None => Profile::of_run(places, cycles.min(most_cycles)),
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
