//! Helpers that the unit tests share.

use std::sync::Arc;

use proptest::test_runner::{Config, RngSeed};

use crate::datapath::{BUNDLED, Bundled, Design, Options};
use crate::isa::{BundledExtension, Program};
use crate::source::Source;

/// The same cases on every run, so that a failure can be repeated.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(86),
        failure_persistence: None,
        ..Config::default()
    }
}

pub fn options_for(bundled: &Bundled) -> Options {
    let mut options = Options::default();
    if let Some(needed) = bundled.extension.and_then(BundledExtension::named) {
        options.catalogue.extensions.push(needed.extension());
    }
    options
}

pub fn bundled(name: &str) -> Design {
    edited(name, &[])
}

pub fn all_bundled() -> Vec<Design> {
    BUNDLED.iter().map(|design| bundled(design.name)).collect()
}

/// A bundled design with the first of each piece of text replaced.
pub fn edited(name: &str, edits: &[(&str, &str)]) -> Design {
    let bundled = Bundled::named(name).unwrap();
    let mut text = bundled.text.to_owned();
    for (old, new) in edits {
        assert!(text.contains(old), "{name} has no `{old}`");
        text = text.replacen(old, new, 1);
    }
    let source = Arc::new(Source::new(format!("{name}.hcl"), text));
    Design::compile(&source, &options_for(bundled))
        .unwrap_or_else(|rejection| panic!("{}", source.render(&rejection.diagnostics, false)))
}

/// A program and its memory image.
pub fn assembled(design: &Design, text: &str) -> (Program, Vec<u8>) {
    let program = Program::read(Source::new("test.ys", text), &design.isa).unwrap();
    let image = program.image(design.memory_size).unwrap();
    (program, image)
}
