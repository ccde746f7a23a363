//! Measures hclsim's speed and memory, and prints the tables of `docs/performance.md`.
//!
//!     cargo bench --bench speed -- [--psim PATH] [--ssim PATH] [--runs N] [--gates] [DESIGN...]

mod measure;
mod rivals;
mod scaling;
mod throughput;

use std::process::ExitCode;

use clap::Parser;

/// More cycles than any workload takes.
const NO_LIMIT: u64 = 400_000_000;

#[derive(Parser)]
struct Arguments {
    /// Further Y86-64 designs to run the workloads on
    designs: Vec<String>,
    /// The classic simulator, built from the book's pipe-std.hcl
    #[arg(long, value_name = "PATH")]
    psim: Option<String>,
    /// The classic simulator, built from the book's seq-std.hcl
    #[arg(long, value_name = "PATH")]
    ssim: Option<String>,
    /// Take the median of this many runs of each long command
    #[arg(long, value_name = "N", default_value = "3")]
    runs: std::num::NonZeroUsize,
    /// Measure only the gate engine, and Verilator on the same gates
    #[arg(long)]
    gates: bool,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

fn measure_all(arguments: &Arguments) -> measure::Fallible<()> {
    let folder = tempfile::tempdir()?;
    let folder = folder
        .path()
        .to_str()
        .ok_or("the temporary folder's name is not text")?;
    throughput::print(arguments, folder)?;
    if arguments.gates {
        return Ok(());
    }
    scaling::print(folder, arguments.runs.get())
}

fn main() -> ExitCode {
    match measure_all(&Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
