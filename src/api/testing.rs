use super::{Design, Error, Location};
use crate::datapath;
use crate::report::check::scope;
use crate::report::check::test::{cause, diagnosis, grounds_text};
use crate::verify::{self, Agreement, Budget, Extras, Finding, TestPlan};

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
        }
    }
}

/// The result of testing a design.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TestReport {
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

impl TestReport {
    pub(super) fn of(design: &Design, options: &TestOptions) -> Result<Self, Error> {
        let design = &design.compiled;
        let plan = TestPlan {
            seed: options.seed,
            count: options.count as usize,
            extras: Extras {
                required: options.require.clone(),
                base_only: options.base_isa,
                ..Extras::default()
            },
            ..TestPlan::default()
        };
        let budget = options
            .budget
            .map_or_else(Budget::unlimited, Budget::of_steps);
        let verdict = verify::test(design, &plan, &budget)
            .map_err(|refusal| Error::about(design.source.name(), refusal))?;
        Ok(Self {
            agreement: verdict.agreement,
            programs: verdict.programs(),
            notes: scope::notes(&verdict),
            left_out: scope::left_out(&verdict.scope),
            failures: verdict
                .findings
                .iter()
                .map(|finding| Failure::of(design, finding))
                .collect(),
            extra_instructions: verdict.scope.extras,
        })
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
