//! The instruction-set files that are embedded in the binary.

use super::extension::Extension;
use super::{Instruction, WordSize};
use crate::source::Source;

const JM: &str = include_str!("../../isa/jm.toml");
const LEAVE: &str = include_str!("../../isa/leave.toml");
const MULQ: &str = include_str!("../../isa/mulq.toml");
const ISUB: &str = include_str!("../../isa/isub.toml");
const ISUB_REVERSED: &str = include_str!("../../isa/isub-reversed.toml");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BundledExtension {
    /// What `--isa` calls it.
    pub name: &'static str,
    pub text: &'static str,
}

pub const BUNDLED_EXTENSIONS: [BundledExtension; 9] = [
    BundledExtension {
        name: "mulq",
        text: MULQ,
    },
    BundledExtension {
        name: "jm",
        text: JM,
    },
    BundledExtension {
        name: "leave",
        text: LEAVE,
    },
    BundledExtension {
        name: "isub",
        text: ISUB,
    },
    BundledExtension {
        name: "isubq",
        text: ISUB,
    },
    BundledExtension {
        name: "isubl",
        text: ISUB,
    },
    BundledExtension {
        name: "isub-reversed",
        text: ISUB_REVERSED,
    },
    BundledExtension {
        name: "isubq-reversed",
        text: ISUB_REVERSED,
    },
    BundledExtension {
        name: "isubl-reversed",
        text: ISUB_REVERSED,
    },
];

/// One thing that courses mean by a mnemonic.
pub struct Meaning {
    /// What to give `--isa` for it.
    pub name: &'static str,
    pub instruction: Instruction,
}

impl BundledExtension {
    pub fn named(name: &str) -> Option<Self> {
        BUNDLED_EXTENSIONS
            .into_iter()
            .find(|bundled| bundled.name.eq_ignore_ascii_case(name))
    }

    pub fn source(self) -> Source {
        Source::new(format!("{}.toml", self.name), self.text)
    }

    pub fn extension(self) -> Extension {
        Extension::read(self.source()).expect("the bundled files are valid")
    }
}

/// The bundled meanings of a mnemonic, the usual one first.
pub fn meanings(mnemonic: &str, word: WordSize) -> Vec<Meaning> {
    let mut found = Vec::new();
    for bundled in BUNDLED_EXTENSIONS {
        if bundled.name.split('-').next() != Some(mnemonic) {
            continue;
        }
        for entry in bundled.extension().entries {
            if entry.is_for(word) && entry.instruction.mnemonic == mnemonic {
                found.push(Meaning {
                    name: bundled.name,
                    instruction: entry.instruction,
                });
            }
        }
    }
    found
}
