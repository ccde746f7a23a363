//! What `grade --cpe` keeps of one student's function.

use serde::Serialize;

use super::Report;
use crate::cpe::{Caution, Lapse};

#[derive(Default)]
pub struct Scoring {
    file: String,
    result: &'static str,
    cpe: Option<f64>,
    bytes: Option<u64>,
    score: f64,
    remarks: Vec<String>,
    flags: Vec<&'static str>,
}

const CORRECT: &str = "correct";
pub const PRIVATE_INSTRUCTION: &str = "private instruction";

fn flag(caution: &Caution) -> &'static str {
    match caution {
        Caution::Lapse(Lapse::PrivateInstruction { .. }, _) => PRIVATE_INSTRUCTION,
        Caution::LeavesIsa(_) => "leaves the ISA",
        Caution::Lapse(..) | Caution::Fails(..) => "warning",
    }
}

impl Scoring {
    pub fn of(report: Report) -> Self {
        let assessment = report.assessment;
        let result = if assessment.failure.is_some() {
            "wrong"
        } else if assessment.is_too_long {
            "too_long"
        } else {
            CORRECT
        };
        Self {
            file: report.function.program.source.name().to_owned(),
            result,
            cpe: assessment.cpe(),
            bytes: Some(report.function.bytes),
            score: assessment.score(),
            remarks: report.remarks(),
            flags: assessment.cautions.iter().map(flag).collect(),
        }
    }

    pub fn missing(file: String) -> Self {
        Self {
            result: "missing",
            ..Self::refused(file, "there is no such file".to_owned())
        }
    }

    pub fn refused(file: String, reason: String) -> Self {
        Self {
            file,
            result: "error",
            remarks: vec![reason],
            ..Self::default()
        }
    }

    pub fn with_remark(mut self, remark: &str) -> Self {
        self.remarks.insert(0, remark.to_owned());
        self
    }

    pub fn flags(&self) -> &[&'static str] {
        &self.flags
    }

    pub fn is_correct(&self) -> bool {
        self.result == CORRECT
    }

    /// A function that fails has the reason in place of its CPE.
    pub fn cpe_text(&self) -> String {
        match self.cpe.filter(|_| self.is_correct()) {
            Some(cpe) => format!("{cpe:.2}"),
            None => self.result.to_owned(),
        }
    }

    pub fn score_text(&self) -> String {
        format!("{:.1}", self.score)
    }

    pub fn remarks(&self) -> impl Iterator<Item = String> {
        let remarks = self.remarks.iter();
        remarks.map(|remark| format!("{}: {remark}", self.file))
    }

    pub fn to_json(&self, design_fails: bool) -> ScoringJson<'_> {
        ScoringJson {
            file: &self.file,
            result: self.result,
            correct: self.is_correct(),
            cpe: self.cpe,
            bytes: self.bytes,
            score: self.score,
            design_fails,
            notes: &self.remarks,
        }
    }
}

#[derive(Serialize)]
pub struct ScoringJson<'a> {
    file: &'a str,
    result: &'static str,
    correct: bool,
    cpe: Option<f64>,
    bytes: Option<u64>,
    score: f64,
    design_fails: bool,
    notes: &'a [String],
}
