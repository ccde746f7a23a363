//! The Test, Prove and CPE buttons. Each gives its command's report.

use super::editing::range;
use super::files::Work;
use super::replies::{self, Failure, Findings};
use super::{Reply, written};
use crate::datapath::Design;
use crate::jobs::{self, Observer, Progress, Trial};
use crate::report::check::repair::{self, Difference};
use crate::report::check::{failure, prove, test};
use crate::report::json;
use crate::source::Fix;
use crate::verify::{Budget, Detail, Finding, RepairEdit, Suspect, Verdict};

/// A proof has no deadline, since the page can end it at any time.
pub fn judge(work: &Work, proves: bool, has_checked: &(dyn Fn(usize) + Sync)) -> Reply<Findings> {
    let mut course = work.course.resolve()?;
    course.choose_part(&work.design.name);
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
    let budget = Budget::unlimited();
    let mut judgement = trial.judge(design, &budget, observer)?;
    if work.repairs {
        trial.repair(design, &mut judgement, &budget, observer)?;
    }
    let verdict = judgement.verdict();
    Ok(match judgement.proof() {
        Some(proof) if !verdict.passed() => {
            failures(work, design, verdict, &prove::failure_summary(proof))
        }
        None if !verdict.passed() => failures(work, design, verdict, &failure::counts(verdict)),
        Some(proof) => Findings::new(
            prove::conclusion_name(&proof.conclusion),
            written(|out| prove::write(out, design, proof, None)),
        ),
        None => Findings::new(
            "pass",
            written(|out| test::write(out, design, verdict, None)),
        ),
    })
}

fn failures(work: &Work, design: &Design, verdict: &Verdict, summary: &str) -> Findings {
    let suspect = |suspect: &Suspect| replies::Suspect {
        signal: suspect.name.clone(),
        line: design.source.line_of(suspect.span),
        reason: failure::grounds_text(&suspect.grounds),
    };
    let convert = |finding: &Finding| Failure {
        message: failure::cause(design, finding),
        program: finding.program.clone(),
        diagnosis: failure::diagnosis(design, finding),
        suspects: finding.suspects.iter().map(suspect).collect(),
    };
    let text = work.design_text();
    let edit = |edit: &RepairEdit| {
        let change = |fix: Fix| (range(&text, fix.span), fix.text);
        let differences = repair::differences(&design.source, edit);
        replies::Edit {
            title: repair::title(edit),
            line: design.source.line_of(edit.place(&design.source)),
            difference: Vec::from_iter(differences.iter().flat_map(Difference::marked)).join("\n"),
            changes: edit.fixes().into_iter().map(change).collect(),
            mends: edit.mends.as_ref().map(convert),
        }
    };
    let report = written(|out| {
        test::write_heading(out, design, verdict)?;
        writeln!(out, "FAIL: {summary}.")?;
        match &verdict.repair {
            Some(found) => repair::write_summary(out, found),
            None => {
                if work.repairs && verdict.detail == Detail::Repair {
                    writeln!(out, "\n{}", repair::NONE_FOUND)?;
                }
                let mut maps = verdict.instructions.iter().filter(|map| map.has_faults());
                maps.try_for_each(|map| repair::write_map(out, map))
            }
        }
    });
    let mut findings = Findings::new("fail", report);
    match &verdict.repair {
        Some(found) => findings.edits = found.edits.iter().map(edit).collect(),
        None => findings.failures = verdict.findings.iter().map(convert).collect(),
    }
    findings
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
