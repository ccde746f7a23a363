//! Finds the files in which a course describes itself, and lays the user's choices over them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Error, Files, folder_of, shown};
use crate::assignment::Assignment;
use crate::cpe::Rules;
use crate::datapath::{Bundled, Caches, Datapath, Options, Settings, Sign};
use crate::isa::{BundledExtension, Catalogue, DEFAULT_MEMORY, Header, WordSize};
use crate::source::{Source, Unreadable};
use crate::verify::TestPlan;

/// What a user asks for, whatever the front end. Each that is given replaces the course's setting.
#[derive(Default)]
pub struct Overrides {
    /// In place of the nearest one.
    pub settings_file: Option<PathBuf>,
    /// The folder that stands for a bundled design's own.
    pub bundled_folder: Option<PathBuf>,
    /// Files or bundled names.
    pub instruction_sets: Vec<PathBuf>,
    /// These add to the course's.
    pub constants: Vec<(String, i64)>,
    pub word: Option<WordSize>,
    pub datapath: Option<Datapath>,
    pub memory_size: Option<usize>,
    pub caches: Caches,
    pub classic_order: bool,
    pub plan: TestPlan,
    pub rules: Rules,
    pub ncopy_counts: Option<Sign>,
}

/// How to compile, test and score, by the settings and the overrides together.
#[derive(Clone, Default)]
pub struct Course {
    pub options: Options,
    pub plan: TestPlan,
    pub rules: Rules,
    pub ncopy_counts: Sign,
    /// If the settings are one.
    pub assignment: Option<Arc<Assignment>>,
}

impl Course {
    /// It has no instruction sets or header yet: a front end with no [`Files`] adds their texts.
    /// If the settings are an assignment, no failure is told in more detail than that allows.
    pub fn new(settings: Settings, overrides: &Overrides) -> Result<Self, Error> {
        let source = settings.assignment.as_ref();
        let assignment = source
            .map(|it| Assignment::read(it, &settings))
            .transpose()?;
        let mut course = Self::plain(settings, overrides);
        if let Some(assignment) = assignment {
            course.plan.detail = course.plan.detail.min(assignment.detail);
            course.assignment = Some(assignment.into());
        }
        Ok(course)
    }

    /// Tests a design on the instructions that the assignment asks of the file of this name.
    pub fn choose_part(&mut self, file_name: &str) {
        let Some(assignment) = &self.assignment else {
            return;
        };
        let Some(part) = assignment.part_of(file_name) else {
            return;
        };
        let extras = &mut self.plan.extras;
        if !extras.base_only {
            extras.required.extend_from_slice(&part.extras.required);
        }
        if extras.only.is_empty() {
            extras.only = part.extras.only.clone();
        }
        extras.without.extend_from_slice(&part.extras.without);
        self.plan.starter = assignment.file(part.starter.as_ref()).cloned();
    }

    /// The text that the assignment has under this name.
    pub fn carried_file(&self, name: &str) -> Option<Source> {
        let file = self.assignment.as_ref()?.files.get(name)?;
        Some(Source::new(file.name(), file.text()))
    }

    /// As [`Course::new`], with no regard to an assignment.
    pub fn plain(settings: Settings, overrides: &Overrides) -> Self {
        let mut plan = overrides.plan.clone();
        let extras = &mut plan.extras;
        if extras.required.is_empty() && !extras.base_only {
            extras.required = settings.require;
        }
        if extras.only.is_empty() {
            extras.only = settings.only;
        }
        if extras.without.is_empty() {
            extras.without = settings.without;
        }
        let memory_size = overrides.memory_size.or(settings.memory_size);
        let options = Options {
            language: None,
            datapath: overrides.datapath.or(settings.datapath),
            word: overrides.word.or(settings.word),
            memory_size: memory_size.unwrap_or(DEFAULT_MEMORY),
            caches: overrides.caches.or(settings.caches),
            catalogue: Catalogue {
                defines: [settings.constants, overrides.constants.clone()].concat(),
                ..Catalogue::default()
            },
            classic_order: overrides.classic_order,
        };
        Self {
            options,
            plan,
            rules: overrides.rules,
            ncopy_counts: overrides.ncopy_counts.unwrap_or(settings.ncopy_counts),
            assignment: None,
        }
    }

