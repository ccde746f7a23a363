//! The report of `hclsim prove`.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::test;
use crate::datapath::Design;
use crate::source::{counted, listed};
use crate::verify::{Conclusion, Duty, END_MARGIN, Obstacle, Proof};

pub fn conclusion_name(conclusion: &Conclusion) -> &'static str {
    match conclusion {
        Conclusion::Proved { .. } => "proved",
        Conclusion::FailsTest | Conclusion::Refuted => "fail",
        Conclusion::Unknown(_) => "unknown",
    }
}

pub fn obstacle_text(obstacle: Obstacle) -> String {
    match obstacle {
        Obstacle::Time => "The time ran out; `--time` allows more.".to_owned(),
        Obstacle::Size => "A longer run would take too much memory to reason about.".to_owned(),
        Obstacle::Depth => "The design may go wrong later, or rely on its own state for longer than a proof follows it.".to_owned(),
        Obstacle::Unfollowed(reason) => format!("Instructions cannot be followed through this design: {reason}."),
        Obstacle::Bare => "A proof relies on the book's ALU and flags, and a bare design has its own.".to_owned(),
        Obstacle::LeftOut => "A proof covers the whole ISA, and a part of it was left out.".to_owned(),
        Obstacle::Unconfirmed(duty) => {
            format!("In the next cycle {}, but no program was found that ends wrongly for it.", breach_text(duty))
        }
    }
}

fn breach_text(duty: Duty) -> &'static str {
    match duty {
        Duty::Order => "an instruction can complete out of turn",
        Duty::Status => "the status can be wrong",
        Duty::Flags => "the condition codes can be wrong",
        Duty::Memory => "an instruction can load or store otherwise than the ISA says",
        Duty::Registers => "a register can be wrong",
        Duty::Progress => "the design can stand still",
    }
}

/// `commands` has, for each finding that was saved, the command that runs it.
pub fn write(
    out: &mut dyn Write,
    design: &Design,
    proof: &Proof,
    commands: &[String],
) -> io::Result<()> {
    test::write_heading(out, design, &proof.verdict)?;
    match &proof.conclusion {
        Conclusion::Proved { dead_arms } => {
            if !dead_arms.is_empty() {
                writeln!(
                    out,
                    "\n{} can never fire",
                    counted(dead_arms.len() as u64, "arm")
                )?;
                write!(out, "{}", test::arm_table(design, dead_arms))?;
            }
            write_claim(out, design, proof)
        }
        Conclusion::FailsTest => test::write_failures(out, design, &proof.verdict, commands),
        Conclusion::Refuted => {
            test::write_findings(out, design, &proof.verdict, commands)?;
            let hint = test::saving_hint(commands);
            writeln!(
                out,
                "\nFAIL: the design passes `hclsim test`, but not the program above.{hint}"
            )
        }
        &Conclusion::Unknown(obstacle) => {
            let programs = counted(proof.verdict.programs(), "program");
            let cycles = counted(proof.cycles as u64, "cycle");
            writeln!(out, "\nUNKNOWN: no failure was found, and no proof.")?;
            writeln!(
                out,
                "  All {programs} of `hclsim test` pass, and no program goes wrong in its first {cycles}."
            )?;
            writeln!(out, "  {}", obstacle_text(obstacle))
        }
    }
}

fn write_claim(out: &mut dyn Write, design: &Design, proof: &Proof) -> io::Result<()> {
    let extras = proof.verdict.extras.iter().map(String::as_str);
    let instructions = listed(["the book's instructions"].into_iter().chain(extras), "and");
    writeln!(
        out,
        "\nPROVED: the design does what the ISA says, and keeps making progress."
    )?;
    writeln!(
        out,
        "  This covers every program of {instructions}, of any length,"
    )?;
    writeln!(
        out,
        "  with any {}-bit values, and its faults too. It assumes that the program",
        design.word.bits()
    )?;
    writeln!(
        out,
        "  - overwrites no instruction that it is about to execute;"
    )?;
    writeln!(
        out,
        "  - executes only instructions that an assembler could write, or unused codes;"
    )?;
    writeln!(
        out,
        "  - executes nothing in the last {END_MARGIN} bytes of memory."
    )
}

pub fn to_json(design: &Design, proof: &Proof) -> Value {
    let (dead_arms, reason) = match &proof.conclusion {
        Conclusion::Proved { dead_arms } => (Some(test::arms_json(design, dead_arms)), None),
        Conclusion::FailsTest | Conclusion::Refuted => (None, None),
        &Conclusion::Unknown(obstacle) => (None, Some(obstacle_text(obstacle))),
    };
    json!({
        "verdict": conclusion_name(&proof.conclusion),
        "cycles_checked": proof.cycles,
        "reason": reason,
        "extra_instructions": proof.verdict.extras,
        "notes": proof.verdict.notes.iter().map(test::note_text).collect::<Value>(),
        "dead_arms": dead_arms,
        "failures": test::failures_json(design, &proof.verdict),
    })
}
