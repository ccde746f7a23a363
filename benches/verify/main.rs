//! Measures `hclsim test`, its repairs, or `hclsim prove`, on designs with slips. See `docs/testing.md`.
//!
//!     cargo bench --bench verify -- [--sample N] [--long N] [--slips N] [--prove] [--class N] [--log] [DESIGN.hcl...]

mod class;
mod mutate;
mod proofs;
mod repairs;

use std::collections::BTreeMap;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use clap::Parser;
use serde_json::Value;
use tempfile::TempDir;

type Fallible<T> = Result<T, Box<dyn Error>>;

#[derive(Parser)]
struct Arguments {
    /// Correct designs to mutate besides the bundled ones
    designs: Vec<PathBuf>,
    /// Leave out the bundled designs
    #[arg(long)]
    alone: bool,
    /// Mutants to take from each design
    #[arg(long, default_value_t = 25)]
    sample: usize,
    /// How many more random programs to try on each mutant that survives
    #[arg(long, default_value_t = 0)]
    long: u64,
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Print each mutant that survives, with the verdict of `prove`, or that is not restored
    #[arg(long)]
    log: bool,
    /// Measure repairs instead, of designs with so many slips each
    #[arg(long)]
    slips: Option<usize>,
    /// Measure `prove` instead
    #[arg(long)]
    prove: bool,
    /// Time the grading of so many students instead
    #[arg(long)]
    class: Option<usize>,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

struct TestRun {
    report: Value,
    seconds: f64,
}

/// `None` if the design does not compile.
fn test(design: &Path, flags: &[&str]) -> Fallible<Option<TestRun>> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_hclsim"));
    command.arg("test").arg(design).arg("--json").args(flags);
    let start = Instant::now();
    let output = command.output()?;
    let seconds = start.elapsed().as_secs_f64();
    match output.status.code() {
        Some(0 | 1) => Ok(Some(TestRun {
            report: serde_json::from_slice(&output.stdout)?,
            seconds,
        })),
        Some(2) => Ok(None),
        _ => Err(format!(
            "hclsim crashed: {}",
            String::from_utf8_lossy(&output.stderr)
        )
        .into()),
    }
}

fn bundled() -> Fallible<Vec<PathBuf>> {
    let mut designs = Vec::new();
    for folder in ["hcl", "hcl/y86-32"] {
        for entry in std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder))? {
            let path = entry?.path();
            if path.is_file() && !path.ends_with("pipe-broken.hcl") {
                designs.push(path);
            }
        }
    }
    designs.sort();
    Ok(designs)
}

fn isa_flags(text: &str) -> Vec<&'static str> {
    if text.contains("IJM") {
        vec!["--isa", "jm"]
    } else if text.contains("IMULQ") {
        vec!["--isa", "mulq"]
    } else {
        Vec::new()
    }
}

/// The items of a JSON list; none for any other value.
fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

impl TestRun {
    fn has_passed(&self) -> bool {
        self.report["verdict"] == "pass"
    }
}

/// A design that is right.
struct Subject<'a> {
    path: &'a Path,
    text: String,
    /// A slip that makes the design turn an instruction down is still a slip.
    required: Vec<String>,
    seconds: f64,
    /// Laid out as a handout is, with the design's `misc/isa.h`.
    scratch: TempDir,
}

impl<'a> Subject<'a> {
    /// `None`, and a line that says so, if it fails the test.
    fn new(path: &'a Path) -> Fallible<Option<Self>> {
        let text = String::from_utf8_lossy(&std::fs::read(path)?).into_owned();
        let Some(run) = test(path, &isa_flags(&text))?.filter(TestRun::has_passed) else {
            println!("does not pass: {}", path.display());
            return Ok(None);
        };
        let extras = items(&run.report["extra_instructions"]).filter_map(Value::as_str);
        let scratch = TempDir::new()?;
        for folder in ["misc", "work"] {
            std::fs::create_dir(scratch.path().join(folder))?;
        }
        if let Ok(header) = std::fs::read(path.with_file_name("../misc/isa.h")) {
            std::fs::write(scratch.path().join("misc/isa.h"), header)?;
        }
        Ok(Some(Self {
            scratch,
            path,
            text,
            required: extras.map(str::to_owned).collect(),
            seconds: run.seconds,
        }))
    }

    fn file(&self, name: &str) -> PathBuf {
        self.scratch.path().join("work").join(name)
    }

    fn flags(&self) -> Vec<&str> {
        let mut flags: Vec<&str> = isa_flags(&self.text);
        flags.extend(self.required.iter().flat_map(|name| ["--require", name]));
        flags
    }

    /// Whether a version of it passes. `None` if that does not compile.
    fn passes(&self, text: &str, flags: &[&str]) -> Fallible<Option<bool>> {
        let file = self.file("version.hcl");
        std::fs::write(&file, text)?;
        let flags = [&self.flags()[..], &["--detail", "verdict"], flags].concat();
        Ok(test(&file, &flags)?.map(|run| run.has_passed()))
    }
}

/// Counts the slips that the test catches, and those that survive it.
fn measure_detection(designs: &[PathBuf], arguments: &Arguments) -> Fallible<()> {
    let mut rng = fastrand::Rng::with_seed(arguments.seed);
    let mut by_kind: BTreeMap<&str, [usize; 2]> = BTreeMap::new();
    let mut missed = 0;
    let mut seconds = Vec::new();
    let longer = ["--seed", "2", "--count", &arguments.long.to_string()];
    for design in designs {
        let Some(subject) = Subject::new(design)? else {
            continue;
        };
        seconds.push(subject.seconds);
        let mut mutants = mutate::mutants(&subject.text);
        rng.shuffle(&mut mutants);
        for mutant in mutants.iter().take(arguments.sample) {
            let Some(survives) = subject.passes(&mutant.text, &[])? else {
                continue;
            };
            by_kind.entry(mutant.kind).or_default()[usize::from(survives)] += 1;
            let is_missed = survives
                && arguments.long > 0
                && subject.passes(&mutant.text, &longer)? == Some(false);
            missed += usize::from(is_missed);
            if survives && arguments.log {
                let what = if is_missed { "MISSED" } else { "survived" };
                let proof = proofs::verdict(&subject.file("version.hcl"), &subject.flags())?;
                println!(
                    "{what}, {proof}: {} {} {}",
                    design.display(),
                    mutant.signal,
                    mutant.change
                );
            }
        }
    }
    println!("{:20} caught  survived", "slip");
    for (kind, [caught, survived]) in by_kind {
        println!("{kind:20}{caught:7}{survived:10}");
    }
    if arguments.long > 0 {
        println!(
            "survivors caught by {} more programs: {missed}",
            arguments.long
        );
    }
    print_summary("seconds on a correct design", seconds);
    Ok(())
}

fn print_summary(what: &str, mut values: Vec<f64>) {
    values.sort_by(f64::total_cmp);
    let median = values.get(values.len() / 2).unwrap_or(&f64::NAN);
    let most = values.last().unwrap_or(&f64::NAN);
    println!("{what}: median {median:.2}, most {most:.2}");
}

fn main() -> Fallible<()> {
    let arguments = Arguments::parse();
    if let Some(size) = arguments.class {
        return class::measure(size, arguments.seed);
    }
    let mut designs = if arguments.alone {
        Vec::new()
    } else {
        bundled()?
    };
    designs.extend_from_slice(&arguments.designs);
    match arguments.slips {
        _ if arguments.prove => proofs::measure(&designs, &arguments),
        Some(count) => repairs::measure(&designs, count, &arguments),
        None => measure_detection(&designs, &arguments),
    }
}
