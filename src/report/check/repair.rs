//! A repair, and which instructions work, in words.

use std::io::{self, Write};

use serde::Serialize;

use super::failure::{cause, first_suspect};
use super::prove::obstacle_text;
use crate::datapath::Design;
use crate::source::{Diagnostic, Source, Span, Table, counted, listed};
use crate::verify::{self, Conclusion, InstructionMap, Repair, RepairEdit, Sacrifice, Splice};

pub const NONE_FOUND: &str = "No repair was found.";

/// Which checks the mended design passed.
pub fn summary(repair: &Repair) -> String {
    let programs = counted(repair.programs, "program");
    let these = match repair.edits.len() {
        1 => "this edit".to_owned(),
        count => format!("these {count} edits"),
    };
    let mut text = format!("with {these}, the design passes the whole test, of {programs}");
    if repair.matches_reference {
        text += ", in the reference's cycles";
    }
    match &repair.proof {
        Some(Conclusion::Unknown(obstacle)) => {
            format!("{text}, but is not proved. {}", obstacle_text(obstacle))
        }
        Some(_) => text + ", and is proved.",
        None => text + ".",
    }
}

pub fn sacrifice_text(sacrifice: Sacrifice) -> String {
    let what = match sacrifice {
        Sacrifice::Prediction => "undoes the design's prediction",
        Sacrifice::Forwarding => "switches off a forwarding path",
        Sacrifice::SingleWritePort => "uses a second write port",
        Sacrifice::Speed => "slows many programs that were right",
    };
    format!("This is a last resort: it {what}, and no repair was found that does not.")
}

/// What an editor calls the edit.
pub fn title(edit: &RepairEdit) -> String {
    let mut names = Vec::from_iter(edit.splices.iter().map(|it| format!("`{}`", it.name)));
    names.dedup();
    format!("In {}, {}", listed(names, "and"), edit.description)
}

/// An edit as an error at its place, for an editor.
pub fn diagnostic(design: &Design, repair: &Repair, edit: &RepairEdit) -> Diagnostic {
    let mut error = match &edit.mends {
        Some(finding) => first_suspect(design, finding),
        None => Diagnostic::about_file("a test fails"),
    };
    error.span = Some(edit.place(&design.source));
    error.help = Some(edit.description.clone());
    error.notes.push(summary(repair));
    error.notes.extend(repair.sacrifice.map(sacrifice_text));
    error
}

/// The stretches of whole lines that an edit changes, each with its splices.
fn stretches<'a>(source: &Source, edit: &'a RepairEdit) -> Vec<(Span, Vec<&'a Splice>)> {
    let mut stretches: Vec<(Span, Vec<&Splice>)> = Vec::new();
    for splice in &edit.splices {
        let [first, last] =
            [splice.span, splice.span.after()].map(|it| source.line_span(source.line_of(it)));
        match stretches.last_mut() {
            Some((lines, splices)) if first.start <= lines.end + 1 => {
                *lines = lines.to(last);
                splices.push(splice);
            }
            _ => stretches.push((first.to(last), vec![splice])),
        }
    }
    stretches
}

/// Some lines of the design, and what an edit makes of them.
#[derive(Serialize)]
pub struct Difference {
    pub signal: String,
    /// That of the first old line, or of the line that the new ones go before.
    pub line: usize,
    pub old: Vec<String>,
    pub new: Vec<String>,
}

impl Difference {
    pub fn marked(&self) -> impl Iterator<Item = String> {
        let old = self.old.iter().map(|text| format!("- {text}"));
        old.chain(self.new.iter().map(|text| format!("+ {text}")))
    }
}

