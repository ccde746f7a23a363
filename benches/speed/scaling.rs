//! The time and memory of a short run, and how they grow with the run and with the design.

use std::collections::BTreeSet;
use std::fs;

use crate::measure::{Fallible, hclsim, peak_memory, time};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
/// A process of a few milliseconds needs many runs for a steady median.
const SHORT_RUNS: usize = 101;

/// Its control never repeats, so nothing can be specialised to it.
const SELF_MODIFYING: &str = "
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
    let design = format!("{ROOT}/hcl/pipe-full.hcl");
    let sum = format!("{ROOT}/examples/sum.ys");
    row(
        "`hclsim pipe-full.hcl sum.ys`",
        &[&design, &sum],
        SHORT_RUNS,
    )?;
    row("with `-t`", &[&design, &sum, "-t"], SHORT_RUNS)?;

    for function in ["ncopy.ys", "ncopy-unrolled.ys"] {
        let path = format!("{ROOT}/examples/{function}");
        let name = format!("`hclsim cpe pipe-full.hcl {function}`");
        row(&name, &["cpe", &design, &path], SHORT_RUNS)?;
    }

    let endless = format!("{folder}/endless.ys");
    let sort = fs::read_to_string(format!("{ROOT}/benches/workloads/sort.ys"))?;
    fs::write(&endless, sort.replace("$4000,", "$4000000000,"))?;
    for (engine, millions) in [("auto", 100), ("auto", 1000), ("interp", 1), ("interp", 10)] {
        let name = format!("`sort` for {millions} million cycles, `--engine {engine}`");
        row(
            &name,
            &[
                "pipe-std",
                &endless,
                "-l",
                &format!("{millions}000000"),
                "--engine",
                engine,
            ],
            runs,
        )?;
    }

    let self_modifying = format!("{folder}/self-modifying.ys");
    fs::write(&self_modifying, SELF_MODIFYING)?;
    row(
        "a loop that rewrites itself, for 10 million cycles",
        &["pipe-std", &self_modifying, "-l", "10000000"],
        runs,
    )?;

    for copies in [1, 10, 100] {
        let path = format!("{folder}/copies.hcl");
        let text = repeated(&fs::read_to_string(&design)?, copies);
        fs::write(&path, &text)?;
        let name = format!(
            "`check` on {copies} × the logic of `pipe-full` ({} kB)",
            text.len() / 1000
        );
        row(&name, &["check", &path], SHORT_RUNS / 4)?;
        row("and running `sum.ys` on it", &[&path, &sum], SHORT_RUNS / 4)?;
    }
    Ok(())
}

fn row(name: &str, arguments: &[&str], runs: usize) -> Fallible<()> {
    let memory =
        peak_memory(arguments).map_or("needs GNU time".to_owned(), |peak| format!("{peak:.1}"));
    println!(
        "| {name} | {:.1} | {memory} |",
        1e3 * time(hclsim(arguments), runs)?.seconds
    );
    Ok(())
}

/// A design with further copies of every definition, none of which can be merged or dropped.
///
/// Each copy sees the pipeline registers through definitions of its own, and the design's
/// `W_bubble` reads every copy, at an address that no program reaches.
fn repeated(design: &str, copies: usize) -> String {
    let code = design
        .lines()
        .filter_map(|line| line.split('#').next())
        .collect::<Vec<_>>()
        .join("\n");
    let definitions: Vec<Definition> = code.split(';').filter_map(Definition::of).collect();
    let mut renamed: BTreeSet<&str> = definitions
        .iter()
        .map(|definition| definition.name)
        .collect();
    let fields: BTreeSet<&str> = code
        .split(is_separator)
        .filter(|&word| is_field(word) && !renamed.contains(word))
        .collect();
    renamed.extend(&fields);

    let mut text = String::new();
    let mut readers = String::new();
    for copy in 1..copies {
        for field in &fields {
            text += &format!("word {field}_{copy} = [F_predPC == {copy} : 0; 1 : {field};];\n");
        }
        text += &with_suffix(&code, &renamed, copy);
        let tests: Vec<String> = definitions
            .iter()
            .map(|definition| definition.test(copy))
            .collect();
        text += &format!("bool any_{copy} = {};\n", tests.join(" || "));
        readers += &format!(" || F_predPC == {} && any_{copy}", 1_000_000 + copy);
    }
    code.replace(
        "bool W_bubble = 0;",
        &format!("bool W_bubble = 0{readers};"),
    ) + &text
}

fn is_separator(letter: char) -> bool {
    !letter.is_alphanumeric() && letter != '_'
}

/// Whether a name is that of a word in a pipeline register, unless the design defines it.
fn is_field(word: &str) -> bool {
    ["D_", "E_", "M_", "W_"]
        .iter()
        .any(|stage| word.starts_with(stage))
        && word != "M_Cnd"
}

/// The code with the number of a copy after each of `names`.
fn with_suffix(code: &str, names: &BTreeSet<&str>, copy: usize) -> String {
    let mut text = String::new();
    for piece in code.split_inclusive(is_separator) {
        let (word, separator) = piece.split_at(piece.find(is_separator).unwrap_or(piece.len()));
        text += word;
        if names.contains(word) {
            text += &format!("_{copy}");
        }
        text += separator;
    }
    text
}

struct Definition<'a> {
    name: &'a str,
    is_word: bool,
}

impl<'a> Definition<'a> {
    fn of(statement: &'a str) -> Option<Self> {
        let mut words = statement.split_whitespace();
        let is_word = match words.next()? {
            "word" => true,
            "bool" => false,
            _ => return None,
        };
        Some(Self {
            name: words.next()?,
            is_word,
        })
    }

    /// A condition that reads one copy of it.
    fn test(&self, copy: usize) -> String {
        let comparison = if self.is_word { " == 1" } else { "" };
        format!("{}_{copy}{comparison}", self.name)
    }
}
