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
        if passed { Self::Done } else { Self::CheckFailed }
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
    error.to_string().split(" (os error").next().unwrap_or_default().to_lowercase()
}

fn colour() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    io::stderr().is_terminal()
        && !is_set("NO_COLOR")
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// Writes to standard error, which may be closed without that mattering.
pub fn tell(text: &str) {
    _ = io::stderr().write_all(text.as_bytes());
}

pub fn show(source: &Source, diagnostics: &[Diagnostic]) {
    if !diagnostics.is_empty() {
        tell(&source.render(diagnostics, colour()));
    }
}

impl Failure {
    pub fn usage(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self::Usage { message: message.into(), help: help.into() }
    }

    pub fn report(&self) -> Exit {
        match self {
            // The reader has seen enough, as with `| head`.
            Self::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => return Exit::Done,
            Self::Rejected(rejection) => show(&rejection.file, &rejection.diagnostics),
            _ => {
                let help =
                    if let Self::Usage { help, .. } = self { Some(Level::HELP.message(help)) } else { None };
                let group = Group::with_title(Level::ERROR.primary_title(self.to_string())).elements(help);
                tell(
                    &(if colour() { Renderer::styled() } else { Renderer::plain() }.render(&[group]) + "\n"),
                );
            }
        }
        Exit::Refused
    }
}
