//! What a shim runs: a classic tool's flags, defaults and exit codes. Shims outlive the release
//! that wrote them, so the flags before `--` must keep working too.
//!
//! It shows no warnings: the lab's scripts run it hundreds of times, on programs of their own
//! making.

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Parser;

use super::failure::{Exit, Failure, show};
use super::files::{Format, Output};
use super::inputs::{DesignFlags, number, program_source};
use super::views;
use crate::classic;
use crate::datapath::Design;
use crate::engine::EngineKind;
use crate::export::circuit::image;
use crate::jobs::Loaded;

/// The one blocking factor that `yas -V` takes.
const BANKS: u64 = 8;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Tool {
    Psim,
    Ssim,
    Yas,
    Yis,
    Hclrs,
}

impl Tool {
    pub fn name(self) -> &'static str {
        match self {
            Self::Psim => "psim",
            Self::Ssim => "ssim",
            Self::Yas => "yas",
            Self::Yis => "yis",
            Self::Hclrs => "hclrs",
        }
    }
}

#[derive(clap::Args)]
pub struct Arguments {
    tool: Tool,
    #[arg(long, required_if_eq_any = [("tool", "psim"), ("tool", "ssim")])]
    design: Option<PathBuf>,
    /// Where the shim is, from which the handout's header is found.
    #[arg(long, default_value = ".")]
    folder: PathBuf,
    #[arg(last = true)]
    classic: Vec<OsString>,
    #[command(flatten)]
    flags: DesignFlags,
}

#[derive(Parser)]
#[command(args_override_self = true)]
struct Simulator {
    /// Check the result against the ISA model
    #[arg(short = 't')]
    check: bool,
    /// Open the run in a browser
    #[arg(short = 'g')]
    graphical: bool,
    /// Stop after N instructions
    #[arg(short = 'l', value_name = "N", default_value_t = classic::DEFAULT_LIMIT)]
    #[arg(value_parser = number)]
    limit: u64,
    /// How much to print
    #[arg(short = 'v', value_name = "0|1|2", default_value_t = 2)]
    #[arg(value_parser = clap::value_parser!(u8).range(..=2))]
    verbosity: u8,
    #[arg(default_value = "-", value_name = "FILE.yo")]
    file: PathBuf,
}

#[derive(Parser)]
struct Yas {
    /// Print Verilog that fills a memory, or with -V8 eight banks, and write no .yo file
    #[arg(short = 'V', value_name = "N", num_args = 0..=1, require_equals = true)]
    verilog: Option<Option<String>>,
    #[arg(value_name = "FILE.ys")]
    file: PathBuf,
}

#[derive(Parser)]
struct Yis {
    #[arg(value_name = "FILE.yo")]
    file: PathBuf,
    #[arg(default_value_t = classic::DEFAULT_LIMIT, value_parser = number)]
    steps: u64,
}

/// `-V8` as `-V=8`, the only form in which clap tells an optional value from the file after it.
fn with_equals(word: &OsString) -> OsString {
    match word.to_str().and_then(|word| word.strip_prefix("-V")) {
        Some(value) if !value.is_empty() => format!("-V={value}").into(),
        _ => word.clone(),
    }
}

/// What the number after `-V` asks for, if there is one.
fn bank_count(factor: Option<&str>) -> Result<Option<u64>, Failure> {
    match factor {
        None => Ok(None),
        Some(factor) if factor.parse() == Ok(BANKS) => Ok(Some(BANKS)),
        Some(_) => Err(Failure::usage(
            "yas has no such blocking factor",
            "give -V or -V8",
        )),
    }
}

pub fn refuse_bare(design: &Design) -> Result<(), Failure> {
    if design.datapath.is_in_book() {
        return Ok(());
    }
    let message = format!(
        "{} is a bare design, which neither ssim nor psim runs",
        design.source.name()
    );
    Err(Failure::usage(
        message,
        "run it plainly; for hclrs's text, use `hclsim shim hclrs`",
    ))
}

impl Arguments {
    /// The classic tools exit with 1 for input that they refuse, and otherwise with 0.
    pub fn run(mut self, out: &mut dyn Write) -> Result<Exit, Failure> {
        self.flags.classic_order = true;
        self.flags.isa.shim_folder = Some(self.folder.clone());
        let result = match self.tool {
            Tool::Psim | Tool::Ssim => self.simulate(out),
            Tool::Yas => self.assemble(out),
            Tool::Yis => self.interpret(out),
            Tool::Hclrs => match self.parse::<super::stand_in_hclrs::Hclrs>() {
                Ok(asked) => asked.run(out),
                // Unlike the others, it counts a wrong command line as a failure.
                Err(usage) => {
                    return Ok(Exit::of_check(usage.print().is_ok() && !usage.use_stderr()));
                }
            },
        };
        let is_refused = match result {
            Ok(()) => false,
            Err(failure) => failure.report() == Exit::Refused,
        };
        Ok(Exit::of_check(!is_refused))
    }

    fn parse<T: Parser>(&self) -> Result<T, clap::Error> {
        let mut words = vec![OsString::from(self.tool.name())];
        words.extend(self.classic.iter().map(with_equals));
        T::try_parse_from(words)
    }

    /// `None` after printing how the tool is used, which the classic tools count as success.
    fn parsed<T: Parser>(&self) -> Option<T> {
        match self.parse() {
            Ok(asked) => Some(asked),
            Err(usage) => {
                // If this fails, there is nowhere left to say so.
                usage.print().ok();
                None
            }
        }
    }

    fn simulate(&self, out: &mut dyn Write) -> Result<(), Failure> {
        let Some(asked) = self.parsed::<Simulator>() else {
            return Ok(());
        };
        // clap insists on a design for these tools.
        let design_path = self.design.as_deref().unwrap_or(Path::new(""));
        let (source, course) = self.flags.open(design_path, self.flags.overrides())?;
        let design = Arc::new(Design::compile(&source, &course.options)?);
        refuse_bare(&design)?;
        let loaded = Loaded::new(&design, design.read_program(program_source(&asked.file)?)?)?;
        let program = &loaded.program;
        show(&program.source, &program.unknown_mnemonics(&design.isa));
        if asked.graphical {
            return views::open_page(&loaded, Some(asked.limit), Default::default());
        }
        let settings = classic::Settings {
            verbosity: asked.verbosity,
            limit: asked.limit,
            check: asked.check,
            engine: EngineKind::default(),
        };
        classic::simulate(out, loaded.places(), &settings)?;
        Ok(())
    }

    fn assemble(&self, out: &mut dyn Write) -> Result<(), Failure> {
        let Some(asked) = self.parsed::<Yas>() else {
            return Ok(());
        };
        let lone = self.flags.isa.quiet_program(&asked.file, &self.folder)?;
        lone.refuse_first_edition()?;
        let program = lone.program;
        if let Some(factor) = asked.verilog {
            let banks = bank_count(factor.as_deref())?;
            return Ok(image::assignments(out, &program, banks)?);
        }
        let path = &asked.file.with_extension("yo");
        let output = Output::new(path, Format::Listing, &[]);
        output.write(out, |file| file.write_all(program.listing().as_bytes()))
    }

    fn interpret(&self, out: &mut dyn Write) -> Result<(), Failure> {
        let Some(asked) = self.parsed::<Yis>() else {
            return Ok(());
        };
        let lone = self.flags.isa.quiet_program(&asked.file, &self.folder)?;
        let program = &lone.program;
        show(&program.source, &program.unknown_mnemonics(&lone.isa));
        Ok(classic::yis(out, &lone.isa, &lone.image()?, asked.steps)?)
    }
}
