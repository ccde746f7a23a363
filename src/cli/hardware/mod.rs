//! The commands about the circuit itself.

mod compare;
mod graph;
mod input;
mod logisim;
mod timing;
mod verilog;

use std::io::Write;

use super::failure::{Exit, Failure};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Count a design's gates, and find its clock period and critical path
    Timing(timing::Arguments),
    /// Set designs side by side on one program: cycles, period, time, gates and switching
    Compare(compare::Arguments),
    /// Write a design, or one signal's logic, as a Graphviz drawing
    Graph(graph::Arguments),
    /// Write a design as Verilog, with a test bench
    Verilog(verilog::Arguments),
    /// Write a design, or one signal's logic, as a Logisim circuit
    Logisim(logisim::Arguments),
}

impl Command {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        match self {
            Self::Timing(command) => command.run(out),
            Self::Compare(command) => command.run(out),
            Self::Graph(command) => command.run(out),
            Self::Verilog(command) => command.run(out),
            Self::Logisim(command) => command.run(out),
        }
    }
}
