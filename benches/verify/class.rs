//! Times `hclsim grade --assignment archlab` on a class in which half of the designs have a slip.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use serde_json::Value;

use crate::{Fallible, items, mutate};

fn project_text(path: &str) -> Fallible<String> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(path);
    Ok(std::fs::read_to_string(path)?)
}

pub fn measure(size: usize, seed: u64) -> Fallible<()> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let lab: toml::Table = toml::from_str(&project_text("assignments/archlab.toml")?)?;
    let class = tempfile::TempDir::new()?;
    let write = |student: usize, name: &str, text: &str| {
        let folder = class.path().join(format!("student-{student}"));
        std::fs::create_dir_all(&folder)?;
        std::fs::write(folder.join(name), format!("# Student {student}\n{text}"))
    };
    for name in ["seq-full.hcl", "pipe-full.hcl"] {
        let right = project_text(&format!("hcl/{name}"))?;
        let mutants = mutate::mutants(&right);
        for student in 0..size {
            let wrong = &mutants[rng.usize(..mutants.len())].text;
            write(student, name, if rng.bool() { wrong } else { &right })?;
        }
    }
    for name in ["sum.ys", "rsum.ys", "copy.ys", "ncopy.ys"] {
        let text = lab["files"][&format!("solutions/{name}")].as_str();
        for student in 0..size {
            write(student, name, text.ok_or("a solution is not text")?)?;
        }
    }

    let mut command = Command::new(env!("CARGO_BIN_EXE_hclsim"));
    command.arg("grade").arg(class.path());
    command.args(["--assignment", "archlab", "--json"]);
    let start = Instant::now();
    let output = command.output()?;
    let seconds = start.elapsed().as_secs_f64();
    let rows: Value = serde_json::from_slice(&output.stdout)?;
    let is_full = |row: &&Value| row["total"] == row["maximum"];
    let full = items(&rows).filter(is_full).count();
    let graded = items(&rows).count();
    println!("{graded} students in {seconds:.1} s; {full} have full marks");
    Ok(())
}
