//! `hclsim grade`

mod pairing;
mod scoring;
mod submissions;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;

use self::scoring::{Scorer, ScoringFlags};
use self::submissions::{Class, Submission};
use super::course::{Course, header_near, settings_near};
use super::engine_flag::check_gate_limit;
use super::failure::{Exit, Failure, show, tell};
use super::files;
use super::inputs::{DesignFlags, LoneProgram, add_bundled_extension, bundled_design};
use super::prove::{DEFAULT_SECONDS, Deadline};
use super::simulate::DEFAULT_LIMIT;
use super::test::{LikeFlag, PlanFlags, refused};
use crate::datapath::{Design, Options, Settings};
use crate::engine::EngineKind;
use crate::isa::WordSize;
use crate::report::check::grade::{self as report, Columns, Row};
use crate::report::json;
use crate::source::{Source, listed};
use crate::verify::{
    self, Budget, Grade, LeftOut, Marking, Processor, Refusal, Supervisor, TeachersProgram,
    TestPlan, Ungraded,
};

const BILLION: u64 = 1_000_000_000;

#[derive(clap::Args)]
pub struct Arguments {
    /// HCL files, and folders to search for them
    #[arg(required = true, value_name = "FILES_OR_FOLDERS")]
    submissions: Vec<PathBuf>,
    /// Also count each design's cycles on this whole program; may be repeated
    #[arg(long, value_name = "FILE")]
    program: Vec<PathBuf>,
    /// The most cycles that such a program may take
    #[arg(short = 'l', value_name = "N", default_value_t = DEFAULT_LIMIT, value_parser = clap::value_parser!(u64).range(1..))]
    limit: u64,
    /// The most work for one design, in billions of nodes times cycles; pipe-std takes under 1
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u64).range(1..))]
    budget: u64,
    /// Also try to prove each design, and add a column for how that ends
    #[arg(long)]
    prove: bool,
    /// The most seconds for each proof
    #[arg(long, value_name = "SECONDS", requires = "prove", default_value_t = DEFAULT_SECONDS, value_parser = clap::value_parser!(u32).range(1..))]
    time: u32,
    #[command(flatten)]
    like: LikeFlag,
    #[command(flatten)]
    scoring: ScoringFlags,
    /// Print the rows as CSV
    #[arg(long)]
    csv: bool,
    /// Print the rows as JSON
    #[arg(long, conflicts_with = "csv")]
    json: bool,
    #[command(flatten)]
    plan: PlanFlags,
    #[command(flatten)]
    flags: DesignFlags,
}

/// What comes from the teacher, and so is the same for every submission.
struct Grader {
    options: Options,
    marking: Marking,
    settings: Option<PathBuf>,
    /// Absent if no proofs are wanted.
    seconds_for_proof: Option<u32>,
    scorer: Option<Scorer>,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        let class = Class::find(&self.submissions)?;
        if !class.passed_over.is_empty() {
            let names = listed(
                class.passed_over.iter().map(|path| files::shown(path)),
                "and",
            );
            tell(&format!("note: not taken for submissions: {names}\n"));
        }
        let grader = self.grader(&class)?;
        let mut rows = grader.grade_all(&class.submissions);
        flag_unusual_processors(&mut rows, grader.scorer.is_some());
        if let Some(warning) = report::mixed_datapaths(&rows) {
            tell(&format!("warning: {warning}\n"));
        }
        let programs = &grader.marking.programs;
        let names = programs.iter().map(|program| program.source.name());
        let columns = Columns {
            programs: names.map(str::to_owned).collect(),
            has_proof: self.prove,
            has_score: grader.scorer.is_some(),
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

    /// Refuses a mistake in the teacher's own files, which would otherwise show as every student's.
    fn grader(&self, class: &Class) -> Result<Grader, Failure> {
        let settings = match &self.flags.isa.settings {
            Some(named) => Some(named.clone()),
            None => class.settings()?,
        };
        let mut course = self.flags.isa.course(settings.clone())?;
        self.flags.complete(&mut course);
        course.options.catalogue.distrusts_header = true;
        let plan = self.plan.plan(&course);
        refuse_unknown_requirements(&course.options, &plan.extras.required)?;
        let programs = self
            .program
            .iter()
            .map(|path| self.vetted(path, &course))
            .collect::<Result<_, _>>()?;
        let reference = self.like.source()?;
        if let Some(reference) = &reference {
            vet_reference(reference, &course.options, &plan)?;
        }
        let marking = Marking {
            reference,
            plan,
            programs,
            limit: self.limit,
            budget: self.budget.saturating_mul(BILLION),
        };
        Ok(Grader {
            scorer: self.scoring.scorer(&course)?,
            options: course.options,
            marking,
            settings,
            seconds_for_proof: self.prove.then_some(self.time),
        })
    }

    fn vetted(&self, path: &Path, course: &Course) -> Result<TeachersProgram, Failure> {
        let mut options = course.options.clone();
        options.catalogue.header = header_near(files::folder_of(path))?;
        let LoneProgram {
            program,
            isa,
            options,
        } = LoneProgram::quietly(path, options)?;
        let program = TeachersProgram::vet(program, &isa, options.memory_size, self.limit)?;
        show(&program.source, &program.warnings);
        Ok(program)
    }
}

fn flag_unusual_processors(rows: &mut [Row], is_scored: bool) {
    let class = Vec::from_iter(rows.iter().filter_map(|row| row.processor));
    let usual = Processor::usual_in(&class, is_scored);
    for row in rows {
        if let Some((own, usual)) = row.processor.zip(usual) {
            row.departures.extend(own.departures_from(usual));
        }
    }
}

fn vet_reference(source: &Arc<Source>, options: &Options, plan: &TestPlan) -> Result<(), Failure> {
    let reference = verify::compile_reference(source, options)?;
    check_gate_limit(&reference, plan.engine)?;
    verify::compare(&reference, &reference, plan, &Budget::unlimited()).map_err(refused)?;
    Ok(())
}

fn refuse_unknown_requirements(options: &Options, required: &[String]) -> Result<(), Failure> {
    let words = options
        .word
        .map_or(vec![WordSize::Bits64, WordSize::Bits32], |word| vec![word]);
    let (sets, mut rejections): (Vec<_>, Vec<_>) = words
        .into_iter()
        .map(|word| options.catalogue.instruction_set(word))
        .partition(Result::is_ok);
    if sets.is_empty() {
        rejections.remove(0)?;
    }
    let mut instructions = required.iter().filter(|&name| name != LeftOut::OVERFLOW);
    match instructions.find(|name| {
        sets.iter()
            .flatten()
            .all(|isa| isa.by_mnemonic(name).is_none())
    }) {
        None => Ok(()),
        Some(name) => Err(Failure::usage(
            format!("there is no instruction `{name}` to require"),
            "a course's own instruction needs `--isa` too",
        )),
    }
}

impl Grader {
    fn grade_all(&self, submissions: &[Submission]) -> Vec<Row> {
        let style = ProgressStyle::with_template("grading {bar:40} {pos}/{len}")
            .expect("the template is well formed");
        let progress = ProgressBar::new(submissions.len() as u64).with_style(style);
        let mut rows = Vec::new();
        // A few at a time, since a thread that waits for others would start ever more designs. A
        // proof has a clock, which must not run while its thread works for another.
        let at_once = match self.seconds_for_proof {
            Some(_) => 1,
            None => rayon::current_num_threads().min(8) * 2,
        };
        for few in submissions.chunks(at_once) {
            rows.par_extend(few.par_iter().map(|submission| self.row(submission)));
            progress.inc(few.len() as u64);
        }
        progress.finish_and_clear();
        rows
    }

