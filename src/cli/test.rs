//! `hclsim test`

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use indicatif::ProgressBar;

use super::engine_flag::EngineFlag;
use super::failure::{Exit, Failure, tell};
use super::files::{self, Disk, Format, Output};
use super::inputs::{DesignFlags, number};
use super::progress::{TERMINAL, observe};
use super::prove::DEFAULT_SECONDS;
use crate::datapath::Design;
use crate::jobs::{self, Judgement, Overrides, Trial};
use crate::report::check::{failure, likeness, prove, test};
use crate::report::json;
use crate::source::{Source, shell_word};
use crate::verify::{Budget, Detail, Extras, TestPlan};

#[derive(clap::Args)]
pub struct PlanFlags {
    /// Choose other random programs
    #[arg(long, value_name = "N", default_value_t = TestPlan::default().seed, value_parser = number)]
    seed: u64,
    /// How many random programs follow the directed ones
    #[arg(long, value_name = "N", default_value_t = TestPlan::DEFAULT_COUNT as u32)]
    count: u32,
    /// Test this instruction, or overflow, even if the design does not have it
    #[arg(long, value_name = "MNEMONIC", value_delimiter = ',')]
    require: Vec<String>,
    /// Leave out iaddq and every other optional instruction
    #[arg(long, conflicts_with = "require")]
    base_isa: bool,
    /// Test only these instructions, besides halt and nop; OPq, cmovXX and jXX name several
    #[arg(long, value_name = "MNEMONIC", value_delimiter = ',')]
    only: Vec<String>,
    /// Leave out these instructions, or overflow, faults or invalid
    #[arg(long, value_name = "WHAT", value_delimiter = ',')]
    without: Vec<String>,
    /// How much to tell of a failure
    #[arg(long, value_name = "LEVEL", default_value = "repair", value_parser = detail_parser())]
    detail: Detail,
    #[command(flatten)]
    engine: EngineFlag,
}

fn detail_parser() -> impl TypedValueParser<Value = Detail> {
    let of_name = |name: String| {
        Detail::ALL
            .into_iter()
            .find(|it| it.name() == name)
            .ok_or("no such level")
    };
    PossibleValuesParser::new(Detail::ALL.map(Detail::name)).try_map(of_name)
}

impl PlanFlags {
    pub fn over(&self, others: Overrides) -> Overrides {
        let plan = TestPlan {
            seed: self.seed,
            count: self.count as usize,
            extras: Extras {
                only: self.only.clone(),
                without: self.without.clone(),
                required: self.require.clone(),
                base_only: self.base_isa,
                hazards: None,
            },
            engine: self.engine.kind(),
            detail: self.detail,
            ..TestPlan::default()
        };
        Overrides { plan, ..others }
    }
}

#[derive(clap::Args)]
pub struct LikeFlag {
    /// Also require as many cycles as this design takes, on every program
    #[arg(long, value_name = "REFERENCE")]
    like: Option<PathBuf>,
}

impl LikeFlag {
    pub fn source(&self, disk: &Disk) -> Result<Option<Arc<Source>>, jobs::Error> {
        let read = |name| jobs::design_source(disk, name);
        self.like.as_deref().map(read).transpose()
    }
}

/// What `test` and `prove` share.
#[derive(clap::Args)]
pub struct TrialFlags {
    /// An HCL file, or a bundled design
    design: PathBuf,
    #[command(flatten)]
    like: LikeFlag,
    /// Write each failure's program into this folder
    #[arg(long, value_name = "DIR")]
    save: Option<PathBuf>,
    /// Write the mended design to this file, if a repair is found
    #[arg(long, value_name = "FILE")]
    repair: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    plan: PlanFlags,
    #[command(flatten)]
    pub flags: DesignFlags,
}

impl TrialFlags {
    pub fn load(&self) -> Result<(Design, Trial), Failure> {
        let overrides = self.plan.over(self.flags.overrides());
        let (design, course) = self.flags.design_and_course(&self.design, overrides)?;
        if course.plan.detail < self.plan.detail {
            if self.repair.is_some() {
                return Err(Failure::usage(
                    "`--repair` tells more than the assignment allows",
                    "leave it out",
                ));
            }
            let name = course.plan.detail.name();
            tell(&format!(
                "note: the assignment allows no more than `--detail {name}`\n"
            ));
        }
        if let Some(path) = &self.repair {
            if course.plan.detail < Detail::Repair {
                return Err(Failure::usage(
                    "`--repair` tells more than `--detail` allows",
                    "leave out one of them",
                ));
            }
            if files::was_read(path) {
                Output::new(path, Format::Design, &[]).check()?;
            }
        }
        let mut trial = Trial::new(course.plan);
        trial.reference = self.like.source(&self.flags.isa.disk())?;
        // A mistake in the reference is refused even if the design fails.
        trial.compile_reference(&design.options)?;
        Ok((design, trial))
    }

