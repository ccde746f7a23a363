//! The flags that commands share, and the loading of designs and programs.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::failure::{Failure, show};
use super::files;
use crate::datapath::{BUNDLED, Bundled, Datapath, Design, Options};
use crate::isa::{
    BUNDLED_EXTENSIONS, Catalogue, DEFAULT_MEMORY, Extension, InstructionSet, MAX_MEMORY, Program, WordSize,
    enumerations,
};
use crate::report::Places;
use crate::source::{Diagnostic, Rejection, Source, nearest, shell_word};

/// A whole number in decimal or hex, with `_` or `,` between digits if wanted.
pub fn number(text: &str) -> Result<u64, String> {
    let digits = text.trim().replace(['_', ','], "").to_ascii_lowercase();
    let parsed = digits.strip_prefix("0x").map_or_else(|| digits.parse(), |hex| u64::from_str_radix(hex, 16));
    parsed.map_err(|_| "expected a whole number such as 4096 or 0x1000".to_owned())
}

/// `NAME=VALUE`, where the value may be negative.
pub fn assignment(text: &str) -> Result<(String, i64), String> {
    let is_name =
        |name: &str| !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let (name, value) =
        text.split_once('=').filter(|(name, _)| is_name(name)).ok_or("expected NAME=VALUE")?;
    let value = match value.strip_prefix('-') {
        Some(size) => number(size)?.wrapping_neg(),
        None => number(value)?,
    };
    Ok((name.to_owned(), value as i64))
}

fn memory_size(text: &str) -> Result<usize, String> {
    let size = usize::try_from(number(text)?).ok().filter(|size| (16..=MAX_MEMORY).contains(size));
    size.ok_or_else(|| format!("the limits are 16 and {MAX_MEMORY} bytes"))
}

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Instruction set")]
pub struct IsaFlags {
    /// The word size, if it is not to be detected
    #[arg(long, value_parser = PossibleValuesParser::new(["32", "64"]).map(|bits| if bits == "32" { WordSize::Bits32 } else { WordSize::Bits64 }))]
    pub bits: Option<WordSize>,
    /// Add a course's instructions: a file, or jm, leave, isubq or isubl
    #[arg(long, value_name = "FILE")]
    pub isa: Vec<PathBuf>,
    /// Give a course's constant, as in -D I_JM=14
    #[arg(short = 'D', value_name = "NAME=N", value_parser = assignment)]
    pub defines: Vec<(String, i64)>,
    /// Bytes of memory
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MEMORY, value_parser = memory_size)]
    pub mem_size: usize,
}

impl IsaFlags {
    /// `folder` is where the design is, from which the handout's header is `../misc/isa.h`.
    pub fn catalogue(&self, folder: Option<&Path>, also: Option<&str>) -> Result<Catalogue, Failure> {
        let mut sources: Vec<Source> = Vec::new();
        for path in self.isa.iter().map(PathBuf::as_path).chain(also.map(Path::new)) {
            let bundled =
                BUNDLED_EXTENSIONS.iter().find(|bundled| path == Path::new(bundled.0) && !path.is_file());
            let source = match bundled {
                Some(&(name, text)) => Source::new(format!("{name}.toml"), text),
                None if path.exists() => files::read(path)?,
                None => {
                    let message = format!("there is no instruction-set file {}", files::shown(path));
                    return Err(Failure::usage(message, "the bundled ones are jm, leave, isubq and isubl"));
                }
            };
            if sources.iter().all(|earlier| earlier.text() != source.text()) {
                sources.push(source);
            }
        }
        let header = folder.map(|folder| folder.join("../misc/isa.h")).filter(|header| header.is_file());
        Ok(Catalogue {
            extensions: sources.into_iter().map(Extension::read).collect::<Result<_, _>>()?,
            defines: self.defines.clone(),
            header: header
                .and_then(|path| files::read(&path).ok())
                .map_or_else(Vec::new, |header| enumerations(header.text())),
        })
    }

    /// Reads a program with no design to say which edition it must be. `folder` is as for a design.
    pub fn quiet_program(
        &self,
        path: &Path,
        folder: Option<&Path>,
    ) -> Result<(Program, InstructionSet), Failure> {
        let (source, catalogue) = (program_source(path)?, self.catalogue(folder, None)?);
        let read = match self.bits {
            Some(word) => {
                catalogue.instruction_set(word).and_then(|isa| Ok((Program::read(source, &isa)?, isa)))
            }
            None => Program::read_any(source, &catalogue),
        };
        Ok(read.map_err(unless_it_is_a_design)?)
    }

    /// As [`IsaFlags::quiet_program`], showing its warnings.
    pub fn program(&self, path: &Path) -> Result<(Program, InstructionSet), Failure> {
        let read = self.quiet_program(path, Some(files::folder_of(path)));
        read.inspect(|(program, _)| show(&program.source, &program.warnings))
    }
}

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Design")]
pub struct DesignFlags {
    /// The datapath, if it is not to be detected
    #[arg(long, ignore_case = true, value_parser = PossibleValuesParser::new(["seq", "seq+", "pipe"]).map(|name| match name.len() {
        3 => Datapath::Seq,
        _ if name.ends_with('+') => Datapath::SeqPlus,
        _ => Datapath::Pipe,
    }))]
    pub datapath: Option<Datapath>,
    /// Read last cycle's value wherever the classic simulators do
    #[arg(long)]
    pub classic_order: bool,
    #[command(flatten)]
    pub isa: IsaFlags,
}