    fn row(&self, submission: &Submission) -> Row {
        let path = match submission {
            Submission::Design(path) => path,
            Submission::Unusable { path, reason } => {
                return Row::ungraded(files::shown(path), reason.clone());
            }
        };
        let name = files::shown(path);
        let mut row = match self.read(path) {
            Err(failure) => Row::ungraded(name, failure.to_string()),
            Ok((source, options)) => match self.grade(&source, &options) {
                Ok(grade) => {
                    let scorer = self.scorer.as_ref();
                    let scoring = scorer.map(|scorer| scorer.score(path, &grade));
                    Row::graded(name, grade, scoring)
                }
                Err(over @ Ungraded::Refused(Refusal::OverBudget)) => {
                    let budget = self.marking.budget / BILLION;
                    Row::ungraded(name, format!("{over}; `--budget` is {budget}"))
                }
                Err(ungraded) => Row::ungraded(name, ungraded.to_string()),
            },
        };
        if let Some(own) = self.ignored_settings(path) {
            row.notes.push(format!(
                "{} is ignored: only the teacher's {} counts.",
                files::shown(&own),
                Settings::FILE
            ));
        }
        row
    }

    fn grade(&self, source: &Arc<Source>, options: &Options) -> Result<Grade, Ungraded> {
        if let engine @ EngineKind::Gates(_) = self.marking.plan.engine {
            check_gate_limit(&Design::compile(source, options)?.circuit, engine)?;
        }
        let Some(seconds) = self.seconds_for_proof else {
            return verify::grade(source, options, &self.marking, None);
        };
        let deadline = Deadline::after(seconds);
        let supervisor = Supervisor {
            should_stop: &|| deadline.has_passed(),
            has_checked: &|_| {},
        };
        verify::grade(source, options, &self.marking, Some(&supervisor))
    }

    /// Of the files round a submission, only its header is read, and only for its numbering.
    fn read(&self, path: &Path) -> Result<(Arc<Source>, Options), Failure> {
        let mut options = self.options.clone();
        if let Some(bundled) = bundled_design(path) {
            add_bundled_extension(&mut options, bundled)?;
            return Ok((bundled.source(), options));
        }
        options.catalogue.header = header_near(files::folder_of(path))?;
        Ok((Arc::new(files::read(path)?), options))
    }

    /// The settings file that `hclsim test` would use for this design, if it is not the teacher's.
    fn ignored_settings(&self, design: &Path) -> Option<PathBuf> {
        let own = settings_near(files::folder_of(design))?;
        let is_teachers = self
            .settings
            .as_ref()
            .is_some_and(|teachers| same_file::is_same_file(teachers, &own).unwrap_or(false));
        (!is_teachers).then_some(own)
    }
}
