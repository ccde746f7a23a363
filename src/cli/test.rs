use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::course::Course;
use super::engine_flag::{EngineFlag, check_gate_limit};
use super::failure::{Exit, Failure, show};
use super::files;
use super::inputs::{DesignFlags, bundled_design, no_such_design, number};
use crate::datapath::Design;
use crate::report::check::{likeness, test as report};
use crate::report::json;
use crate::source::{Source, shell_word};
use crate::verify::{self, Budget, Detail, Extras, Refusal, TestPlan, Verdict};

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
    PossibleValuesParser::new(["verdict", "program", "lines", "repair"]).map(|name| {
        match name.as_str() {
            "verdict" => Detail::Verdict,
            "program" => Detail::Program,
            "lines" => Detail::Lines,
            _ => Detail::Repair,
        }
    })
}

impl PlanFlags {
    pub fn plan(&self, course: &Course) -> TestPlan {
        let flags_decide = self.base_isa || !self.require.is_empty();
        let required = if flags_decide {
            &self.require
        } else {
            &course.extras.required
        };
        let flag_or = |flag: &Vec<String>, setting| {
            if flag.is_empty() {
                setting
            } else {
                flag.clone()
            }
        };
        let extras = Extras {
            only: flag_or(&self.only, course.extras.only.clone()),
            without: flag_or(&self.without, course.extras.without.clone()),
            required: required.clone(),
            base_only: self.base_isa,
        };
        TestPlan {
            seed: self.seed,
            count: self.count as usize,
            extras,
            engine: self.engine.kind(),
            detail: self.detail,
        }
    }
}

#[derive(clap::Args)]
pub struct LikeFlag {
    /// Also require as many cycles as this design takes, on every program
    #[arg(long, value_name = "REFERENCE")]
    like: Option<PathBuf>,
}

impl LikeFlag {
    pub fn source(&self) -> Result<Option<Arc<Source>>, Failure> {
        let Some(name) = &self.like else {
            return Ok(None);
        };
        match bundled_design(name) {
            Some(bundled) => Ok(Some(bundled.source())),
            None if name.exists() => Ok(Some(Arc::new(files::read(name)?))),
            None => Err(no_such_design(name)),
        }
    }
}

/// What `test` and `prove` share.
#[derive(clap::Args)]
pub struct TrialFlags {
    /// An HCL file, or a bundled design
    design: PathBuf,
    /// Write each failure's program into this folder
    #[arg(long, value_name = "DIR")]
    save: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    plan: PlanFlags,
    #[command(flatten)]
    pub flags: DesignFlags,
}

pub struct Trial {
    pub design: Design,
    pub plan: TestPlan,
}

impl TrialFlags {
    pub fn load(&self) -> Result<Trial, Failure> {
        let (source, course) = self.flags.source_and_course(&self.design)?;
        let design = Design::compile(&source, &course.options)?;
        show(&source, &design.warnings);
        check_gate_limit(&design, self.plan.engine.kind())?;
        Ok(Trial {
            design,
            plan: self.plan.plan(&course),
        })
    }

    /// Saves the programs if that was asked for, and gives the command that runs each.
    pub fn save(
        &self,
        design: &Design,
        programs: &[String],
        out: &mut dyn Write,
    ) -> Result<Vec<String>, Failure> {
        let Some(folder) = &self.save else {
            return Ok(Vec::new());
        };
        files::create_folder(folder)?;
        let words = self.flags.command_text(design.source.name());
        let mut commands = Vec::new();
        for text in programs {
            let path = files::save_program(out, folder, "failure", text)?;
            commands.push(format!(
                "hclsim {words} {} -t",
                shell_word(&files::shown(&path))
            ));
        }
        Ok(commands)
    }
}

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    like: LikeFlag,
    /// Write
    #[arg(long)]
    repair: Option<PathBuf>,
    #[command(flatten)]
    trial: TrialFlags,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        let Trial { design, plan } = self.trial.load()?;
        let reference = self
            .like
            .source()?
            .map(|source| verify::compile_reference(&source, &design.options))
            .transpose()?;
        if let Some(reference) = &reference {
            check_gate_limit(reference, plan.engine)?;
        }
        let budget = Budget::unlimited();
        let mut verdict = verify::test(&design, &plan, &budget).map_err(refused)?;
        let mut likeness = None;
        if let Some(reference) = reference.as_ref().filter(|_| verdict.passed()) {
            likeness = Some(verify::compare(&design, reference, &plan, &budget).map_err(refused)?);
        }
        let likeness = likeness.as_ref();
        if !verdict.passed_with(likeness) && plan.detail >= Detail::Lines {
            let task = verify::Task {
                design: &design,
                plan: &plan,
                verdict: &verdict,
                reference: reference.as_ref(),
                likeness,
                supervisor: None,
                effort: 1.0,
                report_progress: &|_| {},
            };
            if let Some(repair) = verify::repair(&task) {
                if let Some(path) = &self.repair {
                    std::fs::write(path, verify::apply(design.source.text(), repair.splices()))
                        .unwrap();
                }
                verdict.adopt(repair, plan.detail);
            }
        }

        let mut programs = failing_programs(&design, &verdict);
        programs.extend(likeness.and_then(likeness::saved_program));
        let commands = self.trial.save(&design, &programs, out)?;
        if self.trial.json {
            json::write(out, &report::to_json(&design, &verdict, likeness))?;
        } else {
            report::write(out, &design, &verdict, likeness, &commands)?;
        }
        Ok(Exit::of_check(verdict.passed_with(likeness)))
    }
}

pub fn failing_programs(design: &Design, verdict: &Verdict) -> Vec<String> {
    verdict
        .findings
        .iter()
        .map(|finding| report::saved_program(design, finding))
        .collect()
}

pub fn refused(refusal: Refusal) -> Failure {
    let help = match refusal {
        Refusal::UnknownInstruction { .. } => "a course's own instruction needs `--isa` too",
        Refusal::UnknownOmission(_) => {
            "give a mnemonic, OPq, cmovXX or jXX; `--without` also takes overflow, faults and invalid"
        }
        Refusal::Displaced { .. } => "give it a free code, in that file or with `-D`",
        Refusal::TooLarge | Refusal::OverBudget => "check single programs on it with `-t`",
        Refusal::OtherWordSize { .. } => "`hclsim new` lists the bundled designs of both sizes",
        Refusal::WrongReference { .. } => "`hclsim test` on the reference shows where",
        Refusal::MemorySize(_) => "give a `--mem-size` from 4096 to 65536",
        Refusal::NoValues(_) => "change `--only` or `--without`",
    };
    Failure::usage(refusal.to_string(), help)
}
