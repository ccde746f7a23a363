//! `hclsim grade --assignment`, and `hclsim grade` in a student's kit.

use std::io::Write;
use std::path::{Path, PathBuf};

use indicatif::ProgressBar;

use super::failure::{Exit, Failure, tell};
use super::files::{self, Disk, Format, Output};
use super::progress::{grading_bar, observe};
use crate::assignment::{Marks, Shape};
use crate::jobs::{self, Audience, Marker, Roster};
use crate::report::assignment::{feedback, gradebook, gradescope, summary};
use crate::report::json;
use crate::source::listed;
use crate::verify::Detail;

/// An assignment is the only settings that count, so none are announced.
pub const DISK: &Disk = &Disk {
    announces_settings: false,
};

/// The flags of `grade` for what an assignment says itself.
pub const SET_BY_ASSIGNMENTS: [&str; 24] = [
    "program",
    "limit",
    "prove",
    "like",
    "cpe",
    "max_bytes",
    "score",
    "ncopy_counts",
    "seed",
    "count",
    "require",
    "base_isa",
    "only",
    "without",
    "detail",
    "datapath",
    "classic_order",
    "icache",
    "dcache",
    "bits",
    "isa",
    "defines",
    "mem_size",
    "settings",
];

#[derive(clap::Args)]
#[command(next_help_heading = "Assignments")]
pub struct AssignmentFlags {
    /// Give points by this assignment, a file or a bundled one; it also takes zip files
    #[arg(long, value_name = "NAME_OR_FILE", conflicts_with_all = SET_BY_ASSIGNMENTS)]
    pub assignment: Option<PathBuf>,
    /// Write a file for each student into this folder
    #[arg(long, value_name = "DIR", requires = "assignment")]
    feedback: Option<PathBuf>,
    /// Take all the files for one student's, and write Gradescope's results.json
    #[arg(long, value_name = "FILE", requires = "assignment")]
    gradescope: Option<PathBuf>,
}

/// How the marks are printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Text,
    Csv,
    Json,
}

/// What each part may take: steps of work, and seconds for a proof.
#[derive(Clone, Copy)]
pub struct Limits {
    pub budget: u64,
    pub seconds: u32,
}

/// Refuses an assignment that does not hold together. Also gives the shapes of the teacher's files.
pub fn vetted(name: &Path, limits: Limits) -> Result<(Marker, Vec<Vec<Shape>>), Failure> {
    let marker = Marker::new(jobs::load_assignment(DISK, name)?, limits.budget)?;
    let own = observe(ProgressBar::hidden(), limits.seconds, |observer| {
        marker.vet(observer)
    })?;
    Ok((marker, own))
}

impl AssignmentFlags {
    pub fn grade(
        &self,
        out: &mut dyn Write,
        name: &Path,
        paths: &[PathBuf],
        form: Form,
        limits: Limits,
    ) -> Result<Exit, Failure> {
        let results = self
            .gradescope
            .as_deref()
            .map(|path| Output::new(path, Format::Json, &[]));
        results.iter().try_for_each(Output::check)?;
        let (marker, own) = vetted(name, limits)?;
        let assignment = &marker.assignment;
        let roster = Roster::find(DISK, assignment, paths, results.is_some())?;
        if !roster.strays.is_empty() {
            tell(&format!(
                "note: not taken for any student's: {}\n",
                listed(&roster.strays, "and")
            ));
        }
        self.feedback
            .iter()
            .try_for_each(|folder| files::create_folder(folder))?;
        let audience = match self.feedback.is_some() || results.is_some() {
            true => Audience::Student,
            false => Audience::Teacher,
        };
        let bar = grading_bar(roster.len());
        let class = observe(bar, limits.seconds, |observer| {
            roster.mark(&marker, &own, audience, observer)
        });

        if let Some(folder) = &self.feedback {
            for (marks, name) in class.iter().zip(feedback::file_names(&class)) {
                let path = folder.join(name);
                Output::new(&path, Format::Text, &[])
                    .write(out, |file| feedback::write(file, assignment, marks))?;
            }
        }
        if let Some(results) = results {
            results.write(out, |file| {
                json::write(file, &gradescope::results(&class[0]))
            })?;
        }
        match form {
            Form::Text => gradebook::write_table(out, assignment, &class)?,
            Form::Csv => gradebook::write_csv(out, assignment, &class)?,
            Form::Json => json::write(out, &gradebook::to_json(&class, true))?,
        }
        let mut summary = Vec::new();
        summary::write(&mut summary, &class)?;
        match form {
            Form::Text => out.write_all(&summary)?,
            Form::Csv | Form::Json => tell(&String::from_utf8_lossy(&summary)),
        }
        Ok(Exit::of_check(class.iter().all(Marks::is_complete)))
    }
}

/// The points so far of the student whose kit this is.
pub fn show_progress(out: &mut dyn Write, form: Form, limits: Limits) -> Result<Exit, Failure> {
    let Some(path) = jobs::kit_here(DISK)?.filter(|_| form != Form::Csv) else {
        return Err(Failure::usage(
            "there is nothing to grade",
            "name the submissions, or run this in the folder that `hclsim new --assignment` writes",
        ));
    };
    let marker = Marker::new(jobs::load_assignment(DISK, &path)?, limits.budget)?;
    let assignment = &marker.assignment;
    let roster = Roster::find(
        DISK,
        assignment,
        &[files::folder_of(&path).to_owned()],
        true,
    )?;
    let spinner = ProgressBar::new_spinner();
    let class = observe(spinner, limits.seconds, |observer| {
        roster.mark(&marker, &[], Audience::Student, observer)
    });
    match form {
        Form::Json => json::write(
            out,
            &gradebook::to_json(&class, assignment.detail > Detail::Verdict),
        )?,
        _ => feedback::write_progress(out, assignment, &class[0])?,
    }
    Ok(Exit::of_check(class[0].is_complete()))
}
