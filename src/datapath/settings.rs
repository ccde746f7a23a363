//! Reads `hclsim.toml`, in which a course says once what it would otherwise give as flags.

use std::sync::Arc;

use indexmap::IndexMap;
use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Spanned;

use super::{CacheShape, Caches, Datapath};
use crate::isa::{MAX_MEMORY, MIN_MEMORY, WordSize};
use crate::source::{Diagnostic, Rejection, Source, read_versioned, span_of_value};

const FORMAT: i64 = 1;

#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Bundled names, or paths from the file's own folder.
    pub isa: Vec<String>,
    pub constants: Vec<(String, i64)>,
    pub word: Option<WordSize>,
    pub datapath: Option<Datapath>,
    pub memory_size: Option<usize>,
    pub caches: Caches,
    pub require: Vec<String>,
    pub only: Vec<String>,
    pub without: Vec<String>,
    pub ncopy_counts: Sign,
    /// The file itself, if it is an assignment too.
    pub assignment: Option<Arc<Source>>,
}

/// Which words the lab's `ncopy` counts. Zero has neither sign.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Sign {
    #[default]
    Positive,
    Negative,
}

impl Sign {
    pub fn name(self) -> &'static str {
        match self {
            Self::Positive => "positive",
            Self::Negative => "negative",
        }
    }

    pub fn other(self) -> Self {
        match self {
            Self::Positive => Self::Negative,
            Self::Negative => Self::Positive,
        }
    }

    pub fn matches(self, word: i64) -> bool {
        match self {
            Self::Positive => word > 0,
            Self::Negative => word < 0,
        }
    }
}

#[derive(Debug, thiserror::Error)]
enum Mistake {
    #[error("`bits` is 32 or 64")]
    Bits,
    #[error("`datapath` is \"seq\", \"seq+\", \"pipe\" or \"bare\"")]
    Datapath,
    #[error("`mem-size` is from {MIN_MEMORY} to {MAX_MEMORY} bytes")]
    MemorySize,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct File {
    #[serde(rename = "format")]
    _format: IgnoredAny,
    isa: Option<Names>,
    #[serde(default)]
    constants: IndexMap<String, i64>,
    bits: Option<Spanned<i64>>,
    datapath: Option<Spanned<String>>,
    mem_size: Option<Spanned<i64>>,
    icache: Option<Spanned<CacheShape>>,
    dcache: Option<Spanned<CacheShape>>,
    require: Option<Names>,
    only: Option<Names>,
    without: Option<Names>,
    #[serde(default)]
    ncopy_counts: Sign,

    // These are an assignment's.
    title: Option<IgnoredAny>,
    statement: Option<IgnoredAny>,
    detail: Option<IgnoredAny>,
    kit: Option<IgnoredAny>,
    part: Option<IgnoredAny>,
    files: Option<IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a string, or a list of strings")]
enum Names {
    One(String),
    Several(Vec<String>),
}

fn as_list(names: Option<Names>) -> Vec<String> {
    match names {
        None => Vec::new(),
        Some(Names::One(name)) => vec![name],
        Some(Names::Several(names)) => names,
    }
}

/// The meaning of a value that may be absent, but not meaningless.
fn interpret<T, U>(
    value: Option<Spanned<T>>,
    meaning: impl Fn(&T) -> Option<U>,
    mistake: Mistake,
    errors: &mut Vec<Diagnostic>,
) -> Option<U> {
    let value = value?;
    let found = meaning(value.get_ref());
    if found.is_none() {
        errors.push(Diagnostic::error(mistake, span_of_value(&value)));
    }
    found
}

fn cache(shape: Option<Spanned<CacheShape>>, errors: &mut Vec<Diagnostic>) -> Option<CacheShape> {
    let shape = shape?;
    let report = |mistake| errors.push(Diagnostic::error(mistake, span_of_value(&shape)));
    shape.get_ref().checked().map_err(report).ok()
}

impl Settings {
    pub const FILE: &str = "hclsim.toml";

    pub fn read(source: Source) -> Result<Self, Rejection> {
        let source = Arc::new(source);
        let file: File = read_versioned(&source, "settings file", FORMAT)?;
        let mut errors = Vec::new();
        let as_word = |&bits: &i64| WordSize::of_bits(bits);
        let as_datapath = |name: &String| Datapath::named(name);
        let as_size = |&size: &i64| {
            usize::try_from(size)
                .ok()
                .filter(|size| (MIN_MEMORY..=MAX_MEMORY).contains(size))
        };
        let of_assignment = [
            file.title,
            file.statement,
            file.detail,
            file.kit,
            file.part,
            file.files,
        ];
        let settings = Self {
            isa: as_list(file.isa),
            constants: file.constants.into_iter().collect(),
            word: interpret(file.bits, as_word, Mistake::Bits, &mut errors),
            datapath: interpret(file.datapath, as_datapath, Mistake::Datapath, &mut errors),
            memory_size: interpret(file.mem_size, as_size, Mistake::MemorySize, &mut errors),
            caches: Caches {
                instruction: cache(file.icache, &mut errors),
                data: cache(file.dcache, &mut errors),
            },
            require: as_list(file.require),
            only: as_list(file.only),
            without: as_list(file.without),
            ncopy_counts: file.ncopy_counts,
            assignment: of_assignment
                .iter()
                .any(Option::is_some)
                .then(|| Arc::clone(&source)),
        };
        if errors.is_empty() {
            Ok(settings)
        } else {
            Err(Rejection::new(&source, errors))
        }
    }
}
