use std::io::Write;
use std::path::{Path, PathBuf};

use super::course::Course;
use super::engine_flag::EngineFlag;
use super::failure::{Exit, Failure, show};
use super::files::{self, Output};
use super::inputs::{DesignFlags, number};
use crate::datapath::Design;
use crate::isa::DEFAULT_MEMORY;
use crate::report::check::test as report;
use crate::report::json;
use crate::source::shell_word;
use crate::verify::{self, Budget, Extras, Refusal, TestPlan, Verdict};

#[derive(clap::Args)]
pub struct PlanFlags {
    /// Choose other random programs
    #[arg(long, value_name = "N", default_value_t = TestPlan::default().seed, value_parser = number)]
    seed: u64,
    /// How many random programs follow the directed ones
    #[arg(long, value_name = "N", default_value_t = TestPlan::DEFAULT_COUNT as u32)]
    count: u32,
    /// Test this instruction even if the design does not accept it
    #[arg(long, value_name = "MNEMONIC", value_delimiter = ',')]
    require: Vec<String>,
    /// Leave out iaddq and every other optional instruction
    #[arg(long, conflicts_with = "require")]
    base_isa: bool,
    #[command(flatten)]
    engine: EngineFlag,
}

impl PlanFlags {
    pub fn plan(&self, course: &Course) -> TestPlan {
        let flags_decide = self.base_isa || !self.require.is_empty();
        let required = if flags_decide {
            &self.require
        } else {
            &course.require
        };
        let extras = Extras {
            required: required.clone(),
            base_only: self.base_isa,
        };
        TestPlan {
            seed: self.seed,
            count: self.count as usize,
            extras,
            engine: self.engine.kind(),
        }
    }
}

#[derive(clap::Args)]
pub struct Arguments {
    /// An HCL file, or a bundled design
    design: PathBuf,
    /// Write each failure's program into this folder
    #[arg(long, value_name = "DIR")]
    save: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    plan: PlanFlags,
    #[command(flatten)]
    flags: DesignFlags,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        let (source, mut course) = self.flags.source_and_course(&self.design)?;
        // The generated programs are laid out for the usual memory.
        course.options.memory_size = DEFAULT_MEMORY;
        let design = Design::compile(&source, &course.options)?;
        show(&source, &design.warnings);
        let verdict = verify::test(&design, &self.plan.plan(&course), &Budget::unlimited())
            .map_err(refused)?;
        let saved = match &self.save {
            Some(folder) => save(folder, &design, &verdict, out)?,
            None => Vec::new(),
        };
        if self.json {
            json::write(out, &report::to_json(&design, &verdict))?;
        } else {
            let words = self.flags.command_text(source.name());
            let commands: Vec<String> = saved
                .iter()
                .map(|file| format!("hclsim {words} {} -t", shell_word(file)))
                .collect();
            report::write(out, &design, &verdict, &commands)?;
        }
        Ok(Exit::of_check(verdict.passed()))
    }
}

fn refused(refusal: Refusal) -> Failure {
    let help = match refusal {
        Refusal::UnknownInstruction { .. } => "a course's own instruction needs `--isa` too",
        Refusal::Displaced { .. } => "give it a free code, in that file or with `-D`",
        Refusal::TooLarge | Refusal::OverBudget => "check single programs on it with `-t`",
    };
    Failure::usage(refusal.to_string(), help)
}

/// A file that is there already may have been edited, so a new program takes the next free number.
fn save(
    folder: &Path,
    design: &Design,
    verdict: &Verdict,
    out: &mut dyn Write,
) -> Result<Vec<String>, Failure> {
    std::fs::create_dir_all(folder).map_err(|error| Failure::Write {
        name: files::shown(folder),
        error,
    })?;
    let mut saved = Vec::new();
    for finding in &verdict.findings {
        let text = report::saved_program(design, finding);
        let is_same =
            |path: &Path| path.is_file() && files::read(path).is_ok_and(|old| old.text() == text);
        let mut paths = (1..).map(|number: u64| folder.join(format!("failure-{number}.ys")));
        let path = paths
            .find(|path| path.symlink_metadata().is_err() || is_same(path))
            .unwrap_or_default();
        if !path.exists() {
            Output {
                path: &path,
                inputs: &[],
            }
            .write(out, |file| file.write_all(text.as_bytes()))?;
        }
        saved.push(files::shown(&path));
    }
    Ok(saved)
}
