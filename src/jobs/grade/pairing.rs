//! Finds the function that goes with a design, in a folder that may hold several students' files.
//!
//! The lab's `make handin` puts a class in one folder: `ann-1-pipe-full.hcl`, `ann-1-ncopy.ys`.
//! Names are compared by their words, whatever the case and the punctuation.

use std::path::{Path, PathBuf};

use crate::jobs::{Files, folder_of, has_extension, shown};

pub enum Pairing {
    /// It has just the name that was expected.
    Exact(PathBuf),
    /// It has another name, and is the design's by that name's words.
    Guessed(PathBuf),
    /// With the name that was expected.
    Missing(PathBuf),
    /// They are all the design's by their names.
    Several(Vec<PathBuf>),
}

/// The runs of letters and digits in a name, in lower case.
fn words(name: &str) -> Vec<String> {
    let runs = name.split(|c: char| !c.is_alphanumeric());
    let runs = runs.filter(|run| !run.is_empty());
    runs.map(str::to_lowercase).collect()
}

fn stem(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}

/// What comes before the datapath in a design's name, if that has one: `ann-1-`.
fn prefix(design: &str) -> Option<&str> {
    let lower = design.to_ascii_lowercase();
    let start = lower.rfind("pipe").max(lower.rfind("seq"))?;
    Some(&design[..start])
}

/// A file named like the function, with the words before and after that name.
struct Candidate<'a> {
    name: &'a str,
    before: Vec<String>,
    after: Vec<String>,
}

impl<'a> Candidate<'a> {
    fn new(name: &'a str, wanted: &str) -> Option<Self> {
        let lower = name.to_ascii_lowercase();
        let wanted = wanted.to_ascii_lowercase();
        let extension = &wanted[stem(&wanted).len()..];
        let (before, after) = lower.strip_suffix(extension)?.rsplit_once(stem(&wanted))?;
        Some(Self {
            name,
            before: words(before),
            after: words(after),
        })
    }

    fn owner_words(&self) -> usize {
        self.before.len() + self.after.len()
    }

    fn belongs_to(&self, design: &str) -> bool {
        let own = words(stem(design));
        let starts_alike = match prefix(design) {
            Some(prefix) => words(prefix) == self.before,
            None => own.starts_with(&self.before),
        };
        self.owner_words() > 0 && starts_alike && own.ends_with(&self.after)
    }
}

/// Whether the folder holds others' work too, so that a function with a plain name is a stray.
fn is_shared(design: &str, designs: &[&str], candidates: &[Candidate]) -> bool {
    let owner = |design| prefix(design).map(words).filter(|words| !words.is_empty());
    if let Some(own) = owner(design) {
        let mut others = designs.iter().filter_map(|other| owner(other));
        return others.any(|other| other != own)
            || candidates.iter().any(|found| !found.before.is_empty());
    }
    // `pipe-full.hcl` goes with `ncopy.ys`, whatever copies of the two lie beside them.
    let is_as_in_handout = |word: &String| ["pipe", "seq", "full", "std"].contains(&word.as_str());
    let has_function = |other: &&str| candidates.iter().any(|found| found.belongs_to(other));
    !words(stem(design)).iter().all(is_as_in_handout) && designs.iter().any(has_function)
}

/// `wanted` is the function's plain name, such as `ncopy.ys`.
pub fn function_beside(files: &dyn Files, design: &Path, wanted: &str) -> Pairing {
    let listed = files.list(folder_of(design)).unwrap_or_default();
    let mut paths: Vec<(String, PathBuf)> = listed
        .iter()
        .filter_map(|path| path.file_name())
        .map(|name| (shown(name.as_ref()), design.with_file_name(name)))
        .collect();
    paths.sort();
    let path_of = |name: &str| match paths.iter().find(|(known, _)| known == name) {
        Some((_, path)) => path.clone(),
        None => design.with_file_name(name),
    };
    let names = paths.iter().map(|(name, _)| name.as_str());
    let is_design = |name: &&str| has_extension(Path::new(name), &["hcl"]);
    let designs = Vec::from_iter(names.clone().filter(is_design));
    let candidates = Vec::from_iter(names.filter_map(|name| Candidate::new(name, wanted)));

    let own = &shown(design.file_name().unwrap_or_default().as_ref());
    let mut expected = match prefix(own) {
        Some(prefix) if !words(prefix).is_empty() => format!("{prefix}{wanted}"),
        _ => format!("{}-{wanted}", stem(own)),
    };
    let mut found = Vec::from_iter(candidates.iter().filter(|found| found.belongs_to(own)));
    if found.is_empty() && !is_shared(own, &designs, &candidates) {
        expected = wanted.to_owned();
        found.extend(candidates.iter().filter(|found| found.owner_words() == 0));
    }
    if found.iter().any(|found| found.name == expected) {
        return Pairing::Exact(path_of(&expected));
    }
    let closest = found.iter().map(|found| found.owner_words()).max();
    found.retain(|found| Some(found.owner_words()) == closest);
    match found[..] {
        [] => Pairing::Missing(path_of(&expected)),
        [only] => Pairing::Guessed(path_of(only.name)),
        _ => Pairing::Several(found.iter().map(|found| path_of(found.name)).collect()),
    }
}
