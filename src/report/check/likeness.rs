//! What `--like` found.

use std::io::{self, Write};

use serde::Serialize;

use super::prove::obstacle_text;
use crate::source::counted;
use crate::verify::{Disparity, Likeness, LikenessProof};

fn disparity_text(example: &Disparity, reference: &str) -> String {
    let cycles = counted(example.cycles, "cycle");
    format!(
        "takes {cycles}, where {reference} takes {}",
        example.reference_cycles
    )
}

/// The program, if there is one, on one line.
pub fn cause(likeness: &Likeness) -> Option<String> {
    let example = likeness.example.as_ref()?;
    let lines: Vec<&str> = example.program.lines().map(str::trim).collect();
    let program = lines.join("; ").replace(":;", ":");
    Some(format!(
        "`{program}` {}.",
        disparity_text(example, &likeness.reference)
    ))
}

/// The program as a file of its own, with what is wrong in a comment.
pub fn saved_program(likeness: &Likeness) -> Option<String> {
    let example = likeness.example.as_ref()?;
    Some(format!(
        "# This {}.\n{}",
        disparity_text(example, &likeness.reference),
        example.program
    ))
}

/// The end of the report on a design that agrees with the ISA model.
pub fn write(out: &mut dyn Write, likeness: &Likeness) -> io::Result<()> {
    let reference = &likeness.reference;
    let programs = counted(likeness.compared, "program");
    for mnemonic in &likeness.left_out {
        writeln!(
            out,
            "The cycles of `{mnemonic}` are not compared, since {reference} lacks it."
        )?;
    }
    let are_equal = format!("each of {programs} takes as many cycles as on {reference}");
    match &likeness.proof {
        None if likeness.differing == 0 => return writeln!(out, "PASS: {are_equal}."),
        Some(LikenessProof::Proved) => {
            return writeln!(
                out,
                "PROVED: every such program takes as many cycles as on {reference},\n  unless it stores over bytes that are being fetched."
            );
        }
        Some(LikenessProof::Unknown { obstacle, cycles }) => {
            writeln!(out, "UNKNOWN: {are_equal}, but that is not proved of all.")?;
            if *cycles > 0 {
                let cycles = counted(*cycles as u64, "cycle");
                writeln!(out, "  No program ends at different times within {cycles}.")?;
            }
            return writeln!(out, "  {}", obstacle_text(obstacle));
        }
        None | Some(LikenessProof::Refuted) => {}
    }
    if let Some(example) = &likeness.example {
        let disparity = disparity_text(example, reference);
        writeln!(out, "\nThis program {disparity}:\n\n{}", example.program)?;
    }
    let which = match likeness.proof {
        Some(_) => "a program that the proof found".to_owned(),
        None => format!("{} of {programs}", likeness.differing),
    };
    writeln!(
        out,
        "FAIL: the results are right, but the cycles differ from {reference}'s on {which}."
    )
}

/// Why the cycles are not proved equal, if that was tried and not settled.
pub fn doubt(likeness: &Likeness) -> Option<String> {
    let Some(LikenessProof::Unknown { obstacle, .. }) = &likeness.proof else {
        return None;
    };
    Some(format!(
        "The cycles are tested, and not proved. {}",
        obstacle_text(obstacle)
    ))
}

#[derive(Serialize)]
pub struct LikenessJson<'a> {
    reference: &'a str,
    programs: u64,
    differing: u64,
    left_out: &'a [String],
    example: Option<&'a Disparity>,
    is_proved: bool,
}

pub fn to_json(likeness: &Likeness) -> LikenessJson<'_> {
    LikenessJson {
        reference: &likeness.reference,
        programs: likeness.compared,
        differing: likeness.differing,
        left_out: &likeness.left_out,
        example: likeness.example.as_ref(),
        is_proved: matches!(likeness.proof, Some(LikenessProof::Proved)),
    }
}
