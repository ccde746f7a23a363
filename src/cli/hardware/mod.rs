//! The commands about the circuit itself.

mod subject;
mod verilog;

use std::io::Write;

use super::failure::{Exit, Failure};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Write a design as Verilog, with a test bench
    Verilog(verilog::Arguments),
}

impl Command {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        match self {
            Self::Verilog(command) => command.run(out),
        }
    }
}
