//! The commands about the circuit itself.

use std::io::Write;

use super::failure::{Exit, Failure};

#[derive(clap::Subcommand)]
pub enum Command {}

impl Command {
    pub fn run(self, _out: &mut dyn Write) -> Result<Exit, Failure> {
        match self {}
    }
}
