//! `hclsim new --assignment`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::assignment::{Limits, vetted};
use super::failure::{Exit, Failure};
use super::files::{self, Format, Output};
use super::grade::DEFAULT_BUDGET;
use super::prove::DEFAULT_SECONDS;
use crate::export::{autograder, playground};
use crate::jobs::{BILLION, Marker};
use crate::source::shell_word;

/// Neither the command nor the playground comes near this.
const MOST_BYTES: usize = 1 << 30;
const PAGE: &str = "playground.html";

#[derive(clap::Args)]
#[command(next_help_heading = "Assignments")]
pub struct KitFlags {
    /// Write the students' kit for this assignment, a file or a bundled one, into the folder of -o
    #[arg(long, value_name = "NAME_OR_FILE", conflicts_with = "name")]
    pub assignment: Option<PathBuf>,
    /// Add a page to the kit: this playground, opening on the assignment
    #[arg(long, value_name = "FILE", requires = "assignment")]
    playground: Option<PathBuf>,
    /// Write the zip file of a Gradescope autograder
    #[arg(long, value_name = "FILE", requires = "assignment")]
    autograder: Option<PathBuf>,
    /// The hclsim for x86-64 Linux that goes into the autograder [default: this one]
    #[arg(long, value_name = "FILE", requires = "autograder")]
    binary: Option<PathBuf>,
    /// Write the teacher's own file, solutions and all, to edit
    #[arg(long, value_name = "FILE", requires = "assignment")]
    master: Option<PathBuf>,
}

impl KitFlags {
    pub fn run(
        &self,
        out: &mut dyn Write,
        name: &Path,
        folder: Option<&Path>,
    ) -> Result<Exit, Failure> {
        let limits = Limits {
            budget: DEFAULT_BUDGET * BILLION,
            seconds: DEFAULT_SECONDS,
        };
        let (marker, _) = vetted(name, limits)?;
        let assignment = &marker.assignment;
        let is_for_teacher = self.master.is_some() || self.autograder.is_some();
        let usual = Path::new(name.file_stem().unwrap_or_default());
        let wants_kit = !is_for_teacher || self.playground.is_some();
        if let Some(folder) = folder.or(wants_kit.then_some(usual)) {
            self.write_kit(out, &marker, folder)?;
        }
        if let Some(path) = &self.master {
            Output::new(path, Format::Assignment, &[]).write(out, |file| {
                file.write_all(assignment.source.text().as_bytes())
            })?;
            announce(out, path, "")?;
        }
        if let Some(path) = &self.autograder {
            let zip = autograder::zip(&assignment.packed(), &self.binary()?)?;
            Output::new(path, Format::Zip, &[]).write(out, |file| file.write_all(&zip))?;
            announce(
                out,
                path,
                " It has the solutions in it, so it is for Gradescope only.",
            )?;
        }
        Ok(Exit::Done)
    }

    fn write_kit(
        &self,
        out: &mut dyn Write,
        marker: &Marker,
        folder: &Path,
    ) -> Result<(), Failure> {
        if files::is_standard_stream(folder)
            || files::has_extension(folder, &["zip", "toml", "html"])
        {
            return Err(Failure::usage(
                format!(
                    "a kit is a folder, and {} is not named as one",
                    files::shown(folder)
                ),
                "`--autograder`, `--master` and `--playground` write the other things",
            ));
        }
        let settings = marker.kit_settings()?;
        let page = self
            .playground
            .as_deref()
            .map(|path| page(path, &settings))
            .transpose()?;
        let mut kit = marker.kit(settings);
        kit.extend(page.map(|page| (PAGE.to_owned(), page)));
        if let Some((name, _)) = kit
            .iter()
            .find(|(name, _)| folder.join(name).symlink_metadata().is_ok())
        {
            let message = format!(
                "{} already exists, and hclsim never overwrites work",
                files::shown(&folder.join(name))
            );
            return Err(Failure::usage(message, "choose another folder with -o"));
        }
        for (name, text) in &kit {
            let path = folder.join(name);
            files::create_folder(files::folder_of(&path))?;
            files::replace(&path, false, |file| file.write_all(text.as_bytes()))?;
        }
        let shown = files::shown(folder);
        let folder = shell_word(&shown);
        writeln!(
            out,
            "Wrote the kit to {shown}. Its README.md has the statement, and `hclsim grade` in {folder} shows the points so far."
        )?;
        Ok(())
    }

    fn binary(&self) -> Result<Vec<u8>, Failure> {
        let path = self.binary.clone().map_or_else(std::env::current_exe, Ok)?;
        let bytes = files::read_bytes(&path, MOST_BYTES)?;
        match autograder::runs_on_gradescope(&bytes) {
            true => Ok(bytes),
            false => Err(Failure::usage(
                format!(
                    "{} is not a program for x86-64 Linux, which Gradescope runs",
                    files::shown(&path)
                ),
                "name that build of hclsim with `--binary`",
            )),
        }
    }
}

fn announce(out: &mut dyn Write, path: &Path, remark: &str) -> io::Result<()> {
    match files::is_open_stream(path) {
        true => Ok(()),
        false => writeln!(out, "Wrote {}.{remark}", files::shown(path)),
    }
}

fn page(path: &Path, settings: &str) -> Result<String, Failure> {
    let html = String::from_utf8(files::read_bytes(path, MOST_BYTES)?).ok();
    html.and_then(|html| playground::with_assignment(&html, settings))
        .ok_or_else(|| {
            Failure::usage(
                format!(
                    "{} is not a playground that can take an assignment",
                    files::shown(path)
                ),
                "use the playground of this release, as it was built or downloaded",
            )
        })
}
