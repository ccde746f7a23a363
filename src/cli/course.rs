//! Finds the files in which a course describes itself, and lays the flags over them.

use std::path::{Path, PathBuf};

use super::failure::{Failure, tell};
use super::files;
use super::flags::{DesignFlags, IsaFlags};
use crate::datapath::{Options, Settings, Sign};
use crate::isa::{BundledExtension, Catalogue, DEFAULT_MEMORY, Header};
use crate::source::Source;
use crate::verify::Extras;

/// What the flags and a settings file say together.
#[derive(Clone)]
pub struct Course {
    /// Their catalogue has no header yet.
    pub options: Options,
    /// These two are from the settings file alone, since not every command has the flags.
    pub extras: Extras,
    pub ncopy_counts: Sign,
}

/// The settings file in `folder`, or the nearest one above.
pub fn settings_near(folder: &Path) -> Option<PathBuf> {
    let here = folder.join(Settings::FILE);
    if here.is_file() {
        return Some(here.strip_prefix(".").unwrap_or(&here).to_owned());
    }
    let folder = folder.canonicalize().ok()?;
    folder
        .ancestors()
        .map(|above| above.join(Settings::FILE))
        .find(|path| path.is_file())
}

/// From a folder of the handout, its header is `../misc/isa.h`.
pub fn header_near(folder: &Path) -> Result<Option<Header>, Failure> {
    let path = folder.join("../misc/isa.h");
    if !path.is_file() {
        return Ok(None);
    }
    match files::read(&path) {
        Ok(source) => Ok(Some(Header::read(&source))),
        Err(Failure::Unreadable {
            reason: crate::source::Unreadable::Empty,
            ..
        }) => Ok(None),
        Err(failure) => Err(failure),
    }
}

/// A file if there is one, else a bundled instruction set. `name` is as the user wrote it.
fn instruction_set_source(name: &Path, path: &Path) -> Result<Source, Failure> {
    match name.to_str().and_then(BundledExtension::named) {
        Some(bundled) if !path.is_file() => Ok(bundled.source()),
        _ if path.exists() => files::read(path),
        _ => {
            let message = format!("there is no instruction-set file {}", files::shown(path));
            Err(Failure::usage(
                message,
                "the bundled ones are jm, leave, mulq, isub and isub-reversed",
            ))
        }
    }
}

impl IsaFlags {
    /// `nearest` is the settings file to use if the flags name none.
    pub fn course(&self, nearest: Option<PathBuf>) -> Result<Course, Failure> {
        let path = self.settings.clone().or(nearest);
        let settings = path
            .as_deref()
            .map_or(Ok(Settings::default()), |path| self.read_settings(path))?;

        let mut catalogue = Catalogue {
            defines: [settings.constants, self.defines.clone()].concat(),
            ..Catalogue::default()
        };
        for name in &self.isa {
            catalogue.add(instruction_set_source(name, name)?)?;
        }
        if let Some(path) = path.filter(|_| self.isa.is_empty()) {
            for name in &settings.isa {
                catalogue.add(instruction_set_source(
                    Path::new(name),
                    &files::folder_of(&path).join(name),
                )?)?;
            }
        }
        let options = Options {
            language: None,
            caches: settings.caches,
            datapath: settings.datapath,
            word: self.bits.or(settings.word),
            memory_size: self
                .mem_size
                .or(settings.memory_size)
                .unwrap_or(DEFAULT_MEMORY),
            catalogue,
            classic_order: false,
        };
        Ok(Course {
            options,
            extras: Extras {
                required: settings.require,
                base_only: false,
                only: settings.only,
                without: settings.without,
            },
            ncopy_counts: settings.ncopy_counts,
        })
    }

    fn read_settings(&self, path: &Path) -> Result<Settings, Failure> {
        let is_news = self.shim_folder.is_none() && !files::was_read(path);
        let settings = Settings::read(files::read(path)?)?;
        if is_news {
            tell(&format!(
                "note: using the settings in {}\n",
                files::shown(path)
            ));
        }
        Ok(settings)
    }

    /// The course that a file in `folder` belongs to, with its header.
    pub fn course_at(&self, folder: &Path) -> Result<Course, Failure> {
        let mut course = self.course(settings_near(folder))?;
        course.options.catalogue.header = header_near(folder)?;
        Ok(course)
    }
}

impl DesignFlags {
    /// Lays the flags that only designs have over a course.
    pub fn complete(&self, course: &mut Course) {
        course.options.datapath = self.datapath.or(course.options.datapath);
        course.options.classic_order = self.classic_order;
        course.options.caches = self.caches().or(course.options.caches);
    }
}
