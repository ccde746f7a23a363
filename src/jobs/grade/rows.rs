//! Grades a class from its files: a row for each submission.

use std::path::Path;

use rayon::prelude::*;

use super::class::{Class, Submission};
use super::pairing::{Pairing, function_beside};
use super::{BILLION, Grader};
use crate::cpe::Unassessed;
use crate::datapath::Settings;
use crate::jobs::course::{add_bundled_extension, bundled_design, settings_near};
use crate::jobs::{Error, Files, Observer, Progress, folder_of, header_near, score, shown};
use crate::report::check::grade::Row;
use crate::report::cpe::Scoring;
use crate::source::listed;
use crate::verify::{Grade, Processor, Refusal};

impl Grader {
    pub fn rows(&self, files: &dyn Files, class: &Class, observer: Observer) -> Vec<Row> {
        let row = |submission: &Submission| match submission {
            Submission::Unusable { path, reason } => Row::ungraded(shown(path), reason.clone()),
            Submission::Design(path) => {
                let mut row = self.row(files, path, observer);
                row.notes.extend(ignored_settings(files, class, path));
                row
            }
        };
        // A few at a time, since a thread that waits for others would start ever more designs. A
        // proof has a clock, which must not run while its thread works for another.
        let at_once = match self.trial.proves {
            true => 1,
            false => rayon::current_num_threads().min(8) * 2,
        };
        let mut rows = Vec::new();
        for few in class.submissions.chunks(at_once) {
            rows.par_extend(few.par_iter().map(row));
            (observer.on_progress)(Progress::Graded(few.len()));
        }
        flag_unusual_processors(&mut rows, self.function.is_some());
        rows
    }

    fn row(&self, files: &dyn Files, path: &Path, observer: Observer) -> Row {
        let name = shown(path);
        match self.grade_file(files, path, observer) {
            Ok(grade) => {
                let function = self.function.as_deref();
                let scoring = function.map(|wanted| self.scoring(files, path, wanted, &grade));
                Row::graded(name, grade, scoring)
            }
            Err(over @ Error::Refused(Refusal::OverBudget)) => {
                let budget = self.budget / BILLION;
                Row::ungraded(name, format!("{over}; `--budget` is {budget}"))
            }
            Err(error) => Row::ungraded(name, error.to_string()),
        }
    }

    /// Of the files round a submission, only its header is read, and only for its numbering.
    fn grade_file(
        &self,
        files: &dyn Files,
        path: &Path,
        observer: Observer,
    ) -> Result<Grade, Error> {
        let mut options = self.course.options.clone();
        if let Some(bundled) = bundled_design(files, path) {
            add_bundled_extension(&mut options, bundled)?;
            return self.grade(&bundled.source(), options, observer);
        }
        options.catalogue.header = header_near(files, folder_of(path))?;
        self.grade(&files.read(path)?.into(), options, observer)
    }

    /// Finds the student's function, and scores it on the student's design, which is at `path`.
    fn scoring(&self, files: &dyn Files, path: &Path, wanted: &str, grade: &Grade) -> Scoring {
        let score = |file: &Path| {
            self.try_to_score(files, file, grade)
                .unwrap_or_else(|error| Scoring::refused(shown(file), error.to_string()))
        };
        match function_beside(files, path, wanted) {
            Pairing::Exact(file) if files.is_file(&file) => score(&file),
            Pairing::Guessed(file) if files.is_file(&file) => {
                score(&file).with_remark("by its name, it is taken for this design's function.")
            }
            Pairing::Exact(file) | Pairing::Guessed(file) | Pairing::Missing(file) => {
                Scoring::missing(shown(&file))
            }
            Pairing::Several(found) => {
                let names = listed(found.iter().map(|file| shown(file)), "or");
                Scoring::refused(wanted.to_owned(), format!("it could be {names}"))
            }
        }
    }

    fn try_to_score(
        &self,
        files: &dyn Files,
        file: &Path,
        grade: &Grade,
    ) -> Result<Scoring, Error> {
        let Grade { design, budget, .. } = grade;
        if budget.is_overspent() {
            return Err(Unassessed::OverBudget.into());
        }
        let source = files.read(file)?;
        let scored = score(design, source, &self.course, budget, Observer::SILENT)?;
        Ok(Scoring::of(scored.report()))
    }
}

/// A note on the settings file that a test of this design would use, if it is not the teacher's.
fn ignored_settings(files: &dyn Files, class: &Class, design: &Path) -> Option<String> {
    let own = settings_near(files, folder_of(design))?;
    let teachers = class.settings_file.as_ref();
    if teachers.is_some_and(|teachers| files.is_same_file(teachers, &own)) {
        return None;
    }
    let own = shown(&own);
    let usual = Settings::FILE;
    Some(format!(
        "{own} is ignored: only the teacher's {usual} counts."
    ))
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
