//! The class as a whole: its commonest bugs, and the files that are alike.

use std::cmp::Reverse;
use std::io::{self, Write};

use indexmap::IndexMap;

use crate::assignment::{Marks, Standing};
use crate::source::{Align, Table, listed};

const MOST_BUGS: usize = 12;
const MOST_NAMED: usize = 4;

pub fn write(out: &mut dyn Write, class: &[Marks]) -> io::Result<()> {
    write_notes(out, class)?;
    write_bugs(out, class)?;
    write_matches(out, class)
}

/// The guesses and warnings, which no mark shows.
fn write_notes(out: &mut dyn Write, class: &[Marks]) -> io::Result<()> {
    let mut table = Table::new(2, &[]);
    for marks in class {
        let of_parts = marks.parts.iter().flat_map(|part| &part.notes);
        for note in marks.notes.iter().chain(of_parts) {
            table.row([&marks.student, note]);
        }
    }
    write_section(out, "Notes", &table)
}

fn write_bugs(out: &mut dyn Write, class: &[Marks]) -> io::Result<()> {
    let mut groups: IndexMap<(&str, &str), Vec<&str>> = IndexMap::new();
    for marks in class {
        let begun = marks
            .parts
            .iter()
            .filter(|it| !matches!(it.standing, Standing::Missing | Standing::Untouched));
        for (part, failure) in begun.filter_map(|part| Some((part, part.first_failure()?))) {
            groups
                .entry((&part.name, &failure.kind))
                .or_default()
                .push(&marks.student);
        }
    }
    groups.sort_by_cached_key(|_, students| Reverse(students.len()));
    let mut table = Table::new(2, &[Align::Right]);
    for ((part, kind), students) in groups.iter().take(MOST_BUGS) {
        let named = students.iter().take(MOST_NAMED).map(|it| it.to_string());
        let more =
            (students.len() > MOST_NAMED).then(|| format!("{} more", students.len() - MOST_NAMED));
        table.row([
            students.len().to_string(),
            format!("{part}: {kind}"),
            listed(named.chain(more), "and"),
        ]);
    }
    write_section(
        out,
        "The commonest bugs, by each student's first in each part",
        &table,
    )
}

fn write_matches(out: &mut dyn Write, class: &[Marks]) -> io::Result<()> {
    let mut groups = Vec::new();
    for marks in class {
        for part in marks.parts.iter().filter(|part| !part.same_as.is_empty()) {
            let mut students = Vec::from_iter(part.same_as.iter().chain([&marks.student]));
            students.sort();
            groups.push((&part.name, students));
        }
    }
    groups.sort();
    groups.dedup();
    let mut table = Table::new(2, &[]);
    for (part, students) in groups {
        table.row([part.clone(), listed(students, "and")]);
    }
    write_section(
        out,
        "The same but for names and layout, which is a reason to look and no proof",
        &table,
    )
}

fn write_section(out: &mut dyn Write, title: &str, table: &Table) -> io::Result<()> {
    match table.is_empty() {
        true => Ok(()),
        false => write!(out, "\n{title}\n{table}"),
    }
}
