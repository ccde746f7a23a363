//! A program's listing with where its cycles go.

use std::io::{self, Write};

use indexmap::IndexMap;
use serde::Serialize;

use super::json::{EndingJson, cache_cycles, hex};
use crate::profile::{Advice, Counts, Line, LineKind, Profile};
use crate::source::{Align, Table, counted, grouped};
use crate::trace::Losses;

/// What to do about a line's lost cycles, if anything can be done.
pub fn advice_text(line: &Line) -> Option<String> {
    Some(match line.advice()? {
        Advice::AwaitsLoad(load) => {
            format!("waits for the load on line {load}: put other work between the two")
        }
        Advice::AwaitsResult => {
            "waits for a result that is not forwarded: compute it earlier".to_owned()
        }
        Advice::AgainstPrediction { is_taken, times } => {
            let way = if is_taken { "taken" } else { "not taken" };
            let (times, all) = (grouped(times), counted(line.counts.executions, "time"));
            format!("{way} {times} of {all}, against the prediction: reverse the condition")
        }
        Advice::UnforeseenJump => "this design does not predict even `jmp`: avoid it".to_owned(),
    })
}

/// `3 load/use, 2 mispredict`
pub fn losses_text(counts: &Counts) -> String {
    let parts: Vec<String> = (counts.lost.iter())
        .map(|(cause, &cycles)| format!("{} {}", grouped(cycles), cause.name()))
        .collect();
    parts.join(", ")
}

/// Adds a line to a listing, after its `figures`, and then any advice under it.
pub(super) fn add_line(table: &mut Table, place: String, figures: &[String], line: &Line) {
    const INDENT: &str = "    ";
    let words: Vec<&str> = line.text.split_whitespace().collect();
    let has_label = words.first().is_some_and(|first| first.contains(':'));
    let indent = if has_label { "" } else { INDENT };
    let text = format!("{indent}{}", words.join(" "));
    table.row([&[place], figures, &[text]].concat());
    if let Some(advice) = advice_text(line) {
        let blanks = vec![String::new(); figures.len() + 1];
        table.row([blanks, vec![format!("{INDENT}^ {advice}")]].concat());
    }
}

pub fn write(out: &mut dyn Write, profile: &Profile) -> io::Result<()> {
    writeln!(out, "{}", listing(profile))?;
    writeln!(out, "By label\n{}", by_label(profile))?;
    write!(out, "By cause\n{}", by_cause(profile))
}

fn listing(profile: &Profile) -> Table {
    use Align::{Left, Right};
    let mut table = Table::new(0, &[Right, Right, Left, Right, Right]);
    table.row(["line", "runs", "lost cycles", "taken", "not"]);
    let first_file = profile.lines.first().map(|line| &line.file);
    for line in &profile.lines {
        let place = match (line.number, line.address) {
            (Some(number), _) if Some(&line.file) == first_file => number.to_string(),
            (Some(number), _) => format!("{}:{number}", line.file),
            (None, address) => address.map(hex).unwrap_or_default(),
        };
        let counts = &line.counts;
        let count_if = |is_shown: bool, count| {
            if is_shown {
                grouped(count)
            } else {
                String::new()
            }
        };
        let has_two_ways = line.kind == LineKind::ConditionalJump && counts.executions > 0;
        let figures = [
            count_if(line.address.is_some(), counts.executions),
            losses_text(counts),
            count_if(has_two_ways, counts.taken.times),
            count_if(has_two_ways, counts.not_taken.times),
        ];
        add_line(&mut table, place, &figures, line);
    }
    table
}

fn share(profile: &Profile, cycles: u64) -> String {
    format!("{:.1}%", 100.0 * cycles as f64 / profile.cycles as f64)
}

fn by_label(profile: &Profile) -> Table {
    let mut table = Table::new(2, &[Align::Left, Align::Right, Align::Right]);
    table.row(["", "cycles", "", "of which lost"]);
    for (label, counts) in profile.by_label() {
        let label = if label.is_empty() {
            "(no label)"
        } else {
            label
        };
        table.row([
            label.to_owned(),
            grouped(counts.cycles()),
            share(profile, counts.cycles()),
            losses_text(&counts),
        ]);
    }
    table
}

fn by_cause(profile: &Profile) -> Table {
    let total = profile.total();
    let mut rows = vec![("instructions", total.executions)];
    rows.extend((total.lost.iter()).map(|(cause, &cycles)| (cause.name(), cycles)));
    if profile.fill_cycles > 0 {
        rows.push(("pipeline filling", profile.fill_cycles));
    }
    rows.push(("all cycles", profile.cycles));
    let mut table = Table::new(2, &[Align::Left, Align::Right, Align::Right]);
    for (name, cycles) in rows {
        table.row([name.to_owned(), grouped(cycles), share(profile, cycles)]);
    }
    table
}

#[derive(Serialize)]
pub(super) struct LineJson<'a> {
    file: &'a str,
    line: Option<usize>,
    address: Option<String>,
    text: &'a str,
    executions: u64,
    lost_cycles: Losses,
    cache_cycles: IndexMap<&'static str, u64>,
    taken: Option<u64>,
    not_taken: Option<u64>,
    advice: Option<String>,
}

pub(super) fn line_json(line: &Line) -> LineJson<'_> {
    let counts = &line.counts;
    let has_two_ways = line.kind == LineKind::ConditionalJump;
    LineJson {
        file: &line.file,
        line: line.number,
        address: line.address.map(hex),
        text: line.text.trim(),
        executions: counts.executions,
        lost_cycles: counts.losses(),
        cache_cycles: cache_cycles(&counts.losses()),
        taken: has_two_ways.then_some(counts.taken.times),
        not_taken: has_two_ways.then_some(counts.not_taken.times),
        advice: advice_text(line),
    }
}

#[derive(Serialize)]
pub struct ProfileJson<'a> {
    cycles: u64,
    instructions: u64,
    lost_cycles: Losses,
    cache_cycles: IndexMap<&'static str, u64>,
    programs: Vec<EndingJson>,
    lines: Vec<LineJson<'a>>,
    labels: Vec<LabelJson<'a>>,
}

#[derive(Serialize)]
struct LabelJson<'a> {
    label: Option<&'a str>,
    executions: u64,
    lost_cycles: Losses,
}

/// `programs` tells how each run ended.
pub fn to_json(profile: &Profile, programs: Vec<EndingJson>) -> ProfileJson<'_> {
    let total = profile.total();
    let lines = (profile.lines.iter()).filter(|line| line.kind != LineKind::Label);
    let labels = profile.by_label().into_iter();
    let labels = labels.map(|(label, counts)| LabelJson {
        label: Some(label).filter(|label| !label.is_empty()),
        executions: counts.executions,
        lost_cycles: counts.losses(),
    });
    ProfileJson {
        cycles: profile.cycles,
        instructions: total.executions,
        lost_cycles: total.losses(),
        cache_cycles: cache_cycles(&total.losses()),
        programs,
        lines: lines.map(line_json).collect(),
        labels: labels.collect(),
    }
}
