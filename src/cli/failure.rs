//! How a command ends: its exit code, and what it says on standard error.

use std::env;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use annotate_snippets::{Group, Level, Renderer};

use crate::cpe::Unassessed;
use crate::datapath::{BUNDLED, Bundled};
use crate::jobs::{Error, shown};
use crate::source::{Diagnostic, Source, nearest, shell_word};
use crate::verify::Refusal;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Done = 0,
    CheckFailed = 1,
    Refused = 2,
}

impl Exit {
    pub fn of_check(passed: bool) -> Self {
        if passed {
            Self::Done
        } else {
            Self::CheckFailed
        }
    }
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Job(Error),
    #[error("cannot write {name}: {}", plain(.error))]
    Write { name: String, error: io::Error },
    #[error("cannot write the output: {}", plain(.0))]
    Output(#[from] io::Error),
    /// The arguments do not make sense together.
    #[error("{message}")]
    Usage { message: String, help: String },
}

impl<E> From<E> for Failure
where
    Error: From<E>,
{
    fn from(error: E) -> Self {
        Self::Job(error.into())
    }
}

/// Without the "(os error 2)".
pub fn plain(error: &io::Error) -> String {
    if error.kind() == io::ErrorKind::NotFound {
        return "no such file or folder".to_owned();
    }
    let text = error.to_string();
    let reason = text.split(" (os error").next().unwrap_or_default();
    reason.to_lowercase()
}

fn uses_colour() -> bool {
    let is_declined = env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    let is_dumb = env::var_os("TERM").is_some_and(|terminal| terminal == "dumb");
    io::stderr().is_terminal() && !is_declined && !is_dumb
}

/// Writes to standard error, which may be closed without that mattering.
pub fn tell(text: &str) {
    _ = io::stderr().write_all(text.as_bytes());
}

pub fn show(source: &Source, diagnostics: &[Diagnostic]) {
    if !diagnostics.is_empty() {
        tell(&source.render(diagnostics, uses_colour()));
    }
}

impl Failure {
    pub fn usage(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self::Usage {
            message: message.into(),
            help: help.into(),
        }
    }

    pub fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self {
        let name = shown(path);
        |error| Self::Write { name, error }
    }

    pub fn needs_design(flag: &str) -> Self {
        Self::usage(
            format!("{flag} needs a design, and there is only a program"),
            "name an HCL file or a bundled design, such as `pipe-full`, before the program",
        )
    }

    pub fn report(&self) -> Exit {
        match self {
            // The reader has seen enough, as with `| head`. A command with a verdict never gets this error.
            Self::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => return Exit::Done,
            Self::Job(Error::Rejected(rejection)) => show(&rejection.file, &rejection.diagnostics),
            _ => tell(&self.render()),
        }
        Exit::Refused
    }

    fn render(&self) -> String {
        let mut group = Group::with_title(Level::ERROR.primary_title(self.to_string()));
        let help = match self {
            Self::Usage { help, .. } => Some(help.clone()),
            Self::Job(error) => help_for(error),
            Self::Write { .. } | Self::Output(_) => None,
        };
        if let Some(help) = help {
            group = group.element(Level::HELP.message(help));
        }
        let renderer = if uses_colour() {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        renderer.render(&[group]) + "\n"
    }
}

/// What to do about it at the command line.
fn help_for(error: &Error) -> Option<String> {
    let help = match error {
        Error::Rejected(_) | Error::Read(..) | Error::Unreadable(..) => return None,
        Error::Refused(refusal) => help_for_refusal(refusal),
        Error::Unassessed(Unassessed::NoRoom { needed, .. }) => {
            let size = needed.next_power_of_two();
            &format!("ask for more with `--mem-size {size}`")
        }
        Error::Unassessed(Unassessed::OverBudget) => "`--budget N` allows more",
        Error::NoDesign(name) => &help_for_design_name(name),
        Error::NoAssignment(_) => "`hclsim new` lists the bundled ones",
        Error::EmptyCheck => "widen the check's `only` or `hazards`",
        Error::NoInstructionSet(_) => {
            "the bundled ones are jm, leave, mulq, isub and isub-reversed"
        }
        Error::UnknownRequirement(_) => "a course's own instruction needs `--isa` too",
        Error::Unfollowed(_) => "a plain run, `-t`, `test`, `why`, `--watch` and `view` still work",
        Error::FirstEdition(_) => {
            "use that handout's own `yas`; for the later editions' codes, assemble the file in another folder"
        }
        Error::NoSubmissions => "name the folder that holds the submissions",
        Error::DoubtfulSettings(name) => {
            let name = shell_word(name);
            &format!("name the teacher's file, as in `--settings {name}`")
        }
    };
    Some(help.to_owned())
}

fn help_for_refusal(refusal: &Refusal) -> &'static str {
    match refusal {
        Refusal::UnknownInstruction { .. } => "a course's own instruction needs `--isa` too",
        Refusal::UnknownOmission(_) => {
            "give a mnemonic, OPq, cmovXX or jXX; `--without` also takes overflow, faults and invalid"
        }
        Refusal::Displaced { .. } => "give it a free code, in that file or with `-D`",
        Refusal::TooLarge | Refusal::OverBudget => "check single programs on it with `-t`",
        Refusal::OtherWordSize { .. } => "`hclsim new` lists the bundled designs of both sizes",
        Refusal::WrongReference { .. } => "`hclsim test` on the reference shows where",
        Refusal::MemorySize(_) => "give a `--mem-size` from 4096 to 65536",
        Refusal::NoValues(_) => "change `--only` or `--without`",
    }
}

fn help_for_design_name(name: &str) -> String {
    let stem = name.trim_end_matches(".hcl");
    let commands = super::command::names();
    let designs = BUNDLED.iter().map(|bundled| bundled.name);
    if commands.contains(&name) {
        format!("a command comes before its flags: `hclsim {name} ...`")
    } else if Bundled::named(stem).is_some() {
        format!("check the folder; for the bundled design, write `{stem}` alone")
    } else if let Some(similar) = nearest(stem, designs.chain(commands)) {
        format!("did you mean `{similar}`?")
    } else {
        "`hclsim new` lists the bundled designs".to_owned()
    }
}
