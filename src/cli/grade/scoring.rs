//! `grade --cpe`: finds each student's function, and scores it on that student's design.

use std::path::{Path, PathBuf};

use super::pairing::{Pairing, function_beside};
use crate::cli::course::Course;
use crate::cli::cpe::RulesFlags;
use crate::cli::failure::Failure;
use crate::cli::files;
use crate::cli::inputs::refuse_unfollowed;
use crate::cpe::{self, Function, Rules, Unassessed};
use crate::datapath::Sign;
use crate::report::cpe::{Report, Scoring};
use crate::source::listed;
use crate::verify::Grade;

#[derive(clap::Args)]
pub struct ScoringFlags {
    /// Also score the file of this name beside each design, as `hclsim cpe` does
    #[arg(long, value_name = "NAME")]
    cpe: Option<PathBuf>,
    #[command(flatten)]
    rules: RulesFlags,
}

pub struct Scorer {
    name: String,
    rules: Rules,
    counted: Sign,
}

impl ScoringFlags {
    pub fn scorer(&self, course: &Course) -> Result<Option<Scorer>, Failure> {
        let Some(name) = &self.cpe else {
            if self.rules.is_given() {
                let message =
                    "--max-bytes, --score and --ncopy-counts are for a function, and there is none";
                return Err(Failure::usage(message, "add `--cpe ncopy.ys`"));
            }
            return Ok(None);
        };
        if name.file_name() != Some(name.as_os_str()) {
            let message = format!("{} is a path, and --cpe takes a name", files::shown(name));
            let help = "each student's own file is found beside their design: `--cpe ncopy.ys`";
            return Err(Failure::usage(message, help));
        }
        Ok(Some(Scorer {
            name: files::shown(name),
            rules: self.rules.rules(),
            counted: self.rules.counted(course),
        }))
    }
}

impl Scorer {
    /// The grade's design was compiled from `path`.
    pub fn score(&self, path: &Path, grade: &Grade) -> Scoring {
        let score = |file: &Path| {
            self.try_to_score(file, grade)
                .unwrap_or_else(|failure| Scoring::refused(files::shown(file), failure.to_string()))
        };
        match function_beside(path, &self.name) {
            Pairing::Exact(file) | Pairing::Guessed(file) if !file.is_file() => {
                Scoring::missing(files::shown(&file))
            }
            Pairing::Exact(file) => score(&file),
            Pairing::Guessed(file) => {
                score(&file).with_remark("by its name, it is taken for this design's function.")
            }
            Pairing::Missing(file) => Scoring::missing(files::shown(&file)),
            Pairing::Several(found) => {
                let names = listed(found.iter().map(|file| files::shown(file)), "or");
                Scoring::refused(self.name.clone(), format!("it could be {names}"))
            }
        }
    }

    fn try_to_score(&self, file: &Path, grade: &Grade) -> Result<Scoring, Failure> {
        if grade.budget.is_overspent() {
            return Err(Unassessed::OverBudget.into());
        }
        refuse_unfollowed(&grade.design)?;
        let design = &grade.design;
        let function = &Function::read(files::read(file)?, design, self.counted)?;
        let assessment = &cpe::assess(design, function, self.rules, &grade.budget)?;
        Ok(Scoring::of(Report {
            design,
            function,
            assessment,
        }))
    }
}
