//! The report of `hclsim prove`.

use std::io::{self, Write};

use serde::Serialize;

use super::likeness::{self, LikenessJson};
use super::test::{self, PlaceJson, VerdictJson};
use super::{failure, scope};
use crate::datapath::{Design, SignalId};
use crate::source::{Span, counted, listed};
use crate::verify::{Conclusion, Duty, Likeness, Obstacle, Proof};

pub fn conclusion_name(conclusion: &Conclusion) -> &'static str {
    match conclusion {
        Conclusion::Proved { .. } => "proved",
        Conclusion::FailsTest | Conclusion::Refuted => "fail",
        Conclusion::Unknown(_) => "unknown",
    }
}

/// Of the results and the cycles together.
pub fn verdict_name(conclusion: &Conclusion, likeness: Option<&Likeness>) -> &'static str {
    match likeness {
        Some(likeness) if likeness.differing > 0 => "fail",
        Some(likeness) if likeness.is_unknown() => "unknown",
        _ => conclusion_name(conclusion),
    }
}

pub fn obstacle_text(obstacle: &Obstacle) -> String {
    let with_time = |text: String, is_out_of_time: bool| match is_out_of_time {
        true => format!("{text} {}", obstacle_text(&Obstacle::Time)),
        false => text,
    };
    match obstacle {
        Obstacle::Time => "The time ran out; `--time` allows more.".to_owned(),
        Obstacle::Size => "A longer run would take too much memory to reason about.".to_owned(),
        Obstacle::Depth => "The design may go wrong later, or rely on its own state for longer than a proof follows it.".to_owned(),
        &Obstacle::Unfollowed { reason, is_out_of_time } => with_time(
            format!("Instructions cannot be followed through this design: {reason}."),
            is_out_of_time,
        ),
        Obstacle::Product(mnemonics) => format!(
            "Everything is proved but the value that {} computes, which is only tested.",
            quoted(mnemonics)
        ),
        Obstacle::Unproved(name) => format!("Cycles are proved equal only between designs that are proved, and {name} is not."),
        Obstacle::Numbering => "The reference gives its instructions other codes.".to_owned(),
        &Obstacle::Unconfirmed { duty, is_out_of_time } => {
            let breach = breach_text(duty);
            let text = format!("In the next cycle {breach}, but no program was found that ends wrongly for it.");
            with_time(text, is_out_of_time)
        }
    }
}

fn quoted(mnemonics: &[String]) -> String {
    listed(mnemonics.iter().map(|it| format!("`{it}`")), "or")
}

fn breach_text(duty: Duty) -> &'static str {
    match duty {
        Duty::Order => "an instruction can complete out of turn",
        Duty::Status => "the status can be wrong",
        Duty::Flags => "the condition codes can be wrong",
        Duty::Memory => "an instruction can load or store otherwise than the ISA says",
        Duty::Registers => "a register can be wrong",
        Duty::Cycles => "an instruction can complete sooner or later than on the reference",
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
pub fn write(
    out: &mut dyn Write,
    design: &Design,
    proof: &Proof,
    likeness: Option<&Likeness>,
) -> io::Result<()> {
    test::write_heading(out, design, &proof.verdict)?;
    if let Some(unlike) = likeness.filter(|likeness| likeness.differing > 0) {
        return likeness::write(out, unlike);
    }
    match &proof.conclusion {
        Conclusion::Proved { silent_arms } => {
            write_silent_arms(out, design, proof, silent_arms)?;
            write_claim(out, proof)?;
        }
        Conclusion::FailsTest | Conclusion::Refuted => {
            failure::write_first(out, design, &proof.verdict, &failure_summary(proof))?;
        }
        Conclusion::Unknown(obstacle) => write_unknown(out, proof, obstacle)?,
    }
    likeness.map_or(Ok(()), |likeness| likeness::write(out, likeness))
}

fn write_unknown(out: &mut dyn Write, proof: &Proof, obstacle: &Obstacle) -> io::Result<()> {
    let programs = counted(proof.verdict.programs(), "program");
    let cycles = counted(proof.cycles as u64, "cycle");
    let reach = match obstacle {
        Obstacle::Product(mnemonics) => format!(
            "For all programs, {} gets the right operands, ends, and hands its result on as the ISA says.",
            quoted(mnemonics)
        ),
        _ if proof.cycles == 0 => {
            "The search beyond them did not get through the first cycle.".to_owned()
        }
        Obstacle::Unfollowed { .. } => format!(
            "No program ends wrongly within {cycles}, unless it overwrites code or its words partly overlap."
        ),
        _ => format!("No program goes wrong in its first {cycles}."),
    };
    writeln!(out, "\nUNKNOWN: no failure was found, and no whole proof.")?;
    writeln!(out, "  All {programs} of `hclsim test` pass.")?;
    writeln!(out, "  {reach}")?;
    writeln!(out, "  {}", obstacle_text(obstacle))?;
    let instructions = scope::instructions(&proof.verdict.scope);
    writeln!(out, "  That is for programs of {instructions},")?;
    scope::write(out, &proof.verdict.scope)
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
    if !scope.has_whole_base_set() {
        writeln!(
            out,
            "  That is so where no instruction that is left out is even fetched, as one behind a `halt` is."
        )?;
    }
    if proof.allows_any_wait() {
        writeln!(
            out,
            "  That is so however long a cache is busy, as long as it answers in the end."
        )?;
    }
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
    #[serde(skip_serializing_if = "Option::is_none")]
    like: Option<LikenessJson<'a>>,
}

pub fn to_json<'a>(
    design: &'a Design,
    proof: &'a Proof,
    likeness: Option<&'a Likeness>,
) -> ProofJson<'a> {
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
        Conclusion::Unknown(obstacle) => reason = Some(obstacle_text(obstacle)),
    }
    ProofJson {
        verdict: verdict_name(&proof.conclusion, likeness),
        cycles_checked: proof.cycles,
        reason: reason.or_else(|| likeness::doubt(likeness?)),
        like: likeness.map(likeness::to_json),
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
            obstacle_text(&Obstacle::Unconfirmed {
                duty,
                is_out_of_time,
            })
            .contains("time ran out")
        };
        assert!(mentions_time(true) && !mentions_time(false));
    }
}
