//! The rules of `docs/architecture.md` on which module may use which.

use std::path::{Path, PathBuf};

use crate::support::project;

/// A module may use only those in later rows.
const LAYERS: [&[&str]; 15] = [
    &["cli"],
    &["api", "lsp", "playground"],
    &["jobs"],
    &["page", "editor"],
    &["report", "view", "export"],
    &["assignment"],
    &["classic", "cpe"],
    &["verify", "profile", "timing"],
    &["trace"],
    &["datapath"],
    &["engine", "hcl", "isa"],
    &["gates", "symbolic", "cexpr"],
    &["netlist"],
    &["source"],
    &["ids"],
];
/// They tie the crate together or serve its tests, and belong to no layer.
const OUTSIDE: [&str; 4] = ["lib", "main", "testing", "fuzzing"];

fn row_of(module: &str) -> Option<usize> {
    LAYERS.iter().position(|row| row.contains(&module))
}

/// A file of the product: where it is, its top-level module, and its code without comments or tests.
struct SourceFile {
    path: PathBuf,
    module: String,
    code: String,
}

fn rust_files(folder: &Path, found: &mut Vec<PathBuf>) {
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.file_stem().is_some_and(|stem| stem == "tests") {
            continue;
        }
        if path.is_dir() {
            rust_files(&path, found);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            found.push(path);
        }
    }
}

fn product_files() -> Vec<SourceFile> {
    let root = PathBuf::from(project("src"));
    let mut paths = Vec::new();
    rust_files(&root, &mut paths);
    let read = |full: PathBuf| {
        let path = full.strip_prefix(&root).unwrap().to_owned();
        let module = path
            .iter()
            .next()
            .unwrap()
            .to_str()
            .unwrap()
            .trim_end_matches(".rs")
            .to_owned();
        let text = std::fs::read_to_string(full).unwrap();
        let before_tests = text.lines().take_while(|&line| line != "mod tests {");
        let code: Vec<&str> = before_tests
            .filter(|line| !line.trim_start().starts_with("//"))
            .collect();
        SourceFile {
            path,
            module,
            code: code.join("\n"),
        }
    };
    paths
        .into_iter()
        .map(read)
        .filter(|file| !OUTSIDE.contains(&file.module.as_str()))
        .collect()
}

fn first_word(text: &str) -> &str {
    text.trim_start()
        .split(|c: char| !c.is_alphanumeric() && c != '_')
        .next()
        .unwrap()
}

/// The top-level modules that `code` names by a path from `root`, as in `crate::a` or `crate::{a, b::c}`.
fn modules_named<'a>(code: &'a str, root: &str) -> Vec<&'a str> {
    let mut modules = Vec::new();
    for rest in code.split(root).skip(1) {
        let Some(group) = rest.strip_prefix('{') else {
            modules.push(first_word(rest));
            continue;
        };
        modules.push(first_word(group));
        let mut depth = 0;
        for (at, character) in group.char_indices() {
            match character {
                '{' => depth += 1,
                '}' if depth == 0 => break,
                '}' => depth -= 1,
                ',' if depth == 0 => modules.push(first_word(&group[at + 1..])),
                _ => {}
            }
        }
    }
    modules.retain(|module| !module.is_empty());
    modules
}

fn upward_imports(file: &SourceFile) -> Vec<String> {
    let own_row =
        row_of(&file.module).unwrap_or_else(|| panic!("`{}` is in no layer", file.module));
    let depth = file.path.iter().count() - usize::from(file.path.ends_with("mod.rs"));
    let roots = ["crate::".to_owned(), "super::".repeat(depth)];
    let named = roots
        .iter()
        .flat_map(|root| modules_named(&file.code, root));
    let is_upward =
        |module: &&str| *module != file.module && row_of(module).is_none_or(|row| row <= own_row);
    named
        .filter(is_upward)
        .map(|module| format!("{} uses {module}", file.path.display()))
        .collect()
}

#[test]
fn no_import_runs_up_the_layers() {
    let files = product_files();
    assert!(files.len() > 100, "the source was not found");
    let upward: Vec<String> = files.iter().flat_map(upward_imports).collect();
    assert!(upward.is_empty(), "{upward:#?}");
}

#[test]
fn an_upward_import_is_seen_in_every_spelling() {
    let code = "use crate::{source::{Span, Source}, view};\nuse super::super::verify;\ncrate::isa::f(crate::cli::g());";
    let file = SourceFile {
        path: "trace/run.rs".into(),
        module: "trace".to_owned(),
        code: code.to_owned(),
    };
    let found = upward_imports(&file);
    assert_eq!(
        found,
        ["view", "cli", "verify"].map(|module| format!("trace/run.rs uses {module}"))
    );
}

/// The files of the modules that `applies` to, whose code has one of these pieces of text.
fn files_with(pieces: &[&str], applies: impl Fn(&str) -> bool) -> Vec<PathBuf> {
    let has_one = |file: &SourceFile| pieces.iter().any(|piece| file.code.contains(piece));
    product_files()
        .into_iter()
        .filter(|file| applies(&file.module) && has_one(file))
        .map(|file| file.path)
        .collect()
}

#[test]
fn only_imitations_of_the_book_know_its_names_or_its_datapaths() {
    let imitations = [
        "classic/trace.rs",
        "view/schematic/floor_plan.rs",
        "view/stages/mod.rs",
        "view/stages/steps.rs",
    ];
    let mut knowing = files_with(
        &[".hardware(", "Datapath::Pipe", "Datapath::Seq"],
        |module| !["cli", "datapath"].contains(&module),
    );
    knowing.sort();
    assert_eq!(knowing, imitations.map(PathBuf::from));
}

#[test]
fn only_the_command_line_touches_the_system() {
    let pieces = [
        "std::fs",
        "std::env",
        "std::time",
        "std::process",
        ".is_file()",
        ".is_dir()",
        ".exists()",
        ".canonicalize()",
        ".read_dir()",
        ".metadata()",
        "stdout(",
        "stderr(",
        "stdin(",
        "println!",
    ];
    assert_eq!(
        files_with(&pieces, |module| module != "cli"),
        [] as [PathBuf; 0]
    );
}

#[test]
fn the_front_ends_resolve_no_course_and_run_no_job_themselves() {
    let pieces = [
        "Catalogue",
        "Run::start",
        "verify::check(",
        "verify::test(",
        "verify::prove(",
        "verify::compare(",
        "cpe::assess(",
        "VerilogExport",
    ];
    let is_front_end = |module: &str| row_of(module) < row_of("jobs");
    assert_eq!(files_with(&pieces, is_front_end), [] as [PathBuf; 0]);
}

#[test]
fn reports_views_and_exports_run_and_judge_nothing() {
    let pieces = [
        "Run::",
        "Recording::",
        "History::record",
        "Timeline::of",
        "verify::check(",
        "crate::engine",
    ];
    assert_eq!(
        files_with(&pieces, |module| ["report", "view", "export"]
            .contains(&module)),
        [] as [PathBuf; 0]
    );
}