impl DesignFlags {
    /// A file if there is one, else a bundled design.
    pub fn source(&self, name: &Path) -> Result<(Arc<Source>, Options), Failure> {
        let (source, catalogue) = match name.to_str().and_then(Bundled::named).filter(|_| !name.is_file()) {
            Some(bundled) => (bundled.source(), self.isa.catalogue(None, bundled.extension)?),
            None if name.exists() || files::is_standard_stream(name) => {
                (Arc::new(files::read(name)?), self.isa.catalogue(Some(files::folder_of(name)), None)?)
            }
            None => return Err(no_such_design(name)),
        };
        let (datapath, classic_order) = (self.datapath, self.classic_order);
        let words =
            self.words(|path| path.into()).into_iter().chain(classic_order.then(|| "--classic-order".into()));
        let flags = words.map(|word| format!(" {}", shell_word(&word.to_string_lossy()))).collect();
        Ok((
            source,
            Options {
                datapath,
                word: self.isa.bits,
                memory_size: self.isa.mem_size,
                catalogue,
                classic_order,
                flags,
            },
        ))
    }

    /// The flags that give these settings again, but for `--classic-order`. `locate` names each file.
    pub fn words(&self, locate: impl Fn(&Path) -> OsString) -> Vec<OsString> {
        let isa = &self.isa;
        let files = isa.isa.iter().map(|path| [OsString::from("--isa"), locate(path)].join(OsStr::new("=")));
        let others = (isa.defines.iter().map(|(name, value)| format!("-D{name}={value}")))
            .chain(isa.bits.map(|word| format!("--bits={}", word.bits())))
            .chain(self.datapath.map(|datapath| format!("--datapath={datapath}")))
            .chain((isa.mem_size != DEFAULT_MEMORY).then(|| format!("--mem-size={}", isa.mem_size)));
        files.chain(others.map(OsString::from)).collect()
    }

    /// Compiles a processor and says nothing of its warnings.
    pub fn quiet_design(&self, name: &Path) -> Result<Design, Failure> {
        let (source, options) = self.source(name)?;
        Ok(Design::compile(&source, &options)?)
    }

    pub fn design(&self, name: &Path) -> Result<Design, Failure> {
        self.quiet_design(name).inspect(|design| show(&design.source, &design.warnings))
    }

    pub fn load(&self, design: &Path, program: &Path) -> Result<Loaded, Failure> {
        Loaded::new(self.design(design)?, program)
    }
}

pub fn no_such_design(name: &Path) -> Failure {
    let text = files::shown(name);
    let stem = text.trim_end_matches(".hcl");
    let commands = super::command::names();
    let names = BUNDLED.iter().map(|bundled| bundled.name).chain(commands.iter().map(String::as_str));
    let help = match Bundled::named(stem).map(|bundled| bundled.name).or_else(|| nearest(stem, names)) {
        _ if commands.contains(&text) => format!("a command comes before its flags: `hclsim {text} ...`"),
        Some(similar) if similar == stem => {
            format!("check the folder; for the bundled design, write `{stem}` alone")
        }
        Some(similar) => format!("did you mean `{similar}`?"),
        None => "`hclsim new` lists the bundled designs".to_owned(),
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
        Self::quietly(design, path).inspect(|loaded| show(&loaded.program.source, &loaded.program.warnings))
    }

    pub fn quietly(design: Design, path: &Path) -> Result<Self, Failure> {
        let program = Program::read(program_source(path)?, &design.isa).map_err(unless_it_is_a_design)?;
        let image = program.image(design.memory_size)?;
        Ok(Self { design, program, image })
    }

    pub fn places(&self) -> Places<'_> {
        Places { design: &self.design, program: &self.program, image: &self.image }
    }
}

const ORDER: &str = "the design comes first, then a `.yo` or `.ys` file: `hclsim DESIGN PROGRAM`";

pub fn program_source(path: &Path) -> Result<Source, Failure> {
    match path.to_str().and_then(Bundled::named) {
        Some(bundled) if !path.exists() => {
            Err(Failure::usage(format!("{} is a design, not a program", bundled.name), ORDER))
        }
        _ => files::read(path),
    }
}

/// One message serves better than an error on every line.
fn unless_it_is_a_design(rejection: Rejection) -> Rejection {
    let module = crate::hcl::parse(&rejection.file).0;
    match module
        .is_some_and(|module| module.definitions.iter().any(|found| found.ty != crate::hcl::Type::Either))
    {
        true => Rejection::new(
            &rejection.file,
            vec![Diagnostic::about_file("this is an HCL design, not a Y86 program").help(ORDER)],
        ),
        false => rejection,
    }
}
