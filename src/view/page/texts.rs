//! The values of a page as text. Each is written out once, and is known by its place.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::datapath::{Design, ValueKind};
use crate::isa::Radix;

pub struct Texts<'a> {
    design: &'a Design,
    texts: IndexSet<String, FxBuildHasher>,
}

impl<'a> Texts<'a> {
    pub fn new(design: &'a Design) -> Self {
        Self {
            design,
            texts: IndexSet::default(),
        }
    }

    /// Words are in hex. `script/run.js` makes decimal of that when it is asked to.
    pub fn of(&mut self, kind: ValueKind, value: u64) -> u32 {
        let text = self.design.show_in(Radix::Hex, kind, value);
        let (index, _) = self.texts.insert_full(text);
        index as u32
    }

    pub fn finish(self) -> Vec<String> {
        self.texts.into_iter().collect()
    }
}
