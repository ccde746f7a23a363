//! Measures `hclsim test` on designs with one slip each. See `docs/testing.md`.
//!
//!     cargo bench --bench verify -- [--sample N] [--long N] [--log] [DESIGN.hcl...]

mod mutate;

use std::collections::BTreeMap;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use clap::Parser;
use serde_json::Value;

#[derive(Parser)]
struct Arguments {
    /// Correct designs to mutate besides the bundled ones
    designs: Vec<PathBuf>,
    /// Mutants to take from each design
    #[arg(long, default_value_t = 25)]
    sample: usize,
    /// How many times as many programs to try on each mutant that survives; 0 for no such search
    #[arg(long, default_value_t = 100)]
    long: u64,
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Print each mutant that survives, takes over two seconds, or is not blamed first
    #[arg(long)]
    log: bool,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

/// The report and the seconds taken; `None` if the design does not compile.
fn test(design: &Path, flags: &[&str]) -> Result<Option<(Value, f64)>, Box<dyn Error>> {
    let start = Instant::now();
    let output = Command::new(env!("CARGO_BIN_EXE_hclsim"))
        .arg("test")
        .arg(design)
        .arg("--json")
        .args(flags)
        .output()?;
    match output.status.code() {
        Some(0 | 1) => Ok(Some((serde_json::from_slice(&output.stdout)?, start.elapsed().as_secs_f64()))),
        Some(2) => Ok(None),
        _ => Err(format!("hclsim crashed: {}", String::from_utf8_lossy(&output.stderr)).into()),
    }
}

fn bundled() -> Result<Vec<PathBuf>, Box<dyn Error>> {
    let mut designs = Vec::new();
    for folder in ["hcl", "hcl/y86-32"] {
        for entry in std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder))? {
            designs.extend(
                Some(entry?.path()).filter(|path| path.is_file() && !path.ends_with("pipe-broken.hcl")),
            );
        }
    }
    designs.sort();
    Ok(designs)
}

#[derive(Default)]
struct Tally {
    alarms: usize,
    correct_seconds: Vec<f64>,
    faulty_seconds: Vec<f64>,
    lengths: Vec<f64>,
    survived: usize,
    missed: usize,
    /// For each kind of slip: caught, blamed first, and blamed in the top three.
    blamed: BTreeMap<&'static str, [usize; 3]>,
}

fn measure(
    design: &Path,
    arguments: &Arguments,
    rng: &mut fastrand::Rng,
    tally: &mut Tally,
) -> Result<(), Box<dyn Error>> {
    let text = String::from_utf8_lossy(&std::fs::read(design)?).into_owned();
    let isa: &[&str] = if text.contains("IJM") { &["--isa", "jm"] } else { &[] };
    let (report, seconds) =
        test(design, isa)?.ok_or_else(|| format!("{} does not compile", design.display()))?;
    tally.correct_seconds.push(seconds);
    if report["verdict"] != "pass" {
        println!("alarm on {}", design.display());
        tally.alarms += 1;
        return Ok(());
    }
    // A slip that makes the design turn an instruction down is still a slip.
    let extras = report["extra_instructions"].as_array().into_iter().flatten().filter_map(Value::as_str);
    let flags: Vec<&str> = isa.iter().copied().chain(extras.flat_map(|name| ["--require", name])).collect();
    let count = (report["programs"].as_u64().unwrap_or(0) * arguments.long).to_string();

    let (mut mutants, file) = (mutate::mutants(&text), tempfile::NamedTempFile::new()?);
    rng.shuffle(&mut mutants);
    let mut taken = 0;
    for mutant in mutants {
        std::fs::write(&file, &mutant.text)?;
        let Some((report, seconds)) = test(file.path(), &flags)? else { continue };
        let (failure, name) = (&report["failures"][0], design.file_name().unwrap_or_default().display());
        let log = |what: &str| {
            arguments.log.then(|| println!("{what}: {name} {} {}", mutant.signal, mutant.change))
        };
        if report["verdict"] == "pass" {
            let longer = [&flags[..], &["--seed", "2", "--count", &count]].concat();
            let is_missed = arguments.long > 0
                && test(file.path(), &longer)?.is_some_and(|(report, _)| report["verdict"] == "fail");
            log(if is_missed { "MISSED" } else { "survived" });
            tally.survived += 1;
            tally.missed += usize::from(is_missed);
        } else {
            let suspects: Vec<&str> = failure["suspects"]
                .as_array()
                .into_iter()
                .flatten()
                .filter_map(|suspect| suspect["signal"].as_str())
                .collect();
            let rank = suspects.iter().position(|&signal| signal == mutant.signal).unwrap_or(usize::MAX);
            if seconds > 2.0 {
                log(&format!("took {seconds:.1} s"));
            }
            if rank > 0 {
                log(&format!("blamed {suspects:?}"));
            }
            let counts = tally.blamed.entry(mutant.kind).or_default();
            counts
                .iter_mut()
                .zip([true, rank < 1, rank < 3])
                .for_each(|(count, is)| *count += usize::from(is));
            tally.lengths.extend(failure["instructions"].as_f64());
            tally.faulty_seconds.push(seconds);
        }
        taken += 1;
        if taken == arguments.sample {
            break;
        }
    }
    Ok(())
}

/// The median and the largest.
fn summary(values: &mut [f64]) -> (f64, f64) {
    values.sort_by(f64::total_cmp);
    (values.get(values.len() / 2).copied().unwrap_or(f64::NAN), values.last().copied().unwrap_or(f64::NAN))
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Arguments::parse();
    let (designs, mut tally) = ([bundled()?, arguments.designs.clone()].concat(), Tally::default());
    let mut rng = fastrand::Rng::with_seed(arguments.seed);
    for design in &designs {
        measure(design, &arguments, &mut rng, &mut tally)?;
    }

    let all =
        tally.blamed.values().fold([0; 3], |sum, counts| std::array::from_fn(|at| sum[at] + counts[at]));
    println!(
        "{} designs, {} alarms; {} mutants caught, {} survived",
        designs.len(),
        tally.alarms,
        all[0],
        tally.survived
    );
    if arguments.long > 0 {
        println!("survivors caught by {} times as many programs: {}", arguments.long, tally.missed);
    }
    println!("{:18} caught  first  top three", "slip");
    for (kind, [caught, first, top]) in tally.blamed.into_iter().chain([("all", all)]) {
        let share = |count: usize| 100.0 * count as f64 / caught as f64;
        println!("{kind:18} {caught:6} {:5.0}% {:9.0}%", share(first), share(top));
    }
    let rows = [
        ("instructions in the counterexample", &mut tally.lengths),
        ("seconds on a correct design", &mut tally.correct_seconds),
        ("seconds on a faulty design", &mut tally.faulty_seconds),
    ];
    for (what, values) in rows {
        let (median, most) = summary(values);
        println!("{what}: median {median:.2}, most {most:.2}");
    }
    Ok(())
}
