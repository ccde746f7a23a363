//! The command line, and what every command runs within.

mod stdout;
mod threads;

use std::ffi::OsString;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};

use self::stdout::{StandardOutput, WhenUnread};
use super::failure::{Exit, Failure};
use super::hardware::{compare, graph, logisim, timing, verilog};
use super::{
    asm, check, cpe, eval, files, grade, lsp, new, profile, prove, shim, simulate, stand_in, test,
    trace, views, why, yis,
};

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
                  `hclsim help COMMAND` lists a command's flags.\n\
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
    /// Write out a bundled design to edit, or an assignment's kit
    New(new::Arguments),
    /// Compile a design and report its errors and warnings
    Check(check::Arguments),
    /// Test a design on generated programs, and point at its bugs
    Test(test::Arguments),
    /// Prove a design right for every program, or find one that breaks it
    Prove(prove::Arguments),
    /// Give a class its points, or test many designs, one row each
    Grade(grade::Arguments),
    /// Print each instruction of a run, with what it changed
    Trace(trace::Arguments),
    /// Show where a program's cycles go, line by line
    Profile(profile::Arguments),
    /// Check, time and score the lab's ncopy.ys, in cycles per element
    Cpe(cpe::Arguments),
    /// Explain the value of a signal in one cycle
    Why(why::Arguments),
    #[command(flatten)]
    Views(views::Command),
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
    /// Try a stand-alone circuit on some inputs
    Eval(eval::Arguments),
    /// Assemble a program, as yas does
    Asm(asm::Arguments),
    /// Run a program on the ISA model, as yis does
    Yis(yis::Arguments),
    /// Write a stand-in for psim, ssim, yas, yis or hclrs, for the lab's scripts
    Shim(shim::Arguments),
    /// Serve an editor as a language server, for designs and for assembly
    Lsp(lsp::Arguments),
    /// What a shim runs.
    #[command(hide = true)]
    StandIn(stand_in::Arguments),
}

/// The help's headings, by what a person wants to do.
const GROUPS: [(&str, &str); 6] = [
    ("Write a design", "new check eval lsp"),
    ("Find its bugs", "test prove why"),
    ("Watch a run", "view diagram stages trace"),
    ("Write and tune a program", "asm yis profile cpe"),
    (
        "Measure or export the hardware",
        "timing compare graph verilog logisim",
    ),
    ("Run a course", "grade shim"),
];

/// clap has only one heading for commands, so the template lists them itself.
fn with_grouped_help(line: clap::Command) -> clap::Command {
    let heading = line.get_styles().get_header();
    let mut template = "{about-with-newline}\n{usage-heading} {usage}\n".to_owned();
    template += "       hclsim <COMMAND>\n";
    for (title, names) in GROUPS {
        template += &format!("\n{heading}{title}:{heading:#}\n");
        for command in names.split(' ').flat_map(|name| line.find_subcommand(name)) {
            let about = command.get_about().unwrap_or_default();
            template += &format!("  {:9}{about}\n", command.get_name());
        }
    }
    template += "\n{all-args}{after-help}";
    line.help_template(template)
        .mut_subcommands(|command| command.hide(true))
}

fn dispatch(arguments: CommandLine, out: &mut dyn Write) -> Result<Exit, Failure> {
    match arguments.command {
        None => arguments.simulate.run(out),
        Some(Command::New(command)) => command.run(out),
        Some(Command::Check(command)) => command.run(out),
        Some(Command::Test(command)) => command.run(out),
        Some(Command::Prove(command)) => command.run(out),
        Some(Command::Grade(command)) => command.run(out),
        Some(Command::Trace(command)) => command.run(out),
        Some(Command::Profile(command)) => command.run(out),
        Some(Command::Cpe(command)) => command.run(out),
        Some(Command::Why(command)) => command.run(out),
        Some(Command::Views(command)) => command.run(out),
        Some(Command::Timing(command)) => command.run(out),
        Some(Command::Compare(command)) => command.run(out),
        Some(Command::Graph(command)) => command.run(out),
        Some(Command::Verilog(command)) => command.run(out),
        Some(Command::Logisim(command)) => command.run(out),
        Some(Command::Eval(command)) => command.run(out),
        Some(Command::Asm(command)) => command.run(out),
        Some(Command::Yis(command)) => command.run(out),
        Some(Command::Shim(command)) => command.run(out),
        Some(Command::Lsp(command)) => command.run(out),
        Some(Command::StandIn(command)) => command.run(out),
    }
}

/// Does what the `hclsim` command does with these arguments, of which the first is the program's
/// name. It uses the process's standard streams, and returns the exit code.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode {
    let exit = match parse_and_run(arguments.into_iter().map(Into::into).collect()) {
        Ok(exit) => exit,
        // Help and the version come as errors too.
        Err(error) => {
            _ = error.print();
            if error.use_stderr() {
                Exit::Refused
            } else {
                Exit::Done
            }
        }
    };
    exit.into()
}

fn parse_and_run(arguments: Vec<OsString>) -> Result<Exit, clap::Error> {
    let matches = with_grouped_help(CommandLine::command()).try_get_matches_from(arguments)?;
    let line = CommandLine::from_arg_matches(&matches)?;

    // The lock also makes calls from several threads take turns, so each has its own record of inputs.
    let stdout = StandardOutput::new(io::stdout().lock(), when_unread(&line, &matches));
    files::forget_inputs();
    if matches!(
        line.command,
        Some(
            Command::New(_)
                | Command::Test(_)
                | Command::Prove(_)
                | Command::Grade(_)
                | Command::Lsp(_)
        )
    ) {
        threads::start();
    }

    let mut out = BufWriter::with_capacity(1 << 16, stdout);
    let result = dispatch(line, &mut out);
    let flushed = out.flush();
    Ok(match (result, flushed) {
        (Err(failure), _) => failure.report(),
        (Ok(_), Err(error)) if error.kind() != io::ErrorKind::BrokenPipe => {
            Failure::from(error).report()
        }
        (Ok(exit), _) => exit,
    })
}

/// A command stops early only if it could print without end, and printing is all that it has to do.
fn when_unread(line: &CommandLine, matches: &ArgMatches) -> WhenUnread {
    match line.command {
        None if only_prints(matches) => WhenUnread::Stop,
        // A shim's exit code does not depend on its check.
        Some(Command::Eval(_) | Command::Trace(_) | Command::StandIn(_)) => WhenUnread::Stop,
        _ => WhenUnread::Finish,
    }
}

/// Whether a plain run has no verdict to give, no file to write and no page to open.
fn only_prints(run: &ArgMatches) -> bool {
    let writes_file = run
        .get_one::<PathBuf>("vcd")
        .is_some_and(|path| !files::is_open_stream(path));
    !run.get_flag("check") && !run.get_flag("graphical") && !writes_file
}

/// The names of the commands that the help shows.
pub(super) fn names() -> Vec<&'static str> {
    Vec::from_iter(GROUPS.iter().flat_map(|(_, names)| names.split(' ')))
}

#[test]
fn every_command_is_under_one_heading() {
    let line = CommandLine::command();
    let shown = line.get_subcommands().filter(|it| !it.is_hide_set());
    let mut commands = Vec::from_iter(shown.map(clap::Command::get_name));
    let mut grouped = names();
    commands.sort();
    grouped.sort();
    assert_eq!(commands, grouped);
}
