//! Measures `hclsim test`, or `hclsim prove`, on designs with one slip each. See `docs/testing.md`.
//!
//!     cargo bench --bench verify -- [--sample N] [--long N] [--survivors] [--prove] [--log] [DESIGN.hcl...]

mod mutate;
mod proofs;

use std::collections::BTreeMap;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use clap::Parser;
use serde_json::Value;

use mutate::Mutant;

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
    /// How many times as many programs to try on each mutant that survives; 0 for no such search
    #[arg(long, default_value_t = 100)]
    long: u64,
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Print each mutant that survives, takes over two seconds, or is not blamed first
    #[arg(long)]
    log: bool,
    /// Only count the mutants that are caught, which is far quicker than blaming them
    #[arg(long)]
    survivors: bool,
    /// Measure `prove` instead
    #[arg(long)]
    prove: bool,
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

/// These are measured only if they are named. No proof covers them.
const BEYOND_THE_BOOK: [&str; 5] = [
    "multi-cycle.hcl",
    "pipe-3stage.hcl",
    "pipe-cache.hcl",
    "pipe-mul.hcl",
    "pipe-mul-1cycle.hcl",
];

fn bundled() -> Fallible<Vec<PathBuf>> {
    let mut designs = Vec::new();
    for folder in ["hcl", "hcl/y86-32"] {
        for entry in std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder))? {
            let path = entry?.path();
            let is_beyond = BEYOND_THE_BOOK.iter().any(|name| path.ends_with(name));
            if path.is_file() && !path.ends_with("pipe-broken.hcl") && !is_beyond {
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

#[derive(Clone, Copy, Default)]
struct BlameCounts {
    caught: usize,
    blamed_first: usize,
    in_top_three: usize,
}

impl BlameCounts {
    /// `rank` is the place of the mutated signal among the suspects.
    fn add(&mut self, rank: Option<usize>) {
        self.caught += 1;
        self.blamed_first += usize::from(rank == Some(0));
        self.in_top_three += usize::from(matches!(rank, Some(0..3)));
    }

    fn print(self, kind: &str) {
        let percent = |count: usize| 100.0 * count as f64 / self.caught as f64;
        let first = percent(self.blamed_first);
        let top_three = percent(self.in_top_three);
        println!("{kind:18} {:6} {first:5.0}% {top_three:9.0}%", self.caught);
    }
}

#[derive(Default)]
struct Tally {
    alarms: usize,
    correct_seconds: Vec<f64>,
    faulty_seconds: Vec<f64>,
    lengths: Vec<f64>,
    survived: usize,
    missed: usize,
    by_kind: BTreeMap<&'static str, BlameCounts>,
    all_kinds: BlameCounts,
}

struct Experiment<'a> {
    arguments: &'a Arguments,
    rng: fastrand::Rng,
    tally: Tally,
}

impl Experiment<'_> {
    fn measure(&mut self, design: &Path) -> Fallible<()> {
        let text = String::from_utf8_lossy(&std::fs::read(design)?).into_owned();
        let mut flags = isa_flags(&text);
        let original = test(design, &flags)?
            .ok_or_else(|| format!("{} does not compile", design.display()))?;
        self.tally.correct_seconds.push(original.seconds);
        if original.report["verdict"] != "pass" {
            println!("alarm on {}", design.display());
            self.tally.alarms += 1;
            return Ok(());
        }
        // A slip that makes the design turn an instruction down is still a slip.
        for name in items(&original.report["extra_instructions"]).filter_map(Value::as_str) {
            flags.extend(["--require", name]);
        }
        if self.arguments.survivors {
            flags.extend(["--detail", "verdict"]);
        }
        let programs = original.report["programs"].as_u64().unwrap_or(0);

        let mut mutants = mutate::mutants(&text);
        self.rng.shuffle(&mut mutants);
        let file = tempfile::NamedTempFile::new()?;
        let mut taken = 0;
        for mutant in mutants {
            std::fs::write(&file, &mutant.text)?;
            let Some(run) = test(file.path(), &flags)? else {
                continue;
            };
            if run.report["verdict"] == "pass" {
                let is_missed = self.fails_a_longer_test(file.path(), &flags, programs)?;
                self.log(
                    if is_missed { "MISSED" } else { "survived" },
                    design,
                    &mutant,
                );
                self.tally.survived += 1;
                self.tally.missed += usize::from(is_missed);
            } else {
                self.count_caught(design, &mutant, &run);
            }
            taken += 1;
            if taken == self.arguments.sample {
                break;
            }
        }
        Ok(())
    }

    fn fails_a_longer_test(
        &self,
        design: &Path,
        flags: &[&str],
        usual_programs: u64,
    ) -> Fallible<bool> {
        if self.arguments.long == 0 {
            return Ok(false);
        }
        let count = (usual_programs * self.arguments.long).to_string();
        let run = test(
            design,
            &[flags, &["--seed", "2", "--count", &count]].concat(),
        )?;
        Ok(run.is_some_and(|run| run.report["verdict"] == "fail"))
    }

    fn count_caught(&mut self, design: &Path, mutant: &Mutant, run: &TestRun) {
        let failure = &run.report["failures"][0];
        let suspects: Vec<&str> = items(&failure["suspects"])
            .filter_map(|suspect| suspect["signal"].as_str())
            .collect();
        let rank = suspects.iter().position(|&signal| signal == mutant.signal);
        if run.seconds > 2.0 {
            self.log(&format!("took {:.1} s", run.seconds), design, mutant);
        }
        if rank != Some(0) && !self.arguments.survivors {
            self.log(&format!("blamed {suspects:?}"), design, mutant);
        }
        self.tally.by_kind.entry(mutant.kind).or_default().add(rank);
        self.tally.all_kinds.add(rank);
        if let Some(length) = failure["instructions"].as_f64() {
            self.tally.lengths.push(length);
        }
        self.tally.faulty_seconds.push(run.seconds);
    }

    fn log(&self, what: &str, design: &Path, mutant: &Mutant) {
        if self.arguments.log {
            let name = design.file_name().unwrap_or_default().display();
            println!("{what}: {name} {} {}", mutant.signal, mutant.change);
        }
    }
}

