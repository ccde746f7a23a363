//! The flags that commands share.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::failure::Failure;
use super::files::Disk;
use crate::datapath::{CacheShape, Caches, Datapath};
use crate::isa::{MAX_MEMORY, MIN_MEMORY, Radix, WordSize};
use crate::jobs::Overrides;
use crate::source::shell_word;

/// A whole number in decimal or hex, with `_` or `,` between digits if wanted.
pub fn number(text: &str) -> Result<u64, String> {
    let digits = text.trim().replace(['_', ','], "").to_ascii_lowercase();
    let parsed = match digits.strip_prefix("0x") {
        Some(hex) => u64::from_str_radix(hex, 16),
        None => digits.parse(),
    };
    parsed.map_err(|_| "expected a whole number such as 4096 or 0x1000".to_owned())
}

/// `NAME=VALUE`, where the value may be negative.
pub fn assignment(text: &str) -> Result<(String, i64), String> {
    let is_name = |name: &str| {
        !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    let (name, value) = text
        .split_once('=')
        .filter(|(name, _)| is_name(name))
        .ok_or("expected NAME=VALUE")?;
    let value = match value.strip_prefix('-') {
        Some(size) => number(size)?.wrapping_neg(),
        None => number(value)?,
    };
    Ok((name.to_owned(), value as i64))
}

fn memory_size(text: &str) -> Result<usize, String> {
    let size = usize::try_from(number(text)?)
        .ok()
        .filter(|size| (MIN_MEMORY..=MAX_MEMORY).contains(size));
    size.ok_or_else(|| format!("the limits are {MIN_MEMORY} and {MAX_MEMORY} bytes"))
}

fn word_size() -> impl TypedValueParser<Value = WordSize> {
    let of_text = |bits: String| {
        bits.parse()
            .ok()
            .and_then(WordSize::of_bits)
            .ok_or("no such word size")
    };
    PossibleValuesParser::new(["32", "64"]).try_map(of_text)
}

fn datapath() -> impl TypedValueParser<Value = Datapath> {
    let names = [
        Datapath::Seq,
        Datapath::SeqPlus,
        Datapath::Pipe,
        Datapath::Bare,
    ]
    .map(Datapath::name);
    PossibleValuesParser::new(names)
        .try_map(|name| Datapath::named(&name).ok_or("no such datapath"))
}

fn radix() -> impl TypedValueParser<Value = Radix> {
    PossibleValuesParser::new(["hex", "dec"]).map(|name| match name.as_str() {
        "hex" => Radix::Hex,
        _ => Radix::Decimal,
    })
}

#[derive(Clone, Copy, clap::Args)]
pub struct RadixFlag {
    /// Write every word in this radix, and not in the one that suits the values
    #[arg(long, value_parser = radix())]
    pub radix: Option<Radix>,
}

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Instruction set")]
pub struct IsaFlags {
    /// The word size, if it is not to be detected
    #[arg(long, value_parser = word_size())]
    pub bits: Option<WordSize>,
    /// Add a course's instructions: a file, or jm, leave, mulq, isub or isub-reversed
    #[arg(long, value_name = "FILE")]
    pub isa: Vec<PathBuf>,
    /// Give a course's constant, as in -D I_JM=14
    #[arg(short = 'D', value_name = "NAME=N", value_parser = assignment)]
    pub defines: Vec<(String, i64)>,
    /// Bytes of memory [default: 8192]
    #[arg(long, value_name = "N", value_parser = memory_size)]
    pub mem_size: Option<usize>,
    /// Take a course's settings from this file, and not from the nearest hclsim.toml
    #[arg(long, value_name = "FILE")]
    pub settings: Option<PathBuf>,
    /// Set for a shim: its folder, which stands for a bundled design's. A shim shows no notes.
    #[arg(skip)]
    pub shim_folder: Option<PathBuf>,
}

impl IsaFlags {
    pub fn disk(&self) -> Disk {
        Disk {
            announces_settings: self.shim_folder.is_none(),
        }
    }

    pub fn overrides(&self) -> Overrides {
        Overrides {
            settings_file: self.settings.clone(),
            bundled_folder: self.shim_folder.clone(),
            instruction_sets: self.isa.clone(),
            constants: self.defines.clone(),
            word: self.bits,
            memory_size: self.mem_size,
            ..Overrides::default()
        }
    }
}

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Design")]
pub struct DesignFlags {
    /// The datapath, if it is not to be detected
    #[arg(long, ignore_case = true, value_parser = datapath())]
    pub datapath: Option<Datapath>,
    /// Read last cycle's value wherever the classic simulators do
    #[arg(long)]
    pub classic_order: bool,
    /// Give PIPE an instruction cache, such as sets=4,ways=2,block=16,miss=3
    #[arg(long, value_name = "SHAPE")]
    pub icache: Option<CacheShape>,
    /// Give PIPE a data cache, likewise
    #[arg(long, value_name = "SHAPE")]
    pub dcache: Option<CacheShape>,
    #[command(flatten)]
    pub isa: IsaFlags,
}

impl DesignFlags {
    pub fn overrides(&self) -> Overrides {
        Overrides {
            datapath: self.datapath,
            classic_order: self.classic_order,
            caches: Caches {
                instruction: self.icache,
                data: self.dcache,
            },
            ..self.isa.overrides()
        }
    }

    /// Refuses the flags that mean nothing on the ISA model.
    pub fn without_design(&self) -> Result<&IsaFlags, Failure> {
        match (self.datapath, self.classic_order) {
            (Some(_), _) => Err(Failure::needs_design("--datapath")),
            (None, true) => Err(Failure::needs_design("--classic-order")),
            (None, false) if self.icache.or(self.dcache).is_some() => {
                Err(Failure::needs_design("a cache"))
            }
            (None, false) => Ok(&self.isa),
        }
    }

    /// These flags again, but for `--classic-order`. `locate` names each file.
    pub fn words(&self, locate: impl Fn(&Path) -> OsString) -> Vec<OsString> {
        let isa = &self.isa;
        let with_file = |flag: &str, path| [flag.into(), locate(path)].join(OsStr::new("="));
        let mut words = Vec::from_iter(isa.isa.iter().map(|path| with_file("--isa", path)));
        words.extend(isa.settings.iter().map(|it| with_file("--settings", it)));
        for (name, value) in &isa.defines {
            words.push(format!("-D{name}={value}").into());
        }
        let others = [
            isa.bits.map(|word| format!("--bits={}", word.bits())),
            self.datapath.map(|name| format!("--datapath={name}")),
            self.icache.map(|shape| format!("--icache={shape}")),
            self.dcache.map(|shape| format!("--dcache={shape}")),
            isa.mem_size.map(|size| format!("--mem-size={size}")),
        ];
        words.extend(others.into_iter().flatten().map(OsString::from));
        words
    }

    /// A design's name and these flags, for a command that a report suggests.
    pub fn command_text(&self, design: &str) -> String {
        let mut words = vec![OsString::from(design)];
        words.extend(self.words(|path| path.into()));
        if self.classic_order {
            words.push("--classic-order".into());
        }
        let quoted: Vec<String> = words
            .iter()
            .map(|word| shell_word(&word.to_string_lossy()))
            .collect();
        quoted.join(" ")
    }
}
