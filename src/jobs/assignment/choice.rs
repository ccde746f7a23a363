//! Finds the file for a part among all that a student has handed in.

use std::sync::Arc;

use crate::assignment::{Assignment, Part};
use crate::jobs::Error;
use crate::source::{Source, listed};

/// A student who has more files of one name than this is asked which is meant.
const MOST_CANDIDATES: usize = 16;

/// What a student has for one part.
pub enum HandIn {
    Missing,
    File {
        source: Arc<Source>,
        /// Why it was taken for the part's, if that is a guess.
        guess: Option<String>,
    },
    /// With the reason.
    Unusable(String),
}

/// How well a file's name fits a part's. The best is first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    Exact,
    /// It has more before or after, as in `ann-1-ncopy.ys`, `ncopy (2).ys` and `ncopy.ys.txt`.
    Decorated,
    /// Only its ending does, and no other part has that ending.
    Ending,
}

fn stem_and_ending(name: &str) -> (&str, &str) {
    name.rsplit_once('.').unwrap_or((name, ""))
}

/// What `name` has before and after the stem of `wanted`, if it is that name with more words.
pub(super) fn decoration<'a>(name: &'a str, wanted: &str) -> Option<(&'a str, &'a str)> {
    let (wanted_stem, wanted_ending) = stem_and_ending(wanted);
    let (stem, ending) = stem_and_ending(name.strip_suffix(".txt").unwrap_or(name));
    // Changing the case of ASCII moves no byte.
    let plain = |text: &str| text.to_ascii_lowercase().replace('_', "-");
    let start = plain(stem).rfind(&plain(wanted_stem))?;
    let (before, after) = (&stem[..start], &stem[start + wanted_stem.len()..]);
    let is_joined = before.ends_with(|c: char| c.is_ascii_alphanumeric())
        || after.starts_with(|c: char| c.is_ascii_alphanumeric());
    (ending.eq_ignore_ascii_case(wanted_ending) && !is_joined).then_some((before, after))
}

pub(super) fn fit(name: &str, part: &Part, assignment: &Assignment) -> Option<Fit> {
    let ending = |name| stem_and_ending(name).1.to_ascii_lowercase();
    let mut others = assignment
        .parts
        .iter()
        .filter(|other| other.file != part.file);
    // `pipe-std-fast.hcl` is not `pipe-std.hcl` with more words, if both are asked for.
    let is_anothers = |other: &Part| {
        other.file.len() > part.file.len() && decoration(name, &other.file).is_some()
    };
    if name.eq_ignore_ascii_case(&part.file) {
        Some(Fit::Exact)
    } else if decoration(name, &part.file).is_some() {
        (!others.any(is_anothers)).then_some(Fit::Decorated)
    } else {
        let is_alone = others.all(|other| ending(&other.file) != ending(&part.file));
        (is_alone && ending(name) == ending(&part.file)).then_some(Fit::Ending)
    }
}

impl HandIn {
    /// `paths` have `/` between their folders. `read` is given an index into them.
    pub(super) fn choose(
        paths: &[String],
        part: &Part,
        assignment: &Assignment,
        read: impl Fn(usize) -> Result<Source, Error>,
    ) -> Self {
        let name = |at: usize| paths[at].rsplit('/').next().unwrap_or_default();
        let fitting =
            (0..paths.len()).filter_map(|at| Some((fit(name(at), part, assignment)?, at)));
        let mut candidates = Vec::from_iter(fitting);
        let rank = |&(fit, at): &(Fit, usize)| (fit, paths[at].matches('/').count());
        candidates.sort_by_key(rank);
        let is_named = candidates
            .first()
            .is_some_and(|&(fit, _)| fit < Fit::Ending);
        candidates.retain(|&(fit, _)| fit < Fit::Ending || !is_named);

        let starter = assignment.file(part.starter.as_ref());
        let mut untouched = None;
        for tied in candidates.chunk_by(|a, b| rank(a) == rank(b)) {
            let mut sources: Vec<Source> = Vec::new();
            for &(_, at) in tied.iter().take(MOST_CANDIDATES) {
                match read(at) {
                    Err(error) => return Self::Unusable(error.to_string()),
                    // A copy of the kit may lie beside the work.
                    Ok(source) if starter.is_some_and(|it| it.text() == source.text()) => {
                        untouched.get_or_insert(source);
                    }
                    Ok(source) if sources.iter().any(|it| it.text() == source.text()) => {}
                    Ok(source) => sources.push(source),
                }
            }
            if sources.len() > 1 || tied.len() > MOST_CANDIDATES {
                let names = listed(
                    tied.iter().take(MOST_CANDIDATES).map(|&(_, at)| &paths[at]),
                    "or",
                );
                return Self::Unusable(format!("{} could be {names}; hand in only one", part.file));
            }
            if let Some(source) = sources.pop() {
                let is_sure = candidates.len() == 1 && tied[0].0 == Fit::Exact;
                let guess = format!("{} is taken for {}.", source.name(), part.file);
                return Self::File {
                    source: source.into(),
                    guess: (!is_sure).then_some(guess),
                };
            }
        }
        untouched.map_or(Self::Missing, |source| Self::of(source.into()))
    }

    pub fn of(source: Arc<Source>) -> Self {
        Self::File {
            source,
            guess: None,
        }
    }
}
