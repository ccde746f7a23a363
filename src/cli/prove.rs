//! `hclsim prove`

use std::io::Write;
use std::path::{Path, PathBuf};

use indicatif::ProgressBar;

use super::failure::{Exit, Failure};
use super::files::{Format, Output};
use super::progress::observe;
use super::test::TrialFlags;
use crate::datapath::Design;
use crate::source::counted;
use crate::verify::{Budget, Proof, Refusal, TESTABLE_MEMORY, TestPlan};

pub const DEFAULT_SECONDS: u32 = 60;

#[derive(clap::Args)]
pub struct Arguments {
    /// Give up the search after so many seconds
    #[arg(long, value_name = "SECONDS", default_value_t = DEFAULT_SECONDS, value_parser = clap::value_parser!(u32).range(1..))]
    time: u32,
    /// Also write the problem to this file, for another SAT solver
    #[arg(long, value_name = "FILE")]
    dimacs: Option<PathBuf>,
    #[command(flatten)]
    trial: TrialFlags,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        let asked = self.trial.flags.isa.mem_size;
        if let Some(size) = asked.filter(|size| !TESTABLE_MEMORY.contains(size)) {
            return Err(Refusal::MemorySize(size).into());
        }
        let (design, mut trial) = self.trial.load()?;
        trial.proves = true;
        let spinner = ProgressBar::new_spinner().with_message("running the test programs");
        spinner.tick();
        let judgement = observe(spinner, self.time, |observer| {
            trial.judge(&design, &Budget::unlimited(), observer)
        })?;
        if let Some((path, proof)) = self.dimacs.as_ref().zip(judgement.proof()) {
            write_problem(path, &design, &trial.plan, proof, out)?;
        }
        self.trial
            .report(out, &design, &trial, judgement, self.time)
    }
}

fn write_problem(
    path: &Path,
    design: &Design,
    plan: &TestPlan,
    proof: &Proof,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let Some(problem) = proof.problem(design, plan) else {
        return Err(Failure::usage(
            "this design has no problem to write out, or one that is too large",
            "leave out `--dimacs`",
        ));
    };
    let comment = format!(
        "If this is unsatisfiable, {} is proved by induction over {}.",
        design.source.file_name(),
        counted(proof.depth() as u64, "cycle")
    );
    Output::new(path, Format::Dimacs, &[]).write(out, |file| problem.write(file, &comment))
}