fn print_summary(what: &str, mut values: Vec<f64>) {
    values.sort_by(f64::total_cmp);
    let median = values.get(values.len() / 2).unwrap_or(&f64::NAN);
    let most = values.last().unwrap_or(&f64::NAN);
    println!("{what}: median {median:.2}, most {most:.2}");
}

fn main() -> Fallible<()> {
    let arguments = Arguments::parse();
    let mut designs = if arguments.alone {
        Vec::new()
    } else {
        bundled()?
    };
    designs.extend_from_slice(&arguments.designs);
    if arguments.prove {
        return proofs::measure(&designs, &arguments);
    }
    let rng = fastrand::Rng::with_seed(arguments.seed);
    let mut experiment = Experiment {
        arguments: &arguments,
        rng,
        tally: Tally::default(),
    };
    for design in &designs {
        experiment.measure(design)?;
    }

    let tally = experiment.tally;
    println!(
        "{} designs, {} alarms; {} mutants caught, {} survived",
        designs.len(),
        tally.alarms,
        tally.all_kinds.caught,
        tally.survived
    );
    if arguments.long > 0 {
        println!(
            "survivors caught by {} times as many programs: {}",
            arguments.long, tally.missed
        );
    }
    println!("{:18} caught  first  top three", "slip");
    for (kind, counts) in tally.by_kind {
        counts.print(kind);
    }
    tally.all_kinds.print("all");
    print_summary("instructions in the counterexample", tally.lengths);
    print_summary("seconds on a correct design", tally.correct_seconds);
    print_summary("seconds on a faulty design", tally.faulty_seconds);
    Ok(())
}
