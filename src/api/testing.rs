//! Testing, proving and grading.

use super::{Design, Error, Location, Program};
use crate::datapath;
use crate::jobs::{Course, DEFAULT_LIMIT, Grader, Observer, Trial};
use crate::report::check::failure::{cause, diagnosis, grounds_text};
use crate::report::check::prove::obstacle_text;
use crate::report::check::{likeness, scope};
use crate::source::Source;
use crate::verify::{
    self, Agreement, Budget, Conclusion, Finding, Likeness, ProgramResult, TestPlan, Verdict,
};

/// What to test a design on. The default is that of `hclsim test`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TestOptions {
    /// As `--seed`.
    pub seed: u64,
    /// As `--count`: how many random programs follow the directed ones.
    pub count: u32,
    /// As `--require`: mnemonics to test even if the design does not accept them.
    pub require: Vec<String>,
    /// As `--base-isa`: test no optional instruction that is not required.
    pub base_isa: bool,
    /// The most work to do, in nodes times cycles. Past it, the test is refused.
    pub budget: Option<u64>,
    /// As `--like`: the design whose cycles it must take.
    pub like: Option<Design>,
}

impl Default for TestOptions {
    fn default() -> Self {
        let plan = TestPlan::default();
        Self {
            seed: plan.seed,
            count: plan.count as u32,
            require: Vec::new(),
            base_isa: false,
            budget: None,
            like: None,
        }
    }
}

/// The result of testing a design.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TestReport {
    /// It agrees with the ISA model, and takes the cycles of [`TestOptions::like`].
    pub passed: bool,
    /// The design passes only if this is [`Agreement::Agrees`].
    pub agreement: Agreement,
    /// How many programs were run.
    pub programs: u64,
    /// The mnemonics tested beyond the base set.
    pub extra_instructions: Vec<String>,
    /// What was left untested, or tested by a guess.
    pub notes: Vec<String>,
    /// Each kind of program that the verdict says nothing about.
    pub left_out: Vec<String>,
    /// One for each cause, the most telling first.
    pub failures: Vec<Failure>,
    /// The text of the design with a repair made, if one was found that passes the same checks.
    pub repaired: Option<String>,
}

/// A short program that a design gets wrong.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Failure {
    /// Assembly text, for [`Design::assemble`].
    pub program: String,
    /// What goes wrong in it.
    pub message: String,
    /// The hazard that is unhandled, or what an instruction still needs, if that can be named.
    pub diagnosis: Option<String>,
    /// Likeliest first.
    pub suspects: Vec<Suspect>,
}

/// A definition that may hold the bug.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Suspect {
    /// The name that it defines.
    pub signal: String,
    /// The part of the design to look at.
    pub location: Location,
    /// Why it is suspected, such as an edit that cures the failure.
    pub reason: String,
}

/// The result of trying to prove a design.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProofReport {
    /// The design is right for every program that the test does not leave out, and takes the
    /// cycles of [`TestOptions::like`] on each.
    pub is_proved: bool,
    /// Why there is neither a proof nor a failure, if so.
    pub obstacle: Option<String>,
    /// The test that comes first, with any counterexample among its failures.
    pub test: TestReport,
}

/// The result of grading one submission.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Grade {
    /// Its test.
    pub test: TestReport,
    /// For each program, its cycles if the design finishes it rightly.
    pub cycles: Vec<Option<u64>>,
    /// It renumbers instructions or has private ones, so its figures need a second look.
    pub is_flagged: bool,
}

impl TestOptions {
    fn trial(&self, proves: bool) -> Trial {
        let mut plan = TestPlan {
            seed: self.seed,
            count: self.count as usize,
            ..TestPlan::default()
        };
        plan.extras.required = self.require.clone();
        plan.extras.base_only = self.base_isa;
        let reference = self.like.as_ref().map(|like| like.compiled.source.clone());
        Trial {
            plan,
            reference,
            proves,
        }
    }

    fn steps(&self) -> u64 {
        self.budget.unwrap_or(u64::MAX)
    }
}

impl Design {
    /// Runs generated programs, and explains any failure, as `hclsim test` does.
    ///
    /// ```
    /// use hclsim::{Agreement, Design, Options, TestOptions};
    ///
    /// let text = hclsim::bundled_design("seq-std").unwrap().replace("IRRMOVQ && Cnd", "IRRMOVQ");
    /// let report = Design::compile("my.hcl", &text, &Options::default())?.test(&TestOptions::default())?;
    /// assert_eq!(report.agreement, Agreement::Differs);
    /// assert_eq!(report.failures[0].suspects[0].signal, "dstE");
    /// assert!(report.repaired.unwrap().contains("IRRMOVQ && Cnd"));
    /// # Ok::<(), hclsim::Error>(())
    /// ```
    pub fn test(&self, options: &TestOptions) -> Result<TestReport, Error> {
        Ok(self.judge(options, false, Observer::SILENT)?.test)
    }

