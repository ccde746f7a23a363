//! A wrong result of the function, in words.

use super::Report;
use crate::cpe::{Blame, Driver, Evidence, Failure, Fault, Place};
use crate::datapath::Settings;
use crate::report::run::ending;
use crate::report::trace::stray_text;
use crate::source::counted;
use crate::trace::Code;

/// A longer block is not written out.
const MOST_WORDS: usize = 12;

/// A sentence for each thing that is known.
pub fn text(report: Report, failure: &Failure) -> Vec<String> {
    let driver = Driver::new(report.design, report.function, failure.call.clone());
    let code = driver.code();
    let word = report.design.word;
    let show = |value: i64| word.show(value as u64 & word.mask());
    let length = driver.length();
    let is_written = matches!(failure.evidence[..], [Evidence::Wrote { .. }]);
    let what = match failure.fault {
        Fault::NoReturn => "it does not return".to_owned(),
        Fault::Count { expected, found } => format!("it returns {}, not {expected}", show(found)),
        Fault::Word {
            place: place @ Place::Dst(index),
            found,
            ..
        } if !(0..length as i64).contains(&index) => {
            let side = if index < 0 { "before" } else { "after" };
            format!(
                "{place}, the word {side} the copy, is changed to {}",
                show(found)
            )
        }
        Fault::Word {
            place,
            expected,
            found,
        } if is_written => format!("{place} is {}, not {}", show(found), show(expected)),
        Fault::Word { place, .. } => format!("{place} is never written"),
    };
    let mut sentences = vec![format!("With length {length}, {what}.")];
    if (1..=MOST_WORDS).contains(&length) {
        let words = Vec::from_iter(failure.call.data.iter().map(|&value| show(value)));
        sentences.push(format!("The source is {}.", words.join(", ")));
    }
    if failure.fault == Fault::NoReturn {
        sentences.push(no_return_text(code, failure));
    }
    let evidence = failure.evidence.iter();
    sentences
        .extend(evidence.map(|&evidence| evidence_text(report, code, failure.fault, evidence)));
    sentences.push(match failure.blame {
        Blame::Program if report.assessment.counts_other_sign => other_sign_text(report),
        Blame::Program => "The program is at fault: it does this on the ISA model.".to_owned(),
        Blame::Design => {
            "The design is at fault: the program is right on the ISA model.".to_owned()
        }
    });
    sentences
}

fn other_sign_text(report: Report) -> String {
    let wanted = report.function.counted;
    let found = wanted.other().name();
    format!(
        "It counts the {found} words, not the {} ones. If your course asks for that, \
         give `--ncopy-counts {found}`, or put `ncopy-counts = \"{found}\"` in {}.",
        wanted.name(),
        Settings::FILE
    )
}

fn no_return_text(code: Code, failure: &Failure) -> String {
    let outcome = &failure.outcome;
    match outcome.pc {
        // The usual words for this suggest a higher limit, which `cpe` does not have.
        Some(pc) if outcome.is_cut_short() => {
            let cycles = counted(outcome.cycles, "cycle");
            format!("After {cycles} it is at {}.", code.quote(pc))
        }
        _ => ending(code, outcome),
    }
}

fn evidence_text(report: Report, code: Code, fault: Fault, evidence: Evidence) -> String {
    let line = code.quote(evidence.pc());
    let is_count = matches!(fault, Fault::Count { .. });
    match evidence {
        Evidence::Wrote { .. } if is_count => format!("{line} was the last to change the count."),
        Evidence::Wrote { .. } => format!("{line} wrote it."),
        Evidence::Misplaced { distance, .. } => {
            let bytes = counted(distance.unsigned_abs(), "byte");
            let way = if distance < 0 { "lower" } else { "higher" };
            format!("{line} should have written it, but stored the word {bytes} {way}.")
        }
        Evidence::WritesWhenLonger { .. } => {
            format!("{line} writes it when the block is one word longer.")
        }
        Evidence::Loaded { place, .. } if is_count => {
            let sign = report.function.counted.name();
            format!("{line} loaded {place}, which is {sign} and is not counted.")
        }
        Evidence::Loaded { place, .. } => format!("{line} loaded {place}."),
        Evidence::LastJump { .. } => format!("The last jump was {line}."),
        Evidence::StrayReturn(stray) => format!("At {line}, {}.", stray_text(code, &stray)),
    }
}
