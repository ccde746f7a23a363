//! Times a long run of an HCLRS design, beside hclrs itself if it is named.
//!
//!     cargo bench --bench hclrs -- [--hclrs PATH] [DESIGN...]

use std::error::Error;
use std::process::Command;
use std::time::Instant;

use clap::Parser;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const HCLSIM: &str = env!("CARGO_BIN_EXE_hclsim");
/// hclrs would take many minutes over a whole workload.
const SHORT: u64 = 100_000;
/// With no overflow flag, `sort` ends soon after this.
const LONG: u64 = 7_000_000;
const RUNS: usize = 3;

#[derive(Parser)]
struct Arguments {
    /// Further designs with the whole instruction set
    designs: Vec<String>,
    #[arg(long, value_name = "PATH")]
    hclrs: Option<String>,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

/// The median cycles in a second, of a run that must use them all, and what it printed.
fn speed(command: &[&str], files: [&str; 2], cycles: u64) -> Result<(f64, String), Box<dyn Error>> {
    let mut speeds = Vec::new();
    let mut printed = String::new();
    for _ in 0..RUNS {
        let start = Instant::now();
        let output = Command::new(command[0])
            .args(&command[1..])
            .arg("-q")
            .args(files)
            .arg(cycles.to_string())
            .output()?;
        speeds.push(cycles as f64 / start.elapsed().as_secs_f64());
        printed = String::from_utf8(output.stdout)?;
        if !printed.contains("timed out") {
            return Err(format!("{} did not run for {cycles} cycles", files[0]).into());
        }
    }
    speeds.sort_by(f64::total_cmp);
    Ok((speeds[RUNS / 2], printed))
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Arguments::parse();
    let folder = tempfile::tempdir()?;
    let shim = [HCLSIM, "stand-in", "hclrs", "--"];
    println!(
        "| design | workload | hclsim, cycles/s | hclrs, cycles/s | ratio |\n|---|---|--:|--:|--:|"
    );
    for design in [format!("{ROOT}/tests/formats/hclrs-1.hcl")]
        .iter()
        .chain(&arguments.designs)
    {
        for workload in ["alu", "calls", "sort"] {
            let listing = format!("{}/{workload}.yo", folder.path().display());
            let source = format!("{ROOT}/benches/workloads/{workload}.ys");
            Command::new(HCLSIM)
                .args(["asm", &source, "-o", &listing])
                .output()?;
            let files = [design.as_str(), &listing];
            let (ours, _) = speed(&shim, files, LONG)?;
            let name = design.rsplit('/').next().unwrap_or(design);
            print!("| `{name}` | {workload} | {ours:.0} |");
            let Some(hclrs) = &arguments.hclrs else {
                println!(" | |");
                continue;
            };
            let (theirs, expected) = speed(&[hclrs], files, SHORT)?;
            if speed(&shim, files, SHORT)?.1 != expected {
                return Err(format!("the two disagree on {design}").into());
            }
            println!(" {theirs:.0} | {:.0} |", ours / theirs);
        }
    }
    Ok(())
}
