//! Marks students' work by an assignment, and writes the kit that they start from.

mod choice;
mod design;
mod kit;
mod marker;
#[cfg(not(target_family = "wasm"))]
mod platforms;
#[cfg(not(target_family = "wasm"))]
mod roster;
#[cfg(not(target_family = "wasm"))]
mod uploads;
mod vetting;

use std::path::Path;
use std::sync::Arc;

pub use self::choice::HandIn;
pub use self::marker::{Audience, Marker};
#[cfg(not(target_family = "wasm"))]
pub use self::roster::Roster;
use super::course::settings_near;
use super::{Error, Files, folder_of, shown};
use crate::assignment::{Assignment, BundledAssignment};
use crate::datapath::{Bundled, Settings};
use crate::isa::BundledExtension;
use crate::source::{Diagnostic, Source};

/// A file if there is one, else a bundled assignment.
pub fn load_assignment(files: &dyn Files, name: &Path) -> Result<Assignment, Error> {
    match name.to_str().and_then(BundledAssignment::named) {
        Some(bundled) if !files.is_file(name) => assignment_in(bundled.source()),
        _ if files.is_file(name) => {
            let beside = |named: &str| {
                let path = folder_of(name).join(named);
                files.is_file(&path).then(|| files.read(&path))
            };
            gathered(files.read(name)?, beside)
        }
        _ => Err(Error::NoAssignment(shown(name))),
    }
}

/// One that has all its files in it, or names bundled ones.
pub fn assignment_in(source: Source) -> Result<Assignment, Error> {
    gathered(source, |_| None)
}

/// The assignment whose kit the current folder is, or is in.
pub fn kit_here(files: &dyn Files) -> Result<Option<std::path::PathBuf>, Error> {
    let Some(path) = settings_near(files, Path::new(".")) else {
        return Ok(None);
    };
    let is_assignment = Settings::read(files.read(&path)?)?.assignment.is_some();
    Ok(is_assignment.then_some(path))
}

/// A name stands for a text in `[files]`, else a file that `beside` finds, else a bundled one.
fn gathered(
    source: Source,
    beside: impl Fn(&str) -> Option<Result<Source, Error>>,
) -> Result<Assignment, Error> {
    let copy = Arc::new(Source::new(source.name(), source.text()));
    let mut assignment = Assignment::read(&copy, &Settings::read(source)?)?;
    let mut found = Vec::new();
    for (name, span) in assignment.named_files() {
        if assignment.files.contains_key(name) {
            continue;
        }
        let extension = || Some(Arc::new(BundledExtension::named(name)?.source()));
        let bundled = || Bundled::named(name).map(Bundled::source).or_else(extension);
        let Some(source) = beside(name).transpose()?.map(Arc::new).or_else(bundled) else {
            let error = Diagnostic::about_file(format!("there is no file `{name}`"))
                .help("put it in `[files]`, give its path from this file's folder, or name a bundled design");
            return Err(assignment.refuse(Diagnostic { span, ..error }).into());
        };
        found.push((name.to_owned(), source));
    }
    assignment.files.extend(found);
    Ok(assignment)
}
