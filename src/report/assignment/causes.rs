//! Why points were lost, in words.

use crate::assignment::{Breach, Failure, Mismatch, ProgramCheck};
use crate::datapath::Design;
use crate::isa::{Fault, Program};
use crate::report::check::grade::departure_text;
use crate::report::check::{account, failure, likeness, prove};
use crate::report::{cpe, run, written};
use crate::source::{Diagnostic, Rejection, Source, counted};
use crate::trace::{Outcome, Places};
use crate::verify::{
    Check, Conclusion, Departure, Finding, Likeness, Proof, Symptom, UnhandledHazard, Verdict,
};

/// A longer program is named, and not written out.
const MOST_LINES: usize = 40;

fn sentence(text: &str) -> String {
    let mut characters = text.chars();
    let first = characters.next().into_iter().flat_map(char::to_uppercase);
    let text = String::from_iter(first.chain(characters));
    format!("{}.", text.trim_end_matches('.'))
}

pub fn unusable(reason: &str) -> Failure {
    Failure::plain(
        "cannot be marked",
        format!("It cannot be marked: {reason}."),
    )
}

pub fn rejected(rejection: &Rejection) -> Failure {
    Failure {
        kind: "has errors".to_owned(),
        cause: sentence(&rejection.summary()),
        advice: rejection.file.render(&rejection.diagnostics, false),
    }
}

pub fn breach(design: &Design, breach: &Breach) -> Failure {
    let (kind, span) = match breach {
        Breach::Datapath { own, wanted } => (format!("it is {own}, and must be {wanted}"), None),
        Breach::WordSize { own, wanted } => {
            (format!("it is for {own}, and must be for {wanted}"), None)
        }
        Breach::Changed { name, span } => (
            format!("`{name}` must do what it does in the starter"),
            *span,
        ),
        Breach::Operator { operator, span } => {
            (format!("`{operator}` may not be used"), Some(*span))
        }
    };
    let error = Diagnostic {
        span,
        ..Diagnostic::about_file(&kind)
    };
    Failure {
        kind,
        ..rejected(&Rejection::new(&design.source, vec![error]))
    }
}

pub fn no_faults(design: &Design) -> Failure {
    let cause = format!(
        "{} has no memory faults, and they are tested unless the part has `without = [\"faults\"]`.",
        design.kind_name()
    );
    Failure::plain("no memory faults", cause)
}

pub fn departure(departure: &Departure) -> Failure {
    Failure::plain(
        "not the course's instruction set",
        sentence(&departure_text(departure)),
    )
}

/// What a bug looks like from outside, whatever the program and the values.
fn kind_of(finding: &Finding) -> String {
    if let Some(omissions) = finding.omissions.as_ref().filter(|it| !it.is_accepted) {
        return format!("`{}` is not implemented", omissions.mnemonic);
    }
    let Some((wrong, evidence)) = &finding.wrong else {
        return "a run ends wrongly, or never".to_owned();
    };
    let effect = match (&evidence.hazard, wrong.symptom) {
        (Some(UnhandledHazard::LoadUse { .. }), _) => {
            return "a load/use hazard is not handled".to_owned();
        }
        (Some(UnhandledHazard::Misprediction { .. }), _) => {
            return "a mispredicted jump is not undone".to_owned();
        }
        (Some(UnhandledHazard::NeedlessRecovery { .. }), _) => {
            return "a rightly predicted jump is undone".to_owned();
        }
        (Some(UnhandledHazard::Return), _) => return "fetch does not wait for `ret`".to_owned(),
        _ if wrong.is_intruder => {
            return "an instruction that should be cancelled has an effect".to_owned();
        }
        _ if evidence.stale.is_some() => {
            return "an operand is read before it is written".to_owned();
        }
        (_, Symptom::Register { .. }) => "leaves a wrong register",
        (_, Symptom::Memory { .. }) => "leaves a wrong word in memory",
        (_, Symptom::Flags { .. }) => "leaves wrong flags",
        (_, Symptom::NextPc { .. }) => "is followed by the wrong instruction",
        (_, Symptom::Status { .. }) => "has the wrong status",
        (_, Symptom::NoProgress) => "never completes",
    };
    let mnemonic = wrong.instruction.split(' ').next().unwrap_or_default();
    format!("`{mnemonic}` {effect}")
}

/// For a design that has not passed its test, its proof or the comparison of its cycles.
pub fn of_trial(
    design: &Design,
    verdict: &Verdict,
    proof: Option<&Proof>,
    cycles: Option<&Likeness>,
) -> Failure {
    if !verdict.passed() {
        let summary = proof.map_or_else(|| failure::counts(verdict), prove::failure_summary);
        let Some(first) = verdict.findings.first() else {
            return Failure {
                advice: String::new(),
                ..Failure::plain("wrong results", sentence(&summary))
            };
        };
        return Failure {
            kind: kind_of(first),
            cause: failure::cause(design, first),
            advice: written(|out| failure::write_first(out, design, verdict, &summary)),
        };
    }
    if let Some(cycles) = cycles.filter(|it| it.differing > 0) {
        let Some(example) = &cycles.example else {
            let cause = format!(
                "Its cycles are not the reference's on {}.",
                counted(cycles.differing, "program")
            );
            return Failure {
                advice: String::new(),
                ..Failure::plain("other cycles than the reference", cause)
            };
        };
        return wrong_time(
            &Source::new(UNNAMED, &example.program),
            example.cycles,
            example.reference_cycles,
        );
    }
    let obstacle = match proof.map(|it| &it.conclusion) {
        Some(Conclusion::Unknown(obstacle)) => Some(prove::obstacle_text(obstacle)),
        _ => cycles.and_then(likeness::doubt),
    };
    let cause = format!(
        "No failure was found, and no proof. {}",
        obstacle.unwrap_or_default()
    );
    Failure::plain("neither proved nor refuted", cause)
}

