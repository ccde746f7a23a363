//! Loads designs and programs, and shows their warnings.

use std::path::Path;
use std::sync::Arc;

use super::failure::{Failure, show};
use super::files;
pub use super::flags::{DesignFlags, IsaFlags, assignment, number};
use crate::datapath::{ARGUMENT_ORDER, Bundled, Design, FileKind};
use crate::jobs::{self, Course, Loaded, LoneProgram, Overrides};
use crate::report::check::CommandWords;
use crate::source::{Source, shell_word};

impl DesignFlags {
    /// A design's text and its course. `overrides` are these flags', with any of the command's own.
    pub fn open(
        &self,
        name: &Path,
        overrides: Overrides,
    ) -> Result<(Arc<Source>, Course), Failure> {
        let disk = &self.isa.disk();
        let source = match files::is_standard_stream(name) {
            true => Arc::new(files::read(name)?),
            false => jobs::design_source(disk, name)?,
        };
        Ok((source, Course::of_design(disk, name, &overrides)?))
    }

    pub fn design_and_course(
        &self,
        name: &Path,
        overrides: Overrides,
    ) -> Result<(Design, Course), Failure> {
        let (source, course) = self.open(name, overrides)?;
        let design = Design::compile(&source, &course.options)?;
        show(&source, &design.warnings);
        Ok((design, course))
    }

    pub fn design(&self, name: &Path) -> Result<Arc<Design>, Failure> {
        Ok(Arc::new(self.design_and_course(name, self.overrides())?.0))
    }

    pub fn followed_design(&self, name: &Path) -> Result<Arc<Design>, Failure> {
        let design = self.design(name)?;
        jobs::refuse_unfollowed(&design)?;
        Ok(design)
    }

    pub fn load(&self, design: &Path, program: &Path) -> Result<Loaded, Failure> {
        load(&self.design(design)?, program)
    }

    pub fn command_words(&self, loaded: &Loaded) -> CommandWords {
        CommandWords {
            design: self.command_text(loaded.design.source.name()),
            program: shell_word(loaded.program.source.name()),
        }
    }
}

impl IsaFlags {
    pub fn course_at(&self, folder: &Path) -> Result<Course, Failure> {
        Ok(Course::at(&self.disk(), folder, &self.overrides())?)
    }

    /// A program with no design, by the course in `folder`. It shows no warnings.
    pub fn quiet_program(&self, path: &Path, folder: &Path) -> Result<LoneProgram, Failure> {
        let options = self.course_at(folder)?.options;
        Ok(LoneProgram::read(program_source(path)?, options)?)
    }

    pub fn program(&self, path: &Path) -> Result<LoneProgram, Failure> {
        let lone = self.quiet_program(path, files::folder_of(path))?;
        show(&lone.program.source, &lone.program.warnings);
        Ok(lone)
    }
}

pub fn load(design: &Arc<Design>, path: &Path) -> Result<Loaded, Failure> {
    let loaded = Loaded::new(design, design.read_program(program_source(path)?)?)?;
    show(&loaded.program.source, &loaded.program.warnings);
    Ok(loaded)
}

/// Whether a command's only file is a program, and not a design.
pub fn is_program(path: &Path) -> bool {
    if files::has_extension(path, &["ys", "yo"]) || files::is_standard_stream(path) {
        return true;
    }
    let may_be_one = path.is_file() && !files::has_extension(path, &["hcl"]);
    // A course's own instructions may make a program unrecognisable, so the doubt is in its favour.
    let is_no_design = |source| FileKind::of(&Arc::new(source)) != Some(FileKind::Design);
    may_be_one && files::read(path).is_ok_and(is_no_design)
}

pub fn program_source(path: &Path) -> Result<Source, Failure> {
    match path.to_str().and_then(Bundled::named) {
        Some(bundled) if !path.exists() => Err(Failure::usage(
            format!("{} is a design, not a program", bundled.name),
            ARGUMENT_ORDER,
        )),
        _ => Ok(files::read(path)?),
    }
}
