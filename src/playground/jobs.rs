//! The Test, Prove and CPE buttons. Each gives its command's report.

use super::files::Work;
use super::replies::{self, Failure, Findings};
use super::{Problem, Reply, written};
use crate::cpe::{self, Driver, Function, Rules};
use crate::datapath::Design;
use crate::report::check::{prove as prove_report, test as test_report};
use crate::report::cpe::Report;
use crate::verify::{self, Budget, Conclusion, Finding, Supervisor, Suspect, Verdict};

fn design(work: &Work) -> Result<Design, Problem> {
    Ok(Design::compile(
        &work.design_source()?,
        &work.course.options()?,
    )?)
}

pub fn test(work: &Work) -> Reply<Findings> {
    let design = &design(work)?;
    let verdict = verify::test(design, &work.course.plan()?, &Budget::unlimited());
    let verdict = &verdict.map_err(Problem::of)?;
    if !verdict.passed() {
        return Ok(failures(
            design,
            verdict,
            &test_report::failure_counts(verdict),
        ));
    }
    let report = written(|out| test_report::write(out, design, verdict, None, &[]));
    Ok(Findings::new("pass", report))
}

/// The search has no deadline, since the page can end it at any time.
pub fn prove(work: &Work, has_checked: &(dyn Fn(usize) + Sync)) -> Reply<Findings> {
    let design = &design(work)?;
    let supervisor = Supervisor {
        should_stop: &|| false,
        has_checked,
    };
    let proof = verify::prove(
        design,
        &work.course.plan()?,
        &Budget::unlimited(),
        &supervisor,
    );
    let proof = &proof.map_err(Problem::of)?;
    let verdict = &proof.verdict;
    Ok(match proof.conclusion {
        Conclusion::FailsTest => failures(design, verdict, &test_report::failure_counts(verdict)),
        Conclusion::Refuted => failures(design, verdict, "Test passes, but this program does not"),
        _ => Findings::new(
            prove_report::conclusion_name(&proof.conclusion),
            written(|out| prove_report::write(out, design, proof, &[])),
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
    let design = &Design::compile(&work.design_source()?, &work.course.options()?)?;
    let counted = work.course.settings()?.ncopy_counts;
    let function = &Function::read(work.program.source()?, design, counted)?;
    let assessment = cpe::assess(design, function, Rules::default(), &Budget::unlimited());
    let assessment = &assessment.map_err(Problem::of)?;
    let report = Report {
        design,
        function,
        assessment,
    };
    let call = assessment.faulty_call().cloned();
    let verdict = crate::report::json::verdict(assessment.is_correct());
    Ok(Findings {
        driver: call.map(|call| Driver::new(design, function, call).text()),
        ..Findings::new(verdict, written(|out| report.write_results(out)))
    })
}
