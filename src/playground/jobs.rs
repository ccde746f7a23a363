//! The Test, Prove and CPE buttons. Each gives its command's report.

use super::files::Work;
use super::replies::{self, Failure, Findings};
use super::{Reply, written};
use crate::datapath::Design;
use crate::jobs::{self, Observer, Progress, Trial};
use crate::report::check::{prove as prove_report, test as test_report};
use crate::report::json;
use crate::verify::{Budget, Conclusion, Finding, Suspect, Verdict};

/// A proof has no deadline, since the page can end it at any time.
pub fn judge(work: &Work, proves: bool, has_checked: &(dyn Fn(usize) + Sync)) -> Reply<Findings> {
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
        Some(proof) => Findings::new(
            prove_report::conclusion_name(&proof.conclusion),
            written(|out| prove_report::write(out, design, proof, &[])),
        ),
        None => Findings::new(
            "pass",
            written(|out| test_report::write(out, design, verdict, None, &[])),
        ),
    })
}

fn failures(design: &Design, verdict: &Verdict, summary: &str) -> Findings {
    let suspect = |suspect: &Suspect| replies::Suspect {
        signal: design.name(suspect.signal).to_owned(),
        line: design.source.line_of(suspect.span),
        reason: test_report::grounds_text(&suspect.grounds),
    };
    let failure = |finding: &Finding| Failure {
        message: test_report::cause(design, finding),
        program: finding.program.clone(),
        diagnosis: test_report::diagnosis(design, finding),
        suspects: finding.suspects.iter().map(suspect).collect(),
    };
    let heading = written(|out| test_report::write_heading(out, design, verdict));
    Findings {
        failures: verdict.findings.iter().map(failure).collect(),
        ..Findings::new("fail", format!("{heading}FAIL: {summary}.\n"))
    }
}

pub fn cpe(work: &Work) -> Reply<Findings> {
    let course = &work.course.resolve()?;
    let design = &Design::compile(&work.design_source()?, &course.options)?;
    let source = work.program.source()?;
    let budget = &Budget::unlimited();
    let scored = jobs::score(design, source, course, budget, Observer::SILENT)?;
    let verdict = json::verdict(scored.assessment.is_correct());
    Ok(Findings {
        driver: scored.faulty_driver().map(|driver| driver.text()),
        ..Findings::new(verdict, written(|out| scored.report().write_results(out)))
    })
}
