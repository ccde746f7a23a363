//! The time and memory of a short run, and how they grow with the run and with the design.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::fs;

use crate::measure::{Fallible, hclsim, peak_memory, time};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
/// A process of a few milliseconds needs many runs for a steady median.
const SHORT_RUNS: usize = 101;

/// Its control never repeats, so nothing can be specialised to it.
const RESTLESS: &str = "
    irmovq target, %rbx
    irmovq $1, %rdx
again:
    addq %rdx, %rcx
    rmmovq %rcx, 2(%rbx)
    nop
    nop
    nop
target:
    irmovq $0, %rsi
    addq %rsi, %rax
    jmp again
";

pub fn print(folder: &str, runs: usize) -> Fallible<()> {
    println!("\n| whole process | ms | MB |\n|---|--:|--:|");
    let (design, sum) = (format!("{ROOT}/hcl/pipe-full.hcl"), format!("{ROOT}/examples/sum.ys"));
    row("`hclsim pipe-full.hcl sum.ys`", &[&design, &sum], SHORT_RUNS)?;
    row("with `-t`", &[&design, &sum, "-t"], SHORT_RUNS)?;

    let endless = format!("{folder}/endless.ys");
    let sort = fs::read_to_string(format!("{ROOT}/benches/workloads/sort.ys"))?;
    fs::write(&endless, sort.replace("$4000,", "$4000000000,"))?;
    for (engine, millions) in [("auto", 100), ("auto", 1000), ("interp", 1), ("interp", 10)] {
        let name = format!("`sort` for {millions} million cycles, `--engine {engine}`");
        row(&name, &["pipe-std", &endless, "-l", &format!("{millions}000000"), "--engine", engine], runs)?;
    }

    let restless = format!("{folder}/restless.ys");
    fs::write(&restless, RESTLESS)?;
    row(
        "a loop that rewrites itself, for 10 million cycles",
        &["pipe-std", &restless, "-l", "10000000"],
        runs,
    )?;

    for copies in [1, 10, 100] {
        let (path, text) = (format!("{folder}/copies.hcl"), repeated(&fs::read_to_string(&design)?, copies));
        fs::write(&path, &text)?;
        let name = format!("`check` on {copies} × the logic of `pipe-full` ({} kB)", text.len() / 1000);
        row(&name, &["check", &path], SHORT_RUNS / 4)?;
        row("and running `sum.ys` on it", &[&path, &sum], SHORT_RUNS / 4)?;
    }
    Ok(())
}

fn row(name: &str, arguments: &[&str], runs: usize) -> Fallible<()> {
    let memory = peak_memory(arguments).map_or("needs GNU time".to_owned(), |peak| format!("{peak:.1}"));
    println!("| {name} | {:.1} | {memory} |", 1e3 * time(hclsim(arguments), runs)?.seconds);
    Ok(())
}

/// A design with further copies of every definition, none of which can be merged or dropped.
///
/// Each copy sees the pipeline registers through definitions of its own, and the design's
/// `W_bubble` reads every copy, at an address that no program reaches.
fn repeated(design: &str, copies: usize) -> String {
    let code = design.lines().filter_map(|line| line.split('#').next()).collect::<Vec<_>>().join("\n");
    let is_gap = |letter: char| !letter.is_alphanumeric() && letter != '_';
    let defined: Vec<(&str, &str)> = code.split(';').filter_map(definition).collect();
    let is_defined = |word: &str| defined.iter().any(|&(_, name)| name == word);
    let is_field = |word: &&str| ["D_", "E_", "M_", "W_"].iter().any(|stage| word.starts_with(stage));
    let fields: BTreeSet<&str> =
        code.split(is_gap).filter(is_field).filter(|&word| !is_defined(word) && word != "M_Cnd").collect();
    let (mut text, mut readers) = (String::new(), String::new());
    for copy in 1..copies {
        for field in &fields {
            _ = writeln!(text, "word {field}_{copy} = [F_predPC == {copy} : 0; 1 : {field};];");
        }
        for piece in code.split_inclusive(is_gap) {
            let (word, gap) = piece.split_at(piece.find(is_gap).unwrap_or(piece.len()));
            let is_copied = is_defined(word) || fields.contains(word);
            _ = if is_copied { write!(text, "{word}_{copy}{gap}") } else { write!(text, "{piece}") };
        }
        let read = |&(kind, name): &(&str, &str)| {
            format!("{name}_{copy}{}", if kind == "word" { " == 1" } else { "" })
        };
        _ = writeln!(
            text,
            "bool any_{copy} = {};",
            defined.iter().map(read).collect::<Vec<_>>().join(" || ")
        );
        _ = write!(readers, " || F_predPC == {} && any_{copy}", 1_000_000 + copy);
    }
    code.replace("bool W_bubble = 0;", &format!("bool W_bubble = 0{readers};")) + &text
}

/// The type and the name that a statement defines.
fn definition(statement: &str) -> Option<(&str, &str)> {
    let mut words = statement.split_whitespace();
    words.next().filter(|keyword| ["bool", "word"].contains(keyword)).zip(words.next())
}
