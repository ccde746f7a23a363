//! What one student is told.

use std::io::{self, Write};

use super::standing_text;
use crate::assignment::{Assignment, CheckMarks, Marks, PartMarks, Standing};
use crate::source::{Align, Table};

pub fn check_result(check: &CheckMarks) -> &'static str {
    match check {
        CheckMarks {
            was_run: false,
            is_hidden: true,
            ..
        } => "hidden",
        CheckMarks { was_run: false, .. } => "not run",
        CheckMarks { failure: None, .. } => "passed",
        CheckMarks { points: 0.0, .. } => "failed",
        _ => "in part",
    }
}

/// Nothing is told of a hidden check but its name and its points.
pub fn advice_on_check(check: &CheckMarks) -> &str {
    let failure = check.failure.as_ref().filter(|_| !check.is_hidden);
    failure.map_or("", |it| it.advice.trim_matches('\n'))
}

/// Why the part is not done, as far as the student may know.
pub fn advice(part: &PartMarks) -> Option<String> {
    if let Some(obstacle) = &part.obstacle {
        return Some(obstacle.advice.trim_matches('\n').to_owned());
    }
    let failed = || part.checks.iter().filter(|check| check.failure.is_some());
    let check = failed()
        .find(|check| !check.is_hidden)
        .or(failed().next())?;
    let stakes = if check.is_required {
        " Until it passes, this part earns nothing."
    } else {
        ""
    };
    let verb = if check.points > 0.0 {
        "is not yet met in full"
    } else {
        "fails"
    };
    let text = format!(
        "The check \"{}\" {verb}.{stakes}\n\n{}",
        check.name,
        advice_on_check(check)
    );
    Some(text.trim_end().to_owned())
}

/// A part that is begun comes before one that is not.
pub fn next_part(parts: &[PartMarks]) -> Option<&PartMarks> {
    let open = parts.iter().filter(|part| !part.is_complete());
    open.min_by_key(|part| matches!(part.standing, Standing::Missing | Standing::Untouched))
}

pub fn points_of(check: &CheckMarks) -> String {
    match check.is_required && check.maximum == 0.0 {
        true => "required".to_owned(),
        false => format!("{} of {}", check.points, check.maximum),
    }
}

/// What was guessed, and what a kit cannot tell of the final marks.
pub fn notes(assignment: &Assignment, marks: &Marks) -> Vec<String> {
    let mut notes = marks.notes.clone();
    for part in &marks.parts {
        notes.extend(
            part.notes
                .iter()
                .map(|note| format!("{}: {note}", part.wanted)),
        );
    }
    let checks = || assignment.parts.iter().flat_map(|part| &part.checks);
    if checks().any(|check| check.is_withheld()) {
        notes.push(
            "The hidden checks are run only by your teacher, so their points are not counted here."
                .to_owned(),
        );
    }
    if checks().any(|check| check.samples_cycles()) {
        notes.push(
            "Here the cycles are compared on a sample of the programs that your teacher will use."
                .to_owned(),
        );
    }
    notes
}

fn write_points(out: &mut dyn Write, assignment: &Assignment, marks: &Marks) -> io::Result<()> {
    writeln!(
        out,
        "{}: {} of {} points\n",
        assignment.title,
        marks.total(),
        marks.maximum()
    )?;
    let mut table = Table::new(0, &[Align::Left, Align::Right]);
    for part in &marks.parts {
        let points = format!("{} of {}", part.points(), part.maximum);
        table.row([part.wanted.clone(), points, standing_text(part.standing)]);
        for check in &part.checks {
            table.row([
                format!("  {}", check.name),
                points_of(check),
                check_result(check).to_owned(),
            ]);
        }
    }
    write!(out, "{table}")?;
    let notes = notes(assignment, marks);
    match notes.is_empty() {
        true => Ok(()),
        false => writeln!(out, "\n{}", notes.join("\n")),
    }
}

/// For a student at work: the points so far, and the one thing to do next.
pub fn write_progress(
    out: &mut dyn Write,
    assignment: &Assignment,
    marks: &Marks,
) -> io::Result<()> {
    write_points(out, assignment, marks)?;
    match next_part(&marks.parts) {
        Some(part) => writeln!(
            out,
            "\nNext, work on {}. {}",
            part.wanted,
            advice(part).unwrap_or_default()
        ),
        None => writeln!(out, "\nEvery check that was run has passed."),
    }
}

/// For work that has been handed in: the points, and the advice on each part.
pub fn write(out: &mut dyn Write, assignment: &Assignment, marks: &Marks) -> io::Result<()> {
    writeln!(out, "{}", marks.student)?;
    write_points(out, assignment, marks)?;
    for part in &marks.parts {
        if let Some(advice) = advice(part) {
            writeln!(out, "\n---- {} ----\n\n{advice}", part.wanted)?;
        }
    }
    Ok(())
}

/// A different name for each student's file, which is safe on every system.
pub fn file_names(class: &[Marks]) -> Vec<String> {
    const MOST_CHARACTERS: usize = 60;
    const DEVICES: [&str; 6] = ["aux", "com", "con", "lpt", "nul", "prn"];
    let mut taken = Vec::new();
    let name_for = |marks: &Marks| {
        let words = [&marks.student].into_iter().chain(&marks.id);
        let text = Vec::from_iter(words.map(String::as_str)).join("-");
        let safe = |c: char| {
            if c.is_alphanumeric() || c == '-' {
                c
            } else {
                '_'
            }
        };
        let mut stem = String::from_iter(text.chars().take(MOST_CHARACTERS).map(safe));
        let is_device = DEVICES.contains(&stem.to_lowercase().trim_end_matches(char::is_numeric));
        if stem.is_empty() || stem.starts_with('-') || is_device {
            stem.insert(0, '_');
        }
        let mut names = [format!("{stem}.txt")]
            .into_iter()
            .chain((2..).map(|it| format!("{stem}-{it}.txt")));
        let name = names
            .find(|name| !taken.contains(&name.to_lowercase()))
            .unwrap_or_default();
        taken.push(name.to_lowercase());
        name
    };
    class.iter().map(name_for).collect()
}
