use std::io::Write;
use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;

use super::failure::{Exit, Failure};
use super::files;
use super::inputs::{DesignFlags, no_such_design, program_source};
use super::test::PlanFlags;
use crate::datapath::Bundled;
use crate::report::check::grade::{self as report, Row};
use crate::report::json;
use crate::verify;

#[derive(clap::Args)]
pub struct Arguments {
    /// HCL files, and folders to search for them
    #[arg(required = true, value_name = "FILES_OR_FOLDERS")]
    submissions: Vec<PathBuf>,
    /// Also count each design's cycles on this program; may be repeated
    #[arg(long, value_name = "FILE")]
    program: Vec<PathBuf>,
    /// The most cycles that such a program may take
    #[arg(short = 'l', value_name = "N", default_value_t = super::simulate::DEFAULT_LIMIT, value_parser = clap::value_parser!(u64).range(1..))]
    limit: u64,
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

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        let designs = self.designs()?;
        // A mistake in the teacher's own files would otherwise show as every student's.
        self.flags.isa.catalogue(None, None)?;
        let programs = self.program.iter().map(|path| program_source(path)).collect::<Result<Vec<_>, _>>()?;
        let plan = self.plan.plan();

        let style = ProgressStyle::with_template("grading {bar:40} {pos}/{len}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let progress = ProgressBar::new(designs.len() as u64).with_style(style);
        let grade = |path: &PathBuf| {
            let graded = self.flags.source(path).map_err(|failure| failure.to_string()).and_then(
                |(source, options)| {
                    verify::grade(&source, &options, &plan, &programs, self.limit)
                        .map_err(|ungraded| ungraded.to_string())
                },
            );
            progress.inc(1);
            Row::new(files::shown(path), graded)
        };
        // One design for each core at a time: a waiting thread would otherwise start ever more.
        let rows: Vec<Row> = designs
            .chunks(4 * rayon::current_num_threads())
            .flat_map(|some| some.par_iter().map(grade).collect::<Vec<_>>())
            .collect();
        progress.finish_and_clear();

        let names: Vec<String> = programs.iter().map(|program| program.name().to_owned()).collect();
        match (self.json, self.csv) {
            (true, _) => json::write(out, &report::to_json(&names, &rows))?,
            (_, true) => report::write_csv(out, &names, &rows)?,
            _ => report::write_table(out, &names, &rows)?,
        }
        Ok(Exit::of_check(rows.iter().all(Row::passed)))
    }

    fn designs(&self) -> Result<Vec<PathBuf>, Failure> {
        let mut designs = Vec::new();
        for path in &self.submissions {
            match path.is_dir() {
                true => search(path, &mut designs),
                false if path.is_file() || path.to_str().and_then(Bundled::named).is_some() => {
                    designs.push(path.clone())
                }
                false => return Err(no_such_design(path)),
            }
        }
        if designs.is_empty() {
            return Err(Failure::usage(
                "these folders have no .hcl file",
                "name the folder that holds the submissions",
            ));
        }
        Ok(designs)
    }
}

/// Skips hidden files, and does not follow links to folders, which could go round for ever. A
/// folder that cannot be read is listed, so that it gets a row.
fn search(folder: &Path, designs: &mut Vec<PathBuf>) {
    let Ok(entries) = std::fs::read_dir(folder) else { return designs.push(folder.to_owned()) };
    let visible = entries.flatten().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let mut paths: Vec<PathBuf> = visible.map(|entry| entry.path()).collect();
    paths.sort();
    for path in paths {
        if path.is_dir() && !path.is_symlink() {
            search(&path, designs);
        } else if path.is_file()
            && path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("hcl"))
        {
            designs.push(path);
        }
    }
}
