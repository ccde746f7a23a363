//! `hclsim prove`

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;

use super::failure::{Exit, Failure};
use super::files::{Format, Output};
use super::test::{Trial, TrialFlags, failing_programs, refused};
use crate::report::check::prove as report;
use crate::report::json;
use crate::source::counted;
use crate::verify::{self, Budget, Proof, Refusal, Supervisor, TESTABLE_MEMORY};

pub const DEFAULT_SECONDS: u32 = 60;

pub struct Deadline(Instant);

impl Deadline {
    pub fn after(seconds: u32) -> Self {
        Self(Instant::now() + Duration::from_secs(seconds.into()))
    }

    pub fn has_passed(&self) -> bool {
        Instant::now() >= self.0
    }
}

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
            return Err(refused(Refusal::MemorySize(size)));
        }
        let trial = self.trial.load()?;
        let design = &trial.design;
        let proof = self.prove(&trial)?;
        if let Some(path) = &self.dimacs {
            write_problem(path, &trial, &proof, out)?;
        }
        let commands = self
            .trial
            .save(design, &failing_programs(design, &proof.verdict), out)?;
        if self.trial.json {
            json::write(out, &report::to_json(design, &proof))?;
        } else {
            report::write(out, design, &proof, &commands)?;
        }
        Ok(Exit::of_check(proof.is_proved()))
    }

    fn prove(&self, trial: &Trial) -> Result<Proof, Failure> {
        let deadline = Deadline::after(self.time);
        let progress = ProgressBar::new_spinner().with_message("running the test programs");
        progress.tick();
        let has_checked = |cycles: usize| {
            let cycles = counted(cycles as u64, "cycle");
            progress.set_message(format!("no program goes wrong in its first {cycles}"));
            progress.tick();
        };
        let supervisor = Supervisor {
            should_stop: &|| deadline.has_passed(),
            has_checked: &has_checked,
        };
        let proof = verify::prove(
            &trial.design,
            &trial.plan,
            &Budget::unlimited(),
            &supervisor,
        );
        progress.finish_and_clear();
        proof.map_err(refused)
    }
}

fn write_problem(
    path: &Path,
    trial: &Trial,
    proof: &Proof,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let Some(problem) = proof.problem(&trial.design, &trial.plan) else {
        return Err(Failure::usage(
            "this design has no problem to write out, or one that is too large",
            "leave out `--dimacs`",
        ));
    };
    let comment = format!(
        "If this is unsatisfiable, {} is proved by induction over {}.",
        trial.design.source.file_name(),
        counted(proof.depth() as u64, "cycle")
    );
    Output {
        path,
        format: Format::Dimacs,
        inputs: &[],
    }
    .write(out, |file| problem.write(file, &comment))
}
