//! `hclsim lsp`

use std::io::{self, BufReader, Write};
use std::path::Path;

use super::failure::{Exit, Failure};
use super::inputs::DesignFlags;
use crate::jobs::{Course, Error};
use crate::lsp;

#[derive(clap::Args)]
pub struct Arguments {
    /// Some editors pass this. There is no other way to talk to the server.
    #[arg(long, hide = true)]
    stdio: bool,
    #[command(flatten)]
    flags: DesignFlags,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        let disk = &self.flags.isa.disk();
        let overrides = &self.flags.overrides();
        let find_course = |path: &Path| Course::of_file(disk, path, overrides).map_err(describe);
        match lsp::serve(BufReader::new(io::stdin()), out, &find_course) {
            Ok(was_shut_down) => Ok(Exit::of_check(was_shut_down)),
            Err(error) if error.kind() == io::ErrorKind::InvalidData => Err(Failure::usage(
                "standard input does not have messages of the Language Server Protocol",
                "an editor starts this command; see docs/editors.md",
            )),
            Err(error) => Err(error.into()),
        }
    }
}

fn describe(error: Error) -> String {
    match error {
        Error::Rejected(rejection) => rejection.seen_from_elsewhere().message,
        other => other.to_string(),
    }
}
