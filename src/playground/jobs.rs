//! The Test, Prove and CPE buttons. Each gives its command's report.

use serde_json::{Value, json};

use super::files::Work;
use super::{Reply, written};
use crate::datapath::Design;
use crate::jobs::{self, Observer, Progress, Trial};
use crate::report::check::{prove as prove_report, test as test_report};
use crate::verify::{Budget, Conclusion, Finding, Suspect, Verdict};

/// A proof has no deadline, since the page can end it at any time.
pub fn judge(work: &Work, proves: bool, has_checked: &(dyn Fn(usize) + Sync)) -> Reply {
    let course = work.course.resolve()?;
    let design = &Design::compile(&work.design_source()?, &course.options)?;
    let mut trial = Trial::new(course.plan);
    trial.proves = proves;
    let observer = Observer {
        on_progress: &|progress| {
            if let Progress::Checked(cycles) = progress {
                has_checked(cycles);
            }
        },
        ..Observer::SILENT
    };
    let judgement = trial.judge(design, &Budget::unlimited(), observer)?;
    let verdict = judgement.verdict();
    Ok(match judgement.proof() {
        Some(proof) if proof.conclusion == Conclusion::Refuted => {
            failures(design, verdict, "Test passes, but this program does not")
        }
        _ if !verdict.passed() => failures(design, verdict, &test_report::failure_counts(verdict)),
        Some(proof) => json!({
            "verdict": prove_report::conclusion_name(&proof.conclusion),
            "report": written(|out| prove_report::write(out, design, proof, &[])),
        }),
        None => json!({
            "verdict": "pass",
            "report": written(|out| test_report::write(out, design, verdict, None, &[])),
        }),
    })
}

fn failures(design: &Design, verdict: &Verdict, summary: &str) -> Value {
    let suspect = |suspect: &Suspect| {
        json!({
            "signal": design.name(suspect.signal),
            "line": design.source.line_of(suspect.span),
            "reason": test_report::grounds_text(&suspect.grounds),
        })
    };
    let failure = |finding: &Finding| {
        json!({
            "message": test_report::cause(design, finding),
            "program": finding.program,
            "diagnosis": test_report::diagnosis(design, finding),
            "suspects": Value::from_iter(finding.suspects.iter().map(suspect)),
        })
    };
    let heading = written(|out| test_report::write_heading(out, design, verdict));
    json!({
        "verdict": "fail",
        "report": format!("{heading}FAIL: {summary}.\n"),
        "failures": Value::from_iter(verdict.findings.iter().map(failure)),
    })
}

pub fn cpe(work: &Work) -> Reply {
    let course = &work.course.resolve()?;
    let design = &Design::compile(&work.design_source()?, &course.options)?;
    let source = work.program.source()?;
    let budget = &Budget::unlimited();
    let scored = jobs::score(design, source, course, budget, Observer::SILENT)?;
    Ok(json!({
        "verdict": if scored.assessment.is_correct() { "pass" } else { "fail" },
        "report": written(|out| scored.report().write_results(out)),
        "driver": scored.faulty_driver().map(|driver| driver.text()),
    }))
}
