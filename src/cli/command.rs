use std::ffi::OsString;
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use super::failure::{Exit, Failure};
use super::{asm, check, eval, grade, hardware, new, shim, simulate, stand_in, test, views, why, yis};

/// Runs a Y86 program on a processor whose control logic is an HCL file.
#[derive(Parser)]
#[command(
    name = "hclsim",
    version,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true,
    max_term_width = 100,
    after_help = "Example: hclsim pipe-full.hcl prog.yo -t\n\
                  Exit codes: 0 done, 1 a check failed, 2 input refused."
)]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    simulate: simulate::Arguments,
}

#[derive(Subcommand)]
enum Command {
    /// Write out a bundled design to edit, or list them
    New(new::Arguments),
    /// Compile a design and report its errors and warnings
    Check(check::Arguments),
    /// Test a design on generated programs, and point at its bugs
    Test(test::Arguments),
    /// Test many designs, one row each
    Grade(grade::Arguments),
    /// Explain the value of a signal in one cycle
    Why(why::Arguments),
    #[command(flatten)]
    Views(views::Command),
    #[command(flatten)]
    Hardware(hardware::Command),
    /// Try a stand-alone circuit on some inputs
    Eval(eval::Arguments),
    /// Assemble a program, as yas does
    Asm(asm::Arguments),
    /// Run a program on the ISA model, as yis does
    Yis(yis::Arguments),
    /// Write a stand-in for psim, ssim, yas or yis, for the lab's scripts
    Shim(shim::Arguments),
    /// What a shim runs.
    #[command(hide = true)]
    StandIn(stand_in::Arguments),
}

fn dispatch(arguments: CommandLine, out: &mut dyn Write) -> Result<Exit, Failure> {
    match arguments.command {
        None => arguments.simulate.run(out),
        Some(Command::New(command)) => command.run(out),
        Some(Command::Check(command)) => command.run(out),
        Some(Command::Test(command)) => command.run(out),
        Some(Command::Grade(command)) => command.run(out),
        Some(Command::Why(command)) => command.run(out),
        Some(Command::Views(command)) => command.run(out),
        Some(Command::Hardware(command)) => command.run(out),
        Some(Command::Eval(command)) => command.run(out),
        Some(Command::Asm(command)) => command.run(out),
        Some(Command::Yis(command)) => command.run(out),
        Some(Command::Shim(command)) => command.run(out),
        Some(Command::StandIn(command)) => command.run(out),
    }
}

/// Does what the `hclsim` command does with these arguments, of which the first is the program's
/// name. It uses the process's standard streams, and returns the exit code.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode {
    let arguments = match CommandLine::try_parse_from(arguments.into_iter().map(Into::into)) {
        Ok(arguments) => arguments,
        Err(error) => {
            _ = error.print();
            return if error.use_stderr() { Exit::Refused } else { Exit::Done }.into();
        }
    };
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let result = dispatch(arguments, &mut out);
    let exit = match (result, out.flush()) {
        (Err(failure), _) => failure.report(),
        (Ok(_), Err(error)) if error.kind() != io::ErrorKind::BrokenPipe => Failure::from(error).report(),
        (Ok(exit), _) => exit,
    };
    exit.into()
}

/// The names of the commands that the help shows.
pub(super) fn names() -> Vec<String> {
    let all = <CommandLine as clap::CommandFactory>::command();
    all.get_subcommands()
        .filter(|command| !command.is_hide_set())
        .map(|command| command.get_name().to_owned())
        .collect()
}