    /// It has no header. `nearest` is the settings file to use if the overrides name none.
    pub(super) fn read(
        files: &dyn Files,
        nearest: Option<&Path>,
        overrides: &Overrides,
    ) -> Result<Self, Error> {
        let path = overrides.settings_file.as_deref().or(nearest);
        let settings = path.map_or(Ok(Settings::default()), |path| files.read_settings(path))?;
        let mut course = Self::new(settings.clone(), overrides)?;
        for name in &overrides.instruction_sets {
            course.add_instruction_set(files, name, name)?;
        }
        if let Some(path) = path.filter(|_| overrides.instruction_sets.is_empty()) {
            for name in &settings.isa {
                course.add_instruction_set(files, name.as_ref(), &folder_of(path).join(name))?;
            }
        }
        Ok(course)
    }

    /// A file if there is one, else a bundled instruction set. `name` is as the user wrote it.
    fn add_instruction_set(
        &mut self,
        files: &dyn Files,
        name: &Path,
        path: &Path,
    ) -> Result<(), Error> {
        let carried = name.to_str().and_then(|name| self.carried_file(name));
        let source = match name.to_str().and_then(BundledExtension::named) {
            _ if let Some(carried) = carried => carried,
            Some(bundled) if !files.is_file(path) => bundled.source(),
            _ if files.exists(path) => files.read(path)?,
            _ => return Err(Error::NoInstructionSet(shown(path))),
        };
        Ok(self.options.catalogue.add(source)?)
    }

    /// The course that a file in `folder` belongs to.
    pub fn at(files: &dyn Files, folder: &Path, overrides: &Overrides) -> Result<Self, Error> {
        let mut course = Self::read(files, settings_near(files, folder).as_deref(), overrides)?;
        course.options.catalogue.header = header_near(files, folder)?;
        Ok(course)
    }

    /// As [`Course::at`], and for the file's own part of an assignment.
    pub fn of_file(files: &dyn Files, path: &Path, overrides: &Overrides) -> Result<Self, Error> {
        let mut course = Self::at(files, folder_of(path), overrides)?;
        course.choose_part(&path.file_name().unwrap_or_default().to_string_lossy());
        Ok(course)
    }

    /// The course of the design that `name` stands for.
    pub fn of_design(files: &dyn Files, name: &Path, overrides: &Overrides) -> Result<Self, Error> {
        let Some(bundled) = bundled_design(files, name) else {
            return Self::of_file(files, name, overrides);
        };
        let nearest = settings_near(files, Path::new("."));
        let mut course = match &overrides.bundled_folder {
            Some(folder) => Self::at(files, folder, overrides)?,
            None => Self::read(files, nearest.as_deref(), overrides)?,
        };
        // Its name says what it is, whatever the course's own designs are.
        let options = &mut course.options;
        options.datapath = overrides.datapath;
        options.word = overrides.word;
        options.caches = overrides.caches.or(options.caches.awaited_by(bundled.text));
        add_bundled_extension(options, bundled)?;
        Ok(course)
    }
}

/// The settings file in `folder`, or the nearest one above.
pub(super) fn settings_near(files: &dyn Files, folder: &Path) -> Option<PathBuf> {
    let here = folder.join(Settings::FILE);
    if files.is_file(&here) {
        return Some(here.strip_prefix(".").unwrap_or(&here).to_owned());
    }
    let folder = files.canonical(folder).ok()?;
    let mut paths = folder.ancestors().map(|above| above.join(Settings::FILE));
    paths.find(|path| files.is_file(path))
}

/// From a folder of the handout, its header is `../misc/isa.h`.
pub fn header_near(files: &dyn Files, folder: &Path) -> Result<Option<Header>, Error> {
    let path = folder.join("../misc/isa.h");
    if !files.is_file(&path) {
        return Ok(None);
    }
    match files.read(&path) {
        Err(Error::Unreadable(_, Unreadable::Empty)) => Ok(None),
        read => Ok(Some(Header::read(&read?))),
    }
}

/// The bundled design that `name` stands for, unless there is a file of that name.
pub(super) fn bundled_design(files: &dyn Files, name: &Path) -> Option<&'static Bundled> {
    Bundled::named(name.to_str()?).filter(|_| !files.is_file(name))
}

/// A file if there is one, else a bundled design.
pub fn design_source(files: &dyn Files, name: &Path) -> Result<Arc<Source>, Error> {
    match bundled_design(files, name) {
        Some(bundled) => Ok(bundled.source()),
        None if files.exists(name) => Ok(Arc::new(files.read(name)?)),
        None => Err(Error::NoDesign(shown(name))),
    }
}

/// Gives a bundled design the instructions that it needs.
pub(super) fn add_bundled_extension(options: &mut Options, bundled: &Bundled) -> Result<(), Error> {
    if let Some(extension) = bundled.extension.and_then(BundledExtension::named) {
        options.catalogue.add(extension.source())?;
    }
    Ok(())
}