/// What follows the first failure in the report of `test`. `shown` is that failure's program.
pub fn further_advice(design: &Design, verdict: &Verdict, shown: Option<&str>) -> String {
    written(|out| failure::write_advice(out, design, verdict, shown, &[]))
}

/// The name of a program that has none.
pub const UNNAMED: &str = "this program";

/// `cause`, and then the program if it is short.
fn with_program(kind: &str, cause: String, program: &Source) -> Failure {
    let mut failure = Failure::plain(kind, cause);
    if program.text().lines().count() <= MOST_LINES {
        failure.advice += &format!("\n{}", program.text());
    }
    if program.name() == UNNAMED {
        let lines = Vec::from_iter(program.text().lines().map(str::trim));
        failure.cause += &format!(" It is: {}", lines.join("; "));
    }
    failure
}

pub fn wrong_time(program: &Source, own: u64, wanted: u64) -> Failure {
    let kind = if own > wanted {
        "slower than the reference"
    } else {
        "faster than the reference"
    };
    let cycles = counted(own, "cycle");
    let cause = format!(
        "The results are right, but {} takes {cycles}, where the reference takes {wanted}.",
        program.file_name()
    );
    with_program(kind, cause, program)
}

pub fn wrong_run(places: Places, outcome: &Outcome, check: &Check) -> Failure {
    let source = &places.program.source;
    let what = match &check.wrong {
        Some((wrong, evidence)) => account(places, wrong, evidence),
        None if outcome.is_cut_short() => format!(
            "It has not ended after {}.",
            counted(outcome.cycles, "cycle")
        ),
        None => run::ending(places.code(), outcome),
    };
    let name = source.file_name();
    with_program(
        &format!("{name} goes wrong"),
        format!("On {name}: {what}"),
        source,
    )
}

pub fn mismatch(mismatch: &Mismatch, check: &ProgramCheck, program: &Program) -> Failure {
    let show = |&value| program.word.show(value);
    let (kind, what) = match mismatch {
        Mismatch::NoLabel(label) => {
            let kind = format!("there is no label `{label}`");
            return Failure::plain(
                &kind,
                format!(
                    "{}, which the checks need.",
                    sentence(&kind).trim_end_matches('.')
                ),
            );
        }
        Mismatch::NoRegister(name) => ("no such register", format!("there is no register {name}")),
        Mismatch::NoRoom(label) => (
            "data outside memory",
            format!("the words at `{label}` do not fit in memory"),
        ),
        &Mismatch::Unfinished { steps } => (
            "it never halts",
            format!("it has not halted after {}", counted(steps, "instruction")),
        ),
        &Mismatch::Faults { fault, pc } => ("it faults", fault_text(fault, pc, program)),
        Mismatch::Value {
            place,
            found,
            expected,
        } => (
            "a wrong result",
            format!(
                "it ends with {place} = {}, and {} is wanted",
                show(found),
                show(expected)
            ),
        ),
        Mismatch::TooShallow { found, expected } => (
            "it is not recursive",
            format!(
                "its calls nest {found} deep, and a recursive function's would nest {expected} deep"
            ),
        ),
    };
    let mut failure = Failure::plain(kind, sentence(&what));
    if !check.data.is_empty() {
        failure.advice += "The check first puts these words at your labels:\n";
    }
    for (label, words) in &check.data {
        let words = Vec::from_iter(words.iter().map(ToString::to_string));
        failure.advice += &format!("    {label}: {}\n", words.join(", "));
    }
    failure
}

fn fault_text(fault: Fault, pc: u64, program: &Program) -> String {
    let place = match program.line_at(pc) {
        Some(line) => format!("line {line}"),
        None => format!("address {pc:#x}"),
    };
    format!("it stops with status {} at {place}", fault.status())
}

/// `None` if it earns all the points.
pub fn of_function(report: cpe::Report) -> Option<Failure> {
    let assessment = report.assessment;
    if !assessment.is_correct() {
        let kind = if assessment.failure.is_some() {
            "a wrong result"
        } else {
            "too long"
        };
        return Some(Failure::plain(kind, report.remarks().join(" ")));
    }
    let scale = assessment.scale;
    let cpe = assessment.cpe().filter(|&cpe| cpe > scale.full)?;
    let cause = format!(
        "Its CPE is {cpe:.2}. The points start below {:.2}, and {:.2} earns them all.",
        scale.zero, scale.full
    );
    Some(Failure::plain("right, but too slow for full marks", cause))
}
