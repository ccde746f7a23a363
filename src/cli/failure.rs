//! How a command ends: its exit code, and what it says on standard error.

use std::env;
use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use annotate_snippets::{Group, Level, Renderer};

use crate::source::{Diagnostic, Rejection, Source, Unreadable};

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
    Rejected(#[from] Rejection),
    #[error("cannot read {name}: {}", plain(.error))]
    Read { name: String, error: io::Error },
    #[error("cannot use {name}: {reason}")]
    Unreadable { name: String, reason: Unreadable },
    #[error("cannot write {name}: {}", plain(.error))]
    Write { name: String, error: io::Error },
    #[error("cannot write the output: {}", plain(.0))]
    Output(#[from] io::Error),
    /// The arguments do not make sense together.
    #[error("{message}")]
    Usage { message: String, help: String },
}

/// Without the "(os error 2)".
fn plain(error: &io::Error) -> String {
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
            Self::Rejected(rejection) => show(&rejection.file, &rejection.diagnostics),
            _ => tell(&self.render()),
        }
        Exit::Refused
    }

    fn render(&self) -> String {
        let mut group = Group::with_title(Level::ERROR.primary_title(self.to_string()));
        if let Self::Usage { help, .. } = self {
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
