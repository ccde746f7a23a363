//! The report of `hclsim cpe` as JSON.

use serde::Serialize;

use super::{Report, failure};
use crate::cpe::{Blame, Failure, Fault, Timing};
use crate::profile::LineKind;
use crate::report::profile::{LineJson, line_json};
use crate::trace::Cause;

#[derive(Serialize)]
pub struct ReportJson<'a> {
    cpe: Option<f64>,
    bytes: u64,
    correct: bool,
    score: f64,
    all_bytes: u64,
    too_long: bool,
    failure: Option<FailureJson>,
    warnings: Vec<String>,
    lengths: Vec<LengthJson>,
    lines: Vec<CostedLineJson<'a>>,
    driver_cpe: Option<f64>,
    saved: Option<String>,
}

impl<'a> Report<'a> {
    /// `saved` is the driver's file, if any.
    pub fn to_json(self, saved: Option<String>) -> ReportJson<'a> {
        let assessment = self.assessment;
        let timing = assessment.timing.as_ref();
        let failure = assessment.failure.as_ref();
        let cautions = self.cautions().into_iter().map(|caution| caution.join(" "));
        ReportJson {
            cpe: assessment.cpe(),
            bytes: self.function.bytes,
            correct: assessment.is_correct(),
            score: assessment.score(),
            all_bytes: self.function.all_bytes,
            too_long: assessment.is_too_long,
            failure: failure.map(|found| failure_json(self, found)),
            warnings: cautions.collect(),
            lengths: timing.map_or(Vec::new(), lengths),
            lines: timing.map_or(Vec::new(), lines),
            driver_cpe: timing.map(|timing| timing.driver.total),
            saved,
        }
    }
}

#[derive(Serialize)]
struct FailureJson {
    length: usize,
    kind: &'static str,
    word: Option<String>,
    line: Option<usize>,
    at_fault: Blame,
    message: String,
}

fn failure_json(report: Report, failure: &Failure) -> FailureJson {
    let (kind, word) = match failure.fault {
        Fault::NoReturn => ("no_return", None),
        Fault::Count { .. } => ("count", None),
        Fault::Word { place, .. } => ("word", Some(place.to_string())),
    };
    let program = &report.function.program;
    FailureJson {
        length: failure.call.data.len(),
        kind,
        word,
        line: failure.pc().and_then(|pc| program.line_at(pc)),
        at_fault: failure.blame,
        message: failure::text(report, failure).join(" "),
    }
}

#[derive(Serialize)]
struct LengthJson {
    length: usize,
    cycles: u64,
    cpe: Option<f64>,
}

fn lengths(timing: &Timing) -> Vec<LengthJson> {
    // The empty block has no CPE.
    let cpes = timing.cpes();
    let entry = |(length, &cycles): (usize, &u64)| LengthJson {
        length,
        cycles,
        cpe: length.checked_sub(1).map(|index| cpes[index]),
    };
    timing.cycles.iter().enumerate().map(entry).collect()
}

#[derive(Serialize)]
struct CostedLineJson<'a> {
    #[serde(flatten)]
    line: LineJson<'a>,
    cpe: f64,
    lost_cpe: LostCpeJson,
}

#[derive(Serialize)]
struct LostCpeJson {
    load_use: f64,
    mispredict: f64,
    ret: f64,
    other: f64,
}

fn lines(timing: &Timing) -> Vec<CostedLineJson<'_>> {
    let mut lines = Vec::new();
    for (line, cost) in &timing.lines {
        if line.kind == LineKind::Label {
            continue;
        }
        let lost_to = |group| {
            let shares = cost.lost.iter().filter(|(cause, _)| cause.group() == group);
            shares.fold(0.0, |sum, (_, share)| sum + share)
        };
        lines.push(CostedLineJson {
            line: line_json(line),
            cpe: cost.total,
            lost_cpe: LostCpeJson {
                load_use: lost_to(Cause::LoadUse),
                mispredict: lost_to(Cause::Mispredict),
                ret: lost_to(Cause::Return),
                other: lost_to(Cause::Other),
            },
        });
    }
    lines
}
