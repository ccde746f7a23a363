//! The report of `hclsim prove`.

use std::io::{self, Write};

use serde::Serialize;

use super::test::{self, PlaceJson, VerdictJson};
use super::{failure, scope};
use crate::datapath::{Design, SignalId};
use crate::source::{Span, counted};
use crate::verify::{Conclusion, Duty, Obstacle, Proof};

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
        Obstacle::Unconfirmed {
            duty,
            is_out_of_time,
        } => {
            let breach = breach_text(duty);
            let text = format!("In the next cycle {breach}, but no program was found that ends wrongly for it.");
            match is_out_of_time {
                true => format!("{text} {}", obstacle_text(Obstacle::Time)),
                false => text,
            }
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

/// The rest of the line that says FAIL.
pub fn failure_summary(proof: &Proof) -> String {
    match proof.conclusion {
        Conclusion::Refuted => {
            "the design passes `hclsim test`, but the proof found a program that it gets wrong"
                .to_owned()
        }
        _ => failure::counts(&proof.verdict),
    }
}

/// All of the report but [`failure::write_advice`].
pub fn write(out: &mut dyn Write, design: &Design, proof: &Proof) -> io::Result<()> {
    test::write_heading(out, design, &proof.verdict)?;
    match &proof.conclusion {
        Conclusion::Proved { silent_arms } => {
            write_silent_arms(out, design, proof, silent_arms)?;
            write_claim(out, proof)
        }
        Conclusion::FailsTest | Conclusion::Refuted => {
            failure::write_first(out, design, &proof.verdict, &failure_summary(proof))
        }
        &Conclusion::Unknown(obstacle) => {
            let programs = counted(proof.verdict.programs(), "program");
            let cycles = counted(proof.cycles as u64, "cycle");
            writeln!(out, "\nUNKNOWN: no failure was found, and no proof.")?;
            write!(out, "  All {programs} of `hclsim test` pass")?;
            if proof.cycles > 0 {
                write!(out, ", and no program goes wrong in its first {cycles}")?;
            }
            writeln!(out, ".")?;
            writeln!(out, "  {}", obstacle_text(obstacle))?;
            let instructions = scope::instructions(&proof.verdict.scope);
            writeln!(out, "  That is for programs of {instructions},")?;
            scope::write(out, &proof.verdict.scope)
        }
    }
}

fn write_silent_arms(
    out: &mut dyn Write,
    design: &Design,
    proof: &Proof,
    arms: &[(SignalId, Span)],
) -> io::Result<()> {
    if arms.is_empty() {
        return Ok(());
    }
    let count = counted(arms.len() as u64, "arm");
    if proof.verdict.scope.leaves_logic_untested() {
        writeln!(
            out,
            "\n{count} untested: no covered program fires these, but an instruction left out may"
        )?;
    } else {
        writeln!(out, "\n{count} can never fire in the programs covered")?;
    }
    write!(out, "{}", test::arm_table(design, arms))
}

fn write_claim(out: &mut dyn Write, proof: &Proof) -> io::Result<()> {
    let scope = &proof.verdict.scope;
    let instructions = scope::instructions(scope);
    let bits = scope.word.bits();
    writeln!(
        out,
        "\nPROVED: the design does what the ISA says, and keeps making progress."
    )?;
    writeln!(
        out,
        "  This covers every program of {instructions}, of any length, with any {bits}-bit values,"
    )?;
    scope::write(out, scope)
}

#[derive(Serialize)]
pub struct ProofJson<'a> {
    verdict: &'static str,
    cycles_checked: usize,
    reason: Option<String>,
    #[serde(flatten)]
    shared: VerdictJson<'a>,
    dead_arms: Option<Vec<PlaceJson<'a>>>,
    untested_arms: Option<Vec<PlaceJson<'a>>>,
}

pub fn to_json<'a>(design: &'a Design, proof: &'a Proof) -> ProofJson<'a> {
    let verdict = &proof.verdict;
    let mut dead_arms = None;
    let mut untested_arms = None;
    let mut reason = None;
    match &proof.conclusion {
        Conclusion::Proved { silent_arms } => {
            let (dead, untested) = match verdict.scope.leaves_logic_untested() {
                true => (&[][..], &silent_arms[..]),
                false => (&silent_arms[..], &[][..]),
            };
            dead_arms = Some(test::arms_json(design, dead));
            untested_arms = Some(test::arms_json(design, untested));
        }
        Conclusion::FailsTest | Conclusion::Refuted => {}
        &Conclusion::Unknown(obstacle) => reason = Some(obstacle_text(obstacle)),
    }
    ProofJson {
        verdict: conclusion_name(&proof.conclusion),
        cycles_checked: proof.cycles,
        reason,
        shared: test::verdict_json(design, verdict),
        dead_arms,
        untested_arms,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_that_was_cut_short_says_so_whatever_else_it_met() {
        let mentions_time = |is_out_of_time| {
            let duty = Duty::Order;
            obstacle_text(Obstacle::Unconfirmed {
                duty,
                is_out_of_time,
            })
            .contains("time ran out")
        };
        assert!(mentions_time(true) && !mentions_time(false));
    }
}