pub fn differences(source: &Source, edit: &RepairEdit) -> Vec<Difference> {
    let difference = |(lines, splices): (Span, Vec<&Splice>)| {
        let mended = verify::apply(
            &source.text()[..lines.end as usize],
            splices.iter().copied(),
        );
        let split = |text: &str| Vec::from_iter(text.split('\n').map(str::to_owned));
        let mut old = split(source.slice(lines));
        let mut new = split(&mended[lines.start as usize..]);
        let same = old
            .iter()
            .zip(&new)
            .take_while(|(old, new)| old == new)
            .count();
        old.drain(..same);
        new.drain(..same);
        Difference {
            signal: splices[0].name.clone(),
            line: source.line_of(lines) + same,
            old,
            new,
        }
    };
    stretches(source, edit)
        .into_iter()
        .map(difference)
        .collect()
}

pub fn write_summary(out: &mut dyn Write, repair: &Repair) -> io::Result<()> {
    writeln!(out, "\nRepair: {}", summary(repair))?;
    repair
        .sacrifice
        .map_or(Ok(()), |it| writeln!(out, "{}", sacrifice_text(it)))
}

/// `shown` is the program that the reader has seen. `commands` run each edit's program.
pub fn write(
    out: &mut dyn Write,
    design: &Design,
    repair: &Repair,
    shown: Option<&str>,
    commands: &[String],
) -> io::Result<()> {
    let source = &design.source;
    write_summary(out, repair)?;
    let mut commands = commands.iter();
    for (number, edit) in (1..).zip(&repair.edits) {
        writeln!(out, "\n{number}. {}", title(edit))?;
        for difference in differences(source, edit) {
            writeln!(out, "  {}:{}", source.name(), difference.line)?;
            for line in difference.marked() {
                writeln!(out, "  {line}")?;
            }
        }
        let Some(finding) = &edit.mends else {
            continue;
        };
        if shown == Some(&finding.program) {
            writeln!(out, "  It mends the program of the first failure.")?;
        } else if finding.agreement == verify::Agreement::Agrees {
            write!(
                out,
                "  It mends the cycles of this program:\n\n{}",
                finding.program
            )?;
        } else {
            let cause = cause(design, finding);
            write!(
                out,
                "  It mends this program, in which {cause}\n\n{}",
                finding.program
            )?;
        }
        if let Some(command) = commands.next() {
            writeln!(out, "  To see it happen: {command}")?;
        }
    }
    Ok(())
}

pub fn write_map(out: &mut dyn Write, map: &InstructionMap) -> io::Result<()> {
    let mut table = Table::new(2, &[]);
    let rows = [
        ("work", &map.working),
        ("are wrong", &map.wrong),
        ("are not begun", &map.not_begun),
        ("need others first", &map.unjudged),
    ];
    for (state, mnemonics) in rows.into_iter().filter(|row| !row.1.is_empty()) {
        table.row([state.to_owned(), mnemonics.join(" ")]);
    }
    write!(out, "\nTried one at a time, these instructions\n{table}")?;
    match &map.only {
        Some(list) => writeln!(out, "To test those that are begun: --only {list}"),
        None => Ok(()),
    }
}

#[derive(Serialize)]
pub struct RepairJson<'a> {
    /// `test`, or `proof` if it passed that too.
    check: &'static str,
    programs: u64,
    /// What it gives up, if it is a last resort.
    undoes: Option<&'static str>,
    edits: Vec<EditJson<'a>>,
}

#[derive(Serialize)]
struct EditJson<'a> {
    description: &'a str,
    changes: Vec<Difference>,
    program: Option<&'a str>,
}

pub fn to_json<'a>(design: &Design, repair: &'a Repair) -> RepairJson<'a> {
    let edit = |edit: &'a RepairEdit| EditJson {
        description: &edit.description,
        changes: differences(&design.source, edit),
        program: edit.mends.as_ref().map(|finding| &finding.program[..]),
    };
    RepairJson {
        check: match repair.proof {
            Some(Conclusion::Proved { .. }) => "proof",
            _ => "test",
        },
        programs: repair.programs,
        undoes: repair.sacrifice.map(|sacrifice| match sacrifice {
            Sacrifice::Prediction => "prediction",
            Sacrifice::Forwarding => "forwarding",
            Sacrifice::SingleWritePort => "single write port",
            Sacrifice::Speed => "speed",
        }),
        edits: repair.edits.iter().map(edit).collect(),
    }
}