    /// Tests it and then tries to prove it, as `hclsim prove` does, until `should_stop` says so.
    ///
    /// ```
    /// # let text = hclsim::bundled_design("seq-std").unwrap();
    /// # let design = hclsim::Design::compile("seq.hcl", &text, &Default::default())?;
    /// assert!(design.prove(&Default::default(), || false)?.is_proved);
    /// # Ok::<(), hclsim::Error>(())
    /// ```
    pub fn prove(
        &self,
        options: &TestOptions,
        should_stop: impl Fn() -> bool + Sync,
    ) -> Result<ProofReport, Error> {
        let mut observer = Observer::SILENT;
        observer.should_stop = &should_stop;
        self.judge(options, true, observer)
    }

    fn judge(
        &self,
        options: &TestOptions,
        proves: bool,
        observer: Observer,
    ) -> Result<ProofReport, Error> {
        let design = &self.compiled;
        let budget = Budget::of_steps(options.steps());
        let trial = options.trial(proves);
        let judge = || {
            let mut judged = trial.judge(design, &budget, observer)?;
            trial.repair(design, &mut judged, &budget, observer)?;
            Ok::<_, crate::jobs::Error>(judged)
        };
        let judged = judge().map_err(|error| self.error(error))?;
        let conclusion = judged.proof().map(|proof| &proof.conclusion);
        Ok(ProofReport {
            is_proved: proves && judged.passed(),
            obstacle: match conclusion {
                Some(Conclusion::Unknown(obstacle)) => Some(obstacle_text(obstacle)),
                _ => judged.likeness.as_ref().and_then(likeness::doubt),
            },
            test: TestReport::of(design, judged.verdict(), judged.likeness.as_ref()),
        })
    }

    /// Tests it and times it on a teacher's programs, as `hclsim grade` does each submission.
    ///
    /// ```
    /// # let text = hclsim::bundled_design("seq-std").unwrap();
    /// # let design = hclsim::Design::compile("seq.hcl", &text, &Default::default())?;
    /// let grade = design.grade(&Default::default(), &[design.assemble("a.ys", "nop\nhalt")?])?;
    /// assert!(grade.test.passed && grade.cycles == [Some(2)]);
    /// # Ok::<(), hclsim::Error>(())
    /// ```
    pub fn grade(&self, options: &TestOptions, programs: &[Program]) -> Result<Grade, Error> {
        let grade = || {
            let course = Course {
                options: self.compiled.options.clone(),
                ..Course::default()
            };
            let mut grader = Grader::new(course, options.trial(false), options.steps())?;
            for program in programs {
                let design = &program.loaded.design;
                let header = design.options.catalogue.header.clone();
                let source = &program.loaded.program.source;
                let source = Source::new(source.name(), source.text());
                grader.add_program(source, header, DEFAULT_LIMIT, Observer::SILENT)?;
            }
            let source = &self.compiled.source;
            grader.grade(source, self.compiled.options.clone(), Observer::SILENT)
        };
        let grade = grade().map_err(|error| self.error(error))?;
        let cycles = |result: &ProgramResult| match *result {
            ProgramResult::Cycles(cycles) => Some(cycles),
            _ => None,
        };
        Ok(Grade {
            test: TestReport::of(&grade.design, &grade.verdict, grade.likeness.as_ref()),
            cycles: grade.results.iter().map(cycles).collect(),
            is_flagged: !grade.departures.is_empty(),
        })
    }
}

impl TestReport {
    fn of(design: &datapath::Design, verdict: &Verdict, likeness: Option<&Likeness>) -> Self {
        let failure = |finding| Failure::of(design, finding);
        Self {
            passed: verdict.passed_with(likeness),
            agreement: verdict.agreement,
            programs: verdict.programs(),
            notes: scope::notes(verdict),
            left_out: scope::left_out(&verdict.scope),
            failures: verdict.findings.iter().map(failure).collect(),
            repaired: verdict.repair.as_ref().map(|repair| repair.text(design)),
            extra_instructions: verdict.scope.extras.clone(),
        }
    }
}

impl Failure {
    fn of(design: &datapath::Design, finding: &Finding) -> Self {
        let convert = |suspect: &verify::Suspect| Suspect {
            signal: suspect.name.clone(),
            location: Location::new(&design.source, suspect.span),
            reason: grounds_text(&suspect.grounds),
        };
        Self {
            program: finding.program.clone(),
            message: cause(design, finding),
            diagnosis: diagnosis(design, finding),
            suspects: finding.suspects.iter().map(convert).collect(),
        }
    }
}
