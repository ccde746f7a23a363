//! `hclsim grade`

use std::io::Write;
use std::path::PathBuf;

use super::assignment::{AssignmentFlags, Form, Limits, SET_BY_ASSIGNMENTS, show_progress};
use super::cpe::RulesFlags;
use super::failure::{Exit, Failure, tell};
use super::files;
use super::inputs::{DesignFlags, program_source};
use super::progress::{TERMINAL, grading_bar, observe};
use super::prove::DEFAULT_SECONDS;
use super::test::{LikeFlag, PlanFlags};
use crate::jobs::{self, BILLION, Class, DEFAULT_LIMIT, Grader, Observer, Trial};
use crate::report::check::grade::{self as report, Columns, Row};
use crate::report::json;
use crate::source::listed;

/// In billions of steps.
pub const DEFAULT_BUDGET: u64 = 100;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("with_proofs").args(["prove", "assignment"]))]
#[command(group = clap::ArgGroup::new("with_submissions").args(SET_BY_ASSIGNMENTS).arg("assignment").multiple(true).requires("submissions"))]
pub struct Arguments {
    /// HCL files, and folders to search for them; with none, show the points so far in a kit
    #[arg(value_name = "FILES_OR_FOLDERS")]
    submissions: Vec<PathBuf>,
    /// Also count each design's cycles on this whole program; may be repeated
    #[arg(long, value_name = "FILE")]
    program: Vec<PathBuf>,
    /// The most cycles that such a program may take
    #[arg(short = 'l', value_name = "N", default_value_t = DEFAULT_LIMIT, value_parser = clap::value_parser!(u64).range(1..))]
    limit: u64,
    /// The most work for one design, in billions of nodes times cycles; pipe-std takes under 1
    #[arg(long, value_name = "N", default_value_t = DEFAULT_BUDGET, value_parser = clap::value_parser!(u64).range(1..))]
    budget: u64,
    /// Also try to prove each design, and add a column for how that ends
    #[arg(long)]
    prove: bool,
    /// The most seconds for each proof
    #[arg(long, value_name = "SECONDS", requires = "with_proofs", default_value_t = DEFAULT_SECONDS, value_parser = clap::value_parser!(u32).range(1..))]
    time: u32,
    #[command(flatten)]
    like: LikeFlag,
    /// Also score the file of this name beside each design, as `hclsim cpe` does
    #[arg(long, value_name = "NAME")]
    cpe: Option<PathBuf>,
    #[command(flatten)]
    rules: RulesFlags,
    /// Print the rows as CSV
    #[arg(long)]
    csv: bool,
    /// Print the rows as JSON
    #[arg(long, conflicts_with = "csv")]
    json: bool,
    #[command(flatten)]
    plan: PlanFlags,
    #[command(flatten)]
    assigned: AssignmentFlags,
    #[command(flatten)]
    flags: DesignFlags,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        let limits = Limits {
            budget: self.budget.saturating_mul(BILLION),
            seconds: self.time,
        };
        let form = match (self.json, self.csv) {
            (true, _) => Form::Json,
            (_, true) => Form::Csv,
            _ => Form::Text,
        };
        match &self.assigned.assignment {
            Some(name) => self
                .assigned
                .grade(out, name, &self.submissions, form, limits),
            None if self.submissions.is_empty() => show_progress(out, form, limits),
            None => self.grade_designs(out),
        }
    }

    fn grade_designs(&self, out: &mut dyn Write) -> Result<Exit, Failure> {
        let disk = &self.flags.isa.disk();
        let mut class = Class::find(disk, &self.submissions)?;
        if !class.passed_over.is_empty() {
            let names = class.passed_over.iter().map(|path| files::shown(path));
            let names = listed(names, "and");
            tell(&format!("note: not taken for submissions: {names}\n"));
        }
        let grader = self.grader(&mut class)?;
        let bar = grading_bar(class.submissions.len());
        let grade_all = |observer: Observer| grader.rows(disk, &class, observer);
        let rows = observe(bar, self.time, grade_all);
        if let Some(warning) = report::mixed_datapaths(&rows) {
            tell(&format!("warning: {warning}\n"));
        }
        let names = grader.programs.iter().map(|program| program.source.name());
        let columns = Columns {
            programs: names.map(str::to_owned).collect(),
            has_proof: self.prove,
            has_score: self.cpe.is_some(),
        };
        if self.json {
            json::write(out, &report::to_json(&columns.programs, &rows))?;
        } else if self.csv {
            report::write_csv(out, &columns, &rows)?;
        } else {
            report::write_table(out, &columns, &rows)?;
        }
        Ok(Exit::of_check(rows.iter().all(Row::is_faultless)))
    }

    fn grader(&self, class: &mut Class) -> Result<Grader, Failure> {
        let disk = &self.flags.isa.disk();
        let overrides = self.rules.over(self.plan.over(self.flags.overrides()));
        let course = class.course(disk, &overrides)?;
        let trial = Trial {
            plan: course.plan.clone(),
            reference: self.like.source(disk)?,
            proves: self.prove,
        };
        let mut grader = Grader::new(course, trial, self.budget.saturating_mul(BILLION))?;
        for path in &self.program {
            let header = jobs::header_near(disk, files::folder_of(path))?;
            grader.add_program(program_source(path)?, header, self.limit, TERMINAL)?;
        }
        grader.function = self.function_name()?;
        Ok(grader)
    }

    fn function_name(&self) -> Result<Option<String>, Failure> {
        match &self.cpe {
            None if self.rules.is_given() => Err(Failure::usage(
                "--max-bytes, --score and --ncopy-counts are for a function, and there is none",
                "add `--cpe ncopy.ys`",
            )),
            Some(name) if name.file_name() != Some(name.as_os_str()) => Err(Failure::usage(
                format!("{} is a path, and --cpe takes a name", files::shown(name)),
                "each student's own file is found beside their design: `--cpe ncopy.ys`",
            )),
            name => Ok(name.as_deref().map(files::shown)),
        }
    }
}
