//! Times whole processes, from their start to their exit.

use std::error::Error;
use std::ffi::OsStr;
use std::process::{Command, Stdio};
use std::time::Instant;

pub type Fallible<T> = Result<T, Box<dyn Error>>;

pub fn command(program: impl AsRef<OsStr>, arguments: &[&str]) -> Command {
    let mut command = Command::new(program);
    command.args(arguments).stdin(Stdio::null());
    command
}

pub fn hclsim(arguments: &[&str]) -> Command {
    command(env!("CARGO_BIN_EXE_hclsim"), arguments)
}

/// What a command prints. It must succeed.
pub fn output(command: &mut Command) -> Fallible<String> {
    let output = command
        .output()
        .map_err(|error| format!("cannot run {:?}: {error}", command.get_program()))?;
    if !output.status.success() {
        return Err(format!(
            "{command:?} failed:\n{}",
            String::from_utf8_lossy(&output.stderr)
        )
        .into());
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

pub struct Timed {
    pub seconds: f64,
    pub output: String,
}

/// The median of several runs.
pub fn time(mut command: Command, runs: usize) -> Fallible<Timed> {
    let mut all = Vec::new();
    for _ in 0..runs {
        let start = Instant::now();
        let output = output(&mut command)?;
        all.push(Timed {
            seconds: start.elapsed().as_secs_f64(),
            output,
        });
    }
    all.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    Ok(all.swap_remove(runs / 2))
}

/// The most memory that hclsim has resident, in megabytes. It takes GNU time to tell.
pub fn peak_memory(arguments: &[&str]) -> Option<f64> {
    let mut timed = command("time", &["-f", "%M", env!("CARGO_BIN_EXE_hclsim")]);
    let report = String::from_utf8(timed.args(arguments).output().ok()?.stderr).ok()?;
    let kibibytes: f64 = report.lines().last()?.parse().ok()?;
    Some(kibibytes * 1024.0 / 1e6)
}