    /// Prints the verdict at once, and then looks for a repair, whose proof has `seconds`.
    pub fn report(
        &self,
        out: &mut dyn Write,
        design: &Design,
        trial: &Trial,
        mut judgement: Judgement,
        seconds: u32,
    ) -> Result<Exit, Failure> {
        match judgement.proof() {
            _ if self.json => {}
            Some(proof) => prove::write(out, design, proof, judgement.likeness.as_ref())?,
            None => test::write(
                out,
                design,
                judgement.verdict(),
                judgement.likeness.as_ref(),
            )?,
        }
        out.flush()?;
        let shown = judgement
            .verdict()
            .findings
            .first()
            .map(|it| it.program.clone());
        observe(ProgressBar::new_spinner(), seconds, |observer| {
            trial.repair(design, &mut judgement, &Budget::unlimited(), observer)
        })?;

        let commands = self.save(out, design, &judgement)?;
        let verdict = judgement.verdict();
        match judgement.proof() {
            Some(proof) if self.json => json::write(
                out,
                &prove::to_json(design, proof, judgement.likeness.as_ref()),
            )?,
            None if self.json => json::write(
                out,
                &test::to_json(design, verdict, judgement.likeness.as_ref()),
            )?,
            _ if judgement.has_failed() => {
                let (of_findings, of_cycles) =
                    commands.split_at(commands.len().min(verdict.findings.len()));
                for command in of_cycles {
                    writeln!(out, "  To see it happen: {command}")?;
                }
                failure::write_advice(out, design, verdict, shown.as_deref(), of_findings)?;
                if verdict.repair.is_some() && self.repair.is_none() {
                    writeln!(out, "\n`--repair FILE` writes the mended design.")?;
                }
            }
            _ => {}
        }
        self.write_repair(out, design, &judgement)?;
        Ok(Exit::of_check(judgement.passed()))
    }

    fn write_repair(
        &self,
        out: &mut dyn Write,
        design: &Design,
        judgement: &Judgement,
    ) -> Result<(), Failure> {
        let Some(path) = &self.repair else {
            return Ok(());
        };
        out.flush()?;
        let name = files::shown(path);
        let Some(repair) = &judgement.verdict().repair else {
            tell(&format!(
                "note: there is no repair, so {name} is not written\n"
            ));
            return Ok(());
        };
        let as_saved = files::rewritten(&self.design, &design.source, &repair.fixes());
        let bytes = as_saved.unwrap_or_else(|| repair.text(design).into());
        Output::new(path, Format::Design, &[]).write(out, |file| file.write_all(&bytes))?;
        tell(&format!("note: wrote the mended design to {name}\n"));
        Ok(())
    }

    /// Saves the failing programs if that was asked for, and gives the command that runs each.
    fn save(
        &self,
        out: &mut dyn Write,
        design: &Design,
        judgement: &Judgement,
    ) -> Result<Vec<String>, Failure> {
        let Some(folder) = &self.save else {
            return Ok(Vec::new());
        };
        files::create_folder(folder)?;
        let words = self.flags.command_text(design.source.name());
        let findings = judgement.verdict().findings.iter();
        let wrong = findings.map(|finding| failure::saved_program(design, finding));
        let mistimed = judgement.likeness.iter().flat_map(likeness::saved_program);
        let mut commands = Vec::new();
        for text in wrong.chain(mistimed) {
            let path = files::save_program(out, folder, "failure", &text)?;
            let path = shell_word(&files::shown(&path));
            commands.push(format!("hclsim {words} {path} -t"));
        }
        Ok(commands)
    }
}

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    trial: TrialFlags,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        let (design, trial) = self.trial.load()?;
        let judgement = trial.judge(&design, &Budget::unlimited(), TERMINAL)?;
        self.trial
            .report(out, &design, &trial, judgement, DEFAULT_SECONDS)
    }
}
