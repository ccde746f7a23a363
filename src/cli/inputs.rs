//! Loads designs and programs.

use std::path::Path;
use std::sync::Arc;

use super::course::{Course, settings_near};
use super::failure::{Failure, show};
use super::files;
pub use super::flags::{DesignFlags, IsaFlags, assignment, number};
use crate::datapath::{
    ARGUMENT_ORDER, BUNDLED, Bundled, Design, FileKind, Options, unless_it_is_a_design,
};
use crate::isa::{BundledExtension, InstructionSet, Program};
use crate::report::check::CommandWords;
use crate::source::{Source, nearest, shell_word};
use crate::trace::{Code, Places};

/// The bundled design that `name` stands for, unless there is a file of that name.
pub fn bundled_design(name: &Path) -> Option<&'static Bundled> {
    name.to_str()
        .and_then(Bundled::named)
        .filter(|_| !name.is_file())
}

/// Gives a bundled design the instructions that it needs.
pub fn add_bundled_extension(options: &mut Options, bundled: &Bundled) -> Result<(), Failure> {
    if let Some(extension) = bundled.extension.and_then(BundledExtension::named) {
        options.catalogue.add(extension.source())?;
    }
    Ok(())
}

impl DesignFlags {
    /// A file if there is one, else a bundled design.
    pub fn source_and_course(&self, name: &Path) -> Result<(Arc<Source>, Course), Failure> {
        let (source, mut course) = match bundled_design(name) {
            Some(bundled) => (bundled.source(), self.course_for_bundled(bundled)?),
            None if name.exists() || files::is_standard_stream(name) => (
                Arc::new(files::read(name)?),
                self.isa.course_at(files::folder_of(name))?,
            ),
            None => return Err(no_such_design(name)),
        };
        self.complete(&mut course);
        Ok((source, course))
    }

    fn course_for_bundled(&self, bundled: &Bundled) -> Result<Course, Failure> {
        let mut course = match &self.isa.shim_folder {
            Some(folder) => self.isa.course_at(folder)?,
            None => self.isa.course(settings_near(Path::new(".")))?,
        };
        // Its name says what it is, whatever the course's own designs are.
        course.options.datapath = None;
        course.options.caches = course.options.caches.awaited_by(bundled.text);
        course.options.word = self.isa.bits;
        add_bundled_extension(&mut course.options, bundled)?;
        Ok(course)
    }

    pub fn source(&self, name: &Path) -> Result<(Arc<Source>, Options), Failure> {
        let (source, course) = self.source_and_course(name)?;
        Ok((source, course.options))
    }

    /// Compiles a processor and says nothing of its warnings.
    pub fn quiet_design(&self, name: &Path) -> Result<Design, Failure> {
        let (source, options) = self.source(name)?;
        Ok(Design::compile(&source, &options)?)
    }

    pub fn design(&self, name: &Path) -> Result<Design, Failure> {
        let design = self.quiet_design(name)?;
        show(&design.source, &design.warnings);
        Ok(design)
    }

    pub fn followed_design(&self, name: &Path) -> Result<Design, Failure> {
        let design = self.design(name)?;
        refuse_unfollowed(&design)?;
        Ok(design)
    }

    pub fn load(&self, design: &Path, program: &Path) -> Result<Loaded, Failure> {
        Loaded::new(self.design(design)?, program)
    }

    pub fn command_words(&self, loaded: &Loaded) -> CommandWords {
        CommandWords {
            design: self.command_text(loaded.design.source.name()),
            program: shell_word(loaded.program.source.name()),
        }
    }
}

/// For a command that needs to know which instruction is where.
pub fn refuse_unfollowed(design: &Design) -> Result<(), Failure> {
    match crate::report::run::unfollowed_text(design) {
        Some(text) => Err(Failure::usage(
            text,
            "a plain run, `-t`, `test`, `why`, `--watch` and `view` still work",
        )),
        None => Ok(()),
    }
}

pub fn no_such_design(name: &Path) -> Failure {
    let text = files::shown(name);
    let stem = text.trim_end_matches(".hcl");
    let commands = super::command::names();
    let names = BUNDLED
        .iter()
        .map(|bundled| bundled.name)
        .chain(commands.iter().map(String::as_str));
    let help = if commands.contains(&text) {
        format!("a command comes before its flags: `hclsim {text} ...`")
    } else if Bundled::named(stem).is_some() {
        format!("check the folder; for the bundled design, write `{stem}` alone")
    } else if let Some(similar) = nearest(stem, names) {
        format!("did you mean `{similar}`?")
    } else {
        "`hclsim new` lists the bundled designs".to_owned()
    };
    Failure::usage(format!("there is no file or bundled design {text}"), help)
}

/// A design with a program for it.
pub struct Loaded {
    pub design: Design,
    pub program: Program,
    pub image: Vec<u8>,
}

impl Loaded {
    pub fn new(design: Design, path: &Path) -> Result<Self, Failure> {
        let loaded = Self::quietly(design, path)?;
        show(&loaded.program.source, &loaded.program.warnings);
        Ok(loaded)
    }

    pub fn quietly(design: Design, path: &Path) -> Result<Self, Failure> {
        let program = design.read_program(program_source(path)?)?;
        let image = program.image(design.memory_size)?;
        Ok(Self {
            design,
            program,
            image,
        })
    }

    pub fn places(&self) -> Places<'_> {
        Places {
            design: &self.design,
            program: &self.program,
            image: &self.image,
        }
    }
}

/// A program that was read with no design to say which edition it must be.
pub struct LoneProgram {
    pub program: Program,
    pub isa: InstructionSet,
    pub options: Options,
}

impl LoneProgram {
    pub fn quietly(path: &Path, options: Options) -> Result<Self, Failure> {
        let read = Program::read_any(program_source(path)?, &options.catalogue, options.word);
        let (program, isa) = read.map_err(unless_it_is_a_design)?;
        Ok(Self {
            program,
            isa,
            options,
        })
    }

    pub fn new(path: &Path, flags: &IsaFlags) -> Result<Self, Failure> {
        let lone = Self::quietly(path, flags.course_at(files::folder_of(path))?.options)?;
        show(&lone.program.source, &lone.program.warnings);
        Ok(lone)
    }

    pub fn image(&self) -> Result<Vec<u8>, Failure> {
        Ok(self.program.image(self.options.memory_size)?)
    }

    pub fn code<'a>(&'a self, image: &'a [u8]) -> Code<'a> {
        Code {
            isa: &self.isa,
            program: &self.program,
            image,
        }
    }

    /// The simulators of a first-edition handout would misread the bytes that we write.
    pub fn refuse_first_edition(&self) -> Result<(), Failure> {
        match &self.options.catalogue.header {
            Some(header)
                if header.is_first_edition() && header.word() != Some(self.isa.word.other()) =>
            {
                Err(Failure::usage(
                    format!(
                        "{} is for the book's first edition, whose codes hclsim does not write",
                        header.name
                    ),
                    "use that handout's own `yas`; for the later editions' codes, assemble the file in another folder",
                ))
            }
            _ => Ok(()),
        }
    }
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
        _ => files::read(path),
    }
}
