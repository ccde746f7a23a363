//! What `--like` found.

use std::io::{self, Write};

use serde_json::{Value, json};

use crate::source::counted;
use crate::verify::{Disparity, Likeness};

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
pub fn write(out: &mut dyn Write, likeness: &Likeness, command: Option<&String>) -> io::Result<()> {
    let reference = &likeness.reference;
    let programs = counted(likeness.compared, "program");
    for mnemonic in &likeness.left_out {
        writeln!(
            out,
            "The cycles of `{mnemonic}` are not compared, since {reference} lacks it."
        )?;
    }
    let Some(example) = &likeness.example else {
        return writeln!(
            out,
            "PASS: each of {programs} takes as many cycles as on {reference}."
        );
    };
    writeln!(
        out,
        "\nThis program {}:\n\n{}",
        disparity_text(example, reference),
        example.program
    )?;
    if let Some(command) = command {
        writeln!(out, "  To see it happen: {command}\n")?;
    }
    writeln!(
        out,
        "FAIL: the results are right, but the cycles differ from {reference}'s on {} of {programs}.",
        likeness.differing
    )
}

pub fn to_json(likeness: &Likeness) -> Value {
    let example = likeness.example.as_ref().map(|example| {
        json!({ "program": example.program, "cycles": example.cycles, "reference_cycles": example.reference_cycles })
    });
    json!({
        "reference": likeness.reference,
        "programs": likeness.compared,
        "differing": likeness.differing,
        "left_out": likeness.left_out,
        "example": example,
    })
}
