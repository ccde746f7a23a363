//! Measures `hclsim prove` on correct designs, on the slips that pass `test`, and on slips that
//! `test` would catch, hidden behind a rare value.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::mutate::{self, Mutant};
use crate::{Arguments, Fallible, isa_flags, items, print_summary, test};

const HCLSIM: &str = env!("CARGO_BIN_EXE_hclsim");

struct ProofRun {
    report: Value,
    seconds: f64,
    megabytes: u64,
}

/// The most memory that a running process has had. Only Linux tells.
fn peak_megabytes(process: u32) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find(|line| line.starts_with("VmHWM"))?;
    Some(line.split_whitespace().nth(1)?.parse::<u64>().ok()? / 1024)
}

/// `None` if the design does not compile.
fn prove(design: &Path, flags: &[&str]) -> Fallible<Option<ProofRun>> {
    let output = tempfile::NamedTempFile::new()?;
    let mut command = Command::new(HCLSIM);
    command
        .arg("prove")
        .arg(design)
        .args(["--json", "--detail", "program"])
        .args(flags);
    let start = Instant::now();
    let mut child = command
        .stdout(output.reopen()?)
        .stderr(Stdio::null())
        .spawn()?;
    let mut megabytes = 0;
    while child.try_wait()?.is_none() {
        megabytes = peak_megabytes(child.id()).unwrap_or(megabytes);
        std::thread::sleep(Duration::from_millis(10));
    }
    let seconds = start.elapsed().as_secs_f64();
    match child.wait()?.code() {
        Some(0 | 1) => Ok(Some(ProofRun {
            report: serde_json::from_slice(&std::fs::read(&output)?)?,
            seconds,
            megabytes,
        })),
        Some(2) => Ok(None),
        _ => Err(format!("hclsim crashed on {}", design.display()).into()),
    }
}

pub fn verdict(design: &Path, flags: &[&str]) -> Fallible<String> {
    let run = prove(design, flags)?.ok_or("a survivor does not compile")?;
    Ok(run.report["verdict"]
        .as_str()
        .unwrap_or_default()
        .to_owned())
}

fn fails_the_isa_check(design: &Path, program: &str, isa: &[&str]) -> Fallible<bool> {
    let file = tempfile::Builder::new().suffix(".ys").tempfile()?;
    std::fs::write(&file, program)?;
    let mut command = Command::new(HCLSIM);
    command
        .arg(design)
        .arg(file.path())
        .args(["-t", "-l", "100000"])
        .args(isa);
    Ok(command.output()?.status.code() == Some(1))
}

/// The design, with the slip asleep until one particular constant has been fetched. `None` for a
/// slip in a declaration.
fn hidden(original: &str, mutant: &Mutant) -> Option<String> {
    let body = mutant.body.clone()?;
    let right = &original[body.clone()];
    let wrong = &mutant.text[body.start..body.end + mutant.text.len() - original.len()];
    let has = |name| original.contains(name);
    let alarm = match () {
        _ if has("i10bytes") => "z_awake = Z_awake || i10bytes[16..80] == 987654321",
        _ if has("imem_valC") => "bool z_awake = Z_awake || imem_valC == 987654321",
        _ if has("f_valC") => "bool z_awake = Z_awake || f_valC == 987654321",
        _ => "bool z_awake = Z_awake || valC == 987654321",
    };
    let [before, after] = [&original[..body.start], &original[body.end..]];
    Some(format!(
        "{before}[ Z_awake : {wrong}; 1 : {right}; ]{after}\nregister zZ {{ awake : 1 = 0; }}\n{alarm};\n"
    ))
}

#[derive(Default)]
struct Tally {
    /// By the kind of design and the verdict.
    verdicts: BTreeMap<(&'static str, String), usize>,
    seconds: BTreeMap<&'static str, Vec<f64>>,
    unconfirmed: usize,
}

impl Tally {
    fn add(&mut self, kind: &'static str, run: &ProofRun) -> String {
        let verdict = run.report["verdict"]
            .as_str()
            .unwrap_or_default()
            .to_owned();
        *self.verdicts.entry((kind, verdict.clone())).or_default() += 1;
        self.seconds.entry(kind).or_default().push(run.seconds);
        verdict
    }

    fn measure(
        &mut self,
        design: &Path,
        arguments: &Arguments,
        rng: &mut fastrand::Rng,
    ) -> Fallible<()> {
        let text = String::from_utf8_lossy(&std::fs::read(design)?).into_owned();
        let isa = isa_flags(&text);
        let original =
            prove(design, &isa)?.ok_or_else(|| format!("{} does not compile", design.display()))?;
        let verdict = self.add("correct", &original);
        println!(
            "{verdict:8}{:6.2} s {:4} MB  {}",
            original.seconds,
            original.megabytes,
            design.display()
        );
        let mut flags = isa.clone();
        for name in items(&original.report["extra_instructions"]).filter_map(Value::as_str) {
            flags.extend(["--require", name]);
        }

        let mut mutants = mutate::mutants(&text);
        rng.shuffle(&mut mutants);
        let file = tempfile::NamedTempFile::new()?;
        let mut taken = 0;
        for mutant in &mutants {
            if taken == arguments.sample {
                break;
            }
            std::fs::write(&file, &mutant.text)?;
            let Some(tested) = test(
                file.path(),
                &[&flags[..], &["--detail", "verdict"]].concat(),
            )?
            else {
                continue;
            };
            let is_caught = tested.report["verdict"] == "fail";
            if is_caught {
                let Some(hidden) = hidden(&text, mutant) else {
                    continue;
                };
                std::fs::write(&file, hidden)?;
            }
            let Some(run) = prove(file.path(), &flags)? else {
                continue;
            };
            taken += 1;
            let kind = if is_caught {
                "hidden fault"
            } else {
                "survivor of test"
            };
            let verdict = self.add(kind, &run);
            for program in
                items(&run.report["failures"]).filter_map(|failure| failure["program"].as_str())
            {
                self.unconfirmed += usize::from(!fails_the_isa_check(file.path(), program, &isa)?);
            }
            let expected = if is_caught { "fail" } else { "proved" };
            if arguments.log && verdict != expected {
                let count: usize = self.verdicts.values().sum();
                let kept = Path::new(env!("CARGO_TARGET_TMPDIR"))
                    .join(format!("proof-{}-{count}.hcl", arguments.seed));
                std::fs::copy(file.path(), &kept)?;
                println!(
                    "  {kind}: {verdict}: {} {} {} {}",
                    mutant.signal,
                    mutant.change,
                    run.report["reason"],
                    kept.display()
                );
            }
        }
        Ok(())
    }
}

pub fn measure(designs: &[PathBuf], arguments: &Arguments) -> Fallible<()> {
    let mut rng = fastrand::Rng::with_seed(arguments.seed);
    let mut tally = Tally::default();
    for design in designs {
        tally.measure(design, arguments, &mut rng)?;
    }
    for ((kind, verdict), count) in tally.verdicts {
        println!("{kind:18}{verdict:8}{count:5}");
    }
    println!("counterexamples that pass `-t`: {}", tally.unconfirmed);
    for (kind, seconds) in tally.seconds {
        print_summary(&format!("seconds, {kind}"), seconds);
    }
    Ok(())
}
